"""A mapped set of points with its window."""

import inspect
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._base.arrays import Bools, Floats, Ints, ReadOnlyArrays, frozen
from .._base.errors import InputError, counted, listing, warn
from .._base.limits import MAX_POINTS
from .._base.notes import Note, Noted, as_notes
from .._base.parameters import checked_number
from .coordinates import as_coordinates
from .duplicates import is_duplicate
from .marks import as_marks, is_reordering, without_lapsed
from .old_notes import notes_from_text
from .polygons import as_window
from .queries import callers_variables, condition_words, evaluated
from .resolution import find_rounding, given_rounding
from .resolution_notes import RESOLUTION_CODES, duplicates_note, resolution_notes
from .rounding import Rounding
from .subsets import Selection, history, with_subset
from .windows import Window

# Notes that hold only as long as the window is the same.
WINDOW_CODES = (
    "window-estimated",
    "window-stretched",
    "window-scale",
    "window-unfilled",
    "window-hugs",
    "plots-apart",
    "mask-full",
    "parts-empty",
)


class Pattern(Noted, ReadOnlyArrays):
    """Points, the window in which all of them were mapped, and what is known of each.

    A pattern is immutable. It may be empty, but summaries need two points or more.

    Parameters
    ----------
    xy : array_like, shape (n, 2)
        Planar coordinates. Duplicates are kept, with one `PatternWarning`.
    window : Window or shapely geometry
    marks : array_like or DataFrame, optional
        One row for each point, in the order of `xy`. A single column without a name is called
        ``"mark"``.
    unit : str, optional
        The unit of length, such as ``"m"``. It labels results and converts nothing.
    crs : str, optional
        The projected coordinate system, as an authority code or WKT.
    name : str, optional
    notes : sequence of str
        What a reader of the results should know about the data. Results repeat them.
    resolution : float, optional
        The step to which the coordinates were rounded; tests round their simulations alike. By
        default it is found from the points, and 0 says that they are exact.

    Examples
    --------
    >>> window = ppw.Rectangle(0, 10, 0, 10)
    >>> trees = ppw.Pattern([(1, 2), (3, 4), (8, 1)], window, {"sp": ["a", "b", "a"]}, "m")
    >>> trees.query("sp == 'a'")
    <Pattern: 2 points in a 10 × 10 m rectangle; marks: sp>
    """

    xy: Floats
    window: Window
    unit: str | None
    crs: str | None
    name: str | None
    _notes: tuple[Note, ...]
    _source: str | None = None  # the file that `read` read
    _marks: pd.DataFrame | None

    def __init__(
        self,
        xy: Any,
        window: Any,
        marks: Any = None,
        unit: str | None = None,
        *,
        crs: str | None = None,
        name: str | None = None,
        notes: Iterable[str] = (),
        resolution: float | None = None,
    ) -> None:
        self._assign(xy, window, marks, unit, crs, name, notes, resolution)
        if note := self._duplicates_note:
            warn(note)

    def _assign(
        self, xy: Any, window: Any, marks: Any, unit: Any, crs: Any, name: Any, notes: Any,
        resolution: Any,
    ) -> None:  # fmt: skip
        points, region = as_coordinates(xy, most=MAX_POINTS), as_window(window)
        outside = np.flatnonzero(~region._contains(points))
        if len(outside):
            x, y = points[outside[0]]
            raise InputError(
                f"{counted(len(outside), 'point')} outside the window, at index "
                f"{listing(outside)}; the first is ({x:.10g}, {y:.10g}). Correct the coordinates, "
                "enlarge the window, or keep only the rows where window.contains(xy)."
            )
        for label, text in (("unit", unit), ("crs", crs), ("name", name)):
            if text is not None and not isinstance(text, str):
                raise InputError(f"{label} must be text or None, not {text!r}.")
        self.__dict__.update(
            xy=frozen(points),
            window=region,
            _marks=as_marks(marks, len(points), xy),
            unit=unit or None,
            crs=crs or None,
            name=name or None,
            _notes=_stored(notes),
        )
        if resolution is not None:
            self.__dict__["_rounding"] = _as_rounding(resolution, points, region, self.crs)

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "notes" in state:  # as release 0.1.0 pickled it
            state["_notes"] = notes_from_text(state.pop("notes"), state["window"], len(state["xy"]))
        super().__setstate__(state)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"A Pattern cannot be changed. Use pattern.replace({name}=...).")

    @property
    def marks(self) -> pd.DataFrame | None:
        """A copy of the marks, one row for each point, or None."""
        return None if self._marks is None else self._marks.copy()

    @property
    def intensity(self) -> float:
        """Points per unit area."""
        return len(self) / self.window.area

    @cached_property
    def _rounding(self) -> Rounding:
        return find_rounding(self.xy, self.window.area, self.crs)

    @property
    def resolution(self) -> float | None:
        """The step to which the coordinates were rounded, or None if they are exact.

        Subsets and edits keep it. Override it with ``pattern.replace(resolution=...)``.
        """
        return self._rounding.step

    @property
    def notes(self) -> tuple[Note, ...]:  # type: ignore[override]
        """What a reader of the results should know about the data."""
        return (*self._notes, *resolution_notes(*self._facts))

    @property
    def _facts(self) -> tuple[Rounding, int, int, float, str | None]:
        return self._rounding, len(self), self.duplicate_count, self.window.area, self.unit

    @property
    def _duplicates_note(self) -> Note | None:
        return duplicates_note(*self._facts) if self.duplicate_count else None

    @property
    def _has_stray_duplicates(self) -> bool:
        """Whether it has duplicates although rounding would make next to none."""
        return bool((note := self._duplicates_note) and note.cure)

    @cached_property
    def duplicate_count(self) -> int:
        """How many points lie exactly on an earlier one."""
        return int(self._is_duplicate().sum())

    def _is_duplicate(self) -> Any:
        return is_duplicate(self.xy)

    def __len__(self) -> int:
        return len(self.xy)

    def replace(self, **changes: Any) -> "Pattern":
        """A checked copy with some of the constructor's arguments changed.

        Duplicates are not reported again; `duplicate_count` has their number. The resolution of
        other coordinates is found anew, unless it was given.
        """
        arguments: dict[str, Any] = {"xy": self.xy, "window": self.window, "marks": self._marks}
        arguments |= {"unit": self.unit, "crs": self.crs, "name": self.name, "notes": self._notes}
        if strangers := changes.keys() - {*arguments, "resolution"}:
            raise TypeError(f"Pattern has no argument {listing(sorted(strangers))}.")
        if "window" in changes and as_window(changes["window"]) != self.window:
            arguments["notes"] = [note for note in self._notes if note.code not in WINDOW_CODES]
        if changes.get("unit", self.unit) != self.unit:
            arguments["notes"] = [n for n in arguments["notes"] if n.code != "unit-contradicted"]
        known = vars(self).get("_rounding")
        if "xy" in changes:
            arguments["resolution"] = (known.step or 0) if known and known.is_given else None
        else:
            arguments["resolution"] = (
                self._rounding if changes.keys() & {"crs", "window"} else known
            )
        pattern = object.__new__(Pattern)
        pattern._assign(**(arguments | changes))
        if known and known.is_unique and "xy" not in changes and not pattern._rounding.is_unique:
            vars(pattern)["_rounding"] = pattern._rounding.replace(is_unique=True)
        vars(pattern)["_source"] = self._source
        return pattern

    def _with_points(self, xy: Floats, marks: pd.DataFrame | None, **changes: Any) -> "Pattern":
        """A copy with other points, which the caller knows to be valid."""
        if "notes" in changes:
            changes["_notes"] = _stored(changes.pop("notes"))
        pattern = object.__new__(Pattern)
        pattern.__dict__.update(self.__dict__, xy=frozen(xy), _marks=marks, **changes)
        for cached in ("duplicate_count", "_type_masks"):
            pattern.__dict__.pop(cached, None)
        return pattern

    def _with_own_points(self, xy: Floats, marks: pd.DataFrame | None, **changes: Any) -> "Pattern":
        """Like `_with_points`, for points of the same survey, which have its resolution."""
        changes["notes"] = without_lapsed(_stored(changes.get("notes", self._notes)), marks)
        return self._with_points(xy, marks, _rounding=self._rounding, **changes)

    @cached_property
    def _type_masks(self) -> dict[tuple[str, Any], Bools]:
        """Remembers which rows have a type, for the batches that take their marks from here."""
        return {}

    def __getitem__(self, selection: Any) -> "Pattern":
        """The points that a mask, a slice or some indices select, in the same window."""
        if isinstance(selection, Window):
            raise InputError(
                "To keep the points in another window, and make it the pattern's window, use "
                "pattern[window.contains(pattern.xy)].replace(window=window)."
            )
        if isinstance(selection, pd.Series) and selection.dtype.kind == "b":
            if is_reordering(selection.index, pd.RangeIndex(len(self))):
                raise InputError(
                    "The mask comes from a table with reordered rows, so it could select the wrong "
                    "points. Use pattern.query, or make the mask from pattern.to_frame() as it is."
                )
            selection = selection.to_numpy(dtype=bool, na_value=False)
        try:
            rows = np.atleast_1d(np.arange(len(self))[selection])
            if rows.ndim != 1:
                raise IndexError("the selection has two dimensions")
        except IndexError as error:
            raise InputError(
                f"Select from the {counted(len(self), 'point')} with a mask of that length, a "
                f"slice or indices; for marks use pattern.marks or pattern.query ({error})."
            ) from error
        if len(rows) == len(self) > 2 and rows.max() <= 1:
            raise InputError(
                "A mask of 0 and 1 would be read as indices, and repeat the first two points. "
                "Make it true or false, as in pattern[flags == 1]."
            )
        is_mask = np.asarray(selection).dtype.kind == "b"
        return self._subset(rows, "chosen by a mask" if is_mask else "chosen by index")

    def _rows(self, keep: Bools | Ints) -> "Pattern":
        """Some of the points, for our own use: no note says that others were left out."""
        marks = None if self._marks is None else self._marks.iloc[keep].reset_index(drop=True)
        return self._with_own_points(self.xy[keep], marks)

    def _subset(self, keep: Bools | Ints, words: str) -> "Pattern":
        """The points that the user chose, with a note of how many, and of the condition."""
        part, is_kept = self._rows(keep), np.zeros(len(self), dtype=bool)
        is_kept[keep] = True
        if not is_kept.all():
            selection = Selection(int(is_kept.sum()), len(self), words)
            vars(part)["_notes"] = with_subset(part._notes, selection)
        return part

    @property
    def _history(self) -> str:
        return history(self._notes, len(self))

    __iter__ = None  # `__getitem__` would otherwise make a pattern look like a sequence

    def query(self, condition: str) -> "Pattern":
        """The points that meet a condition on x, y and the marks, as in `DataFrame.query`.

        A missing mark differs from everything, so ``"sp != 'a'"`` keeps the points that have none.
        Titles, reports and saved files name the subset.
        """
        return self._query(condition, callers_variables(inspect.currentframe()))

    def _query(self, condition: str, variables: dict[str, Any]) -> "Pattern":
        keep = evaluated(self.to_frame(), condition, variables)
        return self._subset(keep, condition_words(condition, variables))

    def drop_duplicates(self) -> "Pattern":
        """The pattern with only the first point at each location.

        If the coordinates are rounded, tests then keep duplicates out of their simulations too.
        """
        kept = self._rows(~self._is_duplicate())
        notes = kept._notes
        if self.duplicate_count:
            what = counted(self.duplicate_count, "duplicate point")
            notes += (Note(f"Dropped: {what}.", code="dropped", values={"what": what}),)
        rounding = self._rounding.replace(is_unique=bool(self.resolution))
        return kept._with_points(kept.xy, kept._marks, notes=notes, _rounding=rounding)

    def rescale(self, x: float, y: float, *, unit: str | None = None) -> "Pattern":
        """Multiply the axes by factors, to undo a known anisotropy or to change the unit.

        If an effect reaches twice as far along x as along y, ``rescale(x=0.5, y=1)`` makes
        it isotropic (Dixon 2001). Unequal factors turn a circle into a 1,024-sided ellipse.
        The result has no CRS, and the `unit` given here.

        Examples
        --------
        >>> pattern = ppw.Pattern([(4, 1)], ppw.Rectangle(0, 10, 0, 5))
        >>> pattern.rescale(x=0.5, y=1).xy.tolist()
        [[2.0, 1.0]]
        """
        x, y = checked_number("x", x, "positive"), checked_number("y", y, "positive")
        window, factors = as_window(self.window._scaled(x, y)), np.array([x, y])
        note = f"Coordinates were rescaled: x by {x:g} and y by {y:g}."
        notes = (*self._notes, Note(note, code="rescaled", level="info", values={"x": x, "y": y}))
        changes = {"window": window, "unit": unit, "crs": None, "notes": notes}
        rounding = self._rounding.scaled(x, y)
        return self._with_points(self.xy * factors, self._marks, _rounding=rounding, **changes)

    def to_frame(self) -> pd.DataFrame:
        """A new DataFrame with the columns x, y and the marks."""
        frame = pd.DataFrame(self.xy.copy(), columns=["x", "y"])
        return frame if self._marks is None else pd.concat([frame, self.marks], axis=1)

    def __eq__(self, other: object) -> bool:
        """Equal points, window, marks, unit and CRS. Not the name, notes or resolution."""
        if not isinstance(other, Pattern):
            return NotImplemented
        if (self.window, self.unit, self.crs) != (other.window, other.unit, other.crs):
            return False
        return np.array_equal(self.xy, other.xy) and _same_marks(self._marks, other._marks)

    def __hash__(self) -> int:
        return hash((self.xy.tobytes(), self.window))

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        marks = "" if self._marks is None else f"; marks: {', '.join(self._marks.columns)}"
        place = self.window.describe(self.unit)
        return f"<Pattern{name}: {counted(len(self), 'point')} in a {place}{marks}>"


