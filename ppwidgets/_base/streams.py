"""Random streams in which simulation i depends only on the seed and i.

A seed gives a root key, and any key gives numbered child keys. A key is also the starting
state of a SplitMix64 generator (Steele, Lea and Flood 2014). Kernels pass that state along:
``state, u = uniform(state)``.
"""

import math
import numbers
import secrets
from typing import Any, TypeAlias

import numpy as np

from .arrays import Keys
from .compiled import inlined, inner
from .errors import InputError

RandomSource: TypeAlias = int | np.integer | np.random.Generator | np.random.SeedSequence | None

_STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST = np.uint64(0xBF58476D1CE4E5B9)
_SECOND = np.uint64(0x94D049BB133111EB)
_CHILD = np.uint64(0xD1B54A32D192ED03)


def resolve_seed(rng: RandomSource) -> int:
    """The whole number that reproduces a run, drawn afresh if none is given."""
    if rng is None:
        return secrets.randbits(32)
    if isinstance(rng, np.random.Generator):
        return int(rng.integers(2**53))
    if isinstance(rng, np.random.SeedSequence):
        return int(rng.generate_state(1, np.uint64)[0]) >> 11
    if isinstance(rng, numbers.Integral) and not isinstance(rng, bool) and int(rng) >= 0:
        return int(rng)
    raise InputError(
        f"rng must be a whole number of 0 or more, a numpy.random.Generator or None, not {rng!r}."
    )


def _scramble(z: Any) -> Any:
    z = (z ^ (z >> np.uint64(30))) * _FIRST
    z = (z ^ (z >> np.uint64(27))) * _SECOND
    return z ^ (z >> np.uint64(31))


def child_keys(keys: Keys, start: int, stop: int) -> Keys:
    """Children number `start` to `stop - 1` of each key: shape (len(keys), stop - start)."""
    steps = np.arange(start + 1, stop + 1, dtype=np.uint64) * _STEP
    return _scramble(_scramble(keys ^ _CHILD)[:, None] + steps)


def simulation_keys(seed: int, start: int, stop: int, stream: int = 0) -> Keys:
    """Keys of simulations `start` to `stop - 1`. Other streams are independent of stream 0."""
    root = np.random.SeedSequence(seed, spawn_key=(stream,)).generate_state(1, np.uint64)
    return child_keys(root.astype(np.uint64), start, stop)[0]


def generator(key: np.uint64) -> np.random.Generator:
    """A NumPy generator for one key, for simulations written in Python."""
    return np.random.default_rng(int(key))


_scrambled = inlined(_scramble)


@inlined
def uniform(state: np.uint64) -> tuple[np.uint64, float]:
    """The next state, and a number uniform on [0, 1)."""
    state = state + _STEP
    return state, float(np.int64(_scrambled(state) >> np.uint64(11))) * 2.0**-53


@inner
def normal_pair(state: np.uint64) -> tuple[np.uint64, float, float]:
    """The next state, and two independent standard normal numbers (the polar method)."""
    while True:
        state, u = uniform(state)
        state, v = uniform(state)
        u, v = 2.0 * u - 1.0, 2.0 * v - 1.0
        square = u * u + v * v
        if 0.0 < square < 1.0:
            scale = math.sqrt(-2.0 * math.log(square) / square)
            return state, u * scale, v * scale


@inner
def poisson(state: np.uint64, mean: float) -> tuple[np.uint64, int]:
    """The next state, and a Poisson count: by inversion, or by Hörmann's (1993) rejection."""
    if mean < 10.0:
        state, u = uniform(state)
        count, term = 0, math.exp(-mean)
        while u > term > 0.0:
            u -= term
            count += 1
            term *= mean / count
        return state, count
    b = 0.931 + 2.53 * math.sqrt(mean)
    a = -0.059 + 0.02483 * b
    while True:
        state, u = uniform(state)
        state, v = uniform(state)
        u -= 0.5
        margin = 0.5 - abs(u)
        if margin < 0.013 and v >= margin:
            continue
        count = math.floor((2.0 * a / margin + b) * u + mean + 0.43)
        if margin >= 0.07 and v <= 0.9277 - 3.6224 / (b - 2.0):
            return state, count
        hat = (1.1239 + 1.1328 / (b - 3.4)) / (a / (margin * margin) + b)
        if count >= 0 and math.log(v * hat) <= (
            count * math.log(mean) - mean - math.lgamma(count + 1.0)
        ):
            return state, count
