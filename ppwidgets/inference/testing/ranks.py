"""Extreme rank lengths (Myllymäki et al. 2017).

Arrays of curves have the shape (..., curves, distances).
"""

import math

import numpy as np

from ..._base.arrays import Floats, Ints
from ..._base.compiled import kernel

_BLOCK_VALUES = 1 << 16
_SIDES = {"less": -1, "two-sided": 0, "greater": 1}


@kernel
def _doubled_ranks(rows: Floats, order: Ints, slack: Floats, side: int) -> Ints:
    """Twice the mid-rank of each value in its row, counted from the nearer or the given end."""
    count = rows.shape[1]
    ranks = np.empty(rows.shape, dtype=np.int64)
    for k in range(rows.shape[0]):
        start = 0
        for stop in range(1, count + 1):
            if stop < count and rows[k, order[k, stop]] - rows[k, order[k, stop - 1]] <= slack[k]:
                continue
            rank = start + stop + 1
            if side > 0 or (side == 0 and rank > count + 1):
                rank = 2 * (count + 1) - rank
            for place in range(start, stop):
                ranks[k, order[k, place]] = rank
            start = stop
    return ranks


def pointwise_ranks(curves: Floats, slack: Floats, alternative: str) -> Ints:
    """Twice each curve's rank at each distance: 2 for the most extreme. Ties share their mean."""
    count, width = curves.shape[-2:]
    ranks = np.empty(curves.shape, dtype=np.int32)
    step = max(1, _BLOCK_VALUES // math.prod(curves.shape[:-1]))
    for start in range(0, width, step):
        part = slice(start, start + step)
        columns = np.array(curves[..., part].swapaxes(-1, -2), order="C")
        rows = columns.reshape(-1, count)
        order = np.argsort(rows).astype(np.int64, copy=False)
        found = _doubled_ranks(rows, order, slack[..., part].flatten(), _SIDES[alternative])
        ranks[..., part] = found.reshape(columns.shape).swapaxes(-1, -2)
    return ranks  # type: ignore[return-value]


def as_extreme_counts(ranks: Ints) -> Ints:
    """For each curve, how many are at least as extreme, itself included.

    Curves are compared by their sorted ranks, as words are in a dictionary.
    """
    count, width = ranks.shape[-2:]
    # Big-endian integers compare as bytes just as they do as numbers.
    words = np.sort(ranks).astype(">u4", order="C").view(f"S{4 * width}").reshape(-1, count)
    counts = [np.searchsorted(np.sort(row), row, side="right") for row in words]
    return np.array(counts, dtype=np.int64).reshape(ranks.shape[:-1])
