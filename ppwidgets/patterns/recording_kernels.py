"""Compiled rounding of simulated points, in local coordinates."""

import math
from typing import NamedTuple

import numpy as np

from .._base.arrays import Bools, Floats, Ints, Keys
from .._base.compiled import inlined, inner, kernel
from .._base.streams import uniform
from .geometry import RECTANGLE, Geometry, inside
from .rounding import UNBENDING_STEPS


class Lattice(NamedTuple):
    """A `Rounding` in the form that kernels take."""

    is_exact: bool
    is_unique: bool
    terms: tuple[float, ...]  # the origin and the two steps
    inverse: tuple[float, ...]  # of the steps
    bend: Floats
    # A site this far from the edge along each axis has its whole cell inside, by any rule of
    # rounding: up, down or to the nearest.
    margin_x: float
    margin_y: float


@inner
def _bent_by(bend: Floats, i: float, j: float, axis: int) -> float:
    second = bend[0, axis] * i * i + bend[1, axis] * i * j + bend[2, axis] * j * j
    third = (bend[3, axis] * i + bend[4, axis] * j) * i * i
    return second + third + (bend[5, axis] * i + bend[6, axis] * j) * j * j


@inlined
def _indices(lattice: Lattice, x: float, y: float) -> tuple[float, float]:
    a, b, c, d = lattice.inverse
    x, y = x - lattice.terms[0], y - lattice.terms[1]
    i, j = x * a + y * c, x * b + y * d
    if len(lattice.bend):
        for _ in range(UNBENDING_STEPS):
            u, v = x - _bent_by(lattice.bend, i, j, 0), y - _bent_by(lattice.bend, i, j, 1)
            i, j = u * a + v * c, u * b + v * d
    return np.rint(i), np.rint(j)


@inlined
def _site(lattice: Lattice, i: float, j: float) -> tuple[float, float]:
    x0, y0, a, b, c, d = lattice.terms
    x, y = x0 + (i * a + j * c), y0 + (i * b + j * d)
    if len(lattice.bend):
        return x + _bent_by(lattice.bend, i, j, 0), y + _bent_by(lattice.bend, i, j, 1)
    return x, y


@inner
def _is_clear_of_outline(region: Geometry, x: float, y: float, dx: float, dy: float) -> bool:
    for corner in range(5):
        sign_x, sign_y = (corner & 1) * 2 - 1, (corner & 2) - 1
        if not inside(region, x + sign_x * dx * (corner < 4), y + sign_y * dy * (corner < 4)):
            return False
    return True


@inlined
def _is_clear(region: Geometry, lattice: Lattice, x: float, y: float) -> bool:
    dx, dy = lattice.margin_x, lattice.margin_y
    if region.shape == RECTANGLE:
        return dx <= x <= region.width - dx and dy <= y <= region.height - dy
    return _is_clear_of_outline(region, x, y, dx, dy)


@inner
def _is_new(table: Ints, x: Floats, y: Floats, point: int) -> bool:
    """Enter a point in a hash table, unless one at the same place is there."""
    mixed = np.float64(x[point]).view(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    mixed ^= mixed >> np.uint64(32)
    mixed = (mixed + np.float64(y[point]).view(np.uint64)) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0x94D049BB133111EB)
    slot = np.int64(mixed >> np.uint64(33)) % len(table)
    while table[slot] >= 0:
        if x[table[slot]] == x[point] and y[table[slot]] == y[point]:
            return False
        slot = (slot + 1) % len(table)
    table[slot] = point
    return True


@kernel
def clear_each(region: Geometry, lattice: Lattice, x: Floats, y: Floats) -> Bools:
    """For each point, whether it lies well inside the region."""
    result = np.empty(len(x), dtype=np.bool_)
    for k in range(len(x)):
        result[k] = _is_clear(region, lattice, x[k], y[k])
    return result


