"""How the data were recorded, so that simulations can be recorded alike.

A Monte Carlo test is exact only if the data could pass for one of the simulations. So these are
rounded to the data's lattice, and lose their duplicates if the data did.

Points at the window's edge are *held*: simulations keep them where they are. If the window was
estimated, it is they that made it. If coordinates were rounded, the chance of an edge site depends
on whether they were rounded up, down or to the nearest, which nobody records. For independent
points, a test that is conditional on the held ones is exact in both cases.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from .._base.arrays import Bools, Floats, Keys, offsets_from
from .._base.errors import counted
from .._base.notes import Level, Note, find_note
from .._base.streams import child_keys, simulation_keys
from .batch import PatternBatch, rows_for_all_marks
from .concave import beyond_discs
from .geometry import Geometry, polygon_geometry
from .pattern import Pattern
from .recording_kernels import (
    Lattice,
    clear_each,
    first_at_each_place,
    nearest_sites,
    thinning_flags,
    uniform_sites,
)
from .resolution import COARSE, UNLIKELY_WITHOUT, coarseness, expected_duplicates
from .resolution_notes import length_words
from .rounding import Rounding
from .windows import Circle

_JITTER_MATTERS = 3 * COARSE
_MOST_STRAYS = 5  # more could lie together, and leave a gap among the points on the lattice
_FEW_POINTS = 40  # ignored, the bounding rectangle of more raises 5% to under 8%
_PILOT_POINTS = 20_000
_THINNING_CHILD = 7  # of a simulation's key; models use the first few


def has_tight_window(pattern: Pattern) -> bool:
    """Whether the points made the window, closely enough to upset a test that ignores it.

    A hull always does: its bias shrinks with more points no faster than the curves' spread.
    """
    window = pattern.window
    is_estimate = find_note(pattern._notes, "window-estimated") is not None
    if isinstance(window, Circle):
        return is_estimate and len(pattern) <= _FEW_POINTS
    if not window._is_rectangle:
        return is_estimate or window.is_spanned_by(pattern.xy)
    # Rounded points may well reach all four sides of a surveyed plot.
    is_fine = (pattern.resolution or 0.0) < window.shorter_side / 500
    is_estimate = is_estimate or (is_fine and window.is_spanned_by(pattern.xy))
    return is_estimate and len(pattern) <= _FEW_POINTS


def _on_lattice(pattern: Pattern, rounding: Rounding) -> tuple[Floats, Bools]:
    """The points as they are tested, and the few strays that are left off the lattice."""
    xy, window, strays = pattern.xy, pattern.window, np.zeros(len(pattern), dtype=bool)
    if not rounding.step or not len(pattern):
        return xy, strays
    sites = rounding.snapped(xy)
    misses = np.hypot(*(sites - xy).T)
    noise = max(1e-6 * rounding.step * bool(rounding.bend), window.tolerance / 2)
    if (misses <= noise).all():
        return xy, strays
    if not rounding.is_given:
        if coarseness(rounding.step, len(pattern), window.area) < _JITTER_MATTERS:
            return xy, strays
        if (far := misses > max(3 * np.quantile(misses, 0.75), noise)).sum() <= _MOST_STRAYS:
            strays = far
        if (misses[~strays] <= noise).all():
            return xy, strays
    moves = ~strays & window._contains(sites)
    return np.where(moves[:, None], sites, xy), strays


def _estimate(pattern: Pattern) -> Mapping[str, Any]:
    note = find_note(pattern._notes, "window-estimated")
    return note.values if note else {}


def _region(pattern: Pattern) -> Geometry:
    """Where the points that are not held lie: what estimating the window did not find empty."""
    window, values = pattern.window, _estimate(pattern)
    if (ratio := values.get("gap_ratio", 0)) > 0:
        hull = beyond_discs(window, ratio * np.sqrt(window.area))
        rings = [ring - window.bounds[:2] for ring in hull.rings]
    elif 0 < (share := values.get("hull_share", 1.0)) < 1:
        center = np.array(window.to_shapely().centroid.coords[0])
        rings = [(center - window.bounds[:2]) + np.sqrt(share) * (window.rings[0] - center)]
    else:
        return window.geometry
    edges = np.concatenate([np.hstack([ring[:-1], ring[1:]]) for ring in rings])
    edges = edges[(edges[:, :2] != edges[:, 2:]).any(axis=1)]
    return polygon_geometry(edges, window.width, window.height, window.area, window.tolerance)


class Recording:
    """The rounding and the held points of a pattern. With `is_used` false it changes nothing.

    Attributes
    ----------
    pattern : Pattern
        The data as they are tested. Points that lie off their lattice have been moved onto it.
    rounding : Rounding
    """

    def __init__(self, pattern: Pattern, is_used: bool = True) -> None:
        self.source = self.pattern = pattern
        self.rounding = rounding = pattern._rounding if is_used else Rounding()
        self._strays, self._shifts = np.zeros(len(pattern), dtype=bool), np.zeros(0)
        is_exact = rounding.is_given and not rounding.step
        is_estimated = find_note(pattern._notes, "window-estimated") is not None
        self._is_used = is_used and (not is_exact or is_estimated or has_tight_window(pattern))
        if not self._is_used:
            return
        xy, self._strays = _on_lattice(pattern, rounding)
        if xy is not pattern.xy:
            self.pattern = pattern._with_points(xy, pattern._marks)
            self._shifts = np.hypot(*(xy - pattern.xy).T)
            if rounding.is_unique and not pattern.duplicate_count and self.pattern.duplicate_count:
                firsts = ~self.pattern._is_duplicate()
                self.pattern, self._strays = self.pattern._rows(firsts), self._strays[firsts]
        if rounding.step:
            likely = expected_duplicates(rounding, len(pattern), pattern.window.area)
            is_unique = rounding.is_unique or likely >= UNLIKELY_WITHOUT
            is_unique = is_unique and not self.pattern.duplicate_count
            if is_unique != rounding.is_unique:
                self.rounding = rounding.replace(is_unique=is_unique)

    @cached_property
    def held(self) -> Bools:
        """For each point, whether simulations of independent points keep it in place."""
        if not self._is_used or not len(self.pattern):
            return self._strays
        sites = self.pattern.window.to_local(self.rounding.snapped(self.pattern.xy))
        return self._strays | ~clear_each(self._region, self._lattice, *sites)

    def of_simulated(self, pattern: Pattern) -> "Recording":
        """The recording of a simulation that stands in for the data, and is on their lattice."""
        made = Recording(pattern, is_used=False)
        shared = {name: getattr(self, name) for name in ("rounding", "_region", "_lattice")}
        vars(made).update(shared, _is_used=True)
        return made

    @property
    def is_active(self) -> bool:
        """Whether it changes simulations at all."""
        return bool(self.rounding.step) or bool(self.held.any())

    @cached_property
    def _region(self) -> Geometry:
        return _region(self.pattern)

    @cached_property
    def _lattice(self) -> Lattice:
        rounding, window = self.rounding, self.pattern.window
        terms, slack = rounding.terms, 64 * window.tolerance
        terms[0] -= window.bounds[:2]
        inverse: Any = np.zeros((2, 2))
        margins = np.full(2, slack)
        if rounding.step:
            inverse, reach = rounding.inverse, np.abs(terms[1:3]).sum(axis=0)
            # Sites at the centers of cells that tile the window leave no doubt about the rule.
            corner = rounding.indices(np.array([window.bounds[:2]]))
            is_centered = not rounding.bend and np.abs(corner % 1 - 0.5).max() < 1e-6
            margins = np.maximum(reach * (0.5 if is_centered else 1.0) * (1 - 1e-3), slack)
        return Lattice(
            not rounding.step,
            bool(rounding.step) and rounding.is_unique,
            tuple(terms[:3].ravel().tolist()),
            tuple(inverse.ravel().tolist()),
            terms[3:].copy(),
            *margins.tolist(),
        )

    @cached_property
    def _local(self) -> tuple[Floats, Floats]:
        return self.pattern.window.to_local(self.pattern.xy)

    def is_like(self, other: "Recording") -> bool:
        """Whether both record a simulation in the same way, given one window and count."""
        ours, theirs = (each.pattern.xy[each.held] for each in (self, other))
        same_held = np.array_equal(self.held, other.held) and np.array_equal(ours, theirs)
        estimates = {find_note(each.pattern._notes, "window-estimated") for each in (self, other)}
        return self.rounding == other.rounding and same_held and len(estimates) == 1

    def uniform_points(self, keys: Keys) -> tuple[Floats, Floats]:
        """For each key, as many independent, uniform points as the data have, recorded alike."""
        return uniform_sites(self._region, self._lattice, keys, self.held, *self._local)

    def rounded(self, batch: PatternBatch) -> PatternBatch:
        """The patterns on the lattice, and without duplicates if the data's were dropped."""
        if not self.rounding.step:
            return batch
        x, y = nearest_sites(self.pattern.window.geometry, self._lattice, batch.x, batch.y)
        for row in np.flatnonzero(self._strays):
            stray_x, stray_y = self._local[0][row], self._local[1][row]
            stays = (batch.x == stray_x) & (batch.y == stray_y)  # the model did not move it
            x[stays], y[stays] = stray_x, stray_y
        batch = PatternBatch(batch.template, x, y, batch.offsets, batch.mark_rows)
        if not self._lattice.is_unique:
            return batch
        return batch.select(first_at_each_place(x, y, batch.offsets), with_marks=True)

    def holding(
        self, sampler: Callable[[Keys], PatternBatch], matches_count: bool
    ) -> Callable[[Keys], PatternBatch]:
        """For a sampler of independent points: its clear points, rounded, and the held ones.

        A model that `matches_count` took its intensity from all the points, the held ones too,
        so its own are thinned to make room for those.
        """

        def clear(keys: Keys) -> PatternBatch:
            batch = self.rounded(sampler(keys))
            flags = clear_each(self._region, self._lattice, batch.x, batch.y)
            return batch.select(flags, with_marks=True)

        rows, chance = np.flatnonzero(self.held), 1.0
        if matches_count and len(rows):
            pilot = clear(simulation_keys(0, 0, _PILOT_POINTS // len(self.held) + 1))
            chance = (len(self.held) - len(rows)) / max(float(pilot.counts.mean()), 1e-9)

        def sample(keys: Keys) -> PatternBatch:
            own = clear(keys)
            if chance < 1:
                children = child_keys(keys, _THINNING_CHILD, _THINNING_CHILD + 1).ravel()
                kept = thinning_flags(children, own.offsets, np.full(len(own.x), chance))
                own = own.select(kept, with_marks=True)
            ends, added = np.repeat(own.offsets[1:], len(rows)), np.tile(rows, len(keys))
            marks = rows_for_all_marks(self.pattern, added)
            return PatternBatch(
                own.template,
                np.insert(own.x, ends, self._local[0][added]),
                np.insert(own.y, ends, self._local[1][added]),
                offsets_from(own.counts + len(rows)),
                {name: np.insert(own.mark_rows[name], ends, marks[name]) for name in own.mark_rows},
            )

        return sample

    def notes(self, holds: bool) -> Iterator[Note]:
        """What was done, for a null model that `holds` the points at the edge or does not."""
        step, unit = self.rounding.step, self.pattern.unit
        if step:
            is_unique = self.rounding.is_unique
            yield Note(
                f"The coordinates are rounded to {length_words(step, unit)}, so every simulation "
                f"was rounded alike{', and has no duplicates' * is_unique}.",
                code="rounded", level="info", values={"step": step, "is_unique": is_unique},
            )  # fmt: skip
            shifts, merged = self._shifts, len(self.source) - len(self.pattern)
            if moved := int((shifts > 1e-3 * step).sum()):
                yield Note(
                    f"For the test, {counted(moved, 'point')} moved onto that grid, by at most "
                    f"{length_words(shifts.max(), unit)}"
                    + f", and {merged:,} then fell on another and were left out" * bool(merged)
                    + ".",
                    code="points-rounded", values={"count": moved, "merged": merged},
                    level="caution" if shifts.max() > step / 4 else "info",
                )  # fmt: skip
        if holds and self.held.any():
            yield self._held_note()

    def _held_note(self) -> Note:
        count, total, window = int(self.held.sum()), len(self.held), self.pattern.window
        where = "at the window's edge" + " or off the lattice" * bool(self._strays.any())
        text = f"Simulations keep the {counted(count, 'point')} {where} in place"
        about: dict[str, Any] = {"code": "points-held", "values": {"count": count, "where": where}}
        by_chance = total * window.perimeter * (self.rounding.step or 0.0) / window.area
        if "gap_ratio" in _estimate(self.pattern):  # a concave hull has a point at each corner
            by_chance += sum(map(len, window.rings)) / 3
        if count < 0.8 * total and count < max(3 * by_chance + 25, total / 10):
            level: Level = "caution" if count > total / 2 else "info"
            return Note(f"{text}, so that the test keeps its level.", level=level, **about)
        return Note(
            f"{text}, so the test says nothing of those, and they are {count / total:.0%} of all. "
            "It needs a surveyed window that is many steps of the coordinates wide.",
            level="serious", reason="too many of the points lie on the window's edge", **about,
        )  # fmt: skip
