"""Which simulations form an envelope's edge, and how often a true null model leaves it."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._base.arrays import Ints
from ..._base.streams import simulation_keys
from ...patterns import Pattern
from ..simulation.simulator import Simulator
from ..testing.criteria import ROUNDING
from ..testing.curve_set import CurveSet
from ..testing.results import Envelope

READINGS = ("pointwise, one distance", "pointwise, all distances", "global")
SHARED = -1
# Trials take their simulations from far beyond those that any test of the data uses.
_FIRST_TRIAL_SIMULATION = 2**40


def edge_makers(curves: CurveSet) -> Ints:
    """At each distance, the simulation that alone is lowest (row 0) and highest (row 1).

    It is `SHARED` where simulations tie or a curve is undefined (Loosmore and Ford 2006, Fig. 2).

    Examples
    --------
    >>> curves = ppw.CurveSet([1, 2], [0, 0], [[1, 5], [2, 5], [3, 4]])
    >>> edge_makers(curves).tolist()
    [[0, 2], [2, -1]]
    """
    everything = np.vstack([curves.observed, curves.simulated])
    defined = np.isfinite(everything).all(axis=0)
    everything[:, ~defined] = 0.0
    slack, makers = ROUNDING * np.abs(everything).max(axis=0), []
    for values in (everything[1:], -everything[1:]):
        alone = (values <= values.min(axis=0) + slack).sum(axis=0) == 1
        makers.append(np.where(alone & defined, values.argmin(axis=0), SHARED))
    return np.array(makers, dtype=np.int64)


def matched_bands(curves: CurveSet) -> tuple[Envelope, Envelope]:
    """The range of the simulations, and the global MAD band of that same level, 2/(nsim + 1)."""
    return curves.envelope("pointwise", rank=1), curves.envelope("mad", rank=2)


class Trial(NamedTuple):
    """A whole study whose data come from the null model, so that every alarm is false."""

    pointwise: Envelope
    overall: Envelope
    alarms: tuple[bool, bool, bool]  # one for each of `READINGS`


class Trials:
    """Independent trials, each with `nsim` simulations of its own.

    Against one fixed band, the alarm rate would depend on the luck of that band.
    """

    def __init__(self, simulator: Simulator, nsim: int) -> None:
        self._simulator, self.nsim = simulator, nsim
        self._simulate = simulator.prepare()
        self.distance = float(simulator.r[len(simulator.r) // 2])  # the one chosen in advance
        self.level = 2 / (nsim + 1)

    def _start(self, index: int) -> int:
        return _FIRST_TRIAL_SIMULATION + index * (self.nsim + 1)

    def run(self, index: int) -> Trial:
        rows = self._simulate(self._start(index), self._start(index + 1)).curves
        pointwise, overall = matched_bands(CurveSet(self._simulator.r, rows[0], rows[1:]))
        at_one = pointwise.outside[pointwise.r == self.distance]
        alarms = bool(at_one.any()), bool(pointwise.outside.any()), bool(overall.outside.any())
        return Trial(pointwise, overall, alarms)

    def data(self, index: int) -> Pattern:
        """The pattern that stood in for the data."""
        source, start = self._simulator, self._start(index)
        keys = simulation_keys(source.seed, start, start + 1)
        return source.null.prepare_recorded(source.recording)(keys).pattern(0)

    def table(self, alarms: Iterable[tuple[bool, bool, bool]]) -> pd.DataFrame:
        """The alarm rate of each reading over one or more trials, with its standard error."""
        flags = np.array(list(alarms))
        rate = flags.mean(axis=0)
        columns = {
            "alarms": flags.sum(axis=0),
            "trials": len(flags),
            "rate": rate,
            "standard_error": np.sqrt(rate * (1 - rate)) / math.sqrt(len(flags)),
            "nominal": self.level,
        }
        return pd.DataFrame(columns, index=pd.Index(READINGS, name="reading"))
