"""Sizes past which work is refused before anything is allocated."""

MAX_POINTS = 20_000_000
MAX_VERTICES = 1_000_000
MAX_DISTANCES = 5_000_000
MAX_CURVE_VALUES = 250_000_000  # nsim × len(r): 2 GB of float64
