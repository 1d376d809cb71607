"""An intensity whose smoothed form is the kernel estimate, to simulate from.

A kernel estimate λ̂ is flatter than the truth, and the estimates of patterns simulated from it
are flatter again. Repeating λ ← λ·λ̂ / smooth(λ) on a grid undoes the first smoothing. It also
brings back noise and clusters, so it stops once no trend is left in the residuals.

A trend shows as residuals that are alike in neighboring quadrats. Clusters that are smaller
than a quadrat make the residuals large, but not alike.
"""

import functools
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..._base.arrays import Bools, Floats, Ints, frozen
from ..._base.threads import checkpoint
from ...patterns import Window
from ..nearest.locations import spread_locations

# The thresholds are set by simulation: see benchmarks/kinds/trend.py.
_CELLS_PER_BANDWIDTH, _MOST_CELLS = 4, 1 << 20
_FEWEST_CELLS = 60  # along the side of a square window
_LARGE, _SMALL, _TINY = 1.0, 0.6, 0.3  # quadrats, of which the large are at most 1/6 of that side
_QUADRAT_BANDWIDTHS = 1.3  # and at most this many bandwidths
_STEPS = (0, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48)  # after which the residuals are looked at
_JUDGED_STEP = 8
_FOLLOWED = -0.15  # a fit that follows the trend follows some noise too, so neighbors are unlike
_MOST_GAIN = 2.4  # smoothing halves a round peak whose spread equals the bandwidth
_PEAK_POINTS = 12  # a peak of fewer is noise, or a cluster
_CLUMPED = 1.2  # times a Poisson process's variance


@dataclass(frozen=True, eq=False)
class Sharpened:
    """An intensity that is constant in each cell of a grid. Call it on local x and y.

    Attributes
    ----------
    values : ndarray
        A row for each y. It integrates to the number of points.
    has_trend : bool
        Whether there is a trend for the plain estimate to flatten.
    is_too_wide : bool
        Whether the trend is too fine for any number of steps to be trusted.
    """

    window: Window
    values: Floats
    has_trend: bool
    is_too_wide: bool

    def __call__(self, x: Floats, y: Floats) -> Floats:
        rows, columns = self.values.shape
        row = _cell(y * (rows / self.window.height), rows)
        return self.values[row, _cell(x * (columns / self.window.width), columns)]


def _cell(position: Floats, count: int) -> Ints:
    return np.clip(position.astype(np.int64), 0, count - 1)


def _binned(window: Window, x: Floats, y: Floats, shape: tuple[int, int]) -> Floats:
    """Each point is shared among four cells, or rounded coordinates would make stripes."""

    def shares(position: Floats, count: int) -> list[tuple[Ints, Floats]]:
        part = (position - 0.5) % 1
        return [(_cell(position - 0.5, count), 1 - part), (_cell(position + 0.5, count), part)]

    rows, columns = shape
    counts = np.zeros(rows * columns)
    for row, up in shares(y * (rows / window.height), rows):
        for column, across in shares(x * (columns / window.width), columns):
            counts += np.bincount(row * columns + column, up * across, len(counts))
    return counts.reshape(shape)


@functools.lru_cache(maxsize=4)
def _areas(window: Window, shape: tuple[int, int]) -> Floats:
    """About how much of the window each cell stands for."""
    if window._is_rectangle:
        return frozen(np.full(shape, window.area / math.prod(shape)))
    count = min(8 * math.prod(shape), _MOST_CELLS)
    return frozen(_binned(window, *spread_locations(window, count), shape) * window.area / count)


