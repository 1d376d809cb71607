"""The inspector's plots, and the point and circle that the user moves about in one."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..._base.arrays import Floats
from ..._base.errors import InputError
from ...models import CSR
from ...patterns import Circle, Pattern, Polygon, Rectangle, Window
from ...patterns.polygons import as_window
from ...summaries.buffer import inner_plot
from ...summaries.one_center import CenterReading, read_center
from ...summaries.pairs.corrections import CORRECTIONS

EXAMPLES = {
    "Rectangle": Rectangle(0, 24, 0, 20),
    "Circle": Circle(11, 11, 11),
    "Polygon with a hole": Polygon(
        [(0, 2), (15, 0), (24, 5), (18, 11), (23, 20), (2, 19)],
        holes=[[(9, 7), (13, 7), (13, 11), (9, 11)]],
    ),
}
_POINTS_IN_PLOT, _MOST_AROUND = 100, 20_000
_TURNS = np.radians(sorted(range(-179, 181), key=abs))


@dataclass(frozen=True, eq=False)
class Site:
    """A mapped pattern. A simulated one also knows the points around it that were not mapped."""

    pattern: Pattern
    unmapped: Floats | None = None

    @classmethod
    def of(cls, pattern_or_window: Any, unit: str | None = None) -> "Site":
        if isinstance(pattern_or_window, Pattern):
            return cls(pattern_or_window)
        window = as_window(pattern_or_window)
        (x0, y0, x1, y1), reach = window.bounds, max(window.width, window.height)
        around = Rectangle(x0 - reach, x1 + reach, y0 - reach, y1 + reach)
        count = min(round(_POINTS_IN_PLOT * around.area / window.area), _MOST_AROUND)
        xy = CSR(n=count).simulate(around, rng=0).xy
        inside = window.contains(xy)
        return cls(Pattern(xy[inside], window, unit=unit), xy[~inside])

    @property
    def window(self) -> Window:
        return self.pattern.window

    @property
    def extent(self) -> float:
        return max(self.window.width, self.window.height)

    @cached_property
    def inner(self) -> Window | None:
        """The inner plot of the buffer correction: as far in as the default radius, if it fits."""
        for margin in (self.default_radius + 8 * self.window.tolerance, None):
            try:
                return inner_plot(self.window, margin)
            except InputError:
                continue
        return None

    @property
    def default_radius(self) -> float:
        window, radius = self.window, self.window.shorter_side / 4
        if not isinstance(window, Circle | Rectangle):
            radius = min(radius, 0.75 * window.area / window.perimeter)
        return float(f"{radius:.2g}")

    @property
    def default_point(self) -> tuple[float, float]:
        """Near enough to an edge for the circle to cross it."""
        window = self.window
        edge = np.array(self.nearest((window.bounds[0], window.bounds[1] + 0.4 * window.height)))
        return self.nearest(edge + np.array([0.3 * self.default_radius, 0.0]))

    def nearest(self, xy: Any) -> tuple[float, float]:
        """The place itself, or the nearest one in the window."""
        place = np.asarray(xy, dtype=np.float64)
        place = place if self.window.contains([place])[0] else self.window._nearest(place)
        return float(place[0]), float(place[1])

    @cached_property
    def torus_shifts(self) -> Floats:
        steps = [(i, j) for i in (-1, 0, 1) for j in (-1, 0, 1) if i or j]
        return np.array(steps) * (self.window.width, self.window.height)

    @cached_property
    def torus_copies(self) -> Floats:
        return (self.pattern.xy + self.torus_shifts[:, None]).reshape(-1, 2)


@dataclass(frozen=True, eq=False)
class Probe:
    """A center, and a neighbor at some distance and direction from it."""

    site: Site
    center: tuple[float, float]
    radius: float
    direction: float

    def _on_circle(self, angles: Any) -> Floats:
        return self.center + self.radius * np.stack([np.cos(angles), np.sin(angles)], axis=-1)

    @property
    def neighbor(self) -> Floats:
        return self._on_circle(self.direction)

    def direction_inside(self) -> float:
        """The direction nearest to ours in which the neighbor is in the plot, if there is one."""
        angles = self.direction + _TURNS
        return float(angles[self.site.window.contains(self._on_circle(angles)).argmax()])

    def within(self, xy: Floats) -> Floats:
        """Those of the points that lie in the circle."""
        return xy[np.hypot(*(xy - self.center).T) <= self.radius + self.site.window.tolerance]

    @cached_property
    def readings(self) -> dict[str, CenterReading]:
        place = self.site.pattern, self.center, self.radius, self.direction
        return {name: read_center(*place, name, self.site.inner) for name in CORRECTIONS}
