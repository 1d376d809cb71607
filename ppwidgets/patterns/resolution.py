"""Finding how coordinates were rounded, and telling that from a planted grid."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.errors import InputError
from .._base.notes import Cure, Note, Option
from .lattice_search import Spacing, is_multiple, line_spacing, noise_of, turned_spacing
from .rounding import Rounding, bend_terms
from .windows import with_unit

# n·step / √area, which is √(2 × the duplicates to expect). Below this, ignoring the step is safe.
COARSE = 0.5
RESOLUTION_CODES = (
    "grid-planted",
    "grid-rows",
    "grid-ambiguous",
    "resolution-mixed",
    "looks-deduplicated",
)

_FEWEST_POINTS = 8
_SAMPLE = 2048
_NODES = np.stack(np.meshgrid(*[np.linspace(-1, 1, 7)] * 2), axis=-1).reshape(-1, 2)
# Shares of the sites next to a point that hold one.
_AMBIGUOUS, _PLANTED = 0.3, 0.6
_TELLING_DUPLICATES = 3.0  # where so many are expected, none occur less than 5% of the time


def coarseness(step: float, count: int, area: float) -> float:
    """See `COARSE`."""
    return count * step / math.sqrt(area)


def expected_duplicates(rounding: Rounding, count: int, area: float) -> float:
    """How many pairs of `count` random points are rounded to one site."""
    return count * (count - 1) / 2 * rounding.cell_area / area


def _distinct(xy: Floats) -> Floats:
    return np.unique(xy @ np.array([1, 1j])).view(np.float64).reshape(-1, 2)


def _samples(xy: Floats) -> tuple[Floats, Floats]:
    """Distinct points from all over, and all the points of one part. Row order does not count."""
    if len(xy) <= 2 * _SAMPLE:
        return _distinct(xy), xy
    distances = np.abs(xy - np.median(xy, axis=0)).max(axis=1)
    close = xy[distances <= np.partition(distances, _SAMPLE)[_SAMPLE]]
    scrambled = np.modf(distances * (1e4 * math.pi / (distances.max() or 1.0)))[0]
    spread = xy[scrambled <= np.partition(scrambled, _SAMPLE)[_SAMPLE]]
    return _distinct(np.vstack([close, spread])), close


def _crowding(rounding: Rounding, xy: Floats) -> float:
    """The share of neighboring sites that are filled, if that leaves too few duplicates; else 0."""
    sites = np.unique(np.rint(rounding.indices(xy)) @ np.array([1, 1j]))
    shares = []
    for offsets in ((1, 1j), (1 + 1j, 1 - 1j)):  # staggered rows fill only the diagonals
        beside = (sites[:, None] + offsets).ravel()
        is_within = (beside.real <= sites.real.max()) & (beside.imag <= sites.imag.max())
        beside = beside[is_within & (beside.imag >= sites.imag.min())]
        shares.append(np.isin(beside, sites).sum() / (len(beside) + 1))
    share = float(max(shares))
    expected = len(sites) * (-math.log1p(-share) / share - 1) if share else 0.0
    return share if expected >= _TELLING_DUPLICATES and len(xy) - len(sites) < expected / 3 else 0.0


def _upright(x: Spacing, y: Spacing) -> Rounding:
    return Rounding((x.origin, y.origin), (x.step, 0.0), (0.0, y.step))


def _without_rows(x: Spacing | None, y: Spacing | None, spacing: float) -> Rounding:
    """A wide step along one axis alone is that of planted rows, or of transects."""
    steps = [axis.step if axis else 0.0 for axis in (x, y)]
    if x and y and (math.isclose(*steps, rel_tol=1e-3) or max(steps) < spacing / 2):
        return _upright(x, y)
    if max(steps) < spacing / 2:
        exact = Spacing(0.0, 1e-9 * spacing)
        return _upright(x or exact, y or exact) if max(steps) else Rounding()
    finer = Rounding()
    if x and y and is_multiple(np.array(max(steps)), min(steps), 1e-6 * min(steps)):
        finer = Rounding.square(min(steps), (x.origin, y.origin))
    return finer.replace(rival="rows", rival_step=max(steps))


def _mixed_step(xy: Floats, grain: float, count: int, area: float) -> float:
    """A round step that too many of the points are on, as when one crew read whole meters."""
    noise, size = noise_of(xy), math.sqrt(area)
    for exponent in range(
        math.floor(math.log10(size)), math.floor(math.log10(size / count)) - 1, -1
    ):
        for step in (float(f"{factor}e{exponent}") for factor in (5, 2, 1)):
            by_chance = len(xy) * (max(grain, noise) / step) ** 2
            excess = is_multiple(xy, step, noise).all(axis=1).sum() - by_chance
            # Points on a finer round step are also on this one, by chance.
            finer = max(
                is_multiple(xy, step / parts, noise).all(axis=1).sum() / parts**2
                for parts in (2, 2.5, 5)
            )
            if step < 1.5 * grain or excess < 5 + 5 * math.sqrt(by_chance):
                continue
            if excess > finer + 4 * math.sqrt(finer) and (
                coarseness(step, count, area) * excess / len(xy) > 2 * COARSE
            ):
                return step
    return 0.0


def _is_about(step: float | None, other: float | None) -> bool:
    return bool(step and other and math.isclose(step, other, rel_tol=2e-3))


def find_planar(xy: Floats, area: float, claimed: float | None = None) -> Rounding:
    """The rounding of points in a window of this area, in their own coordinates.

    A lattice with the `claimed` step is taken on the user's word, and marked as given.
    """
    spread, close = _samples(xy)
    if len(spread) < _FEWEST_POINTS:
        return Rounding()
    x, y = (line_spacing(spread[:, axis]) for axis in (0, 1))
    lattice = _upright(x, y) if x and y else Rounding()
    usual = _without_rows(x, y, math.sqrt(area / len(xy)))
    grain = usual.step or 0.0
    if coarseness(grain, len(xy), area) < 4 * COARSE and (
        turned := turned_spacing(spread, _distinct(close), grain)
    ):
        origin, step = complex(turned.origin), complex(turned.step)
        if abs(step) > 1.5 * (lattice.step or 0.0):
            across, up = (step.real, step.imag), (-step.imag, step.real)
            lattice = usual = Rounding((origin.real, origin.imag), across, up)
    for seen in (lattice, usual):
        if _is_about(seen.step, claimed):
            return seen.replace(is_given=True, rival=None, rival_step=0.0)
    if lattice.step and (filled := _crowding(lattice, close)) >= _AMBIGUOUS:
        return Rounding(
            rival="planted" if filled >= _PLANTED else "ambiguous", rival_step=lattice.step
        )
    if not usual.rival and (mixed := _mixed_step(spread, usual.step or 0.0, len(xy), area)):
        return usual.replace(rival="mixed", rival_step=mixed)
    return usual


def _require_multiple(step: float, found: float, count: int, area: float) -> None:
    """Rounded again to any other step, some sites would collect more points than others."""
    times = step / found
    if times > 1 and abs(times - round(times)) > 0.01 and coarseness(found, count, area) >= COARSE:
        raise InputError(
            f"The coordinates are already rounded to {found:.6g}, so a coarser resolution must be "
            f"a whole multiple of that, such as {math.ceil(times) * found:.6g}, not {step:g}."
        )


def _coarsened(rounding: Rounding, times: int, xy: Floats) -> Rounding:
    """Every so-manyth site along the lattice's own axes: those that hold the most points."""
    residues, counts = np.unique(np.rint(rounding.indices(xy)) % times, axis=0, return_counts=True)
    start, nodes = residues[counts.argmax()], _NODES * np.abs(rounding.indices(xy)).max() / times
    if rounding.bend:
        return _fitted(rounding, nodes, rounding.sites(start + times * nodes))
    return rounding.with_terms(np.vstack([rounding.sites(start[None]), rounding.terms[1:] * times]))


