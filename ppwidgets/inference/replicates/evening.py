"""Makes groups alike in what is not being tested, and says where that cannot be done.

Relabeling is exact only if the curves of all groups vary alike. Sparse patterns give noisier and
more skewed curves than dense ones, which studentizing does not make up for in small groups.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from scipy.spatial import ConvexHull

from ..._base.arrays import Floats, Ints
from ..._base.errors import counted
from ..._base.notes import Note, find_note, naming
from ..._base.streams import generator, simulation_keys
from ..._base.values import is_own
from ...patterns import Pattern, Polygon
from ...patterns.batch import PatternBatch
from ...patterns.recording import has_tight_window
from ...summaries import ClarkEvans, CrossG, F, G, J, ORing, Summary
from ...summaries.base import CustomSummary
from ...summaries.pair_correlation import _STOYAN, _Smoothed
from ...summaries.sizes import MarkSummary
from .grouping import Grouping
from .weights import role_counts, weights_of

# The ratio of counts up to which each statistic keeps its level without thinning.
_TOLERATED = {"overall": 3 / 2, "pointwise": 4 / 3}
_TOLERATED_IF_FEW = 6 / 5  # a few noisy curves among many steady ones are the worst case
_OF_DENSITY = G | F | J | CrossG | ORing | ClarkEvans  # density changes their means


def _by_group(values: Any, membership: Ints, middle: Any = np.median) -> Floats:
    values = np.asarray(values, dtype=np.float64)
    return np.array([middle(values[membership == k]) for k in range(membership.max() + 1)])


def _counts(summary: Summary, patterns: Sequence[Pattern]) -> Floats:
    """Three rows: the centers and the neighbors of the scarcest kind of pair, and the areas."""
    rows = []
    for pattern in patterns:
        roles = role_counts(summary, PatternBatch.of(pattern))
        centers, neighbors, _ = min(roles, key=lambda role: role[0][0] * role[1][0])
        rows.append((centers[0], neighbors[0], pattern.window.area))
    return np.array(rows, dtype=np.float64).T


def _is_enough(summary: Summary, pattern: Pattern) -> bool:
    return len(pattern) > 2 and bool(weights_of(summary, PatternBatch.of(pattern))[0] > 0)


def without_corners(summary: Summary, pattern: Pattern) -> Pattern:
    """Less the points that made its window, if they did.

    A hull is too small by a share that depends on the count, and so is K. Given its corners, the
    other points of a random pattern are random in it.
    """
    estimate = find_note(pattern._notes, "window-estimated")
    if len(pattern) < 3 or not (estimate or has_tight_window(pattern)):
        return pattern
    if estimate and "hull_share" in estimate.values:  # an enlarged hull, with an empty rim
        pattern = pattern.replace(window=Polygon(pattern.xy[ConvexHull(pattern.xy).vertices]))
    rest = pattern._rows(pattern.window.boundary_distance(pattern.xy) > pattern.window.tolerance)
    return rest if _is_enough(summary, rest) else pattern


def corner_notes(patterns: Iterable[Pattern], inner: Iterable[Pattern]) -> list[Note]:
    """What `without_corners` took."""
    corners = sum(map(len, patterns)) - sum(map(len, inner))
    text = (
        f"The {counted(corners, 'point')} on the edges of estimated windows were left out, "
        "since those windows fit sparse patterns more tightly than dense ones."
    )
    return [Note(text, code="corners-left-out", level="info")] * bool(corners)


def smoothed_alike(summary: Summary, patterns: Sequence[Pattern]) -> Summary:
    """The summary with one bandwidth for all, where each pattern's density would set its own."""
    if not isinstance(summary, _Smoothed | MarkSummary) or summary.bandwidth is not None:
        return summary
    _, neighbors, areas = _counts(summary, patterns)
    width = _STOYAN / math.sqrt(5 * np.median(neighbors / areas))
    return summary.replace(bandwidth=float(f"{width:.3g}"))


def shares_to_keep(
    summary: Summary, patterns: Sequence[Pattern], membership: Ints, variance: str, thin: Any
) -> tuple[Floats, list[Note]]:
    """For each group, the share of its points that makes it like the sparsest."""
    centers, neighbors, areas = _counts(summary, patterns)
    if isinstance(summary, _OF_DENSITY):
        levels, tolerated = _by_group(neighbors / areas, membership, np.mean), 1.0
    else:  # the noise in K goes by the number of close pairs
        levels = _by_group(np.sqrt(centers * neighbors / areas), membership)
        sizes = np.bincount(membership)
        is_outnumbered = 2 * sizes[levels.argmin()] <= sizes.max()
        tolerated = _TOLERATED_IF_FEW if is_outnumbered else _TOLERATED[variance]
    shares, ratio = levels.min() / levels, levels.max() / levels.min()
    if ratio <= (1.0 if thin else tolerated):
        return np.ones(len(levels)), []
    is_known = not is_own(type(summary)) and not isinstance(summary, CustomSummary)
    if thin or (thin is None and is_known and getattr(summary, "renormalize", True)):
        return shares, []
    note = Note(
        f"The groups differ {ratio:.3g}-fold in density, or in their numbers of close pairs. That "
        "alone can give a small p-value. ",
        naming("thin", "Give {:thin=True} to thin them at random until they are alike."),
        code="density-differs", level="serious" if ratio > 1.05 else "caution",
        reason="the groups differ in density", values={"ratio": float(ratio)},
    )  # fmt: skip
    return np.ones(len(levels)), [note]


