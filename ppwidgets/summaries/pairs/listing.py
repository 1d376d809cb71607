"""The close pairs of one pattern, listed with their weights in parts of bounded size."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Floats, Ints
from ...patterns import Pattern
from ...patterns.batch import PatternBatch
from .block import Block
from .corrections import CORRECTIONS, require_applicable
from .sums import Pairing, PairSums

_BLOCK_PAIRS = 1 << 18


class PairListing:
    """The ordered pairs that `sums` adds up, in parts of about `size`. Making one counts them."""

    def __init__(self, pattern: Pattern, sums: PairSums, size: int) -> None:
        self._sums = sums
        self._plan = plan = sums._plan(PatternBatch.of(pattern), Pairing(), one_way=True)
        # These turn a block's `center` and `neighbor` into rows of the pattern.
        self.center_ids, self.neighbor_ids = plan.center_ids, plan.neighbor_ids
        # Several bins are quicker than one, where each addition would wait for the last.
        r = np.linspace(0, sums.bins.r[-1] + 4 * pattern.window.tolerance, 17)
        counts = [rows[:, -1] for _, rows in PairSums(pattern.window, "none", r)._by_center(plan)]
        self._before = np.cumsum(np.concatenate([[0], *counts])).astype(np.int64)
        self.total = int(self._before[-1])
        self._cuts = [0]
        while (first := self._cuts[-1]) < len(pattern):
            last = int(np.searchsorted(self._before, self._before[first] + size, "right")) - 1
            self._cuts.append(max(last, first + 1))

    def __len__(self) -> int:
        return len(self._cuts) - 1

    def start(self, part: int) -> int:
        """The number of pairs in the parts before this one, at most."""
        return int(self._before[self._cuts[part]])

    def weighed(self, part: int) -> tuple[Block, int]:
        """A block with all the pairs of some centers, and their count."""
        first, last = self._cuts[part : part + 2]
        # With room for every candidate too, the kernel leaves all the pairs in one block.
        room = int(self._before[last] - self._before[first]) + len(self.neighbor_ids)
        return self._sums._run(self._plan, np.array([[0, first, last]], dtype=np.int64), room)[1:]


class PairBlock(NamedTuple):
    """Some ordered pairs: the rows of the center i and its neighbor j, dᵢⱼ and wᵢⱼ."""

    i: Ints
    j: Ints
    distance: Floats
    weight: Floats


def pair_blocks(pattern: Pattern, reach: float, correction: str = "none") -> Iterator[PairBlock]:
    """All ordered pairs i ≠ j within `reach`, to rounding, in blocks of bounded size.

    A center's pairs are all in one block. 'border' and 'buffer' have no weights: they get 1.
    """
    require_applicable(correction, list(CORRECTIONS), pattern.window, reach)
    sums = PairSums(pattern.window, correction, np.array([float(reach)]))
    listing = PairListing(pattern, sums, _BLOCK_PAIRS)
    for block, count in map(listing.weighed, range(len(listing))):
        near = np.flatnonzero(block.distance[:count] <= sums.bins.limits[0])
        i = listing.center_ids[block.center[near]]
        j = listing.neighbor_ids[block.neighbor[near].astype(np.int64)]
        yield PairBlock(i, j, block.distance[near], block.weight[near])
