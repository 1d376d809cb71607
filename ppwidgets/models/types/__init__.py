"""Null models for the relation between types."""
