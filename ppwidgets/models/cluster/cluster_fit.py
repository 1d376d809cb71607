"""Minimum contrast for cluster processes, whose K is πr² + weight · F(r / scale).

The best weight for a given scale is a smooth problem in one variable, which a kernel solves.
That leaves a search over the scale alone, which cannot be misled by the long ridge on which
the two trade off.
"""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from ..._base.arrays import Floats, Ints
from ..._base.compiled import inner, kernel
from ..._base.notes import Note
from ..fitting.contrast import Contrast, is_first_release, refine

Cdf: TypeAlias = Callable[[Floats], Floats]

_GRID_SCALES = 32
_COARSE_DISTANCES = 48
_POOLS = 32
_BETTER = 1e-9  # a contrast that is lower by less than this share is the same minimum
_BLURRED_STEPS = 1.5  # rounding shapes K up to a diagonal of its lattice
_SKIPPED_STEPS = 1.25  # where the K of a square lattice, 5 step², comes down to πr²
# Bounds on the mean number of siblings that a point has; the upper is times the count.
_FEWEST_SIBLINGS, _MOST_SIBLINGS = 1e-3, 1e3

_NO_CLUSTERING = Note(
    "the pattern is not clustered at these distances, and the fitted model is in effect a Poisson "
    "process. Use CSR, or a model of inhibition.",
    code="no-clustering",
)
_ONE_CLUSTER = Note(
    "the pattern looks like part of one huge cluster. Try shorter distances.", code="one-cluster"
)
_TOO_TIGHT = Note(
    "the clusters are tighter than the shortest distance of the fit. Include shorter ones, and "
    "look for duplicate points.",
    code="too-tight",
)
_DUPLICATES = Note(
    "the clusters are tighter than the distance between any two places, so they are the "
    "duplicate points. Drop those if they are errors.",
    code="duplicates",
)
_BELOW_STEP = Note(
    "the clusters are no wider than the step to which the coordinates were rounded, so their "
    "size is unknown, if there are any. It takes finer coordinates to find it.",
    code="below-resolution",
)
_TOO_WIDE = Note(
    "K does not level off within the distances of the fit, so the size of the clusters is "
    "unknown. Try longer distances, or InhomogeneousPoisson if the intensity has a trend.",
    code="too-wide",
)


class ClusterEstimate(NamedTuple):
    """`siblings` is the mean number of other points in a point's cluster."""

    siblings: float
    scale: float
    contrast: float
    converged: bool
    bounds: dict[str, Note]
    compared: Contrast


class _Minimum(NamedTuple):
    value: float
    log_scale: float
    weight: float
    converged: bool
    side: int


@inner
def _derivatives(
    observed: Floats, base: Floats, counts: Floats, shares: Floats, row: int, weight: float,
    power: float,
) -> tuple[float, float, float]:  # fmt: skip
    """The contrast, and its slope and curvature in the weight, both divided by 2·power."""
    value = slope = curvature = 0.0
    for i in range(len(base)):
        k = base[i] + weight * shares[row, i]
        model = math.sqrt(math.sqrt(k)) if power == 0.25 else k**power
        residual, rate = model - observed[i], shares[row, i] / k
        value += residual * residual * counts[i]
        slope += residual * model * rate * counts[i]
        curvature += model * rate * rate * (power * model + (power - 1.0) * residual) * counts[i]
    return value, slope, curvature


@kernel
def _best_weights(
    observed: Floats, base: Floats, counts: Floats, shares: Floats, power: float, least: float,
    most: float, weight: float,
) -> tuple[Floats, Floats]:  # fmt: skip
    """For each row of `shares`, the best weight and its contrast: Newton's method, bracketed."""
    weights, values = np.empty(len(shares)), np.empty(len(shares))
    for row in range(len(shares)):
        low, high, value = 0.0, math.inf, 0.0
        for _ in range(100):
            value, slope, curvature = _derivatives(
                observed, base, counts, shares, row, weight, power
            )
            weights[row] = weight
            if slope > 0.0:
                high = weight
            else:
                low = weight
            target = weight - slope / curvature if curvature > 0.0 else -1.0
            if not low <= target <= high:
                target = math.sqrt(max(low, least) * high) if high < math.inf else 10.0 * weight
                if low == 0.0:
                    target = least
            target = min(max(target, least), most)
            if abs(target - weight) <= 1e-7 * weight:
                break
            weight = target
        values[row] = value
    return weights, values


