"""Envelopes that need no simulation."""

import math
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from ..._base.arrays import Floats
from ..._base.errors import InputError
from ..._base.notes import Note
from ...models import CSR, Poisson, RandomLabeling
from ...patterns import Pattern
from ...summaries import L
from ...summaries.base import as_summary
from ..suitability.recorded import ignored_notes
from .criteria import ROUNDING, Criterion, checked_level
from .judging import UNDEFINED
from .permutation import labeling_moments
from .results import Envelope

_RIPLEY_FACTORS = {0.05: 1.42, 0.01: 1.68}


def ripley_band(
    pattern: Pattern, summary: Any, null: Any, r: Floats, observed: Floats, alpha: float
) -> Envelope:
    """The band of `ripley_envelope` around an observed curve that is already computed."""
    if not isinstance(summary, L) or summary.correction == "none" or null not in (CSR(), Poisson()):
        raise InputError(
            "Ripley's approximate envelope holds only for an edge-corrected L under complete "
            "spatial randomness. Use the 'mad' envelope."
        )
    if alpha not in _RIPLEY_FACTORS:
        raise InputError(f"Ripley's factors exist for alpha = 0.05 and 0.01, not {alpha:g}.")
    defined = np.isfinite(observed)
    if not defined.any():
        raise InputError(UNDEFINED)
    plot = summary.inner or pattern.window
    reach = _RIPLEY_FACTORS[alpha] * math.sqrt(plot.area) / int(plot.contains(pattern.xy).sum())
    r, advice = r[defined], "Use the 'mad' envelope, whose simulations allow for it."
    approximate = Note(
        "The true level varies with the range and the edge correction; 'mad' is exact.",
        code="approximate",
    )
    return Envelope(
        summary=summary,
        null=null,
        unit=pattern.unit,
        notes=(approximate, *pattern.notes, *ignored_notes(pattern, None, advice)),
        kind="ripley",
        r=r,
        observed=observed[defined],
        central=r,
        theoretical=r,
        reference="theory",
        lower=r - reach,
        upper=r + reach,
        alpha=alpha,
    )


def ripley_envelope(
    pattern: Pattern,
    summary: Any = L(),  # noqa: B008 (summaries are immutable)
    r: Any = None,
    *,
    alpha: float = 0.05,
) -> Envelope:
    """Ripley's approximate global band for L under complete spatial randomness.

    It is r ± 1.42·√A / n at the 5% level, and r ± 1.68·√A / n at 1%, for n points in an
    area A (as given by Dixon 2001).

    Examples
    --------
    >>> pattern = ppw.CSR(n=100).simulate(ppw.Rectangle(0, 10, 0, 10), rng=1)
    >>> band = ppw.ripley_envelope(pattern)
    >>> round(float(band.upper[0]), 3)
    0.142
    """
    curve = as_summary(summary)(pattern, r)
    return ripley_band(pattern, summary, CSR(), curve.r, curve.values, checked_level(alpha))


class NormalEnvelope(Envelope):
    """The outcome of `normal_envelope`.

    Attributes
    ----------
    sd : ndarray
        The exact standard deviation over all labelings; for `CrossL`, that of its K.
    z : ndarray
        (observed − expected) / sd on the scale of K; 0 where no labeling changes the value.
    """

    sd: Floats
    z: Floats

    @property
    def title(self) -> str:
        """The envelope's name, to stand within a sentence."""
        return "pointwise normal envelope"

    @property
    def pointwise_pvalues(self) -> Floats:
        """The approximate p-value at each distance."""
        from scipy.special import ndtr

        if self.alternative == "two-sided":
            return np.asarray(2 * ndtr(-np.abs(self.z)))
        tail = ndtr(self.z if self.alternative == "less" else -self.z)
        return np.where(self.sd > 0, tail, 1.0)

    def to_frame(self) -> pd.DataFrame:
        """The columns of `Envelope.to_frame`, and sd, z and pvalue."""
        return super().to_frame().assign(sd=self.sd, z=self.z, pvalue=self.pointwise_pvalues)


def normal_envelope(
    pattern: Pattern,
    summary: Any,
    r: Any = None,
    *,
    alpha: float = 0.05,
    alternative: str = "two-sided",
) -> NormalEnvelope:
    """The pointwise band mean ± z·sd under random labeling (Diggle and Chetwynd 1991).

    The mean and the variance over all labelings are exact. Only the normal shape is an
    approximation, and it is poor at distances that few pairs lie within.

    Parameters
    ----------
    pattern : Pattern
    summary : KDifference, CrossK or CrossL
        With any correction but "border" and "buffer".
    r : array_like, optional
    alpha : float
    alternative : {"two-sided", "greater", "less"}

    Examples
    --------
    >>> difference = ppw.KDifference(("on", "on"), ("on", "off"))
    >>> ppw.normal_envelope(ppw.datasets.load("amacrine"), difference, r=[0.05]).direction
    'below'
    """
    alpha, criterion = checked_level(alpha), Criterion.checked("pointwise", None, alternative)
    curve = as_summary(summary)(pattern, r)
    value, mean, variance = labeling_moments(pattern, summary, curve.r)
    used = np.isfinite(variance) & np.isfinite(curve.values)
    if not used.any():
        raise InputError(UNDEFINED)
    r, value, mean, sd = curve.r[used], value[used], mean[used], np.sqrt(variance[used])
    reach = NormalDist().inv_cdf(1 - alpha / criterion.tails) * sd
    observed = curve.values[used]

    def shown(k: Floats) -> Floats:
        values = summary.from_moment(np.maximum(k, 0.0) if summary.unit_power == 1 else k, r)
        return np.where(sd > 0, values, observed)  # not to be left through rounding alone

    endless = np.full(len(r), np.inf)
    departure = np.where(np.abs(value - mean) > ROUNDING * np.abs(mean), value - mean, 0.0)
    return NormalEnvelope(
        summary=summary,
        null=RandomLabeling(summary.by),
        unit=pattern.unit,
        notes=pattern.notes,
        kind="normal",
        r=r,
        observed=observed,
        central=shown(mean),
        theoretical=shown(mean),
        reference="theory",
        alternative=criterion.alternative,
        lower=-endless if criterion.alternative == "greater" else shown(mean - reach),
        upper=endless if criterion.alternative == "less" else shown(mean + reach),
        alpha=alpha,
        sd=sd,
        z=np.divide(departure, sd, out=np.zeros(len(r)), where=sd > 0),
    )
