"""The pattern as it was loaded, and what has been done to it by hand."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base.arrays import Floats, Ints
from ..._base.notes import Note, find_note
from ...patterns import Pattern
from ...patterns.subsets import EDIT_CODES

POINTS_NOTE = Note("Points were added, moved or erased by hand, on the map.", code="points-edited")
WINDOW_NOTE = Note("The window was drawn or changed by hand, on the map.", code="window-edited")
_EDITED = " (edited)"


@dataclass(frozen=True, eq=False)
class Original:
    """Row k has the id `first_id` + k, and points that were added have higher ids.

    `load` tells one load from another. `dropped` counts the rows that a new window or the
    removal of duplicates took: those have notes of their own, and do not count as erased.
    """

    pattern: Pattern
    first_id: int = 0
    load: int = 0
    dropped: int = 0

    @property
    def ids(self) -> Ints:
        return self.first_id + np.arange(len(self.pattern))

    def rows(self, ids: Ints) -> Ints:
        """The rows of those among these points that were loaded. They come first."""
        return ids[: np.searchsorted(ids, self.first_id + len(self.pattern))] - self.first_id

    def counts(self, xy: Floats, ids: Ints) -> dict[str, int]:
        """How many points were added, moved and erased to arrive at these."""
        rows = self.rows(ids)
        differs = xy[: len(rows)] != self.pattern.xy.take(rows, axis=0)
        return {
            "added": len(ids) - len(rows),
            "moved": int(np.count_nonzero(differs[:, 0] | differs[:, 1])),
            "erased": len(self.pattern) - len(rows) - self.dropped,
        }

    def declared(self, pattern: Pattern, ids: Ints) -> Pattern:
        """With a name and a note that say so: edited data must never pass for the original."""
        counts = self.counts(pattern.xy, ids)
        note = find_note(self.pattern._notes, POINTS_NOTE.code)
        if any(counts.values()):
            values: dict[str, Any] = counts
            if note is not None:  # edited before it was loaded; 0.1.0 did not count its edits
                values = {k: n + note.values[k] for k, n in counts.items() if k in note.values}
            note = Note(POINTS_NOTE, code=POINTS_NOTE.code, values=values)
        notes = [note if each.code == POINTS_NOTE.code else each for each in pattern._notes]
        kept = tuple(each for each in dict.fromkeys([*notes, note]) if each is not None)
        name = self.pattern.name
        if name and any(each.code in EDIT_CODES for each in kept):
            name = name.removesuffix(_EDITED) + _EDITED
        return pattern._with_own_points(pattern.xy, pattern._marks, name=name, notes=kept)

    def words(self, pattern: Pattern, ids: Ints) -> str:
        """'2 added, 1 moved, new window', or nothing."""
        counts = self.counts(pattern.xy, ids) | {"left out": self.dropped}
        parts = [f"{count:,} {verb}" for verb, count in counts.items() if count]
        return ", ".join(parts + ["new window"] * (pattern.window != self.pattern.window))
