"""The limits of envelopes, and the critical values of traces, for one set of curves."""

from collections.abc import Iterable, Iterator

import numpy as np

from ..._base.arrays import Bools, Floats, frozen
from ..._base.compiled import kernel
from .comparison import Comparison, row_blocks

Limits = tuple[Floats, Floats]


def _one_sided(comparison: Comparison, lower: Floats, upper: Floats) -> Limits:
    alternative, endless = comparison.criterion.alternative, np.full(len(lower), np.inf)
    return (
        -endless if alternative == "greater" else lower,
        endless if alternative == "less" else upper,
    )


def _left_exactly(comparison: Comparison, limits: Limits, below: Bools, above: Bools) -> Limits:
    """Move limits that touch the observed curve, so that it leaves them just where flagged."""
    (lower, upper), observed = limits, comparison.curves[0]
    just_under, just_over = np.nextafter(observed, -np.inf), np.nextafter(observed, np.inf)
    upper = np.where(above, np.minimum(upper, just_under), np.maximum(upper, observed))
    lower = np.where(below, np.maximum(lower, just_over), np.minimum(lower, observed))
    lower, upper = (
        np.where(above, np.minimum(lower, upper), lower),
        np.where(below, np.maximum(lower, upper), upper),
    )
    return _one_sided(comparison, lower, upper)


@kernel
def _keep_smallest(rows: Floats, heaps: Floats, tops: Floats) -> None:
    """Pass rows through one max-heap for each column. Few values get past its top."""
    size = heaps.shape[1]
    for i in range(rows.shape[0]):
        for k in range(rows.shape[1]):
            value = rows[i, k]
            if value < tops[k]:
                place, child = 0, 1
                while child < size:
                    if child + 1 < size:
                        child += heaps[k, child + 1] > heaps[k, child]
                    if heaps[k, child] <= value:
                        break
                    heaps[k, place] = heaps[k, child]
                    place, child = child, 2 * child + 1
                heaps[k, place] = value
                tops[k] = heaps[k, 0]


def _extremes(blocks: Iterable[Floats], width: int, count: int, largest: bool) -> Floats:
    """The `count` smallest or largest values of each column of some rows, most extreme first."""
    heaps, tops, sign = np.full((width, count), np.inf), np.full(width, np.inf), 1 - 2.0 * largest
    for rows in blocks:
        _keep_smallest(np.multiply(rows, sign, order="C"), heaps, tops)
    return sign * np.sort(heaps).T


def order_statistics(values: Floats, ranks: list[int], *, largest: bool = False) -> Floats:
    """For each rank, a row with the rank-th smallest or largest value of each column."""
    places, blocks = np.minimum(ranks, len(values)) - 1, (values[b] for b in row_blocks(values))
    return _extremes(blocks, values.shape[1], places.max() + 1, largest)[places]


def _simulated(comparison: Comparison) -> Floats:
    """The simulated curves, as the one type of array that the kernels are compiled for."""
    return frozen(np.ascontiguousarray(comparison.curves[1:]))


@kernel
def _keep_two_smallest(rows: Floats, sign: float, first: Floats, second: Floats) -> None:
    """With no branch, this is several times quicker than a heap of two."""
    for i in range(rows.shape[0]):
        for k in range(rows.shape[1]):
            value, best, runner_up = sign * rows[i, k], first[k], second[k]
            loser = best if value < best else value
            first[k] = value if value < best else best
            second[k] = loser if loser < runner_up else runner_up


def _rank_and_next(simulated: Floats, rank: int, largest: bool) -> Floats:
    """Two rows: the rank-th most extreme value of each column, and the next one inward."""
    if rank > 1 or len(simulated) < 2:
        return order_statistics(simulated, [rank, rank + 1], largest=largest)
    found, sign = np.full((2, simulated.shape[1]), np.inf), -1.0 if largest else 1.0
    _keep_two_smallest(simulated, sign, found[0], found[1])
    return sign * found


