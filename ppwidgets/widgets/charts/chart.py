"""The widget that draws a scene on a bqplot figure."""

import warnings
from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

import bqplot
import traitlets

from ..base import Panel, View, script, styles
from .marks import Layers, RoundAxis, column, extent, round_step

_MARGIN = {"top": 20, "bottom": 38, "left": 66, "right": 16}
_HINT_ROOM = 0.06  # of the height, above and below the curves
_RANGE_STEPS = 200
_LONGEST_LABEL = 50  # letters; more would shrink until they cannot be read


class Overlay(View):
    """What bqplot lacks: a readout, handles for the keyboard too, and words that wrap."""

    _esm = script("charts/overlay.js")
    _css = styles("charts/chart.css")

    content = traitlets.Dict().tag(sync=True)
    frame = traitlets.Dict().tag(sync=True)
    # Apart from the content, since a drag changes nothing else.
    readouts: traitlets.List[Any] = traitlets.List().tag(sync=True)


class Chart(Panel):
    """Draws `scene`, and reports where the user points and drags.

    Attributes
    ----------
    figure : bqplot.Figure
        Its first mark draws the scene, on its `scale_x` and `scale_y`. Other marks are left alone.
    radius : float or None
        The x value that is pointed at.
    on_range : callable or None
        Gets the two ends of the range when the user moves a handle.
    """

    scene = traitlets.Dict()
    radius = traitlets.Float(None, allow_none=True)

    def __init__(self, **traits: Any) -> None:
        if find_spec("bqplot_gl"):
            warnings.warn(
                "bqplot-gl is installed, and it breaks the dragging of marks in bqplot figures. "
                "Remove it with `pip uninstall bqplot-gl`, and restart Jupyter.",
                stacklevel=1,  # one place, so that it shows once
            )
        self.on_range: Callable[[tuple[float, float]], object] | None = None
        super().__init__(**traits)
        self._y_axes: dict[bool, RoundAxis] = {}
        x, self._y_axis = self._own(bqplot.LinearScale(allow_padding=False)), self._upright(False)
        self._x_axis = self._own(RoundAxis(scale=x, grid_lines="none", label_offset="31px"))
        self._layers = self._own(Layers(scales={"x": x, "y": self._y_axis.scale}))
        self.figure = bqplot.Figure(
            marks=[self._layers],
            axes=[self._x_axis, self._y_axis],
            scale_x=x,
            scale_y=self._y_axis.scale,
            fig_margin=_MARGIN,
            padding_y=0,
            display_toolbar=False,
        )
        self._own(self.figure).add_class("ppw").add_class("ppw-figure")
        self._overlay = Overlay()
        self._overlay.on_msg(self._on_gesture)
        self._listen(x, self._place_overlay, ["min", "max"])
        self._listen(self.figure, self._place_overlay, "fig_margin")
        self.observe(self._draw, "scene")
        self._draw()
        self.children = [self.figure, self._overlay]
        self.add_class("ppw-chart")

    def _upright(self, log: bool) -> RoundAxis:
        if log not in self._y_axes:
            scale = self._own(bqplot.LogScale() if log else bqplot.LinearScale())
            self._y_axes[log] = self._own(RoundAxis(scale=scale, side="left", label_offset="53px"))
        return self._y_axes[log]

    def _turn_to(self, axis: RoundAxis) -> None:
        """Change between a linear and a logarithmic y, and take the user's marks along."""
        old, self._y_axis, figure = self._y_axis, axis, self.figure
        self._layers.draw([], (0, 1), (0, 1))
        for mark in figure.marks:
            if mark.scales.get("y") is old.scale:
                mark.scales = mark.scales | {"y": axis.scale}
        figure.axes = [axis if each is old else each for each in figure.axes]
        figure.scale_y = axis.scale

    def _draw(self, change: Any = None) -> None:
        scene = self.scene
        layers, x, y = scene.get("layers", []), scene.get("x", {}), scene.get("y", {})
        left, right = x.get("domain") or extent(layers, "x")
        low, high = y.get("domain") or extent(layers, "y", "lower", "upper")
        with self._overlay.hold_sync():
            if layers:
                if (axis := self._upright(y["log"])) is not self._y_axis:
                    self._turn_to(axis)
                room = _HINT_ROOM * (high - low) * bool(y["hints"])
                self._x_axis.cover((left, right), x["label"])
                axis.cover((low - room, high + room), _shortened(y["label"]))
            self._layers.draw(layers, (left, right), (low, high))
            self._place_overlay()
            self._overlay.content = {
                **{key: scene.get(key) for key in ("heading", "message", "description", "range")},
                "data": scene.get("data", {}),
                "symbol": x.get("symbol"),
                "hints": y.get("hints"),
                "letters": min(len(y.get("label", "")), _LONGEST_LABEL),
                "limits": [left, right],
                "step": round_step(right - left, _RANGE_STEPS),
                "legend": [
                    [layer["label"], layer["kind"], *self._layers.paint(layer)]
                    for layer in layers
                    if layer["label"]
                ],
            }
            self._overlay.readouts = [_readout(layer) for layer in layers if layer["readout"]]

    def _place_overlay(self, change: Any = None) -> None:
        scale = self._x_axis.scale
        self._overlay.frame = {"margin": self.figure.fig_margin, "span": [scale.min, scale.max]}

    def _on_gesture(self, _: Any, message: dict[str, Any], buffers: Any) -> None:
        if message["event"] == "point":
            self.radius = message["value"]
        elif self.on_range is not None:
            start, end = message["value"]
            self.on_range((float(start), float(end)))


def _shortened(label: str) -> str:
    half = _LONGEST_LABEL // 2
    return label if len(label) <= _LONGEST_LABEL else f"{label[: half - 1]}…{label[-half:]}"


def _readout(layer: dict[str, Any]) -> dict[str, Any]:
    keys = ("x", "lower", "upper") if layer["kind"] == "band" else ("x", "y")
    return {"words": layer["readout"], "columns": [column(layer, key).tobytes() for key in keys]}
