"""Ripley's K and its transformations."""

import numpy as np

from .._base.arrays import Floats
from ..patterns import Pattern
from .base import Estimator
from .pairs import Terms
from .second_order import COUNTS, AsK, AsL, KEstimator, KSummary, correction_parameter, l_from_k


class _OfK(KSummary):
    """A transformation of the K function of all the points."""

    moment = "K"

    correction: str = correction_parameter()

    def prepare(self, pattern: Pattern, r: Floats) -> Estimator:
        estimate = KEstimator(self, pattern, r)
        return lambda batch: self.from_moment(estimate(batch), r)

    def local_terms(self, pattern: Pattern, r: Floats) -> Terms:
        return KEstimator(self, pattern, r).local_terms(pattern)


class L(_OfK, AsL):
    """Besag's (1977) L function, √(K/π), which equals r under complete spatial randomness.

    Its variance hardly changes with r, so tests on L have more power than tests on K.
    The parameters are those of `K`.

    Examples
    --------
    >>> pair = ppw.Pattern([(4, 5), (5, 5)], ppw.Rectangle(0, 10, 0, 10))
    >>> ppw.L()(pair, r=[0.5, 2]).values.round(3).tolist()
    [0.0, 5.642]
    """

    title = "Besag's L function"
    short_title = "Besag's L"
    explanation = (
        f"{COUNTS} L is the radius that a random pattern would need to hold as many, so L − r is "
        "above 0 where neighbors are many and below 0 where they are few."
    )
    citations = ("Ripley 1976", "Besag 1977")

    def prepare(self, pattern: Pattern, r: Floats) -> Estimator:
        estimate = KEstimator(self, pattern, r)
        return lambda batch: l_from_k(estimate(batch), in_place=True)  # spares page faults


class K(_OfK, AsK):
    """Ripley's (1976) K function: the expected neighbors within r, divided by the intensity.

    The estimate is K(r) = |W| / (n(n − 1)) · Σ wᵢⱼ·1[dᵢⱼ ≤ r], over all ordered pairs i ≠ j.
    Under complete spatial randomness K(r) = πr².

    Parameters
    ----------
    correction : str
        The edge correction, which sets the weights wᵢⱼ. In any window: ``"isotropic"`` (also
        ``"ripley"``), ``"translation"``, ``"border"`` (also ``"reduced-sample"``),
        ``"buffer"`` and ``"none"``. In a rectangle, up to half its shorter side:
        ``"toroidal"``, ``"getis-franklin"``, ``"haase"`` and ``"diggle"``.
    inner : Window, optional
        For ``"buffer"``: the plot within the mapped area whose points are the centers.
    normalization : {"n(n-1)", "n^2"}
        The divisor. Haase (1995) and Dixon (2001) use n². The border estimate has neither.

    Examples
    --------
    >>> pair = ppw.Pattern([(4, 5), (5, 5)], ppw.Rectangle(0, 10, 0, 10))
    >>> ppw.K()(pair, r=[0.5, 2]).values.tolist()
    [0.0, 100.0]
    >>> ppw.K("translation")(pair, r=[2]).values.round(2).tolist()
    [111.11]
    """

    title = "Ripley's K function"
    short_title = "Ripley's K"
    explanation = (
        f"{COUNTS} K is the mean count divided by the density. A random pattern has K = πr²."
    )
    citations = ("Ripley 1976",)


class ExcessNeighbors(_OfK):
    """Dixon's (2001) proportion of excess neighbors, K(r) / (πr²) − 1.

    A value of 0.5 means that a point has 50% more neighbors within r than under complete
    spatial randomness. It is undefined at 0 and noisy near it, so it suits describing an
    effect better than testing for one. The parameters are those of `K`.

    Examples
    --------
    >>> ppw.ExcessNeighbors()(ppw.datasets.load("longleaf"), r=[5]).values.round(1).tolist()
    [1.6]
    """

    symbol = "Excess"
    title = "Proportion of excess neighbors"
    short_title = "Excess neighbors"
    explanation = f"{COUNTS} The curve is the share by which that count exceeds a random pattern's."
    citations = ("Ripley 1976", "Dixon 2001")
    has_steady_variance = False

    def _name_in_words(self) -> str:
        return "the proportion of excess neighbors"

    def _amount(self, values: Floats) -> Floats:
        return values + 1

    def from_moment(self, moment: Floats, r: Floats) -> Floats:
        return moment / np.where(r > 0, np.pi * r**2, np.nan) - 1

    def under_csr(self, pattern: Pattern, r: Floats) -> Floats:
        return np.where(r > 0, 0.0, np.nan)
