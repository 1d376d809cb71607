"""Null models: simulating them, their theoretical curves, and fitting them."""

from .base import Model
from .poisson import CSR, Poisson

__all__ = ["CSR", "Model", "Poisson"]
