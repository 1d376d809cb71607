"""Independence of types in any window, by random shifts with variance correction."""

import math
from typing import Any, NamedTuple, Self

import numpy as np

from .._base.arrays import Bools, Floats, Ints, Keys
from .._base.compiled import inner, kernel
from .._base.errors import InputError
from .._base.streams import simulation_keys, uniform
from .._base.threads import checkpoint
from ..patterns import Circle, Pattern, Rectangle, Window
from ..patterns.batch import PatternBatch, rows_for_all_marks
from ..patterns.geometry import Geometry, inside, inside_each
from ..patterns.marks import types_in
from ..patterns.recording import Recording
from ..summaries import Summary
from ..summaries.pairs.corrections import obstacle
from ..summaries.pairs.polygon_overlap import MOST_EXACT_EDGES
from .base import CurveSampler, Sampler
from .independence import Shift
from .labeling import column_of_types, reads_column
from .overlap import outline, overlap
from .uniform import uniform_point, uniform_points

LEAST_OVERLAP = 1 / 3
_PROBES = 512
_PILOT_SHIFTS = 32
_PICKY_TRIES = 2000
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
    geometry: Geometry, keys: Keys, probes: _Points, moved: _Points, fixed: _Points
) -> Floats:
    """For each key, a vector uniform among those that leave enough of the window covered.

    The difference of two uniform points has a density proportional to the overlap, so few
    draws are wasted even in a thin window. Accepting it with chance ∝ 1/overlap evens that out.
    """
    shifts = np.empty((len(keys), 2))
    for k in range(len(keys)):
        state, tries = keys[k], 0
        while True:
            state, x0, y0 = uniform_point(geometry, state)
            state, x1, y1 = uniform_point(geometry, state)
            state, u = uniform(state)
            dx, dy = x1 - x0, y1 - y0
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


class Shifter:
    """Draws the shifts of some of a pattern's points, and cuts the result to the overlap."""

    def __init__(self, pattern: Pattern, moved: Bools) -> None:
        self.pattern, self.moved, window = pattern, moved, pattern.window
        key = simulation_keys(0, 0, 1, _FIXED_STREAM)
        self._probes = _Points(*uniform_points(window.geometry, key, np.array([0, _PROBES])))
        self._parts = [_Points(*window.to_local(pattern.xy[part])) for part in (moved, ~moved)]
        self._outline = outline(window)

    def shifts(self, keys: Keys) -> Floats:
        """One vector for each key."""
        return _draw_shifts(self.pattern.window.geometry, keys, self._probes, *self._parts)

    def pilot_shifts(self) -> Floats:
        """Some shifts that are the same in every run."""
        return self.shifts(simulation_keys(0, 1, 1 + _PILOT_SHIFTS, _FIXED_STREAM))

    def cut(self, shift: Floats) -> tuple[Window, Floats, Ints]:
        """The overlap, the points in it after the shift, and their rows in the pattern."""
        window = overlap(self.pattern.window, self._outline, shift)
        xy = self.pattern.xy + self.moved[:, None] * shift
        rows = np.flatnonzero(inside_each(window.geometry, *window.to_local(xy)))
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


