"""Null models for patterns with types."""

import numpy as np
import pytest
from scipy import stats

import ppwidgets as ppw
from tests.models.helpers import POLYGON, SQUARE, WINDOWS, assert_mean, sample, two_species

R = np.array([3.0, 6.0, 12.0])


def assert_theory_is_the_mean(pattern, summary, null, nsim=1500):
    curves = ppw.monte_carlo(pattern, summary, null, nsim, R, rng=1)
    assert_mean(curves.simulated, curves.theoretical)
    return curves.theoretical


def test_random_labeling_moves_only_its_column():
    pattern = two_species()
    shuffled = ppw.RandomLabeling("sp").simulate(pattern, rng=1)
    assert np.array_equal(shuffled.xy, pattern.xy)
    assert shuffled.marks.drop(columns="sp").equals(pattern.marks.drop(columns="sp"))
    assert sorted(shuffled.marks["sp"]) == sorted(pattern.marks["sp"])
    assert not shuffled.marks["sp"].equals(pattern.marks["sp"])


def test_every_permutation_is_equally_likely():
    pattern = ppw.Pattern([(i, i) for i in range(4)], SQUARE, list("abcd"))
    rows = sample(ppw.RandomLabeling(), pattern, 24_000).mark_rows["mark"].reshape(-1, 4)
    seen = np.unique(rows, axis=0, return_counts=True)[1]
    assert len(seen) == 24
    assert stats.chisquare(seen).pvalue > 1e-4


@pytest.mark.parametrize("window", WINDOWS.values(), ids=WINDOWS)
@pytest.mark.parametrize("correction", ["isotropic", "none"])
def test_under_random_labeling_every_k_is_that_of_all_the_points(window, correction):
    pattern, null = two_species(window), ppw.RandomLabeling("sp")
    of_all = ppw.K(correction)(pattern, R).values
    for second in "ab":
        summary = ppw.CrossK("a", second, "sp", correction)
        assert assert_theory_is_the_mean(pattern, summary, null) == pytest.approx(of_all)
    difference = ppw.KDifference(("a", "a"), ("a", "b"), "sp", correction)
    assert not assert_theory_is_the_mean(pattern, difference, null).any()


def test_a_toroidal_shift_moves_one_type_rigidly_and_uniformly():
    pattern = two_species(ppw.Rectangle(10, 70, -50, 50))
    batch = sample(ppw.ToroidalShift("b", "sp"), pattern, 1000)
    moved, sides = (pattern.marks["sp"] == "b").to_numpy(), np.array([60, 100])
    xy = pattern.window.from_local(batch.x, batch.y).reshape(1000, -1, 2)
    assert np.allclose(xy[:, ~moved], pattern.xy[~moved])
    shifts = (xy - pattern.xy)[:, moved] % sides / sides
    assert np.allclose(shifts, shifts[:, :1])
    assert (
        stats.chisquare(np.histogram2d(*shifts[:, 0].T, 4, [(0, 1)] * 2)[0].ravel()).pvalue > 1e-4
    )
    assert batch.pattern(0).marks.equals(pattern.marks)


def test_under_a_toroidal_shift_the_cross_k_is_that_of_independence():
    summary, null = ppw.CrossK("a", "b", "sp"), ppw.ToroidalShift("b", "sp")
    assert assert_theory_is_the_mean(two_species(), summary, null) == pytest.approx(np.pi * R**2)


@pytest.mark.parametrize("window", WINDOWS.values(), ids=WINDOWS)
@pytest.mark.filterwarnings("ignore::ppwidgets.PatternWarning")  # the data fit neither model
def test_independent_types_each_follow_their_own_model(window):
    pattern, thomas = two_species(window), ppw.Thomas(0.002, 3, 5)
    null = ppw.IndependentTypes("a", "b", ppw.CSR(), thomas, "sp")
    batch = sample(null, pattern, 1000)
    assert (batch.select(batch.is_type("sp", "a")).counts == len(pattern.query("sp == 'a'"))).all()
    assert_mean(batch.select(batch.is_type("sp", "b")).counts, 0.01 * window.area)
    assert np.allclose(batch.pattern(7).query("sp == 'c'").xy, pattern.query("sp == 'c'").xy)
    for first in "ab":
        assert_theory_is_the_mean(pattern, ppw.CrossK(first, "a", "sp"), null)
    own = null.theoretical(ppw.CrossK("b", "b", "sp"), pattern, R)
    assert own == pytest.approx(thomas.theoretical_k(R))


def test_two_types_with_the_same_model_are_not_the_same_points():
    null = ppw.IndependentTypes("a", "b", ppw.CSR(20), ppw.CSR(20))
    assert null.simulate(SQUARE, rng=1).duplicate_count == 0


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda p: ppw.ToroidalShift("a", "sp").simulate(two_species(POLYGON)), "RandomShift"),
        (lambda p: ppw.ToroidalShift("z", "sp").simulate(p), "Unknown type"),
        (lambda p: ppw.ToroidalShift("a", "sp").simulate(p.query("sp == 'a'")), "nothing to shift"),
        (lambda p: ppw.RandomLabeling("sp").simulate(p.query("sp == 'a'")), "changes nothing"),
        (lambda p: ppw.RandomLabeling().simulate(p), "which column"),
        (lambda p: ppw.IndependentTypes("a", "a", ppw.CSR(), ppw.CSR()), "two different"),
        (lambda p: ppw.IndependentTypes("a", "b", ppw.CSR, ppw.CSR()), "parentheses"),
        (lambda p: ppw.IndependentTypes("a", "b", ppw.CSR(), ppw.RandomLabeling()), "must place"),
    ],
)
def test_refusals(attempt, words):
    with pytest.raises(ppw.InputError, match=words):
        attempt(two_species())
