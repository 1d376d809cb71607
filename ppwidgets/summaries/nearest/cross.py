"""The distances from the points of one type to the nearest of another."""

import numpy as np

from ..._base.arrays import Bools, Floats
from ...patterns import Pattern
from ...patterns.batch import PatternBatch
from ..base import Estimator
from ..typed import Between, ShiftedEstimator, prepare_overlaps
from .censored import Distribution
from .functions import F, G, _default_range, _Share, _stabilize, poisson_distribution
from .margins import Margins
from .search import cross_distances, pieces

_LOCATIONS_IN_OVERLAP = 4096


class CrossG(_Share, Between):
    """The cross G function: the share of one type's points with one of another type within r.

    If the types are independent, G₁₂ is the empty-space function `F` of the second type (van
    Lieshout and Baddeley 1999). That is 1 − exp(−λ₂πr²) only if this type is random. Higher values
    mean association. It is estimated as `G` is, and G₁₂ is not G₂₁.

    Parameters
    ----------
    first, second, by
        As for `CrossK`.
    correction, stabilized
        As for `G`.

    Examples
    --------
    >>> trees = ppw.Pattern([(4, 5), (5, 5), (5, 8)], ppw.Rectangle(0, 10, 0, 10), list("abb"))
    >>> ppw.CrossG("b", "a", correction="none")(trees, r=[0.5, 1, 4]).values.tolist()
    [0.0, 0.5, 1.0]
    """

    clustered_side = "above"
    _letter = "G"
    title = "Cross G function of two types"
    short_title = "Cross G"
    explanation = (
        "The share of the points of one type whose nearest neighbor of the other lies within r. "
        "It rises early if the types keep together, and late if they keep apart."
    )
    citations = ("van Lieshout and Baddeley 1999",)

    @property
    def _share_words(self) -> str:  # type: ignore[override]
        return f"of type {self.first} have a neighbor of type {self.second}"

    @property
    def symbol(self) -> str:
        return f"{super().symbol}[{self.first}, {self.second}]"

    def describe(self) -> str:
        name = "variance-stabilized " * self.stabilized + "cross nearest-neighbor function G"
        return f"the {name} from {self.first} to {self.second} ({self.correction_words})"

    def _parts(self, batch: PatternBatch) -> tuple[PatternBatch, PatternBatch]:
        masks = self._masks(batch, self._column(batch.template))
        return batch.select(masks[self.first]), batch.select(masks[self.second])

    def default_distances(self, pattern: Pattern) -> Floats:
        centers, others = self._parts(PatternBatch.of(pattern))
        return _default_range(pattern.window, len(centers.x), len(others.x), self.correction)

    def under_csr(self, pattern: Pattern, r: Floats) -> Floats:
        intensity = self._count_for_range(pattern) / pattern.window.area
        return poisson_distribution(intensity, r, self.stabilized)

    def prepare(self, pattern: Pattern, r: Floats) -> Estimator:
        column = self._checked_column(pattern)
        if self.first == self.second:
            within = G(self.correction, self.stabilized).prepare(pattern, r)
            return lambda batch: within(batch.select(batch.is_type(column, self.first)))
        distribution = Distribution(self.correction, pattern.window, r)
        margins = Margins(self.correction, pattern.window, distribution.reach)

        def estimate(batch: PatternBatch) -> Floats:
            values = np.zeros((len(batch), len(r)))
            if not len(batch.x):
                return values
            centers, others = self._parts(batch)
            found = cross_distances(centers, others, distribution.reach)
            for rows, piece in pieces(centers):
                nearest = found[centers.offsets[rows.start] :][: len(piece.x)]
                edge = margins(piece.x, piece.y, nearest)
                distribution.estimate(nearest, edge, piece.offsets, values[rows])
            values[self.too_small(batch)] = 0.0
            return _stabilize(values) if self.stabilized else values

        return estimate

    def _empty_space(self, batch: PatternBatch, r: Floats, **options: int) -> Floats:
        summary = F(self.correction, self.stabilized, **options)
        return np.asarray(summary.prepare(batch.template, r)(self._parts(batch)[1])[0])

    def _if_independent(self, pattern: Pattern, r: Floats) -> Floats:
        return self._empty_space(PatternBatch.of(pattern), r)

    @property
    def _top(self) -> float:
        return np.pi / 2 if self.stabilized else 1.0

    def _is_full(self, values: Floats) -> Bools:
        return values >= self._top - 1e-7  # the arcsine magnifies rounding errors

    def _prepare_shifted(self, pattern: Pattern, r: Floats) -> ShiftedEstimator:
        """Each overlap has an F of its own, so G's departure from that is what is compared."""
        whole, plain = self._if_independent(pattern, r), prepare_overlaps(self, pattern, r)

        def estimate(batch: PatternBatch) -> tuple[Floats, float]:
            g, share = plain(batch)
            moved = g + whole - self._empty_space(batch, r, locations=_LOCATIONS_IN_OVERLAP)
            return np.where((g == 0) | self._is_full(g), g, np.clip(moved, 0, self._top)), share

        return estimate
