"""Sums for patterns that differ only in their labels: the pairs are found and weighed once."""

import threading
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.arrays import Bools, Floats, Ints, offsets_from
from ..._base.compiled import kernel
from ...patterns import Pattern
from ...patterns.batch import PatternBatch
from .sums import Pairing, PairSums, pair_blocks

_MOST_PAIRS = 4_000_000  # 64 MB. Beyond it, each simulation finds its own pairs.
_GROUP = 32  # patterns that the CPU handles side by side


class _Pairs(NamedTuple):
    """Ordered pairs, sorted by bin."""

    center: NDArray[np.uint32]
    neighbor: NDArray[np.uint32]
    weight: Floats
    starts: Ints


@kernel
def _sum_flagged(pairs: _Pairs, centers: NDArray, neighbors: NDArray, out: Floats) -> None:
    """The flags have a row for each point, and `out` one for each r. Columns are patterns."""
    totals = np.zeros(centers.shape[1])
    for b in range(len(out)):
        for pair in range(pairs.starts[b], pairs.starts[b + 1]):
            i, j, weight = pairs.center[pair], pairs.neighbor[pair], pairs.weight[pair]
            for k in range(len(totals)):
                totals[k] += weight if centers[i, k] & neighbors[j, k] else 0.0
        for k in range(len(totals)):
            out[b, k] = totals[k]


def _by_point(flags: Bools, patterns: int) -> NDArray[np.uint8]:
    table = np.zeros((len(flags) // patterns, -(-patterns // _GROUP) * _GROUP), dtype=np.uint8)
    table[:, :patterns] = flags.reshape(patterns, -1).T
    return table


class FixedPairs:
    """`PairSums` for batches in which every pattern has the points of `pattern`."""

    def __init__(self, pattern: Pattern, correction: str, sums: PairSums) -> None:
        self._pattern, self._correction, self._sums = pattern, correction, sums
        self._lock = threading.Lock()
        self._pairs: list[_Pairs | None] = []

    def __call__(self, batch: PatternBatch, centers: Bools, neighbors: Bools) -> Floats:
        """One row of sums for each pattern."""
        with self._lock:
            self._pairs = self._pairs or [self._find()]
        if (pairs := self._pairs[0]) is None:
            return self._sums(batch, Pairing(centers, neighbors))
        first, second = _by_point(centers, len(batch)), _by_point(neighbors, len(batch))
        out = np.empty((len(self._sums.bins.r), first.shape[1]))
        _sum_flagged(pairs, first, second, out)
        return out[:, : len(batch)].T.copy()

    def _find(self) -> _Pairs | None:
        pattern, bins = self._pattern, self._sums.bins
        counter = PairSums(pattern.window, "none", bins.r[-1:])
        if counter(PatternBatch.of(pattern), Pairing())[0, 0] > _MOST_PAIRS:
            return None
        blocks = list(pair_blocks(pattern, float(bins.r[-1]), self._correction))
        i, j, distance, weight = map(np.concatenate, zip(*blocks, strict=True))
        bin_of = np.searchsorted(bins.limits, distance)
        order = np.argsort(bin_of.astype(np.min_scalar_type(len(bins.r))), kind="stable")
        starts = offsets_from(np.bincount(bin_of, minlength=len(bins.r)))
        return _Pairs(i[order].astype(np.uint32), j[order].astype(np.uint32), weight[order], starts)
