"""Simple sequential inhibition."""

import math
from typing import Any, Self

import numpy as np

from ..._base.arrays import Floats, Ints, Keys
from ..._base.compiled import kernel
from ..._base.errors import InputError
from ..._base.parameters import parameter
from ..._base.streams import simulation_keys
from ...patterns import Pattern, Window
from ...patterns.geometry import Geometry
from ..base import (
    FittableModel,
    Sampler,
    check_count,
    filling_sampler,
    require_points,
    rounded,
    starting_intensity,
)
from ..fitting.contrast import Contrast
from ..fitting.simulation_fit import Axis, SimulatedContrast, best_hard_core, radius_bounds
from ..uniform import uniform_point
from .grid import NONE, Grid, clear, insert, is_clear, new_grid

# Discs of diameter R jam when they cover 0.547 of the plane, and near that take very long.
_MOST_COVER = 0.52
_SURE_COVER = 0.2  # of the window: the discs of radius R then leave a fifth of it free
_FITTED_COVER = 0.48
_TRIES_PER_POINT, _SPARE_TRIES = 300, 20_000
_RESTARTS = 200


@kernel
def _fill_sequential(
    geometry: Geometry, grid: Grid, tries: int, starts: int, keys: Keys, x: Floats, y: Floats
) -> Ints:
    """Fill every slot of the grid for each key. The count falls short if no start does."""
    wanted, counts = len(grid.x), np.zeros(len(keys), dtype=np.int64)
    for k in range(len(keys)):
        state = keys[k]
        for _ in range(starts):
            clear(grid)
            count, left = 0, tries
            while count < wanted and left > 0:
                state, new_x, new_y = uniform_point(geometry, state)
                left -= 1
                if is_clear(grid, new_x, new_y, NONE):
                    insert(grid, count, new_x, new_y)
                    x[k * wanted + count], y[k * wanted + count] = new_x, new_y
                    count += 1
            counts[k] = count
            if count == wanted:
                break
    return counts


def _radius_at(cover: float, intensity: float) -> float:
    return 2 * math.sqrt(cover / (math.pi * intensity))


class SequentialInhibition(FittableModel):
    """Simple sequential inhibition: points arrive at random, and stay only where there is room.

    A point is turned away if an earlier one is within the radius, until n have settled
    (Diggle, Besag and Gleaves 1976). Nothing settles outside the window, so its edge is a little
    more crowded than its middle. K has no formula.

    Parameters
    ----------
    radius : float
        The hard-core distance. Discs of this diameter can cover about half of the window.
    n : int, optional
        The number of points. By default the pattern's.
    fitted : Fit, optional
        Set by `fit`.

    Examples
    --------
    >>> len(ppw.SequentialInhibition(radius=0.07, n=100).simulate(ppw.Rectangle(0, 1, 0, 1)))
    100
    """

    title = "Sequential inhibition"
    explanation = "Points arrive one by one at random, but never too close to an earlier one."
    citations = ("Diggle, Besag and Gleaves 1976",)
    _searched = ("radius",)

    radius: float = parameter("Hard-core distance", "length", "No two points are this close.")
    n: int | None = parameter(
        "Number of points", "count", "Points in each simulation; by default as many as observed.",
        default=None,
    )  # fmt: skip

    def expected_count(self, pattern: Pattern) -> float:
        return len(pattern) if self.n is None else self.n

    def prepare(self, pattern: Pattern) -> Sampler:
        if self.n is None:
            require_points(pattern, "give SequentialInhibition(radius, n=...)")
        window, count = pattern.window, int(self.expected_count(pattern))
        check_count(self, count, "Lower n.")
        geometry, tries = window.geometry, _TRIES_PER_POINT * count + _SPARE_TRIES

        def attempt(keys: Keys, starts: int, x: Floats, y: Floats) -> Ints:
            grid = new_grid(window.width, window.height, self.radius, count)
            return _fill_sequential(geometry, grid, tries, starts, keys, x, y)

        def fill(keys: Keys, x: Floats, y: Floats) -> Ints:
            counts = attempt(keys, _RESTARTS, x, y)
            if (counts < count).any():
                raise self._no_room(window, count)
            return counts

        disc = math.pi / 4 * self.radius * self.radius
        reach = window.area + window.perimeter * self.radius / 2 + len(window.rings) * disc
        if count > 1 and not (count - 1) * disc < _MOST_COVER * reach + 3 * disc:
            raise self._no_room(window, count)
        tight = count * disc > _SURE_COVER * window.area
        if tight and count > 1:
            # Trial runs settle now, and alike for every seed, whether the points will fit.
            keys = simulation_keys(0, 0, min(8, 1 + 5000 // count))
            room = np.empty((2, len(keys) * count))
            if np.mean(attempt(keys, 1, room[0], room[1]) == count) < 0.5:
                raise self._no_room(window, count)
        return filling_sampler(pattern, fill, count, count * (20 if tight else 2))

    def _no_room(self, window: Window, count: int) -> InputError:
        largest = _radius_at(_FITTED_COVER, count / window.area)
        return InputError(
            f"{count:,} points that arrive at random do not fit {self.radius:.4g} apart in this "
            f"window. Lower the radius to about {largest:.3g}, or use fewer points."
        )

    def describe(self) -> str:
        count = "the number of points fixed" if self.n is None else f"{self.n:,} points"
        return self._with_origin(f"sequential inhibition with radius {self.radius:.4g} and {count}")

    @classmethod
    def suggested(cls, pattern: Pattern) -> Self:
        radius = rounded(_radius_at(0.15, starting_intensity(pattern)))
        return cls(radius, None if len(pattern) else 100)

    @classmethod
    def fit(
        cls, pattern: Pattern, r: Any = None, power: float = 0.25, *,
        correction: str = "isotropic", nsim: int = 49, rng: Any = 0,
    ) -> Self:  # fmt: skip
        """Estimate the radius by minimum contrast with simulated K (Diggle and Gratton 1984).

        The arguments are those of `Strauss.fit`.

        Examples
        --------
        >>> pattern = ppw.SequentialInhibition(0.05, 100).simulate(ppw.Rectangle(0, 1, 0, 1), 1)
        >>> round(ppw.SequentialInhibition.fit(pattern).radius, 2)
        0.05
        """
        contrast = Contrast.of(pattern, r, power, correction)
        simulated = SimulatedContrast(pattern, contrast, nsim, rng)
        largest = _radius_at(_FITTED_COVER, pattern.intensity)
        axis = Axis.of_radius(best_hard_core(contrast, largest), largest)
        found = simulated.minimize(lambda radius: cls(radius), [axis])
        model = cls(found.values[0])
        return simulated.conclude(
            model, found, radius_bounds(pattern, model.radius, found.sides[0])
        )
