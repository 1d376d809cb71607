"""The loop over centers: find their close pairs, and pass them on block by block."""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

from ..._base.arrays import Floats, Ints
from ..._base.compiled import inlined, inner, kernel
from ..._base.simd import WIDTH, count_true, counting_from, load, sqrt, store, store_packed
from ...patterns.geometry import Geometry
from ..bins import Bins
from . import rules
from .block import Block, PolygonScratch
from .cells import Cells, cell_index
from .circle_weights import circle_arcs, circle_overlap
from .polygon_arcs import polygon_arcs
from .polygon_overlap import polygon_overlap, table_overlap
from .rectangle_weights import rectangle_arcs, rectangle_overlap, torus, two_edge_rule
from .rules import Rule
from .tally import Tally, add_pairs


class Search(NamedTuple):
    """Which pairs to find."""

    cells: Cells  # the neighbors
    x: Floats  # the centers
    y: Floats
    itself: Ints  # each center's place among the neighbors, or -1. Unused if `both_ways`.
    both_ways: bool  # centers and neighbors are the same points, and each pair is met once
    indexed: bool  # record which points make each pair
    reach: Floats  # for each pattern


@inlined
def _collect(
    search: Search, block: Block, count: int, center: int, start: int, stop: int, reach: float
) -> int:
    """Append the center's close pairs among the neighbors start to stop; return the count."""
    x, y = search.x[center], search.y[center]
    itself = -1 if search.both_ways else search.itself[center]
    place = counting_from(start)
    for j in range(start, stop, WIDTH):
        dx, dy = load(search.cells.x, j) - x, load(search.cells.y, j) - y
        close = (dx * dx + dy * dy <= reach * reach) & (place < stop) & (place != itself)
        store_packed(block.dx, count, close, dx)
        store_packed(block.dy, count, close, dy)
        store(block.x, count, x)
        store(block.y, count, y)
        if search.indexed:
            store(block.center, count, center)
            store_packed(block.neighbor, count, close, place)
        count += count_true(close)
        place = place + WIDTH
    return count


@inner
def _find_pairs(
    geometry: Geometry, search: Search, block: Block, pattern: int, cursor: Ints, last: int
) -> int:
    """Fill the block from the cursor (center, neighbor) on, and move the cursor."""
    cells, reach, capacity = search.cells, search.reach[pattern], len(block.x) - 2 * WIDTH
    rows, columns = cells.rows[pattern], cells.columns[pattern]
    per_x, per_y, row_height = (
        columns / geometry.width,
        rows / geometry.height,
        geometry.height / rows,
    )
    wider, count, resume = reach + 2 * geometry.tolerance, 0, cursor[1]
    for center in range(cursor[0], last):
        x, y = search.x[center], search.y[center]
        bottom = cell_index(y if search.both_ways else y - wider, per_y, rows)
        resume = max(resume, center + 1) if search.both_ways else resume
        for row in range(bottom, cell_index(y + wider, per_y, rows) + 1):
            rise = max(row * row_height - y, y - (row + 1) * row_height, 0.0)
            half_chord = math.sqrt(max(wider * wider - rise * rise, 0.0))
            base = cells.first_cell[pattern] + row * columns
            start = max(cells.starts[base + cell_index(x - half_chord, per_x, columns)], resume)
            stop = cells.starts[base + cell_index(x + half_chord, per_x, columns) + 1]
            fitting = min(stop, start + capacity - count)
            count = _collect(search, block, count, center, start, fitting, reach)
            if fitting < stop:
                cursor[0], cursor[1] = center, fitting
                return count
        resume = 0
    cursor[0] = last
    return count


# Rules are compiled in three groups, so that a first run waits only for the group it uses.
@inner
def _weigh_common(
    geometry: Geometry, rule: Rule, block: Block, count: int, both_ways: bool,
    scratch: PolygonScratch, reach: float,
) -> None:  # fmt: skip
    if rule.formula == rules.RECTANGLE_ARCS:
        rectangle_arcs(geometry, block, count, both_ways)
    elif rule.formula == rules.RECTANGLE_OVERLAP:
        rectangle_overlap(geometry, block, count, both_ways)
    elif rule.formula == rules.TORUS:
        torus(geometry, block, count)
    else:
        for k in range(0, count, WIDTH):
            store(block.weight, k, 1 + both_ways)


@inner
def _weigh_rare(
    geometry: Geometry, rule: Rule, block: Block, count: int, both_ways: bool,
    scratch: PolygonScratch, reach: float,
) -> None:  # fmt: skip
    if rule.formula == rules.CIRCLE_ARCS:
        circle_arcs(geometry, block, count, both_ways)
    elif rule.formula == rules.CIRCLE_OVERLAP:
        circle_overlap(geometry, block, count, both_ways)
    else:
        two_edge_rule(geometry, block, count, rule.formula)


@inner
def _weigh_polygon(
    geometry: Geometry, rule: Rule, block: Block, count: int, both_ways: bool,
    scratch: PolygonScratch, reach: float,
) -> None:  # fmt: skip
    if rule.formula == rules.POLYGON_ARCS:
        polygon_arcs(geometry, block, count, scratch, reach)
    elif rule.formula == rules.POLYGON_OVERLAP:
        polygon_overlap(geometry, block, count, both_ways, rule.table, reach)
    else:
        table_overlap(block, count, both_ways, rule)


@functools.cache
def _sweep_kernel(group: int) -> Callable[..., int]:
    def sweep(
        geometry: Geometry, rule: Rule, search: Search, bins: Bins, tally: Tally, tasks: Ints,
        block: Block, scratch: PolygonScratch, cursor: Ints, totals: Floats, out: Floats,
    ) -> int:  # fmt: skip
        count, both_ways = 0, search.both_ways
        for task in range(len(tasks)):
            pattern, last, reach = tasks[task, 0], tasks[task, 2], search.reach[tasks[task, 0]]
            cursor[0], cursor[1] = tasks[task, 1], 0
            while cursor[0] < last:
                count = _find_pairs(geometry, search, block, pattern, cursor, last)
                for k in range(0, count, WIDTH):
                    dx, dy = load(block.dx, k), load(block.dy, k)
                    store(block.distance, k, sqrt(dx * dx + dy * dy))
                if group == 0:
                    _weigh_common(geometry, rule, block, count, both_ways, scratch, reach)
                elif group == 1:
                    _weigh_rare(geometry, rule, block, count, both_ways, scratch, reach)
                else:
                    _weigh_polygon(geometry, rule, block, count, both_ways, scratch, reach)
                add_pairs(block, count, bins, tally, pattern, totals)
            total, cumulative = 0.0, len(tally.half_width) == 0
            for k in range(len(bins.r)):
                total = total + totals[k] if cumulative else totals[k]
                out[task, k], totals[k] = total, 0.0
        return count

    sweep.__name__ = f"sweep_{group}"
    return kernel(sweep)


def sweep_kernel(rule: Rule) -> Callable[..., int]:
    """The kernel that fills a row of `out` for each task (pattern, first center, last center).

    It returns the number of pairs in the last block.
    """
    return _sweep_kernel((rule.formula > rules.TORUS) + (rule.formula >= rules.POLYGON_ARCS))
