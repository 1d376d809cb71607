"""Summary functions and their edge corrections."""

from .base import Summary
from .curve import Curve

# Pickers list the summaries in the order of these imports.
# isort: off
from .ripley import L, K, ExcessNeighbors
from .pair_correlation import PCF
from .two_types import CrossL, CrossK, KDifference

# isort: split
from .nearest import F, G, J

__all__ = [
    "PCF",
    "CrossK",
    "CrossL",
    "Curve",
    "ExcessNeighbors",
    "F",
    "G",
    "J",
    "K",
    "KDifference",
    "L",
    "Summary",
]
