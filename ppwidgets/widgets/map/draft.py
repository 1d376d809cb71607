"""One immutable state of the editor, and the edits that lead to the next."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._base.arrays import Bools, Floats, Ints
from ..._base.errors import InputError, counted, warn
from ..._base.notes import Note
from ...patterns import Pattern, Window
from ...patterns.fates import merged
from ...patterns.marks import types_in
from .filters import OPEN, Condition, SizeRange, as_size_range, described, passing
from .new_marks import extended, parse_type
from .original import WINDOW_NOTE, Original
from .symbols import NO_TYPE, Symbols, size_choices, type_choices, type_name

_AROUND = np.array([(i, j) for i in (-1, 0, 1) for j in (-1, 0, 1)])


class Sorting(NamedTuple):
    """What follows from the marks and the filter, wherever the points are."""

    codes: Ints
    sizes: Floats | None
    kept: Bools
    words: dict[str, str]


class Tally(NamedTuple):
    """Of a type's `total` points, so many are `passing` the filter's other conditions."""

    code: int
    name: str
    passing: int
    total: int


@dataclass(frozen=True, eq=False)
class Draft:
    """The whole pattern with its filter.

    The browser names points by their `ids`, which increase along the rows and are never reused,
    so an edit that was overtaken by another cannot hit the wrong point. `source` numbers the
    loaded pattern that this state comes from. The filter's `conditions` hold whichever
    columns the `symbols` show.
    """

    pattern: Pattern
    ids: Ints
    symbols: Symbols
    original: Original
    source: int = 0
    conditions: tuple[Condition, ...] = ()

    @cached_property
    def sorting(self) -> Sorting:
        pattern, symbols = self.pattern, self.symbols
        kept = passing(self.conditions, pattern._marks, len(pattern))
        words = described(self.conditions, pattern._marks)
        return Sorting(symbols.codes(pattern), symbols.sizes(pattern), kept, words)

    @cached_property
    def value(self) -> Pattern:
        """The points that pass the filter. Their notes say so."""
        kept = self.sorting.kept
        words = ", ".join(self.sorting.words.values())
        return self.pattern if kept.all() else self.pattern._subset(kept, words)

    def with_points(self, pattern: Pattern, ids: Ints) -> "Draft":
        """After an edit by hand, which the pattern's name and notes then declare."""
        return replace(self, pattern=self.original.declared(pattern, ids), ids=ids)

    def _dropping(self, pattern: Pattern, stays: Bools) -> "Draft":
        """Without points whose loss has a note of its own."""
        dropped = self.original.dropped + len(self.original.rows(self.ids[~stays]))
        draft = replace(self, original=replace(self.original, dropped=dropped))
        return draft.with_points(pattern, self.ids[stays])

    def restored(self) -> "Draft":
        """The pattern as it was loaded, with the present filter and columns where it has them."""
        original, old = replace(self.original, dropped=0), self.symbols
        pattern, types = original.pattern, type_choices(original.pattern)
        symbols = old.with_types(pattern, old.by if old.by in types else None)
        columns = () if pattern._marks is None else pattern._marks.columns
        conditions = tuple(each for each in self.conditions if each.column in columns)
        symbols = symbols.with_sizes(pattern, old.size_by)
        return Draft(pattern, original.ids, symbols, original, self.source, conditions)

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
        marks = extended(old._marks, len(xy), given)
        pattern = old._with_own_points(np.vstack([old.xy, xy + 0.0]), marks)
        draft = replace(self, symbols=symbols).with_points(pattern, np.append(self.ids, ids))
        if marks is not None and not draft.sorting.kept[-1]:
            failed = [each.column for each in self.conditions if not each.passes(marks.tail(1))[0]]
            warn(f"The filter on {' and '.join(failed)} leaves out what you drew.")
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
        draft = self.with_points(self.pattern._with_own_points(xy, self.pattern._marks), self.ids)
        draft.__dict__["sorting"] = self.sorting  # this runs on every frame of a drag
        return draft

    def erased(self, points: Iterable[int] | Ints) -> "Draft":
        stays = ~np.isin(self.ids, np.asarray(points))
        if stays.all():
            return self
        return self.with_points(self.pattern._rows(stays), self.ids[stays])

    def with_window(self, window: Window) -> "Draft":
        """In another window, without the points outside it."""
        old = self.pattern
        if window == old.window:
            return self
        inside = window.contains(old.xy)
        rest = old._rows(inside)
        pattern = rest.replace(window=window)
        pattern = pattern.replace(notes=tuple(dict.fromkeys((*pattern._notes, WINDOW_NOTE))))
        if not inside.all():
            points = counted(len(old) - len(rest), "point")
            values = {"what": f"{points} outside a new window"}
            note = Note(f"A new window left out {points}.", code="dropped", values=values)
            pattern = pattern.replace(notes=(*pattern._notes, note))
        return self._dropping(pattern, inside)

    def with_resolution(self, step: float | None) -> "Draft":
        """A fact about the survey and no edit, so it stays when the original is restored."""
        original = replace(self.original, pattern=self.original.pattern.replace(resolution=step))
        return replace(self, pattern=self.pattern.replace(resolution=step), original=original)

    def with_merged(self, by: str, labels: list[Any], into: Any) -> "Draft":
        """It says what the labels mean and is no edit, so it too outlasts a restore."""
        pattern = merged(self.pattern, by, labels, into)
        original = replace(self.original, pattern=merged(self.original.pattern, by, labels, into))
        symbols = self.symbols.with_types(pattern, self.symbols.by)
        return replace(self, pattern=pattern, original=original, symbols=symbols)

    def without_duplicates(self) -> "Draft":
        """Only those among the points that pass the filter go."""
        rows, stays = np.flatnonzero(self.sorting.kept), np.ones(len(self.ids), dtype=bool)
        shown = self.pattern._rows(self.sorting.kept)
        stays[rows[shown._is_duplicate()]] = False
        rest, clean = self.pattern._rows(stays), shown.drop_duplicates()
        facts = {"notes": clean._notes, "_rounding": clean._rounding}
        pattern = rest._with_points(rest.xy, rest._marks, **facts)
        return self._dropping(pattern, stays)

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
        """Showing other marks. The filter stays."""
        symbols = self.symbols
        if by != symbols.by:
            symbols = symbols.with_types(self.pattern, by)
        if size_by != symbols.size_by:
            symbols = symbols.with_sizes(self.pattern, size_by)
        if symbols is self.symbols:
            return self
        draft = replace(self, symbols=symbols)
        draft.__dict__["value"] = self.value  # the same object, so nothing is analyzed again
        return draft

    def is_recoloring(self, other: "Draft") -> bool:
        """Whether this differs from the other in the columns that it shows, and in no more."""
        is_same = self.pattern is other.pattern and self.original is other.original
        columns = {(each.symbols.by, each.symbols.size_by) for each in (self, other)}
        return is_same and self.conditions == other.conditions and len(columns) == 2

    def types_of(self, column: str) -> Symbols:
        """A column's types, whose places are their codes."""
        is_shown = column == self.symbols.by
        return (
            self.symbols if is_shown else Symbols(column, (*types_in(self.pattern._marks, column),))
        )

    def tally(self, column: str) -> list[Tally]:
        """Each type, and the points with none if there are any."""
        symbols = self.types_of(column)
        codes = self.sorting.codes if symbols is self.symbols else symbols.codes(self.pattern)
        others = self.hiding(column, ()).conditions
        passes = passing(others, self.pattern._marks, len(codes))
        names = ["(missing)", *map(type_name, symbols.types)]
        counts, totals = (
            np.bincount(each + 1, minlength=len(names)).tolist() for each in (codes[passes], codes)
        )
        untyped, *types = map(Tally, range(NO_TYPE, len(names)), names, counts, totals)
        return types + [untyped] * bool(untyped.total)

    def condition(self, column: str) -> Condition:
        return next((each for each in self.conditions if each.column == column), Condition(column))

    def hidden_in(self, column: str) -> frozenset[int]:
        """The codes of the types that the filter leaves out."""
        condition, types = self.condition(column), self.types_of(column).types
        codes = [code for code, label in enumerate(types) if label in condition.hidden]
        return frozenset(codes + [NO_TYPE] * condition.hides_missing)

    @property
    def hidden(self) -> frozenset[int]:
        return frozenset() if self.symbols.by is None else self.hidden_in(self.symbols.by)

    @property
    def size_range(self) -> SizeRange:
        return OPEN if self.symbols.size_by is None else self.condition(self.symbols.size_by).limits

    def with_condition(self, new: Condition) -> "Draft":
        """In place of any other on its column."""
        if new == self.condition(new.column):
            return self
        known = {each.column: each for each in (*self.conditions, new)}
        return replace(self, conditions=tuple(each for each in known.values() if each.is_active))

    def lifted(self, column: str | None = None) -> "Draft":
        """Without the condition on one column, or without any."""
        if column is not None:
            return self.with_condition(Condition(column))
        return replace(self, conditions=()) if self.conditions else self

    def hiding(self, column: str, codes: Iterable[int]) -> "Draft":
        codes, types = set(codes), self.types_of(column).types
        hidden = frozenset(label for code, label in enumerate(types) if code in codes)
        return self.with_condition(
            replace(self.condition(column), hidden=hidden, hides_missing=NO_TYPE in codes)
        )

    def within(self, column: str | None, limits: Any) -> "Draft":
        limits = as_size_range(limits)
        if column is not None and column in size_choices(self.pattern):
            return self.with_condition(replace(self.condition(column), limits=limits))
        if limits != OPEN:
            raise InputError("To filter by size, first choose the column that holds the sizes.")
        return self

    def filtered(self, hidden: Iterable[int], size_range: SizeRange) -> "Draft":
        """With these conditions on the two columns that are shown. Those on others stay."""
        draft = self if self.symbols.by is None else self.hiding(self.symbols.by, hidden)
        return draft.within(self.symbols.size_by, size_range)
