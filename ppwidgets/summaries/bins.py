"""Finding, for a distance d, the first r with d ≤ r, whatever the spacing of r."""

from typing import NamedTuple

import numpy as np

from .._base.arrays import Floats, Ints
from .._base.compiled import inlined
from .._base.simd import Lanes, maximum, minimum


class Bins(NamedTuple):
    """The distances `r`, prepared for look-up. Bin len(r) takes what lies beyond them."""

    r: Floats
    limits: Floats  # r plus the rounding tolerance
    even: bool  # evenly spaced, so that the bin follows from arithmetic alone
    per_unit: float  # steps of r if even, else slots of `guide`, in one unit of length
    guide: Ints  # the first bin that can hold a distance of each slot


def make_bins(r: Floats, tolerance: float) -> Bins:
    """Prepare increasing distances for `find_bin`."""
    limits, span = r + tolerance, float(r[-1] - r[0])
    step = span / max(len(r) - 1, 1)
    if step > tolerance and np.abs(r[0] + step * np.arange(len(r)) - r).max() <= tolerance / 16:
        return Bins(r.copy(), limits, True, 1 / step, np.empty(0, dtype=np.int64))
    slots = 4 * len(r)
    per_unit = slots / float(limits[-1])
    slot_of_limit = np.minimum(limits * per_unit, slots).astype(np.int64)
    guide = np.searchsorted(slot_of_limit, np.arange(slots + 2)).astype(np.int64)
    return Bins(r.copy(), limits, False, per_unit, guide)


@inlined
def find_bin(bins: Bins, distance: float) -> int:
    """The number of values of r that `distance` exceeds by more than rounding."""
    if bins.even:
        steps = (distance - bins.limits[0]) * bins.per_unit + 1.0
        return int(min(max(steps, 0.0), 1.0 * len(bins.r)))
    slot = int(min(max(distance * bins.per_unit, 0.0), len(bins.guide) - 2.0))
    low, high = bins.guide[slot], bins.guide[slot + 1]
    while low < high:
        middle = (low + high) >> 1
        if bins.limits[middle] < distance:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def even_bins(bins: Bins, distance: Lanes) -> Lanes:
    """`find_bin` for evenly spaced r, but for the truncation, which storing does."""
    steps = (distance - bins.limits[0]) * bins.per_unit + 1.0
    return minimum(maximum(steps, 0.0), len(bins.r))
