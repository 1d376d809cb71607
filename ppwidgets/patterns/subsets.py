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


def subset_words(notes: Iterable[Note], count: int) -> str:
    """'271 of 584, dbh ≥ 30', for a pattern that now has `count` points; or nothing."""
    steps: list[Selection] = []
    for note in notes:
        if note.code not in SUBSET_CODES:
            continue
        if (step := Selection.of(note)) is None:
            return "a subset"
        if steps and steps[-1].kept == step.total:
            step = steps.pop().then(step)
        steps.append(step)
    words = "; then ".join(map(str, steps))
    return f"{words}; {count:,} analyzed" if steps and steps[-1].kept != count else words


def edit_words(notes: tuple[Note, ...]) -> str:
    """'2 points added and 1 erased by hand; window edited by hand', or nothing."""
    said = []
    if note := find_note(notes, "points-edited"):
        counts = {verb: note.values.get(verb) for verb in ("added", "moved", "erased")}
        done = [(n, verb) for verb, n in counts.items() if n and isinstance(n, int)]
        parts = [
            f"{f'{n:,}' if k else counted(n, 'point')} {verb}" for k, (n, verb) in enumerate(done)
        ]
        *others, last = parts or ["points edited"]
        said.append(f"{', '.join(others)}{' and ' * bool(others)}{last} by hand")
    if find_note(notes, "window-edited"):
        said.append("window edited by hand")
    return "; ".join(said)
