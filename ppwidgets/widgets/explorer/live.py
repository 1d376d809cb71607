"""Keeps a result in step with a request that may change at any moment."""

import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from typing import Any, Literal

from ..._base.errors import InputError, collected_warnings, warn
from ..._base.notes import Note
from ...analysis.analysis import Analysis
from ...analysis.settings import values
from ...inference import CurveSet
from ...models.poisson.homogeneous import CSR
from ...reporting import verdict
from ...reporting.tried import tried_in
from ...summaries import L
from ...summaries.curve import Curve
from ..worker import Job, LatestWorker, paced
from .engine import Engine
from .outcome import Outcome
from .tried import TriedTests

State = Literal["working", "provisional", "final", "stopped", "error", "unset"]

_GRACE_SECONDS = 0.08


@dataclass(frozen=True)
class Status:
    """Where the work on `request` stands. Whatever it holds belongs to that request.

    A `lagging` status answers a request that a drag has just moved on from.
    """

    state: State
    request: Analysis
    outcome: Outcome | None = None
    curve: Curve | None = None  # the observed one, ahead of any simulation
    error: Exception | None = None
    warnings: tuple[str, ...] = ()
    compiling: bool = False
    adjusting: bool = False
    refitted: float | None = None  # the share of the adjusted test's fits that is done
    is_other_plot: bool = False  # than that of the request before
    lagging: bool = False
    held: Note | None = None  # why nothing has begun: a stopped run would take long, or see "unset"


def _is_a_step(old: Analysis, new: Analysis) -> bool:
    """Whether a drag of a point, a handle or a slider could lead from one to the other."""
    frames = [
        (
            (each.pattern.window, len(each.pattern), each.test, each.seed),
            (type(each.summary), getattr(each.summary, "correction", None), type(each.null)),
        )
        for each in (old, new)
    ]
    return frames[0] == frames[1]


