"""Modules of release 0.1.0 that have moved, so that its pickles and imports still work."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# The old folder and the new one -> the modules.
_MOVED = {
    ("io", "analysis"): "analysis",
    ("io", "io.table"): "errors",
    ("inference", "inference.testing"): "approximations curve_set joint planning results",
    ("inference", "inference.simulation"): "simulator",
    ("inference", "inference.studies"): "adjusted annealing bootstrap",
    ("models", "models.cluster"): "poisson_cluster",
    ("models", "models.inhibition"): "cell_process gibbs matern_inhibition sequential",
    ("models", "models.poisson"): "inhomogeneous",
    ("models", "models.types"): "independence labeling",
}
NEW_NAMES = {
    f"ppwidgets.{old}.{name}": f"ppwidgets.{new}.{name}"
    for (old, new), names in _MOVED.items()
    for name in names.split()
} | {"ppwidgets.io.saved_adjustment": "ppwidgets.analysis.migrations"}


class MovedModules:
    """An entry for `sys.meta_path`: it is asked only for modules that do not exist."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in NEW_NAMES else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(NEW_NAMES[module.__name__])
