"""The scratch space in which close pairs wait to be weighed and added up."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.arrays import Floats, Ints
from ..._base.compiled import inlined
from ..._base.simd import WIDTH, Lanes, where

# Below this share of a circle or of the window, the share is rounding noise around zero.
_SMALLEST_SHARE = 1e-9
RINGS = 32


class Block(NamedTuple):
    """One entry for each pair, small enough to stay in the CPU's cache."""

    x: Floats  # the center
    y: Floats
    dx: Floats  # from the center to its neighbor
    dy: Floats
    distance: Floats
    weight: Floats
    center: NDArray[np.uint32]  # positions among the sorted points
    neighbor: Floats
    bin: NDArray[np.uint32]


class PolygonScratch(NamedTuple):
    """What the isotropic weights in a polygon need besides."""

    near_edges: Ints
    ring_starts: Ints  # neighbors are sorted into `RINGS` rings of distance
    position: Ints
    distance: Floats
    reciprocal: Floats
    outside: Floats
    step: Floats
    edge_terms: Floats


def aligned_rows(count: int, length: int) -> list[Floats]:
    """Rows that each start on a cache line, which makes vector loads and stores cheaper."""
    length = (length // WIDTH + 3) * WIDTH
    memory = np.zeros(count * length + WIDTH)
    start = -memory.ctypes.data % (8 * WIDTH) // 8
    return list(memory[start : start + count * length].reshape(count, length))


def new_block(capacity: int) -> Block:
    """Room for `capacity` pairs, and padding."""
    x, y, dx, dy, distance, weight, center, neighbor, bins = aligned_rows(9, capacity)
    return Block(x, y, dx, dy, distance, weight, center.view("u4"), neighbor, bins.view("u4"))


def new_polygon_scratch(capacity: int, edge_count: int) -> PolygonScratch:
    """Room for `capacity` neighbors of one point, and for every edge."""
    sizes = (edge_count + WIDTH, RINGS + 2, capacity + WIDTH)
    near_edges, ring_starts, position = (np.empty(size, dtype=np.int64) for size in sizes)
    distance, reciprocal, outside, step = aligned_rows(4, capacity)
    terms = np.zeros(5 * WIDTH)
    return PolygonScratch(
        near_edges, ring_starts, position, distance, reciprocal, outside, step, terms
    )


@inlined
def weight_from_share(share: Lanes) -> Lanes:
    """The reciprocal; infinite, and so in the end undefined, where nothing is left."""
    return where(share > _SMALLEST_SHARE, 1.0 / share, np.inf)
