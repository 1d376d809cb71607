"""A grid of cells in which points come and go, for finding those within a fixed radius."""

from typing import NamedTuple

import numpy as np

from ..._base.arrays import Floats, Ints
from ..._base.compiled import inlined

NONE = -1


class Grid(NamedTuple):
    """Points have numbered slots. Each cell holds a linked list of them."""

    width: float
    height: float
    radius: float
    wraps: bool
    columns: int
    rows: int
    heads: Ints  # each cell's first slot
    links: Ints  # each slot's successor
    x: Floats
    y: Floats


def new_grid(width: float, height: float, radius: float, slots: int, wraps: bool = False) -> Grid:
    """Room for `slots` points. A grid that wraps must be over twice the radius across."""
    most_cells = 4 * slots + 1
    side = max(radius, (width * height / most_cells) ** 0.5)
    columns, rows = (min(max(int(length / side), 1), most_cells) for length in (width, height))
    heads, links = np.empty(columns * rows, dtype=np.int64), np.empty(slots, dtype=np.int64)
    x, y = np.empty(slots), np.empty(slots)
    return Grid(width, height, radius, wraps, columns, rows, heads, links, x, y)


@inlined
def clear(grid: Grid) -> None:
    """Empty every cell."""
    for cell in range(len(grid.heads)):
        grid.heads[cell] = NONE


@inlined
def _place(grid: Grid, x: float, y: float) -> tuple[int, int]:
    column = min(int(x * (grid.columns / grid.width)), grid.columns - 1)
    return column, min(int(y * (grid.rows / grid.height)), grid.rows - 1)


@inlined
def insert(grid: Grid, slot: int, x: float, y: float) -> None:
    """Put a point in a free slot."""
    column, row = _place(grid, x, y)
    cell = row * grid.columns + column
    grid.x[slot], grid.y[slot], grid.links[slot] = x, y, grid.heads[cell]
    grid.heads[cell] = slot


@inlined
def remove(grid: Grid, slot: int) -> None:
    """Take out the point in a slot."""
    column, row = _place(grid, grid.x[slot], grid.y[slot])
    cell = row * grid.columns + column
    before = grid.heads[cell]
    if before == slot:
        grid.heads[cell] = grid.links[slot]
        return
    while grid.links[before] != slot:
        before = grid.links[before]
    grid.links[before] = grid.links[slot]


@inlined
def _neighbor(index: int, step: int, count: int, length: float, wraps: bool) -> tuple[int, float]:
    """A row or column next to another, or NONE, and how far its points are to be moved."""
    index += step if step < 2 else -1
    if 0 <= index < count:
        return index, 0.0
    if not wraps:
        return NONE, 0.0
    return (count - 1, -length) if index < 0 else (0, length)


@inlined
def passes(grid: Grid, x: float, y: float, gamma: float, level: float, own_slot: int) -> bool:
    """Whether gamma to the power of the number of points near (x, y) is above `level`."""
    home_column, home_row = _place(grid, x, y)
    weight, reach = 1.0, grid.radius * grid.radius
    for row_step in range(3):  # the point's own cell comes first: it most often settles the matter
        row, lift = _neighbor(home_row, row_step, grid.rows, grid.height, grid.wraps)
        if row == NONE:
            continue
        for column_step in range(3):
            column, push = _neighbor(home_column, column_step, grid.columns, grid.width, grid.wraps)
            slot = NONE if column == NONE else grid.heads[np.uint64(row * grid.columns + column)]
            while slot != NONE:
                at = np.uint64(slot)
                dx, dy = grid.x[at] + push - x, grid.y[at] + lift - y
                weight *= gamma if (dx * dx + dy * dy <= reach) & (slot != own_slot) else 1.0
                if weight <= level:
                    return False
                slot = grid.links[at]
    return True


@inlined
def is_clear(grid: Grid, x: float, y: float, own_slot: int) -> bool:
    """Whether no other point is within the radius of (x, y)."""
    return passes(grid, x, y, 0.0, 0.5, own_slot)
