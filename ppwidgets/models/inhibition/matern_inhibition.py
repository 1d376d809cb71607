"""Matérn's two hard-core processes, which thin a Poisson process."""

import math
from abc import abstractmethod
from typing import Any, ClassVar, Self

import numpy as np

from ..._base.arrays import Floats, Ints, Keys
from ..._base.compiled import kernel
from ..._base.errors import InputError
from ..._base.limits import MAX_POINTS
from ..._base.notes import Note
from ..._base.parameters import parameter
from ..._base.streams import child_keys, uniform
from ...patterns import Pattern
from ...patterns.geometry import Geometry, inside
from ..base import FittableModel, Sampler, as_radii, filling_sampler, rounded, starting_intensity
from ..dispersal import disc_overlap
from ..fitting.contrast import NO_INHIBITION, Contrast, inhibits_nothing, is_first_release, refine
from ..uniform import poisson_counts
from .grid import Grid, clear, insert, is_clear, new_grid

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)
# Crowding is κπR²: the mean number of candidates within the radius of a place.
_NEARBY = np.linspace(-0.4, 0.4, 81)  # of the logarithm of the crowding
_SEARCHED_CROWDING = np.linspace(math.log(1e-6), math.log(10), 200)
_SUGGESTED_CROWDING = 0.5


@kernel
def _fill_thinned(
    geometry: Geometry, grid: Grid, oldest_survives: bool, keys: Keys, candidates: Ints,
    x: Floats, y: Floats,
) -> Ints:  # fmt: skip
    """Candidates fill the bounding box and a margin of one radius, in order of age."""
    counts, total = np.zeros(len(keys), dtype=np.int64), 0
    for k in range(len(keys)):
        state, placed = keys[k], 0
        clear(grid)
        for i in range(candidates[k]):
            while placed < (i + 1 if oldest_survives else candidates[k]):
                state, u = uniform(state)
                state, v = uniform(state)
                insert(grid, placed, u * grid.width, v * grid.height)
                placed += 1
            local_x, local_y = grid.x[i] - grid.radius, grid.y[i] - grid.radius
            if inside(geometry, local_x, local_y) and is_clear(grid, grid.x[i], grid.y[i], i):
                if total < len(x):
                    x[total], y[total] = local_x, local_y
                total += 1
                counts[k] += 1
    return counts