def given_rounding(xy: Floats, step: float, area: float, crs: str | None = None) -> Rounding:
    """A lattice of the user's step: the points' own if it has that step, or else their best."""
    if not step:
        return Rounding(is_given=True)
    found = find_rounding(xy, area, crs, step)
    if found.is_given:
        return found
    if found.step:
        _require_multiple(step, found.step, len(xy), area)
        times = round(step / found.step)
        if times > 1 and abs(step / found.step - times) <= 0.01:
            return _coarsened(found, times, xy).replace(is_given=True, rival=None, rival_step=0.0)
    origin = []
    for values in xy.T if len(xy) else np.zeros((2, 1)):
        start = np.rint(np.median(values) / step) * step
        offsets = np.round((values - start) / step % 1, 6) % 1
        phases, counts = np.unique(offsets, return_counts=True)
        phase = phases[counts.argmax()] if counts.max() > len(values) / 2 else 0.0
        origin.append(float(start + phase * step))
    return Rounding.square(step, (origin[0], origin[1])).replace(is_given=True)


def _fitted(rounding: Rounding, indices: Floats, places: Floats) -> Rounding:
    """With the curved lattice that puts these (i, j) at these places."""
    powers = np.column_stack([np.ones(len(indices)), indices, bend_terms(indices)])
    sizes, middle = np.abs(powers).max(axis=0), places.mean(axis=0)
    terms = np.linalg.lstsq(powers / sizes, places - middle)[0] / sizes[:, None]
    terms[0] += middle
    return rounding.with_terms(terms)


