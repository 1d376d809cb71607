"""How offspring lie around a parent, and hence how far siblings are from each other.

Lengths here are in units of the model's scale.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._base.arrays import Floats
from .._base.compiled import inlined, inner
from .._base.streams import normal_pair, uniform

GAUSSIAN, DISC, EXPONENTIAL, CAUCHY, TABULATED = range(5)


class Dispersal(NamedTuple):
    """A kernel's number, and the distribution of the vector between two siblings."""

    code: int
    cdf: Callable[[Floats], Floats]  # of its length
    density: Callable[[Floats], Floats] | None  # per unit area


def disc_overlap(d: Floats) -> Floats:
    """The area that two discs of radius 1 share when their centers are `d` apart."""
    half = np.minimum(d / 2, 1.0)
    return 2 * (np.arccos(half) - half * np.sqrt(1 - half * half))


def _disc_cdf(d: Floats) -> Floats:
    z = np.minimum(d / 2, 1.0)
    square, angle = z * z, np.arcsin(z)
    # The rest cancels to order z³, so for a tiny z its rounding error would swamp the answer.
    rest = (1 - 4 * square) * angle - z * np.sqrt(1 - square) * (1 + 2 * square)
    return 4 * square + 2 / np.pi * np.where(z < 1e-4, -16 / 3 * z * square, rest)


def _bessel_term(order: int, d: Floats) -> Floats:
    from scipy.special import kv

    d = np.clip(d, 1e-30, 1e3)
    return d**order * kv(order, d)


def _exponential_cdf(d: Floats) -> Floats:
    small = np.minimum(d, 1e-2) ** 2
    return np.where(d < 1e-2, small / 8 - small * small / 64, 1 - _bessel_term(3, d) / 8)


DISPERSALS = {
    "gaussian": Dispersal(
        GAUSSIAN, lambda d: -np.expm1(-d * d / 4), lambda d: np.exp(-d * d / 4) / (4 * np.pi)
    ),
    "disc": Dispersal(DISC, _disc_cdf, lambda d: disc_overlap(d) / np.pi**2),
    "exponential": Dispersal(
        EXPONENTIAL, _exponential_cdf, lambda d: _bessel_term(2, d) / (16 * np.pi)
    ),
    "cauchy": Dispersal(
        CAUCHY,
        lambda d: -np.expm1(-0.5 * np.log1p(d * d / 4)),
        lambda d: (1 + d * d / 4) ** -1.5 / (8 * np.pi),
    ),
}


def tabulated(quantiles: Floats) -> Dispersal:
    """Distances from the parent with these evenly spaced quantiles, in any direction.

    The distribution between siblings is integrated on a Halton sequence, to about 1e-4.
    """
    from scipy.stats import qmc

    first, second, turn = qmc.Halton(3, scramble=False).random(2**18).T
    levels = np.linspace(0, 1, len(quantiles))
    a, b = np.interp(first, levels, quantiles), np.interp(second, levels, quantiles)
    apart = np.sort(np.hypot(a - b * np.cos(np.pi * turn), b * np.sin(np.pi * turn)))
    return Dispersal(TABULATED, lambda d: np.searchsorted(apart, d) / len(apart), None)


@inlined
def offspring_density(code: int, square: float) -> float:
    """The density at this squared distance from the parent. It never rises with distance."""
    if code == GAUSSIAN:
        return math.exp(-0.5 * square) / (2 * math.pi)
    if code == DISC:
        return 1 / math.pi if square <= 1.0 else 0.0
    if code == EXPONENTIAL:
        return math.exp(-math.sqrt(square)) / (2 * math.pi)
    if code == CAUCHY:
        return 1 / (2 * math.pi * (1.0 + square) * math.sqrt(1.0 + square))
    return math.inf


@inner
def displacement(code: int, quantiles: Floats, state: np.uint64) -> tuple[np.uint64, float, float]:
    """The next state, and the vector from a parent to one offspring."""
    if code == GAUSSIAN:
        return normal_pair(state)
    while True:
        state, x = uniform(state)
        state, y = uniform(state)
        x, y = 2.0 * x - 1.0, 2.0 * y - 1.0
        square = x * x + y * y  # uniform, and independent of the direction
        if 0.0 < square < 1.0:
            break
    if code == DISC:
        return state, x, y
    if code == EXPONENTIAL:
        state, u = uniform(state)
        distance = -math.log(square * (1.0 - u))
    elif code == CAUCHY:
        distance = math.sqrt(1.0 / (square * square) - 1.0)
    else:
        place = square * (len(quantiles) - 1)
        below = min(int(place), len(quantiles) - 2)
        distance = quantiles[below] + (place - below) * (quantiles[below + 1] - quantiles[below])
    stretch = distance / math.sqrt(square)
    return state, x * stretch, y * stretch
