"""Edge weights in a rectangle.

Each function fills `block.weight`. With `both_ways`, a pair stands for both of its orders
and gets the sum of their weights.
"""

from ..._base.compiled import inlined, inner
from ..._base.simd import (
    WIDTH,
    Lanes,
    absolute,
    count_true,
    load,
    maximum,
    minimum,
    splat,
    store,
    where,
)
from ...patterns.geometry import Geometry
from .arccos import cut_angle
from .block import Block, weight_from_share
from .rules import GETIS_FRANKLIN, HAASE


@inlined
def _cut(distance: Lanes, reciprocal: Lanes, gap: Lanes, tolerance: float) -> Lanes:
    """`cut_angle`, skipped when the edge is out of reach of all eight circles."""
    if count_true(distance > gap):
        return cut_angle(distance, reciprocal, gap, tolerance)
    return splat(0.0)


@inlined
def _arc_weight(
    width: float, height: float, tolerance: float, x: Lanes, y: Lanes, d: Lanes, reciprocal: Lanes
) -> Lanes:
    """Each quadrant of the circle keeps what the two edges that face it leave."""
    gap_x, gap_y = minimum(x, width - x), minimum(y, height - y)
    if not count_true(d > minimum(gap_x, gap_y)):
        return splat(1.0)
    near_x, near_y = _cut(d, reciprocal, gap_x, tolerance), _cut(d, reciprocal, gap_y, tolerance)
    far_x = far_y = splat(0.0)
    if count_true(d > minimum(width - gap_x, height - gap_y)):
        far_x = cut_angle(d, reciprocal, width - gap_x, tolerance)
        far_y = cut_angle(d, reciprocal, height - gap_y, tolerance)
    near, far = 0.25 - near_x, 0.25 - far_x
    share = maximum(near - near_y, 0.0) + maximum(near - far_y, 0.0)
    return weight_from_share(share + (maximum(far - near_y, 0.0) + maximum(far - far_y, 0.0)))


@inner
def rectangle_arcs(geometry: Geometry, block: Block, count: int, both_ways: bool) -> None:
    """Ripley's isotropic weight, exact however many edges the circle cuts."""
    width, height, tolerance = geometry.width, geometry.height, geometry.tolerance
    for k in range(0, count, WIDTH):
        x, y, d = load(block.x, k), load(block.y, k), load(block.distance, k)
        reciprocal = 1.0 / d
        weight = _arc_weight(width, height, tolerance, x, y, d, reciprocal)
        if both_ways:
            x, y = x + load(block.dx, k), y + load(block.dy, k)
            weight = weight + _arc_weight(width, height, tolerance, x, y, d, reciprocal)
        store(block.weight, k, weight)


@inner
def rectangle_overlap(geometry: Geometry, block: Block, count: int, both_ways: bool) -> None:
    """The translation weight: the window's area over its overlap with a shifted copy."""
    for k in range(0, count, WIDTH):
        across = geometry.width - absolute(load(block.dx, k))
        up = geometry.height - absolute(load(block.dy, k))
        share = where(minimum(across, up) > geometry.tolerance, across * up / geometry.area, 0.0)
        store(block.weight, k, weight_from_share(share) * (1 + both_ways))


@inlined
def _image_share(shift: Lanes, side: float, tolerance: float) -> Lanes:
    beyond = absolute(shift) - side / 2
    return where(beyond < -tolerance, 1.0, where(beyond <= tolerance, 0.5, 0.0))


@inner
def torus(geometry: Geometry, block: Block, count: int) -> None:
    """Only a neighbor's nearest copy counts. Two copies that are equally near share it."""
    for k in range(0, count, WIDTH):
        across = _image_share(load(block.dx, k), geometry.width, geometry.tolerance)
        up = _image_share(load(block.dy, k), geometry.height, geometry.tolerance)
        store(block.weight, k, across * up)


@inner
def two_edge_rule(geometry: Geometry, block: Block, count: int, formula: int) -> None:
    """The three rules that Haase (1995) compares, each as its author states it."""
    for k in range(0, count, WIDTH):
        x, y, d = load(block.x, k), load(block.y, k), load(block.distance, k)
        e1, e2 = minimum(x, geometry.width - x), minimum(y, geometry.height - y)
        a1 = cut_angle(d, 1.0 / d, e1, geometry.tolerance)
        a2 = cut_angle(d, 1.0 / d, e2, geometry.tolerance)
        both_cut = minimum(a1, a2) > 0.0
        if formula == GETIS_FRANKLIN:
            over_corner = both_cut
        elif formula == HAASE:
            over_corner = both_cut & (d * d > e1 * e1 + e2 * e2)
        else:  # Diggle caps each gap at the distance
            e1, e2 = minimum(e1, d), minimum(e2, d)
            over_corner = (d * d > e1 * e1 + e2 * e2) & (d > geometry.tolerance)
        share = where(over_corner, 0.75 - (a1 + a2), 1.0 - 2.0 * (a1 + a2))
        store(block.weight, k, weight_from_share(share))
