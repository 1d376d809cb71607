"""The workbench, which composes the other widgets."""

from .explorer import Explorer
