"""Patterns, and state that holds them, as strict JSON data with nothing lost."""

import datetime
import decimal
import math
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._base.errors import InputError
from .._base.notes import note_from_data, note_to_data
from .._base.values import Value, from_data, to_data
from ..patterns import Pattern

_PLAIN_DTYPE = re.compile(r"bool(ean)?|(u?int|U?Int)(8|16|32|64)|[fF]loat(16|32|64)|str(ing)?")
_TIME_DTYPE = re.compile(r"(datetime|timedelta)64\[(s|ms|us|ns)\]")

# How a tagged cell of a mixed column is read. Its content is always text.
_CELL_READERS: dict[str, Callable[[str], Any]] = {
    "float": float,
    "decimal": decimal.Decimal,
    "timestamp": pd.Timestamp,
    "datetime": datetime.datetime.fromisoformat,
    "date": datetime.date.fromisoformat,
    "time": datetime.time.fromisoformat,
    "duration": pd.Timedelta,
    "missing": {"NA": pd.NA, "NaT": pd.NaT}.__getitem__,
}


def _cell_to_data(cell: Any, column: str) -> Any:
    if isinstance(cell, np.number | np.bool_ | np.str_) and not isinstance(cell, np.timedelta64):
        cell = cell.item()
    if cell is pd.NA or cell is pd.NaT:
        return {"missing": "NA" if cell is pd.NA else "NaT"}
    if cell is None or isinstance(cell, str | int | float):
        return to_data(cell)
    if isinstance(cell, decimal.Decimal):
        return {"decimal": str(cell)}
    if isinstance(cell, datetime.timedelta):
        return {"duration": str(pd.Timedelta(cell))}
    for kind in (pd.Timestamp, datetime.datetime, datetime.date, datetime.time):
        if isinstance(cell, kind):
            return {kind.__name__.lower(): cell.isoformat()}
    raise InputError(
        f"The mark column {column!r} holds a {type(cell).__name__}, which cannot be saved. "
        "Convert the column to text or numbers, or leave it out."
    )


def _cell_from_data(data: Any) -> Any:
    if not isinstance(data, dict):
        return data
    [(tag, text)] = data.items()
    return _CELL_READERS[tag](text)


def _zone_name(zone: datetime.tzinfo) -> str:
    """A name that pandas reads back. A zone that has none is saved as the same instants in UTC."""
    try:
        pd.DatetimeTZDtype(tz=str(zone))
    except (KeyError, ValueError, TypeError):
        return "UTC"
    return str(zone)


def column_to_data(column: pd.Series, name: str) -> dict[str, Any]:
    """One column of marks, with its dtype. Missing values are None."""
    dtype = column.dtype
    if isinstance(dtype, pd.CategoricalDtype):
        return {
            "dtype": "category",
            "categories": column_to_data(pd.Series(dtype.categories), name),
            "ordered": bool(dtype.ordered),
            "codes": column.cat.codes.tolist(),
        }
    if isinstance(dtype, pd.IntervalDtype):  # what pandas.cut makes
        bins: Any = column.array
        sides = {s: column_to_data(pd.Series(getattr(bins, s)), name) for s in ("left", "right")}
        return {"dtype": "interval", "closed": bins.closed, **sides}
    if isinstance(dtype, pd.DatetimeTZDtype):
        return column_to_data(column.dt.tz_convert(None), name) | {"zone": _zone_name(dtype.tz)}
    if isinstance(dtype, pd.PeriodDtype):
        starts = column_to_data(column.dt.to_timestamp(), name)
        return starts | {"period": pd.PeriodIndex(column).freqstr}
    values: list[Any]
    if _TIME_DTYPE.fullmatch(str(dtype)):
        times = column.to_numpy()
        values = (times.astype(str) if dtype.kind == "M" else times.view(np.int64)).tolist()
    elif _PLAIN_DTYPE.fullmatch(str(dtype)):
        values = column.tolist()
        if dtype.kind == "f":
            values = [str(v) if v is not pd.NA and math.isinf(v) else v for v in values]
    else:
        return {"dtype": "object", "values": [_cell_to_data(cell, name) for cell in column]}
    for row in np.flatnonzero(column.isna()):
        values[row] = None
    return {"dtype": str(dtype), "values": values}


