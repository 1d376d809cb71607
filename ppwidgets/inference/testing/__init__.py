"""Curves in; tests, envelopes and traces out."""
