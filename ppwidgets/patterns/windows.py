"""The region that was surveyed: the common interface, rectangles and circles."""

import math
import re
from abc import ABC, abstractmethod
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from .._base.arrays import Bools, Floats
from .._base.errors import InputError
from .._base.parameters import parameter
from .._base.values import Value
from .coordinates import LARGEST_COORDINATE, as_coordinates
from .geometry import CIRCLE, RECTANGLE, Geometry, boundary_distances, simple_geometry

if TYPE_CHECKING:
    import shapely

_NUMBER = r"\d+(?:\.\d+)?(?:e[-+]?\d+)?"

_EPSILON = float(np.finfo(np.float64).eps)
_CIRCLE_VERTICES = 1024


class Window(Value, ABC):
    """The region in which every point was recorded. Its boundary belongs to it."""

    _is_rectangle: ClassVar[bool] = False

    @property
    @abstractmethod
    def bounds(self) -> tuple[float, float, float, float]:
        """The bounding box as (xmin, ymin, xmax, ymax), in shapely's order."""

    @property
    @abstractmethod
    def area(self) -> float:
        """The area, in squared units."""

    @property
    @abstractmethod
    def perimeter(self) -> float:
        """The length of the whole boundary, holes included."""

    @property
    @abstractmethod
    def rings(self) -> tuple[Floats, ...]:
        """Closed outlines: outer ones counterclockwise, holes clockwise."""

    @property
    @abstractmethod
    def geometry(self) -> Geometry:
        """The form that the compiled kernels take. Internal."""

    @abstractmethod
    def _contains(self, xy: Floats) -> Bools:
        """Uses no kernel, so that a map can be shown before anything is compiled."""

    def _scaled(self, x: float, y: float) -> Any:
        """With the axes multiplied by these factors: a window, or a shapely geometry."""
        import shapely

        return shapely.transform(self.to_shapely(), lambda xy: xy * (x, y))

    def _inset(self, margin: float) -> Any:
        """Less a strip along its edge, which is under half its width; None if nothing is left."""
        shrunk = self.to_shapely().buffer(-margin, join_style="mitre")
        return None if shrunk.is_empty else shrunk

    @property
    def _thickness(self) -> float:
        """A width that, unlike the bounding box's, is small for a winding or ragged window."""
        return self.shorter_side

    def _nearest(self, place: Floats) -> Floats:
        """The point of the boundary that is nearest to a place outside."""
        import shapely

        return np.array(shapely.shortest_line(self.to_shapely(), shapely.Point(place)).coords[0])

    @abstractmethod
    def describe(self, unit: str | None = None) -> str:
        """The window in a few words."""

    @property
    def width(self) -> float:
        """The width of the bounding box."""
        return self.bounds[2] - self.bounds[0]

    @property
    def height(self) -> float:
        """The height of the bounding box."""
        return self.bounds[3] - self.bounds[1]

    @property
    def shorter_side(self) -> float:
        """The shorter side of the bounding box."""
        return min(self.width, self.height)

    @property
    def tolerance(self) -> float:
        """The rounding error of a length here: lengths that differ by no more are equal."""
        magnitude = max(map(abs, self.bounds))
        return _EPSILON * (4 * magnitude + 64 * math.hypot(self.width, self.height))

    def contains(self, xy: Any) -> Bools:
        """For each (x, y) row, whether it is in the window or on its boundary."""
        return self._contains(as_coordinates(xy))

    def boundary_distance(self, xy: Any) -> Floats:
        """For each (x, y) row in the window, the distance to the nearest boundary."""
        return boundary_distances(self.geometry, *self.to_local(as_coordinates(xy)))

    def is_spanned_by(self, xy: Floats) -> bool:
        """Whether the window looks drawn around these points: each corner is one. Internal."""
        corners = np.concatenate(self.rings) @ np.array([1, 1j])
        return bool(np.isin(corners, xy @ np.array([1, 1j])).all())

    def to_local(self, xy: Floats) -> tuple[Floats, Floats]:
        """x and y measured from the lower left corner of the bounding box. Internal."""
        return xy[:, 0] - self.bounds[0], xy[:, 1] - self.bounds[1]

    def from_local(self, x: Floats, y: Floats) -> Floats:
        """The inverse of `to_local`. Internal."""
        return np.column_stack([x + self.bounds[0], y + self.bounds[1]])

    def to_shapely(self) -> "shapely.Geometry":
        """The window as a shapely geometry. A circle becomes a polygon just around it."""
        import shapely

        return shapely.Polygon(self.rings[0])

    def _check_extent(self) -> None:
        if max(map(abs, self.bounds)) >= LARGEST_COORDINATE or self.shorter_side < 1e-100:
            raise InputError("The window's size is out of numerical range. Use another unit.")
        if self.shorter_side < 1e4 * self.tolerance:
            raise InputError(
                f"The window is only {self.shorter_side:.3g} across, which is lost in the rounding "
                "of its coordinates. Check its limits, or move the origin closer to it."
            )


def real_unit(unit: str | None) -> tuple[float, str | None]:
    """(0.1, 'm') for 'units of 0.1 m'. Any other unit is its own, with the factor 1."""
    found = re.fullmatch(rf"units of ({_NUMBER}) (\D.*)", unit or "")
    return (float(found[1]), found[2]) if found and 0 < float(found[1]) < 1e100 else (1.0, unit)