class _MaternThinning(FittableModel):
    """Both processes depend, apart from their scale, on the crowding κπR² alone."""

    citations = ("Matérn 1960",)
    _searched = ("radius",)
    _oldest_survives: ClassVar[bool]

    kappa: float = parameter(
        "Candidate intensity κ", "intensity", "Points per unit area before any are removed."
    )
    radius: float = parameter("Hard-core distance", "length", "No two points are this close.")

    @staticmethod
    @abstractmethod
    def _packing(crowding: float) -> float:
        """λπR², for the intensity λ of the survivors."""

    @staticmethod
    @abstractmethod
    def _correlation(crowding: float, shared: Floats) -> Floats:
        """The pair correlation of two places whose discs of radius R share this fraction."""

    @property
    def _crowding(self) -> float:
        return min(max(self.kappa * math.pi * self.radius * self.radius, 1e-300), 1e300)

    def expected_count(self, pattern: Pattern) -> float:
        return self.kappa * (self._packing(self._crowding) / self._crowding) * pattern.window.area

    def prepare(self, pattern: Pattern) -> Sampler:
        window, radius = pattern.window, self.radius
        width, height = window.width + 2 * radius, window.height + 2 * radius
        mean = self.kappa * width * height
        if not mean <= MAX_POINTS:
            raise InputError(
                f"{self!r} would thin about {mean:.3g} candidates in each simulation; the limit "
                f"is {MAX_POINTS:,}. Lower kappa, which is per unit area, or the radius."
            )
        geometry, oldest = window.geometry, self._oldest_survives

        def fill(keys: Keys, x: Floats, y: Floats) -> Ints:
            candidates = poisson_counts(child_keys(keys, 0, 1).ravel(), mean)
            grid = new_grid(width, height, radius, int(candidates.max(initial=0)))
            return _fill_thinned(geometry, grid, oldest, keys, candidates, x, y)

        return filling_sampler(pattern, fill, self.expected_count(pattern), mean)

    def theoretical_pcf(self, r: Any) -> Floats:
        """The pair correlation: 0 within the radius, and 1 beyond twice the radius."""
        d = as_radii(r) / self.radius
        shared = disc_overlap(np.maximum(d, 1.0)) / np.pi
        return np.where(d < 1, 0.0, self._correlation(self._crowding, shared))

    def theoretical_k(self, r: Any) -> Floats:
        """K(r) = 2π ∫ u·g(u) du, by Gaussian quadrature."""
        return self.radius**2 * self._unit_k(self._crowding, as_radii(r) / self.radius)

    @classmethod
    def _unit_k(cls, crowding: float, d: Floats) -> Floats:
        # With u = 2·cos(angle / 2), the integrand is smooth at u = 2 too.
        flat = d.ravel()
        between = (flat > 1) & (flat < 2)
        start = np.append(2 * np.arccos(flat[between] / 2), 0.0)[:, None]
        half = (2 * np.pi / 3 - start) / 2
        angle = start + half * (_NODES + 1)
        sine = np.sin(angle)
        integrand = 2 * np.pi * half * sine * cls._correlation(crowding, (angle - sine) / np.pi)
        integrals = (integrand * _WEIGHTS).sum(axis=1)
        k = np.where(flat < 2, 0.0, integrals[-1] + np.pi * (flat * flat - 4))
        k[between] = integrals[:-1]
        return k.reshape(d.shape)

    @classmethod
    def _with_crowding(cls, crowding: float, intensity: float) -> Self:
        disc = cls._packing(crowding) / intensity
        return cls(crowding / disc, math.sqrt(disc / math.pi))

    @classmethod
    def suggested(cls, pattern: Pattern) -> Self:
        exact = cls._with_crowding(_SUGGESTED_CROWDING, starting_intensity(pattern))
        return cls(rounded(exact.kappa), rounded(exact.radius))

    def _with_intensity(self, intensity: float) -> Self | None:
        packing = intensity * math.pi * self.radius**2
        crowding = self._least_crowding(packing)
        return None if crowding is None else self.replace(kappa=intensity * crowding / packing)

    @staticmethod
    @abstractmethod
    def _least_crowding(packing: float) -> float | None:
        """The inverse of `_packing`, or None if no crowding reaches it."""

    @classmethod
    def fit(
        cls, pattern: Pattern, r: Any = None, power: float = 0.25, *, correction: str = "isotropic"
    ) -> Self:
        """Estimate the parameters by minimum contrast on K, keeping the observed intensity.

        The arguments are those of `Thomas.fit`.

        Examples
        --------
        >>> pattern = ppw.MaternII(400, 0.04).simulate(ppw.Rectangle(0, 1, 0, 1), rng=1)
        >>> round(ppw.MaternII.fit(pattern).radius, 2)
        0.04
        """
        contrast = Contrast.of(pattern, r, power, correction)

        def objective(log_crowding: float) -> float:
            crowding = math.exp(log_crowding)
            square = cls._packing(crowding) / (math.pi * pattern.intensity)
            return contrast(square * cls._unit_k(crowding, contrast.r / math.sqrt(square)))

        best = int(np.argmin([objective(place) for place in _SEARCHED_CROWDING]))
        place, value, converged, side = refine(objective, _SEARCHED_CROWDING, best)
        if not side and not is_first_release.get():
            # The contrast ripples as the radius passes each distance, so look closely nearby.
            near = np.unique(np.clip(place + _NEARBY, *_SEARCHED_CROWDING[[0, -1]]))
            other = refine(objective, near, int(np.argmin([objective(each) for each in near])))
            if other[1] < value * (1 - 1e-6):
                place, value, converged, _ = other
        crowding = math.exp(place)
        # Type I packs most closely at a crowding of 1, which is as much a bound as the ends are.
        # The radius hardly changes near it, so a fit that wants a larger one stops short.
        at_closest = not cls._oldest_survives and cls._packing(crowding) > 0.95 / math.e
        model, bounds = cls._with_crowding(crowding, pattern.intensity), {}
        if side > 0 or at_closest:
            bounds["radius"] = Note(
                "the model cannot keep points further apart at this intensity. Try "
                "SequentialInhibition or HardCore, which pack more closely.",
                code="too-regular",
            )
        elif side < 0 or inhibits_nothing(pattern, model.radius):
            bounds["radius"] = NO_INHIBITION
        return contrast.conclude(model, "minimum contrast", value, converged, bounds)

    def describe(self) -> str:
        kind = "II" if self._oldest_survives else "I"
        values = f"κ = {self.kappa:.4g} and radius {self.radius:.4g}"
        return self._with_origin(f"a Matérn hard-core process of type {kind} with {values}")


