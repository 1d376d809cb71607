"""The matrix with its controls, verdicts and downloads."""

import functools
import logging
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import traitlets

from ..._base.notes import Message, Option, gravest_first, serious, unreliable_words
from ..._base.parameters import checked_number
from ..._base.streams import resolve_seed
from ...inference import Screen
from ...inference.testing.criteria import checked_count, checked_level
from ...patterns import Pattern
from ...patterns.marks import column_of_types, type_columns
from ...patterns.pattern import require_pattern
from ...reporting import verdict
from ...reporting.labels import number, with_unit_label
from ...summaries.distances import pair_range
from ..base import Panel
from ..base.messages import LEVELS, error_text
from ..forms import Field, Form, fields
from ..forms.traits import Checked
from ..map.traits import HeedfulTrait
from .downloads import Downloads
from .heat_map import HeatMap
from .screening import Screening, Screens

_SETTINGS = ("pattern", "by", "nsim", "rmax", "seed", "alpha", "min_count")
_COUNTS = [(count, f"{count:,}") for count in (99, 199, 499, 999, 1999, 4999, 9999)]
_LABELS = {"by": "Types", "rmax": "Up to", "nsim": "Simulations", "min_count": "Fewest points"}
_PAUSE_SECONDS = 0.3  # after an edit of the points, in case another follows


def _checked_range(rmax: Any) -> Any:
    return rmax if rmax is None else checked_number("rmax", rmax, "length")


