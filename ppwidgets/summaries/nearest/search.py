"""Exact distances to the nearest point: from a grid of cells, or from a tree if that is slow."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Bools, Floats, Ints
from ..._base.compiled import inlined, inner, kernel
from ..._base.threads import checkpoint
from ...patterns.batch import PatternBatch
from .lanes import LANES, least_square

_POINTS_PER_CELL = 1.3  # three cells in a row then rarely hold more than LANES points
_MOST_CELLS_PER_POINT = 4.0  # for windows that fill little of their bounding box
# A pattern goes to the tree once the grid has taken this many steps: about the tree's own cost.
_STEPS_PER_SEARCH, _SPARE_STEPS = 200, 100_000
_PIECE_VALUES = 1 << 15  # distances worked on at once: they stay in the processor's cache

# Indexing with an unsigned number spares the test for a negative index.
_at = np.uint64


class _Grid(NamedTuple):
    """Square cells in rows, with a ring of empty ones around them."""

    scale: float  # cells per unit of length
    columns: int
    rows: int


@inlined
def _grid_for(width: float, height: float, area: float, count: int) -> _Grid:
    count = max(count, 1)
    cell_area = max(_POINTS_PER_CELL * area, width * height / _MOST_CELLS_PER_POINT) / count
    scale = 1.0 / max(math.sqrt(cell_area), max(width, height) / count)
    return _Grid(scale, int(width * scale) + 3, int(height * scale) + 3)


@inlined
def _slot(position: float, scale: float, slots: int) -> int:
    return int(min(max(position * scale, 0.0), slots - 3.0)) + 1


@inlined
def _cell(grid: _Grid, x: float, y: float) -> int:
    return _slot(y, grid.scale, grid.rows) * grid.columns + _slot(x, grid.scale, grid.columns)


@inner
def _arrange(
    grid: _Grid, x: Floats, y: Floats, cells: Ints, starts: Ints, xs: Floats, ys: Floats
) -> None:
    """Copy the points to `xs` and `ys` cell by cell, and note where each cell starts."""
    for cell in range(grid.rows * grid.columns + 1):
        starts[cell] = 0
    for i in range(len(x)):
        cells[i] = _cell(grid, x[i], y[i])
    for i in range(len(x)):
        starts[_at(cells[i])] += 1
    total = 0
    for cell in range(grid.rows * grid.columns + 1):
        total += starts[cell]
        starts[cell] = total
    for i in range(len(x)):
        place = starts[_at(cells[i])] - 1
        starts[_at(cells[i])] = place
        xs[_at(place)], ys[_at(place)] = x[i], y[i]
    for i in range(len(x), len(x) + LANES):
        xs[i] = ys[i] = math.inf


@inner
def _search_widely(
    grid: _Grid, starts: Ints, xs: Floats, ys: Floats,
    x: float, y: float, skip: int, best: float, reach: float,
) -> tuple[float, int]:  # fmt: skip
    """The least squared distance, given that it is at most `best`, and the steps taken."""
    radius, steps = 1.0 / grid.scale, 0
    reach = min(reach, (grid.rows + grid.columns) * radius)
    while best > 0.0:
        radius = min(2.0 * radius, math.sqrt(best), reach)
        safe = radius * (1.0 + 1e-12)
        left = _slot(x - safe, grid.scale, grid.columns)
        right = _slot(x + safe, grid.scale, grid.columns) + 1
        top = _slot(y + safe, grid.scale, grid.rows)
        for row in range(_slot(y - safe, grid.scale, grid.rows), top + 1):
            start, stop = (
                starts[_at(row * grid.columns + left)],
                starts[_at(row * grid.columns + right)],
            )
            steps += 1 + (stop - start) // LANES
            while start < stop:
                best = min(best, least_square(xs, ys, (start,), x, y, skip))
                start += LANES
        if radius >= min(math.sqrt(best), reach):
            break
    return best, steps


@inner
def _search(
    grid: _Grid, starts: Ints, xs: Floats, ys: Floats,
    x: Floats, y: Floats, are_points: bool, reach: float, cells: Ints, found: Floats,
) -> bool:  # fmt: skip
    """Write the distance from each (x, y) to `found`. False if the grid proved too slow."""
    certain = 0.999 / (grid.scale * grid.scale)  # any nearer point is in the 3 × 3 block
    steps = 0
    for i in range(len(found)):
        cells[i] = _cell(grid, x[i], y[i]) - 1
    for i in range(len(found)):
        skip = i if are_points else -1
        below, level, above = cells[i] - grid.columns, cells[i], cells[i] + grid.columns
        a, b, c = starts[_at(below)], starts[_at(level)], starts[_at(above)]
        # Lanes that run on into later cells do no harm: they hold real points, or infinity.
        best = least_square(xs, ys, (a, b, c), x[i], y[i], skip)
        longest = max(
            starts[_at(below + 3)] - a, starts[_at(level + 3)] - b, starts[_at(above + 3)] - c
        )
        if (longest > LANES) | (best > certain):
            if are_points:
                best = min(best, least_square(xs, ys, (max(i - LANES // 2, 0),), x[i], y[i], i))
            best, taken = _search_widely(grid, starts, xs, ys, x[i], y[i], skip, best, reach)
            steps += taken
            if steps > _STEPS_PER_SEARCH * i + _SPARE_STEPS + 8 * len(found):
                return False
        found[i] = best
    for i in range(len(found)):
        found[i] = math.sqrt(found[i])
    return True


@kernel
def _search_grids(
    width: float, height: float, area: float, x: Floats, y: Floats, offsets: Ints,
    from_x: Floats, from_y: Floats, reach: float,
    cells: Ints, starts: Ints, xs: Floats, ys: Floats, found: Floats, slow: Bools,
) -> None:  # fmt: skip
    """Search from the given locations, or from the points themselves if there are none."""
    for k in range(len(slow)):
        first, last = offsets[k], offsets[k + 1]
        grid = _grid_for(width, height, area, last - first)
        own_x, own_y = xs[first:], ys[first:]
        _arrange(grid, x[first:last], y[first:last], cells, starts, own_x, own_y)
        if len(from_x):
            qx, qy, row = from_x, from_y, found[k * len(from_x) : (k + 1) * len(from_x)]
        else:
            qx, qy, row = own_x, own_y, found[first:last]
        slow[k] = not _search(
            grid, starts, own_x, own_y, qx, qy, not len(from_x), reach, cells, row
        )


def _search_tree(x: Floats, y: Floats, from_x: Floats, from_y: Floats) -> Floats:
    from scipy.spatial import KDTree

    # A tree cannot split a stack of duplicates, so each place goes in once.
    places, place_of, counts = np.unique(x + 1j * y, return_inverse=True, return_counts=True)
    xy = places.view(np.float64).reshape(-1, 2)
    tree = KDTree(xy, balanced_tree=False)
    checkpoint()
    if len(from_x):
        return np.asarray(tree.query(np.column_stack([from_x, from_y]))[0])
    distances = np.zeros(len(xy))
    single = tree.indices[counts[tree.indices] == 1]  # the tree's order is kind to the cache
    distances[single] = tree.query(xy[single], k=[2])[0][:, 0]
    return distances[place_of]


def _distances(
    batch: PatternBatch, from_x: Floats, from_y: Floats, reach: float
) -> tuple[Floats, Floats, Floats]:
    geometry, offsets = batch.template.window.geometry, batch.offsets
    total, most, each = len(batch.x), int(batch.counts.max()), len(from_x)
    # (w + 3)(h + 3) cells, where w·h is at most 4n, and w and h are at most n.
    starts = np.empty(int(_MOST_CELLS_PER_POINT + 6) * max(most, 1) + 16, dtype=np.int64)
    cells = np.empty(max(most, each), dtype=np.int64)
    xs, ys = np.empty(total + LANES), np.empty(total + LANES)
    found, slow = np.empty(len(batch) * each or total), np.empty(len(batch), dtype=np.bool_)
    _search_grids(
        geometry.width, geometry.height, geometry.area, batch.x, batch.y, offsets,
        from_x, from_y, float(reach), cells, starts, xs, ys, found, slow,
    )  # fmt: skip
    for k in np.flatnonzero(slow):
        checkpoint()
        own = slice(offsets[k], offsets[k + 1])
        row = slice(k * each, (k + 1) * each) if each else own
        found[row] = _search_tree(xs[own], ys[own], from_x, from_y)
    return xs[:total], ys[:total], found


def neighbor_distances(batch: PatternBatch, reach: float) -> tuple[Floats, Floats, Floats]:
    """Each pattern's x and y in a new order, and each point's distance to the nearest other.

    A distance above `reach` may be overstated. A lone point's is infinite.
    """
    return _distances(batch, np.empty(0), np.empty(0), reach)


def empty_space_distances(batch: PatternBatch, x: Floats, y: Floats, reach: float) -> Floats:
    """For each pattern in turn, the distance from each location to its nearest point.

    A distance above `reach` may be overstated. In an empty pattern it is infinite.
    """
    return _distances(batch, x, y, reach)[2]


def pieces(batch: PatternBatch, locations: int = 0) -> Iterator[tuple[slice, PatternBatch]]:
    """The batch in runs of patterns that are small enough to work on at once, with their rows."""
    step = max(1, _PIECE_VALUES // max(int(batch.counts.max(initial=1)), locations))
    for first in range(0, len(batch), step):
        checkpoint()
        offsets = batch.offsets[first : first + step + 1]
        own = slice(offsets[0], offsets[-1])
        piece = PatternBatch(batch.template, batch.x[own], batch.y[own], offsets - offsets[0])
        yield slice(first, first + step), piece
