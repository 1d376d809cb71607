"""Which marks a map shows, and which symbol stands for each type."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..._base.arrays import Floats, Ints
from ..._base.errors import InputError, unknown
from ...patterns import Pattern
from ...patterns.marks import looks_like_size, type_columns, types_in

MOST_TYPES = 1000
NO_TYPE = -1


def type_choices(pattern: Pattern, among: list[str] | None = None) -> dict[str, int]:
    """The columns that a legend can list, each with its number of types."""
    marks, counts = pattern._marks, {}
    for name in type_columns(marks if marks is None or among is None else marks[among]):
        assert marks is not None
        try:
            counts[name] = marks[name].nunique()
        except TypeError:  # cells that hold lists
            continue
    return {name: count for name, count in counts.items() if count <= MOST_TYPES}


def size_choices(pattern: Pattern) -> list[str]:
    """The columns of numbers."""
    marks = pattern._marks
    if marks is None:
        return []
    return [name for name in marks.columns if marks[name].dtype.kind in "iuf"]


def _numbers(pattern: Pattern, name: str | None) -> Floats | None:
    if pattern._marks is None or name not in size_choices(pattern):
        return None
    return pattern._marks[name].to_numpy(dtype=np.float64, na_value=np.nan)


@dataclass(frozen=True)
class Symbols:
    """A type's place in `types` gives its color and shape, so that edits never recolor a map."""

    by: str | None = None
    types: tuple[Any, ...] = ()
    size_by: str | None = None
    size_limits: tuple[float, float] = (0.0, 1.0)

    @classmethod
    def suggested(cls, pattern: Pattern) -> "Symbols":
        """The first column with a few types, text before numbers, and the first with sizes."""
        marks = pattern._marks
        if marks is None:
            return cls()
        counts = type_choices(pattern)
        few = [name for name, count in counts.items() if count <= max(6, len(marks) / 2)]
        few.sort(key=lambda name: (counts[name] < 2, marks[name].dtype.kind in "iuf"))
        sizes = (n for n in size_choices(pattern) if n not in few and looks_like_size(marks[n]))
        by, size_by = next(iter(few), None), next(sizes, None)
        return cls().with_types(pattern, by).with_sizes(pattern, size_by)

    def with_types(self, pattern: Pattern, by: str | None) -> "Symbols":
        if by is None:
            return replace(self, by=None, types=())
        if by not in (choices := type_choices(pattern)):
            raise _no_column("types", by, list(choices))
        return replace(self, by=by, types=tuple(types_in(pattern._marks, by)))

    def with_sizes(self, pattern: Pattern, size_by: str | None) -> "Symbols":
        if size_by is None:
            return replace(self, size_by=None)
        if (sizes := _numbers(pattern, size_by)) is None:
            raise _no_column("sizes", size_by, size_choices(pattern))
        known = sizes[np.isfinite(sizes)]
        limits = (float(known.min()), float(known.max())) if len(known) else (0.0, 1.0)
        return replace(self, size_by=size_by, size_limits=limits)

    def codes(self, pattern: Pattern) -> Ints:
        """For each point, the place of its type, or `NO_TYPE`."""
        if pattern._marks is None or self.by not in pattern._marks:
            return np.full(len(pattern), NO_TYPE)
        found, labels = pd.factorize(pattern._marks[self.by])
        places = {label: place for place, label in enumerate(self.types)}
        return np.array([*(places.get(label, NO_TYPE) for label in labels), NO_TYPE])[found]

    def sizes(self, pattern: Pattern) -> Floats | None:
        return _numbers(pattern, self.size_by)


def _no_column(what: str, given: object, choices: list[str]) -> InputError:
    if choices:
        return unknown(f"column of {what}", given, choices)
    return InputError(f"The pattern has no column of {what}, so {given!r} cannot be used.")


def type_name(label: Any) -> str:
    """A type as the legend writes it. Whole numbers become floats in a column with gaps."""
    return f"{label:.0f}" if isinstance(label, float) and label.is_integer() else str(label)
