"""Running a whole Monte Carlo test on each of many simulated data sets.

Power studies and the second stage of adjusted tests are both this.
"""

import inspect
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

import numpy as np

from ..._base.arrays import Bools, Floats, Keys, offsets_from
from ..._base.errors import InputError
from ..._base.streams import child_keys, simulation_keys
from ..._base.threads import checkpoint
from ...models.base import CurveSampler, Model, Sampler, as_model
from ...models.fitting.contrast import quiet_fits
from ...models.pairing import with_column_of
from ...patterns import Pattern
from ...patterns.batch import PatternBatch
from ...patterns.recording import Recording
from ...summaries.base import Estimator, Summary
from ..simulation.scheduling import run_in_batches
from ..simulation.simulator import BATCH_POINTS, point_bounded
from ..testing.comparison import Comparison, Stack
from ..testing.criteria import DEVIATION_KINDS, Criterion
from ..testing.curve_set import NO_THEORY

# Streams of one seed. Stream 0 is that of `monte_carlo`.
DATA_STREAM, _NULL_STREAM, FIT_STREAM, PILOT_STREAM = 1, 2, 3, 4

_BLOCK_VALUES = 1 << 17  # the curves that are judged together stay in the cache
_MOST_REPLICATES = 2000
_FIT_ERRORS = (ValueError, ArithmeticError, RuntimeError)


class NullSource:
    """A null model, or a function that fits one to each pattern."""

    def __init__(self, null: Any) -> None:
        if isinstance(null, type) and hasattr(null, "fit"):
            null = null.fit
        is_fit = callable(null) and not isinstance(null, type) and not hasattr(null, "simulate")
        self.fixed = None if is_fit else as_model(null)
        self._fit = null
        self._summary: Summary | None = None
        try:
            self._takes_rng = is_fit and "rng" in inspect.signature(null).parameters
        except ValueError:
            self._takes_rng = False

    def model_for(self, pattern: Pattern, key: np.uint64) -> Model:
        """A fit that draws random numbers gets a seed, so that the whole run is reproducible."""
        if self.fixed is not None:
            return self.fixed._following(pattern)
        bound = "rng" in getattr(self._fit, "keywords", ())
        options = {"rng": int(key)} if self._takes_rng and not bound else {}
        model = as_model(self._fit(pattern, **options))
        return model if self._summary is None else with_column_of(self._summary, model, pattern)

    def pair_with(self, summary: Summary, pattern: Pattern) -> None:
        """Let models that name no column of types act on the summary's."""
        self._summary = summary
        if self.fixed is not None:
            self.fixed = with_column_of(summary, self.fixed, pattern)

    def describe(self) -> str:
        if self.fixed is not None:
            return repr(self.fixed)
        owner = getattr(getattr(self._fit, "__self__", None), "__name__", None)
        return f"{owner}.fit" if owner else "fitted"


@dataclass(frozen=True)
class Probe:
    """A summary at some distances, and the tests to run on it: each a criterion and a reference."""

    summary: Summary
    r: Floats
    tests: tuple[tuple[Criterion, str], ...]


@dataclass(frozen=True)
class Outcomes:
    """One row for each replicate, and in `pvalues` one column for each test of each probe."""

    pvalues: Floats  # NaN where no test could be made
    strengths: Floats  # see `strength`; zero unless asked for
    failed: Bools  # there were too few points, or the fit raised an error
    troubled: Bools  # the fit did not converge, or ran to a bound
    error: str  # the first failure's message

    @classmethod
    def joined(cls, parts: Sequence["Outcomes"]) -> "Outcomes":
        names = ("pvalues", "strengths", "failed", "troubled")
        arrays = {name: np.concatenate([getattr(part, name) for part in parts]) for name in names}
        return cls(**arrays, error=next((part.error for part in parts if part.error), ""))


def strength(comparison: Comparison) -> Floats:
    """The observed statistic over the mean of all: a continuous measure that orders equal p."""
    if comparison.criterion.kind not in DEVIATION_KINDS:
        comparison = comparison.ranked_by(kind="sad", studentize=True)
    statistics = comparison.statistics
    mean = statistics.mean(axis=-1)
    return np.divide(statistics[..., 0], mean, out=np.zeros(mean.shape), where=mean > 0)


@dataclass(frozen=True)
class _Null:
    """The null model of one replicate, ready to simulate."""

    recording: Recording
    model: Model
    sampler: Sampler
    own_curves: tuple[CurveSampler | None, ...]  # one for each probe

    @property
    def pattern(self) -> Pattern:
        return self.recording.pattern


