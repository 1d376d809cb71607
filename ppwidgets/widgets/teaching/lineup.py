"""The lineup."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import traitlets

from ..._base.errors import InputError, counted
from ..._base.notes import unreliable_words
from ..._base.streams import RandomSource, resolve_seed
from ...inference import MonteCarloTest
from ...inference.testing.criteria import checked_count
from ...io import datasets
from ...models import CSR, Thomas
from ...models.base import Model, as_model
from ...patterns import Pattern, Rectangle
from ...patterns.pattern import require_pattern
from ..base import View, script, styles
from ..forms import Field, fields
from ..worker import Job
from .canvas import dot_size, sampling_note
from .lesson import Board, WorkingLesson, box
from .suspects import PANELS, Suspects

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_OWN = "Your pattern"
_DATA_SETS = {
    "Redwood seedlings (easy)": "redwood",
    "Cell centers (easy)": "cells",
    "Swedish pines (harder)": "swedishpines",
    "Japanese pines (hardest)": "japanesepines",
}
_PRACTICE: dict[str, Model] = {
    "Simulated: loose clusters": Thomas(25, 0.05, 3),
    "Simulated: pure chance": CSR(n=70),
}
_PICTURE_SECONDS = 15.0


class Pick(NamedTuple):
    """The outcome of a lineup. Panels are numbered from 1."""

    picked: int
    answer: int
    found: bool
    test: MonteCarloTest


class Panels(View):
    """Twenty small maps. Its messages name the one to `pick`."""

    _esm = script("teaching/panels.js")
    _css = styles("teaching/lineup.css")

    drawing = traitlets.Dict().tag(sync=True)
    outcome = traitlets.Dict().tag(sync=True)


class Lineup(WorkingLesson):
    """Find the real pattern among 19 simulated ones, which is a Monte Carlo test by eye.

    If the null model made the data too, the first pick is right with probability 1/20. A right
    pick therefore rejects it with p = 0.05, provided that you had not seen the data before.
    The page is not told the answer until the pick. Simulations are rounded as the data are.

    Parameters
    ----------
    pattern : Pattern, optional
        By default a choice of bundled and of simulated patterns. Marks are hidden, unless the
        null model is about types.
    null : Model, default ``CSR()``
    rng : int or numpy.random.Generator, optional

    Attributes
    ----------
    value : named tuple or None
        After the pick: the panels `picked` and `answer`, numbered from 1; whether the data were
        `found`; and the DCLF `test` of the same 20 patterns, on L (cross L for types, and
        inhomogeneous L for an estimated trend).

    Examples
    --------
    >>> lineup = ppw.Lineup(ppw.datasets.load("cells"), rng=1)
    >>> lineup.pick(7)
    >>> lineup.value.picked, lineup.value.test.pvalue
    (7, 0.05)
    >>> lineup.close()
    """

    _question = "Can you tell the data from chance?"
    _instructions = (
        "One of these maps shows the data. The other 19 were simulated from a null model. "
        "Click the one that looks different."
    )
    _picture_inches = (7.0, 6.4)

    value = traitlets.Instance(Pick, allow_none=True, read_only=True)

    def __init__(
        self,
        pattern: Pattern | None = None,
        *,
        null: Any = None,
        rng: RandomSource = None,
        **traits: Any,
    ) -> None:
        self._pattern = None if pattern is None else require_pattern(pattern)
        self._null, self._seed = as_model(CSR() if null is None else null), resolve_seed(rng)
        self._sources = [*_DATA_SETS, *_PRACTICE] if pattern is None else [_OWN]
        self._source = self._sources[0]
        self._seen: set[str] = set()
        self._is_first_look = True
        self._score: list[bool] = []  # of first looks
        self._suspects: Suspects | None = None
        super().__init__(**traits)
        self._panels, board = Panels(), Board()
        self._panels.on_msg(self._on_click)
        self._lay_out(board, box("lineup", self._panels, board))
        self._deal()

    def pick(self, number: int) -> None:
        """Choose a panel, from 1 to 20, as a click does."""
        if checked_count("The panel's number", number) > PANELS:
            raise InputError(
                f"The panels are numbered from 1 to {PANELS}, so there is no {number}."
            )
        if self._suspects is None:
            self.wait()
        with self._lock:
            if self.value is not None or (suspects := self._suspects) is None:
                raise InputError("This lineup is over. Call shuffle() for a new one.")
            found = number == suspects.answer + 1
            self._score += [found] * (self._is_first_look and suspects.test.is_reliable)
            self.set_trait("value", Pick(int(number), suspects.answer + 1, found, suspects.test))
            self._redraw()

    def shuffle(self) -> None:
        """Start a new round, with new simulations and a new place for the data."""
        with self._lock:
            self._seed += 1
            self._deal()

    def _on_click(self, _: Any, sent: dict[str, Any], buffers: Any) -> None:
        with self._lock:
            is_current = sent["round"] == self._panels.drawing.get("round")
            if is_current and self.value is None and self._suspects is not None:
                self.pick(sent["pick"])

    def _choose(self, source: str) -> None:
        self._source = source
        self.shuffle()

    def _next(self) -> None:
        """Data that have been seen make no test, so move on to others if there are any."""
        fresh = [name for name in self._sources if name in _PRACTICE or name not in self._seen]
        self._choose(self._source if self._source in fresh or not fresh else fresh[0])

    def _deal(self) -> None:
        source, seed = self._source, self._seed

        def work(job: Job) -> None:
            if source in _PRACTICE:
                pattern = _PRACTICE[source].simulate(Rectangle(0, 1, 0, 1), seed)
            else:
                own = self._pattern
                pattern = datasets.load(_DATA_SETS[source]) if own is None else own
            suspects = Suspects.of(pattern, self._null, seed)
            drawing = suspects.drawing()
            with self._showing(job):
                # A second look is no test even without a pick: the data are the map that stays.
                self._is_first_look = source in _PRACTICE or source not in self._seen
                self._seen.add(source)
                self._suspects = suspects
                self._panels.drawing = drawing | {"round": self._panels.drawing.get("round", 0) + 1}

        with self._lock:
            self._suspects = None
            self._start(work, clear=True)

    def _fields(self) -> Iterator[Field]:
        if len(self._sources) > 1:
            options = [(name, name) for name in self._sources]
            tooltip = "The pattern that is hidden in the lineup."
            yield fields.select("data", "Data", tooltip, options, self._source, self._choose)
        yield fields.button("next", "New lineup", "Start a new round.", self._next)

    def _draw(self) -> None:
        suspects, pick = self._suspects, self.value
        if suspects is None:
            self._panels.outcome = {"waiting": True}
            self._board.show("Simulating…" if self._working else "There is no lineup.")
        elif pick is None:
            self._panels.outcome = {}
            self._board.show(
                "Which one is the data?",
                f"Null model: {self._null.describe()}.",
                suspects.key,
                "If the data came from the null model too, nothing sets them apart, and you have "
                "1 chance in 20 of picking them.",
                "Look for clumps, gaps, or points that keep their distance. You get one pick.",
                sampling_note(max(map(len, suspects.patterns))),
                self._origin(),
                notes=suspects.test.notes,
            )
        else:
            outcome = {"picked": pick.picked, "answer": pick.answer, "ranks": suspects.ranks}
            self._panels.outcome = outcome
            self._board.show(*self._verdict(suspects, pick), self._origin(), notes=pick.test.notes)

    def _origin(self) -> str:
        if self._source in _PRACTICE:
            return "In this practice round, the “data” are simulated too."
        if self._source == _OWN:
            return ""
        return f"Data: {datasets.catalog().set_index('name').credit[_DATA_SETS[self._source]]}."

    def _verdict(self, suspects: Suspects, pick: Pick) -> Iterator[str]:
        yield f"{'You found the data' if pick.found else 'No, the data are'} in map {pick.answer}."
        if not self._is_first_look:
            yield "You had seen these data before, so this round is practice and not a test."
        elif not pick.test.is_reliable:
            yield "The data can stand out for that reason alone, so this round is not a test."
        elif pick.found:
            yield (
                "Luck does that 1 time in 20. Unless you knew the data already, you have just "
                "rejected the null model with p = 0.05: a Monte Carlo test by eye."
            )
        else:
            yield "Your eye did not reject the null model. That does not show that it is true."
        rank = suspects.ranks[suspects.answer]
        yield (
            "A computer does the same with a number. It ranks the maps by how far their neighbor "
            "counts stray from the average (the DCLF test), with rank 1 the most unusual. "
            f"The data have rank {rank} of {PANELS}, so p = {rank}/{PANELS} = {pick.test.pvalue:g}."
        )
        yield suspects.key
        if self._null.is_estimated and pick.test.is_reliable:
            yield "The null model was fitted to these data, which makes both tests conservative."
        if len(self._score) > 1:
            tests = counted(len(self._score), "test")
            yield f"You have found the data in {sum(self._score)} of {tests}."

    def _pictured(self) -> Suspects | None:
        self._worker.wait(_PICTURE_SECONDS)
        return self._suspects

    def _draw_picture(self, figure: "Figure", subject: Suspects) -> None:
        from matplotlib.collections import LineCollection

        inks: list[dict[str, Any]] = [{}, {"markerfacecolor": "white"}, {"alpha": 0.25}]
        size = dot_size(sum(map(len, subject.patterns)) // PANELS, 2.2)
        for k, pattern in enumerate(subject.patterns):
            ax = figure.add_subplot(4, 5, k + 1, aspect="equal")
            ax.add_collection(LineCollection(pattern.window.rings, colors="gray", linewidths=0.8))
            for xy, ink in zip(subject.groups(pattern), inks, strict=False):
                ax.plot(*xy.T, "ko", markersize=size, markeredgewidth=0.5, **ink)
            is_revealed = self.value is not None and k == subject.answer
            ax.set_title(f"{k + 1}{': the data' * is_revealed}", fontsize=9, pad=1)
            ax.set(xticks=[], yticks=[], frame_on=False)
        title = f"One map shows the data, and 19 are simulated. Which one? {subject.key}"
        if self._source in _PRACTICE:
            title += "The “data” are simulated too."
        title = f"{unreliable_words(subject.test.notes)} {title}".strip()
        figure.suptitle(title, fontsize=10, parse_math=False, wrap=True)
