"""Independent points."""

from .homogeneous import CSR, Poisson

__all__ = ["CSR", "Poisson"]
