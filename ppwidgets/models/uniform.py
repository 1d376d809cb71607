"""Compiled sampling of independent, uniform points."""

import numpy as np

from .._base.arrays import Floats, Ints, Keys
from .._base.compiled import inlined, kernel
from .._base.streams import poisson, uniform
from ..patterns.geometry import Geometry, inside


@inlined
def uniform_point(geometry: Geometry, state: np.uint64) -> tuple[np.uint64, float, float]:
    """The next state, and a point uniform in the window, by rejection from its bounding box."""
    while True:
        state, u = uniform(state)
        state, v = uniform(state)
        x, y = u * geometry.width, v * geometry.height
        if inside(geometry, x, y):
            return state, x, y


@kernel
def uniform_points(geometry: Geometry, keys: Keys, offsets: Ints) -> tuple[Floats, Floats]:
    """The x and y of one pattern for each key, with the counts that `offsets` implies."""
    x, y = np.empty(offsets[-1]), np.empty(offsets[-1])
    for k in range(len(keys)):
        state = keys[k]
        for i in range(offsets[k], offsets[k + 1]):
            state, x[i], y[i] = uniform_point(geometry, state)
    return x, y


@kernel
def poisson_counts(keys: Keys, mean: float) -> Ints:
    """One Poisson count for each key."""
    counts = np.empty(len(keys), dtype=np.int64)
    for k in range(len(keys)):
        _, counts[k] = poisson(keys[k], mean)
    return counts


@kernel
def random_rows(keys: Keys, offsets: Ints, row_count: int) -> Ints:
    """For each point, a row of the template's marks drawn with replacement."""
    rows = np.empty(offsets[-1], dtype=np.int64)
    for k in range(len(keys)):
        state = keys[k]
        for i in range(offsets[k], offsets[k + 1]):
            state, u = uniform(state)
            rows[i] = int(u * row_count)
    return rows
