"""Finding evenly spaced values, on a line or in the plane, where points are complex numbers."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from .._base.arrays import Floats

ON_LATTICE = 0.9  # the share of the points that a lattice must hold
_NEAR = 0.2  # steps from a site: as far as later rounding to decimals may have moved a point
_CHANCE = 1e-7
_EPSILON = float(np.finfo(np.float64).eps)


class Spacing(NamedTuple):
    """Values lie at origin + k·step."""

    origin: Any
    step: Any


def noise_of(values: Any) -> float:
    """The error that a little arithmetic leaves in numbers of this size."""
    return 16 * _EPSILON * float(np.abs(values).max())


def is_multiple(values: Floats, step: float, noise: float) -> Any:
    return np.abs(values - np.rint(values / step) * step) <= noise


def decimal_spacing(values: Floats) -> Spacing | None:
    """The largest step, itself a decimal, of which every difference is a multiple."""
    offsets, noise = values - values[0], noise_of(values)
    if (extent := float(np.ptp(values))) <= 1000 * noise:
        return None
    for digits in range(-math.floor(math.log10(extent)), -math.ceil(math.log10(1000 * noise)) + 1):
        unit = float(f"1e{-digits}")
        if is_multiple(offsets[:8], unit, noise).all() and is_multiple(offsets, unit, noise).all():
            times = int(np.gcd.reduce(np.rint(offsets / unit).astype(np.int64)))
            is_luck = (len(values) - 1) * math.log(times) < math.log(1e4)
            return Spacing(float(values[0]), unit if is_luck else float(f"{times}e{-digits}"))
    return None


def _line_through(counts: Any, values: Any) -> Spacing:
    centered = counts - counts.mean()
    step = np.vdot(centered, values - values.mean()) / np.vdot(centered, centered)
    return Spacing(values.mean() - step * counts.mean(), step)


def _placed(values: Any, spacing: Spacing) -> tuple[Any, Floats]:
    """Each value's nearest site, and how many steps away that is."""
    places = (values - spacing.origin) / spacing.step
    counts = np.rint(places)
    return counts, np.abs(places - counts)


def _grown(values: Any, start: Any, step: Any, grain: float) -> Spacing | None:
    """Follow a guessed step outward from `start`, and sharpen it with each wider circle."""
    offsets = values - start
    distances = np.abs(offsets)
    spacing, reach, seen = Spacing(0.0, step), 1.5 * abs(step), 0
    while seen < len(values):
        reach = max(2 * reach, float(distances[distances > reach].min(initial=distances.max())))
        near = offsets[distances <= reach]
        seen, (counts, misses) = len(near), _placed(near, spacing)
        fits = misses < _NEAR
        if fits.sum() < 0.7 * seen - 1 or not (counts[fits] != counts[fits][:1]).any():
            return None
        spacing = _line_through(counts[fits], near[fits])
    for _ in range(3):  # a stray that happens to lie near a site would bias the step
        counts, misses = _placed(offsets, spacing)
        limit = max(3 * float(np.median(misses)), noise_of(values) / abs(step))
        fits = misses <= min(limit, _NEAR)
        if fits.mean() < 0.6 or not (counts[fits] != counts[fits][0]).any():
            return None
        spacing = _line_through(counts[fits], offsets[fits])
    # Values that lie on a finer lattice of `grain` hit sites far more often than exact ones.
    share = (2 * max(misses[fits].max(), grain / abs(step) / 2, 1e-12)) ** (
        2 if np.iscomplexobj(values) else 1
    )
    surprise = (len(np.unique(counts[fits])) - 2) * math.log(min(share, 1.0))
    if (misses <= min(2 * limit, _NEAR)).mean() < ON_LATTICE or surprise > math.log(_CHANCE):
        return None
    return Spacing(spacing.origin + start, spacing.step)


def _first_grown(values: Any, guesses: Iterable[tuple[Any, Any]], grain: float) -> Spacing | None:
    for start, step in sorted(guesses, key=lambda guess: -abs(guess[1])):
        if abs(step) > 1.5 * grain and (found := _grown(values, start, step, grain)):
            return found
    return None


def _simplest(values: Floats, spacing: Spacing) -> Spacing:
    """The step with the fewest digits that fits as well: 0.3048, and not 0.30479."""
    counts = _placed(values, spacing)[0]

    def scatter(step: float) -> float:
        return float(np.ptp(np.quantile(values - counts * step, [0.12, 0.88])))

    allowed = 1.2 * scatter(spacing.step) + noise_of(values)
    for step in (float(f"{spacing.step:.{digits}g}") for digits in range(1, 13)):
        if scatter(step) <= allowed:
            return Spacing(float(np.median(values - counts * step)), step)
    return Spacing(float(spacing.origin), float(spacing.step))


