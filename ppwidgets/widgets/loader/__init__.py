"""Choosing a data set, or opening a file with a preview that can be corrected."""

from .loader import PatternLoader
