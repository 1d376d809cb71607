"""Plots of curves, envelopes and tests."""

from .deviation import DeviationPlot
from .envelope import EnvelopePlot