def projected_rounding(
    source: Floats,
    to_plane: Callable[[Floats], Floats],
    step: float | None = None,
    claimed: float | None = None,
) -> Rounding:
    """The rounding of coordinates such as degrees, on the plane to which they are projected.

    The user may give a `step` in the source's unit, or have `claimed` one in the plane's.
    """
    if not len(source) or not (area := float(np.ptp(source, axis=0).prod())):
        return Rounding(is_given=step == 0)
    own = find_planar(source, area) if step is None else given_rounding(source, step, area)
    center = np.median(source, axis=0)
    nudge = math.sqrt(area) / 1000
    ends = to_plane(center + np.array([(0, 0), (nudge, 0), (0, nudge)]))
    scale = float(np.hypot(*(ends[1:] - ends[0]).T).max()) / nudge
    for seen in filter(None, (own.step, own.rival_step)):
        if _is_about(seen * scale, claimed):
            own = given_rounding(source, seen, area)
    own = own.replace(rival_step=own.rival_step * scale)
    if not (own_step := own.step):
        return own
    own = own.replace(origin=tuple(own.snapped(center[None])[0].tolist()))
    indices = own.indices(source)
    reach = 1.1 * np.abs(indices).max(axis=0) + 1
    places = to_plane(own.sites(_NODES * reach))
    xy = to_plane(source)
    if np.isfinite(places).all() and np.isfinite(xy).all():
        curved = _fitted(own, _NODES * reach, places)
        with np.errstate(all="ignore"):
            misses = np.abs(curved.indices(xy) - indices)
        if (misses <= 0.02 + 1e-5 * reach).all():
            return curved
    # No smooth lattice fits, as near a pole.
    matters = coarseness(own_step * scale, len(xy), np.ptp(xy, axis=0).prod()) >= COARSE
    return Rounding(rival="mixed", rival_step=own_step * scale) if matters else Rounding()


def find_rounding(
    xy: Floats, area: float, crs: str | None, claimed: float | None = None
) -> Rounding:
    """The rounding on the plane, or that of the longitudes and latitudes behind it if coarser."""
    planar = find_planar(xy, area, claimed)
    if crs is None or planar.rival or planar.is_given or len(xy) < _FEWEST_POINTS:
        return planar
    if coarseness(planar.step or 0.0, len(xy), area) >= COARSE:
        return planar
    import pyproj

    try:
        plane = pyproj.CRS.from_user_input(crs)
        transformer = pyproj.Transformer.from_crs(plane, plane.geodetic_crs, always_xy=True)
    except pyproj.exceptions.ProjError:  # a pattern's CRS may be any text
        return planar

    def moved(points: Floats, direction: Any = "INVERSE") -> Floats:
        x, y = points.T.tolist()
        return np.column_stack(transformer.transform(x, y, direction=direction))

    degrees = moved(xy, "FORWARD")
    if not plane.is_projected or not np.isfinite(degrees).all():
        return planar
    curved = projected_rounding(degrees, moved, claimed=claimed)
    return curved if max(curved.step or 0.0, curved.rival_step) > (planar.step or 0.0) else planar


def length_words(length: float, unit: str | None) -> str:
    return with_unit(f"{length:.4g}", unit)


def resolution_notes(
    rounding: Rounding, count: int, duplicates: int, area: float, unit: str | None
) -> Iterator[Note]:
    """The doubts that the coordinates raise. Their codes are `RESOLUTION_CODES`."""
    step = float(f"{rounding.rival_step:.6g}")
    words, rounded = length_words(step, unit), Option("resolution", step)
    cure = Cure(f"Treat as rounded to {words}", {"resolution": step})
    if rounding.rival == "planted":
        yield Note(
            f"The points fill most of a regular grid of step {words}, one to a place, so it was "
            "taken to be real, as in an orchard. If it comes from rounding, and duplicates were "
            "removed, say ", rounded, ".",
            code="grid-planted", cure=cure, values={"step": step},
        )  # fmt: skip
    elif rounding.rival == "rows":
        yield Note(
            f"The points lie on parallel lines {words} apart, which were taken to be real, as "
            "planted rows are. Transects need a window of their own strips; if the lines come "
            "from rounding, say ", rounded, ".",
            code="grid-rows", cure=cure, values={"step": step},
        )  # fmt: skip
    elif rounding.rival == "ambiguous":
        yield Note(
            f"The points fill about half of a regular grid of step {words}, one to a place. If "
            "they were rounded and duplicates were removed, say ", rounded, "; if they were "
            "planted so, say ", Option("resolution", 0), ".",
            code="grid-ambiguous", level="serious", cure=cure, values={"step": step},
            reason="the points lie on a grid that may be real or may come from rounding",
        )  # fmt: skip
    elif rounding.rival == "mixed":
        yield Note(
            f"Many of the coordinates, but not all, are rounded to {words}, which looks like "
            "structure. To test them all at that step, say ", rounded, "; if those points were "
            "planted on a grid, say ", Option("resolution", 0), ".",
            code="resolution-mixed", level="serious", cure=cure, values={"step": step},
            reason="some coordinates are rounded more coarsely than others",
        )  # fmt: skip
    expected = expected_duplicates(rounding, count, area)
    if (
        rounding.step
        and not duplicates
        and not rounding.is_unique
        and expected >= _TELLING_DUPLICATES
    ):
        words = length_words(rounding.step, unit)
        yield Note(
            f"No two points share a place, although rounding to {words} "
            f"would make about {expected:,.0f} pairs of random points do so. Duplicates may have "
            "been removed, so simulations have none either, and spacing below that step goes "
            "untested.",
            code="looks-deduplicated", values={"step": rounding.step, "expected": expected},
        )  # fmt: skip
