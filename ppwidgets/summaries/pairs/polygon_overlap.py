"""The translation weight in a polygon: exact for a simple outline, else from a fine table."""

import functools
import math

import numpy as np

from ..._base.arrays import Floats, offsets_from
from ..._base.compiled import inner
from ..._base.errors import InputError
from ..._base.simd import WIDTH, absolute, load, maximum, minimum, store, where
from ...patterns import Window
from ...patterns.geometry import Geometry
from .block import Block, weight_from_share
from .rules import POLYGON_OVERLAP, TABLE_OVERLAP, Rule

MOST_EXACT_EDGES = 32
LARGEST_TABLE_ERROR = 0.01
_TABLE_SIDES = ((1024, 0.002), (2048, LARGEST_TABLE_ERROR))  # pixels, and the error accepted


@functools.lru_cache(maxsize=2)
def overlap_rule(window: Window) -> Rule:
    """The rule for this polygon. It depends on nothing else, not on r or on the points."""
    edges = window.geometry.edges
    if len(edges) <= MOST_EXACT_EDGES:
        return Rule(POLYGON_OVERLAP, _sloping_edges(edges), np.empty((0, 0)))
    corners = edges.reshape(-1, 2) @ (turn := _tightest_rotation(edges[:, :2])).T
    low, size = corners.min(axis=0), np.ptp(corners, axis=0)
    for side, accepted in _TABLE_SIDES:
        cover = _pixel_cover(((corners - low) * (side / size)).reshape(-1, 4), side)
        # Pixels blur the outline most at shift 0, where the true overlap is known.
        error = 1 - np.sum(cover**2) / np.sum(cover)
        if error <= accepted:
            return Rule(TABLE_OVERLAP, _overlap_table(cover), turn * (side / size)[:, None])
    raise InputError(
        f"This window is too thin or intricate for the translation correction, which would be "
        f"off by up to {error:.0%}. Use 'isotropic' or 'border', which are exact in any polygon."
    )


def _sloping_edges(edges: Floats) -> Floats:
    """Rows of left x, right x, y at the left, slope, and +1 or -1 for the direction."""
    x0, y0, x1, y1 = edges[edges[:, 0] != edges[:, 2]].T
    left_y, slope = np.where(x0 < x1, y0, y1), (y1 - y0) / (x1 - x0)
    return np.column_stack(
        [np.minimum(x0, x1), np.maximum(x0, x1), left_y, slope, np.sign(x1 - x0)]
    )


def _tightest_rotation(corners: Floats) -> Floats:
    """The turn, in whole degrees, after which the bounding box wastes the fewest pixels."""
    angles = np.radians(np.arange(90))
    turns = [np.array([[math.cos(a), math.sin(a)], [-math.sin(a), math.cos(a)]]) for a in angles]
    areas = np.array([np.ptp(turn @ corners.T, axis=1).prod() for turn in turns])
    return turns[np.argmax(areas <= areas.min() * 1.0001)]  # rounding must not pick among equals


def _pixel_cover(edges: Floats, side: int) -> Floats:
    """The exact share of each pixel that the polygon covers, indexed [x, y]."""
    start, span = edges[:, :2], edges[:, 2:] - edges[:, :2]
    # Cut each edge wherever it passes from one pixel to the next.
    owners, times = [np.arange(len(edges))] * 2, [np.zeros(len(edges)), np.ones(len(edges))]
    for axis in (0, 1):
        low, high = np.floor(np.sort(edges[:, axis::2], axis=1)).astype(np.int64).T
        owner = np.repeat(np.arange(len(edges)), high - low)
        line = low[owner] + 1 + np.arange(len(owner)) - offsets_from(high - low)[owner]
        owners.append(owner)
        times.append((line - start[owner, axis]) / span[owner, axis])
    owner, time = np.concatenate(owners), np.concatenate(times)
    order = np.lexsort((time, owner))
    owner, cuts = owner[order], start[owner[order]] + time[order, None] * span[owner[order]]
    piece = owner[1:] == owner[:-1]
    middle, drop = (cuts[1:] + cuts[:-1])[piece] / 2, -np.diff(cuts[:, 1])[piece]
    # A piece going down covers everything to its right; one going up uncovers it.
    column, row = np.clip(middle.astype(np.int64), 0, side - 1).T
    change = np.zeros((side + 1, side))
    np.add.at(change, (column, row), drop * (column + 1 - middle[:, 0]))
    np.add.at(change, (column + 1, row), drop * (middle[:, 0] - column))
    return np.cumsum(change, axis=0)[:side]


def _overlap_table(cover: Floats) -> Floats:
    """The overlapping share at shift (i, j − side − 1) for i ≥ 0; zero around the rim."""
    from scipy import fft

    side = len(cover)
    spectrum = np.abs(fft.rfft2(cover, s=(2 * side, 2 * side))) ** 2
    overlap = fft.irfft2(spectrum)[: side + 1] / cover.sum()
    return np.pad(np.roll(overlap, side, axis=1), ((0, 1), (1, 2)))


@inner
def polygon_overlap(
    geometry: Geometry, block: Block, count: int, both_ways: bool, edges: Floats, reach: float
) -> None:
    """The overlap of two polygons is −½ Σ ± the area between an edge of each."""
    for k in range(0, count, WIDTH):
        store(block.weight, k, 0.0)
    for e in range(len(edges)):
        left, right, level, slope = edges[e, 0], edges[e, 1], edges[e, 2], edges[e, 3]
        for f in range(len(edges)):
            if edges[f, 0] - right > reach or left - edges[f, 1] > reach:
                continue
            factor = -0.25 * edges[e, 4] * edges[f, 4] / geometry.area
            for k in range(0, count, WIDTH):
                dx, dy = load(block.dx, k), load(block.dy, k)
                low = maximum(edges[f, 0] + dx, left)
                run = maximum(minimum(edges[f, 1] + dx, right) - low, 0.0)
                other = edges[f, 2] + dy + edges[f, 3] * (low - (edges[f, 0] + dx))
                g0 = level + slope * (low - left) - other
                g1 = g0 + (slope - edges[f, 3]) * run
                apart = absolute(g0) + absolute(g1)
                twice_mean = where(g0 * g1 < 0.0, (g0 * g0 + g1 * g1) / apart, apart)
                store(block.weight, k, load(block.weight, k) + factor * run * twice_mean)
    for k in range(0, count, WIDTH):
        store(block.weight, k, weight_from_share(load(block.weight, k)) * (1 + both_ways))


@inner
def table_overlap(block: Block, count: int, both_ways: bool, rule: Rule) -> None:
    """Bilinear interpolation in the table of overlaps."""
    table, frame, side = rule.table, rule.frame, len(rule.table) - 2
    for k in range(count):
        u = frame[0, 0] * block.dx[k] + frame[0, 1] * block.dy[k]
        v = frame[1, 0] * block.dx[k] + frame[1, 1] * block.dy[k]
        v = min(max((v if u >= 0 else -v) + side + 1, 0.0), 2.0 * side + 1)
        u = min(abs(u), 1.0 * side)
        i, j = int(u), int(v)
        near = table[i, j] + (v - j) * (table[i, j + 1] - table[i, j])
        far = table[i + 1, j] + (v - j) * (table[i + 1, j + 1] - table[i + 1, j])
        block.weight[k] = near + (u - i) * (far - near)
    for k in range(0, count, WIDTH):
        weight = where(load(block.distance, k) > 0.0, weight_from_share(load(block.weight, k)), 1.0)
        store(block.weight, k, weight * (1 + both_ways))
