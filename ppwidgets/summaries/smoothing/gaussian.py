"""Sums of Gaussians over all points, in a time that does not depend on the bandwidth.

A Gaussian is the convolution of two narrower ones, and on a lattice with two nodes to a
bandwidth the convolution's integral equals its sum to eight digits. Each point is therefore
spread over the nodes near it, and each location gathers from the nodes near it. The lattice is
worked on in tiles, so that a small bandwidth needs no more memory than a large one.
"""

import math
from collections.abc import Iterator

import numpy as np

from ..._base.arrays import Floats, Ints
from ..._base.compiled import inlined, kernel
from ..._base.threads import checkpoint

NODES_PER_BANDWIDTH = 2.0
STENCIL = 16  # nodes along each axis; a weight beyond them is below exp(-16)
BEFORE = STENCIL // 2 - 1  # of which this many precede the node at or below the point
TILE = 128
_ROW = 1 << 31  # a tile's key is its row times this, plus its column
_PROFILE = np.exp(-((np.arange(STENCIL) - BEFORE) ** 2) / 4)


@inlined
def _weights(position: float, weights: Floats) -> int:
    """Write exp(-(node - position)² / 4) for the stencil, and return its first node."""
    node = math.floor(position)
    part = position - node
    value, ratio = math.exp(-part * (part + 2 * BEFORE) / 4), math.exp(part / 2)
    for j in range(STENCIL):
        weights[j] = value * _PROFILE[j]
        value *= ratio
    return node - BEFORE


@kernel
def _spread(x: Floats, y: Floats, left: int, bottom: int, scratch: Floats, nodes: Floats) -> None:
    """Add each point's weights to the nodes, if its whole stencil is among them."""
    across, up = scratch[0], scratch[1]
    for i in range(len(x)):
        column, row = _weights(x[i], across) - left, _weights(y[i], up) - bottom
        if 0 <= column <= nodes.shape[1] - STENCIL and 0 <= row <= nodes.shape[0] - STENCIL:
            for j in range(STENCIL):
                height = up[j]
                for k in range(STENCIL):
                    nodes[np.uint64(row + j), np.uint64(column + k)] += height * across[k]


@kernel
def _gather(
    x: Floats, y: Floats, left: int, bottom: int, scratch: Floats, nodes: Floats, sums: Floats
) -> None:
    across, up = scratch[0], scratch[1]
    for i in range(len(x)):
        column, row = _weights(x[i], across) - left, _weights(y[i], up) - bottom
        total = 0.0
        for j in range(STENCIL):
            line = 0.0
            for k in range(STENCIL):
                line += nodes[np.uint64(row + j), np.uint64(column + k)] * across[k]
            total += line * up[j]
        sums[i] = total


def gather(x: Floats, y: Floats, left: int, bottom: int, nodes: Floats) -> Floats:
    """The weighted mean of the nodes around each location. All is in lattice units."""
    sums = np.empty(len(x))
    _gather(x, y, left, bottom, np.empty((2, STENCIL)), nodes, sums)
    return sums / (4 * math.pi)


def _tile_order(x: Floats, y: Floats) -> tuple[Ints, Ints]:
    """The order that sorts locations by tile, and the tiles' keys in that order."""
    column, row = ((np.maximum(axis, 0.0) / TILE).astype(np.int64) for axis in (x, y))
    keys = row * _ROW + column
    order = np.argsort(keys, kind="stable")
    return order, keys[order]


def tiles(x: Floats, y: Floats) -> Iterator[tuple[int, int, Ints]]:
    """The column and row of each tile that holds any of the locations, and which it holds."""
    order, keys = _tile_order(x, y)
    first = 0
    while first < len(keys):
        checkpoint()
        last = int(keys.searchsorted(keys[first], side="right"))
        row, column = divmod(int(keys[first]), _ROW)
        yield column, row, order[first:last]
        first = last


def gaussian_sums(x: Floats, y: Floats, at_x: Floats, at_y: Floats, bandwidth: float) -> Floats:
    """At each location, the sum over the points (x, y) of exp(-d² / 2 bandwidth²).

    Each term is within 2e-7 of its true value. Coordinates are local, and a location's sum
    does not depend on the other locations.
    """
    scale = NODES_PER_BANDWIDTH / bandwidth
    x, y, at_x, at_y = x * scale, y * scale, at_x * scale, at_y * scale
    order, keys = _tile_order(x, y)
    x, y = x[order], y[order]
    sums, scratch = np.empty(len(at_x)), np.empty((2, STENCIL))
    margin = STENCIL + BEFORE  # room for the stencil of any point that shares a node
    for column, row, members in tiles(at_x, at_y):
        own_x, own_y = at_x[members], at_y[members]
        left, bottom = math.floor(own_x.min()) - margin, math.floor(own_y.min()) - margin
        right, top = math.floor(own_x.max()) + margin + 2, math.floor(own_y.max()) + margin + 2
        nodes = np.zeros((top - bottom, right - left))
        for key in range((row - 1) * _ROW + column, (row + 2) * _ROW + column, _ROW):
            first, last = keys.searchsorted((key - 1, key + 2))
            if last > first:
                _spread(x[first:last], y[first:last], left, bottom, scratch, nodes)
        sums[members] = 2.0 * gather(own_x, own_y, left, bottom, nodes)
    return sums