def with_unit(text: str, unit: str | None) -> str:
    """Append a unit if there is one. All numbers in `text` are lengths, given in the real unit.

    Examples
    --------
    >>> with_unit("from 0 to 24", "units of 0.1 m")
    'from 0 to 2.4 m'
    """
    factor, real = real_unit(unit)

    def converted(length: re.Match[str]) -> str:
        given = len(length[0].split("e")[0].replace(".", "").strip("0"))
        rounded = f"{float(length[0]) * factor:.{max(given, 4)}g}"
        return f"{float(rounded):.12g}"

    if real != unit and re.search(_NUMBER, text):
        text, unit = re.sub(_NUMBER, converted, text), real
    return f"{text} {unit}" if unit else text


def is_phrase(unit: str | None) -> bool:
    """Whether a unit, such as 'units of 5.7 m', is too long to stand before a noun or a square."""
    return unit is not None and " " in unit


class Rectangle(Window):
    """A rectangle with sides parallel to the axes.

    Parameters
    ----------
    xmin, xmax, ymin, ymax : float
        The limits: both for x, then both for y.

    Examples
    --------
    >>> ppw.Rectangle(0, 50, 0, 200).area
    10000.0
    """

    _is_rectangle = True

    xmin: float = parameter("Left", "number")
    xmax: float = parameter("Right", "number")
    ymin: float = parameter("Bottom", "number")
    ymax: float = parameter("Top", "number")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.xmin >= self.xmax or self.ymin >= self.ymax:
            raise InputError(
                f"{self!r} has no area. Give the limits in the order xmin, xmax, ymin, ymax, "
                "with each minimum below its maximum."
            )
        self._check_extent()

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        return self.xmin, self.ymin, self.xmax, self.ymax

    @property
    def area(self) -> float:
        return self.width * self.height

    @property
    def perimeter(self) -> float:
        return 2 * (self.width + self.height)

    @property
    def rings(self) -> tuple[Floats, ...]:
        x0, y0, x1, y1 = self.bounds
        return (np.array([(x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0)]),)

    @cached_property
    def geometry(self) -> Geometry:
        return simple_geometry(RECTANGLE, self.width, self.height, self.area, self.tolerance)

    def _contains(self, xy: Floats) -> Bools:
        (x, y), slack = self.to_local(xy), self.tolerance
        return (np.minimum(x, y) >= -slack) & (x <= self.width + slack) & (y <= self.height + slack)

    def _scaled(self, x: float, y: float) -> "Rectangle":
        return Rectangle(self.xmin * x, self.xmax * x, self.ymin * y, self.ymax * y)

    def _inset(self, margin: float) -> "Rectangle":
        x0, y0, x1, y1 = self.bounds
        return Rectangle(x0 + margin, x1 - margin, y0 + margin, y1 - margin)

    def is_spanned_by(self, xy: Floats) -> bool:
        """Whether a point lies on each side. Internal."""
        return len(xy) > 0 and (*xy.min(axis=0), *xy.max(axis=0)) == self.bounds

    def describe(self, unit: str | None = None) -> str:
        sides = f"{self.width:.6g} × {self.height:.6g}"
        if real_unit(unit)[1] != unit:
            return f"{with_unit(sides, unit)} rectangle (coordinates in {unit})"
        if is_phrase(unit):
            return f"{sides} rectangle ({unit})"
        return f"{with_unit(sides, unit)} rectangle"


class Circle(Window):
    """A circular plot. All calculations use the true circle, not a polygon.

    Parameters
    ----------
    x, y : float
        The center.
    radius : float

    Examples
    --------
    >>> ppw.Circle(0, 0, 5).contains([(3, 4), (4, 4)]).tolist()
    [True, False]
    """

    x: float = parameter("Center x", "number")
    y: float = parameter("Center y", "number")
    radius: float = parameter("Radius", "length")

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_extent()

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        radius = self.radius
        return self.x - radius, self.y - radius, self.x + radius, self.y + radius

    @property
    def width(self) -> float:
        return 2 * self.radius

    @property
    def height(self) -> float:
        return 2 * self.radius

    @property
    def area(self) -> float:
        return math.pi * self.radius**2

    @property
    def perimeter(self) -> float:
        return 2 * math.pi * self.radius

    @property
    def rings(self) -> tuple[Floats, ...]:
        # The polygon lies around the circle, so that it holds every point that the circle does.
        reach = self.radius / math.cos(math.pi / _CIRCLE_VERTICES)
        steps = np.arange(_CIRCLE_VERTICES + 1) % _CIRCLE_VERTICES + 0.5
        angles = steps * (2 * math.pi / _CIRCLE_VERTICES)
        x, y = self.x + reach * np.cos(angles), self.y + reach * np.sin(angles)
        return (np.column_stack([x, y]),)

    @cached_property
    def geometry(self) -> Geometry:
        return simple_geometry(CIRCLE, self.width, self.height, self.area, self.tolerance)

    def _contains(self, xy: Floats) -> Bools:
        return np.hypot(xy[:, 0] - self.x, xy[:, 1] - self.y) <= self.radius + self.tolerance

    def _scaled(self, x: float, y: float) -> Any:
        is_round = x == y
        return (
            Circle(self.x * x, self.y * x, self.radius * x) if is_round else super()._scaled(x, y)
        )

    def _inset(self, margin: float) -> "Circle":
        return self.replace(radius=self.radius - margin)

    def _nearest(self, place: Floats) -> Floats:
        middle = np.array([self.x, self.y])
        return middle + (place - middle) * self.radius / math.dist(place, middle)

    def describe(self, unit: str | None = None) -> str:
        return with_unit(f"circle of radius {self.radius:.6g}", unit)
