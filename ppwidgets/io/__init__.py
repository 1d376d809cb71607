"""Reading and writing files, and the data sets."""

from . import datasets
from .analysis import Analysis
from .reading import read
from .writing import write

__all__ = ["Analysis", "datasets", "read", "write"]