def _stored(notes: Any) -> tuple[Note, ...]:
    """Notes on the resolution are left out: they follow from it, and must change with it."""
    return tuple(note for note in as_notes(notes) if note.code not in RESOLUTION_CODES)


def _as_rounding(resolution: Any, xy: Floats, window: Window, crs: str | None) -> Rounding:
    """From a step, or from the whole record that files and scripts hold."""
    if isinstance(resolution, Rounding):
        return resolution
    if isinstance(resolution, Mapping):
        return Rounding.from_data(resolution)
    step = checked_number("resolution", resolution)
    if step and not 1000 * window.tolerance < step <= window.shorter_side / 2:
        raise InputError(
            f"The resolution must be from {1000 * window.tolerance:.1g} to "
            f"{window.shorter_side / 2:.6g}, half of the window, not {step:g}. Give the step to "
            "which the coordinates were rounded, in their unit, or 0 if they are exact."
        )
    return given_rounding(xy, step, window.area, crs)


def _same_marks(first: pd.DataFrame | None, second: pd.DataFrame | None) -> bool:
    """Compares values, whatever dtypes hold them."""
    if first is None or second is None or first is second:
        return first is second
    if list(first.columns) != list(second.columns):
        return False
    if first.equals(second):
        return True
    left, right = (table.astype(object).where(table.notna(), None) for table in (first, second))
    return bool((left.to_numpy() == right.to_numpy()).all())


def require_pattern(pattern: Any) -> Pattern:
    """The argument, if it is a `Pattern`."""
    if isinstance(pattern, Mapping) and isinstance(next(iter(pattern.values()), None), Pattern):
        raise InputError(
            "This takes one pattern, not a set. Choose one, as in "
            f"patterns[{next(iter(pattern))!r}]. ppw.monte_carlo, ppw.compare_groups and "
            "ppw.SetExplorer take the whole set."
        )
    if not isinstance(pattern, Pattern):
        raise InputError(
            f"Expected a Pattern, not {type(pattern).__name__}. "
            "Make one with ppw.Pattern(xy, window) or ppw.read(source, window)."
        )
    return pattern
