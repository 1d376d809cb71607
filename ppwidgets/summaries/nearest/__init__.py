"""Summaries of the distances to the nearest point."""

from .functions import F, G, J

__all__ = ["F", "G", "J"]
