"""Loosmore and Ford's (2006) tools and figures, and Dixon's (2001) tests."""

import numpy as np
import pytest
from scipy import stats

import ppwidgets as ppw
from tests.inference.helpers import noise_curves, random_pattern


def with_rank(extreme, nsim):
    """A test in which so many simulations are more extreme than the data."""
    return ppw.CurveSet([1], [nsim - extreme + 0.5], np.arange(1, nsim + 1), [0]).test(
        "mad", reference="theory"
    )


def test_loosmores_equation_8():
    result = with_rank(49, 499)
    assert (result.pvalue, round(result.standard_error, 4)) == (0.1, 0.0134)


def test_simulations_needed_gives_the_width():
    s = ppw.simulations_needed(0.04, 0.1) + 1
    width = 2 * stats.norm.ppf(0.975) * np.sqrt(0.1 * 0.9 / np.array([s, s - 1]))
    assert width[0] <= 0.04 < width[1]


@pytest.mark.parametrize(
    ("extreme", "expected"),
    [(20, [1, 1, 1]), (45, [0, 1, 1]), (55, [0, 0, 1]), (80, [0, 0, 0])],
)
def test_decision_rules(extreme, expected):
    result = with_rank(extreme, 999)
    assert [result.rejects(rule=rule) for rule in ("strict", "plain", "exploratory")] == expected


def test_sub_ranges_with_bonferroni():
    simulated = np.random.default_rng(0).normal(size=(199, 13))
    curves = ppw.CurveSet(range(13), np.where(np.arange(13) == 6, 9, 0), simulated)
    table = curves.test_ranges(3)
    assert table[["r_min", "r_max"]].to_numpy().tolist() == [[0, 4], [4, 8], [8, 12]]
    assert table["adjusted_pvalue"].tolist() == pytest.approx([1, 3 / 200, 1])
    assert table["rejected"].tolist() == [False, True, False]
    assert curves.test_ranges([(0, 4), (4, 8), (8, 12)]).equals(table)
    with pytest.raises(ppw.InputError, match="nsim = 239 "):
        curves.test_ranges(12)


@pytest.mark.parametrize("rank", [1, 3])
def test_error_rate_holds_each_simulation_against_the_others(rank):
    curves = noise_curves(40)
    rows = curves.simulated
    each = [ppw.CurveSet(curves.r, rows[i], np.delete(rows, i, axis=0)) for i in range(40)]
    expected = np.mean([c.envelope("pointwise", rank=rank).outside.any() for c in each])
    assert curves.pointwise_error_rate(rank=rank).rate == expected
    assert curves.envelope("pointwise", rank=rank).overall_error == expected
    assert curves.pointwise_error_rate(rank=rank, interval=(0, curves.r[0])).count == 2 * rank


def test_many_of_99_patterns_form_a_g_envelope():
    """The paper prints 74. Strictly most extreme, spatstat's curves give 34 to 55."""
    sets = [ppw.monte_carlo(random_pattern(100), ppw.G(), nsim=99, rng=i) for i in range(10)]
    strict = np.array([curves.pointwise_error_rate(rank=1).count for curves in sets])
    tied = np.array([c.pointwise_error_rate(rank=1, count_ties=True).count for c in sets])
    assert 34 <= strict.mean() <= 55
    assert (tied >= strict).all()
    assert tied.mean() > strict.mean()


@pytest.fixture
def live(swamp):
    """Dixon's trees. His method does not round the simulations."""
    return swamp.query("live == 1").replace(resolution=0)


def test_dixons_toroidal_shift_pvalues(live):
    """The paper's range is 0.002 to 0.082, from one run of 999. The trends are opposite."""
    summary, null = ppw.CrossL("TD", "NS", "sp", pooled=True), ppw.ToroidalShift("TD", by="sp")
    with pytest.warns(ppw.PatternWarning):
        curves = ppw.monte_carlo(live, summary, null, 999, range(3, 36), rng=1)
    assert [note.code for note in curves.notes if note.level == "serious"] == ["shared-trend"]
    trace = curves.trace("pointwise")
    assert (trace.observed < trace.r).all()
    error = np.sqrt(2 * 0.082 * (2 - 0.082) / 1000)  # of the difference between two such runs
    assert abs(trace.pvalue.max() - 0.082) < 3 * error
    assert trace.pvalue.min() <= 0.006


def test_dixons_cypress_are_clustered_and_segregated(live):
    r = np.arange(1, 36)
    curves = ppw.monte_carlo(live.query("sp == 'TD'"), ppw.L(), ppw.CSR(), r=r, rng=1)
    assert all(curves.test(kind, reference="theory").pvalue <= 0.005 for kind in ("mad", "sad"))
    assert curves.envelope("quantile", interval=(5, 25)).above.all()
    two = live.query("sp in ['TD', 'NS']")
    difference = ppw.KDifference(("TD", "TD"), ("TD", "NS"), by="sp")
    labels = ppw.monte_carlo(two, difference, ppw.RandomLabeling("sp"), r=r, rng=1)
    assert labels.test("mad", studentize=True).pvalue == 0.001
    assert ppw.normal_envelope(two, difference, r[3:]).above.all()
