"""The lattice to which a pattern's coordinates were rounded."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from .._base.arrays import Floats
from .._base.errors import refusing

Pair = tuple[float, float]
BEND_POWERS = ((2, 0), (1, 1), (0, 2), (3, 0), (2, 1), (1, 2), (0, 3))
UNBENDING_STEPS = 8


@dataclass(frozen=True)
class Rounding:
    """Site (i, j) lies at origin + i·across + j·up. Exact coordinates have steps of 0.

    A lattice of longitude and latitude is curved on the plane: `bend` then holds the factors of
    the terms iᵃ·jᵇ in `BEND_POWERS`.
    """

    origin: Pair = (0.0, 0.0)
    across: Pair = (0.0, 0.0)
    up: Pair = (0.0, 0.0)
    bend: tuple[Pair, ...] = ()
    is_unique: bool = False  # duplicates were dropped
    is_given: bool = False  # by the user, and not found from the points
    # A coarser lattice that was seen, and not taken for rounding.
    rival: Literal["planted", "rows", "ambiguous", "mixed"] | None = None
    rival_step: float = 0.0

    @classmethod
    def square(cls, step: float, origin: Pair = (0.0, 0.0)) -> "Rounding":
        return cls(origin, (step, 0.0), (0.0, step))

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "Rounding":
        """The inverse of `to_data`."""

        def pair(values: Any) -> Pair:
            first, second = map(float, values)
            return first, second

        with refusing("The record of the resolution is damaged"):
            given = cls(**data)
            made = given.replace(
                **{name: pair(getattr(given, name)) for name in ("origin", "across", "up")},
                bend=tuple(map(pair, given.bend)),
                rival_step=float(given.rival_step),
            )
            if len(made.bend) not in (0, len(BEND_POWERS)) or not np.isfinite(made.terms).all():
                raise ValueError("its numbers are incomplete")
            if made.step and not made.cell_area > 0:
                raise ValueError("its steps span no area")
            if made.rival not in (None, "planted", "rows", "ambiguous", "mixed"):
                raise ValueError(f"{made.rival!r} is unknown")
        return made

    def to_data(self) -> dict[str, Any]:
        """The fields that differ from their defaults, which suit JSON and scripts."""
        fields = dataclasses.fields(self)
        return {f.name: getattr(self, f.name) for f in fields if getattr(self, f.name) != f.default}

    def replace(self, **changes: Any) -> "Rounding":
        return dataclasses.replace(self, **changes)

    @cached_property
    def step(self) -> float | None:
        """The longer step, or None for exact coordinates."""
        return float(f"{max(math.hypot(*self.across), math.hypot(*self.up)):.12g}") or None

    @property
    def cell_area(self) -> float:
        return abs(self.across[0] * self.up[1] - self.across[1] * self.up[0])

    @property
    def terms(self) -> Floats:
        """The origin, the two steps and the bend, a row each."""
        return np.array([self.origin, self.across, self.up, *self.bend])

    @cached_property
    def inverse(self) -> Floats:
        """Of the two steps: it takes an offset to (i, j)."""
        return np.linalg.inv(np.array([self.across, self.up]))

    def with_terms(self, terms: Floats) -> "Rounding":
        origin, across, up, *bend = map(tuple, terms.tolist())
        return self.replace(origin=origin, across=across, up=up, bend=tuple(bend))

    def scaled(self, x: float, y: float) -> "Rounding":
        """The lattice after the axes are multiplied by these factors."""
        return self.with_terms(self.terms * (x, y)).replace(rival_step=self.rival_step * max(x, y))

    def _bent_by(self, indices: Floats) -> Any:
        return bend_terms(indices) @ self.terms[3:] if self.bend else 0.0

    def indices(self, xy: Floats) -> Floats:
        """The (i, j) of any places: whole numbers for those on the lattice."""
        inverse, offsets = self.inverse, xy - self.origin
        found = offsets @ inverse
        for _ in range(UNBENDING_STEPS if self.bend else 0):
            found = (offsets - self._bent_by(found)) @ inverse
        return found

    def sites(self, indices: Floats) -> Floats:
        """The places that these (i, j) stand for."""
        return self.origin + (indices @ self.terms[1:3] + self._bent_by(indices))

    def snapped(self, xy: Floats) -> Floats:
        """The nearest site to each place. Halves all go up, or some sites would get more."""
        return self.sites(np.floor(self.indices(xy) + 0.503)) if self.step else xy


def bend_terms(indices: Floats) -> Floats:
    """A column for each of `BEND_POWERS`."""
    return np.column_stack([indices[:, 0] ** a * indices[:, 1] ** b for a, b in BEND_POWERS])
