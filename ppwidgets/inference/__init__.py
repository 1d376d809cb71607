"""Monte Carlo tests, envelopes, confidence bands and power."""

from .adjusted import AdjustedTest, adjusted_test
from .annealing import Annealing, anneal
from .approximations import normal_envelope, ripley_envelope
from .bandwidths import BandwidthTrace, bandwidth_trace
from .bootstrap import ConfidenceBand, confidence_band
from .curve_set import CurveSet
from .joint import JointTest, joint_test
from .planning import simulations_needed
from .power_study import power
from .results import Envelope, MonteCarloTest, Trace
from .simulation import monte_carlo

__all__ = [
    "AdjustedTest",
    "Annealing",
    "BandwidthTrace",
    "ConfidenceBand",
    "CurveSet",
    "Envelope",
    "JointTest",
    "MonteCarloTest",
    "Trace",
    "adjusted_test",
    "anneal",
    "bandwidth_trace",
    "confidence_band",
    "joint_test",
    "monte_carlo",
    "normal_envelope",
    "power",
    "ripley_envelope",
    "simulations_needed",
]
