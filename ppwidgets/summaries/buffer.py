"""The buffer zone correction: an inner plot, and a mapped strip around it."""

import math
from typing import Any

from .._base.arrays import Bools
from .._base.errors import InputError
from .._base.notes import Option
from ..patterns import Circle, Window
from ..patterns.batch import PatternBatch
from ..patterns.geometry import inside_each
from ..patterns.polygons import as_window


class BufferZone:
    """The part of a window that lies around an inner plot."""

    def __init__(self, window: Window, inner: Window) -> None:
        self.width = _clearance(window, inner)
        self._tolerance = 4 * window.tolerance
        if self.width <= self._tolerance:
            raise InputError(
                "The inner plot must lie inside the pattern's window, with a mapped strip all "
                "around it. Give the whole mapped area as the window, and a smaller inner plot."
            )

    def require_width(self, largest_r: float) -> None:
        """Refuse distances at which neighbors could lie beyond the strip."""
        if largest_r > self.width + self._tolerance:
            raise InputError(
                f"The buffer zone is {self.width:.6g} wide, and r goes to {largest_r:.6g}. Use a "
                "smaller r or inner plot, or the 'isotropic', 'translation' or 'border' correction."
            )

    @staticmethod
    def checked_inner(correction: str, inner: Any, example: str = "K") -> Window | None:
        """The inner plot as a window. It is needed by 'buffer' and by nothing else."""
        if correction == "buffer" and inner is None:
            raise InputError(
                "The 'buffer' correction needs the inner plot, as in ",
                Option(
                    "summary",
                    f"{example}(inner=Rectangle(5, 15, 5, 15))",
                    f"ppw.{example}('buffer', inner=ppw.Rectangle(5, 15, 5, 15))",
                ),
                ".",
            )
        if correction != "buffer" and inner is not None:
            raise InputError(
                "inner= belongs to the 'buffer' correction. Choose it, or drop inner=."
            )
        return None if inner is None else as_window(inner)

    @staticmethod
    def holds(inner: Window, batch: PatternBatch) -> Bools:
        """For each point of the batch, whether it is in the inner plot."""
        outer = batch.template.window
        x = batch.x + (outer.bounds[0] - inner.bounds[0])
        y = batch.y + (outer.bounds[1] - inner.bounds[1])
        return inside_each(inner.geometry, x, y)


def _clearance(window: Window, inner: Window) -> float:
    """The shortest way from the inner plot out of the window; 0 or less if it is not inside."""
    if isinstance(inner, Circle):
        center = [(inner.x, inner.y)]
        if not window.contains(center)[0]:
            return 0.0
        return float(window.boundary_distance(center)[0]) - inner.radius
    if isinstance(window, Circle):
        corners = (corner for ring in inner.rings for corner in ring)
        return window.radius - max(math.dist(corner, (window.x, window.y)) for corner in corners)
    outline, plot = window.to_shapely(), inner.to_shapely()
    return float(outline.boundary.distance(plot)) if outline.covers(plot) else 0.0


def inner_plot(window: Window, margin: float | None = None) -> Window:
    """The window less a strip along its edge, by default an eighth of its width."""
    margin = window._thickness / 8 if margin is None else margin
    if not margin > 0:
        raise InputError(f"The buffer must be wider than 0, not {margin:g}.")
    shrunk = window._inset(margin) if 2 * margin < window.shorter_side else None
    if shrunk is None:
        raise InputError(f"A buffer {margin:g} wide leaves no inner plot. Make it narrower.")
    return as_window(shrunk)
