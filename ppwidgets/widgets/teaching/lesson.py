"""What the teaching widgets share: a frame, a board for findings, and background work."""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, ClassVar

import ipywidgets
import traitlets

from ..._base.errors import collected_warnings
from ..._base.notes import unreliable_words
from ..._base.threads import Stopped
from ..base import Message, Panel, ReportingView, script, styles
from ..base.messages import error_text
from ..forms import Field, Form
from ..worker import COMPILING_NOTE, Job, LatestWorker


class Board(ReportingView):
    """A headline with what supports it, and the widget's messages."""

    _esm = script("teaching/board.js")
    _css = styles("teaching/lesson.css")

    content = traitlets.Dict().tag(sync=True)

    def show(
        self,
        headline: str = "",
        *lines: str,
        bars: Sequence[dict[str, Any]] = (),
        chips: Sequence[bool] = (),
        progress: tuple[int, int] | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        """`chips` are a row of filled or hollow marks; `progress` is (done, total).

        Serious `notes` take the headline's place.
        """
        if doubt := unreliable_words(notes):
            headline, lines = doubt, (headline, *lines)
        self.content = {
            "headline": headline,
            "lines": [line for line in lines if line],
            "bars": list(bars),
            "chips": list(chips),
            "progress": progress,
        }


def bar(label: str, share: float, text: str, mark: float, ink: str = "null") -> dict[str, Any]:
    """A bar for a `Board`, from 0 to 1, with a tick at `mark`."""
    return {"label": label, "share": float(share), "text": text, "mark": mark, "ink": ink}


def box(style: str, *children: ipywidgets.Widget) -> ipywidgets.Box:
    """A group that lesson.css lays out as ``.ppw-lesson-<style>``."""
    return ipywidgets.Box(children, _dom_classes=(f"ppw-lesson-{style}",))


class Lesson(Panel):
    """A question, a row of controls, and below them whatever answers it."""

    _question: ClassVar[str]
    _instructions: ClassVar[str]

    def _lay_out(self, board: Board, *parts: ipywidgets.Widget) -> None:
        """Call this last: from now on the traits may be observed."""
        heading, self._board = Board(), board
        heading.show(self._question, self._instructions)
        heading.add_class("ppw-lesson-heading")
        self.add_class("ppw-lesson")
        self._form = Form(self._fields)
        self.children = (heading, self._form, *parts)

    def _fields(self) -> Iterable[Field]:
        raise NotImplementedError


class WorkingLesson(Lesson):
    """A lesson that simulates in the background. Only its latest request shows results."""

    value: Any

    def __init__(self, **traits: Any) -> None:
        self._lock = threading.RLock()
        self._working = False
        self._error: Exception | None = None
        self._worker = LatestWorker(self._fail, on_compile=self._note_compiling)
        super().__init__(**traits)
        self._on_close(self._worker.close)

    def wait(self) -> Any:
        """Block until the simulations have ended, and return `value`, or raise their error."""
        self._worker.wait()
        if self._error is not None:
            raise self._error
        return self.value

    def _draw(self) -> None:
        """Bring the page in line with the state. The lock is held."""
        raise NotImplementedError

    def _redraw(self) -> None:
        with self._lock:
            self._draw()
        self._form.refresh()

    def _start(self, work: Callable[[Job], None], *, clear: bool = False) -> None:
        """`clear` takes `value` away, since it does not belong to the new request."""

        def run(job: Job) -> None:
            with collected_warnings() as warnings:
                work(job)
            with self._showing(job):
                self._working = False
                self._board.messages = tuple(Message("warning", text) for text in warnings)

        with self._lock:
            self._working, self._error, self._board.messages = True, None, ()
            self._worker.submit(run)
            if clear:
                self.set_trait("value", None)
            self._redraw()

    def _halt(self) -> None:
        with self._lock:
            self._worker.cancel()
            self._working, self._board.messages = False, ()

    @contextmanager
    def _showing(self, job: Job) -> Iterator[None]:
        """A block in which a job stores results. A job that is out of date ends here instead."""
        with self._lock:
            if job.superseded:
                raise Stopped
            self._board.messages = ()
            yield
            self._redraw()

    def _note_compiling(self) -> None:
        if self._working:
            self._board.messages = (Message("note", COMPILING_NOTE),)

    def _fail(self, error: Exception) -> None:
        with self._lock:
            self._working, self._error = False, error
            self._board.messages = (Message("error", error_text(error)),)
            self._redraw()
