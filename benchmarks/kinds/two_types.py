"""Independence of two types: clustered, on a shared habitat, rounded, and in odd windows."""

from collections.abc import Callable
from typing import Any

import numpy as np

import ppwidgets as ppw

from .case import Case, tested

STRIP = ppw.Rectangle(0, 300, 0, 150)
DISC = ppw.Circle(120, 120, 120)
WOODS = ppw.MultiPolygon(
    [
        ppw.Polygon([(0, 0), (170, 10), (150, 220), (10, 190)], [[(50, 70), (100, 60), (80, 120)]]),
        [(190, 20), (280, 0), (270, 170), (180, 150)],
    ]
)
CLUMPS = ppw.Thomas(0.0006, 5, 7)
CROSS_L = ppw.CrossL("a", "b")


def _knoll(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return 0.001 + 0.012 * np.exp(-((x - 90) ** 2 + (y - 150) ** 2) / (2 * 40**2))


def _independent(
    model: ppw.Model, window: ppw.Window, null: ppw.Model, step: float = 0
) -> Callable[[np.random.Generator], Any]:
    def run(rng: np.random.Generator) -> Any:
        pattern = ppw.IndependentTypes("a", "b", model, model).simulate(window, rng)
        if step:
            pattern = ppw.Pattern(np.round(pattern.xy / step) * step, window, pattern.marks)
        return tested(rng, pattern, CROSS_L, null)

    return run


def _sharing_clumps(rng: np.random.Generator) -> Any:
    xy = ppw.Thomas(0.0008, 5, 6).simulate(WOODS, rng).xy
    pattern = ppw.Pattern(xy, WOODS, rng.choice(["a", "b"], len(xy)))
    return tested(rng, pattern, CROSS_L, ppw.RandomShift("a"), rmax=30)


_SHIFT, _TORUS = ppw.RandomShift("a"), ppw.ToroidalShift("a")
_BOTH_RANDOM = ppw.IndependentTypes("a", "b", ppw.CSR(), ppw.CSR())

CASES = [
    Case(
        "two clustered types in two woods with a pond, random shift", "exact",
        _independent(CLUMPS, WOODS, _SHIFT),
    ),
    Case(
        "two clustered types rounded to 3 m, random shift", "exact",
        _independent(CLUMPS, STRIP, _SHIFT, step=3),
    ),
    Case(
        "two regular types in a circle, random shift", "exact",
        _independent(ppw.SequentialInhibition(9, 120), DISC, _SHIFT),
    ),
    Case(
        "two types on one knoll, random shift", "flagged",
        _independent(ppw.InhomogeneousPoisson(_knoll), DISC, _SHIFT),
    ),
    Case(
        "two types in wide clusters, toroidal shift", "flagged",
        _independent(ppw.Thomas(0.0003, 18, 30), STRIP, _TORUS),
    ),
    Case(
        "two clustered types, each simulated as random", "flagged",
        _independent(CLUMPS, DISC, _BOTH_RANDOM),
    ),
    Case("two types that share their clusters, random shift", "power", _sharing_clumps),
]  # fmt: skip
