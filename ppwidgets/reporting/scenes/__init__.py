"""Pictures as plain data, which matplotlib and the live charts both draw."""

from .scene import Layer, Scene, axis, layer, message_scene, scene, warned

__all__ = ["Layer", "Scene", "axis", "layer", "message_scene", "scene", "warned"]
