"""The distances at which a summary is estimated."""

import math
from operator import length_hint
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.errors import InputError, refusing
from .._base.limits import MAX_DISTANCES
from ..patterns import Window

DEFAULT_COUNT = 513


def as_distances(r: Any) -> Floats:
    """A new array of finite, strictly increasing distances of 0 or more."""
    if length_hint(r) > MAX_DISTANCES:
        raise InputError(f"r has {len(r):,} distances; the limit is {MAX_DISTANCES:,}. Use fewer.")
    with refusing("r must be an array of distances"):
        distances = np.array(r, dtype=np.float64, ndmin=1)
    example = "such as numpy.linspace(0, 25, 101)"
    if distances.ndim != 1 or distances.size == 0:
        raise InputError(f"r must be a flat list of one or more distances, {example}.")
    if isinstance(r, tuple) and len(r) == 2:
        raise InputError(
            f"r={r!r} looks like a range, but r lists every distance. Give a grid, {example}, "
            "or a list for just these two."
        )
    if not np.isfinite(distances).all() or distances.min() < 0:
        raise InputError(f"r must hold finite distances of 0 or more, {example}.")
    if (np.diff(distances) <= 0).any():
        raise InputError("r must be increasing, with no repeats. numpy.unique(r) makes it so.")
    return distances


def up_to(largest: float) -> Floats:
    """The default grid from 0 to `largest`."""
    return np.linspace(0.0, largest, DEFAULT_COUNT)


def pair_range(window: Window, count: int) -> float:
    """Ripley's quarter of the shorter side, or less where that holds over 1,000 neighbors."""
    return min(window.shorter_side / 4, math.sqrt(1000 * window.area / (math.pi * max(count, 1))))
