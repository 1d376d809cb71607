"""What else than their neighbors can make the sizes of points depart from random labeling."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..._base.arrays import Floats, Ints
from ..._base.notes import Cure, Note, Option
from ..._base.values import is_own, to_code
from ...models import RandomLabeling
from ...models.base import CustomModel, Model
from ...patterns import Pattern, Window
from ...patterns.marks import type_columns
from ...summaries.sizes import MarkSummary
from .pairing import _mismatch
from .quadrats import COARSE, quadrats_of

MOST_POINTS = 5000  # ample for these checks, which run on each edit
_LEVEL = 0.005
_LEAST_SHARE = 0.02  # of the variance of the sizes' ranks
_SEGREGATED = 2.5  # a normal score


def _less_means(values: Floats, groups: Ints) -> Floats:
    return values - (np.bincount(groups, values) / np.maximum(np.bincount(groups), 1))[groups]


def _explains(before: Floats, after: Floats, terms: int, free: int) -> bool:
    """Whether an F test finds that `terms` more terms shrank the residuals."""
    from scipy.special import fdtrc

    total, rest = float(before @ before), float(after @ after)
    if min(terms, free) < 1 or total - rest <= _LEAST_SHARE * total:
        return False
    return bool(fdtrc(terms, free, (total - rest) / terms / max(rest / free, 1e-300)) < _LEVEL)


def are_segregated(xy: Floats, types: Ints) -> bool:
    """Whether nearest neighbors share their type more often than by chance."""
    from scipy.spatial import KDTree

    count, each = len(xy), np.bincount(types)
    two = KDTree(xy).query(xy, 2)[1]
    nearest = np.where(two[:, 1] == np.arange(count), two[:, 0], two[:, 1])
    chance = float(each @ (each - 1)) / (count * (count - 1))
    error = math.sqrt(1.62 * chance * (1 - chance) / count)  # 62% are each other's nearest
    return bool(np.mean(types == types[nearest]) - chance > _SEGREGATED * error)


def _has_trend(window: Window, xy: Floats, scores: Floats) -> bool:
    """A surface through the quadrats' means, judged by their scatter so that patches pass."""
    quadrats = quadrats_of(window, COARSE)
    cells = quadrats.cells(*window.to_local(xy))
    counts = np.bincount(cells)
    held = np.flatnonzero(counts)
    means = np.bincount(cells, scores)[held] / counts[held]
    root = np.sqrt(np.minimum(counts[held], np.median(counts[held])))
    u, v = quadrats.centers[held].T
    terms = np.column_stack([np.ones_like(u), u, v, u * u, u * v, v * v]) * root[:, None]

    def residuals(size: int) -> Floats:
        return means * root - terms[:, :size] @ np.linalg.lstsq(terms[:, :size], means * root)[0]

    return any(_explains(residuals(1), residuals(k), k - 1, len(held) - k) for k in (3, 6))


def confounding_notes(pattern: Pattern, sizes: Floats, null: RandomLabeling) -> Iterator[Note]:
    """Types or a trend that would explain the numbers, which are NaN where they are not known."""
    rows = np.flatnonzero(~np.isnan(sizes))
    rows = rows[:: 1 + len(rows) // MOST_POINTS]
    assert pattern._marks is not None
    xy, marks = pattern.xy[rows], pattern._marks.iloc[rows]

    def codes(name: str) -> Ints:
        return pd.factorize(marks[name], use_na_sentinel=False)[0]

    ranks = np.asarray(pd.Series(sizes[rows]).rank(), dtype=np.float64)
    scores = _less_means(ranks, codes(null.within) if null.within else np.zeros_like(rows))
    for name in [] if null.within else type_columns(marks):
        if name == null.by:
            continue
        types = codes(name)
        rest, count = _less_means(scores, types), int(types.max()) + 1
        if _explains(scores, rest, count - 1, len(rows) - count) and are_segregated(xy, types):
            within = null.replace(within=name)
            yield Note(
                f"The types in {name!r} differ in {null.by!r}, and lie apart from each other. "
                "That alone gives a departure, even if neighbors do not affect each other. To "
                f"compare each point with its own type, shuffle within {name!r} under ",
                Option("null", within, to_code(within, "ppw.")), ".",
                code="sizes-differ-by-type", values={"column": name},
                cure=Cure(f"Shuffle within {name}", {"null": within}),
            )  # fmt: skip
            break
    if _has_trend(pattern.window, xy, scores):
        yield Note(
            f"The values of {null.by!r} follow a trend across the window, as from soil or age. "
            "That alone gives a departure, even if neighbors do not affect each other. Test an "
            "even part of the window, or shuffle within blocks of it.",
            code="size-trend",
        )


def size_notes(pattern: Pattern, summary: MarkSummary, null: Model) -> Iterator[Note]:
    """Notes on a test of sizes."""
    column, label = summary._column(pattern), "Shuffle the sizes"
    yield from summary._missing_notes(pattern)
    if isinstance(null, CustomModel) or is_own(type(null)):
        suited = RandomLabeling(column)
        yield Note(
            "This summary depends on where the points are, so a model that moves them can be "
            "rejected for their locations alone. ", Option("null", suited, to_code(suited, "ppw.")),
            " keeps them.",
            code="own-null-for-sizes", cure=Cure(label, {"null": suited}),
        )  # fmt: skip
    elif not isinstance(null, RandomLabeling):
        yield _mismatch(
            "This null model moves the points, and the summary's noise depends on where they are. "
            "So their locations alone can reject it, whatever their sizes.",
            "the summary is of sizes and the null model moves the points",
            label, null=RandomLabeling(column),
        )  # fmt: skip
    elif null.by != column:
        yield _mismatch(
            f"The null model shuffles {null.by!r}, but the summary reads {column!r}, so every "
            "simulation gives the data's own curve.",
            "the null model shuffles another column than the summary reads",
            label, null=RandomLabeling(column),
        )  # fmt: skip
    else:
        yield from confounding_notes(pattern, summary._sizes(pattern), null)
