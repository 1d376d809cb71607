"""Telling a trend that two types share from clusters, by the scale of their relation."""

import math

import numpy as np

from ..._base.arrays import Ints
from ...patterns import Window
from .quadrats import COARSE, FINE, correlogram, quadrats_of, smooth_trend

_SURFACE_LEVEL = 0.01
_ALIKE = 0.6  # the correlation of two surfaces
_LEAST_FAR = 0.055  # about two standard errors of Moran's I between random types
_LEAST_EFFECT = 0.5  # standard errors of the count of pairs


def _by_surfaces(window: Window, counts: Ints) -> float:
    """The share by which slopes or broad hills that both types have add to their close pairs."""
    trends = [smooth_trend(quadrats_of(window, COARSE), row) for row in counts]
    if max(trend.pvalue for trend in trends) > _SURFACE_LEVEL:
        return 0.0
    one, other = (trend.surface - 1 for trend in trends)
    excess = float(np.mean(one * other))
    return excess if abs(excess) > _ALIKE * one.std() * other.std() else 0.0


def _by_reach(window: Window, counts: Ints) -> float:
    """The same for a trend of any shape, if the relation reaches a fifth of the way across."""
    same, near, far = correlogram(quadrats_of(window, FINE), counts)
    sign, reach = np.sign(same[0, 1]), far[0, 1]
    own_near, own_far = (math.sqrt(abs(each[0, 0] * each[1, 1])) for each in (near, far))
    # Shared clusters are related mostly within a quadrat. Separate ones fade within two, and
    # what is left of each type's pattern at that distance is not the other's.
    least = max(_LEAST_FAR, 0.25 * abs(same[0, 1]), 0.4 * own_near, 0.7 * own_far)
    if sign * reach <= least or far.diagonal().min() <= 0:
        return 0.0
    return float(near[0, 1] * np.prod(counts.std(axis=1) / counts.mean(axis=1)))


def shared_trend(window: Window, coarse: Ints, fine: Ints, largest_r: float) -> int:
    """1 if two types follow one trend, -1 if opposite ones, and 0 if none that moves their K.

    The counts have a row for each type, in `COARSE` and in `FINE` quadrats.
    """
    excess = _by_surfaces(window, coarse) or _by_reach(window, fine)
    pairs = coarse.sum(axis=1).prod(dtype=float) * math.pi * largest_r**2 / window.area
    return int(np.sign(excess)) if abs(excess) * math.sqrt(pairs) > _LEAST_EFFECT else 0
