"""Jupyter widgets and a fast analysis core for spatial point patterns."""

from importlib import import_module
from typing import Any

from ._base.errors import InputError, PatternWarning
from ._base.version import __version__

__all__ = ["InputError", "PatternWarning", "__version__"]

_FOLDERS = ("patterns", "summaries", "models", "inference", "io", "reporting", "widgets")


def __getattr__(name: str) -> Any:
    for folder in () if name.startswith("_") else _FOLDERS:
        try:
            module = import_module(f"{__name__}.{folder}")
        except ModuleNotFoundError as error:
            if error.name != f"{__name__}.{folder}":
                raise
            continue
        if name in getattr(module, "__all__", ()):
            return getattr(module, name)
    raise AttributeError(f"module 'ppwidgets' has no attribute {name!r}")
