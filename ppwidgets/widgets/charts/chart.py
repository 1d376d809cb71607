"""The widget that draws a scene."""

from collections.abc import Callable
from typing import Any

import numpy as np
import traitlets

from ..base import View, script, styles


def _encoded(scene: dict[str, Any], _: Any) -> dict[str, Any]:
    layers = [
        {key: each.tobytes() if isinstance(each, np.ndarray) else each for key, each in one.items()}
        for one in scene.get("layers", ())
    ]
    return scene | {"layers": layers} if layers else scene


class Chart(View):
    """Draws `scene`, and reports where the user points and drags.

    Attributes
    ----------
    radius : float or None
        The x value that is pointed at.
    on_range : callable or None
        Gets the two ends of the range when the user moves a handle.
    """

    _esm = script("charts/chart.js")
    _css = styles("charts/chart.css")

    scene = traitlets.Dict().tag(sync=True, to_json=_encoded)
    radius = traitlets.Float(None, allow_none=True)

    def __init__(self, **traits: Any) -> None:
        self.on_range: Callable[[tuple[float, float]], object] | None = None
        super().__init__(**traits)
        self.on_msg(self._on_gesture)

    def _on_gesture(self, _: Any, message: dict[str, Any], buffers: Any) -> None:
        if message["event"] == "point":
            self.radius = message["value"]
        elif self.on_range is not None:
            start, end = message["value"]
            self.on_range((float(start), float(end)))