@inner
def _fill_box(
    region: Geometry, lattice: Lattice, state: np.uint64, held: Bools, x: Floats, y: Floats
) -> None:
    """The usual case of `uniform_sites`, four times as fast: an upright lattice in a rectangle."""
    x0, y0, across, _, _, up = lattice.terms
    width, height, dx, dy = region.width, region.height, lattice.margin_x, lattice.margin_y
    per_x, per_y = lattice.inverse[0], lattice.inverse[3]
    for row in range(len(held)):
        while not held[row]:
            state, u = uniform(state)
            state, v = uniform(state)
            new_x = x0 + np.rint((u * width - x0) * per_x) * across
            new_y = y0 + np.rint((v * height - y0) * per_y) * up
            if (dx <= new_x) & (new_x <= width - dx) & (dy <= new_y) & (new_y <= height - dy):
                x[row], y[row] = new_x, new_y
                break


@kernel
def uniform_sites(
    region: Geometry, lattice: Lattice, keys: Keys, held: Bools, own_x: Floats, own_y: Floats
) -> tuple[Floats, Floats]:
    """For each key, the held points where they are, and the rest uniform on the clear sites."""
    count = len(held)
    x, y = np.empty(len(keys) * count), np.empty(len(keys) * count)
    table = np.empty(2 * count if lattice.is_unique else 0, dtype=np.int64)
    is_upright = lattice.terms[3] == 0 and lattice.terms[4] == 0 and not len(lattice.bend)
    is_box = (
        is_upright and region.shape == RECTANGLE and not (lattice.is_exact or lattice.is_unique)
    )
    for k in range(len(keys)):
        state, own = keys[k], slice(k * count, (k + 1) * count)
        new_xs, new_ys = x[own], y[own]
        for row in range(count):
            new_xs[row], new_ys[row] = own_x[row], own_y[row]
        if is_box:
            _fill_box(region, lattice, state, held, new_xs, new_ys)
            continue
        for slot in range(len(table)):
            table[slot] = -1
        for row in range(count):
            point = k * count + row
            while not held[row]:
                state, u = uniform(state)
                state, v = uniform(state)
                new_x, new_y = u * region.width, v * region.height
                if not lattice.is_exact:
                    i, j = _indices(lattice, new_x, new_y)
                    new_x, new_y = _site(lattice, i, j)
                if _is_clear(region, lattice, new_x, new_y):
                    x[point], y[point] = new_x, new_y
                    if not lattice.is_unique or _is_new(table, x, y, point):
                        break
    return x, y


@kernel
def nearest_sites(
    window: Geometry, lattice: Lattice, x: Floats, y: Floats
) -> tuple[Floats, Floats]:
    """Each point's nearest site in the window. A point with none close by stays."""
    new_x, new_y = x.copy(), y.copy()
    for k in range(len(x)):
        i, j = _indices(lattice, x[k], y[k])
        best = math.inf
        for around in range(4, 13):  # the nearest comes first
            at_x, at_y = _site(lattice, i + around % 3 - 1, j + around % 9 // 3 - 1)
            distance = (at_x - x[k]) ** 2 + (at_y - y[k]) ** 2
            if distance < best and inside(window, at_x, at_y):
                best, new_x[k], new_y[k] = distance, at_x, at_y
                if around == 4:
                    break
    return new_x, new_y


@kernel
def first_at_each_place(x: Floats, y: Floats, offsets: Ints) -> Bools:
    """For each point, whether no earlier one of its pattern lies at the same place."""
    result = np.empty(len(x), dtype=np.bool_)
    for k in range(len(offsets) - 1):
        table = np.full(2 * (offsets[k + 1] - offsets[k]), -1, dtype=np.int64)
        for point in range(offsets[k], offsets[k + 1]):
            result[point] = _is_new(table, x, y, point)
    return result


@kernel
def thinning_flags(keys: Keys, offsets: Ints, chances: Floats) -> Bools:
    """Whether each point is kept, by its own chance."""
    keep = np.empty(len(chances), dtype=np.bool_)
    for k in range(len(keys)):
        state = keys[k]
        for i in range(offsets[k], offsets[k + 1]):
            state, u = uniform(state)
            keep[i] = u < chances[i]
    return keep
