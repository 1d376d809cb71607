"""Independent points on a trend, and clusters on one, tested with the inhomogeneous L."""

from collections.abc import Callable

import numpy as np

import ppwidgets as ppw

from .case import Case, tested

FIELD = ppw.Rectangle(0, 300, 0, 200)
POND = ppw.Circle(150, 100, 100)
NOTCHED = ppw.Polygon([(0, 0), (300, 0), (300, 200), (190, 200), (150, 110), (100, 200), (0, 200)])

Trend = Callable[[np.ndarray, np.ndarray], np.ndarray]


def slope(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return np.exp(-(x + y) / 200)


def stream(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return 0.1 + 0.9 * np.exp(-((y - 20 - 0.3 * x) ** 2) / (2 * 25**2))


def hill(spread: float) -> Trend:
    return lambda x, y: 0.03 + 0.97 * np.exp(-((x - 130) ** 2 + (y - 90) ** 2) / (2 * spread**2))


def on_trend(
    trend: Trend,
    window: ppw.Window,
    source: ppw.Model,
    bandwidth: float | None,
    step: float = 0,
    rmax: float | None = None,
) -> Callable[[np.random.Generator], ppw.MonteCarloTest]:
    """Thin the source's points by the trend, round them to `step`, and test them."""

    def run(rng: np.random.Generator) -> ppw.MonteCarloTest:
        xy = source.simulate(window, rng).xy
        xy = xy[rng.random(len(xy)) < trend(*xy.T)]
        pattern = ppw.Pattern(np.round(xy / step) * step if step else xy, window)
        return tested(rng, pattern, ppw.InhomogeneousL(bandwidth=bandwidth), rmax=rmax)

    return run


CASES = [
    Case("a slope, default bandwidth", "exact", on_trend(slope, FIELD, ppw.Poisson(0.015), None)),
    Case(
        "a hill in a circle, bandwidth 0.7 of its spread",
        "exact",
        on_trend(hill(40), POND, ppw.Poisson(0.025), 28),
    ),
    Case(
        "a stream's banks in a polygon", "exact", on_trend(stream, NOTCHED, ppw.Poisson(0.01), 30)
    ),
    Case(
        "a hill, coordinates rounded",
        "exact",
        on_trend(hill(45), FIELD, ppw.Poisson(0.025), 30, step=2),
    ),
    Case(
        "a hill, bandwidth 3 times its spread",
        "flagged",
        on_trend(hill(25), FIELD, ppw.Poisson(0.04), 75),
    ),
    Case(
        "a narrow peak, default bandwidth",
        "flagged",
        on_trend(hill(12), FIELD, ppw.Poisson(0.1), None),
    ),
    Case(
        "small clusters on a slope",
        "power",
        on_trend(slope, FIELD, ppw.Thomas(0.002, 3, 8), 40, rmax=20),
    ),
]
