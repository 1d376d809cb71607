"""Moving some of a pattern's points by a random vector, and cutting it to the overlap."""

from typing import Any, NamedTuple

import numpy as np

from ..._base.arrays import Bools, Floats, Ints, Keys
from ..._base.compiled import inner, kernel
from ..._base.streams import generator, simulation_keys, uniform
from ...patterns import Pattern, Window
from ...patterns.batch import PatternBatch, rows_for_all_marks
from ...patterns.geometry import Geometry, inside, inside_each
from ...patterns.recording_kernels import first_at_each_place
from ...patterns.rounding import Rounding
from ..uniform import uniform_point, uniform_points
from .overlap import outline, overlap

LEAST_OVERLAP = 1 / 3
_PROBES = 512
_PILOT_SHIFTS = 32
_PICKY_TRIES = 2000  # for a shift that leaves both shifted and other points in the overlap
_ON_SITE = 1e-3  # of a step
_EDGES_MATTER = 2.0  # below it, full edge sites bias K by a fraction of its standard error
_MOST_SITES = 1 << 18
_EXACT = Rounding()
_FIXED_STREAM = 2**31 + 1  # for what is the same in every run


class _Points(NamedTuple):
    """In local coordinates."""

    x: Floats
    y: Floats


@inner
def _count_inside(geometry: Geometry, points: _Points, dx: float, dy: float, enough: int) -> int:
    count = 0
    for i in range(len(points.x)):
        count += inside(geometry, points.x[i] + dx, points.y[i] + dy)
        if count == enough:
            break
    return count


@kernel
def _draw_shifts(
    geometry: Geometry, keys: Keys, steps: Floats, probes: _Points, moved: _Points, fixed: _Points
) -> Floats:
    """For each key, a vector uniform among those that leave enough of the window covered.

    The difference of two uniform points has a density proportional to the overlap, so few
    draws are wasted even in a thin window. Accepting it with chance ∝ 1/overlap evens that out.
    It is made of whole `steps`, unless these two vectors are 0.
    """
    shifts = np.empty((len(keys), 2))
    ax, ay, bx, by = steps[0, 0], steps[0, 1], steps[1, 0], steps[1, 1]
    cell = ax * by - ay * bx
    for k in range(len(keys)):
        state, tries = keys[k], 0
        while True:
            state, x0, y0 = uniform_point(geometry, state)
            state, x1, y1 = uniform_point(geometry, state)
            state, u = uniform(state)
            dx, dy = x1 - x0, y1 - y0
            if cell:
                i, j = np.rint((dx * by - dy * bx) / cell), np.rint((ax * dy - ay * dx) / cell)
                dx, dy = i * ax + j * bx, i * ay + j * by
            if 2 * abs(dx) > geometry.width or 2 * abs(dy) > geometry.height:
                continue
            share = _count_inside(geometry, probes, dx, dy, -1) / len(probes.x)
            if not u * share <= LEAST_OVERLAP <= share:
                continue
            tries += 1
            has_both = _count_inside(geometry, moved, dx, dy, 1) and _count_inside(
                geometry, fixed, -dx, -dy, 1
            )
            if has_both or tries == _PICKY_TRIES:
                break
        shifts[k, 0], shifts[k, 1] = dx, dy
    return shifts


def _on_edge(window: Window, xy: Floats, rounding: Rounding) -> Bools:
    """For each site and each of the four sides of its cell, whether the boundary cuts that off."""
    steps = rounding.terms[1:3] * (0.5 - _ON_SITE)
    sides = (xy[:, None] + np.vstack([steps, -steps])).reshape(-1, 2)
    return ~inside_each(window.geometry, *window.to_local(sides)).reshape(-1, 4)


