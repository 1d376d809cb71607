"""Counts in a few quadrats of equal area, in any window, and what they say of one type."""

import functools
import math
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Floats, Ints
from ...models.uniform import uniform_points
from ...patterns import Window
from ...patterns.geometry import inside_each

COARSE, FINE = 5, 10  # quadrats to a side; a cluster seldom spans two coarse ones
_PROBES = 16_384
_MOST_PROBES = 1 << 20
_PLASTIC = 1.324717957244746  # its powers step through a square very evenly


class Quadrats(NamedTuple):
    """Strips across the window's length, each cut into the same number of cells."""

    turn: Floats  # from local coordinates to length and breadth
    along: Floats  # the cuts between strips
    across: Floats  # for each strip, the cuts between its cells
    centers: Floats  # from the middle, in units of √area

    def cells(self, x: Floats, y: Floats) -> Ints:
        """The quadrat of each point, from its local coordinates."""
        u, v = (a * x + b * y for a, b in self.turn)
        strip = np.searchsorted(self.along, u)
        return strip * (self.across.shape[1] + 1) + (v[:, None] > self.across[strip]).sum(axis=1)

    def counts(self, x: Floats, y: Floats) -> Ints:
        """The number of points in each quadrat."""
        return np.bincount(self.cells(x, y), minlength=len(self.centers))


@functools.lru_cache(maxsize=8)
def quadrats_of(window: Window, side: int) -> Quadrats:
    """About `side`² quadrats, cut at the quantiles of evenly spread places."""
    count = min(int(_PROBES * window.width * window.height / window.area), _MOST_PROBES)
    x, y = (np.arange(1, count + 1) / _PLASTIC**power % 1 for power in (1, 2))
    x, y = x * window.width, y * window.height
    places = np.array([x, y])[:, inside_each(window.geometry, x, y)]
    if places.shape[1] < _PROBES // 4:  # a mere thread of a window
        key, offsets = np.zeros(1, dtype=np.uint64), np.array([0, _PROBES])
        places = np.array(uniform_points(window.geometry, key, offsets))
    variances, axes = np.linalg.eigh(np.cov(places))
    turn = axes.T[::-1] if variances[1] > 2 * variances[0] else np.eye(2)
    u, v = turn @ places
    rows = int(np.clip(round(side * math.sqrt(v.std() / u.std())), 1, side + 1))
    strips = np.array_split(np.argsort(u), round(side**2 / rows))
    cells = [np.array_split(strip[np.argsort(v[strip])], rows) for strip in strips]
    centers = np.array([(u[cell].mean(), v[cell].mean()) for strip in cells for cell in strip])
    return Quadrats(
        turn,
        np.array([u[strip[0]] for strip in strips[1:]]),
        np.array([[v[cell[0]] for cell in strip[1:]] for strip in cells]),
        (centers - centers.mean(axis=0)) / math.sqrt(window.area),
    )


def dispersion_score(counts: Ints) -> float:
    """Pearson's χ² of equal counts, as a standard normal score (Wilson and Hilferty 1931)."""
    variance = 2 / (9 * (len(counts) - 1))
    index = counts.var(ddof=1) / counts.mean()
    return float((index ** (1 / 3) - 1 + variance) / math.sqrt(variance))


class Trend(NamedTuple):
    """A smooth surface through the quadrats, as a multiple of the mean density."""

    pvalue: float
    surface: Floats


def smooth_trend(quadrats: Quadrats, counts: Ints) -> Trend:
    """A plane or a quadratic surface through √counts, whichever an F test prefers.

    The test judges the surface by the scatter about it, so clusters do not pass for a trend.
    """
    from scipy.special import fdtrc

    (u, v), roots = (
        quadrats.centers.T / np.abs(quadrats.centers).max(axis=0)[:, None],
        np.sqrt(counts + 3 / 8),
    )
    terms = np.column_stack([np.ones_like(u), u, v, u * u, u * v, v * v])
    trends = []
    for size in (3, 6):
        coefficients, _, rank, _ = np.linalg.lstsq(terms[:, :size], roots, rcond=0.01)
        fitted = terms[:, :size] @ coefficients
        scatter = max(np.sum((roots - fitted) ** 2) / (len(u) - rank), 1e-12)
        ratio = np.sum((fitted - roots.mean()) ** 2) / (rank - 1) / scatter
        density = np.maximum(fitted, 0) ** 2
        trends.append(Trend(float(fdtrc(rank - 1, len(u) - rank, ratio)), density / density.mean()))
    return min(trends, key=lambda trend: trend.pvalue)


class Correlogram(NamedTuple):
    """Moran's I of the counts, within each type (the diagonal) and between the two."""

    same: Floats  # in the same quadrat
    near: Floats  # in adjoining ones
    far: Floats  # about two quadrats apart


def correlogram(quadrats: Quadrats, counts: Ints) -> Correlogram:
    """From a row of counts for each type."""
    spread = np.maximum(counts.std(axis=1, keepdims=True), 1e-12)
    scores = (counts - counts.mean(axis=1, keepdims=True)) / spread
    offsets = quadrats.centers[:, None] - quadrats.centers
    steps = np.hypot(*offsets.T) * math.sqrt(len(offsets))
    # In a thin window the quadrats are long, and their centers further apart.
    steps /= max(float(np.median(np.sort(steps, axis=1)[:, 1])), 1.0)
    rings = np.digitize(steps, [1e-9, 1.25, 2.5])
    return Correlogram(
        *(scores @ (rings == k) @ scores.T / max((rings == k).sum(), 1) for k in range(3))
    )
