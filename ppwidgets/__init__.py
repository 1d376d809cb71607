"""Jupyter widgets and a fast analysis core for spatial point patterns."""

import importlib as _importlib
import sys as _sys
import typing as _typing

from . import testing
from ._base.errors import InputError, PatternWarning
from ._base.moved import MovedModules as _MovedModules
from ._base.notes import Note
from ._base.parameters import parameter
from ._base.version import __version__
from .analysis import Analysis
from .inference import *
from .io import datasets, read, write
from .models import *
from .patterns import *
from .summaries import *

if _typing.TYPE_CHECKING:
    from .reporting import *
    from .widgets import *

__all__ = [
    "CSR",
    "PCF",
    "AdjustedTest",
    "Analysis",
    "Annealing",
    "BandwidthTrace",
    "CellProcess",
    "Circle",
    "ClarkEvans",
    "ConfidenceBand",
    "CrossK",
    "CrossL",
    "Curve",
    "CurveSet",
    "DeviationPlot",
    "EdgeCorrectionInspector",
    "Envelope",
    "EnvelopeBuilder",
    "EnvelopePlot",
    "ExcessNeighbors",
    "Explorer",
    "F",
    "Fit",
    "G",
    "HardCore",
    "IndependentTypes",
    "InhomogeneousK",
    "InhomogeneousL",
    "InhomogeneousPoisson",
    "InputError",
    "J",
    "JointTest",
    "K",
    "KDifference",
    "KernelIntensity",
    "L",
    "Lineup",
    "MaternCluster",
    "MaternI",
    "MaternII",
    "Model",
    "MonteCarloTest",
    "MultiPolygon",
    "Note",
    "NullModelPicker",
    "Pattern",
    "PatternBatch",
    "PatternEditor",
    "PatternLoader",
    "PatternMap",
    "PatternWarning",
    "Poisson",
    "PoissonCluster",
    "Polygon",
    "PowerLab",
    "RandomLabeling",
    "RandomShift",
    "Rectangle",
    "SequentialInhibition",
    "Strauss",
    "Summary",
    "SummaryPicker",
    "Thomas",
    "ToroidalShift",
    "Trace",
    "Window",
    "__version__",
    "adjusted_test",
    "anneal",
    "bandwidth_trace",
    "caveats",
    "confidence_band",
    "datasets",
    "joint_test",
    "methods_paragraph",
    "monte_carlo",
    "normal_envelope",
    "parameter",
    "plot",
    "power",
    "read",
    "report",
    "ripley_envelope",
    "script",
    "simulations_needed",
    "testing",
    "verdict",
    "write",
]

_sys.meta_path.append(_MovedModules())

_REPORTING = frozenset(["caveats", "methods_paragraph", "plot", "report", "script", "verdict"])


def __getattr__(name: str) -> _typing.Any:
    """Load the plotting and widget libraries when they are first used."""
    if name not in __all__:
        raise AttributeError(f"module 'ppwidgets' has no attribute {name!r}")
    folder = "reporting" if name in _REPORTING else "widgets"
    globals()[name] = getattr(_importlib.import_module(f"{__name__}.{folder}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return list(__all__)
