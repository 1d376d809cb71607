"""Evenly spread test locations in any window.

The golden lattice in the unit square stays even under any stretch, and has no rows or columns
to line up with those of a plantation. It is carried into the window by a map that preserves
area, so a thin or branching polygon gets as many locations as a square does.
"""

import math
from collections.abc import Iterator

import numpy as np

from ..._base.arrays import Floats, Ints, offsets_from
from ..._base.threads import checkpoint
from ...patterns import Circle, Window

_GOLDEN = (math.sqrt(5) - 1) / 2
_HEIGHTS_AT_ONCE = 4096


def spread_locations(window: Window, count: int) -> tuple[Floats, Floats]:
    """The local x and y of `count` locations, each standing for an equal share of the area."""
    index = np.arange(count) + 0.5
    across, up = index * _GOLDEN % 1.0, index / count
    if window._is_rectangle:
        x, y = across * window.width, up * window.height
    elif isinstance(window, Circle):
        spiral = window.radius * np.sqrt(up) * np.exp(2j * math.pi * across)
        x, y = window.radius + spiral.real, window.radius + spiral.imag
    else:
        y = _heights(window.geometry.edges, up)
        x = _along_cross_sections(window.geometry.edges, y, across)
    # Near locations in a row make the search's branches predictable.
    order = np.lexsort((x, (up * math.sqrt(count) / 4).astype(np.int64)))
    return x[order], y[order]


def _chords(edges: Floats, heights: Floats) -> Iterator[tuple[slice, Ints, Floats, Floats]]:
    """For runs of rising heights, each stretch inside the polygon: its row, start and length."""
    low, high = np.minimum(edges[:, 1], edges[:, 3]), np.maximum(edges[:, 1], edges[:, 3])
    for first in range(0, len(heights), _HEIGHTS_AT_ONCE):
        checkpoint()
        y = heights[first : first + _HEIGHTS_AT_ONCE]
        near = np.flatnonzero((high > y[0]) & (low <= y[-1]))
        starts = np.searchsorted(y, low[near])
        counts = np.searchsorted(y, high[near]) - starts
        rows = np.arange(counts.sum()) + np.repeat(starts - offsets_from(counts)[:-1], counts)
        x0, y0, x1, y1 = edges[np.repeat(near, counts)].T
        x = x0 + (y[rows] - y0) / (y1 - y0) * (x1 - x0)
        order = np.lexsort((x, rows))
        enter, leave = order[::2], order[1::2]
        yield slice(first, first + len(y)), rows[enter], x[enter], x[leave] - x[enter]


def _widths(edges: Floats, heights: Floats) -> Floats:
    widths = np.empty(len(heights))
    for run, rows, _, lengths in _chords(edges, heights):
        widths[run] = np.bincount(rows, lengths, run.stop - run.start)
    return widths


def _heights(edges: Floats, shares: Floats) -> Floats:
    """The heights below which these shares of the area lie."""
    levels = np.unique(edges[:, 1])
    bottoms, gaps = levels[:-1], np.diff(levels)
    # Between the heights of two corners the width is linear, so two values settle it.
    base, middle = _widths(edges, bottoms), _widths(edges, bottoms + gaps / 2)
    below = np.concatenate([[0.0], np.cumsum(middle * gaps)])
    slab = np.searchsorted(below, shares * below[-1]) - 1
    rest = (shares * below[-1] - below[slab]) / gaps[slab]
    base, growth = base[slab], (middle - base)[slab]
    part = 2 * rest / (base + np.sqrt(np.maximum(base**2 + 4 * growth * rest, 0.0)))
    return np.minimum(bottoms[slab] + part * gaps[slab], np.nextafter(levels[slab + 1], -np.inf))


def _along_cross_sections(edges: Floats, heights: Floats, shares: Floats) -> Floats:
    """At each height, the x that has this share of the cross section on its left."""
    x = np.empty(len(heights))
    for run, rows, starts, lengths in _chords(edges, heights):
        before = np.concatenate([[0.0], np.cumsum(lengths)])
        firsts = np.searchsorted(rows, np.arange(run.stop - run.start + 1))
        target = before[firsts[:-1]] + shares[run] * np.diff(before[firsts])
        chord = np.clip(np.searchsorted(before, target) - 1, firsts[:-1], firsts[1:] - 1)
        x[run] = starts[chord] + np.clip(target - before[chord], 0.0, lengths[chord])
    return x
