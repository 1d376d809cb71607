"""The null model that asks the question for which a summary is made."""

from .._base.errors import InputError
from ..patterns import Pattern
from ..summaries import KDifference, Summary
from .base import Model, takes_intensity
from .poisson.homogeneous import CSR
from .poisson.inhomogeneous import InhomogeneousPoisson
from .types.independence import ToroidalShift
from .types.labeling import RandomLabeling
from .types.random_shift import RandomShift, require_comparable

# Edge corrections that random shifts cannot always make in their smaller windows.
_FOR_RECTANGLES = ("toroidal", "getis-franklin", "haase", "diggle")
_NOT_FOR_OVERLAPS = ("none", "buffer")


def suited_null(summary: Summary) -> Model:
    """The default null model of a summary."""
    by = getattr(summary, "by", None)
    if isinstance(summary, KDifference):
        return RandomLabeling(by)
    if len(summary.types) == 2:
        correction = getattr(summary, "correction", None)
        if correction in _FOR_RECTANGLES:
            return ToroidalShift(summary.types[0], by)
        if correction not in _NOT_FOR_OVERLAPS:
            return RandomShift(summary.types[0], by)
    if takes_intensity(summary):
        intensity = getattr(summary, "intensity", None)
        if intensity is None:
            return InhomogeneousPoisson(bandwidth=getattr(summary, "bandwidth", None))
        if callable(intensity):
            return InhomogeneousPoisson(intensity, scaled=getattr(summary, "renormalize", False))
    return CSR()


def default_null(summary: Summary, pattern: Pattern) -> Model:
    """`suited_null`, or CSR where that cannot be simulated. The result then has a note."""
    null = suited_null(summary)
    try:
        if isinstance(null, RandomShift):
            require_comparable(summary, pattern.window, 0.0)
        elif isinstance(null, InhomogeneousPoisson) and not null.is_estimated:
            null.prepare(pattern)
    except InputError:
        return CSR()
    return null