@dataclass(frozen=True)
class Experiment:
    """Replicate i simulates `truth` in the template's window, and tests the null against it.

    `pilot` is a pattern on which the summaries can be prepared. Where the null cannot be had
    for a replicate, `fallback` stands in for it; without one, the replicate has no p-values.
    """

    template: Pattern
    truth: Model
    null: NullSource
    probes: tuple[Probe, ...]
    nsim: int
    seed: int
    pilot: Pattern
    data_stream: int = DATA_STREAM
    fallback: Model | None = None
    wants_strengths: bool = False
    as_recorded: bool = True

    @cached_property
    def _runner(self) -> "_Runner":
        return _Runner(self)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_runner"}

    def prepare(self) -> Callable[[int, int], Outcomes]:
        return self._runner.run

    @property
    def grain(self) -> int:
        """The fewest replicates worth a batch: each test has a cost, however few they are."""
        tests = sum(len(probe.tests) for probe in self.probes)
        return max(1, min(tests // 2, self._runner.block))

    def run(self, replicates: int, **options: Any) -> Outcomes:
        """All replicates. The options are those of `run_in_batches`."""
        self.prepare()  # refuses bad settings here, rather than on a worker
        parts = run_in_batches(
            self, 0, replicates, first=2, most=_MOST_REPLICATES, grain=self.grain, **options
        )
        return Outcomes.joined(list(parts))


class _Runner:
    def __init__(self, experiment: Experiment) -> None:
        self.plan = plan = experiment
        self.recording = Recording(plan.template, plan.as_recorded)
        self.truth = plan.truth.prepare_recorded(
            plan.truth.recording_of(plan.template, plan.as_recorded)
        )
        self.estimators = self._estimators(plan.pilot)
        self.by_count: dict[int, _Null] = {}
        self.points_each = plan.truth.expected_count(plan.template)
        if plan.null.fixed is not None:
            plan.null.fixed.prepare(plan.pilot)
        widest = max(len(probe.r) for probe in plan.probes)
        fitting = min(_BLOCK_VALUES / widest, BATCH_POINTS / max(self.points_each, 1))
        self.block = max(1, int(fitting / (plan.nsim + 1)))

    def _estimators(self, pattern: Pattern) -> list[Estimator]:
        return [probe.summary.prepare(pattern, probe.r.copy()) for probe in self.plan.probes]

    def _null_for(self, data: PatternBatch, index: int, key: np.uint64) -> _Null:
        fixed, count = self.plan.null.fixed, int(data.offsets[index + 1] - data.offsets[index])
        if count < 2:
            raise InputError("The pattern has fewer than two points.")
        shared = fixed is not None and not fixed.uses_locations and not data.mark_rows
        shared = shared and not self.recording.is_active
        if shared and count in self.by_count:
            return self.by_count[count]
        pattern = data.pattern(index)
        model = self.plan.null.model_for(pattern, key)
        is_recorded = self.recording.is_active and model._moves_points
        recording = self.recording.of_simulated(pattern) if is_recorded else None
        null = self._prepared(model, recording or Recording(pattern, is_used=False))
        if shared and count < 2000:  # larger ones are seldom met twice, and take memory
            self.by_count[count] = null
        return null

    def _prepared(self, model: Model, recording: Recording) -> _Null:
        own_curves = tuple(
            model.prepare_curves(probe.summary, recording.pattern, probe.r.copy(), recording)
            for probe in self.plan.probes
        )
        return _Null(recording, model, model.prepare_recorded(recording), own_curves)

    def run(self, start: int, stop: int) -> Outcomes:
        plan, parts = self.plan, []
        data_keys = simulation_keys(plan.seed, start, stop, plan.data_stream)
        null_keys = simulation_keys(plan.seed, start, stop, _NULL_STREAM)
        fit_keys = simulation_keys(plan.seed, start + 1, stop + 1, FIT_STREAM)
        with quiet_fits():
            for first in range(0, stop - start, self.block):
                part = slice(first, first + self.block)
                data = self.truth(data_keys[part])
                keys = child_keys(null_keys[part], 0, plan.nsim)
                parts.append(self._block(data, keys, fit_keys[part]))
        return Outcomes.joined(parts)

    def _block(self, data: PatternBatch, keys: Keys, fit_keys: Keys) -> Outcomes:
        plan, nulls, message = self.plan, {}, ""
        failed, troubled = np.zeros((2, len(data)), dtype=bool)
        for k in range(len(data)):
            checkpoint()
            try:
                nulls[k] = self._null_for(data, k, fit_keys[k])
            except _FIT_ERRORS as error:
                failed[k], message = True, message or str(error) or type(error).__name__
                if plan.fallback is not None:
                    nulls[k] = self._prepared(plan.fallback, self.recording)
            else:
                record = nulls[k].model.fitted
                troubled[k] = plan.null.fixed is None and record is not None and not record.ok
        width = sum(len(probe.tests) for probe in plan.probes)
        pvalues, strengths = np.full((len(data), width), np.nan), np.zeros((len(data), width))
        if nulls:
            rows, column = np.array(list(nulls)), 0
            for probe, curves in zip(plan.probes, self._curves(data, nulls, keys), strict=True):
                for found in self._judged(probe, curves, list(nulls.values())):
                    pvalues[rows, column], strengths[rows, column] = found
                    column += 1
        return Outcomes(pvalues, strengths, failed, troubled, message)

    def _curves(self, data: PatternBatch, nulls: dict[int, _Null], keys: Keys) -> Iterator[Floats]:
        """For each probe, an array of shape (replicates, nsim + 1, distances)."""
        largest = max(null.model.expected_count(null.pattern) for null in nulls.values())
        if data.mark_rows or largest * keys.size > 4 * BATCH_POINTS:
            each = [self._alone(data.pattern(k), null, keys[k]) for k, null in nulls.items()]
            yield from (np.stack(curves) for curves in zip(*each, strict=True))
            return
        xs, ys, counts = [], [], []
        for k, null in nulls.items():
            own, simulated = slice(data.offsets[k], data.offsets[k + 1]), null.sampler(keys[k])
            xs += [data.x[own], simulated.x]
            ys += [data.y[own], simulated.y]
            counts += [np.array([own.stop - own.start]), simulated.counts]
        offsets = offsets_from(np.concatenate(counts))
        joined = PatternBatch(data.template, np.concatenate(xs), np.concatenate(ys), offsets)
        for estimator in self.estimators:
            yield estimator(joined).reshape(len(nulls), self.plan.nsim + 1, -1)

    def _alone(self, pattern: Pattern, null: _Null, keys: Keys) -> list[Floats]:
        """Patterns with marks cannot share a batch, since each has its own table of them."""
        estimators = self.estimators
        if null.model.uses_locations:
            try:  # prepared on the pattern itself, a summary may reuse its pairs
                estimators = self._estimators(pattern)
            except InputError:  # it lacks a type, which the pilot's estimators allow
                estimators = self.estimators
        parts = [[estimator(PatternBatch.of(pattern))] for estimator in estimators]
        for start, stop in point_bounded(0, len(keys), null.model.expected_count(null.pattern)):
            simulated = None if all(null.own_curves) else null.sampler(keys[start:stop])
            for part, estimator, own in zip(parts, estimators, null.own_curves, strict=True):
                part.append(
                    own(keys[start:stop])[0] if own else estimator(cast(PatternBatch, simulated))
                )
        return [np.concatenate(part) for part in parts]

    def _judged(self, probe: Probe, curves: Floats, nulls: list[_Null]) -> Iterator[Floats]:
        """For each test, the p-values and the strengths of the replicates."""
        stack, theory = Stack(probe.r, curves), None
        for criterion, reference in probe.tests:
            used = criterion.selects(probe.r) & stack.defined
            if reference == "theory":
                theory = _theory(probe, nulls) if theory is None else theory
                used &= np.isfinite(theory)
            central = theory if reference == "theory" else None
            found = np.array([np.full(len(curves), np.nan), np.zeros(len(curves))])
            for rows, flags in _alike(used):
                part = stack if isinstance(rows, slice) else Stack(probe.r, curves[rows])
                own = None if central is None else central[rows]
                comparison = Comparison(part, criterion, flags, own)
                found[0, rows] = comparison.pvalue_of(comparison.extreme_count)
                if self.plan.wants_strengths:
                    found[1, rows] = strength(comparison)
            yield found


def _theory(probe: Probe, nulls: list[_Null]) -> Floats:
    rows = [null.model.theoretical(probe.summary, null.pattern, probe.r.copy()) for null in nulls]
    if any(row is None for row in rows):
        raise InputError(NO_THEORY)
    return np.array(rows)


def _alike(used: Bools) -> Iterator[tuple[Any, Bools]]:
    """The groups of replicates that are defined at the same distances, if at any."""
    if (used == used[0]).all():
        groups: list[tuple[Any, Bools]] = [(slice(None), used[0])]
    else:
        members: dict[bytes, list[int]] = {}
        for row, flags in enumerate(used):
            members.setdefault(flags.tobytes(), []).append(row)
        groups = [(rows, used[rows[0]]) for rows in members.values()]
    return (group for group in groups if group[1].any())
