"""Geometries, outlines and coordinate systems."""
