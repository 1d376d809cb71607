"""Loosmore and Ford's (2006) tools: how many simulations, and what an envelope's error rate is."""

import itertools
import math
from collections.abc import Sequence
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from ..._base.errors import InputError
from . import bands
from .criteria import ROUNDING, at_most, checked_count, checked_level, critical_rank
from .judging import Judge
from .results import CurveResult, MonteCarloTest


def simulations_needed(width: float, pvalue: float = 0.05, *, confidence: float = 0.95) -> int:
    """The nsim that gives a p-value near `pvalue` a confidence interval of this total width.

    From equations 8 and 9 of Loosmore and Ford (2006): nsim + 1 = p(1 − p)·(2z / width)².

    Examples
    --------
    >>> ppw.simulations_needed(0.04, pvalue=0.1)
    864
    """
    width, pvalue = checked_level(width, "width", 0.02), checked_level(pvalue, "pvalue")
    z = NormalDist().inv_cdf((1 + checked_level(confidence, "confidence", 0.95)) / 2)
    return max(1, math.ceil(pvalue * (1 - pvalue) * (2 * z / width) ** 2 * (1 - ROUNDING)) - 1)


class ErrorRate(CurveResult):
    """The outcome of `CurveSet.pointwise_error_rate`.

    Attributes
    ----------
    rate, standard_error : float
        How often a curve of the null model leaves the pointwise envelope somewhere.
    count : int
        The simulations that leave the envelope of all the other curves.
    nominal : float
        The envelope's level at one distance.
    rank : int
    """

    count: int
    nominal: float
    rank: int

    @property
    def rate(self) -> float:
        return self.count / self.nsim

    @property
    def standard_error(self) -> float:
        return math.sqrt(self.rate * (1 - self.rate) / self.nsim)

    def to_frame(self) -> pd.DataFrame:
        """A DataFrame of one row."""
        names = ("rate", "standard_error", "nominal", "count", "nsim", "rank")
        return pd.DataFrame([{name: getattr(self, name) for name in names}])

    def __repr__(self) -> str:
        return self._printed(
            f"a pointwise envelope at level {self.nominal:.4g}, read at all distances, is left "
            f"by {self.rate:.1%} of null patterns (standard error {self.standard_error:.1%})",
            range=self._setting(),
        )


def error_rate(judge: Judge, rank: int, count_ties: bool) -> ErrorRate:
    """Each simulation is held against the envelope of the other nsim − 1."""
    comparison = judge.comparison
    if rank >= judge.nsim:
        raise InputError(f"This needs at least {rank + 1} simulations.")
    if count_ties:
        simulated = comparison.curves[1:]
        low, high = (bands.order_statistics(simulated, [rank], largest=b)[0] for b in (False, True))
        varies = np.ptp(simulated, axis=0) > comparison.slack
        inward = np.where(varies, 2 * comparison.slack, 0.0)
        count = bands.count_leaving(comparison, low + inward, high - inward)
    else:
        count = bands.pointwise_limits(comparison, rank)[2]
    return ErrorRate(**judge.fields, count=count, nominal=judge.level(rank), rank=rank)


def partition(intervals: Any, span: tuple[float, float]) -> list[Any]:
    """The ranges themselves, or `span` in that many equal parts."""
    if isinstance(intervals, list | tuple | np.ndarray):
        if not len(intervals):
            raise InputError("intervals is empty. Give ranges, or the number of equal parts.")
        return list(intervals)
    ends = np.linspace(*span, checked_count("intervals", intervals) + 1).tolist()
    return list(itertools.pairwise(ends))


def bonferroni_table(tests: Sequence[MonteCarloTest], alpha: float) -> pd.DataFrame:
    """One row for each test, with its p-value multiplied by their number."""
    critical_rank(alpha / len(tests), tests[0].nsim, tests[0]._tails)
    table = pd.concat([test.to_frame() for test in tests], ignore_index=True)
    table["adjusted_pvalue"] = np.minimum(table["pvalue"] * len(tests), 1.0)
    table["rejected"] = at_most(table["adjusted_pvalue"], alpha)
    first = ["r_min", "r_max", "statistic", "pvalue", "adjusted_pvalue", "rejected", "direction"]
    table = table[first + [name for name in table.columns if name not in first]]
    table.attrs["notes"] = tuple(dict.fromkeys(note for test in tests for note in test.notes))
    return table