def fit_cluster(contrast: Contrast, sibling_cdf: Cdf, scale_name: str) -> ClusterEstimate:
    """Fit a process in which siblings are within r of each other with chance F(r / scale).

    If the best clusters are only the work of rounding or duplicates, it looks past them.
    """
    found = _search(contrast, sibling_cdf, scale_name)
    if is_first_release.get():
        return found

    def is_within(distance: float, estimate: ClusterEstimate) -> bool:
        is_clustered = estimate.bounds.get("kappa") is not _NO_CLUSTERING
        return is_clustered and bool(sibling_cdf(np.array(distance / estimate.scale)) > 0.5)

    # No step of rounding exceeds the distance at which K first rises, and that is at hand.
    first_rise = contrast.r[np.argmax(contrast.observed > contrast.observed[0])]
    if not is_within(_BLURRED_STEPS * first_rise, found):
        return found
    pattern = contrast.pattern
    if step := pattern.resolution:
        wider = contrast.beyond(_SKIPPED_STEPS * step)
        if wider and is_within(_BLURRED_STEPS * step, found):
            found = _search(wider, sibling_cdf, scale_name)
        return found._replace(bounds={scale_name: _BELOW_STEP}) if is_within(step, found) else found
    twins = 2 * pattern.duplicate_count / len(pattern)  # siblings at distance 0
    if found.siblings > 4 * twins or not is_within(first_rise, found):
        return found
    if len(pattern) - pattern.duplicate_count > 1:
        other = _search(contrast.without_duplicates(), sibling_cdf, scale_name)
        if not other.bounds and other.siblings > twins:
            return other
    return found._replace(bounds={scale_name: _DUPLICATES})


def _search(contrast: Contrast, sibling_cdf: Cdf, scale_name: str) -> ClusterEstimate:
    pattern, unit, window = contrast.pattern, contrast.unit, contrast.pattern.window
    r, intensity = contrast.r / unit, pattern.intensity * unit**2
    base, counts = np.pi * r * r, np.ones(len(r))
    limits = _FEWEST_SIBLINGS / intensity, _MOST_SIBLINGS * len(pattern) / intensity
    terms = contrast.power, *limits
    weight = 1 / intensity

    def profile(log_scale: float) -> float:
        nonlocal weight
        shares = sibling_cdf(r * math.exp(-log_scale))[None, :]
        found = _best_weights(contrast.observed, base, counts, shares, *terms, weight)
        weight = found[0][0]
        return found[1][0]

    def descend(grid: Floats, index: int) -> _Minimum:
        log_scale, _, converged, side = refine(profile, grid, index)
        return _Minimum(profile(log_scale), log_scale, weight, converged, side)

    def roughly(grid: Floats, r: Floats, observed: Floats, counts: Floats) -> Floats:
        shares = sibling_cdf(np.exp(-grid)[:, None] * r)
        return _best_weights(observed, np.pi * r * r, counts, shares, *terms, 1 / intensity)[1]

    widest = max(math.hypot(window.width, window.height) / unit, 2.0)
    grid = np.linspace(math.log(max(r[0], 1e-5) / 8), math.log(widest), _GRID_SCALES)
    every = max(len(r) // _COARSE_DISTANCES, 1)
    sample = (values[every // 2 :: every].copy() for values in (r, contrast.observed, counts))
    best = descend(grid, int(np.argmin(roughly(grid, *sample))))
    if not is_first_release.get():
        # A sample of the distances can point to the wrong valley, so look for others.
        for index in _other_valleys(roughly(grid, *_pooled(r, contrast)), grid, best):
            if (other := descend(grid, index)).value < best.value * (1 - _BETTER):
                best = other

    bounds = {}
    if best.weight <= limits[0]:
        bounds["kappa"] = _NO_CLUSTERING
    elif best.weight >= limits[1]:
        bounds["kappa"] = _ONE_CLUSTER
    elif best.side:
        bounds[scale_name] = _TOO_TIGHT if best.side < 0 else _TOO_WIDE
    siblings, scale = float(best.weight * intensity), math.exp(best.log_scale) * unit
    return ClusterEstimate(siblings, scale, best.value, best.converged, bounds, contrast)


@functools.lru_cache(maxsize=16)
def _pools(count: int) -> tuple[Ints, Floats]:
    """Where each run of distances starts, and its length. The runs grow, as K gets smoother."""
    edges = np.unique(np.rint(np.geomspace(1, count + 1, _POOLS)).astype(np.int64)) - 1
    return edges[:-1], np.diff(edges).astype(np.float64)


def _pooled(r: Floats, contrast: Contrast) -> tuple[Floats, Floats, Floats]:
    """A few distances, values and counts whose contrast is that of all, less a constant."""
    (starts, counts), power = _pools(len(r)), contrast.power
    middles = np.add.reduceat(r, starts) / counts
    excess = np.add.reduceat(contrast.observed - (np.pi * r * r) ** power, starts) / counts
    return middles, (np.pi * middles * middles) ** power + excess, counts


def _other_valleys(values: Floats, grid: Floats, best: _Minimum) -> list[int]:
    """The places on the grid that are lower than their neighbors, apart from that of `best`."""
    heights, spacing = [math.inf, *values.tolist(), math.inf], grid[1] - grid[0]
    return [
        index
        for index in range(len(grid))
        if heights[index] > heights[index + 1] <= heights[index + 2]
        and abs(grid[index] - best.log_scale) > spacing
    ]
