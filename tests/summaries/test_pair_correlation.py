import numpy as np
import pytest
from scipy.integrate import quad

import ppwidgets as ppw
from tests.summaries.brute_pairs import WINDOWS, distances_and_weights


def epanechnikov(u, half_width):
    return 0.75 * np.maximum(1 - (u / half_width) ** 2, 0) / half_width


@pytest.mark.parametrize("bandwidth", [None, 0.4])
@pytest.mark.parametrize(
    ("shape", "correction"),
    [
        ("rectangle", "toroidal"),
        ("rectangle", "none"),
        ("circle", "translation"),
        ("star", "isotropic"),
    ],
)
def test_brute_force(shape, correction, bandwidth):
    pattern, r = ppw.CSR(30).simulate(WINDOWS[shape], rng=1), np.array([0, 0.1, 0.5, 1, 2.2, 3.5])
    h = 0.15 / np.sqrt(pattern.intensity) if bandwidth is None else np.sqrt(5) * bandwidth
    d, weights = distances_and_weights(pattern, correction, r[-1] + h)
    expected = [
        (weights * epanechnikov(t - d, h)).sum()
        / quad(lambda s, t=t: 2 * np.pi * s * epanechnikov(t - s, h), max(t - h, 0), t + h)[0]
        for t in r
    ]
    summary = ppw.PCF(bandwidth, correction)
    values = summary(pattern, r).values
    np.testing.assert_allclose(
        values, pattern.window.area / (30 * 29) * np.array(expected), rtol=1e-9
    )
    np.testing.assert_allclose(sum(t.sum(0) for _, t in summary.local_terms(pattern, r)), values)


def test_unbiased_under_randomness_down_to_distance_zero():
    pattern = ppw.CSR(100).simulate(WINDOWS["rectangle"], rng=2)
    curves = ppw.monte_carlo(pattern, ppw.PCF(), nsim=2000, r=[0, 0.05, 0.2, 1.5], rng=3).simulated
    assert (abs(curves.mean(0) - 1) < 4 * curves.std(0) / np.sqrt(2000)).all()
