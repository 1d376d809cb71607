"""The nearest-neighbor function G, the empty-space function F, and their ratio J."""

import math
from typing import ClassVar

import numpy as np

from ..._base.arrays import Bools, Floats
from ..._base.errors import InputError
from ..._base.parameters import parameter
from ...patterns import Pattern, Window
from ...patterns.batch import PatternBatch
from ..base import Estimator, Summary
from ..distances import up_to
from ..effect_words import told_apart
from .censored import Distribution
from .erosion import depth_leaving
from .locations import spread_locations
from .margins import Margins
from .search import empty_space_distances, neighbor_distances, pieces

_DEFAULT_LOCATIONS = 16_384
_FEWEST_LOCATIONS, _MOST_LOCATIONS = 100, 10_000_000
_CORRECTION_CITATIONS = {
    "km": ("Baddeley and Gill 1997",),
    "hanisch": ("Hanisch 1984", "Chiu and Stoyan 1998"),
}


def _stabilize(values: Floats) -> Floats:
    return np.arcsin(np.sqrt(values, out=values), out=values)


def poisson_distribution(intensity: float, r: Floats, stabilized: bool) -> Floats:
    """G, and also F, of a Poisson process."""
    with np.errstate(over="ignore"):
        values = -np.expm1(-intensity * math.pi * r**2)
    return _stabilize(values) if stabilized else values


def _default_range(
    window: Window, centers: int, neighbors: int, correction: str, expected: float = math.log(1e5)
) -> Floats:
    """Up to the radius of a disc that holds `expected` neighbors on average."""
    count = max(centers, 1)
    largest = math.sqrt(expected * window.area / (math.pi * max(neighbors, 1)))
    largest = min(largest, math.hypot(window.width, window.height) / 2)
    if correction == "border":
        # Beyond this, over 1 in 10,000 random patterns has no point far enough from the edge.
        largest = min(largest, depth_leaving(window, min(1 - 1e-4 ** (1 / count), 0.75)))
    return up_to(largest)


class _NearestSummary(Summary):
    """A summary of the distribution of distances to the nearest point."""

    _correction_sources = _CORRECTION_CITATIONS

    correction: str = parameter(
        "Edge correction", "choice",
        "How to allow for nearer points that may lie unseen outside the window.",
        default="km",
        choices={"km": "Kaplan–Meier", "border": "border", "hanisch": "Hanisch", "none": "none"},
        aliases={
            "reduced-sample": "border", "rs": "border", "kaplan-meier": "km",
            "han": "hanisch", "cs": "hanisch", "raw": "none",
        },
    )  # fmt: skip

    def default_distances(self, pattern: Pattern) -> Floats:
        return _default_range(pattern.window, len(pattern), len(pattern), self.correction)


class _Share(_NearestSummary):
    """The share of some places that have a point within r."""

    _letter: ClassVar[str]
    _name: ClassVar[str]
    _share_words, _is_stepped = "of the points have a neighbor", True

    stabilized: bool = parameter(
        "Stabilize the variance", "flag",
        "Take the arcsine of the square root, so that all distances weigh alike in a test.",
        default=False,
    )  # fmt: skip

    def under_csr(self, pattern: Pattern, r: Floats) -> Floats:
        return poisson_distribution(pattern.intensity, r, self.stabilized)

    @property
    def symbol(self) -> str:
        return self._letter + "†" * self.stabilized

    def _amount(self, values: Floats) -> Floats:
        return np.sin(values) ** 2 if self.stabilized else values

    def _effect_words(self, observed: float, expected: float, length: str, baseline: str) -> str:
        ours, theirs = told_apart(100 * observed, 100 * expected)
        return f"{ours}% {self._share_words} within {length}, against {theirs}% {baseline}"

    def describe(self) -> str:
        kind = "variance-stabilized " * self.stabilized
        return f"the {kind}{self._name} function {self.symbol} ({self.correction_words})"


