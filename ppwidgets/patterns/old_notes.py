"""The migration of notes that release 0.1.0 saved, which were only text."""

import re
from collections.abc import Iterable

from .._base.notes import Note
from .windows import Window

_ESTIMATE = re.compile(r"the points' (.+?) was used, a .*every test depend on the window")
_DROPPED = re.compile(r"Dropped:? (\d[^:.]*)")
_CODES = {
    "Points far from the rest stretch the window": "window-stretched",
    "Points were added, moved or erased by hand": "points-edited",
    "The window was drawn or changed by hand": "window-edited",
}


def _note(text: str, window: Window, count: int) -> Note:
    if found := _ESTIMATE.search(text):
        values = {"estimate": found[1]}
        if "Rasson" in found[1]:
            values["hull_share"] = 1 - (len(window.rings[0]) - 1) / max(count, 1)
        return Note(text, code="window-estimated", values=values)
    if found := _DROPPED.match(text):
        return Note(text, code="dropped", values={"what": found[1]})
    return Note(text, code=next((c for t, c in _CODES.items() if text.startswith(t)), "remark"))


def notes_from_text(texts: Iterable[str], window: Window, count: int) -> tuple[Note, ...]:
    """The notes of a pattern of `count` points, with the codes that they would have today."""
    return tuple(_note(str(text), window, count) for text in texts)
