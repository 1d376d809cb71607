"""A window in the form that kernels take, and the compiled questions about it.

Kernels work in local coordinates, measured from the lower left corner of the window's
bounding box, so that UTM-sized numbers cost no precision.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Bools, Floats, Ints
from .._base.compiled import inlined, inner, kernel

RECTANGLE, CIRCLE, POLYGON = range(3)
EDGES_PER_LEAF = 4
_OUTSIDE, _INSIDE, _ON_BOUNDARY = range(3)


class Geometry(NamedTuple):
    """One type for all shapes, so that each kernel is compiled once."""

    shape: int
    width: float
    height: float
    area: float
    tolerance: float  # lengths that differ by no more than this are equal
    edges: Floats  # polygons: rows of x0, y0, x1, y1, with the window on the left
    boxes: Floats  # polygons: a binary heap of bounding boxes over runs of edges
    cells: NDArray[np.int8]  # polygons: a raster that settles most points at a glance


def simple_geometry(
    shape: int, width: float, height: float, area: float, tolerance: float
) -> Geometry:
    """The geometry of a rectangle or a circle."""
    nothing = np.empty((0, 4))
    cells = np.empty((0, 0), dtype=np.int8)
    return Geometry(shape, width, height, area, tolerance, nothing, nothing, cells)


def polygon_geometry(
    edges: Floats, width: float, height: float, area: float, tolerance: float
) -> Geometry:
    """The geometry of a polygon, with its search structures."""
    side = int(np.clip(16 * math.sqrt(len(edges)), 64, 1024))
    cells = np.zeros((side, side), dtype=np.int8)
    geometry = Geometry(POLYGON, width, height, area, tolerance, edges, _box_heap(edges), cells)
    _classify_cells(geometry)
    return geometry


def _box_heap(edges: Floats) -> Floats:
    """Node k has children 2k and 2k + 1. Rows are xmin, ymin, xmax, ymax; node 0 is unused."""
    starts = np.arange(0, len(edges), EDGES_PER_LEAF)
    leaves = 1 << (len(starts) - 1).bit_length()
    boxes = np.tile([np.inf, np.inf, -np.inf, -np.inf], (2 * leaves, 1))
    filled = boxes[leaves : leaves + len(starts)]
    filled[:, :2] = np.minimum.reduceat(np.minimum(edges[:, :2], edges[:, 2:]), starts)
    filled[:, 2:] = np.maximum.reduceat(np.maximum(edges[:, :2], edges[:, 2:]), starts)
    while leaves > 1:
        children = boxes[leaves : 2 * leaves].reshape(-1, 2, 4)
        boxes[leaves // 2 : leaves, :2] = children[:, :, :2].min(axis=1)
        boxes[leaves // 2 : leaves, 2:] = children[:, :, 2:].max(axis=1)
        leaves //= 2
    return boxes


@inlined
def _skip(node: int) -> int:
    """The next node of a depth-first walk that leaves this one's subtree out; 0 at the end."""
    while node & 1:
        node >>= 1
    return node + 1 if node else 0


@inlined
def _squared_box_distance(boxes: Floats, node: int, x: float, y: float) -> float:
    dx = max(boxes[node, 0] - x, x - boxes[node, 2], 0.0)
    dy = max(boxes[node, 1] - y, y - boxes[node, 3], 0.0)
    return dx * dx + dy * dy


@inlined
def _squared_edge_distance(edges: Floats, edge: int, x: float, y: float) -> float:
    ax, ay = x - edges[edge, 0], y - edges[edge, 1]
    ex, ey = edges[edge, 2] - edges[edge, 0], edges[edge, 3] - edges[edge, 1]
    along = min(max((ax * ex + ay * ey) / (ex * ex + ey * ey), 0.0), 1.0)
    dx, dy = ax - along * ex, ay - along * ey
    return dx * dx + dy * dy