class _FromLocations(_NearestSummary):
    locations: int = parameter(
        "Test locations",
        "count",
        "How many evenly spread places the empty space is measured from. More is finer but slower.",
        default=_DEFAULT_LOCATIONS,
        kw_only=True,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if not _FEWEST_LOCATIONS <= (count := self.locations) <= _MOST_LOCATIONS:
            raise InputError(
                f"locations must be from {_FEWEST_LOCATIONS} to {_MOST_LOCATIONS:,}, not {count:,}."
            )


class G(_Share):
    """The nearest-neighbor function: the share of points with another point within r.

    Under complete spatial randomness G(r) = 1 − exp(−λπr²). Higher values mean clustering.
    With d a point's distance to its nearest neighbor and b that to the boundary, the
    Kaplan–Meier estimate (Baddeley and Gill 1997) is

        1 − ∏_{s ≤ r} (1 − #{d = s ≤ b} / #{min(d, b) ≥ s}).

    Parameters
    ----------
    correction : {"km", "border", "hanisch", "none"}
        ``"border"`` (also ``"reduced-sample"`` and ``"rs"``) uses only the points with b ≥ r.
        ``"hanisch"`` uses those with d ≤ b, each divided by the area that lies at least d from
        the boundary (Hanisch 1984).
    stabilized : bool
        Give G† = arcsin √G, whose variance is nearly constant (Baddeley et al. 2014).

    Examples
    --------
    >>> trees = ppw.Pattern([(4, 5), (5, 5), (5, 8), (5, 3)], ppw.Rectangle(0, 10, 0, 10))
    >>> ppw.G(correction="none")(trees, r=[0.5, 1, 2, 3]).values.tolist()
    [0.0, 0.5, 0.75, 1.0]
    """

    clustered_side = "above"
    _letter, _name = "G", "nearest-neighbor"
    title = "Nearest-neighbor function G"
    short_title = "Nearest neighbor G"
    explanation = (
        "The share of points whose nearest neighbor lies within r. It rises early if points "
        "cluster, and late if they keep apart."
    )
    citations = ("Diggle 2003",)

    def prepare(self, pattern: Pattern, r: Floats) -> Estimator:
        distribution = Distribution(self.correction, pattern.window, r)
        margins = Margins(self.correction, pattern.window, distribution.reach)

        def observe(batch: PatternBatch) -> tuple[Floats, Floats]:
            x, y, nearest = neighbor_distances(batch, distribution.reach)
            return nearest, margins(x, y, nearest)

        def estimate(batch: PatternBatch) -> Floats:
            values = np.empty((len(batch), len(r)))
            for rows, piece in pieces(batch):
                distribution.estimate(*observe(piece), piece.offsets, values[rows])
            values[self.too_small(batch)] = 0.0
            return _stabilize(values) if self.stabilized else values

        return estimate


class F(_FromLocations, _Share):
    """The empty-space function: the share of the window that has a point within r.

    Under complete spatial randomness F(r) = 1 − exp(−λπr²). Lower values mean larger gaps, and
    so clustering. It is estimated as `G` is, from test locations in place of the points
    (Baddeley and Gill 1997).

    Parameters
    ----------
    correction : {"km", "border", "hanisch", "none"}
        As for `G`. ``"hanisch"`` is the estimator of Chiu and Stoyan (1998).
    stabilized : bool
        Give F† = arcsin √F, whose variance is nearly constant (Baddeley et al. 2014).
    locations : int
        The number of test locations. They depend only on the window.

    Examples
    --------
    Two discs of radius 2 cover 8π of the 100 square units:

    >>> pair = ppw.Pattern([(2.5, 5), (7.5, 5)], ppw.Rectangle(0, 10, 0, 10))
    >>> ppw.F(correction="none")(pair, r=[2]).values.round(2).tolist()
    [0.25]
    """

    clustered_side = "below"
    _letter, _name = "F", "empty-space"
    _share_words, _is_stepped = "of the window has a point", False
    title = "Empty-space function F"
    short_title = "Empty space F"
    explanation = (
        "The share of the plot that lies within r of a point. It rises late if clusters leave "
        "large gaps between them."
    )
    citations = ("Diggle 2003",)

    def prepare(self, pattern: Pattern, r: Floats) -> Estimator:
        distribution = Distribution(self.correction, pattern.window, r)
        x, y = spread_locations(pattern.window, self.locations)
        edge = Margins(self.correction, pattern.window, distribution.reach)(x, y)

        def estimate(batch: PatternBatch) -> Floats:
            values = np.empty((len(batch), len(r)))
            for rows, piece in pieces(batch, len(x)):
                nearest = empty_space_distances(piece, x, y, distribution.reach)
                offsets = np.arange(len(piece) + 1, dtype=np.int64) * len(x)
                distribution.estimate(nearest, np.tile(edge, len(piece)), offsets, values[rows])
            values[self.too_small(batch)] = 0.0
            return _stabilize(values) if self.stabilized else values

        return estimate

    def too_small(self, batch: PatternBatch) -> Bools:
        return batch.counts < 1


class J(_FromLocations):
    """The J function, J(r) = (1 − G(r)) / (1 − F(r)), of van Lieshout and Baddeley (1996).

    It is 1 under complete spatial randomness, lower for clustered patterns and higher for
    regular ones. It is NaN where F is 1, so its default range is shorter than that of `G`.

    Parameters
    ----------
    correction : {"km", "border", "hanisch", "none"}
        Applied to both `G` and `F`.
    locations : int
        The number of test locations for `F`.

    Examples
    --------
    >>> ppw.J()(ppw.datasets.load("redwood"), r=[0.05]).values.round(1).tolist()
    [0.2]
    """

    has_steady_variance = False
    clustered_side = "below"
    title = "J function"
    explanation = (
        "Compares the space around a point with that around any place: (1 − G) / (1 − F). It is 1 "
        "for a random pattern, less for a clustered one, and more for a regular one."
    )
    citations = ("van Lieshout and Baddeley 1996",)

    def default_distances(self, pattern: Pattern) -> Floats:
        # Discs cover at most λπr², so even a lattice keeps F to about 0.9, and J to about 10.
        # With a few points, those near the edge leave too little to estimate from.
        expected = min(0.9, math.log(max(len(pattern), 2)) / 2)
        return _default_range(pattern.window, len(pattern), len(pattern), self.correction, expected)

    def prepare(self, pattern: Pattern, r: Floats) -> Estimator:
        estimate_g = G(self.correction).prepare(pattern, r)
        estimate_f = F(self.correction, locations=self.locations).prepare(pattern, r)

        def estimate(batch: PatternBatch) -> Floats:
            empty = 1.0 - estimate_f(batch)
            values = (1.0 - estimate_g(batch)) / np.where(empty > 0, empty, np.nan)
            values[self.too_small(batch)] = 1.0
            return values

        return estimate

    def under_csr(self, pattern: Pattern, r: Floats) -> Floats:
        return np.ones(len(r))

    def describe(self) -> str:
        return f"the J function ({self.correction_words})"
