"""Under a true simple null, tests reject at their nominal rate, whatever is being compared."""

import numpy as np
import pytest

import ppwidgets as ppw
from tests.inference.helpers import SQUARE, assert_rate

EAST, NORTH = 512_345.6, 5_432_109.8
SHELL = [(0, 0), (100, 0), (100, 50), (55, 60), (55, 100), (0, 90)]
HOLE = [(20, 20), (20, 35), (35, 35), (35, 20)]
STAND = ppw.Polygon(np.add(SHELL, (EAST, NORTH)), holes=[np.add(HOLE, (EAST, NORTH))])
R = np.linspace(0, 15, 16)
TESTS = ["dclf", {"kind": "mad", "alternative": "less"}, "erl"]


def slope(x, y):
    return 2e-4 * np.abs(x - EAST)


def sizes(model, summaries, replicates, **options):
    options = {"tests": TESTS, "r": R, "alpha": 0.2, "nsim": 9, "rng": 1} | options
    return ppw.power(model, STAND, model, summaries=summaries, replicates=replicates, **options)


def test_every_summary_in_a_polygon_with_a_hole_at_utm_coordinates():
    summaries = [ppw.K("border"), ppw.L(), ppw.PCF(), ppw.ExcessNeighbors("none")]
    summaries += [ppw.G(name) for name in ("km", "border", "hanisch")]
    summaries += [ppw.F(locations=200), ppw.J(locations=200), ppw.ClarkEvans("km")]
    tests = ["dclf", "mad"]  # with one number, the two-sided ranks come in tied pairs
    for rate in sizes(ppw.Poisson(0.006), summaries, 800, tests=tests)["power"]:
        assert_rate(rate, 0.2, 800)


@pytest.mark.parametrize(
    "model",
    [
        ppw.Thomas(0.002, 4, 4),
        ppw.Strauss(0.008, 0.3, 6),
        ppw.MaternII(0.01, 4),
        ppw.SequentialInhibition(4, 40),
        ppw.CellProcess(12),
        ppw.InhomogeneousPoisson(slope, maximum=0.021),
    ],
    ids=lambda model: type(model).__name__,
)
def test_other_simple_nulls(model):
    table = sizes(model, ppw.L("none"), 600, tests=["dclf", "erl"])
    for rate in table["power"]:
        assert_rate(rate, 0.2, 600)


def test_g_against_the_theory_of_a_given_intensity():
    test = {"kind": "dclf", "reference": "theory"}
    assert_rate(sizes(ppw.Poisson(0.003), ppw.G(), 3000, tests=test)["power"][0], 0.2, 3000)


def test_ties_and_nearly_empty_simulations_never_make_a_test_liberal():
    with pytest.warns(ppw.PatternWarning, match="count as not rejected"):
        table = sizes(ppw.Poisson(5e-4), [ppw.L(), ppw.G(), ppw.K("border")], 1500)
    assert (table["power"] <= 0.2 + 3.5 * np.sqrt(0.2 * 0.8 / 1500)).all()


def test_the_options_that_a_power_study_lacks():
    """A separate reference, the empirical distances, a joint test, and Bonferroni's ranges."""
    null, rows, count = ppw.CSR(25), [], 200
    for seed in range(count):
        pattern = null.simulate(SQUARE, rng=seed)
        curves = ppw.monte_carlo(pattern, nsim=9, r=R / 60, rng=seed, workers=1)
        other = ppw.monte_carlo(pattern, nsim=9, r=R / 60, rng=count + seed, workers=1)
        steps = ppw.monte_carlo(pattern, ppw.G(), nsim=9, r="empirical", rng=seed, workers=1)
        results = [
            curves.test(reference=other),
            steps.test(),
            ppw.joint_test([curves, steps], alpha=0.2),
        ]
        in_a_half = curves.test_ranges(2, alpha=0.2)["rejected"].any()
        rows.append([*(result.rejects(0.2) for result in results), in_a_half])
    *exact, bonferroni = np.mean(rows, axis=0)
    for rate in exact:
        assert_rate(rate, 0.2, count)
    assert bonferroni <= 0.2 + 3.5 * np.sqrt(0.2 * 0.8 / count)
