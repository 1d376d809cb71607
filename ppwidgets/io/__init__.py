"""Reading and writing files, and the data sets."""

from . import datasets
from .reading import read
from .writing import write

__all__ = ["datasets", "read", "write"]
