"""The cell process, which has the K of a Poisson process and looks nothing like one."""

import math
from functools import partial
from typing import Self

import numpy as np

from ..._base.arrays import Floats, Ints, Keys
from ..._base.compiled import kernel
from ..._base.parameters import parameter
from ..._base.streams import uniform
from ...patterns import Pattern
from ...patterns.geometry import Geometry, inside
from ..base import (
    Sampler,
    UncorrelatedModel,
    check_count,
    filling_sampler,
    require_points,
    rounded,
    starting_intensity,
)


@kernel
def _fill_cells(geometry: Geometry, side: float, keys: Keys, x: Floats, y: Floats) -> Ints:
    """One pattern for each key, as `filling_sampler` asks."""
    counts, total = np.zeros(len(keys), dtype=np.int64), 0
    for k in range(len(keys)):
        state, left = uniform(keys[k])
        state, bottom = uniform(state)
        for row in range(int(geometry.height / side + bottom) + 1):
            for column in range(int(geometry.width / side + left) + 1):
                state, u = uniform(state)
                for _ in range(0 if u < 1 / 10 else 10 if u < 1 / 10 + 1 / 90 else 1):
                    state, u = uniform(state)
                    state, v = uniform(state)
                    new_x, new_y = (column + u - left) * side, (row + v - bottom) * side
                    if inside(geometry, new_x, new_y):
                        if total < len(x):
                            x[total], y[total] = new_x, new_y
                        total += 1
                        counts[k] += 1
    return counts


class CellProcess(UncorrelatedModel):
    """The cell process of Baddeley and Silverman (1984): not random, yet K(r) = πr².

    Each cell of a square grid gets 0, 1 or 10 uniform points, with chances 1/10, 8/9 and 1/90.
    That count has mean and variance 1, as a Poisson count does, so K and the pair correlation
    cannot tell the two apart. G and F can. The grid is placed at random.

    Parameters
    ----------
    side : float, optional
        The side of a cell; the intensity is 1 / side². By default it matches the pattern's.

    Examples
    --------
    >>> float(ppw.CellProcess(side=0.1).theoretical_k(1)) == np.pi
    True
    """

    title = "Cell process (same K as CSR)"
    short_title = "Cell process"
    explanation = (
        "Each cell of a grid gets 0, 1 or 10 points. It is far from random, yet has the same K."
    )
    keeps_types = False
    citations = ("Baddeley and Silverman 1984",)

    side: float | None = parameter(
        "Cell side", "length",
        "A cell holds one point on average; by default the intensity is as observed.", default=None,
    )  # fmt: skip

    @property
    def is_estimated(self) -> bool:
        return self.side is None

    def expected_count(self, pattern: Pattern) -> float:
        return len(pattern) if self.side is None else pattern.window.area / self.side / self.side

    def prepare(self, pattern: Pattern) -> Sampler:
        if self.side is None:
            require_points(pattern, "give CellProcess(side=...)")
        window, side = pattern.window, self.side or 1 / math.sqrt(pattern.intensity)
        cells = (window.width / side + 1) * (window.height / side + 1)
        check_count(self, cells, "Use larger cells.")
        fill = partial(_fill_cells, window.geometry, side)
        return filling_sampler(pattern, fill, self.expected_count(pattern), cells)

    def describe(self) -> str:
        cells = "the observed intensity" if self.side is None else f"cells of side {self.side:.4g}"
        return f"the Baddeley–Silverman cell process with {cells}"

    @classmethod
    def suggested(cls, pattern: Pattern) -> Self:
        return cls(None if len(pattern) else rounded(starting_intensity(pattern) ** -0.5))
