"""What each edge correction makes of one center and its neighbors."""

import math
from typing import NamedTuple

import numpy as np

from .._base.arrays import Floats
from .._base.errors import InputError
from ..patterns import Pattern, Window
from ..patterns.batch import PatternBatch
from .buffer import BufferZone
from .pairs import Pairing, PairSums
from .pairs.corrections import obstacle


class CenterReading(NamedTuple):
    """Both numbers are 0 for a center that is left out, and NaN if there is an `obstacle`."""

    weight: float  # of a neighbor at the full distance; infinite if none could be seen there
    total: float  # the sum of the weights of the pattern's points within that distance
    obstacle: str | None = None  # why the correction does not apply, to follow its name


def _weight_sum(sums: PairSums, template: Pattern, center: Floats, others: Floats) -> float:
    x, y = template.window.to_local(np.vstack([center, others]))
    batch = PatternBatch(template, x, y, np.array([0, len(x)], dtype=np.int64))
    is_center = np.arange(len(x)) == 0
    return float(sums(batch, Pairing(is_center, ~is_center))[0, 0])


def _buffer_obstacle(window: Window, inner: Window | None, radius: float) -> str | None:
    if inner is None:
        return "needs an inner plot"
    zone = BufferZone(window, inner)
    try:
        zone.require_width(radius)
    except InputError:
        return f"holds only up to the width of the strip ({zone.width:.4g})"
    return None


def read_center(
    pattern: Pattern,
    center: tuple[float, float],
    radius: float,
    direction: float,
    correction: str,
    inner: Window | None = None,
) -> CenterReading:
    """The terms that K would take from one more point at `center`, by K's own kernels.

    `direction`, in radians from the x axis, places the neighbor whose weight is reported. Only
    the translation correction depends on it. `inner` is the plot of the buffer correction.

    Examples
    --------
    A center on an edge sees half of each circle:

    >>> pattern = ppw.Pattern([(1, 5), (9, 9)], ppw.Rectangle(0, 10, 0, 10))
    >>> reading = read_center(pattern, (0, 5), 2.0, 0.0, "isotropic")
    >>> round(reading.weight, 9), round(reading.total, 9)
    (2.0, 2.0)
    """
    window, at = pattern.window, np.array([center], dtype=np.float64)
    reason = obstacle(correction, window, radius)
    if correction == "buffer":
        reason = _buffer_obstacle(window, inner, radius)
    if reason:
        return CenterReading(math.nan, math.nan, reason)
    if correction == "border" and window.boundary_distance(at)[0] + window.tolerance < radius:
        return CenterReading(0.0, 0.0)
    if correction == "buffer" and inner is not None and not inner.contains(at)[0]:
        return CenterReading(0.0, 0.0)
    sums = PairSums(window, correction, np.array([radius]))
    if correction == "toroidal":  # it adds neighbors instead of weighing them
        return CenterReading(1.0, _weight_sum(sums, pattern, at, pattern.xy))
    neighbor = at + radius * np.array([math.cos(direction), math.sin(direction)])
    near = (np.abs(pattern.xy - at) <= radius + 4 * window.tolerance).all(axis=1)
    return CenterReading(
        _weight_sum(sums, pattern, at, neighbor), _weight_sum(sums, pattern, at, pattern.xy[near])
    )
