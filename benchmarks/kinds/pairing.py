"""A summary against the null model that suits it, and against others."""

from typing import Any

import numpy as np

import ppwidgets as ppw

from .case import Case, tested

PLOT = ppw.Rectangle(0, 300, 0, 120)
SLOPE = ppw.InhomogeneousPoisson(lambda x, y: 0.002 + 0.012 * y / 120, maximum=0.014)


def on_slope(*parts: Any) -> Any:
    def run(rng: np.random.Generator) -> Any:
        return tested(rng, SLOPE.simulate(PLOT, rng), *parts)

    return run


def from_controls(rng: np.random.Generator) -> Any:
    return on_slope(ppw.InhomogeneousL(ppw.KernelIntensity.fit(SLOPE.simulate(PLOT, rng))))(rng)


CASES = [
    Case(
        "A slope; inhomogeneous L with no null model given", "exact", on_slope(ppw.InhomogeneousL())
    ),
    Case(
        "A slope; inhomogeneous L against CSR", "flagged", on_slope(ppw.InhomogeneousL(), ppw.CSR())
    ),
    Case(
        "A slope; G against a kernel trend",
        "flagged",
        on_slope(ppw.G(), ppw.InhomogeneousPoisson()),
    ),
    Case(
        "A slope; bandwidths of 15 in the summary and 60 in the null model",
        "flagged",
        on_slope(ppw.InhomogeneousL(bandwidth=15), ppw.InhomogeneousPoisson(bandwidth=60)),
    ),
    Case("A slope; L against the true intensity", "exact", on_slope(ppw.L(), SLOPE)),
    Case("A slope; the trend estimated from as many control points", "flagged", from_controls),
]