class RandomShift(Shift):
    """Independence of types in any window: one type is moved as a whole, without wrapping.

    Each simulation moves the type by a random vector v, and estimates the summary T in the
    overlap Wᵥ = W ∩ (W + v), where both types were mapped. A smaller window gives a more
    variable curve, so the simulated curve is T₀ + (T − T₀)·√(|Wᵥ|/|W|), where T₀ is the curve
    under independence (Mrkvička et al. 2021). Each type keeps its own clustering or regularity.
    The test assumes stationarity, and rejects too often where the types share a trend.

    Parameters
    ----------
    shifted : str or number
        The type that moves. All other points stay.
    by : str, optional
        The mark column of the types. It may be left out if only one column could hold them.

    Notes
    -----
    `simulate` returns the points of the overlap, in the whole window. A function of your own gets
    them with the overlap as their window. Its expected value must not depend on the window.

    Examples
    --------
    >>> rng = np.random.default_rng(1)
    >>> hosts = ppw.CSR(n=60).simulate(ppw.Circle(0, 0, 50), rng).xy
    >>> xy = np.vstack([hosts, hosts * 0.99])
    >>> pairs = ppw.Pattern(xy, ppw.Circle(0, 0, 50), ["host"] * 60 + ["guest"] * 60)
    >>> summary, null = ppw.CrossL("host", "guest"), ppw.RandomShift("guest")
    >>> ppw.monte_carlo(pairs, summary, null, nsim=19, rmax=5, rng=1).test("dclf").pvalue
    0.05
    """

    title = "Random shift (independent types)"
    citations = ("Mrkvička et al. 2021",)

    def prepare(self, pattern: Pattern) -> Sampler:
        shifter = Shifter(pattern, self._moved(pattern))

        def sample(keys: Keys) -> PatternBatch:
            cuts = [shifter.cut(shift) for shift in shifter.shifts(keys)]
            places = [np.empty((0, 2)), *(xy for _, xy, _ in cuts)]
            rows = [np.empty(0, dtype=np.int64), *(rows for _, _, rows in cuts)]
            x, y = pattern.window.to_local(np.concatenate(places))
            marks = rows_for_all_marks(pattern, np.concatenate(rows))
            return PatternBatch(pattern, x, y, np.cumsum([len(each) for each in rows]), marks)

        return sample

    def prepare_curves(
        self, summary: Summary, pattern: Pattern, r: Floats, recording: Recording
    ) -> CurveSampler:
        shifter = Shifter(pattern, self._moved(pattern))
        if self._leaves_alone(summary, pattern):
            observed = summary.prepare(pattern, r)(PatternBatch.of(pattern))
            return lambda keys: (np.repeat(observed, len(keys), axis=0), 0)
        _require_comparable(summary, pattern.window, float(r[-1]))

        def estimate(shift: Floats) -> tuple[Floats, float, bool]:
            checkpoint()
            batch = shifter.batch(shift, with_all_types=bool(summary.types))
            curve = summary.prepare(batch.template, r)(batch)[0]
            share = batch.template.window.area / pattern.window.area
            return curve, share, bool(summary.too_small(batch)[0])

        center = self.theoretical(summary, pattern, r)
        if center is None:
            pilot = np.ma.masked_invalid([estimate(shift)[0] for shift in shifter.pilot_shifts()])
            center = pilot.mean(axis=0).filled(np.nan)

        def curves(keys: Keys) -> tuple[Floats, int]:
            rows, too_small = np.empty((len(keys), len(r))), 0
            for row, shift in zip(rows, shifter.shifts(keys), strict=True):
                curve, share, is_small = estimate(shift)
                row[:] = _corrected(summary, curve, center, share)
                too_small += is_small
            return rows, too_small

        return curves

    def _leaves_alone(self, summary: Summary, pattern: Pattern) -> bool:
        """Whether all the types that the summary reads move together, or all stay."""
        moves = {label == self.shifted for label in summary.types}
        return len(moves) == 1 and reads_column(summary, pattern, self.by)

    def describe(self) -> str:
        return f"independence by random shifts of type {self.shifted}, with variance correction"

    @classmethod
    def suggested(cls, pattern: Pattern) -> Self | None:
        column = column_of_types(pattern)
        return None if column is None else cls(types_in(pattern._marks, column)[0], column)


def _corrected(summary: Summary, curve: Floats, center: Floats, share: float) -> Floats:
    """A curve from this share of the window, made to vary as one from all of it would."""
    corrected = center + (curve - center) * math.sqrt(share)
    # Scaled, "no pairs yet" would be above 0, and an observed 0 below every simulation.
    empty = np.flatnonzero(curve == 0)
    corrected[empty] = 0
    if summary.moment == "K" and summary.types:
        # The first pairs also come later in a smaller window. So look as far ahead as it takes
        # to expect as many pairs as the whole window has at r.
        factor, rising = share ** (summary.unit_power / 2), np.fmax.accumulate(center)
        ahead = np.searchsorted(rising, rising[empty] / factor, side="right") - 1
        corrected[empty] = np.nan_to_num(curve[ahead]) * factor
    return corrected


def _require_comparable(summary: Summary, window: Window, largest_r: float) -> None:
    """Refuse an edge correction that cannot be made in every overlap as it is in the window."""
    correction, reason = getattr(summary, "correction", ""), None
    if correction == "none":
        reason = "with no edge correction they would lie lower than the data's for that alone"
    elif correction == "buffer":
        reason = "the inner plot of the 'buffer' correction does not fit in those"
    elif correction == "translation" and not isinstance(window, Circle):
        if len(window.geometry.edges) > MOST_EXACT_EDGES:
            reason = (
                "the 'translation' correction would take too long in those, as this window has "
                f"over {MOST_EXACT_EDGES} corners"
            )
    elif isinstance(window, Rectangle) and obstacle(correction, window, 2 * largest_r):
        reason = (
            f"in those the {correction!r} correction holds only up to r = "
            f"{window.shorter_side / 4:.6g}, while r goes to {largest_r:.6g}"
        )
    if reason:
        raise InputError(
            f"Random shifts estimate their curves in smaller windows, and {reason}. Use the "
            "'isotropic' correction, or another null model."
        )
