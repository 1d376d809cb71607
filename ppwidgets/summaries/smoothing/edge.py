"""The share of a Gaussian kernel that lies inside the window."""

import functools
import math

import numpy as np

from ..._base.arrays import Floats, offsets_from
from ..._base.threads import checkpoint
from ...patterns import Circle, Window
from ...patterns.geometry import boundary_distances
from .gaussian import BEFORE, NODES_PER_BANDWIDTH, STENCIL, TILE, gather, tiles

_CLEAR = 6.0  # bandwidths from the boundary, beyond which under 2e-8 of a kernel is outside
_NEARLY_STRAIGHT = 500.0  # a circle's radius in bandwidths
_SPREAD = math.sqrt(2.0)  # the standard deviation, in lattice steps, of each half of the kernel
_PIECE = 1.5  # lattice steps of boundary for each set of quadrature points
_ABSCISSAS, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_POINTS_AT_ONCE = 4096


class InsideShare:
    """The edge correction for one window and bandwidth. Call it on local x and y."""

    def __init__(self, window: Window, bandwidth: float) -> None:
        self._window, self._bandwidth = window, bandwidth
        self._tile = functools.lru_cache(maxsize=64)(
            functools.partial(_polygon_tile, window, NODES_PER_BANDWIDTH / bandwidth)
        )

    def __call__(self, x: Floats, y: Floats) -> Floats:
        from scipy.special import erf

        window, bandwidth = self._window, self._bandwidth
        if window._is_rectangle:
            unit = math.sqrt(2.0) * bandwidth
            across = erf(x / unit) + erf((window.width - x) / unit)
            return across * (erf(y / unit) + erf((window.height - y) / unit)) / 4
        shares = np.ones(len(x))
        near = boundary_distances(window.geometry, x, y) < _CLEAR * bandwidth
        if isinstance(window, Circle):
            centered = np.hypot(x[near] - window.radius, y[near] - window.radius)
            shares[near] = _in_circle(window.radius / bandwidth, centered / bandwidth)
        else:
            shares[near] = self._in_polygon(x[near], y[near])
        return shares

    def _in_polygon(self, x: Floats, y: Floats) -> Floats:
        scale = NODES_PER_BANDWIDTH / self._bandwidth
        x, y, shares = x * scale, y * scale, np.empty(len(x))
        for column, row, members in tiles(x, y):
            shares[members] = gather(x[members], y[members], *self._tile(column, row))
        return np.clip(shares, 1e-100, 1.0)


def _in_circle(radius: float, from_center: Floats) -> Floats:
    """Lengths are in bandwidths."""
    from scipy.special import chndtr, ndtr

    if radius > _NEARLY_STRAIGHT:  # the series behind chndtr grows long
        return ndtr(radius - from_center - 0.5 / radius)
    return chndtr(radius**2, 2, from_center**2)


def _polygon_tile(window: Window, scale: float, column: int, row: int) -> tuple[int, int, Floats]:
    """A tile's first nodes, and the share of the half kernel in the polygon at each node.

    By Green's theorem the share is the integral of Φ(x)·φ(y) dy along the boundary.
    """
    from scipy.special import ndtr

    def nodes(tile: int, extent: float) -> Floats:
        last = min((tile + 1) * TILE, math.ceil(extent * scale))
        return np.arange(tile * TILE - BEFORE - 1.0, last + STENCIL - BEFORE + 1.0)

    across, up = nodes(column, window.width), nodes(row, window.height)
    reach = _CLEAR * _SPREAD
    low, high = np.array([across[0], up[0]]) - reach, np.array([across[-1], up[-1]]) + reach
    x, y, dy = _quadrature(*_clamped(window.geometry.edges * scale, low, high))
    shares = np.zeros((len(up), len(across)))
    for first in range(0, len(x), _POINTS_AT_ONCE):
        checkpoint()
        part = slice(first, first + _POINTS_AT_ONCE)
        density = np.exp(-0.5 * ((y[part] - up[:, None]) / _SPREAD) ** 2) * dy[part]
        shares += density @ ndtr((x[part, None] - across) / _SPREAD)
    return int(across[0]), int(up[0]), shares / (_SPREAD * math.sqrt(2 * math.pi))


def _clamped(edges: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """The starts and steps of the boundary pressed into a box: the outline of the part inside."""
    start, step = edges[:, :2], edges[:, 2:] - edges[:, :2]
    divisor = np.where(step == 0, np.inf, step)
    cuts = np.hstack(
        [(low - start) / divisor, (high - start) / divisor, np.zeros_like(start) + np.arange(2)]
    )
    cuts = np.sort(np.clip(cuts, 0.0, 1.0))
    corners = np.clip(start[:, None] + cuts[:, :, None] * step[:, None], low, high)
    starts, steps = corners[:, :-1].reshape(-1, 2), np.diff(corners, axis=1).reshape(-1, 2)
    sloped = steps[:, 1] != 0
    return starts[sloped], steps[sloped]


def _quadrature(starts: Floats, steps: Floats) -> tuple[Floats, Floats, Floats]:
    """Gauss–Legendre points along the segments: x, y, and the weight for dy."""
    counts = np.ceil(np.hypot(*steps.T) / _PIECE).astype(np.int64)
    segment = np.repeat(np.arange(len(counts)), counts)
    piece = np.arange(len(segment)) - offsets_from(counts)[segment]
    along = piece[:, None] + (_ABSCISSAS + 1) / 2
    (x, y), (dx, dy) = (
        starts[segment].T[:, :, None],
        (steps / counts[:, None])[segment].T[..., None],
    )
    return (x + along * dx).ravel(), (y + along * dy).ravel(), (dy * _WEIGHTS / 2).ravel()
