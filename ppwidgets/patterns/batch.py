"""Many patterns in one window, packed so that a kernel takes them in one call."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from .._base.arrays import Bools, Floats, Ints, offsets_from
from .._base.errors import InputError
from .marks import is_type
from .pattern import Pattern


@dataclass(frozen=True, eq=False)
class PatternBatch:
    """Pattern k is the points from `offsets[k]` up to `offsets[k + 1]`.

    The arrays are contiguous and writable, the one type that the kernels are compiled for.
    """

    template: Pattern  # gives the window, the unit and the table of marks
    x: Floats  # local coordinates: see `Window.to_local`
    y: Floats
    offsets: Ints
    # For each mark column that the patterns carry, the template's row that each point takes.
    mark_rows: Mapping[str, Ints] = field(default_factory=dict)
    only_relabeled: bool = False  # every pattern has the template's points, in their order

    @classmethod
    def of(cls, pattern: Pattern) -> "PatternBatch":
        """A batch of one."""
        x, y = pattern.window.to_local(pattern.xy)
        offsets = np.array([0, len(pattern)], dtype=np.int64)
        if pattern._marks is None:
            return cls(pattern, x, y, offsets)
        return cls(pattern, x, y, offsets, rows_for_all_marks(pattern, np.arange(len(pattern))))

    @classmethod
    def from_patterns(cls, patterns: Sequence[Pattern]) -> "PatternBatch":
        """Pack one or more patterns that have the same window."""
        xy = np.concatenate([pattern.xy for pattern in patterns])
        tables = [pattern._marks for pattern in patterns if pattern._marks is not None]
        marks = pd.concat(tables, ignore_index=True, join="inner") if tables else None
        joined = patterns[0]._with_points(xy, marks if _covers(marks, len(xy)) else None)
        whole = cls.of(joined)
        offsets = offsets_from(np.array([len(pattern) for pattern in patterns]))
        return cls(joined, whole.x, whole.y, offsets, whole.mark_rows)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @property
    def counts(self) -> Ints:
        """The number of points in each pattern."""
        return np.diff(self.offsets)

    @property
    def owners(self) -> Ints:
        """For each point, the number of its pattern."""
        return np.repeat(np.arange(len(self)), self.counts)

    def pattern(self, index: int) -> Pattern:
        """One of the patterns, unpacked."""
        part = slice(self.offsets[index], self.offsets[index + 1])
        xy = self.template.window.from_local(self.x[part], self.y[part])
        table = self.template._marks
        marks = None
        if table is not None and self.mark_rows:
            carried = [name for name in table.columns if name in self.mark_rows]
            marks = pd.DataFrame({c: table[c].array.take(self.mark_rows[c][part]) for c in carried})
        return self.template._with_points(xy, marks, name=None, notes=())

    def select(self, keep: Bools, with_marks: bool = False) -> "PatternBatch":
        """The same patterns with only the points that `keep` flags."""
        kept = np.flatnonzero(keep)
        offsets = np.searchsorted(kept, self.offsets).astype(np.int64)
        rows = {name: rows[kept] for name, rows in self.mark_rows.items()} if with_marks else {}
        return PatternBatch(self.template, self.x[kept], self.y[kept], offsets, rows)

    def is_type(self, column: str, label: Any) -> Bools:
        """For each point, whether its mark in `column` is `label`."""
        if column not in self.mark_rows:
            if not len(self.x):
                return np.zeros(0, dtype=bool)
            raise InputError(
                f"The simulated patterns have no mark {column!r}, which this summary needs. Use a "
                "null model with types: CSR, RandomLabeling, RandomShift or IndependentTypes."
            )
        known = self.template._type_masks
        if (column, label) not in known:
            known[column, label] = is_type(self.template._marks, column, label, required=False)
        return known[column, label].take(self.mark_rows[column])


def _covers(marks: pd.DataFrame | None, count: int) -> bool:
    return marks is not None and marks.shape[1] > 0 and len(marks) == count


def rows_for_all_marks(template: Pattern, rows: Ints) -> dict[str, Ints]:
    """`mark_rows` for points that take whole rows of the template's marks."""
    return {} if template._marks is None else dict.fromkeys(template._marks.columns, rows)
