"""How much a p-value varies because the yardstick of its test is itself simulated.

A mean of m curves errs about as one curve's deviation from it does, divided by √m. So each of some
simulations gives one plausible error. The data's statistic is computed again with that error, and
placed among the simulated statistics. The ranks of the rank test are treated alike.
"""

import math
from typing import Any

import numpy as np

from ..._base.arrays import Floats
from .comparison import Comparison
from .criteria import DEVIATION_KINDS

_DRAWS = 48


def spread_of_rank(null: Floats, observed: float, perturbed: Floats) -> float:
    """The root mean square change in the share of `null` that lies below the observed value."""
    values, counts = np.unique(null, return_counts=True)
    shares = (np.cumsum(counts) - counts / 2) / len(null)
    changes = np.interp(perturbed, values, shares) - np.interp(observed, values, shares)
    return math.sqrt(float(np.mean(changes**2)))


def _both_signs(errors: Floats, count: int) -> Floats:
    return np.vstack([errors, -errors]) / math.sqrt(count)


def _of_deviations(comparison: Comparison, is_mean: bool) -> float:
    criterion, count = comparison.criterion, comparison.count
    others = comparison.curves[1 : 1 + _DRAWS] - comparison._stack.mean[comparison._columns]
    found = comparison.curves[0] - comparison.central + is_mean * _both_signs(others, count)
    if criterion.studentize:
        excess = (others * comparison._factor) ** 2 - 1
        excess -= excess.mean(axis=1, keepdims=True)  # what all distances share changes no rank
        found *= comparison._factor * np.exp(_both_signs(excess / 2, count))
    if criterion.alternative != "two-sided":
        found = np.maximum(found if criterion.alternative == "greater" else -found, 0.0)
    statistics = comparison.statistics
    return spread_of_rank(statistics[1:], statistics[0], comparison.reduce(np.abs(found)))


def _of_ranks(comparison: Comparison) -> float:
    ranks, count = comparison.ranks / 2, comparison.count
    low, high = comparison.tail_counts()
    sides: dict[str, Any] = {"less": True, "greater": False, "two-sided": low <= high}
    gaps = comparison.curves[1 : 1 + _DRAWS] - comparison.curves[0]
    gaps *= np.where(sides[comparison.criterion.alternative], -1, 1)
    is_beyond = (np.sign(gaps) + 1) / 2
    errors = _both_signs(is_beyond - (ranks[0] - 1) / (count - 1), count) * count
    extremes = ranks.min(axis=1)
    spread = spread_of_rank(extremes[1:], extremes[0], (ranks[0] + errors).min(axis=1))
    # More simulations would order anew the curves that share the data's extreme rank. The data
    # could land anywhere among them, or up to twice as far in if they are near the front.
    tied = min(np.mean(extremes[1:] == extremes[0]), 2 * (comparison.extreme_count - 1) / count)
    return math.hypot(spread, tied / math.sqrt(12))


def reference_error(comparison: Comparison, reference: str) -> float:
    """The standard error that comes on top of the binomial one."""
    criterion, is_mean = comparison.criterion, reference in ("mean", "separate")
    if criterion.kind == "erl":
        return _of_ranks(comparison) if len(comparison.r) > 1 else 0.0
    if criterion.kind in DEVIATION_KINDS and (is_mean or criterion.studentize):
        return _of_deviations(comparison, is_mean)
    return 0.0
