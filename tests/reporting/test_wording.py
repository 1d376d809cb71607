import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binomtest

import ppwidgets as ppw
from ppwidgets._base.values import concrete_subclasses
from ppwidgets.reporting.labels import format_pvalue, percent
from tests.reporting import samples


def ranked(extreme, nsim):
    """Curves of which exactly `extreme` simulations lie further out than the data."""
    simulated = np.zeros((nsim, 2))
    simulated[:extreme] = 2
    return ppw.CurveSet([1, 2], [1, 1], simulated, [0, 0]).test("mad", reference="theory")


def said(result, **options):
    return " ".join(ppw.caveats(result, **options))


def test_the_sentence_has_direction_test_range_p_and_uncertainty():
    test = ppw.monte_carlo(samples.clustered(), r=np.linspace(0, 2, 5), rng=1).test(
        "dclf", (0.5, 2)
    )
    finding, sentence = ppw.verdict(test).split(". The ")
    assert re.fullmatch(
        r"Clustered: \S+ times as many neighbors within \S+ m as by chance", finding
    )
    assert sentence == (
        "DCLF test of L from 0.5 to 2 m against complete spatial randomness with the number of "
        "points fixed gives p = 0.001 "
        f"(999 simulations; 95% Monte Carlo interval below {1 - 0.025 ** (1 / 999):.4f})."
    )
    assert ppw.verdict(test, provisional=True).startswith("Provisionally, clustered: ")


@pytest.mark.parametrize(
    ("summary", "r"),
    [
        (ppw.K(), [0.5, 0.7]), (ppw.L(), [0.5, 0.7]), (ppw.PCF(0.1), [0.3, 0.4]),
        (ppw.ExcessNeighbors(), [0.5, 0.7]), (ppw.G(), [0.3, 0.5]), (ppw.F(), [0.5, 0.6]),
        (ppw.J(), [0.3, 0.4]), (ppw.ClarkEvans(), None), (ppw.InhomogeneousL(1.0), [0.5, 0.7]),
    ],
    ids=lambda value: type(value).__name__,
)  # fmt: skip
def test_every_summary_names_the_true_direction(summary, r):
    for pattern, word in ((samples.clustered(), "clustered"), (samples.regular(), "regular")):
        curves = ppw.monte_carlo(pattern, summary, nsim=99, r=r, rng=1)
        for kind in ("mad", "dclf", "erl"):
            assert re.match(f"(more )?{word}", ppw.verdict(curves.test(kind)).lower())


def test_two_types_are_associated_or_segregated():
    xy = samples.uniform().xy * 0.9
    paired = ppw.Pattern(np.vstack([xy, xy + 0.05]), samples.SQUARE, ["a"] * 40 + ["b"] * 40)
    apart = samples.uniform(80).replace(marks=np.where(samples.uniform(80).xy[:, 0] < 5, "a", "b"))
    options = {"summary": ppw.CrossL("a", "b"), "nsim": 99, "r": [0.2, 1, 2], "rng": 1}
    shifted = ppw.monte_carlo(paired, null=ppw.ToroidalShift("a"), **options)
    assert "Types a and b are associated: " in ppw.verdict(shifted)
    labeled = ppw.monte_carlo(apart, null=ppw.RandomLabeling(), **options)
    assert "Types a and b are segregated: " in ppw.verdict(labeled)
    with pytest.warns(ppw.PatternWarning, match="In itself"):
        assert not ppw.monte_carlo(apart, null=ppw.CSR(), **options).is_reliable
    assert labeled.is_reliable


@pytest.mark.parametrize("model", concrete_subclasses(ppw.Model), ids=lambda cls: cls.__name__)
def test_every_null_model_stands_in_one_sentence(model):
    null = model.suggested(samples.two_types())
    test = ranked(40, 99)
    sentence = ppw.verdict(type(test)(**vars(test) | {"null": null}))
    finding, sentence = sentence.split(". ")
    assert finding.startswith("No evidence at the 5% level against the ")
    assert f"against {null.describe()} gives" in sentence and f"{model.__name__}(" not in sentence


def test_a_large_p_never_confirms_the_null():
    assert not re.search("is random|consistent|accept|true", ppw.verdict(ranked(50, 99)))
    assert "does not confirm the null model" in said(ranked(50, 99))


def test_a_one_sided_test_speaks_only_of_its_side():
    curves = ppw.monte_carlo(samples.clustered(), nsim=39, rng=1)
    sentence = ppw.verdict(curves.test("mad", alternative="less"))
    assert "No evidence at the 5% level that the pattern is regular." in sentence
    assert "one-sided MAD test" in sentence


def test_departures_on_both_sides_get_no_single_direction():
    noise = np.random.default_rng(1).normal(size=(99, 3))
    sentence = ppw.verdict(ppw.CurveSet([1, 2, 3], [9, -9, 0], noise).test("dclf"))
    assert "in both directions" in sentence and "from r = 1 to 3" in sentence


def test_p_equal_to_alpha_rejects_and_the_interval_is_clopper_pearson():
    assert ppw.verdict(ranked(4, 99)).startswith("The observed curve is higher")
    assert ppw.verdict(ranked(5, 99)).startswith("No evidence")
    assert ppw.verdict(ranked(4, 99), alpha=0.01).startswith("No evidence at the 1% level")
    low, high = binomtest(4, 99).proportion_ci()
    assert f"interval {low:.2g} to {high:.2g})" in ppw.verdict(ranked(4, 99))
    assert "another seed could change" in said(ranked(4, 99))
    assert "another seed" not in said(ranked(0, 999)) + said(ranked(500, 999))


