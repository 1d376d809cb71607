"""A bqplot chart, and the scenes that it draws."""

from ...reporting.scenes import Scene, axis, layer, message_scene, scene
from .chart import Chart

__all__ = ["Chart", "Scene", "axis", "layer", "message_scene", "scene"]
