"""Polygonal windows, with holes and several parts, and windows from shapely geometries."""

from abc import abstractmethod
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.arrays import Bools, Floats, frozen
from .._base.errors import InputError, counted
from .._base.limits import MAX_VERTICES
from .coordinates import as_coordinates
from .geometry import Geometry, polygon_geometry
from .windows import Rectangle, Window, is_phrase, real_unit, with_unit

if TYPE_CHECKING:
    import shapely


def _signed_area(ring: Floats) -> float:
    x, y = (ring - ring[0]).T
    return float(np.sum(x * np.roll(y, -1) - np.roll(x, -1) * y)) / 2


def _open_ring(vertices: Any, counterclockwise: bool) -> Floats:
    """The distinct corners in the wanted direction, from the same first corner."""
    ring = as_coordinates(vertices, "corner", MAX_VERTICES)
    ring = ring[(ring != np.roll(ring, -1, axis=0)).any(axis=1)]
    if len(ring) < 3:
        raise InputError("A polygon's outline and each of its holes need three distinct corners.")
    if (_signed_area(ring) > 0) != counterclockwise:
        ring = np.roll(ring[::-1], 1, axis=0)
    return frozen(np.ascontiguousarray(ring))


class Polygonal(Window):
    """What `Polygon` and `MultiPolygon` share: everything follows from their rings."""

    @abstractmethod
    def to_shapely(self) -> "shapely.Geometry":
        """The window as a shapely geometry."""

    def _check_shape(self) -> None:
        import shapely

        if self._corner_count > MAX_VERTICES:
            raise InputError(
                f"The window has {self._corner_count:,} corners; the limit is {MAX_VERTICES:,}. "
                "Simplify its outline, for example with shapely.simplify."
            )
        reason = shapely.is_valid_reason(self.to_shapely())
        if reason != "Valid Geometry":
            fault, _, place = reason.rstrip("]").partition("[")
            raise InputError(
                f"The polygon is not a valid window: {fault.lower()} at "
                f"({place.replace(' ', ', ')}). List the corners in order along the boundary, so "
                "that no edge crosses another; holes must lie inside, and parts must not overlap."
            )
        self._check_extent()

    @property
    def _corner_count(self) -> int:
        return sum(len(ring) - 1 for ring in self.rings)

    @cached_property
    def bounds(self) -> tuple[float, float, float, float]:
        corners = np.concatenate(self.rings)
        (xmin, ymin), (xmax, ymax) = corners.min(axis=0).tolist(), corners.max(axis=0).tolist()
        return xmin, ymin, xmax, ymax

    @cached_property
    def area(self) -> float:
        return sum(_signed_area(ring) for ring in self.rings)

    @cached_property
    def perimeter(self) -> float:
        return sum(float(np.hypot(*np.diff(ring, axis=0).T).sum()) for ring in self.rings)

    @property
    def _thickness(self) -> float:
        return min(self.shorter_side, 4 * self.area / self.perimeter)

    @cached_property
    def geometry(self) -> Geometry:
        local = [ring - self.bounds[:2] for ring in self.rings]
        edges = np.concatenate([np.hstack([ring[:-1], ring[1:]]) for ring in local])
        edges = np.ascontiguousarray(edges[(edges[:, :2] != edges[:, 2:]).any(axis=1)])
        return polygon_geometry(edges, self.width, self.height, self.area, self.tolerance)

    def _contains(self, xy: Floats) -> Bools:
        import shapely

        shape = self.to_shapely()  # a new one: prepared geometries are not thread-safe
        shapely.prepare(shape)
        inside = shapely.intersects_xy(shape, xy[:, 0], xy[:, 1])
        with np.errstate(all="ignore"):  # GEOS divides by the square of a tiny edge
            inside[~inside] = shapely.dwithin(shape, shapely.points(xy[~inside]), self.tolerance)
        return inside

    def describe(self, unit: str | None = None) -> str:
        holes = sum(_signed_area(ring) < 0 for ring in self.rings)
        parts = len(self.rings) - holes
        details = [counted(self._corner_count, "corner")]
        details += [counted(parts, "part")] * (parts > 1) + [counted(holes, "hole")] * (holes > 0)
        factor, real = real_unit(unit)
        details += [f"coordinates in {unit}"] * (real != unit)
        squared = f"square {real}" if is_phrase(real) else real and f"{real}²"
        area = with_unit(f"{self.area * factor**2:.6g}", squared)
        return f"polygon of area {area} ({', '.join(details)})"


