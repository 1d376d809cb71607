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

_ONE = np.uint64(1)
_PADDING = np.uint64(2**64 - 1)
_at = np.uint64  # indexing with an unsigned number spares the test for a negative index


@kernel
def _pack(nearest: Floats, edge: Floats, offsets: Ints, tolerance: float, keys: Keys) -> None:
    for k in range(len(keys)):
        own = slice(offsets[k], offsets[k + 1])
        d, b, row = nearest[own], edge[own], keys[k]
        for i in range(len(d)):
            # Censoring comes one tolerance late: after every complete distance that it ties with.
            limit = b[i] + tolerance
            bits = np.float64(min(d[i], limit)).view(np.uint64)
            row[i] = (bits << _ONE) | np.uint64(d[i] > limit)
        for i in range(len(d), len(row)):
            row[i] = _PADDING


def _sorted_observations(nearest: Floats, edge: Floats, offsets: Ints, tolerance: float) -> Keys:
    """A sorted row for each pattern: the bits of min(d, b), then one that is set if censored."""
    keys = np.empty((len(offsets) - 1, np.diff(offsets).max()), dtype=np.uint64)
    _pack(nearest, edge, offsets, tolerance, keys)
    keys.sort(axis=1)
    return keys


@inlined
def _length(key: np.uint64) -> float:
    return np.uint64(key >> _ONE).view(np.float64)


@inlined
def _survival_factor(key: np.uint64, at_risk: int) -> float:
    """Tied distances are taken one by one, which multiplies out to 1 - ties / at_risk."""
    return (at_risk - 1 + np.int64(key & _ONE)) / at_risk


@inlined
def _carry_forward(row: Floats, steps: Floats) -> None:
    """Fill the gaps in a rising curve, and clear `steps` for the next one."""
    level = 0.0
    for j in range(len(row)):
        level = steps[j] if steps[j] > level else level
        row[j], steps[j] = level, 0.0


@kernel
def _kaplan_meier(keys: Keys, offsets: Ints, bins: Bins, steps: Floats, out: Floats) -> None:
    for k in range(len(out)):
        count, survival = offsets[k + 1] - offsets[k], 1.0
        for i in range(count):
            survival *= _survival_factor(keys[k, i], count - i)
            steps[_at(find_bin(bins, _length(keys[k, i])))] = 1.0 - survival
        _carry_forward(out[k], steps)


@kernel
def _areas_under_survival(keys: Keys, offsets: Ints, out: Floats) -> None:
    for k in range(len(out)):
        count, survival, previous, area = offsets[k + 1] - offsets[k], 1.0, 0.0, 0.0
        for i in range(count):
            area += survival * (_length(keys[k, i]) - previous)
            previous = _length(keys[k, i])
            survival *= _survival_factor(keys[k, i], count - i)
        out[k] = area


def mean_distances(nearest: Floats, edge: Floats, offsets: Ints, tolerance: float) -> Floats:
    """The Kaplan–Meier mean of each run, up to its largest observation.

    Where nothing is censored this is the plain mean, summed in an order that rows do not change.
    """
    means = np.empty(len(offsets) - 1)
    _areas_under_survival(_sorted_observations(nearest, edge, offsets, tolerance), offsets, means)
    return means


@kernel
def _hanisch(
    keys: Keys, offsets: Ints, bins: Bins, erosion: Erosion, steps: Floats, out: Floats
) -> None:
    for k in range(len(out)):
        total = 0.0
        for i in range(offsets[k + 1] - offsets[k]):
            length = _length(keys[k, i])
            area = eroded_area(erosion, length)
            if area > 0.0 and not keys[k, i] & _ONE:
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
        self.reach = float(r[-1]) + 4 * window.tolerance
        if self._erosion is not None:
            self.reach = window.shorter_side / 2 + 4 * window.tolerance

    def estimate(self, nearest: Floats, edge: Floats, offsets: Ints, out: Floats) -> None:
        """Write a row of `out` for each run of observations. Uncorrected, `edge` is infinite."""
        bins, size = self._bins, len(self._bins.r) + 1
        if self._correction in ("border", "none"):
            changes = np.zeros((2, size), dtype=np.int64)
            _border(nearest, edge, offsets, bins, self._tolerance, changes, out)
            return
        keys = _sorted_observations(nearest, edge, offsets, self._tolerance)
        if self._erosion is None:
            _kaplan_meier(keys, offsets, bins, np.zeros(size), out)
        else:
            _hanisch(keys, offsets, bins, self._erosion, np.zeros(size), out)
