"""A birth and death chain for the Strauss process, of which the hard core is the case γ = 0.

Points are proposed at rate β per unit area, and born with chance γ^(neighbors). Each dies at
rate 1, so time is counted in lifetimes (Preston 1975; Ripley 1977). Every step either proposes a
birth or picks one of a fixed number of slots, whose point dies if it has one. Steps then come at
a constant rate, and stopping after a set number of them favors no state.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..._base.arrays import Floats, Ints, Keys
from ..._base.compiled import kernel
from ..._base.errors import InputError
from ..._base.streams import uniform
from ...patterns import Window
from ...patterns.geometry import Geometry, inside
from .grid import NONE, Grid, clear, insert, new_grid, passes, remove

# The most that ln(β/λ) may be. A hard core then covers half of the plane, and freezes at 0.7.
MOST_CROWDING = 4.7


def crowding(intensity: float, gamma: float, radius: float) -> float:
    """Roughly ln(β/λ): how many proposals, as a logarithm, each birth takes at intensity λ.

    It is exact to first order in λ. For γ = 0 it is the scaled particle theory of hard discs
    (Helfand, Frisch and Lebowitz 1961); as γ nears 1 it is the mean field, λ(1 − γ)πR².
    """
    cover = (1 - gamma) * intensity * math.pi * radius * radius / 4
    soft = cover / (1 + 2 * gamma**0.3 * cover)  # an interpolation, matched to simulations
    if not soft < 1:
        return math.inf
    beyond_first_order = soft * (3 - 2 * soft) / (1 - soft) ** 2 - math.log1p(-soft) - 4 * soft
    return 4 * cover + (1 - gamma) * beyond_first_order


def rough_intensity(beta: float, gamma: float, radius: float) -> float:
    """The intensity that `crowding` implies, by bisection on ln(β/λ)."""
    low, high = 0.0, 700.0
    for _ in range(60):
        middle = (low + high) / 2
        if crowding(beta * math.exp(-middle), gamma, radius) > middle:
            low = middle
        else:
            high = middle
    return beta * math.exp(-high)


@kernel
def _fill_strauss(
    geometry: Geometry, grid: Grid, confined: bool, proposals: float, gamma: float, steps: int,
    start: Floats, keys: Keys, x: Floats, y: Floats,
) -> Ints:  # fmt: skip
    """One pattern for each key, as `filling_sampler` asks; a count of −1 if slots ran out."""
    slots, total = len(grid.x), 0
    counts = np.zeros(len(keys), dtype=np.int64)
    free, alive = np.empty(slots, dtype=np.int64), np.empty(slots, dtype=np.bool_)
    for k in range(len(keys)):
        clear(grid)
        state, spare = keys[k], slots - len(start)
        for slot in range(slots):
            free[slot], alive[slot] = slots - 1 - slot, slot < len(start)
            if alive[slot]:
                insert(grid, slot, start[slot, 0], start[slot, 1])
        for _ in range(steps):
            state, event = uniform(state)
            event *= slots + proposals
            if event < slots:
                slot = int(event)
                if alive[slot]:
                    remove(grid, slot)
                    alive[slot], free[spare] = False, slot
                    spare += 1
                continue
            state, u = uniform(state)
            state, v = uniform(state)
            state, level = uniform(state)
            new_x, new_y = u * grid.width, v * grid.height
            if confined and not inside(geometry, new_x, new_y):
                continue
            if passes(grid, new_x, new_y, gamma, level, NONE):
                if spare == 0:
                    counts[k] = -1
                    return counts
                spare -= 1
                alive[free[spare]] = True
                insert(grid, free[spare], new_x, new_y)
        for slot in range(slots):
            if alive[slot] and inside(geometry, grid.x[slot], grid.y[slot]):
                if total < len(x):
                    x[total], y[total] = grid.x[slot], grid.y[slot]
                total += 1
                counts[k] += 1
    return counts


@dataclass(frozen=True)
class Chain:
    """The region, room and run length for one model in one window."""

    window: Window
    beta: float
    gamma: float
    radius: float
    confined: bool  # to the window; otherwise the region is a torus
    width: float
    height: float
    slots: float
    lifetimes: float
    crowding: float
    neighbors: float  # the points that a proposal may have to be compared with

    @classmethod
    def plan(
        cls, window: Window, beta: float, gamma: float, radius: float, boundary: str, length: float
    ) -> "Chain":
        """Size the chain. `length` multiplies the run."""
        radius = radius if gamma < 1 else min(radius, window.shorter_side / 100)
        intensity = rough_intensity(beta, gamma, radius)
        crowded = math.log(beta / intensity) if intensity else math.inf
        # Correlations reach further as the points crowd. The margin is shared by opposite sides.
        margin = (4 + 2 * crowded) * radius if boundary == "stationary" else 0.0
        width, height = window.width + margin, window.height + margin
        # A free edge is more crowded than the middle.
        count = min(1.25 * intensity * (width + radius) * (height + radius), beta * width * height)
        slots = count + 9 * math.sqrt(count) + 25
        # Any one of the first points outlives t with chance count·exp(−t); crowds forget slower.
        lifetimes = length * (8 + math.log1p(count)) * (1 + crowded * crowded / 8)
        neighbors = min(9 * intensity * radius * radius, count)
        return cls(
            window, beta, gamma, radius, boundary == "free", width, height, slots, lifetimes,
            crowded, neighbors,
        )  # fmt: skip

    @property
    def steps(self) -> float:
        """The steps in one simulation."""
        return self.lifetimes * (self.slots + self.beta * self.width * self.height)

    @property
    def work(self) -> float:
        """The steps, weighted by the cost of counting neighbors."""
        return self.steps * (1 + self.neighbors / 10)

    def fill(self, keys: Keys, x: Floats, y: Floats, start: Floats | None = None) -> Ints:
        """Run from `start`, or from no points, as `filling_sampler` asks."""
        start = np.empty((0, 2)) if start is None else start
        slots = int(self.slots) + len(start)
        grid = new_grid(self.width, self.height, self.radius, slots, wraps=not self.confined)
        proposals = self.beta * self.width * self.height
        steps = math.ceil(self.lifetimes * (slots + proposals))
        counts = _fill_strauss(
            self.window.geometry, grid, self.confined, proposals, self.gamma, steps, start, keys,
            x, y,
        )  # fmt: skip
        if (counts < 0).any():
            raise InputError(
                "The simulation holds far more points than its parameters suggest, so it cannot "
                "be trusted. Lower beta or the radius."
            )
        return counts
