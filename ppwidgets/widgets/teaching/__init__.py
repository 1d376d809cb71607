"""Widgets that each teach one idea."""

from .envelopes import EnvelopeBuilder
from .inspector import EdgeCorrectionInspector
from .lineup import Lineup
from .power import PowerLab
