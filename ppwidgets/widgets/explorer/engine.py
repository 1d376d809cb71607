"""Simulating bit by bit, and keeping whatever the next request can use."""

import contextlib
import time
from collections.abc import Generator

from ..._base.errors import collected_warnings
from ...analysis.analysis import Analysis
from ...inference import CurveSet
from ...inference.simulation.simulator import Batch, Simulator
from ...summaries.curve import Curve
from ..worker import Pace

_FRAME_SECONDS = 0.12


class Engine:
    """Used by one thread at a time. An interruption at any checkpoint leaves it consistent."""

    def __init__(self) -> None:
        self.warnings: list[str] = []
        self._request: Analysis | None = None
        self._simulator: Simulator | None = None
        self._batches: list[Batch] = []
        self._curves: CurveSet | None = None
        self._quick: tuple[type, type] | None = None  # these last gave a first batch at once

    @property
    def _done(self) -> int:
        return self._batches[-1].stop if self._batches else 0

    def so_far(self, request: Analysis) -> CurveSet | None:
        """The curves that are at hand for this request, if any."""
        if not request.shares_curves(self._request):
            return None
        if self._simulator is None:
            return self._curves if self._curves and self._curves.nsim == request.nsim else None
        count = min(self._done, request.nsim)
        if count and (self._curves is None or self._curves.nsim != count):
            self._curves = None  # frees its memory first
            self._curves = self._simulator.curve_set(self._batches, count)
        return self._curves

    def frames(self, request: Analysis) -> Generator[Curve | CurveSet, None, None]:
        """Ever more complete results, of which the last has all the simulations."""
        if isinstance(request.r, str):
            yield self._all_at_once(request)
            return
        simulator, kinds = self._adopt(request), (type(request.summary), type(request.null))
        if curves := self.so_far(request):
            yield curves
        elif self._quick != kinds:
            yield Curve(
                simulator.r, simulator.observed, None, simulator.summary, request.pattern.unit
            )
        if self._done >= request.nsim:
            return
        began, pace = time.monotonic(), Pace(_FRAME_SECONDS, _FRAME_SECONDS if curves else 0)
        with contextlib.closing(simulator.batches(self._done, request.nsim)) as batches:
            for batch in batches:
                self._batches.append(batch)
                now = time.monotonic()
                if batch.start == 0:
                    self._quick = kinds if now - began < _FRAME_SECONDS else None
                if batch.stop == request.nsim or (
                    pace.is_due and self._may_show(request, now - began)
                ):
                    with pace.showing():
                        yield from filter(None, [self.so_far(request)])

    def _may_show(self, request: Analysis, seconds: float) -> bool:
        """A frame without a band is not worth showing if one with a band is moments away."""
        return seconds > _FRAME_SECONDS or request.replace(nsim=self._done).has_band

    def _adopt(self, request: Analysis) -> Simulator:
        if self._simulator is None or not request.shares_curves(self._request):
            with collected_warnings() as warnings:
                parts = request.pattern, request.summary, request.null
                fresh = Simulator(*parts, request.r, request.seed, request.as_recorded)
            if self._simulator is None or not fresh.shares_simulations(self._simulator):
                self._batches = []
            self._request, self._simulator, self._curves = request, fresh, None
            self.warnings = warnings
        return self._simulator

    def _all_at_once(self, request: Analysis) -> CurveSet:
        """The empirical distances depend on every simulation, so there is no partial result."""
        if curves := self.so_far(request):
            return curves
        with collected_warnings() as warnings:
            curves = request.run(progress=False)
        self._request, self._simulator, self._batches, self._curves = request, None, [], curves
        self.warnings = warnings
        return curves
