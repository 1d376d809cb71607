"""Minimum contrast for cluster processes, whose K is πr² + weight · F(r / scale).

The best weight for a given scale is a smooth problem in one variable, which a kernel solves.
That leaves a search over the scale alone, which cannot be misled by the long ridge on which
the two trade off.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._base.arrays import Floats
from .._base.compiled import inner, kernel
from .._base.notes import Note
from ..patterns import Pattern
from .fitting import Contrast, refine

_GRID_SCALES = 32
_COARSE_DISTANCES = 48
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


@inner
def _derivatives(
    observed: Floats, base: Floats, shares: Floats, row: int, weight: float, power: float
) -> tuple[float, float, float]:
    """The contrast, and its slope and curvature in the weight, both divided by 2·power."""
    value = slope = curvature = 0.0
    for i in range(len(base)):
        k = base[i] + weight * shares[row, i]
        model = math.sqrt(math.sqrt(k)) if power == 0.25 else k**power
        residual, rate = model - observed[i], shares[row, i] / k
        value += residual * residual
        slope += residual * model * rate
        curvature += model * rate * rate * (power * model + (power - 1.0) * residual)
    return value, slope, curvature


@kernel
def _best_weights(
    observed: Floats, base: Floats, shares: Floats, power: float, least: float, most: float,
    weight: float,
) -> tuple[Floats, Floats]:  # fmt: skip
    """For each row of `shares`, the best weight and its contrast: Newton's method, bracketed."""
    weights, values = np.empty(len(shares)), np.empty(len(shares))
    for row in range(len(shares)):
        low, high, value = 0.0, math.inf, 0.0
        for _ in range(100):
            value, slope, curvature = _derivatives(observed, base, shares, row, weight, power)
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


def fit_cluster(
    pattern: Pattern, contrast: Contrast, sibling_cdf: Callable[[Floats], Floats], scale_name: str
) -> ClusterEstimate:
    """Fit a process in which siblings are within r of each other with chance F(r / scale)."""
    unit, window = contrast.unit, pattern.window
    r, intensity = contrast.r / unit, pattern.intensity * unit**2
    base = np.pi * r * r
    limits = _FEWEST_SIBLINGS / intensity, _MOST_SIBLINGS * len(pattern) / intensity
    weight = 1 / intensity

    def profile(log_scale: float) -> float:
        nonlocal weight
        shares = sibling_cdf(r * math.exp(-log_scale))[None, :]
        found = _best_weights(contrast.observed, base, shares, contrast.power, *limits, weight)
        weight = found[0][0]
        return found[1][0]

    widest = max(math.hypot(window.width, window.height) / unit, 2.0)
    grid = np.linspace(math.log(max(r[0], 1e-5) / 8), math.log(widest), _GRID_SCALES)
    coarse = _coarse_contrasts(contrast, sibling_cdf, grid, limits, weight)
    log_scale, _, converged, side = refine(profile, grid, int(np.argmin(coarse)))
    value = profile(log_scale)

    bounds = {}
    if weight <= limits[0]:
        bounds["kappa"] = _NO_CLUSTERING
    elif weight >= limits[1]:
        bounds["kappa"] = _ONE_CLUSTER
    elif side:
        bounds[scale_name] = _TOO_TIGHT if side < 0 else _TOO_WIDE
    scale = math.exp(log_scale) * unit
    return ClusterEstimate(float(weight * intensity), scale, value, converged, bounds)


def _coarse_contrasts(
    contrast: Contrast,
    sibling_cdf: Callable[[Floats], Floats],
    grid: Floats,
    limits: tuple[float, float],
    weight: float,
) -> Floats:
    """The contrast at each scale of the grid, from a sample of the distances."""
    step = max(len(contrast.r) // _COARSE_DISTANCES, 1)
    r = contrast.r[step // 2 :: step] / contrast.unit
    observed = contrast.observed[step // 2 :: step].copy()
    shares = sibling_cdf(np.exp(-grid)[:, None] * r)
    return _best_weights(observed, np.pi * r * r, shares, contrast.power, *limits, weight)[1]