@inlined
def _leaf_edges(geometry: Geometry, node: int) -> tuple[int, int]:
    first = (node - len(geometry.boxes) // 2) * EDGES_PER_LEAF
    return first, min(first + EDGES_PER_LEAF, len(geometry.edges))


@inner
def _polygon_distance(geometry: Geometry, x: float, y: float, limit: float) -> float:
    """The distance to the nearest edge, or `limit` if that is less."""
    boxes, leaves = geometry.boxes, len(geometry.boxes) // 2
    # A greedy descent finds a near edge, which lets the full walk prune from the start.
    node = 1
    while node < leaves:
        node *= 2
        if _squared_box_distance(boxes, node + 1, x, y) < _squared_box_distance(boxes, node, x, y):
            node += 1
    best = _squared_edge_distance(geometry.edges, _leaf_edges(geometry, node)[0], x, y)
    best, node = min(best, limit * limit), 1
    while node:
        if _squared_box_distance(boxes, node, x, y) >= best:
            node = _skip(node)
        elif node < leaves:
            node *= 2
        else:
            first, last = _leaf_edges(geometry, node)
            for edge in range(first, last):
                best = min(best, _squared_edge_distance(geometry.edges, edge, x, y))
            node = _skip(node)
    return math.sqrt(best)


@inner
def edges_within(geometry: Geometry, x: float, y: float, reach: float, found: Ints) -> int:
    """Write to `found` the polygon's edges nearer than `reach`, and return their number."""
    node, count = 1, 0
    while node:
        if _squared_box_distance(geometry.boxes, node, x, y) >= reach * reach:
            node = _skip(node)
        elif node < len(geometry.boxes) // 2:
            node *= 2
        else:
            first, last = _leaf_edges(geometry, node)
            for edge in range(first, last):
                found[count] = edge
                count += _squared_edge_distance(geometry.edges, edge, x, y) < reach * reach
            node = _skip(node)
    return count


@inner
def _crosses_oddly(geometry: Geometry, x: float, y: float) -> bool:
    """Whether a ray to the right crosses the boundary an odd number of times."""
    boxes, edges = geometry.boxes, geometry.edges
    node, odd = 1, False
    while node:
        if y < boxes[node, 1] or y > boxes[node, 3] or x > boxes[node, 2]:
            node = _skip(node)
        elif node < len(boxes) // 2:
            node *= 2
        else:
            first, last = _leaf_edges(geometry, node)
            for edge in range(first, last):
                x0, y0, x1, y1 = edges[edge, 0], edges[edge, 1], edges[edge, 2], edges[edge, 3]
                if (y0 > y) != (y1 > y) and x < x0 + (y - y0) / (y1 - y0) * (x1 - x0):
                    odd = not odd
            node = _skip(node)
    return odd


@kernel
def _classify_cells(geometry: Geometry) -> None:
    side = len(geometry.cells)
    dx, dy = geometry.width / side, geometry.height / side
    clear = 0.51 * math.hypot(dx, dy) + 4 * geometry.tolerance
    for row in range(side):
        y, column = (row + 0.5) * dy, 0
        while column < side:
            x = (column + 0.5) * dx
            spare = _polygon_distance(geometry, x, y, clear + 32 * dx) - clear
            state, run = _ON_BOUNDARY, 1
            if spare > 0:
                state, run = int(_crosses_oddly(geometry, x, y)), 1 + int(spare / dx)
            for _ in range(min(run, side - column)):
                geometry.cells[row, column] = state
                column += 1


@inner
def _inside_polygon(geometry: Geometry, x: float, y: float) -> bool:
    side = len(geometry.cells)
    row = min(max(int(y / geometry.height * side), 0), side - 1)
    column = min(max(int(x / geometry.width * side), 0), side - 1)
    if geometry.cells[row, column] != _ON_BOUNDARY:
        return geometry.cells[row, column] == _INSIDE
    slack = geometry.tolerance
    return _crosses_oddly(geometry, x, y) or _polygon_distance(geometry, x, y, 2 * slack) <= slack


@inlined
def inside(geometry: Geometry, x: float, y: float) -> bool:
    """Whether a point in local coordinates is in the window, boundary included."""
    slack = geometry.tolerance
    if not (-slack <= x <= geometry.width + slack and -slack <= y <= geometry.height + slack):
        return False
    if geometry.shape == RECTANGLE:
        return True
    if geometry.shape == CIRCLE:
        radius = geometry.width / 2
        dx, dy = x - radius, y - radius
        return dx * dx + dy * dy <= (radius + slack) * (radius + slack)
    return _inside_polygon(geometry, x, y)


@inlined
def boundary_distance(geometry: Geometry, x: float, y: float) -> float:
    """The distance to the boundary from a point of the window, in local coordinates."""
    if geometry.shape == RECTANGLE:
        return max(min(x, geometry.width - x, y, geometry.height - y), 0.0)
    if geometry.shape == CIRCLE:
        radius = geometry.width / 2
        dx, dy = x - radius, y - radius
        return max(radius - math.sqrt(dx * dx + dy * dy), 0.0)
    return _polygon_distance(geometry, x, y, math.inf)


@kernel
def inside_each(geometry: Geometry, x: Floats, y: Floats) -> Bools:
    """`inside` for arrays."""
    result = np.empty(len(x), dtype=np.bool_)
    for i in range(len(x)):
        result[i] = inside(geometry, x[i], y[i])
    return result


@kernel
def boundary_distances(geometry: Geometry, x: Floats, y: Floats) -> Floats:
    """`boundary_distance` for arrays."""
    result = np.empty(len(x))
    for i in range(len(x)):
        result[i] = boundary_distance(geometry, x[i], y[i])
    return result
