"""Plumbing that every folder shares: errors, limits, values, random streams, threads."""
