"""The envelope builder."""

import contextlib
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd
import traitlets

from ..._base.errors import InputError, counted, warn
from ..._base.notes import serious, unreliable_words
from ..._base.parameters import checked_number
from ..._base.streams import RandomSource, resolve_seed
from ..._base.threads import checkpoint
from ...inference import CurveSet
from ...inference.simulation.simulator import Batch, Simulator, check_size
from ...inference.studies.false_alarms import Trial, Trials
from ...inference.testing.criteria import checked_count
from ...models import CSR
from ...models.base import Model, as_model
from ...models.pairing import suited_null
from ...patterns import Pattern
from ...patterns.pattern import require_pattern
from ...reporting import labels
from ...summaries import G, K, L
from ...summaries.base import as_summary
from ...summaries.distances import DEFAULT_COUNT
from ..charts import Chart, Scene, message_scene
from ..forms import Field, fields
from ..forms.traits import Checked
from ..map.viewer import PatternMap
from ..worker import Job, Pace
from . import envelope_scenes as scenes
from .lesson import Board, WorkingLesson, box
from .processes import square_for

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STEPS = (
    ("build", "1. Build an envelope", "Add simulations, and see which ones form the edge."),
    ("count", "2. Count false alarms", "See how often the null model leaves its own envelopes."),
)
_SUMMARIES: tuple[tuple[Any, str], ...] = (
    (L(), "L: all neighbors"),
    (G(), "G: nearest neighbor"),
    (K(), "K: all neighbors"),
)
_ROUND_COUNTS = (19, 39, 99, 199, 999)
_FRAME_SECONDS = 0.1
_PICTURE_NSIM, _PICTURE_SECONDS = 39, 15.0