def test_too_few_simulations_are_not_a_lack_of_evidence():
    assert "too few simulations" in ppw.verdict(ranked(0, 9))
    assert "at least 19 simulations" in said(ranked(0, 9))


@given(st.integers(1, 10**8), st.integers(-2, 2), st.sampled_from([0.05, 0.01, 0.001, 0.05 / 3]))
def test_a_printed_p_is_above_zero_and_on_its_side_of_alpha(total, step, alpha):
    for count in (1, total - 1, round(alpha * total) + step):
        pvalue = min(max(count, 1), total) / total
        text = format_pvalue(pvalue, alpha)
        assert "e" not in text and float(text) == pytest.approx(pvalue, rel=5e-3, abs=0)
        assert (float(text) == 1) == (pvalue == 1)
        if abs(pvalue - alpha) > 1e-12:
            assert np.sign(float(text) - alpha) == np.sign(pvalue - alpha)


def test_percentages():
    assert [percent(p) for p in (0.05, 0.95, 0.9999, 0.07)] == ["5%", "95%", "99.99%", "7%"]


def test_a_pointwise_band_gives_its_overall_error_rate_and_no_p_value():
    noise = np.random.default_rng(1).normal(size=(3999, 10))
    band = ppw.CurveSet(np.arange(10), np.full(10, 9), noise).envelope("pointwise")
    stated = int(re.search(r"about (\d+)% of the time", ppw.caveats(band)[0])[1]) / 100
    assert stated == pytest.approx(1 - 0.95**10, abs=4 * np.sqrt(0.4 * 0.6 / 3999) + 0.005)
    assert "p =" not in ppw.verdict(band) and "no test of the whole range" in ppw.verdict(band)


def test_a_band_that_disagrees_with_the_test_is_explained():
    noise = np.random.default_rng(1).normal(size=(99, 30))
    curves = ppw.CurveSet(np.arange(30), np.full(30, 1.6), noise)
    assert "disagrees" in said(curves.test("dclf"), envelope=curves.envelope("mad"))
    assert "disagrees" not in said(curves.test("mad"), envelope=curves.envelope("mad"))


def test_only_a_plain_test_of_an_estimated_null_is_conservative():
    pattern, options = samples.clustered(), {"nsim": 19, "r": np.linspace(0, 2, 9), "rng": 1}
    assert "conservative" in said(ppw.monte_carlo(pattern, null=ppw.Thomas.fit(pattern), **options))
    assert "conservative" in said(ppw.monte_carlo(pattern, null=ppw.Poisson(), **options))
    assert "conservative" not in said(ppw.monte_carlo(pattern, **options))
    adjusted = ppw.adjusted_test(pattern, **options)
    assert "conservative" not in said(adjusted) and "two-stage DCLF" in ppw.verdict(adjusted)


def test_a_failed_fit_is_a_caveat():
    with pytest.warns(ppw.PatternWarning):
        null = ppw.Thomas.fit(samples.regular())
    with pytest.warns(ppw.PatternWarning):
        assert null.fitted.message in said(ppw.monte_carlo(samples.regular(), null=null, nsim=1))


def test_notes_duplicates_and_undefined_distances_are_caveats():
    pattern = samples.uniform(notes=["The window was guessed."])[[0, *range(40)]]
    analysis = ppw.Analysis(pattern, ppw.L("border"), nsim=19, r=[0.5, 1, 2, 5.5], seed=1)
    for words in ("The window was guessed.", "1 duplicate point", "undefined"):
        assert words in said(analysis)
    assert "from r = 0.5 to 2 against" in ppw.verdict(analysis)


def test_a_null_that_cannot_change_the_summary_is_pointed_out():
    with pytest.warns(ppw.PatternWarning, match="ignores the types"):
        curves = ppw.monte_carlo(samples.two_types(), null=ppw.RandomLabeling(), nsim=19, rng=1)
    assert "can detect nothing" in said(curves)


def test_a_joint_test_names_each_summary():
    curves = ppw.monte_carlo(samples.clustered(), nsim=99, r=[0.2, 0.5, 1], rng=1)
    joint = ppw.joint_test([curves, curves.with_summary(ppw.G(), [0.1, 0.3])])
    assert "of L from 0.2 to 1 m and of G from 0.1 to 0.3 m against" in ppw.verdict(joint)
    assert "joint test" in ppw.verdict(joint.envelopes[0])
    assert "does not confirm" not in said(joint)


@pytest.mark.parametrize("function", [ppw.verdict, ppw.caveats])
def test_other_things_are_refused(function):
    with pytest.raises(ppw.InputError, match="not Pattern"):
        function(samples.uniform())


def test_the_methods_do_not_call_a_model_a_model():
    pattern, summary = samples.uniform(60, marks=["a", "b"] * 30), ppw.CrossL("a", "b")
    analysis = ppw.Analysis(pattern, summary, ppw.Antecedent("a"), 19, seed=1)
    assert "The null model was one that keeps a in place" in ppw.methods_paragraph(analysis)
