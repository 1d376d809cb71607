"""Keeps count of the tests whose results were shown for the same loaded data."""

import hashlib
import time
from typing import Any, NamedTuple

from ..._base.errors import counted
from ..._base.notes import find_note
from ...analysis.analysis import Analysis
from ...inference import MonteCarloTest
from ...patterns import Pattern
from ...reporting.wording import named_in_full

_GLANCE_SECONDS = 1.0  # a result that gives way sooner to a like one was a frame of a drag
_SLOW_GLANCES = 5  # a hand rests on a range handle, and a filter is built in several clicks


class _Shown(NamedTuple):
    key: str
    question: tuple[Any, ...]  # the points, the summary and the null model
    frame: tuple[Any, ...]  # what no drag can change
    drag: str | None  # what a drag could have changed to lead to it, if it is new


def _digest(*parts: Any) -> str:
    return hashlib.sha256(repr(parts).encode(errors="replace")).hexdigest()[:16]


def _question(analysis: Analysis) -> tuple[Any, ...]:
    pattern = analysis.pattern
    points = hashlib.sha256(pattern.xy.tobytes()).hexdigest(), repr(pattern.window)
    return points, pattern._rounding.step, repr(analysis.summary), repr(analysis.null)


def _is_drawn(pattern: Pattern) -> bool:
    """Whether all its points were added by hand. 0.1.0 did not count them."""
    note = None if pattern.name else find_note(pattern.notes, "points-edited")
    return note is not None and note.values.get("added", len(pattern)) >= len(pattern)


def _words(analysis: Analysis, test: MonteCarloTest) -> str:
    count = analysis.pattern._history or counted(len(analysis.pattern), "point")
    settings = [count, analysis.summary.describe(), f"seed {analysis.seed}"]
    return f"{named_in_full(test)} ({', '.join(settings)})"


class TriedTests:
    """The record that `reporting/tried.py` reads.

    The `unasked` result, which appears by itself, is dropped if the user goes on to another
    question or subset. An adjusted test takes the place of its plain one, and a result that is
    unreliable, and so has no p-value to pick, does not count.
    """

    def __init__(self, record: Any = (), unasked: bool = False) -> None:
        self._tests: dict[str, dict[str, Any]] = {each["key"]: each for each in record}
        self._is_unasked = unasked
        self._last: _Shown | None = None
        self._shown_at = 0.0
        self._left_at: float | None = None

    @property
    def record(self) -> list[dict[str, Any]]:
        """It needs no lock."""
        return [dict(each) for each in self._tests.copy().values()]

    def leave(self) -> None:
        """The last result is taken from view."""
        self._left_at = self._left_at or time.monotonic()

    def retract(self, known: list[dict[str, Any]]) -> None:
        """Drop the one test that came after the `known` ones: its inputs were only our guess."""
        new = self._tests.keys() - {each["key"] for each in known}
        if self._last is not None and new == {self._last.key}:
            del self._tests[self._last.key]
            self._last, self._is_unasked = None, False

    def add(self, analysis: Analysis, test: MonteCarloTest) -> None:
        pattern, summary, last = analysis.pattern, analysis.summary, self._last
        if (not self._tests and _is_drawn(pattern)) or not test.is_reliable:
            return
        question = _question(analysis)
        how = (analysis.seed, test.kind, test.reference, test.alternative, test.studentize)
        frame = (type(summary), summary.types, type(analysis.null), analysis.as_recorded, *how)
        key = _digest(question, analysis.as_recorded, how, test.interval)
        if last is None or key != last.key:
            drag = None
            if last is not None:
                if frame == last.frame:
                    drag = "range" if question == last.question else "question"
                    is_subset = find_note(pattern._notes, "subset") is not None
                    drag = "filter" if is_subset and question[0] != last.question[0] else drag
                brief = _GLANCE_SECONDS * (1 if drag == "question" else _SLOW_GLANCES)
                was_brief = (self._left_at or time.monotonic()) - self._shown_at < brief
                was_a_frame = drag and drag == last.drag and was_brief
                if was_a_frame or (self._is_unasked and question != last.question):
                    del self._tests[last.key]
                self._is_unasked = False
            self._last = _Shown(key, question, frame, None if key in self._tests else drag)
            self._shown_at = time.monotonic()
        self._left_at = None
        self._tests[key] = {"key": key, "words": _words(analysis, test), "pvalue": test.pvalue}
