"""The inspector's map: as shapes for the browser, and as a picture for static viewers."""

from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
import traitlets

from ..._base.arrays import Floats
from ...patterns import Circle, Window
from ..base import View, script, styles
from .canvas import Canvas, dot_size
from .probe import Probe, Site

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SIZE = (1200, 960)
_ZONE_WORDS = {
    "translation": "Overlap with the shifted plot",
    "border": "Centers that are used",
    "buffer": "Inner plot",
}


def _shape(style: str, path: str, clipped: bool = False) -> dict[str, Any]:
    return {"style": style, "d": path, "clipped": clipped}


def _is_torus(site: Site, correction: str) -> bool:
    return correction == "toroidal" and site.window._is_rectangle


def _eroded(window: Window, radius: float) -> list[Floats]:
    if isinstance(window, Circle):
        fits = radius < 0.999 * window.radius
        return list(Circle(window.x, window.y, window.radius - radius).rings) if fits else []
    parts = shapely.get_parts(shapely.orient_polygons(window.to_shapely().buffer(-radius)))
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(parts)]


def _zone(probe: Probe, correction: str) -> list[Floats]:
    """The outlines of the region that the correction is about, if it has one."""
    site = probe.site
    if correction == "translation":
        return [ring + (probe.neighbor - probe.center) for ring in site.window.rings]
    if correction == "border":
        return _eroded(site.window, probe.radius)
    return list(site.inner.rings) if correction == "buffer" and site.inner else []


def _beyond(site: Site, correction: str) -> Floats:
    """The points to show outside the plot."""
    if _is_torus(site, correction):
        return site.torus_copies
    return np.empty((0, 2)) if site.unmapped is None else site.unmapped


class Sketch(View):
    """Shows a probe. Its messages name a `handle`, and where it goes `to` or by what `step`."""

    _esm = script("teaching/sketch.js")
    _css = styles("teaching/inspector.css")

    backdrop = traitlets.Dict().tag(sync=True)
    overlay = traitlets.Dict().tag(sync=True)

    _canvas: Canvas
    _scenery: tuple[Site, bool] | None = None

    def show(self, probe: Probe, correction: str, description: str) -> None:
        site, is_torus = probe.site, _is_torus(probe.site, correction)
        with self.hold_sync():
            if self._scenery != (site, is_torus):
                self._scenery = site, is_torus
                margin = site.window.shorter_side * (0.55 if is_torus else 0.2)
                self._canvas = Canvas(site.window, *_SIZE, margin)
                self.backdrop = self._backdrop(site, correction)
            self.overlay = self._overlay(probe, correction) | {"description": description}

    def _backdrop(self, site: Site, correction: str) -> dict[str, Any]:
        canvas, rings, is_torus = self._canvas, site.window.rings, _is_torus(site, correction)
        ghosts, outline = canvas.dots(_beyond(site, correction)), canvas.outline(rings)
        copies = [rings[0] + shift for shift in site.torus_shifts] if is_torus else []
        shapes = [
            _shape("copy", canvas.outline(copies)),
            _shape("plot", outline),
            _shape("ghosts", ghosts),
            _shape("hollow", ghosts),
            _shape("points", canvas.dots(site.pattern.xy)),
        ]
        dot = dot_size(len(site.pattern), 4.5 if is_torus else 5.5)
        corners = canvas.locate([(0, 0), _SIZE]).tolist()
        return {"size": _SIZE, "corners": corners, "shapes": shapes, "clip": outline, "dot": dot}

    def _overlay(self, probe: Probe, correction: str) -> dict[str, Any]:
        canvas, site, is_torus = self._canvas, probe.site, _is_torus(probe.site, correction)
        circle = canvas.circle(probe.center, probe.radius)
        zone, beyond = canvas.outline(_zone(probe, correction)), _beyond(site, correction)
        outside = canvas.dots(probe.within(beyond))
        outside_style = "counted" if is_torus else "missed"
        shapes = [
            _shape("zone", zone, clipped=True),
            _shape("shifted", zone if correction == "translation" else ""),
            _shape("disc", circle, clipped=not is_torus),
            _shape("lost", circle),
            _shape("arc", circle, clipped=not is_torus),
            _shape("spoke", canvas.line([probe.center, probe.neighbor])),
            _shape("counted", canvas.dots(probe.within(site.pattern.xy))),
            _shape(outside_style, outside),
            _shape("hollow", outside),
        ]
        legend = [("counted", "dot", "Mapped neighbor")]
        if len(beyond):
            words = "Copy of a mapped point" if is_torus else "Missed neighbor"
            legend.append((f"{outside_style} hollow", "dot", words))
        if correction in _ZONE_WORDS:
            legend.append(("zone", "area", _ZONE_WORDS[correction]))
        elif not is_torus:
            legend += [("arc", "line", "Arc inside"), ("lost", "line", "Arc outside")]
        places = np.clip(canvas.place([probe.center, probe.neighbor]) / canvas.size, 0.01, 0.99)
        handles = dict(zip(("point", "radius"), places.tolist(), strict=True))
        return {"shapes": shapes, "legend": legend, "places": handles}


def draw_probe(ax: "Axes", probe: Probe, correction: str) -> None:
    """The same map for static viewers."""
    from matplotlib.patches import Circle as Ring

    from ...reporting.figures.maps import draw_window
    from ...reporting.figures.style import BLUE, GRAY, GREEN, VERMILION

    site, size = probe.site, dot_size(len(probe.site.pattern), 3.5)
    plot = draw_window(ax, site.window, site.pattern.unit)
    ax.plot(*site.pattern.xy.T, "o", color=GRAY, markersize=size, markeredgewidth=0)
    ax.plot(*_beyond(site, correction).T, "o", color=GRAY, markersize=size, fillstyle="none")
    ax.plot(*probe.within(site.pattern.xy).T, "o", color=BLUE, markersize=1.4 * size)
    for ring in _zone(probe, correction):
        ax.plot(*ring.T, color=GREEN)
    ax.add_patch(Ring(probe.center, probe.radius, fill=False, color=VERMILION, linestyle="--"))
    arc = ax.add_patch(Ring(probe.center, probe.radius, fill=False, color=BLUE, linewidth=3))
    if not _is_torus(site, correction):
        arc.set_clip_path(plot)
    ax.plot(*probe.center, "o", color=VERMILION, markersize=9)
    (x0, y0, x1, y1), margin = site.window.bounds, min(1.1 * probe.radius, site.extent)
    ax.set(xlim=(x0 - margin, x1 + margin), ylim=(y0 - margin, y1 + margin))
