"""Reading and writing files, and the data sets."""

from . import datasets

__all__ = ["datasets"]