@dataclass(frozen=True)
class _Fit:
    """An intensity on the grid, and its residuals in quadrats that are placed at every cell."""

    steps: int
    values: Floats
    counts: Floats
    areas: Floats
    largest_side: float  # in cells

    def _side(self, size: float) -> int:
        return max(1, round(size * self.largest_side))

    def _quadrats(self, size: float) -> tuple[Floats, Floats, Bools]:
        """The excess and the expected count around each cell, and which cells are in the window."""
        from scipy.ndimage import uniform_filter

        side, expected = self._side(size), self.values * self.areas
        excess, expected = (
            uniform_filter(cells, side, mode="constant") * side**2
            for cells in (self.counts - expected, expected)
        )
        return excess, expected, self.areas > 0

    def _likeness(self, size: float) -> float:
        excess, expected, inside = self._quadrats(size)
        residuals = excess / np.sqrt(expected + 0.5)  # a lone point far out must not dominate
        side, products, squares = self._side(size), 0.0, 0.0
        for values, real in ((residuals, inside), (residuals.T, inside.T)):
            both = real[side:] & real[:-side]
            first, second = values[side:][both], values[:-side][both]
            products += float((first * second).sum())
            squares += float((first**2 + second**2).sum()) / 2
        return products / squares if squares else 0.0

    @functools.cached_property
    def likeness(self) -> tuple[float, float]:
        """The correlation of Pearson's residuals in neighboring quadrats, large and small."""
        return self._likeness(_LARGE), self._likeness(_SMALL)

    @property
    def follows_trend(self) -> bool:
        return sum(self.likeness) / 2 <= _FOLLOWED

    @property
    def is_clumped(self) -> bool:
        """Whether the counts in tiny quadrats vary more than a Poisson process's."""
        excess, expected, inside = self._quadrats(_TINY)
        kept = (1 - 1 / (3 * self._side(_TINY))) ** 2  # sharing points among cells removes the rest
        weights = inside / (expected + 0.5)
        return bool((weights * excess**2).sum() > _CLUMPED * kept * (weights * expected).sum())

    @property
    def patch(self) -> float:
        """The most points that a large quadrat has beyond its expected count."""
        return float(self._quadrats(_LARGE)[0].max())

    @property
    def has_fine_trend(self) -> bool:
        """Whether neighbors are plainly alike, or one patch holds much of the pattern."""
        large, small = self.likeness
        return bool(large > 0.25 or small > 0.21 or self.patch > max(20, 0.15 * self.counts.sum()))


def _fits(window: Window, x: Floats, y: Floats, bandwidth: float) -> Iterator[_Fit]:
    """The fit after each of `_STEPS`, from the plain estimate on, if a grid is fine enough."""
    from scipy.ndimage import gaussian_filter

    cell = min(math.sqrt(window.area) / _FEWEST_CELLS, bandwidth / _CELLS_PER_BANDWIDTH)
    cell = max(cell, math.sqrt(window.width * window.height / _MOST_CELLS))
    if cell > bandwidth:
        return
    shape = math.ceil(window.height / cell - 1e-6), math.ceil(window.width / cell - 1e-6)
    spreads = bandwidth * shape[0] / window.height, bandwidth * shape[1] / window.width
    radii = [min(math.ceil(5 * spread), size) for spread, size in zip(spreads, shape, strict=True)]
    smooth = functools.partial(gaussian_filter, sigma=spreads, mode="constant", radius=radii)
    side = min(math.sqrt(window.area) / 6, _QUADRAT_BANDWIDTHS * bandwidth) / cell
    counts, areas = _binned(window, x, y, shape), _areas(window, shape)
    target, values = smooth(counts), (areas > 0).astype(np.float64)
    for step in range(_STEPS[-1] + 1):
        checkpoint()
        values = values * target / np.maximum(smooth(values * areas), 1e-12 * target.max())
        values *= len(x) / (values * areas).sum()
        if step in _STEPS:
            yield _Fit(step, values, counts, areas, side)


def is_easily_followed(window: Window, x: Floats, y: Floats, bandwidth: float) -> bool:
    """Whether a few steps leave no trend in the residuals, and the bandwidth is not too wide."""
    early = itertools.islice(_fits(window, x, y, bandwidth), _STEPS.index(_JUDGED_STEP) + 1)
    grid = sharpen(window, x, y, bandwidth) if any(fit.follows_trend for fit in early) else None
    return grid is not None and not grid.is_too_wide


def sharpen(window: Window, x: Floats, y: Floats, bandwidth: float) -> Sharpened | None:
    """The sharpened estimate from local x and y, or None if no grid is fine enough for it."""
    fits = _fits(window, x, y, bandwidth)
    if (plain := next(fits, None)) is None:
        return None
    fit = judged = plain
    for fit in fits:
        judged = fit if fit.steps <= _JUDGED_STEP else judged
        if fit.follows_trend:
            break
    is_too_wide = judged.has_fine_trend
    # With no small clusters in view, twice the steps cost little power, and they reach peaks
    # that are narrower than a quadrat.
    if (steps := fit.steps) > _STEPS[1] and not fit.is_clumped:
        fit = next((later for later in fits if later.steps >= min(2 * steps, _STEPS[-1])), fit)
    if plain.patch >= _PEAK_POINTS and fit.values.max() > _MOST_GAIN * plain.values.max():
        is_too_wide |= not fit.is_clumped
    flat = replace(plain, values=np.full_like(plain.values, len(x) / window.area))
    has_trend = flat.likeness[0] > 0.15 or (plain.likeness[1] > 0.05 and not judged.is_clumped)
    return Sharpened(window, frozen(fit.values), has_trend, is_too_wide)
