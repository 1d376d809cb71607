"""Patterns, curves and brute-force statistics that the inference tests share."""

import math

import numpy as np
from hypothesis import strategies as st

import ppwidgets as ppw

SQUARE = ppw.Rectangle(0, 1, 0, 1)
KINDS = ("dclf", "mad", "sad", "erl")
ALTERNATIVES = ("two-sided", "greater", "less")


def random_pattern(n=40, seed=1, window=SQUARE):
    return ppw.CSR(n=n).simulate(window, rng=seed)


def typed_pattern(n=40, seed=1):
    return random_pattern(n, seed).replace(marks={"sp": np.resize(list("aabc"), n)})


def noise_curves(nsim=99, width=12, seed=0):
    rng = np.random.default_rng(seed)
    r = np.cumsum(rng.uniform(0.5, 1.5, width))
    curves = r + rng.normal(size=(nsim + 1, width)).cumsum(axis=1)
    return ppw.CurveSet(r, curves[0], curves[1:], r)


@st.composite
def awkward_curves(draw):
    """Curves with many ties, rounding noise, constant columns and some NaN."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    nsim, width = draw(st.sampled_from([9, 19, 24, 39])), draw(st.integers(3, 7))
    levels = draw(st.sampled_from([2, 3, 6, 1000]))
    values = rng.integers(1, levels + 1, (nsim + 1, width)).astype(float)
    values[0] += draw(st.sampled_from([0, 0, 1, -1])) * rng.integers(0, 2, width)
    if draw(st.booleans()):
        values[0] = rng.choice([values[1:].max(axis=0), values[1:].min(axis=0)])
    if draw(st.booleans()):
        values[:, 0] = 1
    if draw(st.booleans()):
        values[rng.integers(nsim + 1), rng.integers(width)] = np.nan
    values *= 0.1 * (1 + draw(st.sampled_from([0, 4e-16])) * rng.integers(-2, 3, values.shape))
    return ppw.CurveSet(
        np.arange(width), values[0], values[1:], np.full(width, 0.05 * (levels + 1))
    )


def assert_rate(rate, expected, replicates, expected_from=math.inf, errors=3.5):
    """Within so many standard errors; `expected_from` is the size of the other experiment."""
    error = math.sqrt(expected * (1 - expected) * (1 / replicates + 1 / expected_from))
    assert abs(rate - expected) <= errors * error, f"{rate} is not {expected} ± {error:.4f}"
