"""Reading and writing files, and the data sets."""

from . import datasets
from .analysis import Analysis

__all__ = ["Analysis", "datasets"]
