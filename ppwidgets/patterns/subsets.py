"""How a pattern says that it is a part of the data, or was edited by hand."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from .._base.errors import counted
from .._base.notes import Note, find_note

SUBSET_CODES = ("subset", "rows-selected", "filtered")
EDIT_CODES = ("points-edited", "window-edited")


class Selection(NamedTuple):
    """`kept` of `total` points met the condition that `words` give."""

    kept: int
    total: int
    words: str

    @classmethod
    def of(cls, note: Note) -> "Selection | None":
        """What a note says, unless it is of another kind, or is older than these values."""
        kept, total, words = (note.values.get(name) for name in cls._fields)
        if note.code in SUBSET_CODES and isinstance(kept, int) and isinstance(total, int):
            return cls(kept, total, str(words))
        return None

    def then(self, later: "Selection") -> "Selection":
        parts = dict.fromkeys([self.words, later.words])
        words = (f"({p})" if len(parts) > 1 and _has_bare_or(p) else p for p in parts)
        return Selection(later.kept, self.total, ", ".join(words))

    def __str__(self) -> str:
        return f"{self.kept:,} of {self.total:,}, {self.words}"


def _has_bare_or(words: str) -> bool:
    return " or " in re.sub(r"\([^()]*\)", "", words)


def with_subset(notes: tuple[Note, ...], new: Selection) -> tuple[Note, ...]:
    """The notes after a selection. It joins the last one, if no point came or went since."""
    last = next((note for note in reversed(notes) if note.code == "subset"), None)
    if last and (earlier := Selection.of(last)) and earlier.kept == new.total:
        notes, new = tuple(note for note in notes if note is not last), earlier.then(new)
    text = f"Only a subset of the points was used ({new})."
    return (*notes, Note(text, code="subset", level="info", values=new._asdict()))


def _steps(notes: Iterable[Note]) -> list[Selection] | None:
    """The selections, joined where no point came or went between. None if one has no counts."""
    steps: list[Selection] = []
    for note in (note for note in notes if note.code in SUBSET_CODES):
        if (step := Selection.of(note)) is None:
            return None
        steps.append(steps.pop().then(step) if steps and steps[-1].kept == step.total else step)
    return steps


def subset_words(notes: Iterable[Note], count: int | None = None) -> str:
    """'271 of 584, dbh ≥ 30', for a pattern that now has `count` points; or nothing."""
    if (steps := _steps(notes)) is None:
        return "a subset"
    words = "; then ".join(map(str, steps))
    has_changed = steps and count not in (None, steps[-1].kept)
    return f"{words}; {count:,} analyzed" if has_changed else words


def edit_words(notes: tuple[Note, ...]) -> str:
    """'2 points added and 1 erased by hand; window edited by hand', or nothing."""
    said = []
    if note := find_note(notes, "points-edited"):
        counts = {verb: note.values.get(verb) for verb in ("added", "moved", "erased")}
        done = [(n, verb) for verb, n in counts.items() if n and isinstance(n, int)]
        parts = [
            f"{f'{n:,}' if k else counted(n, 'point')} {verb}" for k, (n, verb) in enumerate(done)
        ]
        *others, last = parts or ["points added, moved or erased"]
        said.append(f"{', '.join(others)}{' and ' * bool(others)}{last} by hand")
    if find_note(notes, "window-edited"):
        said.append("window edited by hand")
    return "; ".join(said)


def history(notes: tuple[Note, ...], count: int | None = None) -> str:
    """For titles: '271 of 584, dbh ≥ 30; 2 points moved by hand'. Whole data have none."""
    return "; ".join(filter(None, [subset_words(notes, count), edit_words(notes)]))


def members_subset_words(members: Iterable[tuple[Note, ...]]) -> str:
    """'271 of 584 points, dbh ≥ 30', over those patterns of a set that are subsets."""
    parts = [steps for steps in map(_steps, members) if steps != []]
    alike = [steps[0] for steps in parts if steps and not steps[1:]]
    if len(alike) < len(parts) or len({step.words for step in alike}) > 1:
        return "selected points"
    kept, total = sum(step.kept for step in alike), sum(step.total for step in alike)
    return f"{kept:,} of {counted(total, 'point')}, {alike[0].words}" if alike else ""
