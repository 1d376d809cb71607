"""The map's filter: at most one condition on each column of marks. A point must meet them all."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._base.arrays import Bools
from ..._base.errors import InputError
from ..._base.parameters import checked_number
from ...patterns.marks import types_in
from .symbols import type_name

SizeRange = tuple[float | None, float | None]
OPEN: SizeRange = (None, None)
_MOST_NAMES = 12


def as_size(value: Any) -> float | None:
    return None if value is None else checked_number("A size", value, "number")


def as_size_range(limits: Any) -> SizeRange:
    try:
        low, high = limits
    except (TypeError, ValueError) as error:
        raise InputError("size_range must be (smallest, largest); either may be None.") from error
    low, high = as_size(low), as_size(high)
    if low is not None and high is not None and low > high:
        raise InputError(f"The smallest size, {low:g}, is above the largest, {high:g}.")
    return low, high


def _either(names: list[str]) -> str:
    if len(names) > _MOST_NAMES:
        names = [*names[: _MOST_NAMES - 1], f"{len(names) - _MOST_NAMES + 1:,} others"]
    return " or ".join(names)


@dataclass(frozen=True)
class Condition:
    """The types of a column that are left out, and the range that is kept, with both its ends.

    A missing value is in no range.
    """

    column: str
    hidden: frozenset[Any] = frozenset()
    hides_missing: bool = False
    limits: SizeRange = OPEN

    @property
    def is_active(self) -> bool:
        return self != Condition(self.column)

    def passes(self, marks: pd.DataFrame) -> Bools:
        column, (low, high) = marks[self.column], self.limits
        kept = np.ones(len(column), dtype=bool)
        if self.hidden or self.hides_missing:
            found, labels = pd.factorize(column)
            shown = [*(label not in self.hidden for label in labels), not self.hides_missing]
            kept &= np.array(shown)[found]
        if self.limits != OPEN:
            sizes = column.to_numpy(dtype=np.float64, na_value=np.nan)
            kept &= (sizes >= (-np.inf if low is None else low)) & (
                sizes <= (np.inf if high is None else high)
            )
        return kept

    def words(self, marks: pd.DataFrame, missing: int) -> str:
        """`missing` counts the points without a value whose fate this condition decides."""
        column, (low, high), parts = self.column, self.limits, []
        if self.hidden:
            types = types_in(marks, column)
            shown = sorted(type_name(label) for label in types if label not in self.hidden)
            hidden = sorted(map(type_name, self.hidden))
            if shown and len(shown) <= max(len(hidden), 2):
                parts.append(f"{column} = {_either(shown)}")
            else:
                parts.append(f"{column} other than {_either(hidden)}")
        if low is not None and high is not None:
            parts.append(f"{low:.15g} ≤ {column} ≤ {high:.15g}")
        elif low is not None or high is not None:
            parts.append(f"{column} ≤ {high:.15g}" if low is None else f"{column} ≥ {low:.15g}")
        fate = "left out" if self.hides_missing or self.limits != OPEN else "kept"
        words = ", ".join(parts) or f"{column} is known"
        return f"{words} ({missing:,} missing {fate})" if missing else words


def passing(conditions: Iterable[Condition], marks: pd.DataFrame | None, count: int) -> Bools:
    kept = np.ones(count, dtype=bool)
    for condition in conditions:
        if marks is None:
            raise InputError("These points have no marks to filter by.")
        kept &= condition.passes(marks)
    return kept


def described(conditions: tuple[Condition, ...], marks: pd.DataFrame | None) -> dict[str, str]:
    """The words of each column's condition."""
    if marks is None:
        return {}
    words = {}
    for condition in conditions:
        others = passing((each for each in conditions if each is not condition), marks, len(marks))
        missing = int((others & marks[condition.column].isna().to_numpy()).sum())
        words[condition.column] = condition.words(marks, missing)
    return words