class Board(Panel):
    """Screens a pattern's types and pairs whenever one of its traits changes.

    `on_open` gets a screen and the one or two types of a clicked cell. `spell` words the options
    of a note that are not among the controls here.
    """

    pattern: Any = HeedfulTrait()
    by: Any = traitlets.Unicode(None, allow_none=True)
    nsim: Any = Checked(999, functools.partial(checked_count, "nsim"))
    rmax: Any = Checked(None, _checked_range)
    seed: Any = Checked(0, resolve_seed)
    alpha: Any = Checked(0.05, checked_level)
    min_count: Any = Checked(10, functools.partial(checked_count, "min_count"))
    value: Any = traitlets.Any(None, allow_none=True, read_only=True)

    def __init__(
        self, on_open: Callable[[Screen, tuple[Any, ...]], None], spell: Callable[[str], str],
        known: Sequence[Screen] = (), **settings: Any,
    ) -> None:  # fmt: skip
        super().__init__(**settings)
        self._on_open, self._spell = on_open, spell
        self._screening = Screening(self._show)
        self._drawn: Any = None
        self._is_brief = False
        self._opened: tuple[Any, ...] = ()
        self._remark: list[Field] = []
        self._map = HeatMap(self._pick)
        self._controls, self._words = Form(self._control_fields), Form(self._word_fields)
        self._comparison = self._own(Form(lambda: self._remark))
        self._downloads = Downloads(lambda: {s.members: s for s in self._screening.screens.done})
        self.children = [self._controls, self._map, self._words, self._downloads]
        self.add_class("ppw-community")
        self._on_close(self._screening.close)
        self._screening.request(self.pattern, self._arguments(), known)
        self.observe(self._on_setting, list(_SETTINGS))

    @traitlets.validate("pattern")
    def _check_pattern(self, proposal: Any) -> Pattern:
        return require_pattern(proposal.value)

    def wait(self) -> Screens:
        """Block until both screens are done, and return them as `types` and `pairs`.

        A stopped run goes on. Settings that allow neither screen raise their `InputError`.
        """
        return self._screening.wait()

    def explore(self, *types: Any) -> None:
        """Show one type or one pair in the Explorer, as a click on its cell does."""
        members = "types" if len(types) == 1 else "pairs"
        screen = getattr(self._screening.screens, members) or getattr(self.wait(), members)
        if screen is None:
            raise self._screening.errors[members]
        words = f"{screen.comparison(*types)} {unreliable_words(screen.notes)}".rstrip()
        self._on_open(screen, types)
        self._say(f"Opened {' and '.join(map(str, types))}. {words}", "note", types)

    def _pick(self, *types: Any) -> None:
        try:
            if getattr(self._screening.screens, "types" if len(types) == 1 else "pairs"):
                self.explore(*types)
        except Exception as error:
            self._say(self._spelled(error_text(error)), "error")

    def _say(self, words: str = "", level: Any = None, opened: tuple[Any, ...] = ()) -> None:
        self._opened, self._remark = opened, [fields.note("opened", words, level)] * bool(words)
        self._map.mark(opened)
        self._comparison.refresh()

    def _column(self) -> str | None:
        return self.by if self.by is not None else column_of_types(self.pattern._marks)

    def _arguments(self) -> dict[str, Any]:
        own = {name: getattr(self, name) for name in ("nsim", "rmax", "alpha", "min_count")}
        return own | {"by": self._column(), "rng": self.seed}

    def _on_setting(self, change: Any) -> None:
        with self._screening.lock:
            pause = _PAUSE_SECONDS * (change.name == "pattern")
            self._screening.request(self.pattern, self._arguments(), pause=pause)

    def _spelled(self, message: str) -> str:
        def ours(part: str | Option) -> str | Option:
            if not isinstance(part, Option) or part.name not in _LABELS:
                return part
            if part.name == "nsim" and part.value:
                return f"{part.value:,} simulations"
            return f"“{_LABELS[part.name]}”" + f" {part.value}" * (part.value is not None)

        return self._spell(Message(*map(ours, Message(message).parts)))

    def _control_fields(self) -> Iterator[Field]:
        pattern, screening = self.pattern, self._screening

        def bound(name: str) -> tuple[Any, Callable[[Any], None]]:
            return getattr(self, name), functools.partial(setattr, self, name)

        if columns := [(name, str(name)) for name in type_columns(pattern._marks)]:
            tooltip, chosen = "The column that holds the types.", self._column() or columns[0][0]
            yield fields.select("by", _LABELS["by"], tooltip, columns, chosen, bound("by")[1])
        label = with_unit_label(_LABELS["rmax"], pattern.unit)
        usual = number(pair_range(pattern.window, max(len(pattern), 2)), 3)
        tooltip = "The largest distance of neighbors. Choose it before you see the result."
        yield fields.number("rmax", label, tooltip, *bound("rmax"), blank=usual)
        tooltip = "More simulations give finer p-values, and take longer."
        yield fields.select("nsim", _LABELS["nsim"], tooltip, _COUNTS, *bound("nsim"))
        tooltip = "Types with fewer points are left out."
        yield fields.number("min_count", _LABELS["min_count"], tooltip, *bound("min_count"))
        if (pairs := screening.screens.pairs) and len(pairs.types) > 12 and pairs.significant.any():
            tooltip = "Show only the types that are in a significant pair."
            yield fields.checkbox(
                "brief", "Linked types only", tooltip, self._is_brief, self._brief
            )
        if screening.state == "working":
            yield fields.progress("progress", f"Screening the {screening.step}", screening.share)
            yield fields.button("stop", "Stop", "Stop the screening.", screening.stop)
        elif screening.state == "stopped":
            yield fields.button("resume", "Go on", "Run the screens that remain.", screening.resume)

    def _brief(self, is_brief: bool) -> None:
        with self._screening.lock:
            self._is_brief = is_brief
            self._show()

    def _word_fields(self) -> Iterator[Field]:
        screens = self._screening.screens.done
        notes = gravest_first(note for screen in screens for note in screen.notes)
        faults = serious(notes)
        for k, note in enumerate(faults):  # in full and first, so the verdicts need not repeat it
            whose = " and ".join(screen.members for screen in screens if note in screen.notes)
            words = f"The results for {whose} are unreliable. {self._spelled(note)}"
            yield fields.note(f"fault-{k}", words, "error")
        for screen in screens:
            words = verdict(screen).removeprefix(unreliable_words(screen.notes)).lstrip()
            yield fields.note(screen.members, words, "note" if screen.is_reliable else None)
        errors = dict.fromkeys(map(error_text, self._screening.errors.values()))
        for k, words in enumerate(list(errors)[:1]):  # a second has the same cause
            yield fields.note(f"problem-{k}", self._spelled(words), "warning")
        for k, note in enumerate(notes[len(faults) :]):
            yield fields.note(f"note-{k}", self._spelled(note), LEVELS[note.level])
        if screens and (shown := len(self._map.types)) < (total := len(screens[0].types)):
            words = f"The matrix shows {shown} of the {total} types, and the tables have them all."
            yield fields.note("shown", words)
        if len(screens) == 2:
            yield fields.note("families", "Types and pairs are adjusted as two separate families.")

    def _show(self) -> None:
        """An earlier matrix stays, faded, until its successor is ready. Its words go at once."""
        screening = self._screening
        screens, is_final = screening.screens, screening.state == "final"
        self._controls.refresh()
        if (drawn := (screens, screening.errors, is_final, self._is_brief)) == self._drawn:
            return
        self._drawn, is_current = drawn, bool(screens.done) or is_final
        (self.remove_class if is_current else self.add_class)("ppw-outdated")
        if is_current:
            self._map.show(screens, self._is_brief)
            self._map.mark(self._opened)
        if not screens.done:
            self._say()
        self._words.refresh()
        self._downloads.refresh()
        try:
            self.set_trait("value", screens if is_final and screens.done else None)
        except Exception:  # a fault in a user's observer is none of the screen's
            logging.getLogger(__name__).exception("An observer of value failed.")

    def _turn_to(self, pattern: Pattern) -> None:
        """Settings that were tied to other data start anew."""
        with self.hold_trait_notifications():
            if pattern.window != self.pattern.window:
                self.rmax = None
            if self.by not in type_columns(pattern._marks):
                self.by = None
            self.pattern = pattern
