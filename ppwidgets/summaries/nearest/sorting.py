"""Observations as whole numbers that sort by length, and a sort that suits them."""

import numpy as np
from numpy.typing import NDArray

from ..._base.arrays import Bools, Floats, Ints, Keys
from ..._base.compiled import inlined, inner, kernel

# Half the usual width, because a large pattern's time goes into touching fresh memory.
Places = NDArray[np.int32]

CACHED_VALUES = 1 << 15  # about as many as the processor's cache holds while they are worked on
_GROUPS = 256
_ONE = np.uint64(1)
_PADDING = np.uint64(2**64 - 1)
_SHORT = 256  # up to this length NumPy sorts in vector registers, faster than buckets can
_MOVES_PER_KEY = 16  # a row too uneven for buckets to sort in this many goes to NumPy
_at = np.uint64  # indexing with an unsigned number spares the test for a negative index


@inlined
def length_of(key: np.uint64) -> float:
    """The observed length, min(d, b)."""
    return float(np.uint64(key >> _ONE).view(np.float64))


@inlined
def is_censored(key: np.uint64) -> bool:
    """Whether the boundary is nearer than the nearest point."""
    return bool(key & _ONE)


@kernel
def _pack(
    nearest: Floats, edge: Floats, offsets: Ints, tolerance: float, reach: float, keys: Keys
) -> None:
    beyond = (np.float64(reach).view(np.uint64) << _ONE) | _ONE
    for k in range(len(keys)):
        own = slice(offsets[k], offsets[k + 1])
        d, b, row = nearest[own], edge[own], keys[k]
        for i in range(len(d)):
            # Censoring comes one tolerance late: after every complete distance that it ties with.
            limit = b[i] + tolerance
            bits = np.float64(min(d[i], limit)).view(np.uint64)
            row[i] = min((bits << _ONE) | np.uint64(d[i] > limit), beyond)
        for i in range(len(d), len(row)):
            row[i] = _PADDING


@inner
def count_ends(groups: Places, first: int, ends: Places) -> None:
    """Where each group ends, if the items are laid out by group from index `first` on."""
    for group in range(len(ends)):
        ends[group] = 0
    for i in range(len(groups)):
        ends[_at(groups[i])] += 1
    for group in range(len(ends)):
        first += ends[group]
        ends[group] = first


@inner
def _into_buckets(keys: Keys, buckets: Places, starts: Places, out: Keys) -> None:
    """Copy the keys to `out` by buckets of equal width, and note where each bucket starts."""
    smallest, largest = _PADDING, np.uint64(0)
    for i in range(len(keys)):
        smallest, largest = min(smallest, keys[i]), max(largest, keys[i])
    low = length_of(smallest)
    scale = (len(starts) - 1.5) / max(length_of(largest) - low, 1e-290)
    for i in range(len(keys)):
        buckets[i] = int((length_of(keys[i]) - low) * scale)
    count_ends(buckets[: len(keys)], int(np.int64(0)), starts)
    for i in range(len(keys)):
        place = starts[_at(buckets[i])] - 1
        starts[_at(buckets[i])] = place
        out[_at(place)] = keys[i]


@inner
def _finish(nearly: Keys, keys: Keys) -> bool:
    """Sort the `nearly` sorted into `keys`, which may be the same array. False if it gave up."""
    # Carrying the four largest along settles most keys without a branch to mispredict.
    a = b = c = d = np.uint64(0)
    count = len(keys)
    for i in range(count + 4):
        key = nearly[i] if i < count else _PADDING
        key, d = min(key, d), max(key, d)
        key, c = min(key, c), max(key, c)
        key, b = min(key, b), max(key, b)
        key, a = min(key, a), max(key, a)
        if i >= 4:
            keys[_at(i - 4)] = key
    spare = _MOVES_PER_KEY * count
    for i in range(1, count):
        key, place = keys[_at(i)], i
        if key < keys[_at(i - 1)]:
            while place > 0 and key < keys[_at(place - 1)]:
                keys[_at(place)] = keys[_at(place - 1)]
                place -= 1
            keys[_at(place)] = key
            spare -= i - place
            if spare < 0:
                return False
    return True


@kernel
def _sort_rows(
    keys: Keys, counts: Ints, buckets: Places, starts: Places, spare: Keys, unsorted: Bools
) -> None:
    groups, starts = starts[: _GROUPS + 1], starts[_GROUPS + 1 :]
    for k in range(len(keys)):
        row = keys[k][: counts[k]]
        if len(row) <= CACHED_VALUES:
            _into_buckets(row, buckets, starts[: 2 * len(row)], spare)
            unsorted[k] = not _finish(spare, row)
            continue
        _into_buckets(row, buckets, groups, spare)  # so that each group is sorted within the cache
        for group in range(_GROUPS):
            own = slice(groups[group], groups[group + 1])
            _into_buckets(spare[own], buckets, starts[: 2 * len(row[own])], row[own])
            unsorted[k] |= not _finish(row[own], row[own])


def sorted_observations(
    nearest: Floats, edge: Floats, offsets: Ints, tolerance: float, reach: float
) -> Keys:
    """A sorted row of keys for each run. Lengths above the finite `reach` are censored there."""
    counts = offsets[1:] - offsets[:-1]
    most = int(counts.max())
    keys = np.empty((len(counts), most), dtype=np.uint64)
    _pack(nearest, edge, offsets, tolerance, reach, keys)
    if most <= _SHORT:
        keys.sort(axis=1)
        return keys
    buckets, starts = (np.empty(size, dtype=np.int32) for size in (most, 2 * most + _GROUPS + 1))
    unsorted = np.zeros(len(counts), dtype=np.bool_)
    _sort_rows(keys, counts, buckets, starts, np.empty(most, dtype=np.uint64), unsorted)
    for k in np.flatnonzero(unsorted):
        keys[k].sort()
    return keys
