"""Marks for points that are drawn, in keeping with the columns that are there."""

from typing import Any

import pandas as pd

from ..._base.errors import InputError

_NULLABLE = {"i": "Int64", "u": "UInt64", "b": "boolean"}


def parse_type(name: str, column: pd.Series) -> Any:
    """A typed name as a value of the column's own kind."""
    is_categorical = isinstance(column.dtype, pd.CategoricalDtype)
    kind = (column.cat.categories if is_categorical else column).dtype.kind
    if kind == "b":
        if name.lower() not in ("true", "false"):
            raise InputError(f"The types in {column.name!r} can only be True or False.")
        return name.lower() == "true"
    if kind in "iuf":
        if not name.removeprefix("-").isdecimal() or len(name) > 15:
            raise InputError(f"The types in {column.name!r} are whole numbers. Give a number.")
        return int(name)
    return name


def _longer(column: pd.Series, count: int, value: Any) -> pd.Series:
    kind = column.dtype.kind
    if isinstance(column.dtype, pd.CategoricalDtype):
        if value is not None and value not in column.cat.categories:
            column = column.cat.add_categories([value])
    elif kind in "iuf" and value is not None and (kind == "f" or not float(value).is_integer()):
        column = column.astype("float64")
    elif kind in _NULLABLE:  # or a gap would turn whole numbers into floats, and round long ones
        column = column.astype(_NULLABLE["i" if value is not None and value < 0 else kind])  # type: ignore[call-overload]
    longer = column.reindex(pd.RangeIndex(len(column) + count))
    if value is not None:
        longer.iloc[len(column) :] = value
    if kind in _NULLABLE and longer.dtype.kind in _NULLABLE and not longer.hasnans:
        return pd.Series(longer.to_numpy(longer.dtype.numpy_dtype))  # type: ignore[union-attr]
    return longer


def extended(marks: pd.DataFrame | None, count: int, given: dict[str, Any]) -> pd.DataFrame | None:
    """The marks with more rows, which have the given values and are otherwise missing."""
    if marks is None:
        return None
    names = marks.columns
    return pd.DataFrame({name: _longer(marks[name], count, given.get(name)) for name in names})
