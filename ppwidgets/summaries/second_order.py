"""What the summaries built on K share: the edge correction, and the estimator of K itself."""

from typing import Any, Self

import numpy as np

from .._base.arrays import Bools, Floats, Ints
from .._base.errors import InputError
from .._base.parameters import parameter
from ..patterns import Pattern, Window
from ..patterns.batch import PatternBatch
from ..patterns.geometry import boundary_distances
from .base import Summary
from .buffer import BufferZone, inner_plot
from .distances import pair_range, up_to
from .effect_words import as_many
from .pairs import Pairing, PairSums, Terms
from .pairs.corrections import ALIASES, CORRECTIONS, obstacle, require_applicable
from .pairs.fixed import FixedPairs

_CORRECTION_CITATIONS = {
    "isotropic": ("Ripley 1977",),
    "translation": ("Ohser 1983",),
    "getis-franklin": ("Getis and Franklin 1987",),
    "haase": ("Haase 1995",),
    "diggle": ("Diggle 1983",),
}
COUNTS = "Draw a circle of radius r around each point and count the other points in it."


def correction_parameter(*names: str) -> Any:
    """The `correction` field, with the named corrections or with all of them."""
    choices = {name: CORRECTIONS[name] for name in names or CORRECTIONS}
    explanation = "How to allow for neighbors that lie outside the window and were not mapped."
    return parameter(
        "Edge correction", "choice", explanation,
        default="isotropic", choices=choices, aliases=ALIASES,
    )  # fmt: skip


class PairSummary(Summary):
    """A summary of the distances between all pairs of points."""

    clustered_side = "above"
    _is_ratio = True
    _correction_sources = _CORRECTION_CITATIONS

    @property
    def _correction(self) -> str:
        return str(vars(self)["correction"])

    def corrections_for(self, pattern: Pattern) -> list[str]:
        return [
            name for name in super().corrections_for(pattern) if not obstacle(name, pattern.window)
        ]

    def _effect_words(self, observed: float, expected: float, length: str, baseline: str) -> str:
        things = f"{self.types[0]}–{self.types[-1]} pairs" if self.types else "neighbors"
        where = "at about" if self.moment == "pcf" else "within"
        return as_many(observed / expected, f"{things} {where} {length}", baseline)

    def _sums(self, pattern: Pattern, r: Floats) -> PairSums:
        offered = super().corrections_for(pattern)
        require_applicable(self._correction, offered, pattern.window, float(r[-1]))
        return PairSums(pattern.window, self._correction, r)

    def local_terms(self, pattern: Pattern, r: Floats) -> Terms:
        """Each center's term of the estimate, in chunks of (row numbers, terms at each r).

        All the rows add up to the estimate of K or of the pair correlation (see `moment`),
        which `from_moment` turns into this summary. Loh's bootstrap resamples the rows.
        """
        raise InputError(
            f"{self.title} is not a sum of one term for each point, so it cannot be bootstrapped. "
            "Use K, L, PCF, or their two-type or inhomogeneous forms."
        )


class KSummary(PairSummary):
    """A summary computed from one or more estimates of K, with any edge correction."""

    inner: Window | None = parameter(
        "Inner plot", "window",
        "For the buffer zone correction: the plot whose points are the centers.",
        default=None, kw_only=True,
    )  # fmt: skip
    normalization: str = parameter(
        "Number of pairs", "choice",
        "Divide by n(n − 1), as spatstat does, or by n², as Haase and Dixon do.",
        default="n(n-1)", kw_only=True, choices={"n(n-1)": "n(n − 1)", "n^2": "n²"},
        aliases={"n²": "n^2", "n2": "n^2", "n**2": "n^2"},
    )  # fmt: skip

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("inner", BufferZone.checked_inner(self._correction, self.inner))

    def with_correction(self, correction: str, pattern: Pattern) -> Self:
        inner = (self.inner or inner_plot(pattern.window)) if correction == "buffer" else None
        return self.replace(correction=correction, inner=inner)

    def default_distances(self, pattern: Pattern) -> Floats:
        largest = pair_range(pattern.window, self._count_for_range(pattern))
        if self.inner is not None:
            largest = min(largest, BufferZone(pattern.window, self.inner).width)
        return up_to(largest)

    def _count_for_range(self, pattern: Pattern) -> int:
        return len(pattern)

    def distances(self, pattern: Pattern, r: Any = None) -> Floats:
        distances = super().distances(pattern, r)
        if self.inner is not None and self.too_small(PatternBatch.of(pattern))[0]:
            raise InputError("The inner plot holds too few points for an estimate. Enlarge it.")
        return distances

    def _in_plot(self, batch: PatternBatch, points: Bools | None) -> Bools | None:
        """Those of the points (None: all) that are in the inner plot, if there is one."""
        if self.inner is None:
            return points
        inside = BufferZone.holds(self.inner, batch)
        return inside if points is None else inside & points

    def too_small(self, batch: PatternBatch) -> Bools:
        return count_each(batch, self._in_plot(batch, None)) < 2

    def describe(self) -> str:
        details = [self.correction_words]
        if self.inner is not None:
            details.append(f"inner {self.inner.describe()}")
        if self.normalization == "n^2" and self._correction != "border":
            details.append("normalized by n²")
        return f"{self._name_in_words()} ({', '.join(details)})"

    def _name_in_words(self) -> str:
        return self.title


