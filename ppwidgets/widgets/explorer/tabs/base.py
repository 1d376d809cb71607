"""What the tabs have in common."""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, ClassVar

import ipywidgets

from ...._base.errors import collected_warnings
from ....patterns import Pattern
from ...base import Panel
from ...base.messages import error_text
from ...charts import Scene
from ...forms import Field, Form, fields
from ...plots.deviation import ChartRow
from ...worker import Job, LatestWorker
from ..context import Context
from ..live import Status
from ..outcome import Outcome

# While results follow each other faster than this, as in a drag, a tab leaves them the cores.
_PAUSE_SECONDS = 0.2


class Tab(Panel):
    """A form, and whatever else it shows below."""

    title: ClassVar[str]
    purpose: ClassVar[str]

    def __init__(self, context: Context, *below: ipywidgets.DOMWidget) -> None:
        self._context = context
        self.form = Form(self._fields)
        super().__init__(children=[self.form, *below])
        self.add_class("ppw-tab")

    @staticmethod
    def suits(pattern: Pattern) -> bool:
        """Whether the tab is offered for these data."""
        return True

    def _fields(self) -> Iterable[Field]:
        return ()

    def follow(self, status: Status) -> None:
        """Called on opening the tab, and with each new status while it is shown."""
        self.form.refresh()

    def hide(self) -> None:
        """Called on leaving the tab."""


class ResultTab(Tab):
    """Works out something more from each settled outcome, in the background."""

    about: ClassVar[str] = ""  # how to read the result; it stands below the controls
    options: Any = {}  # the values of the controls; a change makes a new dict

    def __init__(self, context: Context, result: ipywidgets.DOMWidget) -> None:
        self.result = result
        self._worker = LatestWorker(self._fail)
        self._lock = threading.RLock()
        self._outcome: Outcome | None = None
        self._shown_inputs: Any = None
        self._is_busy = self._has_result = False
        self._share: float | None = None
        self._found: list[Field] = []
        result.add_class("ppw-tab-result")
        super().__init__(context, result)
        self._on_close(self._worker.close)

    def _controls(self) -> Iterable[Field]:
        return ()

    def _inputs(self, outcome: Outcome) -> Any:
        """What the result depends on, besides the options."""
        return outcome.analysis

    def _compute(self, outcome: Outcome, **options: Any) -> Callable[[], Iterable[Field] | None]:
        """Do the work, and return what shows it. That may return fields to go above it."""
        raise NotImplementedError

    def _option(self, name: str) -> tuple[Any, Callable[[Any], None]]:
        """An option's value and its setter, as the fields take them."""

        def set_(value: Any) -> None:
            self.options = self.options | {name: value}
            self._update(pause=0)

        return self.options[name], set_

    def _fields(self) -> Iterator[Field]:
        yield from self._controls()
        if self.about:
            yield fields.note("about", self.about)
        if self._is_busy:
            yield fields.progress("progress", "Working", self._share)
            yield fields.button("stop", "Stop", "Stop the work of this tab.", self._stop)
        yield from self._found

    def follow(self, status: Status) -> None:
        with self._lock:
            self._outcome = status.outcome if status.state in ("final", "stopped") else None
            if status.state in ("error", "stopped", "unset") and status.outcome is None:
                self._stop("This tab fills in once there is a result above.")
            else:
                self._update(_PAUSE_SECONDS if self._has_result else 0)

    def hide(self) -> None:
        self._worker.cancel()

    def _update(self, pause: float) -> None:
        with self._lock:
            self._worker.cancel()
            outcome, options = self._outcome, self.options
            inputs = outcome and (self._inputs(outcome), options)
            is_current = inputs is not None and inputs == self._shown_inputs
            (self.remove_class if is_current else self.add_class)("ppw-outdated")
            self._is_busy = False
            if outcome is not None and not is_current:
                self._worker.submit(lambda job: self._work(job, pause, outcome, options, inputs))
            self.form.refresh()

    def _work(self, job: Job, pause: float, outcome: Outcome, options: Any, inputs: Any) -> None:
        if job.wait(pause):
            return
        with self._lock:
            self._is_busy = not job.superseded
            self._report(None)
        with collected_warnings() as warnings:
            show = self._compute(outcome, **options)
        with self._lock:
            if not job.superseded:
                found = [*(show() or ())]
                found += [fields.note(f"warning-{k}", w, "warning") for k, w in enumerate(warnings)]
                self._conclude(found, True)
                self._shown_inputs = inputs

    def _report(self, share: float | None) -> None:
        self._share = share
        self.form.refresh()

    def _fail(self, error: Exception) -> None:
        self._conclude([fields.note("problem", error_text(error), "note")], False)

    def _conclude(self, found: list[Field], has_result: bool) -> None:
        with self._lock:
            self._found, self._has_result = found, has_result
            self._is_busy, self._shown_inputs = False, None
            self.result.layout.display = None if has_result else "none"
            self.remove_class("ppw-outdated")
            self.form.refresh()

    def _stop(self, words: str = "") -> None:
        self._worker.cancel()
        again = fields.button("again", "Run again", "Start the work anew.", lambda: self._update(0))
        self._conclude([fields.note("problem", words)] if words else [again], False)


class ChartTab(ResultTab):
    """A tab whose result is one or more charts. Pointing at them shows the radius on the map."""

    result: ChartRow

    def __init__(self, context: Context) -> None:
        super().__init__(context, ChartRow())
        self._listen(self.result, context.show_radius, "radius")

    def _show(self, scenes: Sequence[Scene], found: Sequence[Field] = ()) -> list[Field]:
        self.result.show(scenes)
        return list(found)
