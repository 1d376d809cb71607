"""Sorting points into rows of narrow cells, so that neighbors lie in a few unbroken runs."""

from typing import NamedTuple

import numpy as np

from ..._base.arrays import Floats, Ints, offsets_from
from ..._base.compiled import inlined, kernel
from ..._base.simd import WIDTH
from ...patterns.geometry import Geometry


class Cells(NamedTuple):
    """The points of a batch, each pattern's in order of row and column."""

    x: Floats  # padded for vector loads
    y: Floats
    source: Ints  # where each point stood before sorting
    starts: Ints  # the first point of each cell, pattern after pattern
    first_cell: Ints  # for each pattern, where its cells begin in `starts`
    rows: Ints
    columns: Ints
    fullest_row: int = 0  # the most points in any row


@inlined
def cell_index(coordinate: float, per_unit: float, count: int) -> int:
    """The row or column of a coordinate. The outermost ones take what lies beyond them."""
    return int(min(max(coordinate * per_unit, 0.0), count - 1.0))


@kernel
def _counting_sort(
    x: Floats, y: Floats, offsets: Ints, width: float, height: float, cells: Cells, cell: Ints
) -> int:
    starts, fullest = cells.starts, 0
    for k in range(len(offsets) - 1):
        rows, columns, base = cells.rows[k], cells.columns[k], cells.first_cell[k]
        per_x, per_y, first = columns / width, rows / height, offsets[k]
        for i in range(first, offsets[k + 1]):
            row, column = cell_index(y[i], per_y, rows), cell_index(x[i], per_x, columns)
            cell[i - first] = base + row * columns + column + 1
            starts[cell[i - first] + 1] += 1
        starts[base] = starts[base + 1] = total = first
        for c in range(base + 2, base + rows * columns + 2):
            total += starts[c]
            starts[c] = total
        for i in range(first, offsets[k + 1]):
            place = starts[cell[i - first]]
            starts[cell[i - first]] = place + 1
            cells.x[place], cells.y[place], cells.source[place] = x[i], y[i], i
        for row in range(rows):
            c = base + row * columns
            fullest = max(fullest, starts[c + columns] - starts[c])
    return fullest


def sort_into_cells(
    x: Floats, y: Floats, offsets: Ints, geometry: Geometry, reach: Floats
) -> Cells:
    """Sort each pattern for a search within its `reach`."""
    counts = np.diff(offsets)
    # Lower rows hug a circle more closely, but every row costs as much as some 60 candidates.
    neighbors = np.pi * np.minimum(reach, geometry.height) ** 2 * counts / geometry.area
    row_height = reach / np.maximum(np.sqrt(neighbors) / 15, 0.1)
    rows = np.clip(geometry.height / row_height, 1, np.maximum(counts, 1)).astype(np.int64)
    columns = np.maximum(counts // rows, 1)
    first_cell = offsets_from(rows * columns + 2)
    sorted_x, sorted_y = np.empty((2, len(x) + WIDTH))
    sorted_x[-WIDTH:] = sorted_y[-WIDTH:] = 0.0
    source, starts = np.empty(len(x), dtype=np.int64), np.zeros(first_cell[-1], dtype=np.int64)
    cells = Cells(sorted_x, sorted_y, source, starts, first_cell, rows, columns)
    cell = np.empty(counts.max(), dtype=np.int64)
    fullest = _counting_sort(x, y, offsets, geometry.width, geometry.height, cells, cell)
    return cells._replace(fullest_row=fullest)