class MaternI(_MaternThinning):
    """Matérn's first hard-core process: Poisson points that have a close neighbor all die.

    The intensity is κ·exp(−κπR²). Beyond R the pair correlation is exp(κ·V(r)), where V(r) is
    the area shared by two discs of radius R with centers r apart (Matérn 1960). Neighbors
    outside the window count too.

    Parameters
    ----------
    kappa : float
        The intensity before thinning.
    radius : float
        The hard-core distance R.
    fitted : Fit, optional
        Set by `fit`.

    Examples
    --------
    >>> ppw.MaternI(kappa=0.02, radius=3).theoretical_pcf([2, 3, 6]).round(2).tolist()
    [0.0, 1.25, 1.0]
    """

    title = "Matérn I hard core (both neighbors die)"
    short_title = "Matérn I"
    explanation = "Candidates fall at random, and of any two that are too close, both die."
    _oldest_survives = False

    @staticmethod
    def _packing(crowding: float) -> float:
        return crowding * math.exp(-crowding)

    @staticmethod
    def _least_crowding(packing: float) -> float | None:
        from scipy.special import lambertw

        return float(-lambertw(-packing).real) if packing < 1 / math.e else None

    @staticmethod
    def _correlation(crowding: float, shared: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.exp(crowding * shared)


class MaternII(_MaternThinning):
    """Matérn's second hard-core process: Poisson points that have a close, older neighbor die.

    Ages are random, and a neighbor counts whether or not it survives, also outside the window.
    The intensity is (1 − exp(−κπR²)) / (πR²) (Matérn 1960).

    Parameters
    ----------
    kappa : float
        The intensity before thinning.
    radius : float
        The hard-core distance R.
    fitted : Fit, optional
        Set by `fit`.

    Examples
    --------
    >>> ppw.MaternII(kappa=0.02, radius=3).theoretical_pcf([2, 3, 6]).round(2).tolist()
    [0.0, 1.07, 1.0]
    """

    title = "Matérn II hard core (the older neighbor lives)"
    short_title = "Matérn II"
    explanation = "Candidates fall at random, and of any two that are too close, the younger dies."
    _oldest_survives = True

    @staticmethod
    def _packing(crowding: float) -> float:
        return -math.expm1(-crowding)

    @staticmethod
    def _least_crowding(packing: float) -> float | None:
        return -math.log1p(-packing) if packing < 1 else None

    @staticmethod
    def _correlation(crowding: float, shared: Floats) -> Floats:
        if crowding < 1e-8:  # the formula is 0 / 0 in rounding
            return np.ones_like(shared)
        union, packing = 2 - shared, -math.expm1(-crowding)
        both = union * packing + np.expm1(-crowding * union)
        return 2 * both / (union * (union - 1) * packing**2)
