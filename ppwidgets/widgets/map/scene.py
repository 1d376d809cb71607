"""What the browser needs to draw a map. Arrays travel as binary buffers; see scene.js."""

from typing import Any

import numpy as np

from ..._base.arrays import Ints
from ...patterns import Circle, Rectangle, Window
from .draft import Draft
from .symbols import NO_TYPE, size_choices, type_choices, type_name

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


def points_of(draft: Draft) -> dict[str, Any]:
    codes, sizes, kept, _ = draft.sorting
    symbols, rows = draft.symbols, _drawn_rows(draft.ids)
    untyped, *counts = np.bincount(codes + 1, minlength=len(symbols.types) + 1).tolist()
    types = [*zip(range(len(counts)), map(type_name, symbols.types), counts, strict=True)]
    if symbols.by is not None and untyped:
        types.append((NO_TYPE, "(no type)", untyped))
    return {
        "xy": draft.pattern.xy[rows].astype("<f8").tobytes(),
        "ids": draft.ids[rows].astype("<f8").tobytes(),
        "codes": codes[rows].astype("<i2").tobytes(),
        "kept": kept[rows].tobytes(),
        "sizes": None if sizes is None else sizes[rows].astype("<f8").tobytes(),
        "total": len(kept),
        "keptTotal": int(kept.sum()),
        "by": symbols.by,
        "types": [
            {"code": code, "name": name, "count": count, "hidden": code in draft.hidden}
            for code, name, count in types
        ],
        "sizeBy": symbols.size_by,
        "sizeLimits": symbols.size_limits,
        "sizeRange": draft.size_range,
    }


def columns_of(draft: Draft) -> dict[str, list[str]]:
    return {"types": list(type_choices(draft.pattern)), "sizes": size_choices(draft.pattern)}
