"""The null model that asks the question for which a summary is made."""

from ..summaries import KDifference, Summary
from .base import Model, takes_intensity
from .inhomogeneous import InhomogeneousPoisson
from .labeling import RandomLabeling
from .poisson import CSR
from .random_shift import RandomShift


def suited_null(summary: Summary) -> Model:
    """The default null model of a summary."""
    by = getattr(summary, "by", None)
    if isinstance(summary, KDifference):
        return RandomLabeling(by)
    if len(summary.types) == 2:
        return RandomShift(summary.types[0], by)
    if takes_intensity(summary):
        intensity = getattr(summary, "intensity", None)
        if intensity is None:
            return InhomogeneousPoisson(bandwidth=getattr(summary, "bandwidth", None))
        if callable(intensity):
            return InhomogeneousPoisson(intensity)
    return CSR()
