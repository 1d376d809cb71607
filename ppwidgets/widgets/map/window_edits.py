"""New windows from what was drawn on the map."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from ..._base.errors import InputError, warn
from ...patterns import Circle, MultiPolygon, Polygon, Rectangle, Window
from ...patterns.polygons import as_window

Place = Sequence[float]


def _uncrossed(corners: Any) -> Any:
    if len(corners) >= 3 and not shapely.LinearRing(corners).is_simple:
        raise InputError(
            "That outline crosses itself, so the old window is kept. "
            "Place the corners in order along the boundary."
        )
    return corners


def _rectangle(old: Window, corners: Sequence[Place]) -> Window:
    (xmin, xmax), (ymin, ymax) = (sorted(axis) for axis in zip(*corners, strict=True))
    if xmin == xmax or ymin == ymax:
        raise InputError("That rectangle has no area. Drag from one corner to the opposite one.")
    return Rectangle(xmin, xmax, ymin, ymax)


def _hole(old: Window, corners: Sequence[Place]) -> Window:
    """A hole that reaches over the boundary cuts a notch, or cuts the window in parts."""
    whole, hole = old.to_shapely(), Polygon(_uncrossed(corners)).to_shapely()
    if whole.intersection(hole).area == 0:
        raise InputError("The hole is outside the window. Draw it over the area to leave out.")
    if (rest := whole.difference(hole)).is_empty:
        raise InputError("The hole covers the whole window. Draw a smaller one.")
    if isinstance(old, Circle):
        warn("To have a hole, the circle becomes a polygon with many corners.")
    return as_window(rest)


def _corner(
    old: Window, ring: int, index: int, was: Place, to: Place | None, insert: bool
) -> Window:
    """Move a polygon's corner, insert one after it, or with no place to go remove it."""
    parts = [[r[:-1] for r in part.rings] for part in getattr(old, "parts", [old])]
    places = [(part, place) for part in parts for place in range(len(part))]
    if ring >= len(places) or old.rings[ring][index : index + 1].tolist() != [list(was)]:
        raise InputError("The window changed while you were editing it. Try again.")
    part, place = places[ring]
    corners = part[place]
    if to is not None:
        part[place] = np.vstack([corners[: index + insert], to, corners[index + 1 :]])
    elif len(corners) > 3 or (place == 0 and len(parts) == 1):
        part[place] = np.delete(corners, index, axis=0)
    elif place > 0:
        del part[place]
    else:
        part.clear()
    if place < len(part) and len(part[place]) < 3:
        raise InputError("The window needs three corners or more.")
    try:
        polygons = [Polygon(part[0], part[1:]) for part in parts if part]
        return polygons[0] if len(polygons) == 1 else MultiPolygon(polygons)
    except InputError as error:
        raise InputError(
            "That would make two edges cross, or put a hole outside, so the old window is kept. "
            "Move the corner less far, or another one first."
        ) from error


_SHAPES: dict[str, Any] = {
    "rectangle": _rectangle,
    "limits": lambda old, limits: Rectangle(*limits),
    "circle": lambda old, center, radius: Circle(center[0], center[1], radius),
    "polygon": lambda old, corners: Polygon(_uncrossed(corners)),
    "hole": _hole,
    "corner": _corner,
}


def edited_window(old: Window, shape: str, **drawn: Any) -> Window:
    """The window after one edit, or an `InputError` if that would not be a valid one."""
    return _SHAPES[shape](old, **drawn)
