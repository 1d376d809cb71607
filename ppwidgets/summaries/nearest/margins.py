"""Distances to the boundary, worked out only where they can censor."""

import functools
import math

import numpy as np

from ..._base.arrays import Floats
from ..._base.compiled import kernel
from ...patterns import Window
from ...patterns.geometry import POLYGON, Geometry, boundary_distance, boundary_distances

_SIDE = 96  # of the raster over a polygon


@functools.lru_cache(maxsize=4)
def _least_margins(window: Window) -> Floats:
    """For each cell of a raster, a distance to the boundary that all its points exceed."""
    centers = (np.arange(_SIDE) + 0.5) / _SIDE
    x, y = np.meshgrid(centers * window.width, centers * window.height)
    slack = 0.51 * math.hypot(window.width, window.height) / _SIDE + 4 * window.tolerance
    return boundary_distances(window.geometry, x.ravel(), y.ravel()) - slack


@kernel
def _polygon_margins(
    geometry: Geometry, least: Floats, x: Floats, y: Floats, needed: Floats, margins: Floats
) -> None:
    for i in range(len(x)):
        row = min(max(int(y[i] / geometry.height * _SIDE), 0), _SIDE - 1)
        column = min(max(int(x[i] / geometry.width * _SIDE), 0), _SIDE - 1)
        margins[i] = least[row * _SIDE + column]
        if margins[i] <= needed[i]:
            margins[i] = boundary_distance(geometry, x[i], y[i])


class Margins:
    """The distances to one window's boundary that one edge correction needs."""

    def __init__(self, correction: str, window: Window, reach: float) -> None:
        self._correction, self._geometry, self._reach = correction, window.geometry, reach
        is_slow = window.geometry.shape == POLYGON and correction != "none"
        self._least = _least_margins(window) if is_slow else None

    def __call__(self, x: Floats, y: Floats, nearest: Floats | None = None) -> Floats:
        """Infinite with no correction. Given `nearest`, one too long to matter may fall short."""
        if self._correction == "none":
            return np.full(len(x), np.inf)
        if self._least is None or nearest is None:
            return boundary_distances(self._geometry, x, y)
        needed = np.full(len(x), self._reach) if self._correction == "border" else nearest
        margins = np.empty(len(x))
        _polygon_margins(self._geometry, self._least, x, y, needed, margins)
        return margins
