"""Jupyter widgets. They show and edit; all statistics are in the folders they build on."""

from .map.editor import PatternEditor
from .map.viewer import PatternMap

__all__ = [
    "PatternEditor",
    "PatternMap",
]