def line_spacing(values: Floats) -> Spacing | None:
    """The widest even spacing of nearly all the values, whatever its step and origin.

    It sees through a later rounding, as of feet that are written in meters to two decimals.
    """
    decimal, distinct = decimal_spacing(values), np.unique(values)
    gaps = np.diff(distinct)
    order = np.argsort(gaps, kind="stable")
    order = order[gaps[order] > 1000 * noise_of(values)]
    if not len(order):
        return None
    picks = {order[int(share * len(order))] for share in (0, 0.05, 0.25, 0.5, 0.75)}
    guesses = [(distinct[k], gaps[k]) for k in sorted(picks)]
    guesses += [(distinct[order[0]], gaps[order[0]] / parts) for parts in (2, 3)]
    found = _first_grown(values, guesses, decimal.step if decimal else 0.0)
    return _simplest(values, found) if found else decimal


def _short_steps(close: Floats, least: float) -> tuple[Any, Any]:
    """Points, and the steps from them to near neighbors, the shortest first."""
    from scipy.spatial import KDTree

    points = close @ np.array([1, 1j])
    others = KDTree(close).query(close, k=range(2, min(5, len(close) + 1)))[1]
    steps = (points[others] - points[:, None]).ravel()
    order = np.argsort(np.abs(steps), kind="stable")
    order = order[np.abs(steps[order]) > least]
    return points[order // others.shape[1]], steps[order]


def _grown_oblong(xy: Floats, start: Any, steps: Any, grain: float) -> Floats | None:
    """Like `_grown`, with two steps of their own, which the shortest ones suggest."""
    is_across = np.abs((steps / steps[0]).imag) > 0.5 * np.abs(steps / steps[0])
    if not is_across.any():
        return None
    guesses = []
    for guess in (steps[0], steps[is_across][0]):
        guesses.append(steps[np.abs(steps - guess) < _NEAR * abs(guess) + 2 * grain].mean())
    terms = np.array([start, *guesses]).view(np.float64).reshape(3, 2)
    distances, reach = np.hypot(*(xy - terms[0]).T), abs(guesses[1])
    while reach < 4 * distances.max():
        reach *= 2
        near = xy[distances <= reach]
        if abs(np.linalg.det(terms[1:])) <= grain**2:
            return None
        places = np.linalg.solve(terms[1:].T, (near - terms[0]).T).T
        fits = np.abs(places - np.rint(places)).max(axis=1) < _NEAR
        if fits.sum() < 0.7 * len(near) - 1:
            return None
        design = np.column_stack([np.ones(fits.sum()), np.rint(places[fits])])
        change, _, rank, _ = np.linalg.lstsq(design, near[fits] - design @ terms)
        terms = terms + change * (rank == 3)
    is_telling = (fits.sum() - 3) * math.log(4 * _NEAR**2) < math.log(_CHANCE) - len(xy) / 3
    return terms if fits.mean() >= ON_LATTICE and is_telling else None


def turned_lattice(xy: Floats, close: Floats, grain: float) -> Floats | None:
    """The origin and two steps of a lattice at any angle. `close` is a dense part of `xy`."""
    if len(close) < 3:
        return None
    starts, steps = _short_steps(close, max(4 * grain, 1000 * noise_of(xy)))
    if not len(steps):
        return None
    if (oblong := _grown_oblong(xy, starts[0], steps, grain)) is not None:
        for _ in range(3):  # the shortest pair of steps that spans the same lattice
            first, second = sorted(oblong[1:], key=lambda step: float(step @ step))
            oblong[1:] = np.array(
                [first, second - np.rint(first @ second / (first @ first)) * first]
            )
        return oblong
    # In a sparse pattern the shortest steps skip sites, but a square lattice needs only one.
    guesses = [(starts[k], steps[k]) for k in (0, len(steps) // 60, len(steps) // 6)]
    guesses += [(starts[0], steps[0] / parts) for parts in (1 + 1j, 2)]
    if square := _first_grown(xy @ np.array([1, 1j]), guesses, grain):
        terms = np.array([square.origin, square.step, square.step * 1j])
        return terms.view(np.float64).reshape(3, 2)
    return None