class KEstimator:
    """K for a batch, from some of its points as centers to some of them as neighbors."""

    def __init__(self, summary: KSummary, pattern: Pattern, r: Floats) -> None:
        self.summary, self.window, self.r = summary, pattern.window, r
        self.sums = summary._sums(pattern, r)
        self._pattern, self._fixed = pattern, FixedPairs(pattern, self.sums)
        if summary.inner is not None:
            BufferZone(pattern.window, summary.inner).require_width(float(r[-1]))

    def __call__(
        self, batch: PatternBatch, centers: Bools | None = None, neighbors: Bools | None = None
    ) -> Floats:
        """One row for each pattern. Pass the same object twice for K within one set."""
        if self.summary._correction == "border":
            return self._border(batch, centers, neighbors)
        pairing, scale = self._weighted(batch, centers, neighbors)
        values = self._sum(batch, pairing)
        values *= scale[:, None]
        return undefined_as_nan(values)

    def _sum(self, batch: PatternBatch, pairing: Pairing) -> Floats:
        reusable = batch.only_relabeled and batch.template is self._pattern
        centers, neighbors = pairing.centers, pairing.neighbors
        if not reusable or centers is None or neighbors is None:
            return self.sums(batch, pairing)
        return self._fixed(batch, centers, neighbors)

    def local_terms(
        self, pattern: Pattern, centers: Bools | None = None, neighbors: Bools | None = None
    ) -> Terms:
        """See `PairSummary.local_terms`."""
        refuse_border_terms(self.summary._correction)
        batch = PatternBatch.of(pattern)
        pairing, scale = self._weighted(batch, centers, neighbors)
        chunks = self.sums.by_center(batch, pairing)
        return ((ids, undefined_as_nan(rows * scale[0])) for ids, rows in chunks)

    def _weighted(
        self, batch: PatternBatch, centers: Bools | None, neighbors: Bools | None
    ) -> tuple[Pairing, Floats]:
        """The pairs to sum, and each pattern's area per ordered pair."""
        summary = self.summary
        counted_centers = summary._in_plot(batch, centers)
        others = count_each(batch, summary._in_plot(batch, neighbors)) - (centers is neighbors)
        squared = centers is neighbors and summary.normalization == "n^2"
        pairs = count_each(batch, counted_centers) * (others + squared)
        area = (summary.inner or self.window).area
        return Pairing(counted_centers, neighbors), (others > 0) * area / np.maximum(pairs, 1)

    def _border(
        self, batch: PatternBatch, centers: Bools | None, neighbors: Bools | None
    ) -> Floats:
        stop = border_stops(batch, self.r)
        sums = self.sums(batch, Pairing(centers, neighbors, stop=stop))
        eligible = eligible_totals(batch, stop, len(self.r), centers)
        count = count_each(batch, neighbors)
        with np.errstate(invalid="ignore"):
            values = sums / eligible * (self.window.area / np.maximum(count, 1))[:, None]
        values[(count <= (centers is neighbors)) | (count_each(batch, centers) == 0)] = 0.0
        return values


def count_each(batch: PatternBatch, points: Bools | None) -> Ints:
    """How many of the flagged points (None: all) each pattern has."""
    if points is None:
        return batch.counts
    return np.diff(np.searchsorted(np.flatnonzero(points), batch.offsets))


def border_stops(batch: PatternBatch, r: Floats) -> Ints:
    """For each point, at how many of the distances it is at least r from the edge."""
    window = batch.template.window
    gaps = boundary_distances(window.geometry, batch.x, batch.y)
    return np.searchsorted(r, gaps + window.tolerance, side="right")


def eligible_totals(batch: PatternBatch, stop: Ints, length: int, weights: Any) -> Floats:
    """For each pattern and distance, the total weight of the points far enough from the edge."""
    slots = batch.owners * (length + 1) + stop
    totals = np.bincount(slots, weights, len(batch) * (length + 1)).reshape(len(batch), -1)
    return np.cumsum(totals[:, :0:-1], axis=1, dtype=np.float64)[:, ::-1]


def refuse_border_terms(correction: str) -> None:
    """The border estimate is a ratio of two sums, so it has no term for each point."""
    if correction == "border":
        raise InputError(
            "The border correction uses other points at each distance, so it cannot be "
            "bootstrapped. Use 'isotropic' or 'translation'."
        )


def undefined_as_nan(values: Floats) -> Floats:
    """An infinite edge weight leaves a cumulative sum undefined from its distance on."""
    for row in np.flatnonzero(~np.isfinite(values[:, -1])):
        values[row, ~np.isfinite(values[row])] = np.nan
    return values


def l_from_k(k: Floats, in_place: bool = False) -> Floats:
    """Besag's √(K/π)."""
    values = np.multiply(k, 1 / np.pi, out=k if in_place else None)
    return np.sqrt(values, out=values)


class AsK(PairSummary):
    """A kind of K function, reported as it is."""

    unit_power = 2

    def under_csr(self, pattern: Pattern, r: Floats) -> Floats:
        return np.pi * r**2


class AsL(PairSummary):
    """A kind of K function, reported as √(K/π)."""

    unit_power = 1

    def from_moment(self, moment: Floats, r: Floats) -> Floats:
        return l_from_k(moment)

    def _amount(self, values: Floats) -> Floats:
        return np.pi * values * np.abs(values)

    def under_csr(self, pattern: Pattern, r: Floats) -> Floats:
        return r.copy()