def _lost_at_edges(pattern: Pattern, rounding: Rounding) -> Bools:
    """For each point and side, whether to drop it when the overlap's edge passes there.

    Sites on the window's edge hold fewer points than others: half as many if coordinates were
    rounded to the nearest, and none on two sides if down. Left full, the overlap's edges would
    bias its K against the data's.
    """
    window, rng = pattern.window, generator(simulation_keys(0, 0, 1, _FIXED_STREAM)[0])
    margin = np.abs(rounding.terms[1:3]).sum(axis=0)
    low, high = np.reshape(window.bounds, (2, 2)) + np.array([-margin, margin])
    sites = rounding.snapped(rng.uniform(low, high, (min(20 * len(pattern), _MOST_SITES), 2)))
    sites = sites[inside_each(window.geometry, *window.to_local(sites))]
    of_points, of_sites = (_on_edge(window, xy, rounding) for xy in (pattern.xy, sites))
    # Their ratio is the number of points for each site on an edge, over that for the other sites.
    fewer = of_points.sum(axis=0) * (~of_sites).sum(axis=0)
    more = (~of_points).sum(axis=0) * of_sites.sum(axis=0)
    return ~of_points & (rng.random(of_points.shape) * more > fewer)


class Shifter:
    """Draws the shifts of some of a pattern's points, and cuts the result to the overlap."""

    def __init__(self, pattern: Pattern, moved: Bools, rounding: Rounding = _EXACT) -> None:
        self.pattern, self.moved, self.rounding, window = pattern, moved, rounding, pattern.window
        key = simulation_keys(0, 0, 1, _FIXED_STREAM)
        self._probes = _Points(*uniform_points(window.geometry, key, np.array([0, _PROBES])))
        self._parts = [_Points(*window.to_local(pattern.xy[part])) for part in (moved, ~moved)]
        self._outline = outline(window)
        self._lost: Bools | None = None
        if rounding.step:
            indices = rounding.indices(pattern.xy)
            whole = np.rint(indices)
            self._indices = np.where(np.abs(indices - whole) < _ON_SITE, whole, indices)
            pairs = int(moved.sum()) * int((~moved).sum())
            if rounding.step * np.sqrt(pairs / window.area) > _EDGES_MATTER:
                self._lost = _lost_at_edges(pattern, rounding)

    def shifts(self, keys: Keys) -> Floats:
        """One vector for each key."""
        geometry, steps = self.pattern.window.geometry, self.rounding.terms[1:3]
        return _draw_shifts(geometry, keys, steps, self._probes, *self._parts)

    def pilot_shifts(self) -> Floats:
        """Some shifts that are the same in every run."""
        return self.shifts(simulation_keys(0, 1, 1 + _PILOT_SHIFTS, _FIXED_STREAM))

    def cut(self, shift: Floats) -> tuple[Window, Floats, Ints]:
        """The overlap, the points in it after the shift, and their rows in the pattern."""
        window = overlap(self.pattern.window, self._outline, shift)
        rounding, moved = self.rounding, self.moved[:, None]
        if rounding.step:  # by way of the lattice, so that points on one site are exactly alike
            steps = np.rint(np.linalg.solve(rounding.terms[1:3].T, shift))
            xy = rounding.sites(self._indices + moved * steps)
        else:
            xy = self.pattern.xy + moved * shift
        rows = np.flatnonzero(inside_each(window.geometry, *window.to_local(xy)))
        if self._lost is not None:
            rows = rows[~(self._lost[rows] & _on_edge(window, xy[rows], rounding)).any(axis=1)]
        if rounding.step and rounding.is_unique:
            rows = rows[first_at_each_place(xy[rows, 0], xy[rows, 1], np.array([0, len(rows)]))]
        return window, xy[rows], rows

    def batch(self, shift: Floats, with_all_types: bool = False) -> PatternBatch:
        """The shifted pattern, with the overlap as its window."""
        (window, xy, rows), pattern = self.cut(shift), self.pattern
        marks: Any = pattern._marks
        if not with_all_types:
            own = marks.iloc[rows].reset_index(drop=True)
            return PatternBatch.of(pattern._with_points(xy, own, window=window))
        # A type may be missing from the overlap, so the template keeps the whole table of marks.
        template = pattern._with_points(pattern.xy, marks, window=window)
        vars(template)["_type_masks"] = pattern._type_masks
        offsets, mark_rows = np.array([0, len(rows)]), rows_for_all_marks(pattern, rows)
        return PatternBatch(template, *window.to_local(xy), offsets, mark_rows)
