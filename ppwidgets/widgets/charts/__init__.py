"""An SVG chart, and the scenes that it draws."""

from .chart import Chart
from .scene import Scene, axis, layer, message_scene, scene

__all__ = ["Chart", "Scene", "axis", "layer", "message_scene", "scene"]
