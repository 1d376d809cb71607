"""An analysis as a whole: its settings, its result and its saved form."""

from .analysis import Analysis

__all__ = ["Analysis"]
