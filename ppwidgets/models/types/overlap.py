"""What a window has in common with a shifted copy of itself."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._base.arrays import Floats
from ...patterns import Circle, Rectangle, Window
from ...patterns.geometry import _ON_BOUNDARY, POLYGON, Geometry, _box_heap
from ...patterns.polygons import Polygonal

if TYPE_CHECKING:
    import shapely

# It covers 99.4% of the circle, and its overlaps are simple enough for exact translation weights.
_CIRCLE_CORNERS = 32
_NO_RASTER = np.full((1, 1), _ON_BOUNDARY, dtype=np.int8)


class Overlap(Polygonal):
    """A polygonal window for one use. It skips the checks and the raster of a `Polygon`."""

    shape: Any  # a valid shapely geometry, with its outer rings counterclockwise

    @cached_property
    def rings(self) -> tuple[Floats, ...]:
        import shapely

        if self.shape.geom_type == "Polygon" and not shapely.get_num_interior_rings(self.shape):
            return (shapely.get_coordinates(self.shape),)
        return tuple(map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(self.shape))))

    @cached_property
    def area(self) -> float:
        return float(self.shape.area)

    @cached_property
    def tolerance(self) -> float:
        return super().tolerance

    @cached_property
    def geometry(self) -> Geometry:
        local = [ring - self.bounds[:2] for ring in self.rings]
        edges = np.concatenate([np.hstack([ring[:-1], ring[1:]]) for ring in local])
        edges = edges[(edges[:, :2] != edges[:, 2:]).any(axis=1)]
        size = self.width, self.height, self.area, self.tolerance
        return Geometry(POLYGON, *size, edges, _box_heap(edges), _NO_RASTER)

    def to_shapely(self) -> "shapely.Geometry":
        return self.shape


def outline(window: Window) -> "shapely.Geometry":
    """The window as a polygon. That of a circle lies just within it."""
    import shapely

    if isinstance(window, Circle):
        return shapely.Point(window.x, window.y).buffer(window.radius, _CIRCLE_CORNERS // 4)
    return window.to_shapely()


def overlap(window: Window, shape: "shapely.Geometry", shift: Floats) -> Window:
    """W ∩ (W + shift), where `shape` is the outline of W. It must have some area."""
    import shapely

    if isinstance(window, Rectangle):
        (x0, y0), (x1, y1) = np.maximum(shift, 0).tolist(), np.minimum(shift, 0).tolist()
        return Rectangle(window.xmin + x0, window.xmax + x1, window.ymin + y0, window.ymax + y1)
    common = shapely.intersection(shape, shapely.transform(shape, lambda xy: xy + shift))
    if common.geom_type == "GeometryCollection":  # the outlines also touch in lines or points
        common = shapely.MultiPolygon([part for part in common.geoms if part.area])
    return Overlap(shapely.orient_polygons(common))
