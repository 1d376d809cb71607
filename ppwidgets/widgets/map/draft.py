"""One immutable state of the editor, and the edits that lead to the next."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._base.arrays import Bools, Floats, Ints
from ..._base.errors import InputError, counted, listing, warn
from ..._base.notes import Note
from ...patterns import Pattern, Window
from .new_marks import extended, parse_type
from .symbols import NO_TYPE, Symbols, type_name

POINTS_NOTE = Note("Points were added, moved or erased by hand, on the map.", code="points-edited")
WINDOW_NOTE = Note("The window was drawn or changed by hand, on the map.", code="window-edited")
_EDITED = " (edited)"
_AROUND = np.array([(i, j) for i in (-1, 0, 1) for j in (-1, 0, 1)])

SizeRange = tuple[float | None, float | None]


class Sorting(NamedTuple):
    """What follows from the marks and the filter, wherever the points are."""

    codes: Ints
    sizes: Floats | None
    kept: Bools
    kept_marks: pd.DataFrame | None


@dataclass(frozen=True, eq=False)
class Draft:
    """The whole pattern with its filter.

    The browser names points by their `ids`, which increase along the rows and are never reused,
    so an edit that was overtaken by another cannot hit the wrong point. `source` numbers the
    loaded pattern that this state comes from, and `hidden` holds codes of types.
    """

    pattern: Pattern
    ids: Ints
    symbols: Symbols
    source: int = 0
    hidden: frozenset[int] = frozenset()
    size_range: SizeRange = (None, None)

    @cached_property
    def sorting(self) -> Sorting:
        codes, sizes = self.symbols.codes(self.pattern), self.symbols.sizes(self.pattern)
        kept = ~np.isin(codes, list(self.hidden))
        low, high = self.size_range
        if sizes is not None and low is not None:
            kept &= sizes >= low
        if sizes is not None and high is not None:
            kept &= sizes <= high
        marks = self.pattern._marks if kept.all() else self.pattern[kept]._marks
        return Sorting(codes, sizes, kept, marks)

    @cached_property
    def value(self) -> Pattern:
        """The points that pass the filter. Their notes say so."""
        _, _, kept, marks = self.sorting
        if kept.all():
            return self.pattern
        share = f"{kept.sum():,} of {counted(len(kept), 'point')}"
        note = Note(f"A filter kept {share}: {self._filter_words()}.", code="filtered")
        notes = (*self.pattern._notes, note)
        return self.pattern._with_own_points(self.pattern.xy[kept], marks, notes=notes)

    def _filter_words(self) -> str:
        symbols, (low, high), conditions = self.symbols, self.size_range, []
        if self.hidden:
            names = [*map(type_name, symbols.types)]
            shown = [name for code, name in enumerate(names) if code not in self.hidden]
            if NO_TYPE not in self.hidden and (self.sorting.codes == NO_TYPE).any():
                shown.append("(no type)")
            conditions.append(f"{symbols.by} is among {listing(shown) or 'no types'}")
        for sign, limit in (("≥", low), ("≤", high)):
            if limit is not None:
                conditions.append(f"{symbols.size_by} {sign} {limit:.15g}")
        return " and ".join(conditions)

    def _edited(self, xy: Floats, marks: pd.DataFrame | None, note: str = POINTS_NOTE) -> Pattern:
        """Edited data must never pass for the original in a report."""
        name, notes = self.pattern.name, tuple(dict.fromkeys((*self.pattern._notes, note)))
        name = name and name.removesuffix(_EDITED) + _EDITED
        return self.pattern._with_own_points(xy, marks, name=name, notes=notes)

    def _snapped(self, xy: Floats) -> Floats:
        """The nearest places in the window that the pattern's resolution allows."""
        rounding, window = self.pattern._rounding, self.pattern.window
        if not rounding.step:
            return xy
        indices = np.rint(rounding.indices(xy))[:, None] + _AROUND
        digits = 13 - math.ceil(math.log10(max(map(abs, window.bounds))))
        sites = rounding.sites(indices.reshape(-1, 2)).round(digits)  # 0.3, not 0.30000000000000004
        is_inside = window.contains(sites).reshape(len(xy), -1)
        sites = sites.reshape(indices.shape)
        gaps = np.where(is_inside, np.linalg.norm(sites - xy[:, None], axis=2), np.inf)
        nearest = sites[np.arange(len(xy)), gaps.argmin(axis=1)]
        return np.where(is_inside.any(axis=1, keepdims=True), nearest, xy)

    def added(self, xy: Floats, ids: Ints, code: int, size: float | None) -> "Draft":
        """With new points of one type and size. Their other marks are missing."""
        old, symbols = self.pattern, self.symbols
        if not old.window.contains(xy).all():
            raise InputError("That is outside the window. Draw inside it, or enlarge the window.")
        xy = self._snapped(xy)
        if (old.xy == xy[0]).all(axis=1).any():
            warn("There was a point at this very place already. Both are kept.")
        given: dict[str, Any] = {}
        if symbols.size_by is not None and size is not None:
            given[symbols.size_by] = size
            low, high = symbols.size_limits
            symbols = replace(symbols, size_limits=(min(low, size), max(high, size)))
        if symbols.by is not None and 0 <= code < len(symbols.types):
            given[symbols.by] = symbols.types[code]
        pattern = self._edited(np.vstack([old.xy, xy + 0.0]), extended(old._marks, len(xy), given))
        draft = replace(self, pattern=pattern, ids=np.append(self.ids, ids), symbols=symbols)
        if not draft.sorting.kept[-1]:
            condition = self._filter_words()
            warn(f"The filter leaves out what you drew. It keeps points where {condition}.")
        return draft

    def moved(self, point: int, x: float, y: float) -> "Draft":
        """With one point elsewhere. A place outside the window changes nothing."""
        rows, xy = np.flatnonzero(self.ids == point), self.pattern.xy.copy()
        if not self.pattern.window.contains([(x, y)])[0]:
            return self
        place = self._snapped(np.array([(x, y)], dtype=np.float64))
        if (xy[rows] == place).all():
            return self
        xy[rows] = place + 0.0
        draft = replace(self, pattern=self._edited(xy, self.pattern._marks))
        draft.__dict__["sorting"] = self.sorting  # this runs on every frame of a drag
        return draft

    def erased(self, points: Iterable[int] | Ints) -> "Draft":
        stays = ~np.isin(self.ids, np.asarray(points))
        if stays.all():
            return self
        rest = self.pattern[stays]
        return replace(self, pattern=self._edited(rest.xy, rest._marks), ids=self.ids[stays])

    def with_window(self, window: Window) -> "Draft":
        """In another window, without the points outside it."""
        old = self.pattern
        if window == old.window:
            return self
        inside = window.contains(old.xy)
        rest = old[inside]
        pattern = self._edited(rest.xy, rest._marks, WINDOW_NOTE)
        pattern = pattern.replace(window=window)
        if not inside.all():
            points = counted(len(old) - len(rest), "point")
            values = {"what": f"{points} outside a new window"}
            note = Note(f"A new window left out {points}.", code="dropped", values=values)
            pattern = pattern.replace(notes=(*pattern._notes, note))
        return replace(self, pattern=pattern, ids=self.ids[inside])

    def with_resolution(self, step: float | None) -> "Draft":
        return replace(self, pattern=self.pattern.replace(resolution=step))

    def without_duplicates(self) -> "Draft":
        """Only those among the points that pass the filter go."""
        rows, stays = np.flatnonzero(self.sorting.kept), np.ones(len(self.ids), dtype=bool)
        shown = self.pattern[self.sorting.kept]
        stays[rows[shown._is_duplicate()]] = False
        rest, clean = self.pattern[stays], shown.drop_duplicates()
        facts = {"notes": clean._notes, "_rounding": clean._rounding}
        pattern = rest._with_points(rest.xy, rest._marks, **facts)
        return replace(self, pattern=pattern, ids=self.ids[stays])

    def with_type(self, name: str) -> "Draft":
        """With another type to draw. If there were no types, the earlier points get one too."""
        symbols, pattern, name = self.symbols, self.pattern, name.strip()
        if not name:
            raise InputError("Give the new type a name.")
        if symbols.by is None:
            marks = pattern.to_frame().drop(columns=["x", "y"])
            by = "type"
            while by in marks:
                by = f"new {by}"
            marks[by] = pd.Series("unnamed", index=marks.index, dtype=object)
            pattern = pattern.replace(marks=marks)
            symbols = symbols.with_types(pattern, by)
        if name in map(type_name, symbols.types):
            return (
                self if pattern is self.pattern else replace(self, pattern=pattern, symbols=symbols)
            )
        assert pattern._marks is not None and symbols.by is not None
        label = parse_type(name, pattern._marks[symbols.by])
        symbols = replace(symbols, types=tuple(dict.fromkeys((*symbols.types, label))))
        return replace(self, pattern=pattern, symbols=symbols)

    def with_columns(self, by: str | None, size_by: str | None) -> "Draft":
        """Showing other marks. The filter on a mark that is no longer shown is lifted."""
        draft = self
        if by != self.symbols.by:
            symbols = draft.symbols.with_types(self.pattern, by)
            draft = replace(draft, symbols=symbols, hidden=frozenset())
        if size_by != self.symbols.size_by:
            symbols = draft.symbols.with_sizes(self.pattern, size_by)
            draft = replace(draft, symbols=symbols, size_range=(None, None))
        return draft

    def filtered(self, hidden: Iterable[int], size_range: SizeRange) -> "Draft":
        hidden, (low, high) = frozenset(hidden), size_range
        if size_range != (None, None) and self.symbols.size_by is None:
            raise InputError("To filter by size, first choose the column that holds the sizes.")
        if low is not None and high is not None and low > high:
            raise InputError(f"The smallest size, {low:g}, is above the largest, {high:g}.")
        if (hidden, size_range) == (self.hidden, self.size_range):
            return self
        return replace(self, hidden=hidden, size_range=size_range)
