"""Exact simulation of Poisson cluster processes, with parents anywhere in the plane.

Put the offspring of each parent in a random order. Every cluster that reaches the window then
has exactly one first point in it. So draw candidates uniformly in the window at the process's
intensity, give each a parent and siblings, and keep the cluster if no earlier sibling is in the
window. The work follows the number of points in the window, however many parents there are
and however far away. Brix and Kendall (2002) also draw only the clusters that reach the window.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Floats, Ints, Keys
from ..._base.compiled import inlined, inner, kernel
from ..._base.streams import poisson, uniform
from ...patterns.geometry import Geometry, inside
from ..dispersal import displacement, offspring_density
from ..uniform import uniform_point

POISSON, GEOMETRIC, LISTED = range(3)


class Clusters(NamedTuple):
    """A cluster process in the form that the kernel takes."""

    intensity: float
    scale: float
    dispersal: int
    quantiles: Floats  # of a tabulated dispersal
    offspring: int
    mu: float
    fewest_siblings: int  # listed sizes: a point has this many siblings or more,
    sibling_cdf: Floats  # with these cumulative chances


@inlined
def _failures(state: np.uint64, log_failure: float) -> tuple[np.uint64, float]:
    """The next state, and the number of failures before a success."""
    state, u = uniform(state)
    return state, np.floor(math.log(1.0 - u) / log_failure)


@inner
def _sibling_count(clusters: Clusters, state: np.uint64) -> tuple[np.uint64, float]:
    """The number of others in the cluster of a randomly chosen point."""
    if clusters.offspring == POISSON:
        state, count = poisson(state, clusters.mu)
        return state, float(count)
    if clusters.offspring == GEOMETRIC:
        log_failure = -math.log1p(1.0 / clusters.mu)
        state, before = _failures(state, log_failure)
        state, after = _failures(state, log_failure)
        return state, before + after
    state, u = uniform(state)
    low, high = 0, len(clusters.sibling_cdf) - 1
    while low < high:
        middle = (low + high) // 2
        if u < clusters.sibling_cdf[middle]:
            high = middle
        else:
            low = middle + 1
    return state, float(clusters.fewest_siblings + low)


@inner
def _add_cluster(
    geometry: Geometry, clusters: Clusters, state: np.uint64, x: Floats, y: Floats, count: int
) -> tuple[np.uint64, int]:
    """Try one candidate. Returns the next state and the new number of points."""
    scale, code = clusters.scale, clusters.dispersal
    state, first_x, first_y = uniform_point(geometry, state)
    state, dx, dy = displacement(code, clusters.quantiles, state)
    parent_x, parent_y = first_x - scale * dx, first_y - scale * dy
    state, siblings = _sibling_count(clusters, state)
    state, u = uniform(state)
    earlier = np.floor(u * (siblings + 1.0))

    # Where few siblings can land in the bounding box, skip to those that might.
    dx = max(-parent_x, parent_x - geometry.width, 0.0) / scale
    dy = max(-parent_y, parent_y - geometry.height, 0.0) / scale
    peak = offspring_density(code, dx * dx + dy * dy)
    chance = peak * (geometry.width / scale) * (geometry.height / scale)
    skipping = chance < 1.0
    log_failure = math.log1p(-chance) if skipping else 0.0

    sibling = 0.0
    while sibling < siblings:
        if skipping:
            state, skipped = _failures(state, log_failure)
            sibling += skipped
            if not 0.0 <= sibling < siblings:
                break
            state, u = uniform(state)
            state, v = uniform(state)
            new_x, new_y = u * geometry.width, v * geometry.height
            dx, dy = (new_x - parent_x) / scale, (new_y - parent_y) / scale
            state, u = uniform(state)
            lands = u * peak < offspring_density(code, dx * dx + dy * dy)
        else:
            state, dx, dy = displacement(code, clusters.quantiles, state)
            new_x, new_y, lands = parent_x + scale * dx, parent_y + scale * dy, True
        if lands and inside(geometry, new_x, new_y):
            if sibling < earlier:
                return state, count
            if count < len(x):
                x[count], y[count] = new_x, new_y
            count += 1
        sibling += 1.0
    if count < len(x):
        x[count], y[count] = first_x, first_y
    return state, count + 1


@kernel
def fill_clusters(geometry: Geometry, clusters: Clusters, keys: Keys, x: Floats, y: Floats) -> Ints:
    """One pattern for each key, as `filling_sampler` asks."""
    counts = np.empty(len(keys), dtype=np.int64)
    total = int(np.int64(0))  # a literal 0 would compile `_add_cluster` twice
    for k in range(len(keys)):
        state, candidates = poisson(keys[k], clusters.intensity * geometry.area)
        start = total
        for _ in range(candidates):
            state, total = _add_cluster(geometry, clusters, state, x, y, total)
        counts[k] = total - start
    return counts
