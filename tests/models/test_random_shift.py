"""Random shifts, against estimates made by hand in the overlap, and against their level."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import ppwidgets as ppw
from ppwidgets._base.streams import simulation_keys
from ppwidgets.models.types.shifter import Shifter
from ppwidgets.patterns.polygons import as_window
from tests.models.helpers import POLYGON, SQUARE, assert_mean, two_species

# Among hundreds of patterns, a few are flagged by chance.
pytestmark = pytest.mark.filterwarnings("ignore::ppwidgets.PatternWarning")

R = np.array([8.0, 12.0, 16.0])
NULL, CROSS_K = ppw.RandomShift("a", "sp"), ppw.CrossK("a", "b", "sp")
PARTS = ppw.MultiPolygon([ppw.Rectangle(0, 40, 0, 100), [(50, 0), (100, 0), (90, 100), (50, 80)]])
WINDOWS = {"square": SQUARE, "hole": POLYGON, "parts": PARTS, "utm": ppw.Circle(5e5, 4e6, 50)}


def shifts_of(pattern, count):
    moved = (pattern.marks["sp"] == "a").to_numpy()
    return Shifter(pattern, moved).shifts(simulation_keys(1, 0, count))


def independent(model, window, rng):
    return ppw.IndependentTypes("a", "b", model, model, "sp").simulate(window, rng)


@pytest.mark.parametrize(
    ("window", "summary"),
    [
        (SQUARE, CROSS_K.replace(correction="toroidal")),
        (SQUARE, ppw.CrossL("b", "a", "sp", "haase")),
        (POLYGON, ppw.CrossL("a", "b", "sp", pooled=True)),
        (POLYGON, CROSS_K.replace(correction="translation")),
        (PARTS, CROSS_K),
    ],
)
def test_a_curve_is_the_scaled_estimate_in_the_overlap(window, summary):
    pattern = two_species(window)
    curves = ppw.monte_carlo(pattern, summary, NULL, 4, R, rng=1)
    center, shape = summary.under_csr(pattern, R), window.to_shapely()
    for i, shift in enumerate(shifts_of(pattern, 4)):
        common = as_window(shape & shapely.affinity.translate(shape, *shift))
        xy = pattern.xy + np.outer(pattern.marks["sp"] == "a", shift)
        kept = common.contains(xy)
        by_hand = summary(ppw.Pattern(xy[kept], common, pattern.marks[kept]), R).values
        expected = center + (by_hand - center) * np.sqrt(common.area / window.area)
        assert curves.simulated[i] == pytest.approx(expected)
        assert curves.simulated_pattern(i).xy == pytest.approx(xy[kept])


def test_shifts_are_uniform_among_those_that_keep_a_third_covered():
    # Two circles of radius 1 share 39% when their centers are 1 apart, which is the other limit.
    shifts = shifts_of(two_species(ppw.Circle(0, 0, 1)), 4000)
    lengths = np.hypot(*shifts.T)
    assert stats.kstest(lengths[lengths < 0.9] ** 2, "uniform", (0, 0.81)).pvalue > 0.001
    assert stats.kstest(np.arctan2(*shifts.T), "uniform", (-np.pi, 2 * np.pi)).pvalue > 0.001
    assert 1.0 < lengths.max() < 1.2  # a third is shared at 1.106


@pytest.mark.parametrize("window", WINDOWS.values(), ids=WINDOWS)
def test_for_random_types_the_curves_vary_as_the_datas_do(window):
    runs = [
        ppw.monte_carlo(independent(ppw.CSR(80), window, i), CROSS_K, NULL, 1, [5.0], rng=i)
        for i in range(120)
    ]
    observed, simulated = np.array([(run.observed[0], run.simulated[0, 0]) for run in runs]).T
    assert_mean(simulated, np.pi * 25)
    # The standard error of this logarithm is 0.09. Without the correction it is about 0.35.
    assert abs(np.log(simulated.std() / observed.std())) < 0.25


def test_the_first_pair_comes_as_early_as_in_the_data():
    r = np.linspace(0, 6, 241)
    curves = ppw.monte_carlo(independent(ppw.CSR(40), SQUARE, 1), CROSS_K, NULL, 500, r, rng=1)
    # Among 1,600 pairs, none is within r with a chance of about exp(−1600·πr²/|W|).
    assert_mean(curves.simulated[:, [30, 50]] == 0, np.exp(-0.16 * np.pi * r[[30, 50]] ** 2))


@pytest.mark.parametrize("kind", ["dclf", "erl"])
def test_clustered_types_in_a_polygon_keep_the_level(kind):
    summary, model, r = ppw.CrossL("a", "b"), ppw.Thomas(0.003, 2.5, 5), np.linspace(0, 20, 65)
    runs = (
        ppw.monte_carlo(independent(model, POLYGON, i), summary, NULL, 9, r, rng=i)
        for i in range(100)
    )
    rejected = sum(curves.test(kind).pvalue <= 0.1 for curves in runs)
    assert rejected <= stats.binom.isf(0.001, 100, 0.1)


def rounded(pattern, step, origin=0.0):
    x0, y0, x1, y1 = np.add(pattern.window.bounds, origin)
    xy = np.round(pattern.xy / step) * step + origin
    return ppw.Pattern(xy, ppw.Rectangle(x0, x1, y0, y1), pattern.marks)


@pytest.mark.parametrize("null", [NULL, ppw.IndependentTypes("a", "b", ppw.CSR(), ppw.CSR())])
@pytest.mark.parametrize("is_unique", [False, True])
def test_simulations_are_rounded_as_the_data_are(null, is_unique):
    pattern = rounded(independent(ppw.CSR(300), SQUARE, 1), 2.5, origin=4e6 + 0.1)
    pattern = pattern.drop_duplicates() if is_unique else pattern
    curves = ppw.monte_carlo(pattern, CROSS_K, null, 100, [0, 2.4, 2.5], rng=1)
    steps = (curves.simulated_pattern(0).xy - (4e6 + 0.1)) / 2.5
    assert steps == pytest.approx(np.rint(steps), abs=1e-6)
    assert (curves.simulated_pattern(0).duplicate_count == 0) == is_unique
    # Each site stands for 2.5² of area: one is at distance 0, and four more at 2.5.
    sites = np.array([1, 1, 5]) - is_unique
    assert curves.simulated.mean(axis=0) == pytest.approx(2.5**2 * sites, rel=0.1)
    assert np.array_equal(curves.simulated[:, 0], curves.simulated[:, 1])


@pytest.mark.parametrize(
    "record",
    [np.round, np.floor, lambda steps: np.floor(steps * 1.05)],
    ids=["to the nearest", "down", "edge sites full"],
)
def test_on_a_coarse_lattice_the_level_holds_however_the_edges_were_rounded(record):
    def is_rejected(seed):
        pattern = independent(ppw.CSR(400), SQUARE, seed)
        pattern = ppw.Pattern(record(pattern.xy / 5) * 5, SQUARE, pattern.marks, resolution=5)
        curves = ppw.monte_carlo(pattern, CROSS_K, NULL, 9, np.linspace(0, 25, 26), rng=seed)
        return curves.test("erl").pvalue <= 0.1

    # With the overlap's edge sites left full, rounding to the nearest has about half rejected.
    assert sum(map(is_rejected, range(20))) <= stats.binom.isf(0.001, 20, 0.1)


def test_a_function_of_ones_own_gets_the_overlap():
    pattern = two_species(POLYGON)
    ours, own = (
        ppw.monte_carlo(pattern, summary, NULL, 9, R, rng=1)
        for summary in (CROSS_K, lambda pattern, r: CROSS_K(pattern, r))
    )
    # They differ only in the center: πr², or the mean of 32 shifts.
    assert np.abs(own.simulated - ours.simulated).max() < 0.5 * ours.simulated.std(axis=0).max()
    assert own.is_reliable


def test_curves_do_not_depend_on_how_they_are_computed():
    pattern, null = two_species(POLYGON), pickle.loads(pickle.dumps(NULL))
    alone = ppw.monte_carlo(pattern, CROSS_K, NULL, 45, R, rng=1, workers=1)
    with ThreadPoolExecutor(3) as pool:
        shared = ppw.monte_carlo(pattern, CROSS_K, null, 30, R, rng=1, executor=pool)
    assert np.array_equal(alone.simulated[:30], shared.simulated)


def test_empirical_distances_hold_the_steps_of_the_simulations():
    curves = ppw.monte_carlo(two_species(POLYGON), CROSS_K, NULL, 3, "empirical", rng=1, rmax=6)
    shifted = curves.simulated_pattern(2)
    a, b = (shifted.query(f"sp == '{label}'").xy for label in "ab")
    distances = np.linalg.norm(a[:, None] - b, axis=2)
    assert np.abs(distances[distances < 6][:, None] - curves.r).min(axis=1).max() < 1e-9


@pytest.mark.parametrize("types", ["aa", "bc"])
def test_types_that_move_together_give_the_observed_curve(types):
    curves = ppw.monte_carlo(two_species(), ppw.CrossK(*types, "sp"), NULL, 5, R, rng=1)
    assert (curves.simulated == curves.observed).all()


@pytest.mark.parametrize(
    ("window", "options", "r", "words"),
    [
        (SQUARE, {"correction": "none"}, R, "no edge correction"),
        (SQUARE, {"correction": "buffer", "inner": ppw.Rectangle(20, 80, 20, 80)}, R, "inner plot"),
        (SQUARE, {"correction": "toroidal"}, [30], "up to r = 25"),
        (as_window(shapely.Point(0, 0).buffer(50)), {"correction": "translation"}, R, "corners"),
    ],
)
def test_a_correction_that_cannot_apply_is_refused(window, options, r, words):
    with pytest.raises(ppw.InputError, match=f"{words}.*isotropic"):
        ppw.monte_carlo(two_species(window), CROSS_K.replace(**options), NULL, 5, r)


@settings(max_examples=20, deadline=None)
@given(st.sampled_from(list(WINDOWS.values())), st.integers(1, 4), st.integers(0, 999))
def test_even_a_few_points_give_curves_that_are_never_negative(window, count, seed):
    pattern = independent(ppw.CSR(count), window, seed)
    curves = ppw.monte_carlo(pattern, ppw.CrossL("a", "b"), NULL, 5, R, rng=seed)
    assert (curves.simulated >= 0).all()
    assert set(curves.simulated_pattern(0).marks["sp"]) == {"a", "b"}
