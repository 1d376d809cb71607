"""Independent points."""

from .homogeneous import CSR, Poisson
