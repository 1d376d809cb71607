"""Null models: simulating them, their theoretical curves, and fitting them."""

# The pickers list the models in the order of these imports.
# isort: off
from .base import Model
from .fit_record import Fit
from .poisson import CSR, Poisson
from .cluster import MaternCluster, Thomas
from .labeling import RandomLabeling
from .independence import ToroidalShift

# isort: on

__all__ = [
    "CSR",
    "Fit",
    "MaternCluster",
    "Model",
    "Poisson",
    "RandomLabeling",
    "Thomas",
    "ToroidalShift",
]
