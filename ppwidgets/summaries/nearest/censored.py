"""The distribution of distances that the window's boundary censors.

An observation is a distance d to the nearest point and a distance b to the boundary. It is
complete if d ≤ b. Otherwise a nearer point may lie outside, and all that is known is d > b.
"""

import math

import numpy as np

from ..._base.arrays import Floats, Ints, Keys
from ..._base.compiled import inlined, kernel
from ...patterns import Window
from ..bins import Bins, find_bin, make_bins
from .erosion import Erosion, eroded_area, erosion_of
from .sorting import CACHED_VALUES, is_censored, length_of, sorted_observations

_at = np.uint64  # indexing with an unsigned number spares the test for a negative index


@inlined
def _survival_factor(key: np.uint64, at_risk: int) -> float:
    """Tied distances are taken one by one, which multiplies out to 1 - ties / at_risk."""
    return (at_risk - 1 + is_censored(key)) / at_risk


@inlined
def _carry_forward(row: Floats, steps: Floats) -> None:
    """Fill the gaps in a rising curve, and clear `steps` for the next one."""
    level = 0
    for j in range(len(row)):
        # The bits of numbers of 0 or more are in the numbers' order, and quicker to compare.
        level = max(level, int(np.float64(steps[j]).view(np.int64)))
        row[j] = np.int64(level).view(np.float64)
    for j in range(len(row)):
        steps[j] = 0.0


@kernel
def _kaplan_meier(keys: Keys, offsets: Ints, bins: Bins, steps: Floats, out: Floats) -> None:
    for k in range(len(out)):
        count, survival = offsets[k + 1] - offsets[k], 1.0
        for i in range(count):
            survival *= _survival_factor(keys[k, i], count - i)
            steps[_at(find_bin(bins, length_of(keys[k, i])))] = 1.0 - survival
        _carry_forward(out[k], steps)


@kernel
def _count_complete(
    nearest: Floats, edge: Floats, tolerance: float, bins: Bins, counts: Ints
) -> None:
    for i in range(len(nearest)):
        counts[_at(find_bin(bins, nearest[i]))] += nearest[i] <= edge[i] + tolerance


def _kaplan_meier_of_many(nearest: Floats, edge: Floats, tolerance: float, bins: Bins) -> Floats:
    """Sorts only the few censored observations. Between two of them, order does not matter."""
    doubtful = np.flatnonzero(nearest > edge)
    lost = edge[doubtful] + tolerance
    lost = lost[(nearest[doubtful] > lost) & (lost < bins.limits[-1])]
    ends = np.unique(np.concatenate([bins.limits, lost]))
    complete = np.zeros(len(ends) + 1, dtype=np.int64)
    _count_complete(nearest, edge, tolerance, make_bins(ends, 0.0), complete)
    leaving = complete[:-1] + np.bincount(np.searchsorted(ends, lost), minlength=len(ends))
    at_risk = len(nearest) - (np.cumsum(leaving) - leaving)
    survival = np.cumprod(1.0 - complete[:-1] / np.maximum(at_risk, 1))
    return 1.0 - survival[np.searchsorted(ends, bins.limits)]


@kernel
def _areas_under_survival(keys: Keys, offsets: Ints, out: Floats) -> None:
    for k in range(len(out)):
        count, survival, previous, area = offsets[k + 1] - offsets[k], 1.0, 0.0, 0.0
        for i in range(count):
            area += survival * (length_of(keys[k, i]) - previous)
            previous = length_of(keys[k, i])
            survival *= _survival_factor(keys[k, i], count - i)
        out[k] = area


def _beyond_all(window: Window) -> float:
    return 2 * (window.width + window.height)


def mean_distances(nearest: Floats, edge: Floats, offsets: Ints, window: Window) -> Floats:
    """The Kaplan–Meier mean of each run, up to its largest observation.

    Where nothing is censored this is the plain mean, summed in an order that rows do not change.
    """
    means = np.empty(len(offsets) - 1)
    keys = sorted_observations(nearest, edge, offsets, window.tolerance, _beyond_all(window))
    _areas_under_survival(keys, offsets, means)
    return means


@kernel
def _hanisch(
    keys: Keys, offsets: Ints, bins: Bins, erosion: Erosion, steps: Floats, out: Floats
) -> None:
    for k in range(len(out)):
        total = 0.0
        for i in range(offsets[k + 1] - offsets[k]):
            length = length_of(keys[k, i])
            area = eroded_area(erosion, length)
            if area > 0.0 and not is_censored(keys[k, i]):
                total += 1.0 / area
                steps[_at(find_bin(bins, length))] = total
        _carry_forward(out[k], steps)
        if total > 0.0:
            for j in range(out.shape[1]):
                out[k, j] /= total


@kernel
def _border(
    nearest: Floats, edge: Floats, offsets: Ints, bins: Bins, tolerance: float,
    changes: Ints, out: Floats,
) -> None:  # fmt: skip
    hit_changes, leaving = changes[0], changes[1]
    for k in range(len(out)):
        for i in range(offsets[k], offsets[k + 1]):
            # The bins end at r + tolerance, and the observation counts while r ≤ b + tolerance.
            last = find_bin(bins, edge[i] + 2.0 * tolerance)
            hit_changes[_at(min(find_bin(bins, nearest[i]), last))] += 1
            hit_changes[_at(last)] -= 1
            leaving[_at(last)] += 1
        hits, kept = 0, offsets[k + 1] - offsets[k]
        for j in range(out.shape[1]):
            hits, kept = hits + hit_changes[j], kept - leaving[j]
            hit_changes[j] = leaving[j] = 0
            out[k, j] = hits / kept if kept else math.nan


class Distribution:
    """Estimates P(d ≤ r) under one edge correction, for many patterns in one window."""

    def __init__(self, correction: str, window: Window, r: Floats) -> None:
        self._correction, self._tolerance = correction, window.tolerance
        self._bins = make_bins(r, window.tolerance)
        self._erosion = erosion_of(window) if correction == "hanisch" else None
        # Distances above this need not be exact. Hanisch's denominator takes in all of them.
        self.reach = min(float(r[-1]) + 4 * window.tolerance, _beyond_all(window))
        if self._erosion is not None:
            self.reach = window.shorter_side / 2 + 4 * window.tolerance

    def estimate(self, nearest: Floats, edge: Floats, offsets: Ints, out: Floats) -> None:
        """Write a row of `out` for each run of observations. Uncorrected, `edge` is infinite."""
        bins, size = self._bins, len(self._bins.r) + 1
        if self._correction in ("border", "none"):
            changes = np.zeros((2, size), dtype=np.int64)
            _border(nearest, edge, offsets, bins, self._tolerance, changes, out)
            return
        if self._erosion is None and len(out) == 1 and len(nearest) > CACHED_VALUES:
            out[0] = _kaplan_meier_of_many(nearest, edge, self._tolerance, bins)
            return
        keys = sorted_observations(nearest, edge, offsets, self._tolerance, self.reach)
        if self._erosion is None:
            _kaplan_meier(keys, offsets, bins, np.zeros(size), out)
        else:
            _hanisch(keys, offsets, bins, self._erosion, np.zeros(size), out)
