"""Monte Carlo tests, envelopes, confidence bands and power."""

from .curve_set import CurveSet
from .results import Envelope, MonteCarloTest, Trace
from .simulation import monte_carlo

__all__ = ["CurveSet", "Envelope", "MonteCarloTest", "Trace", "monte_carlo"]
