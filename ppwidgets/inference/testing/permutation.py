"""The exact mean and variance of two-type K functions over all labelings.

Each is Γ = Σ aᵢⱼ·bᵢⱼ over ordered pairs, where a holds the edge weights within r and b depends
only on the two labels. The moments of such a sum under permutation (Mantel 1967) follow from
the ways in which two ordered pairs can share points.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..._base.arrays import Floats, Ints
from ..._base.errors import InputError
from ...patterns import Pattern
from ...patterns.marks import is_type, resolve_column
from ...summaries import CrossK, CrossL, KDifference
from ...summaries.pairs import pair_blocks

_TABLE_VALUES = 1 << 23  # points × distances held at once
_POINTS_INVOLVED = (2, 2, 3, 3, 3, 3, 4)


class _Sums(NamedTuple):
    """Sums over a matrix m with an empty diagonal, whose row and column totals are R and C."""

    total: Any
    squares: Any  # Σ mᵢⱼ²
    mirrored: Any  # Σ mᵢⱼ·mⱼᵢ
    rows: Any  # Σ Rᵢ²
    columns: Any  # Σ Cᵢ²
    crossed: Any  # Σ Rᵢ·Cᵢ

    def by_overlap(self) -> list[Any]:
        """Σ mᵢⱼ·mₖₗ where kl is ij or ji, where only k = i, l = j, k = j or l = i, or none."""
        shared = [self.squares, self.mirrored, self.rows - self.squares]
        shared += [self.columns - self.squares, *[self.crossed - self.mirrored] * 2]
        return [*shared, self.total**2 - sum(shared)]


def _coefficients(summary: Any, counts: Floats, area: float) -> Floats:
    """b for each pair of classes: the summary's types, then all others."""

    def of_pair(pair: tuple[Any, Any], pooled: bool) -> Floats:
        one, other = (summary.types.index(label) for label in pair)
        table = np.zeros((len(counts), len(counts)))
        partners = counts[other] - (one == other and summary.normalization != "n^2")
        share = counts[other] / (counts[one] + counts[other]) if pooled else 1.0
        table[one, other] += share
        table[other, one] += 1 - share
        return table * area / (counts[one] * partners)

    if isinstance(summary, KDifference):
        return of_pair(summary.first, True) - of_pair(summary.second, True)
    return of_pair((summary.first, summary.second), summary.pooled)


def _label_sums(table: Floats, counts: Floats) -> _Sums:
    pairs = np.outer(counts, counts) - np.diag(counts)
    rows, columns = table @ counts - np.diag(table), counts @ table - np.diag(table)
    on_pairs = [(pairs * m).sum() for m in (table, table**2, table * table.T)]
    on_points = [counts @ m for m in (rows**2, columns**2, rows * columns)]
    return _Sums._make(on_pairs + on_points)


def _weight_sums(
    pattern: Pattern, correction: str, r: Floats, classes: Ints, table: Floats
) -> tuple[Floats, _Sums]:
    """Γ for the observed labels, and the sums of a, at each distance."""
    count, width, limits = len(pattern), len(r), r + pattern.window.tolerance
    rows, columns = np.zeros((2, count * width))
    value, squares, mirrored = np.zeros((3, width))
    waiting, waiting_weight = np.empty(0, dtype=np.int64), np.empty(0)
    for i, j, distance, weight in pair_blocks(pattern, float(r[-1]), correction):
        bins = np.minimum(np.searchsorted(limits, distance), width - 1)
        np.add.at(rows, i * width + bins, weight)
        np.add.at(columns, j * width + bins, weight)
        value += np.bincount(bins, weight * table[classes[i], classes[j]], width)
        squares += np.bincount(bins, weight**2, width)
        # A pair waits until its reverse turns up, in this block or a later one.
        keys = np.concatenate(
            [waiting, (np.minimum(i, j) * count + np.maximum(i, j)) * width + bins]
        )
        order = np.argsort(keys)
        keys, weights = keys[order], np.concatenate([waiting_weight, weight])[order]
        met = np.flatnonzero(keys[1:] // width == keys[:-1] // width)
        mirrored += np.bincount(keys[met] % width, 2 * weights[met] * weights[met + 1], width)
        waiting, waiting_weight = (np.delete(a, np.r_[met, met + 1]) for a in (keys, weights))
    rows, columns = (m.reshape(count, width).cumsum(axis=1) for m in (rows, columns))
    products = ((rows, rows), (columns, columns), (rows, columns))
    on_points = (np.einsum("ik,ik->k", one, other) for one, other in products)
    return value.cumsum(), _Sums(rows.sum(axis=0), squares.cumsum(), mirrored.cumsum(), *on_points)


def labeling_moments(pattern: Pattern, summary: Any, r: Floats) -> tuple[Floats, Floats, Floats]:
    """On the scale of K: the observed value, and its mean and variance over all labelings."""
    if not isinstance(summary, CrossK | CrossL | KDifference):
        raise InputError(
            f"The normal approximation is for KDifference, CrossK and CrossL, not {summary!r}."
        )
    if summary.correction in ("border", "buffer"):
        raise InputError(
            f"With the {summary.correction!r} correction the divisor depends on the labels, so "
            "there is no exact variance. Use 'isotropic', or simulate ppw.RandomLabeling()."
        )
    column, count = resolve_column(pattern._marks, summary.by), len(pattern)
    classes = np.full(count, len(summary.types), dtype=np.int64)
    for number, label in enumerate(summary.types):
        classes[is_type(pattern._marks, column, label)] = number
    counts = np.bincount(classes, minlength=len(summary.types) + 1).astype(np.float64)
    table = _coefficients(summary, counts, pattern.window.area)
    level = _label_sums(table, counts).total / (count * (count - 1))
    centered = _label_sums(table - level, counts).by_overlap()  # spares subtracting the mean²
    parts, step = [], max(1, _TABLE_VALUES // count)
    for start in range(0, len(r), step):
        with np.errstate(invalid="ignore"):  # an infinite weight leaves the sums undefined
            value, sums = _weight_sums(
                pattern, summary.correction, r[start : start + step], classes, table
            )
            overlaps = zip(sums.by_overlap(), centered, _POINTS_INVOLVED, strict=True)
            terms = np.array([a * b / math.perm(count, k) for a, b, k in overlaps if k <= count])
            variance = terms.sum(axis=0)
            variance[variance <= 1e-12 * np.abs(terms).sum(axis=0)] = 0.0
            parts.append(
                (value, level * sums.total, np.where(np.isfinite(value), variance, np.nan))
            )
    value, mean, variance = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    return value, mean, variance
