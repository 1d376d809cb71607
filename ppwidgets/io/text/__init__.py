"""Delimited text, and rows of cells."""
