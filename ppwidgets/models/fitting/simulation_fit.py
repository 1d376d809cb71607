"""Minimum contrast for models whose K is known only by simulation (Diggle and Gratton 1984).

Every trial value of the parameters is simulated from the same random keys, so the contrast is
an ordinary, repeatable function of them. It is still rough at small scales, which calls for a
search that uses no derivatives.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, Self, TypeVar

import numpy as np

from ..._base.arrays import Floats, Keys
from ..._base.errors import InputError
from ..._base.notes import Note
from ..._base.parameters import checked_number
from ..._base.streams import RandomSource, resolve_seed, simulation_keys
from ..._base.threads import thread_map
from ...patterns import Pattern
from ..base import FittableModel, Model
from .contrast import NO_INHIBITION, Contrast, inhibits_nothing

_Fittable = TypeVar("_Fittable", bound=FittableModel)

_STREAM = 2**31 + 1  # apart from the simulations of a test that has the same seed
_FIRST_STEP = 16  # in units of the last
_MOST_TRIALS = 300
_SMALLEST_RADIUS = 1e-3  # of the largest
_PIECE = 8


class Axis(NamedTuple):
    """One parameter of a search: its start and limits, and the finest step."""

    start: float
    low: float
    high: float
    step: float
    logarithmic: bool = False

    @classmethod
    def of_radius(cls, start: float, largest: float) -> Self:
        """An interaction distance, found to within half a percent."""
        return cls(start, _SMALLEST_RADIUS * largest, largest, 0.005, True)

    def at(self, steps: int) -> float:
        """The value so many steps from the start, kept within the limits."""
        offset = steps * self.step
        value = self.start * math.exp(offset) if self.logarithmic else self.start + offset
        return min(max(value, self.low), self.high)


class Found(NamedTuple):
    """The end of a search. `sides` has −1 or 1 for a parameter at a limit, else 0."""

    values: tuple[float, ...]
    contrast: float
    converged: bool
    sides: tuple[int, ...]


class SimulatedContrast:
    """The contrast between a pattern's K and the mean K of a model's simulations."""

    def __init__(self, pattern: Pattern, contrast: Contrast, nsim: int, rng: RandomSource) -> None:
        nsim = checked_number("nsim", nsim, "count")
        if not 1 <= nsim <= 100_000:
            raise InputError(f"nsim must be from 1 to 100,000, not {nsim:,}. About 50 is enough.")
        self.pattern, self.contrast = pattern, contrast
        seed = resolve_seed(rng)
        self._settings = {"nsim": nsim, "rng": seed}
        keys = simulation_keys(seed, 0, nsim, _STREAM)
        self._pieces = [keys[i : i + _PIECE] for i in range(0, nsim, _PIECE)]
        self._estimate = contrast.summary.prepare(pattern, contrast.r)

    def __call__(self, model: Model) -> float:
        sample = model.prepare(self.pattern)

        def totals(keys: Keys) -> Floats:
            k = self._estimate(sample(keys))
            return np.array([np.nansum(k, axis=0), np.isfinite(k).sum(axis=0)])

        total, count = np.sum(list(thread_map(totals, self._pieces)), axis=0)
        return float(self.contrast(total / count)) if count.all() else math.inf

    def mean_count(self, model: Model) -> float:
        """The mean number of points in the model's simulations."""
        sample = model.prepare(self.pattern)
        counts = thread_map(lambda keys: sample(keys).counts, self._pieces)
        return float(np.concatenate(list(counts)).mean())

    def minimize(self, build: Callable[..., Model | None], axes: Sequence[Axis]) -> Found:
        """Compass search. `build` takes the parameters, and gives None where they cannot be met."""
        known: dict[tuple[float, ...], float] = {}

        def values_at(place: Sequence[int]) -> tuple[float, ...]:
            return tuple(axis.at(steps) for axis, steps in zip(axes, place, strict=True))

        def contrast_at(place: Sequence[int]) -> float:
            if (values := values_at(place)) not in known:
                model = build(*values)
                known[values] = math.inf if model is None else self(model)
            return known[values]

        def moved(index: int, steps: int) -> list[int]:
            return [at + steps * (i == index) for i, at in enumerate(place)]

        place, step = [0] * len(axes), _FIRST_STEP
        while step and len(known) < _MOST_TRIALS:
            around = [moved(i, sign * step) for i in range(len(axes)) for sign in (-1, 1)]
            best = min(place, *around, key=contrast_at)
            place, step = best, step // 2 if best is place else step

        def side(index: int) -> int:
            axis, value = axes[index], values_at(place)[index]
            for sign, limit in ((-1, axis.low), (1, axis.high)):
                if value == limit or build(*values_at(moved(index, sign))) is None:
                    return sign
            return 0

        if not math.isfinite(contrast_at(place)):
            raise InputError(
                "No simulation gave K at all the distances, so there is nothing to fit to. "
                "Use shorter distances in r, or the isotropic correction."
            )
        sides = tuple(map(side, range(len(axes))))
        return Found(values_at(place), contrast_at(place), step == 0, sides)

    def conclude(self, model: _Fittable, found: Found, bounds: Mapping[str, Note]) -> _Fittable:
        """The model with the record of this search."""
        method = "minimum contrast on simulations"
        outcome = found.contrast, found.converged, bounds
        return self.contrast.conclude(model, method, *outcome, **self._settings)


def weak_inhibition_k(r: Floats, gamma: Floats | float, radius: Floats | float) -> Floats:
    """K if pairs within the radius are γ times as common as in CSR, and others just as common."""
    return np.pi * np.maximum(r * r - (1 - gamma) * np.minimum(r, radius) ** 2, 0.0)


def trial_radii(contrast: Contrast, largest: float) -> Floats:
    """Interaction distances to start a search from."""
    return np.geomspace(min(max(contrast.r[0] / 2, largest / 100), largest / 2), largest, 160)


def best_hard_core(contrast: Contrast, largest: float) -> float:
    """A starting value for a hard-core distance."""
    radii = trial_radii(contrast, largest)
    contrasts = [contrast(weak_inhibition_k(contrast.r, 0.0, radius)) for radius in radii]
    return float(radii[np.argmin(contrasts)])


def radius_bounds(pattern: Pattern, radius: float, side: int) -> dict[str, Note]:
    """What it means that a hard-core distance ended on this side of its search, or too small."""
    if side <= 0 and inhibits_nothing(pattern, radius):
        return {"radius": NO_INHIBITION}
    too_regular = Note(
        "the pattern is more regular than this model can be simulated at its intensity.",
        code="too-regular",
    )
    return {"radius": NO_INHIBITION if side < 0 else too_regular} if side else {}