class LiveAnalysis:
    """Works on the latest request in the background, and tells `show` of each new status.

    `show` is called from any thread, but under a lock, so an old status never follows a new one.
    """

    def __init__(self, request: Analysis, show: Callable[[Status], None]) -> None:
        self.status = Status("working", request)
        self._reopened: Analysis | None = None
        self._tried = TriedTests(unasked=(request.summary, request.null) == (L(), CSR()))
        self._show, self._engine = show, Engine()
        self._adjusted: Analysis | None = None  # the last whose adjusted test was run
        self._cleared: Analysis | None = None  # the last that was short, or was asked for anyway
        self._unset: Note | None = None  # that of the last request
        self.lock = threading.RLock()
        self._stopped = self._closed = self._is_warm = False
        self._worker = LatestWorker(self._failed, grace=_GRACE_SECONDS, on_compile=self._compiling)

    @property
    def reopened(self) -> Analysis | None:
        """A saved analysis whose results should recur. Setting it restores its `tried`."""
        return self._reopened

    @reopened.setter
    def reopened(self, saved: Analysis) -> None:
        with self.lock:
            self._reopened, self._tried = saved, TriedTests(tried_in(saved.view))

    @property
    def tried(self) -> list[dict[str, Any]]:
        """The tests that were shown for these data, as plain data for ``view["tried"]``."""
        return self._tried.record

    def start_anew(self) -> None:
        """Forget what was tried. Call it before the request for other data."""
        with self.lock:
            self._tried = TriedTests(unasked=True)

    def retract(self, known: list[dict[str, Any]]) -> None:
        """See `TriedTests.retract`. `known` is an earlier value of `tried`."""
        with self.lock:
            self._tried.retract(known)

    def request(self, analysis: Analysis, unset: Note | None = None) -> None:
        """Turn to this analysis. A stopped run stays stopped if only its judging changes.

        `unset` says what the user has yet to give. With it, nothing is simulated.
        """
        with self.lock:
            old, self._unset = self.status.request, unset
            if unset is not None:
                self._worker.cancel()
                self._stopped = False
                self._set(Status("unset", analysis, error=InputError(unset), held=unset))
                return
            self._stopped &= analysis.shares_curves(old) and old.nsim == analysis.nsim
            self._stopped &= not analysis.adjust
            simulate = not self._stopped
            self._worker.submit(lambda job: self._work(job, analysis, simulate))
            moved = old.pattern.window != analysis.pattern.window
            compiling = self.status.compiling
            self._set(Status("working", analysis, compiling=compiling, is_other_plot=moved))

    def withdraw(self) -> None:
        """Take back the result, and show none until the next request."""
        with self.lock:
            self._worker.cancel()
            self._set(Status("working", self.status.request))

    def stop(self) -> None:
        """Keep what is there, and simulate no more."""
        with self.lock:
            self._stopped = True
            self._worker.cancel()  # with none of the grace that a drag gets
            self.request(self.status.request.replace(adjust=None), self._unset)

    def resume(self) -> None:
        with self.lock:
            self._stopped, self._cleared = False, self.status.request
            self.request(self.status.request, self._unset)

    def settled(self, timeout: float | None = None) -> Status:
        """The status once the work has ended or was stopped, or at the timeout."""
        while self._worker.wait(timeout):
            with self.lock:
                if not self._worker.busy:
                    break
        return self.status

    def soon(self, seconds: float) -> Status:
        """Like `settled`, but it gives up at once if the compiler is at work."""
        deadline = time.monotonic() + seconds
        while self.status.state in ("working", "provisional") and not self.status.compiling:
            if self._worker.wait(0.02) or time.monotonic() > deadline:
                break
        return self.status

    def finished(self) -> CurveSet:
        """All the curves, going on with a stopped run. Raises what the work raised."""
        while (status := self.settled()).state == "stopped" and not self._closed:
            if status.held:
                warn(status.held)
            self.resume()
        if status.error is not None:
            raise status.error
        if status.state != "final" or status.outcome is None:
            raise InputError("This Explorer was closed before it finished. Make a new one.")
        return status.outcome.curves

    def close(self) -> None:
        with self.lock:
            self._closed = True
        self._worker.close()
        self._engine, self._adjusted, self._cleared = Engine(), None, None

    def _set(self, status: Status) -> None:
        if not self._closed:
            if status.outcome is None:
                self._tried.leave()
            elif status.state == "final" and (test := status.outcome.test):
                self._tried.add(status.request, test)
            self.status = self._with_tried(status)
            self._show(self.status)

    def _with_tried(self, status: Status) -> Status:
        if (outcome := status.outcome) is None:
            return status
        analysis = outcome.analysis.replace(view={**outcome.analysis.view, "tried": self.tried})
        return replace(status, outcome=replace(outcome, analysis=analysis))

    def _publish(self, job: Job, status: Status) -> bool:
        """Show a job's status as far as it is still true. Returns whether the job should go on."""
        with self.lock:
            if not job.superseded:
                self._set(status)
            elif (
                status.outcome
                and not (self._closed or self._unset)
                and _is_a_step(status.request, self.status.request)
            ):
                self._show(self._with_tried(replace(status, lagging=True)))
            return not job.superseded

    def _work(self, job: Job, request: Analysis, simulate: bool) -> None:
        try:
            with collected_warnings():  # results repeat them in their notes
                if simulate and (note := self._reason_to_hold(request)):
                    self._publish(job, Status("stopped", request, held=note))
                    return
                status = self._simulate(job, request, simulate)
                if request.adjust and status and status.outcome:
                    self._adjust(job, status, status.outcome)
        except Exception as error:
            if (
                self._publish(job, Status("error", request, error=error))
                and len(request.pattern) < 2
            ):
                self._warm_up(request)

    def _reason_to_hold(self, request: Analysis) -> Note | None:
        old, saved = self._cleared, self.reopened
        is_no_more = old and request.nsim <= old.nsim and (request.adjust or 0) <= (old.adjust or 0)
        if is_no_more and request.shares_curves(old):
            return None
        note = (saved if saved and saved == request else request).long_run()
        if note is None:
            self._cleared = request
        return note

    def _simulate(self, job: Job, request: Analysis, simulate: bool) -> Status | None:
        engine, status = self._engine, None

        def judged(curves: CurveSet | None, unfinished: State) -> Status:
            state: State = "final" if curves and curves.nsim == request.nsim else unfinished
            outcome = Outcome.of(request, curves) if curves else None
            warnings = tuple(engine.warnings) if curves else ()
            if outcome and self.reopened and not request.adjust:
                warnings += tuple(outcome.analysis.differences(self.reopened))
            return Status(
                state, request, outcome, warnings=warnings, adjusting=bool(request.adjust)
            )

        if not simulate:
            self._publish(job, judged(engine.so_far(request), "stopped"))
            return None
        with closing(engine.frames(request)) as frames:
            for frame in frames:
                if isinstance(frame, Curve):
                    status = Status("working", request, curve=frame)
                else:
                    status = judged(frame, "provisional")
                if not self._publish(job, status):
                    return None
        self._is_warm = True
        return status

    def _adjust(self, job: Job, status: Status, outcome: Outcome) -> None:
        def report(share: float) -> None:
            self._publish(job, replace(status, refitted=share))

        analysis = outcome.analysis.replace(**values(status.request, "adjustment"))
        if self._adjusted is not None and self._adjusted == analysis:
            analysis = self._adjusted.replace(centered=analysis.centered)
        try:
            analysis.result(progress=False, report=paced(report))
            self._adjusted, outcome = analysis, replace(outcome, analysis=analysis)
        except InputError as error:  # the plain test still stands
            outcome = replace(outcome, problems=(*outcome.problems, str(error)))
        warnings = (*status.warnings, *outcome.analysis.differences(self.reopened))
        self._publish(job, replace(status, outcome=outcome, warnings=warnings, adjusting=False))

    def _warm_up(self, request: Analysis) -> None:
        """Load the compiled code while the user looks at an empty plot."""
        if not self._is_warm:
            self._is_warm = True
            with suppress(InputError):
                points = CSR(n=20).simulate(request.pattern.window, rng=0)
                verdict(Analysis(points, nsim=19, seed=0))

    def _failed(self, error: Exception) -> None:
        with self.lock:
            self._set(Status("error", self.status.request, error=error))

    def _compiling(self) -> None:
        # This thread holds Numba's lock, so it must not wait long for ours.
        if not self.status.compiling and self.lock.acquire(timeout=0.2):
            try:
                if self.status.state == "working":
                    self._set(replace(self.status, compiling=True))
            finally:
                self.lock.release()