class EnvelopeBuilder(WorkingLesson):
    """Build an envelope one simulation at a time, and count its false alarms.

    The range of s simulations is left with probability 2/(s + 1) at one distance, but far more
    often somewhere, because many simulations take turns on its edge (Loosmore and Ford 2006,
    Fig. 2). The global MAD envelope of the same level keeps it over all distances.

    Parameters
    ----------
    pattern : Pattern, optional
        By default 100 points, simulated at random in a 100 m square.
    summary : Summary or callable, default ``L()``
    null : Model, optional
        By default the one that suits the summary, as in `monte_carlo`.
    rng : int or numpy.random.Generator, optional

    Attributes
    ----------
    value : CurveSet or None
        The simulations so far, which are those of `monte_carlo` with the same seed.
    false_alarms : DataFrame or None
        The alarm rates of the trials so far, with standard errors.
    summary, nsim
        Traits. `nsim`, the number of simulations, starts at 0 and can be given as a keyword.

    Examples
    --------
    >>> builder = ppw.EnvelopeBuilder(rng=1)
    >>> builder.add(19)
    >>> builder.wait().nsim
    19
    >>> builder.close()
    """

    _question = "How often does chance alone leave an envelope?"
    _instructions = (
        "An envelope shows what chance can do under a null model. Data that leave it look like a "
        "discovery. Are they?"
    )

    value = traitlets.Instance(CurveSet, allow_none=True, read_only=True)
    false_alarms = traitlets.Instance(pd.DataFrame, allow_none=True, read_only=True)
    summary: Any = Checked()
    nsim: Any = Checked(0)

    def __init__(
        self,
        pattern: Pattern | None = None,
        *,
        summary: Any = None,
        null: Any = None,
        rng: RandomSource = None,
        **traits: Any,
    ) -> None:
        self._seed, self._given_null = resolve_seed(rng), None if null is None else as_model(null)
        self._caption = "The data (simulated)" if pattern is None else "The data"
        if pattern is None:
            pattern = CSR(n=100).simulate(square_for(self._given_null), self._seed)
        self._pattern = require_pattern(pattern)
        self._step, self._trial_nsim = "build", 39
        super().__init__(summary=L() if summary is None else summary, **traits)
        self._summaries = list(_SUMMARIES)
        self._forget()
        self._maps = PatternMap(height=185), PatternMap(height=185)
        self._chart, board = Chart(), Board()
        self._lay_out(board, box("builder", box("maps", *self._maps), self._chart, board))
        self.observe(self._on_summary, "summary")
        self.observe(lambda _: self._catch_up(), "nsim")
        self._catch_up()

    @property
    def _null(self) -> Model:
        return suited_null(self.summary) if self._given_null is None else self._given_null

    @traitlets.validate("summary")
    def _check_summary(self, proposal: Any) -> Any:
        if (summary := as_summary(proposal.value)).is_scalar:
            raise InputError(f"{summary.title} is one number, so it has no envelope. Use ppw.L().")
        return summary

    @traitlets.validate("nsim")
    def _check_nsim(self, proposal: Any) -> int:
        nsim = int(checked_number("nsim", proposal.value, "count"))
        check_size(nsim, DEFAULT_COUNT)
        return nsim

    def add(self, count: int = 1) -> None:
        """Add simulations to the envelope, in the background."""
        count, self._step = checked_count("count", count), "build"
        self.nsim += count

    def run_trials(self, count: int = 100) -> None:
        """Add trials to `false_alarms`, in the background. Each tests a pattern of the null."""
        with self._lock:
            self._trials_wanted += checked_count("count", count)
            self._step = "count"
            self._catch_up()

    def stop(self) -> None:
        """End the work, and keep what is shown."""
        with self._lock:
            self._trials_wanted = len(self._alarms)
            self.nsim = self.value.nsim if self.value else 0
            self._halt()
            self._redraw()

    def _forget(self) -> None:
        self._simulator: Simulator | None = None
        self._batches: list[Batch] = []
        self._keep(None)
        self._forget_trials()

    def _forget_trials(self) -> None:
        self._alarms: list[tuple[bool, bool, bool]] = []
        self._latest: tuple[Trials, Trial, Pattern] | None = None
        self._trials_wanted = 0
        self.set_trait("false_alarms", None)

    def _keep(self, building: scenes.Building | None) -> None:
        self._building = building
        self._chosen = building.curves.nsim - 1 if building else 0
        self.set_trait("value", building and building.curves)

    def _on_summary(self, _: Any) -> None:
        with self._lock:
            self._forget()
            self._catch_up()

    def _start_over(self) -> None:
        with self._lock:
            self._seed += 1
            self._forget()
            self.nsim = 0
            self._catch_up()

    def _choose_trial_nsim(self, nsim: int) -> None:
        with self._lock:
            self._trial_nsim = nsim
            self._forget_trials()
            self._catch_up()

    def _catch_up(self) -> None:
        """Have the worker make whatever is asked for and still missing."""
        with self._lock:
            simulator, summary, null, seed = self._simulator, self.summary, self._null, self._seed

            def work(job: Job) -> None:
                ready = simulator or Simulator(self._pattern, summary, null, rng=seed)
                with self._showing(job):
                    self._simulator = ready
                    nsim, batches, alarms = self.nsim, list(self._batches), list(self._alarms)
                    trials, wanted = Trials(ready, self._trial_nsim), self._trials_wanted
                self._simulate(job, ready, batches, nsim)
                self._try(job, trials, alarms, wanted)
                curves = self.value
                for note in serious(curves.notes if curves else ()):
                    warn(note)

            self._start(work)

    def _simulate(self, job: Job, simulator: Simulator, batches: list[Batch], nsim: int) -> None:
        def show(count: int) -> None:
            building = scenes.Building(simulator.curve_set(batches, count)) if count else None
            with self._showing(job):
                self._batches = list(batches)
                self._keep(building)

        done, pace = batches[-1].stop if batches else 0, Pace(_FRAME_SECONDS, _FRAME_SECONDS)
        if done < nsim:
            with contextlib.closing(simulator.batches(done, nsim)) as arriving:
                for batch in arriving:
                    batches.append(batch)
                    if batch.stop < nsim and pace.is_due:
                        with pace.showing():
                            show(batch.stop)
        if nsim != (self.value.nsim if self.value else 0):
            show(nsim)

    def _try(self, job: Job, trials: Trials, alarms: list[Any], wanted: int) -> None:
        pace = Pace(_FRAME_SECONDS)
        for index in range(len(alarms), wanted):
            checkpoint()
            trial = trials.run(index)
            alarms.append(trial.alarms)
            if index + 1 == wanted or pace.is_due:
                latest, table = (trials, trial, trials.data(index)), trials.table(alarms)
                with pace.showing(), self._showing(job):
                    self._alarms, self._latest = list(alarms), latest
                    self.set_trait("false_alarms", table)

    def _choose(self, name: str, value: Any) -> None:
        setattr(self, name, value)
        self._redraw()

    def _choose_simulation(self, number: Any) -> None:
        with self._lock:
            most = self.value.nsim if self.value else 0
            if checked_count("The simulation's number", number) > most:
                raise InputError(f"There is no simulation {number}. Choose one from 1 to {most}.")
            self._choose("_chosen", number - 1)

    def _fields(self) -> Iterator[Field]:
        if all(summary != self.summary for summary, _ in self._summaries):
            self._summaries.append((self.summary, f"Your {labels.function_name(self.summary)}"))
        yield fields.tabs("step", "Step", _STEPS, self._step, partial(self._choose, "_step"))
        yield from self._building_fields() if self._step == "build" else self._trial_fields()
        yield fields.select(
            "summary", "Summary", "What is measured at each distance.", self._summaries,
            self.summary, partial(self.set_trait, "summary"),
        )  # fmt: skip
        yield fields.button(
            "clear", "Start over", "Clear all, and use new random numbers.", self._start_over
        )
        if self._working:
            yield fields.button("stop", "Stop", "Stop, and keep the results so far.", self.stop)

    def _building_fields(self) -> Iterator[Field]:
        for count in (1, 10):
            tooltip = f"Simulate {counted(count, 'more pattern')} from the null model."
            yield fields.button(f"add-{count}", f"Add {count}", tooltip, partial(self.add, count))
        goal = next((n for n in _ROUND_COUNTS if n > self.nsim), self.nsim + 1000)
        tooltip = "Add simulations up to the next number that is commonly used."
        yield fields.button(
            "fill", f"Fill to {goal:,}", tooltip, partial(self.add, goal - self.nsim)
        )
        if (curves := self.value) and curves.nsim > 1:
            yield fields.number(
                "chosen", "Show simulation", "The simulation whose map and curve stand out.",
                self._chosen + 1, self._choose_simulation,
                scale=fields.Scale(1, curves.nsim, 1, log=False, whole=True),
            )  # fmt: skip

    def _trial_fields(self) -> Iterator[Field]:
        for count in (1, 100, 1000):
            tooltip = f"Test {counted(count, 'more pattern')} from the null model."
            action = partial(self.run_trials, count)
            yield fields.button(f"trials-{count}", f"Run {count:,}", tooltip, action)
        yield fields.select(
            "trial-nsim", "Simulations in each envelope", "Changing this starts the count again.",
            [(n, str(n)) for n in _ROUND_COUNTS], self._trial_nsim, self._choose_trial_nsim,
        )  # fmt: skip

    def _draw(self) -> None:
        data, other = self._maps
        data.value, data.caption = self._pattern, self._caption
        draw = self._draw_building if self._step == "build" else self._draw_trials
        self._chart.scene, shown, other.caption = draw()
        other.value, other.layout.display = shown, "none" if shown is None else None
        data.layout.display = "none" if self._step == "count" and shown is not None else None

    def _draw_building(self) -> tuple[Scene, Pattern | None, str]:
        curves = self.value
        progress = (curves.nsim if curves else 0, self.nsim) if self._working else None
        scenes.tell_building(self._board, self._building, self._null.describe(), progress)
        if self._simulator is None:
            return message_scene("Measuring the data…" if self._working else "No curve."), None, ""
        scene = scenes.building_scene(self._simulator, self._building, self._chosen)
        shown = curves and curves.simulated_pattern(self._chosen)
        return scene, shown, f"Simulation {self._chosen + 1:,}"

    def _draw_trials(self) -> tuple[Scene, Pattern | None, str]:
        done, latest = len(self._alarms), self._latest
        progress = (done, self._trials_wanted) if self._working else None
        counts = latest[0] if latest else None, self.false_alarms
        scenes.tell_trials(self._board, *counts, self._pattern.unit, progress)
        if latest is None or self._simulator is None:
            return message_scene("Each trial will be drawn here."), None, ""
        scene = scenes.trial_scene(self._simulator, latest[0], latest[1], done)
        return scene, latest[2], "Simulated data"

    def _pictured(self) -> CurveSet | None:
        self._worker.wait(_PICTURE_SECONDS)
        curves, simulator = self.value, self._simulator
        if simulator is not None and (curves is None or curves.nsim < 3):
            return simulator.run(_PICTURE_NSIM)
        return curves

    def _draw_picture(self, figure: "Figure", subject: CurveSet) -> None:
        from ...reporting.figures.drawing import draw_scene

        assert self._simulator is not None
        building, ax = scenes.Building(subject), figure.add_subplot()
        draw_scene(ax, scenes.building_scene(self._simulator, building, None, self._caption))
        count = f"{building.on_edge.sum():,} of {subject.nsim:,}"
        title = f"{unreliable_words(subject.notes)}\n{count} simulations form part of the edge"
        ax.set_title(title.strip(), fontsize=10, parse_math=False, wrap=True)
