"""Test statistics and p-values, for one set of curves or for many sets at once.

Arrays of curves have the shape (..., nsim + 1, distances), with the observed curve first.
Every quantity treats all curves of a set alike, which is what makes the tests exact.
"""

import dataclasses
import math
from collections.abc import Callable, Iterator
from typing import Any, Generic, TypeVar

import numpy as np

from ..._base.arrays import Bools, Floats, Ints
from ..._base.errors import InputError
from ..._base.notes import naming
from .criteria import ROUNDING, Criterion
from .ranks import as_extreme_counts, pointwise_ranks

_BLOCK_VALUES = 1 << 15  # temporaries of this size stay in the cache

_Found = TypeVar("_Found")


class _cached(Generic[_Found]):
    """Like `functools.cached_property`, which in Python 3.11 makes all threads share one lock."""

    def __init__(self, compute: Callable[[Any], _Found]) -> None:
        self._compute = compute

    def __get__(self, instance: Any, owner: Any = None) -> _Found:
        if instance is None:
            return self  # type: ignore[return-value]
        found = vars(instance)[self._compute.__name__] = self._compute(instance)
        return found


def row_blocks(curves: Floats) -> Iterator[slice]:
    """Slices of the curves axis that bound the size of temporary arrays."""
    count = curves.shape[-2]
    if curves.ndim > 2:  # callers bound these themselves
        return iter([slice(None)])
    step = max(1, _BLOCK_VALUES // curves.shape[-1])
    return (slice(start, start + step) for start in range(0, count, step))


class Stack:
    """Curves, with the statistics at each distance that all tests of them share."""

    def __init__(self, r: Floats, curves: Floats) -> None:
        self.r, self.curves = r, curves
        self.low, self.high = curves.min(axis=-2), curves.max(axis=-2)
        self.defined: Bools = np.isfinite(self.low) & np.isfinite(self.high)

    @_cached
    def mean(self) -> Floats:
        with np.errstate(invalid="ignore"):
            mean = self.curves.mean(axis=-2)
        return np.clip(mean, self.low, self.high)  # exact where all curves agree

    @_cached
    def sd(self) -> Floats:
        total = np.zeros(self.mean.shape)
        with np.errstate(invalid="ignore"):
            for rows in row_blocks(self.curves):
                total += np.square(self.curves[..., rows, :] - self.mean[..., None, :]).sum(axis=-2)
        return np.sqrt(total / (self.curves.shape[-2] - 1))


class Comparison:
    """The curves of a stack at the distances flagged `used`, ranked by one criterion.

    `central` is the reference curve at all distances, or None for the mean of all curves.
    """

    def __init__(
        self, stack: Stack, criterion: Criterion, used: Bools, central: Floats | None = None
    ) -> None:
        index = np.flatnonzero(used)
        gapless = index[-1] - index[0] + 1 == len(index)
        self._columns = columns = slice(index[0], index[-1] + 1) if gapless else index
        self._stack, self.criterion, self._used, self._central = stack, criterion, used, central
        self.r: Floats = stack.r[columns]
        self.curves: Floats = stack.curves[..., columns]
        self.count = self.curves.shape[-2]
        self.central: Floats = (stack.mean if central is None else central)[..., columns]
        low, high = stack.low[..., columns], stack.high[..., columns]
        self.slack: Floats = ROUNDING * np.maximum(np.abs(low), np.abs(high))
        self.varies: Bools = high - low > self.slack

    def ranked_by(self, **changes: Any) -> "Comparison":
        """The same curves, range and reference under a changed criterion."""
        criterion = dataclasses.replace(self.criterion, **changes)
        return Comparison(self._stack, criterion, self._used, self._central)

    @_cached
    def scale(self) -> Floats:
        """What deviations are divided by."""
        if not self.criterion.studentize:
            return np.ones(self.slack.shape)
        return np.where(self.varies, self._stack.sd[..., self._columns], 0.0)

    @_cached
    def _factor(self) -> Floats:
        return np.divide(1.0, self.scale, out=np.zeros(self.scale.shape), where=self.scale > 0)

    @_cached
    def widths(self) -> Floats:
        """The DCLF weights. One distance alone has weight 1, or every statistic would be 0."""
        return np.append(np.diff(self.r), 0.0) if len(self.r) > 1 else np.ones(1)

    def deviations(self, rows: slice = slice(None), alternative: str | None = None) -> Floats:
        """How far some curves lie from the reference, on the side that counts: 0 or more."""
        found = self.curves[..., rows, :] - self.central[..., None, :]
        if self.criterion.studentize:
            found *= self._factor[..., None, :]
        side = alternative or self.criterion.alternative
        if side == "two-sided":
            return np.abs(found, out=found)
        return np.maximum(found if side == "greater" else -found, 0.0, out=found)

    def reduce(self, deviations: Floats) -> Floats:
        """The statistic of each curve, from its deviations, which are overwritten."""
        if self.criterion.kind == "mad":
            return deviations.max(axis=-1)
        if self.criterion.kind == "dclf":
            deviations *= deviations
            deviations *= self.widths
        return deviations.sum(axis=-1)

    def accumulate(self, deviations: Floats) -> Floats:
        """Like `reduce`, for the range up to each distance. DCLF starts at the second."""
        if self.criterion.kind == "mad":
            return np.maximum.accumulate(deviations, axis=-1, out=deviations)
        if self.criterion.kind == "dclf":
            deviations = (deviations * deviations * self.widths)[..., : max(1, len(self.r) - 1)]
        return np.cumsum(deviations, axis=-1, out=deviations)

    def deviation_slack(self) -> Floats:
        """The rounding error that a deviation may carry."""
        return np.maximum(self.slack, ROUNDING * np.abs(self.central)) * self._factor

    def lowest_tie(self, statistic: Any, slack: Any) -> Any:
        """The least statistic that ties with this one. `slack` is that of `deviation_slack`.

        Each statistic is a norm, or a norm's square, so the triangle inequality bounds its error.
        """
        if self.criterion.kind == "dclf":
            return np.square(np.maximum(np.sqrt(statistic) - np.sqrt(slack), 0.0)) * (1 - ROUNDING)
        return statistic - slack

    @_cached
    def ranks(self) -> Ints:
        return pointwise_ranks(self.curves, self.slack, self.criterion.alternative)

    @_cached
    def rank_counts(self) -> Ints:
        return as_extreme_counts(self.ranks)

    @_cached
    def statistics(self) -> Floats:
        """The statistic of each curve."""
        if self.criterion.kind == "erl":
            return self.rank_counts / self.count
        if self.criterion.kind == "pointwise":
            if len(self.r) > 1:
                raise InputError(
                    "A pointwise test is valid only at one distance, chosen before seeing the "
                    "data. ",
                    naming("at", "Give it as {}, or use 'dclf' or 'mad' to test a range."),
                )
            return self.curves[..., 0].copy()
        parts = [self.reduce(self.deviations(rows)) for rows in row_blocks(self.curves)]
        return np.concatenate(parts, axis=-1)

    def tail_counts(self) -> tuple[Ints, Ints]:
        """At each distance, the curves at least as low as the observed, and at least as high."""
        observed, slack = self.curves[..., :1, :], self.slack[..., None, :]
        return (
            (self.curves <= observed + slack).sum(axis=-2),
            (self.curves >= observed - slack).sum(axis=-2),
        )

    def pointwise_counts(self) -> Ints:
        """At each distance, the curves at least as extreme as the observed, itself included."""
        low, high = self.tail_counts()
        sides = {"less": low, "greater": high, "two-sided": np.minimum(low, high)}
        return sides[self.criterion.alternative]

    @_cached
    def extreme_count(self) -> Any:
        """The curves at least as extreme as the observed, itself and ties included."""
        statistics = self.statistics
        if self.criterion.kind == "erl":
            return self.rank_counts[..., 0]
        if self.criterion.kind == "pointwise":
            return self.pointwise_counts()[..., 0]
        floor = self.lowest_tie(statistics[..., 0], self.reduce(self.deviation_slack()))
        return (statistics >= floor[..., None]).sum(axis=-1)

    def pvalue_of(self, extreme_count: Any) -> Any:
        return np.minimum(self.criterion.tails * extreme_count / self.count, 1.0)

    def side_shares(self) -> tuple[float, float]:
        """For one set: how much of the departure lies below, and how much above."""
        kind, first = self.criterion.kind, slice(0, 1)
        if kind in ("erl", "pointwise"):
            low, high = self.tail_counts()
            if self.criterion.alternative != "two-sided":
                return float((low < high).any()), float((high < low).any())
            extreme = self.ranks[0] == self.ranks[0].min() if kind == "erl" else np.True_
            return float((extreme & (low < high)).sum()), float((extreme & (high < low)).sum())
        noise = self.reduce(self.deviation_slack())
        below, above = (self.reduce(self.deviations(first, s))[0] for s in ("less", "greater"))
        root = math.sqrt if kind == "dclf" else float
        return root(below) * bool(below > noise), root(above) * bool(above > noise)
