"""Ripley's isotropic weight in any polygon, exactly.

Seen from a point, the edges subtend signed angles that add up to a whole turn, or on the
boundary to the window's angle there. The pieces of edge inside a circle around the point
subtend just the part of the circle that is outside the window.
"""

import math

from ..._base.compiled import inlined, inner
from ..._base.simd import (
    WIDTH,
    Lanes,
    absolute,
    load,
    maximum,
    minimum,
    sqrt,
    store,
    where,
)
from ...patterns.geometry import Geometry, edges_within
from .arccos import cut_angle, turns_from_versine
from .block import RINGS, Block, PolygonScratch, weight_from_share

# `edge_terms` holds five rows of eight edges: first their corners, then these quantities.
_GAP, _FROM, _TO, _NEAREST, _FARTHEST = range(0, 5 * WIDTH, WIDTH)


@inlined
def _bearing(along: Lanes, gap: Lanes, length: Lanes) -> Lanes:
    """The signed angle, in turns, from the foot of the perpendicular to a corner."""
    angle = turns_from_versine(along * along / (length * (length + gap)))
    return where(along < 0.0, 0.0 - angle, angle)


@inlined
def _measure_edges(
    geometry: Geometry, scratch: PolygonScratch, first: int, last: int, x: float, y: float
) -> None:
    """Describe up to eight of the near edges as seen from (x, y)."""
    terms = scratch.edge_terms
    for lane in range(WIDTH):
        edge = scratch.near_edges[min(first + lane, last - 1)]
        for part in range(4):
            terms[part * WIDTH + lane] = geometry.edges[edge, part]
    x0, y0 = load(terms, 0), load(terms, WIDTH)
    x1, y1 = load(terms, 2 * WIDTH), load(terms, 3 * WIDTH)
    ex, ey = x1 - x0, y1 - y0
    x0, y0, x1, y1 = x0 - x, y0 - y, x1 - x, y1 - y
    scale = 1.0 / sqrt(ex * ex + ey * ey)
    signed_gap = (x0 * ey - y0 * ex) * scale
    gap, start, end = absolute(signed_gap), (x0 * ex + y0 * ey) * scale, (x1 * ex + y1 * ey) * scale
    to_start, to_end = sqrt(x0 * x0 + y0 * y0), sqrt(x1 * x1 + y1 * y1)
    store(terms, _GAP, signed_gap)
    store(terms, _FROM, _bearing(start, gap, to_start))
    store(terms, _TO, _bearing(end, gap, to_end))
    store(terms, _NEAREST, where((start < 0.0) & (end > 0.0), gap, minimum(to_start, to_end)))
    store(terms, _FARTHEST, maximum(to_start, to_end))


@inlined
def _angle_on_boundary(geometry: Geometry, x: float, y: float) -> float:
    """The window's angle, in turns, at a point of its boundary."""
    total = 0.0
    for edge in range(len(geometry.edges)):
        x0, y0 = geometry.edges[edge, 0], geometry.edges[edge, 1]
        ex, ey = geometry.edges[edge, 2] - x0, geometry.edges[edge, 3] - y0
        x0, y0 = x0 - x, y0 - y
        cross = x0 * ey - y0 * ex
        if abs(cross * (1.0 / math.sqrt(ex * ex + ey * ey))) > geometry.tolerance:
            total += math.atan2(cross, x0 * (x0 + ex) + y0 * (y0 + ey))
    return total / (2 * math.pi)


@inlined
def _sort_into_rings(
    block: Block, scratch: PolygonScratch, begin: int, end: int, per_ring: float
) -> None:
    """Order one center's neighbors roughly by distance, so that an edge meets only a few."""
    starts = scratch.ring_starts
    for ring in range(RINGS + 2):
        starts[ring] = 0
    for k in range(begin, end):
        block.bin[k] = min(int(block.distance[k] * per_ring), RINGS - 1)
        starts[block.bin[k] + 2] += 1
    for ring in range(2, RINGS + 2):
        starts[ring] += starts[ring - 1]
    for k in range(begin, end):
        place = starts[block.bin[k] + 1]
        starts[block.bin[k] + 1] = place + 1
        scratch.position[k - begin], scratch.distance[place] = place, block.distance[k]
    for k in range(0, end - begin + WIDTH, WIDTH):
        store(scratch.reciprocal, k, 1.0 / load(scratch.distance, k))
        store(scratch.outside, k, 0.0)
        store(scratch.step, k, 0.0)


@inlined
def _add_edge(scratch: PolygonScratch, lane: int, per_ring: float, tolerance: float) -> None:
    """Add the angle that one edge subtends within each neighbor's circle."""
    terms = scratch.edge_terms
    gap, start, end = terms[_GAP + lane], terms[_FROM + lane], terms[_TO + lane]
    sign = 1.0 if gap > 0 else -1.0
    first = scratch.ring_starts[int(min(terms[_NEAREST + lane] * per_ring, RINGS - 1.0))]
    last = scratch.ring_starts[int(min(terms[_FARTHEST + lane] * per_ring, RINGS - 1.0)) + 1]
    k = first & -WIDTH
    while k < last:
        half = cut_angle(
            load(scratch.distance, k), load(scratch.reciprocal, k), abs(gap), tolerance
        )
        seen = maximum(minimum(half, end) - maximum(0.0 - half, start), 0.0)
        store(scratch.outside, k, load(scratch.outside, k) + sign * seen)
        k += WIDTH
    scratch.step[k] += sign * (end - start)  # every larger circle holds the whole edge


@inlined
def _weigh_center(
    geometry: Geometry, block: Block, scratch: PolygonScratch, begin: int, end: int, reach: float
) -> None:
    x, y, tolerance = block.x[begin], block.y[begin], geometry.tolerance
    near = edges_within(geometry, x, y, reach, scratch.near_edges)
    if not near:
        for k in range(begin, end):
            block.weight[k] = 1.0
        return
    per_ring, on_boundary = RINGS / reach, False
    _sort_into_rings(block, scratch, begin, end, per_ring)
    for first in range(0, near, WIDTH):
        _measure_edges(geometry, scratch, first, near, x, y)
        for lane in range(min(WIDTH, near - first)):
            if abs(scratch.edge_terms[_GAP + lane]) > tolerance:
                _add_edge(scratch, lane, per_ring, tolerance)
            elif scratch.edge_terms[_NEAREST + lane] <= reach * 1e-3:
                # The point is on this edge, or so near its end that the rounding would show.
                on_boundary = True
    whole = _angle_on_boundary(geometry, x, y) if on_boundary else 1.0
    for k in range(0, end - begin, WIDTH):
        whole -= scratch.step[k]
        weight = weight_from_share(whole - load(scratch.outside, k))
        store(scratch.outside, k, where(load(scratch.distance, k) > tolerance, weight, 1.0))
    for k in range(begin, end):
        block.weight[k] = scratch.outside[scratch.position[k - begin]]


@inner
def polygon_arcs(
    geometry: Geometry, block: Block, count: int, scratch: PolygonScratch, reach: float
) -> None:
    """Fill `block.weight`. Pairs of one center follow each other, and none exceeds `reach`."""
    begin = 0
    while begin < count:
        end = begin + 1
        while end < count and block.center[end] == block.center[begin]:
            end += 1
        _weigh_center(geometry, block, scratch, begin, end, reach)
        begin = end
