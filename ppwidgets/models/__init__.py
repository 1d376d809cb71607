"""Null models: simulating them, their theoretical curves, and fitting them."""

# The pickers list the models in the order of these imports.
# isort: off
from .base import Model
from .fit_record import Fit
from .poisson import CSR, Poisson
from .inhomogeneous import InhomogeneousPoisson
from .cluster import MaternCluster, Thomas
from .poisson_cluster import PoissonCluster
from .matern_inhibition import MaternI, MaternII
from .sequential import SequentialInhibition
from .gibbs import HardCore, Strauss
from .cell_process import CellProcess
from .labeling import RandomLabeling
from .random_shift import RandomShift
from .independence import IndependentTypes, ToroidalShift

# isort: on

__all__ = [
    "CSR",
    "CellProcess",
    "Fit",
    "HardCore",
    "IndependentTypes",
    "InhomogeneousPoisson",
    "MaternCluster",
    "MaternI",
    "MaternII",
    "Model",
    "Poisson",
    "PoissonCluster",
    "RandomLabeling",
    "RandomShift",
    "SequentialInhibition",
    "Strauss",
    "Thomas",
    "ToroidalShift",
]
