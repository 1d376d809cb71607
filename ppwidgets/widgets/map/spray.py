"""The spray can."""

import numpy as np

from ..._base.arrays import Floats
from ..._base.errors import InputError
from ...patterns import Window

MOST_SPRAYED = 1000
_TRIES_PER_POINT = 200


def sprayed(
    window: Window, center: tuple[float, float], radius: float, count: int, rng: np.random.Generator
) -> Floats:
    """A normal scatter with σ = radius / 2, cut off at the radius and at the window's edge."""
    if not 1 <= count <= MOST_SPRAYED:
        raise InputError(f"Spray from 1 to {MOST_SPRAYED:,} points at a time.")
    if not radius > 0:
        raise InputError("The spray's radius must be above zero.")
    offsets = rng.normal(0, radius / 2, (count * _TRIES_PER_POINT, 2))
    xy = offsets[np.hypot(*offsets.T) <= radius] + center
    xy = xy[window.contains(xy)][:count]
    if not len(xy):
        raise InputError("That is outside the window. Spray inside it, or enlarge the window.")
    return xy
