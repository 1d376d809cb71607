"""The edge-corrected kernel estimate of intensity, in local coordinates."""

import math

import numpy as np

from ..._base.arrays import Floats
from ..._base.errors import InputError
from ...patterns import Circle, Window
from ...patterns.geometry import boundary_distances, inside_each
from .edge import InsideShare
from .gaussian import gaussian_sums

_USUAL_CELLS, _MOST_CELLS, _CELLS_AT_ONCE = 1 << 16, 1 << 24, 1 << 18


class Smoother:
    """A Gaussian kernel with one bandwidth in one window. It is thread-safe."""

    def __init__(self, window: Window, bandwidth: float) -> None:
        self.window, self.bandwidth = window, bandwidth
        self._share = InsideShare(window, bandwidth)
        self._peak = 1 / (2 * math.pi * bandwidth**2)

    def intensity(self, x: Floats, y: Floats, at_x: Floats, at_y: Floats) -> Floats:
        """The estimate from the points (x, y), at locations in the window."""
        sums = gaussian_sums(x, y, at_x, at_y, self.bandwidth)
        return self._peak * sums / self._share(at_x, at_y)

    def leave_one_out(self, x: Floats, y: Floats) -> Floats:
        """At each point, the estimate from all the others, and at least one per window."""
        others = gaussian_sums(x, y, x, y, self.bandwidth) - 1.0
        # An isolated point would otherwise stand for more than the whole window.
        return np.maximum(self._peak * others / self._share(x, y), 1 / self.window.area)

    def upper_bound(self, x: Floats, y: Floats) -> float:
        """A number that the estimate exceeds nowhere in the window."""
        across, up = self._cell_centers()
        highest = 0.0
        for rows in np.array_split(up, math.ceil(len(across) * len(up) / _CELLS_AT_ONCE)):
            centers = (across + 1j * rows[:, None]).ravel()
            corner = complex(across[0], up[0])  # from a cell's center
            bounds = self._cell_bounds(x, y, centers, abs(corner))
            # Smaller cells have closer bounds, so the cells near the top are quartered.
            while abs(corner) > self.bandwidth / 16 and bounds.any():
                top = bounds > bounds.max() / 4
                if top.sum() > _USUAL_CELLS // 4:
                    break
                highest, corner = max(highest, bounds[~top].max(initial=0.0)), corner / 2
                quarters = [corner, -corner, corner.conjugate(), -corner.conjugate()]
                centers = (centers[top, None] + quarters).ravel()
                bounds = self._cell_bounds(x, y, centers, abs(corner))
            highest = max(highest, bounds.max())
        return 1.001 * float(highest)  # far more than the sums' own error

    def _cell_bounds(self, x: Floats, y: Floats, centers: np.ndarray, radius: float) -> Floats:
        """A bound on the estimate within `radius` of each center, a complex number.

        Within t bandwidths of the center, a point's kernel is at most exp(t² / 2ε) times one
        with 1 + ε times its variance, taken at the center. And by the Gaussian isoperimetric
        inequality, the share inside the window is at least Φ(Φ⁻¹(share at the center) - t).
        """
        from scipy.special import ndtr, ndtri

        t = radius / self.bandwidth
        excess = t / math.sqrt(2)
        touching = self._within(radius, centers.real.copy(), centers.imag.copy())
        at_x, at_y = centers.real[touching], centers.imag[touching]
        sums = gaussian_sums(x, y, at_x, at_y, self.bandwidth * math.sqrt(1 + excess))
        least_share = ndtr(ndtri(np.minimum(self._share(at_x, at_y), 1 - 1e-6)) - t)
        bounds = np.zeros(len(centers))
        bounds[touching] = self._peak * math.exp(t * t / (2 * excess)) * sums / least_share
        return bounds

    def _cell_centers(self) -> tuple[Floats, Floats]:
        width, height = self.window.width, self.window.height
        side = min(
            max(math.sqrt(width * height / _USUAL_CELLS), self.bandwidth / 8), self.bandwidth
        )
        columns, rows = math.ceil(width / side), math.ceil(height / side)
        if columns * rows > _MOST_CELLS:
            raise InputError(
                f"A bandwidth of {self.bandwidth:.3g} is too small beside the window to simulate "
                "from: the intensity is a spike at each point. Use a larger bandwidth."
            )
        return (np.arange(columns) + 0.5) * width / columns, (np.arange(rows) + 0.5) * height / rows

    def _within(self, distance: float, x: Floats, y: Floats) -> np.ndarray:
        """Which locations of the bounding box are at most this far outside the window."""
        window = self.window
        if isinstance(window, Circle):
            return np.hypot(x - window.radius, y - window.radius) <= window.radius + distance
        geometry = window.geometry
        return inside_each(geometry, x, y) | (boundary_distances(geometry, x, y) <= distance)
