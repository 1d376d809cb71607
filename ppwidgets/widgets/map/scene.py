"""What the browser needs to draw a map. Arrays travel as binary buffers; see scene.js."""

from typing import Any

import numpy as np
import pandas as pd

from ..._base.arrays import Ints
from ...patterns import Circle, Rectangle, Window
from ...patterns.subsets import edit_words
from .draft import Draft
from .filters import OPEN
from .symbols import size_choices, type_choices

MOST_DRAWN = 250_000
_NEWEST = 2000


def shape_of(window: Window) -> dict[str, Any]:
    rings = [] if isinstance(window, Circle) else window.rings
    return {
        "shape": {Rectangle: "rectangle", Circle: "circle"}.get(type(window), "polygon"),
        "circle": [window.x, window.y, window.radius] if isinstance(window, Circle) else None,
        "rings": [ring[:-1].astype("<f8").tobytes() for ring in rings],
        "bounds": window.bounds,
    }


def outline_of(draft: Draft) -> dict[str, Any]:
    window = draft.pattern.window
    return shape_of(window) | {
        "description": window.describe(draft.pattern.unit),
        "unit": draft.pattern.unit,
        "source": draft.source,
    }


def _drawn_rows(ids: Ints) -> Any:
    """All rows, or a sample that holds still under edits and has what was just drawn."""
    if len(ids) <= MOST_DRAWN:
        return slice(None)
    chosen = (ids * (5**0.5 - 1) / 2) % 1 < (MOST_DRAWN - _NEWEST) / len(ids)
    chosen[-_NEWEST:] = True
    return chosen


def _types(draft: Draft, column: str) -> list[dict[str, Any]]:
    hidden = draft.hidden_in(column)
    return [
        {"code": code, "name": name, "count": count, "total": total, "hidden": code in hidden}
        for code, name, count, total in draft.tally(column)
    ]


def points_of(draft: Draft) -> dict[str, Any]:
    codes, sizes, kept, _ = draft.sorting
    symbols, rows = draft.symbols, _drawn_rows(draft.ids)
    return {
        "xy": draft.pattern.xy[rows].astype("<f8").tobytes(),
        "ids": draft.ids[rows].astype("<f8").tobytes(),
        "codes": codes[rows].astype("<i2").tobytes(),
        "kept": kept[rows].tobytes(),
        "sizes": None if sizes is None else sizes[rows].astype("<f8").tobytes(),
        "total": len(kept),
        "keptTotal": int(kept.sum()),
        "by": symbols.by,
        "types": [] if symbols.by is None else _types(draft, symbols.by),
        "sizeBy": symbols.size_by,
        "sizeLimits": symbols.size_limits,
    }


def columns_of(draft: Draft) -> dict[str, list[str]]:
    return {"types": list(type_choices(draft.pattern)), "sizes": size_choices(draft.pattern)}


def facet_of(draft: Draft, column: str | None) -> dict[str, Any]:
    """What the Filter tool offers for a column: a range of numbers, or a list of types."""
    pattern, symbols = draft.pattern, draft.symbols
    for name in (column, symbols.size_by, symbols.by):
        if name is None or pattern._marks is None or name not in pattern._marks:
            continue
        limits = draft.condition(name).limits
        has_types = name == symbols.by or name in type_choices(pattern, [name])
        if has_types and name != symbols.size_by and limits == OPEN:
            return {"column": name, "types": _types(draft, name)}
        if name in size_choices(pattern):
            span = symbols.with_sizes(pattern, name).size_limits
            return {"column": name, "span": span, "limits": limits}
    return {}


def state_of(draft: Draft) -> dict[str, Any]:
    """How the points that are analyzed differ from those that were loaded."""
    original = draft.original
    return {
        "conditions": list(draft.sorting.words.items()),
        "isLoaded": len(original.pattern) > 0,
        "edits": original.words(draft.pattern, draft.ids),
        "earlierEdits": edit_words(original.pattern._notes),
    }


def _cell(value: Any) -> str:
    if pd.isna(value) is True:
        return "(missing)"
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def row_of(draft: Draft, point: int) -> list[tuple[str, str]]:
    """A point's coordinates and marks as text, or nothing if it is gone."""
    pattern, rows = draft.pattern, np.flatnonzero(draft.ids == point)
    if not len(rows):
        return []
    fields = [(axis, f"{at:.10g}") for axis, at in zip("xy", pattern.xy[rows[0]], strict=True)]
    marks = () if pattern._marks is None else pattern._marks.items()
    return fields + [(str(name), _cell(column.iloc[rows[0]])) for name, column in marks]
