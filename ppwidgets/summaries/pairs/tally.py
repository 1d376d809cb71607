"""Adding a block of weighted pairs to the totals at each distance."""

from typing import NamedTuple

from ..._base.arrays import Floats, Ints
from ..._base.compiled import inner
from ..._base.simd import WIDTH, load, store
from ..bins import Bins, even_bins, find_bin
from .block import Block


class Tally(NamedTuple):
    """How pairs are added up. An empty array switches its option off."""

    center_factor: Floats  # multiply each weight by a factor for either point
    neighbor_factor: Floats
    center_stop: Ints  # a center counts only in the bins below this one
    half_width: Floats  # for each pattern: smooth with a kernel this wide, not cumulate


@inner
def add_pairs(
    block: Block, count: int, bins: Bins, tally: Tally, pattern: int, totals: Floats
) -> None:
    """Add to `totals`, which has len(r) + 1 entries."""
    weight = block.weight
    if len(tally.center_factor):
        for k in range(count):
            factor = tally.center_factor[block.center[k]]
            weight[k] *= factor * tally.neighbor_factor[int(block.neighbor[k])]
    if len(tally.half_width):
        half_width = tally.half_width[pattern]
        for k in range(count):
            distance = block.distance[k]
            first, last = (
                find_bin(bins, distance - half_width),
                find_bin(bins, distance + half_width),
            )
            _add_kernel(bins.r[first:last], totals[first:last], distance, half_width, weight[k])
        return
    if bins.even:
        for k in range(0, count, WIDTH):
            store(block.bin, k, even_bins(bins, load(block.distance, k)))
    else:
        for k in range(count):
            block.bin[k] = find_bin(bins, block.distance[k])
    if len(tally.center_stop):
        for k in range(count):
            stop = tally.center_stop[block.center[k]]
            counted = weight[k] * (block.bin[k] < stop)
            totals[block.bin[k]] += counted
            totals[stop] -= counted
    else:
        for k in range(count):
            totals[block.bin[k]] += weight[k]


@inner
def _add_kernel(
    r: Floats, totals: Floats, distance: float, half_width: float, weight: float
) -> None:
    """Add Epanechnikov's kernel, centered on one pair's distance."""
    per_unit = 1.0 / half_width
    height = 0.75 * weight * per_unit
    for k in range(len(r)):
        u = (r[k] - distance) * per_unit
        totals[k] += height * max(1.0 - u * u, 0.0)
