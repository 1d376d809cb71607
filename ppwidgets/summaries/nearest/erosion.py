"""The area of the part of a window that is at least a given distance from its boundary."""

import functools
import math
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Floats
from ..._base.compiled import inlined
from ..._base.threads import checkpoint
from ...patterns import Circle, Rectangle, Window

_POLYGON_STEPS = 128


class Erosion(NamedTuple):
    """The eroded area at depth d is root(d)² + ridge · (depth - d)."""

    depth: float  # the radius of the largest disc in the window
    roots: Floats  # at equal steps from 0 to `depth`, and linear in between
    ridge: float  # twice the length of the line that a rectangle shrinks to
    tolerance: float


@inlined
def eroded_area(erosion: Erosion, distance: float) -> float:
    """The area that is at least `distance` from the boundary."""
    if distance >= erosion.depth - erosion.tolerance:
        return 0.0
    position = distance / erosion.depth * (len(erosion.roots) - 1)
    step = min(int(position), len(erosion.roots) - 2)
    root = erosion.roots[step] + (position - step) * (erosion.roots[step + 1] - erosion.roots[step])
    return root * root + erosion.ridge * (erosion.depth - distance)


@functools.lru_cache(maxsize=4)
def erosion_of(window: Window) -> Erosion:
    """Exact for rectangles and circles; a table for polygons."""
    if isinstance(window, Rectangle | Circle):
        depth = window.shorter_side / 2
        root = 2 * depth if window._is_rectangle else math.sqrt(math.pi) * depth
        ridge = 2 * abs(window.width - window.height)
        return Erosion(depth, np.array([root, 0.0]), ridge, window.tolerance)
    import shapely

    shape = shapely.transform(window.to_shapely(), lambda xy: xy - window.bounds[:2])
    # Detail this fine changes no area that matters, and would slow every buffer down.
    shape = shapely.simplify(shape, 1e-4 * window.area / window.perimeter)

    def area_at(distance: float) -> float:
        checkpoint()
        return float(shapely.buffer(shape, -distance, quad_segs=32).area)

    low, depth = 0.0, min(window.shorter_side / 2, math.sqrt(window.area / math.pi)) * (1 + 1e-6)
    while depth - low > 1e-5 * depth:
        middle = (low + depth) / 2
        low, depth = (middle, depth) if area_at(middle) > 0 else (low, middle)
    areas = [area_at(distance) for distance in np.linspace(0, depth, _POLYGON_STEPS + 1)]
    return Erosion(depth, np.sqrt(areas), 0.0, window.tolerance)


def eroded_areas_of(window: Window, distances: Floats) -> Floats:
    """`eroded_area` for an array. It needs no compiled code."""
    erosion = erosion_of(window)
    roots = np.interp(distances, np.linspace(0, erosion.depth, len(erosion.roots)), erosion.roots)
    return roots**2 + erosion.ridge * np.maximum(erosion.depth - distances, 0.0)


def depth_leaving(window: Window, share: float) -> float:
    """The distance from the boundary beyond which this share of the window's area lies."""
    distances = np.linspace(erosion_of(window).depth, 0, 1025)
    return float(np.interp(share * window.area, eroded_areas_of(window, distances), distances))
