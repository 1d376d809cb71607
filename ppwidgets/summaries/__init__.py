"""Summary functions and their edge corrections."""

from .base import Summary
from .curve import Curve

__all__ = ["Curve", "Summary"]
