"""How large a departure is, at one round distance. That is chosen from the curves, to describe."""

import math
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Floats
from ...patterns.windows import real_unit
from .comparison import Comparison
from .curves import Curves

_ROUND = ((1, 2, 5), (1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9), tuple(np.arange(10, 100) / 10))
_NEARLY = 0.75  # of the clearest departure: what a round distance must still show
_CLEAR = 1.5  # standard deviations from the mean
_NOISY = 1 / 3  # the relative standard deviation of a count of nine pairs
_COARSE = 0.1  # a wider step between two distances, relative to them, is not interpolated


class Effect(NamedTuple):
    """The data's amount at `r`, and the null model's mean. NaN where they would be noise.

    Of a departure in both directions, `pvalue` is the level at which this side leaves the MAD band.
    """

    side: str
    r: float
    observed: float = math.nan
    expected: float = math.nan
    pvalue: float = 0.0


def _null_moments(comparison: Comparison) -> tuple[Floats, Floats]:
    """The mean and standard deviation of the simulations alone."""
    stack, count = comparison._stack, comparison.count
    mean, sd = stack.mean[comparison._columns], stack.sd[comparison._columns]
    gap = comparison.curves[0] - mean
    squares = np.maximum(sd**2 * (count - 1) - gap**2 * count / (count - 1), 0)
    return mean - gap / (count - 1), np.sqrt(squares / max(count - 2, 1))


def _round_distance(r: Floats, scores: Floats, scale: float) -> float:
    """The roundest distance, in the real unit, at which the score is nearly at its highest."""
    best = float(r[scores.argmax()])
    if best <= 0:
        return best
    ends = np.log10(np.array([r[r > 0][0], r[-1]]) * scale)
    powers = 10.0 ** np.arange(math.floor(ends[0]), math.floor(ends[1]) + 2) / scale
    for digits in _ROUND:
        at = np.outer(powers, digits).ravel()
        at = at[(at >= r[0] * (1 - 1e-9)) & (at <= r[-1] * (1 + 1e-9))]
        after = np.minimum(np.searchsorted(r, at * (1 - 1e-9)), len(r) - 1)
        before = np.where(r[after] <= at * (1 + 1e-9), after, after - 1)
        is_fine = r[after] - r[before] <= _COARSE * at
        shown = np.where(is_fine, np.minimum(scores[before], scores[after]), -np.inf)
        if shown.max(initial=-np.inf) >= _NEARLY * scores.max():
            k = shown.argmax()
            return float(r[after[k]] if before[k] == after[k] else at[k])
    return best


def _holds_from(curves: Curves, at: float, until: float) -> bool:
    """Whether rounding makes the curves jump at `at`, and then stay level up to `until`."""
    summary, step = curves.summary, getattr(curves.pattern, "resolution", None)
    if not (step and summary and (summary.moment == "K" or summary._is_stepped)):
        return False
    return math.isclose(at / step, round(at / step)) and until < math.hypot(at, step)


def effect_of(curves: Curves, comparison: Comparison, side: str) -> Effect:
    """The departure on one side, where it is clearest among the distances with enough pairs."""
    summary, r, sign = curves.summary, comparison.r, 1 if side == "above" else -1
    amount = summary._amount if summary else np.asarray
    mean, sd = _null_moments(comparison)
    is_a_distance = (r > 0) | (len(r) == 1)  # at 0, rounded patterns differ in their duplicates
    with np.errstate(all="ignore"):
        gaps = sign * (comparison.curves[0] - mean)
        scores = np.where(comparison.varies, gaps / np.maximum(sd, comparison.slack), 0.0)
        is_telling = (scores >= _CLEAR) & is_a_distance
        if summary and summary._is_ratio:
            spread = (amount(mean + sd) - amount(mean - sd)) / 2
            is_telling &= amount(mean - comparison.slack) > 0  # and not by rounding error
            is_telling &= spread <= _NOISY * amount(mean)
        elif summary and summary.has_steady_variance and sd.max() > 0:
            scores = gaps / np.maximum(sd, sd.max() / 2)  # or 99.8% against 100% would be clearest
    scale = real_unit(curves.unit)[0]
    if not is_telling.any():
        return Effect(side, _round_distance(r, np.where(is_a_distance, scores, 0.0), scale))
    at = _round_distance(r, np.where(is_telling, scores, 0.0), scale)
    after = min(int(np.searchsorted(r, at)), len(r) - 1)
    first = after if _holds_from(curves, at, r[after]) else max(after - 1, 0)
    near = slice(first, after + 1)
    amounts = amount(comparison.curves[:, near])
    observed, expected = (
        float(np.interp(at, r[near], each)) for each in (amounts[0], amounts[1:].mean(axis=0))
    )
    if summary:
        observed, expected = summary._compared(curves.pattern, curves.null, at, observed, expected)
    is_on_its_side = sign * (observed - expected) > 0
    return Effect(side, at, observed, expected) if is_on_its_side else Effect(side, at)