@kernel
def _rows_beyond(rows: Floats, lower: Floats, upper: Floats) -> int:
    count = 0
    for i in range(rows.shape[0]):
        beyond = 0
        for k in range(rows.shape[1]):
            beyond += (rows[i, k] < lower[k]) | (rows[i, k] > upper[k])
        count += beyond > 0
    return count


def count_leaving(comparison: Comparison, lower: Floats, upper: Floats) -> int:
    """The simulations that lie beyond these limits somewhere, on a side that counts."""
    lower, upper = _one_sided(comparison, lower - comparison.slack, upper + comparison.slack)
    return _rows_beyond(_simulated(comparison), lower, upper)


def mad_limits(comparison: Comparison, rank: int) -> Limits:
    """The reference curve, plus and minus the rank-th largest simulated statistic."""
    critical = np.partition(comparison.statistics[1:], -rank)[-rank]
    deviation = comparison.deviations(slice(0, 1))[0]
    beyond = comparison.lowest_tie(deviation, comparison.deviation_slack().max()) > critical
    central, reach = comparison.central, critical * comparison.scale
    is_high = comparison.curves[0] > central
    limits = central - reach, central + reach
    return _left_exactly(comparison, limits, beyond & ~is_high, beyond & is_high)


def pointwise_limits(comparison: Comparison, rank: float) -> tuple[Floats, Floats, int]:
    """The rank-th lowest and highest simulated value at each distance; a fraction interpolates.

    Also counts the simulations that leave the same envelope of the other simulations. The
    observed curve has no part in that: if the null is false, it would hide the extreme ones.
    """
    simulated, whole, fraction = _simulated(comparison), int(rank), rank % 1
    low, high = (_rank_and_next(simulated, whole, largest) for largest in (False, True))
    lower, upper = (pair[0] + fraction * (pair[1] - pair[0]) for pair in (low, high))
    return *_beyond_rounding(comparison, lower, upper), count_leaving(comparison, low[1], high[1])


def _beyond_rounding(comparison: Comparison, lower: Floats, upper: Floats) -> Limits:
    observed, slack = comparison.curves[0], comparison.slack
    lower, upper = _one_sided(comparison, lower, upper)
    below, above = observed + slack < lower, observed - slack > upper
    return _left_exactly(comparison, (lower, upper), below, above)


def hull_limits(comparison: Comparison, kept: Bools, must_leave: bool) -> Limits:
    """The range of the kept curves.

    Through ties, a rejected curve may only touch that range. If it `must_leave`, the limit is
    moved by the least possible amount at the distances where its rank is most extreme.
    """
    curves, slack = comparison.curves, comparison.slack
    lower = curves.min(axis=0, where=kept[:, None], initial=np.inf)
    upper = curves.max(axis=0, where=kept[:, None], initial=-np.inf)
    limits = _beyond_rounding(comparison, lower, upper)
    if not must_leave or ((curves[0] < limits[0]) | (curves[0] > limits[1])).any():
        return limits
    extreme = comparison.ranks[0] == comparison.ranks[0].min()
    is_high = np.full(len(slack), comparison.criterion.alternative == "greater")
    if comparison.criterion.alternative == "two-sided":
        low, high = comparison.tail_counts()
        is_high = high < low
    return _left_exactly(comparison, limits, extreme & ~is_high, extreme & is_high)


def running_test(comparison: Comparison, rank: int) -> tuple[Floats, Floats, Floats]:
    """The statistic, critical value and p-value for the range up to each distance."""
    observed = comparison.accumulate(comparison.deviations(slice(0, 1)))[0]
    floor = comparison.lowest_tie(observed, comparison.accumulate(comparison.deviation_slack()))
    counts = np.zeros(len(observed), dtype=np.int64)

    def simulated() -> Iterator[Floats]:
        for rows in row_blocks(comparison.curves):
            running = comparison.accumulate(comparison.deviations(rows))
            np.add(counts, (running >= floor).sum(axis=0), out=counts)
            yield running if rows.start else running[1:]

    critical = _extremes(simulated(), len(observed), rank, largest=True)[-1]
    critical = np.where(critical >= floor, np.maximum(critical, observed), critical)
    return observed, critical, comparison.pvalue_of(counts)
