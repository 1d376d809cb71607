"""Edge weights in a circle. `both_ways` is as for rectangles."""

import math

from ..._base.compiled import inlined, inner
from ..._base.simd import (
    WIDTH,
    Lanes,
    count_true,
    load,
    maximum,
    minimum,
    splat,
    sqrt,
    store,
    where,
)
from ...patterns.geometry import Geometry
from .arccos import turns_from_versine
from .block import Block, weight_from_share


@inlined
def _arc_weight(radius: float, tolerance: float, x: Lanes, y: Lanes, d: Lanes) -> Lanes:
    offset = sqrt(x * x + y * y)
    overshoot = d - maximum(radius - offset, 0.0)
    if not count_true(overshoot > tolerance):
        return splat(1.0)
    # The law of cosines, factored so that neither a small cut nor a small rest loses digits.
    scale, rest = 0.5 / (offset * d), radius + offset - d
    lost = overshoot * (offset + d + radius) * scale
    kept = where(rest > tolerance, rest * (radius - offset + d) * scale, 0.0)
    arc = 2.0 * turns_from_versine(minimum(lost, kept))
    return where(overshoot > tolerance, weight_from_share(where(lost < kept, 1.0 - arc, arc)), 1.0)


@inner
def circle_arcs(geometry: Geometry, block: Block, count: int, both_ways: bool) -> None:
    """Ripley's isotropic weight."""
    radius = geometry.width / 2
    for k in range(0, count, WIDTH):
        x, y, d = load(block.x, k) - radius, load(block.y, k) - radius, load(block.distance, k)
        weight = _arc_weight(radius, geometry.tolerance, x, y, d)
        if both_ways:
            x, y = x + load(block.dx, k), y + load(block.dy, k)
            weight = weight + _arc_weight(radius, geometry.tolerance, x, y, d)
        store(block.weight, k, weight)


@inner
def circle_overlap(geometry: Geometry, block: Block, count: int, both_ways: bool) -> None:
    """The translation weight, from the area of the lens that two discs share."""
    for k in range(0, count, WIDTH):
        q = minimum(load(block.distance, k) / geometry.width, 1.0)
        share = 4.0 * turns_from_versine(1.0 - q) - 2.0 / math.pi * q * sqrt(1.0 - q * q)
        store(block.weight, k, weight_from_share(share) * (1 + both_ways))
