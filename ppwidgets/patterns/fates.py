"""Reading a column of status: which labels say dead, which alive, and which neither."""

import re
from typing import Any

from .._base.errors import counted, listing
from .._base.notes import Note
from .pattern import Pattern
from .sizes import words_in

DEAD = re.compile(r"dead|died|deaths?|killed|snag|mortality|diseased?|infected|sick|case")
ALIVE = re.compile(r"a?live|living|surviv(ed|al|or)|healthy|control")
_NOT = re.compile(r"not?|non|never")
_NO_FATE = re.compile(
    r"n/?a|nan|null|\W*|unknown|missing|lost|not (found|seen|measured)|recruit|new|prior|-9+"
)
_LETTERS = {"d": 1, "a": -1, "l": -1}
_ANSWERS = {
    **dict.fromkeys((1, "1", "y", "yes", "t", "true"), 1),
    **dict.fromkeys((0, "0", "n", "no", "f", "false"), -1),
}


def says(words: re.Pattern[str], text: Any) -> bool:
    return any(map(words.fullmatch, words_in(str(text))))


def fate(text: Any, column: str = "") -> int:
    """1 if it reads as dead, -1 if as alive, and otherwise 0. "No" answers a column "alive"."""
    plain = text.strip().lower() if isinstance(text, str) else text
    if column and plain in _ANSWERS:
        return fate(column) * _ANSWERS[plain]
    if column and plain in _LETTERS:
        return _LETTERS[plain]
    said = says(DEAD, text) - says(ALIVE, text)
    return -said if says(_NOT, text) else said


def has_no_fate(label: Any) -> bool:
    """Whether the point was not seen, or not yet there, so that it could not have died."""
    return bool(_NO_FATE.fullmatch(str(label).strip().lower()))


def merged(pattern: Pattern, by: str, labels: list[Any], into: Any) -> Pattern:
    """With one label in place of several, and a note that says so."""
    marks = pattern.marks
    assert marks is not None
    is_other = marks[by].isin(labels)
    marks[by] = marks[by].mask(is_other, into)
    text = (
        f"In column {by!r}, we counted {listing(labels)} as {into!r} "
        f"({counted(int(is_other.sum()), 'point')})."
    )
    note = Note(text, code="labels-merged", level="info")
    return pattern._with_own_points(pattern.xy, marks, notes=(*pattern._notes, note))
