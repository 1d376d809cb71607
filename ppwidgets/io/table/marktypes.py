"""Columns of marks as plain values with a named type, and back."""

import datetime
import json
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ..._base.errors import InputError

_KINDS = {
    "string": "text",
    "empty": "text",
    "integer": "integer",
    "floating": "number",
    "mixed-integer-float": "number",
    "boolean": "boolean",
    "datetime64": "datetime",
    "datetime": "datetime",
    "date": "date",
    "time": "time",
    "timedelta64": "duration",
    "timedelta": "duration",
}
_PLAIN: dict[str, Callable[[Any], Any]] = {
    "text": str,
    "integer": int,
    "number": float,
    "boolean": bool,
    "datetime": lambda value: value.isoformat(),
    "date": lambda value: value.isoformat(),
    "time": lambda value: value.isoformat(),
    "duration": lambda value: str(pd.Timedelta(value)),
    "json": lambda value: json.dumps(value, ensure_ascii=False, default=np.generic.item),
}
_PARSED: dict[str, Callable[[Any], Any]] = _PLAIN | {
    "boolean": lambda value: {"true": True, "false": False}[str(value).lower()],
    "datetime": pd.Timestamp,
    "date": datetime.date.fromisoformat,
    "time": datetime.time.fromisoformat,
    "duration": pd.Timedelta,
    "json": json.loads,
}


def encode(column: pd.Series) -> tuple[list[Any], dict[str, Any]]:
    """The values as text, numbers, flags and None, and the description that `decode` needs."""
    description: dict[str, Any] = {}
    if isinstance(column.dtype, pd.CategoricalDtype):
        if isinstance(column.cat.categories, pd.IntervalIndex):  # size classes from pandas.cut
            column = column.cat.rename_categories(str)
        levels = column.cat.categories
        if levels.inferred_type in ("string", "integer"):
            description = {"levels": levels.tolist(), "ordered": bool(column.cat.ordered)}
        column = column.astype(object)
    if (zone := getattr(column.dtype, "tz", None)) is not None:
        description["zone"] = str(zone)
    kind = _KINDS.get(pd.api.types.infer_dtype(column.dropna()), "json")
    plain, values = _PLAIN[kind], zip(column.tolist(), column.isna().tolist(), strict=True)
    try:
        return [None if gap else plain(v) for v, gap in values], {"type": kind, **description}
    except (TypeError, ValueError) as error:
        raise InputError(
            f"The mark {column.name!r} holds values that a file cannot. "
            "Turn them into text or numbers, or leave the column out."
        ) from error


def decode(written: list[Any], description: dict[str, Any]) -> pd.Series:
    """The inverse of `encode`, from its values or from their text."""
    kind = description["type"]
    parse = _PARSED[kind]
    values = [None if value is None else parse(value) for value in written]
    levels = description.get("levels")
    if levels is not None and set(values) <= {*levels, None}:
        return pd.Series(pd.Categorical(values, levels, ordered=description["ordered"]))
    if "zone" in description:
        return pd.to_datetime(pd.Series(values, dtype=object), utc=True).dt.tz_convert(
            description["zone"]
        )
    if kind in ("integer", "boolean") and None in values:
        return pd.Series(values, dtype="Int64" if kind == "integer" else "boolean")
    return pd.Series(values, dtype={"number": np.float64, "json": object}.get(kind))
