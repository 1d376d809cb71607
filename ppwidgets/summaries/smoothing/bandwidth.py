"""Rules that choose the kernel's bandwidth from the points."""

import functools
import math
from collections.abc import Callable

import numpy as np

from ..._base.arrays import Floats
from ..._base.errors import InputError
from ...patterns import Window
from ..nearest.locations import spread_locations
from .estimates import Smoother
from .gaussian import gaussian_sums

_SMALLEST, _LARGEST = 1e-7, 1e3  # as multiples of the window's diagonal
_STEP = math.log(2.0)


def _diagonal(window: Window) -> float:
    return math.hypot(window.width, window.height)


def check_bandwidth(window: Window, bandwidth: float) -> None:
    """Refuse a bandwidth that is out of all proportion to the window."""
    low, high = _SMALLEST * _diagonal(window), _LARGEST * _diagonal(window)
    if not low <= bandwidth <= high:
        raise InputError(
            f"In this window the bandwidth must be from {low:.3g} to {high:.3g}, not "
            f"{bandwidth:.3g}. Give it in the unit of the coordinates, or leave it out."
        )


def _cronie_van_lieshout(window: Window, x: Floats, y: Floats) -> float:
    """The bandwidth at which the points' reciprocal intensities add up to the window's area."""
    from scipy.optimize import brentq

    # Each point's sum is from 1 to n, so the root is from 1 to √n times this.
    smallest = math.sqrt(window.area / (2 * math.pi * len(x)))

    @functools.cache
    def log_ratio(log_factor: float) -> float:
        sums = gaussian_sums(x, y, x, y, smallest * math.exp(log_factor))
        return 2 * log_factor + math.log(np.mean(1 / sums))

    steps = 0
    while log_ratio(steps * _STEP) < 0:
        steps += 1
    if not steps:
        return smallest
    return smallest * math.exp(brentq(log_ratio, (steps - 1) * _STEP, steps * _STEP, xtol=1e-6))


def _likelihood(window: Window, x: Floats, y: Floats) -> float:
    """The bandwidth with the highest leave-one-out Poisson likelihood."""
    from scipy.optimize import minimize_scalar

    at_x, at_y = spread_locations(window, max(8 * len(x), 4096))

    def loss(log_bandwidth: float) -> float:
        smoother = Smoother(window, math.exp(log_bandwidth))
        expected = window.area * smoother.intensity(x, y, at_x, at_y).mean()
        return float(expected - np.log(smoother.leave_one_out(x, y) * window.area).sum())

    # Below a quarter of the mean spacing the locations would be too few for the integral.
    low, high = math.log(math.sqrt(window.area / len(x)) / 4), math.log(_diagonal(window) / 2)
    trials = np.linspace(low, high, math.ceil(2 * (high - low) / _STEP) + 1)
    best = int(np.argmin([loss(trial) for trial in trials]))
    bounds = trials[max(best - 1, 0)], trials[min(best + 1, len(trials) - 1)]
    return math.exp(minimize_scalar(loss, bounds=bounds, options={"xatol": 1e-4}).x)


def _scott(window: Window, x: Floats, y: Floats) -> float:
    """The geometric mean of the coordinates' standard deviations, times n^(-1/6).

    It is at least the points' mean spacing, below which inhibition would look like clustering.
    """
    spread = math.sqrt(x.std(ddof=1) * y.std(ddof=1))
    return max(spread * len(x) ** (-1 / 6), math.sqrt(window.area / len(x)))


RULES: dict[str, Callable[[Window, Floats, Floats], float]] = {
    "cronie-van-lieshout": _cronie_van_lieshout,
    "likelihood": _likelihood,
    "scott": _scott,
}
DEFAULT_RULE = "scott"