def column_from_data(data: Mapping[str, Any]) -> pd.Series:
    """The inverse of `column_to_data`."""
    dtype = data["dtype"]
    if dtype == "category":
        categories = pd.Index(column_from_data(data["categories"]))
        return pd.Series(pd.Categorical.from_codes(data["codes"], categories, data["ordered"]))
    if dtype == "interval":
        left, right = column_from_data(data["left"]), column_from_data(data["right"])
        return pd.Series(pd.IntervalIndex.from_arrays(left, right, data["closed"]))
    values = data["values"]
    if not isinstance(values, list):
        raise ValueError("a column's values are not a list")
    if dtype == "object":
        return pd.Series([_cell_from_data(cell) for cell in values], dtype=object)
    if _TIME_DTYPE.fullmatch(dtype):
        times = pd.Series(np.array(values, dtype=dtype))
        if "zone" in data:
            return times.dt.tz_localize("UTC").dt.tz_convert(data["zone"])
        return times.dt.to_period(data["period"]) if "period" in data else times
    if not _PLAIN_DTYPE.fullmatch(dtype):
        raise ValueError(f"a column has the unknown dtype {dtype!r}")
    if dtype.lower().startswith("float"):
        values = [float(value) if isinstance(value, str) else value for value in values]
    return pd.Series(values, dtype=dtype)


def pattern_to_data(pattern: Pattern) -> dict[str, Any]:
    """All of a pattern. JSON's shortest decimal forms give back the very same floats."""
    marks = () if pattern._marks is None else pattern._marks.items()
    return {
        "name": pattern.name,
        "unit": pattern.unit,
        "crs": pattern.crs,
        "notes": [note_to_data(note) for note in pattern._notes],
        "resolution": pattern._rounding.to_data(),
        "window": to_data(pattern.window),
        "x": pattern.xy[:, 0].tolist(),
        "y": pattern.xy[:, 1].tolist(),
        "marks": [{"name": name, **column_to_data(column, str(name))} for name, column in marks],
    }


def pattern_from_data(data: Mapping[str, Any]) -> Pattern:
    """The inverse of `pattern_to_data`. Duplicates are not reported a second time."""
    xy = np.column_stack([np.array(data[axis], dtype=np.float64) for axis in "xy"])
    marks = {column["name"]: column_from_data(column) for column in data["marks"]}
    if any(len(column) != len(xy) for column in marks.values()):
        raise ValueError("the marks do not have one row for each point")
    return Pattern(np.empty((0, 2)), from_data(data["window"])).replace(
        xy=xy,
        marks=marks or None,
        notes=[note_from_data(note) for note in data["notes"]],
        **{key: data[key] for key in ("unit", "crs", "name", "resolution")},
    )


def state_to_data(state: Any) -> Any:
    """Nested dicts, lists and tuples of plain values, arrays, patterns, windows and models."""
    if isinstance(state, Pattern):
        return {"pattern": pattern_to_data(state)}
    if isinstance(state, Mapping):
        return {"items": [[state_to_data(key), state_to_data(item)] for key, item in state.items()]}
    if isinstance(state, list):
        return [state_to_data(item) for item in state]
    if isinstance(state, tuple):
        return {"tuple": state_to_data(list(state))}
    if isinstance(state, np.ndarray):
        return {"array": state_to_data(state.tolist())}
    return to_data(state) if isinstance(state, Value) else _cell_to_data(state, "view")


def state_from_data(data: Any) -> Any:
    """The inverse of `state_to_data`."""
    if isinstance(data, list):
        return [state_from_data(item) for item in data]
    match data:
        case {"pattern": pattern}:
            return pattern_from_data(pattern)
        case {"items": items}:
            return dict(state_from_data(items))
        case {"tuple": items}:
            return tuple(state_from_data(items))
        case {"array": items}:
            return np.array(state_from_data(items))
        case {"class": _}:
            return from_data(data)
    return _cell_from_data(data)
