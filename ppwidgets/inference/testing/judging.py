"""Turns a set of curves and a criterion into a test, an envelope or a trace."""

import dataclasses
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from ..._base.arrays import Bools, Floats
from ..._base.errors import InputError, counted
from ..._base.notes import Note, naming, serious
from ...summaries.sizes import MarkSummary
from . import bands
from .advice import conservative_note, direction_notes, duplicate_notes, variance_notes
from .comparison import Comparison
from .criteria import DEVIATION_KINDS, ROUNDING, Criterion, at_most, checked_interval, critical_rank
from .curves import Curves
from .effects import Effect, effect_of
from .precision import reference_error
from .results import Direction, Envelope, MonteCarloTest, Trace, direction_of

_LARGEST = 1e120
UNDEFINED = (
    "At every distance in the range, the summary is undefined (NaN) for some curve, so there is "
    "nothing to compare. Use shorter distances or another edge correction."
)
_NO_PAIRS = (
    "No pair of points lies near any distance in the range, so there are no sizes to compare. "
    "Use longer distances or a wider bandwidth."
)


class Judge:
    """One way of comparing the curves of a set. It computes each thing once."""

    def __init__(
        self, curves: Curves, criterion: Criterion, reference: str, central: Floats | None
    ) -> None:
        is_scalar = curves.summary is not None and curves.summary.is_scalar
        if is_scalar:  # it has no distances to choose from
            criterion = dataclasses.replace(criterion, interval=checked_interval(None), at=None)
        asked = criterion.selects(curves.r)
        used = asked & curves._stack.defined
        if central is not None:
            used &= np.isfinite(central)
        if not used.any():
            raise InputError(_NO_PAIRS if isinstance(curves.summary, MarkSummary) else UNDEFINED)
        self.criterion, self.nsim = criterion, curves.nsim
        self.comparison = comparison = Comparison(curves._stack, criterion, used, central)
        size = max(comparison.slack.max() / ROUNDING, np.abs(comparison.central).max())
        if size > _LARGEST or 0 < size < 1 / _LARGEST:
            raise InputError(
                f"Values near {size:.0e} cannot be squared safely. Rescale the curves."
            )
        self.notes = (*curves.notes, *self._notes(asked, used, curves))
        self._reference, self._curves = reference, curves
        # Where something is seriously amiss, the p-value may as well be too small.
        is_conservative = curves.is_estimated and not serious(self.notes)
        fitted = [conservative_note(curves.null)] if curves.null and is_conservative else []
        self.fields: dict[str, Any] = {
            **curves._origin(),
            "notes": (*fitted, *self.notes),
            "kind": criterion.kind,
            "r": comparison.r.copy(),
            "observed": comparison.curves[0].copy(),
            "central": comparison.central.copy(),
            "theoretical": None if curves.theoretical is None else curves.theoretical[used],
            "reference": reference,
            "alternative": criterion.alternative,
            "studentize": criterion.studentize,
        }

    def _notes(self, asked: Bools, used: Bools, curves: Curves) -> Iterator[Note]:
        at, first = self.criterion.at, self.comparison.r[0]
        if lost := int(asked.sum() - used.sum()):
            is_empty = isinstance(curves.summary, MarkSummary)
            cause = "no pair of points is near" if is_empty else "some are undefined there"
            yield Note(
                f"Left out for all curves, because {cause}: "
                f"{lost:,} of {counted(int(asked.sum()), 'distance')}.",
                code="distances-undefined",
                level="info" if is_empty else "caution",
            )
        end, r = self.criterion.interval[1], curves.r
        if at is None and len(r) > 1 and r[-1] + (r[-1] - r[-2]) < end < np.inf:
            yield Note(
                f"The range was cut short: it was to end at {end:g}, but the curves end at "
                f"{r[-1]:g}. ",
                naming("rmax", "To reach further, {:simulate with another r}."),
                code="range-cut-short",
            )
        if at is not None and abs(at - first) > ROUNDING * abs(curves.r[-1]):
            text = f"r does not hold {at:g}, so its nearest value, {first:.6g}, was used."
            yield Note(text, code="nearest-distance")
        if not self.comparison.varies.any():
            text = "All the curves are the same over this range, so no test can reject."
            yield Note(text, code="curves-identical")

    def _direction(self) -> Direction:
        below, above = self.comparison.side_shares()
        if self.criterion.alternative != "two-sided":
            upward = self.criterion.alternative == "greater"
            return direction_of(below > 0 and not upward, above > 0 and upward)
        direction = direction_of(below > above / 2, above > below / 2)
        if direction == "both" and any(leaves := at_most(self._side_pvalues, 0.05)):
            return direction_of(*leaves)
        return direction

    @cached_property
    def _side_pvalues(self) -> Floats:
        """The levels at which the curve leaves the MAD band, below and above. 0 for rank tests."""
        if self.criterion.kind not in DEVIATION_KINDS:
            return np.zeros(2)
        mad = self.comparison.ranked_by(kind="mad")
        peaks = [mad.deviations(slice(0, 1), side).max() for side in ("less", "greater")]
        ties = mad.lowest_tie(np.array(peaks), mad.deviation_slack().max())
        return (mad.statistics[:, None] >= ties).mean(axis=0)

    def _effects(self, direction: Direction) -> tuple[Effect, ...]:
        if direction != "both":
            return (effect_of(self._curves, self.comparison, direction),) if direction else ()
        return tuple(
            effect_of(self._curves, self.comparison, side)._replace(pvalue=float(pvalue))
            for side, pvalue in zip(("below", "above"), self._side_pvalues, strict=True)
        )

    @cached_property
    def test(self) -> MonteCarloTest:
        comparison = self.comparison
        varies = comparison.varies
        if self.criterion.kind == "dclf" and len(varies) > 1 and varies[-1] > varies[:-1].any():
            raise InputError(
                f"The curves differ only at the last distance, {comparison.r[-1]:g}, which has "
                "no weight in the DCLF sum. ",
                naming("finer_r", "Use a longer range or {:a finer r}, or the 'mad' test."),
            )
        pvalue, direction = float(comparison.pvalue_of(comparison.extreme_count)), self._direction()
        notes = (
            *self.fields["notes"],
            *variance_notes(self._curves.summary, self._curves._stack, comparison, pvalue),
            *duplicate_notes(self._curves, comparison, pvalue),
            *direction_notes(self._curves, comparison, direction, pvalue),
        )
        fields: dict[str, Any] = {**self.fields, "notes": notes}
        return MonteCarloTest(
            **fields,
            statistic=float(comparison.statistics[0]),
            null_distribution=comparison.statistics[1:].copy(),
            pvalue=pvalue,
            extreme_count=int(comparison.extreme_count) - 1,
            direction=direction,
            _effects=self._effects(direction),
            reference_error=reference_error(comparison, self._reference),
        )

    def level(self, rank: int) -> float:
        """The exact level of the test that rejects beyond the rank-th simulation."""
        return self.criterion.tails * rank / (self.nsim + 1)

    def envelope(self, alpha: float, rank: int) -> Envelope:
        comparison, kind = self.comparison, self.criterion.kind
        overall_error = None
        if kind == "pointwise":
            lower, upper, leaving = bands.pointwise_limits(comparison, rank)
            overall_error = self._share(leaving)
        elif kind == "mad":
            lower, upper = bands.mad_limits(comparison, rank)
        else:
            kept = comparison.rank_counts > rank
            lower, upper = bands.hull_limits(comparison, kept, must_leave=not kept[0])
        return Envelope(
            **self.fields,
            lower=lower,
            upper=upper,
            alpha=alpha,
            exact_alpha=self.level(rank),
            rank=rank,
            test=None if kind == "pointwise" else self.test,
            overall_error=overall_error,
        )

    def _share(self, leaving: int) -> float | None:
        return leaving / self.nsim if self.nsim > 1 else None

    def quantile_envelope(self, alpha: float) -> Envelope:
        rank = 1 + (self.nsim - 1) * alpha / self.criterion.tails  # as numpy.quantile has it
        lower, upper, leaving = bands.pointwise_limits(self.comparison, rank)
        fields: dict[str, Any] = {**self.fields, "kind": "quantile", "alpha": alpha}
        return Envelope(**fields, lower=lower, upper=upper, overall_error=self._share(leaving))

    def trace(self, alpha: float) -> Trace:
        comparison, fields = self.comparison, dict(self.fields)
        rank, low = critical_rank(alpha, self.nsim, self.criterion.tails), None
        if self.criterion.kind in DEVIATION_KINDS:
            statistic, critical, pvalue = bands.running_test(comparison, rank)
            for name in ("r", "observed", "central", "theoretical"):
                fields[name] = None if fields[name] is None else fields[name][-len(statistic) :]
        else:
            statistic = fields["observed"]
            low, critical, _ = bands.pointwise_limits(comparison, rank)
            pvalue = comparison.pvalue_of(comparison.pointwise_counts())
        return Trace(
            **fields,
            statistic=statistic,
            critical=critical,
            critical_low=low,
            pvalue=pvalue,
            start=float(comparison.r[0]),
            alpha=alpha,
            exact_alpha=self.level(rank),
        )