class Polygon(Polygonal):
    """A polygon, convex or not, with any number of holes.

    Parameters
    ----------
    shell : array_like, shape (k, 2)
        The corners in order, wound either way. The first need not be repeated at the end.
    holes : sequence of array_like
        The corners of each area that was left out of the survey.

    Examples
    --------
    >>> pond = [(4, 4), (6, 4), (6, 6), (4, 6)]
    >>> ppw.Polygon([(0, 0), (10, 0), (10, 10), (0, 10)], holes=[pond]).area
    96.0
    """

    shell: Any
    holes: Any = ()

    def __post_init__(self) -> None:
        self._set("shell", _open_ring(self.shell, counterclockwise=True))
        holes = () if self.holes is None else self.holes
        self._set("holes", tuple(_open_ring(hole, counterclockwise=False) for hole in holes))
        self._check_shape()

    @cached_property
    def rings(self) -> tuple[Floats, ...]:
        return tuple(frozen(np.vstack([ring, ring[:1]])) for ring in (self.shell, *self.holes))

    def to_shapely(self) -> "shapely.Geometry":
        import shapely

        return shapely.Polygon(self.rings[0], self.rings[1:])


class MultiPolygon(Polygonal):
    """One window made of separate parts.

    Parameters
    ----------
    parts : sequence of Polygon, Rectangle or array_like
        They must not overlap or share an edge.

    Examples
    --------
    >>> ppw.MultiPolygon([ppw.Rectangle(0, 1, 0, 1), [(2, 0), (3, 0), (3, 1)]]).area
    1.5
    """

    parts: Any

    def __post_init__(self) -> None:
        if not np.iterable(self.parts) or not (parts := tuple(map(_as_polygon, self.parts))):
            raise InputError("A MultiPolygon needs a list of one or more polygons.")
        self._set("parts", parts)
        self._check_shape()

    @cached_property
    def rings(self) -> tuple[Floats, ...]:
        return tuple(ring for part in self.parts for ring in part.rings)

    def to_shapely(self) -> "shapely.Geometry":
        import shapely

        return shapely.MultiPolygon([part.to_shapely() for part in self.parts])


def _as_polygon(part: Any) -> Polygon:
    if isinstance(part, Polygon):
        return part
    if isinstance(part, Rectangle):
        return Polygon(part.rings[0])
    if getattr(part, "geom_type", None) == "Polygon":
        holes = [np.asarray(ring.coords)[:, :2] for ring in part.interiors]
        return Polygon(np.asarray(part.exterior.coords)[:, :2], holes)
    return Polygon(part)


def as_window(window: Any) -> Window:
    """A `Window` from a window or a shapely geometry. An upright box becomes a `Rectangle`."""
    if isinstance(window, Window):
        return window
    kind = getattr(window, "geom_type", None)
    if not isinstance(kind, str) or kind not in ("Polygon", "MultiPolygon") or window.is_empty:
        given = f"a shapely {kind} with no area" if isinstance(kind, str) else type(window).__name__
        raise InputError(
            "The window must be a ppw.Rectangle(xmin, xmax, ymin, ymax), ppw.Circle, ppw.Polygon "
            f"or a shapely polygon, not {given}."
        )
    parts = [_as_polygon(part) for part in getattr(window, "geoms", [window]) if not part.is_empty]
    if len(parts) > 1:
        return MultiPolygon(parts)
    xmin, ymin, xmax, ymax = parts[0].bounds
    box = Rectangle(xmin, xmax, ymin, ymax)
    return box if box.to_shapely().equals(parts[0].to_shapely()) else parts[0]