def thinned(summary: Summary, pattern: Pattern, share: float, rng: np.random.Generator) -> Pattern:
    """Each point with this probability, or a higher one if too few would be left."""
    draws = rng.random(len(pattern))
    while share < 1:
        if _is_enough(summary, rest := pattern._rows(draws < share)):
            return rest
        share *= 1.5
    return pattern


def evened(
    summary: Summary,
    patterns: list[Pattern],
    grouping: Grouping,
    variance: str,
    thin: Any,
    seed: int,
) -> tuple[list[Pattern], Floats, list[Note]]:
    """The patterns to estimate from, the share that thinning kept of each group, and notes."""
    membership = grouping.membership[grouping.membership >= 0]
    inner = [without_corners(summary, each) for each in patterns]
    kept, notes = shares_to_keep(summary, inner, membership, variance, thin)
    notes += corner_notes(patterns, inner)
    if kept.min() == 1:
        return inner, kept, notes
    shares = (
        f"{k * 100:.3g}% of {g!r}" for g, k in zip(grouping.groups, kept, strict=True) if k < 1
    )
    text = (
        "So that density alone cannot make the groups differ, points were thinned at random, "
        f"keeping {', '.join(shares)}."
    )
    draws = map(generator, simulation_keys(seed, 0, len(inner), stream=1))
    rest = [thinned(summary, *each) for each in zip(inner, kept[membership], draws, strict=True)]
    return rest, kept, [*notes, Note(text, code="thinned", level="info")]


def rounding_notes(patterns: Sequence[Pattern], membership: Ints, sizes: Ints) -> list[Note]:
    """Rounding moves L by up to about its step, which matters if that rivals L's error."""
    steps = _by_group([each.resolution or 0.0 for each in patterns], membership, np.mean)
    noise = [each.window.area / (2 * np.pi * len(each) ** 2) for each in patterns]
    error = math.sqrt(np.sort(_by_group(noise, membership) / sizes)[:2].sum())
    if steps.max() <= max(1.25 * steps.min(), error):
        return []
    note = Note(
        f"The coordinates are rounded to steps of about {steps.max():.3g} in one group, and "
        + (f"of {steps.min():.3g}" if steps.min() else "not at all")
        + " in another. That alone makes their curves differ. Round them all to the coarser step.",
        code="rounding-differs", level="serious", reason="the groups are rounded differently",
        values={"steps": steps.tolist()},
    )  # fmt: skip
    return [note]


def window_notes(
    summary: Summary, patterns: Sequence[Pattern], membership: Ints, r: Floats, values: Floats
) -> list[Note]:
    """Biases that depend on the window. `values` are the patterns' curves, as K for a kind of L."""
    areas = _by_group([each.window.area for each in patterns], membership)
    small, large = int(areas.argmin()), int(areas.argmax())
    if areas[large] <= 1.25 * areas[small]:
        return []
    if getattr(summary, "correction", "") == "none":
        cause = "Without an edge correction, a smaller window loses more neighbors."
    elif summary.question == "trend" and not callable(getattr(summary, "intensity", None)):
        cause = "The estimate of each trend, and its bias, depend on the window."
    elif summary.moment == "K" and (known := np.isfinite(values).all(axis=0)).any():
        # Dividing by the pattern's own count takes about K·(K − πr²) / area from K.
        k, reach = values[:, known][:, -1], r[known][-1]
        bias = k.mean() * abs(k.mean() - np.pi * reach**2) * (1 / areas[small] - 1 / areas[large])
        errors = _by_group(k, membership, lambda each: each.var(ddof=1) / len(each))
        if bias <= math.sqrt(errors[small] + errors[large]) / 2:
            return []
        cause = "In patterns so far from random, the estimate is biased in a small window."
    else:
        return []
    note = Note(
        f"The windows of one group have {areas[large] / areas[small]:.3g} times the area of "
        f"another's. {cause} Cut the windows to one size.",
        code="windows-differ", level="serious", reason="the groups' windows differ in size",
        values={"areas": areas.tolist()},
    )  # fmt: skip
    return [note]
