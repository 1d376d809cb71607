"""A test that does not suit its data says so first, and its words are right."""

import pickle

import numpy as np
import pytest
from matplotlib.figure import Figure

import ppwidgets as ppw
from tests.inference.helpers import assert_rate

pytestmark = pytest.mark.filterwarnings("ignore::ppwidgets.PatternWarning")
PLOT = ppw.Rectangle(0, 10, 0, 10)
TYPED = ppw.CSR(90).simulate(PLOT, 1).replace(marks=["a", "b"] * 45)


def slope(x, y):
    return 0.4 + x / 10


def codes(result):
    return {note.code for note in result.notes}


@pytest.mark.parametrize(
    ("summary", "kind"),
    [
        (ppw.G(), ppw.CSR),
        (lambda pattern, r: r * pattern.xy.mean(), ppw.CSR),
        (ppw.InhomogeneousL(), ppw.InhomogeneousPoisson),
        (ppw.InhomogeneousK(bandwidth=3), ppw.InhomogeneousPoisson),
        (ppw.InhomogeneousL(slope), ppw.InhomogeneousPoisson),
        (ppw.InhomogeneousL(0.9), ppw.CSR),
        (ppw.CrossL("a", "b"), ppw.RandomShift),
        (ppw.CrossL("a", "b", correction="toroidal"), ppw.ToroidalShift),
        (ppw.CrossL("a", "b", correction="none"), ppw.CSR),
        (ppw.CrossK("a", "a"), ppw.CSR),
        (ppw.KDifference(("a", "a"), ("b", "b")), ppw.RandomLabeling),
    ],
)
def test_the_default_null_suits_the_summary(summary, kind):
    curves = ppw.monte_carlo(TYPED, summary, nsim=19, rng=1)
    assert type(curves.null) is kind and curves.is_reliable
    assert ppw.Analysis(TYPED, summary).null == curves.null


def test_a_relative_intensity_is_simulated_with_the_observed_count():
    curves = ppw.monte_carlo(
        TYPED, ppw.InhomogeneousL(lambda x, y: 50 * slope(x, y)), nsim=40, rng=1
    )
    counts = [len(curves.simulated_pattern(k)) for k in range(40)]
    assert np.mean(counts) == pytest.approx(90, abs=4 * np.sqrt(90 / 40))


@pytest.mark.parametrize(
    ("summary", "null"),
    [
        (ppw.InhomogeneousL(), ppw.CSR()),
        (ppw.InhomogeneousK(slope), ppw.Thomas(0.2, 0.3, 4)),
        (ppw.InhomogeneousL(slope), ppw.InhomogeneousPoisson()),
        (ppw.InhomogeneousL(bandwidth=2), ppw.InhomogeneousPoisson(bandwidth=4)),
        (ppw.L(), ppw.InhomogeneousPoisson()),
        (ppw.G(), ppw.InhomogeneousPoisson(ppw.KernelIntensity.fit(TYPED, 3))),
        (
            ppw.InhomogeneousL(bandwidth=3),
            ppw.InhomogeneousPoisson(ppw.KernelIntensity.fit(TYPED[:40], 3)),
        ),
        (ppw.L(), ppw.ToroidalShift("a")),
        (ppw.KDifference(("a", "a"), ("b", "b")), ppw.RandomShift("a")),
    ],
)
def test_a_mismatch_is_serious_and_its_cure_cures_it(summary, null):
    analysis = ppw.Analysis(TYPED, summary, null, nsim=19, seed=1)
    test = analysis.result()
    assert test.notes[0].code == "mismatched-null" and not test.is_reliable
    assert not test.is_conservative and "conservative" not in ppw.methods_paragraph(analysis)
    assert analysis.cured(test.notes[0]).is_reliable


def test_a_default_null_that_cannot_run_gives_way_to_csr():
    many_sided = TYPED.replace(window=ppw.Circle(5, 5, 8).to_shapely().simplify(0.01))
    curves = ppw.monte_carlo(many_sided, ppw.CrossL("a", "b", correction="translation"), nsim=3)
    assert curves.null == ppw.CSR()


def test_a_power_study_pairs_too():
    truth = ppw.InhomogeneousPoisson(slope)
    options = {"summaries": ppw.InhomogeneousL(), "nsim": 19, "replicates": 2, "rng": 1}
    assert ppw.power(truth, PLOT, **options)["is_reliable"].all()
    with pytest.warns(ppw.PatternWarning, match="null model has none"):
        assert not ppw.power(truth, PLOT, ppw.CSR(), **options)["is_reliable"].any()


def test_every_route_says_unreliable_first():
    flaw = ppw.Note("A strip was missed.", code="gap", level="serious", reason="a strip was missed")
    pattern = TYPED.replace(notes=["A remark.", flaw])
    words = "Unreliable, because a strip was missed."
    with pytest.warns(ppw.PatternWarning, match="strip"):
        curves = ppw.monte_carlo(pattern, nsim=39, rng=1)
    analysis = ppw.Analysis.from_curves(curves)
    verdicts = [
        curves.test(),
        curves.envelope(),
        curves.envelope("pointwise"),
        ppw.joint_test([curves, curves.with_summary(ppw.G())]),
        ppw.adjusted_test(pattern, fit=ppw.Poisson(), nsim=19, rng=1),
        ppw.ripley_envelope(pattern),
        ppw.normal_envelope(pattern, ppw.CrossK("a", "b")),
    ]
    drawn = [*verdicts, curves.trace(), ppw.confidence_band(pattern, rng=1)]
    for result in [*drawn, curves.pointwise_error_rate()]:
        assert not result.is_reliable and result.notes[0].code == "gap"
        assert repr(pickle.loads(pickle.dumps(result))).startswith(words)
    for result in [*verdicts, curves, analysis]:
        assert ppw.verdict(result).startswith(words) and ppw.caveats(result)[0] == flaw
    for result in [*drawn, curves, analysis, ppw.L()(pattern)]:
        assert words in [t.get_text() for t in ppw.plot(result, Figure().subplots()).texts]
    assert ppw.methods_paragraph(analysis).startswith(words)
    assert f'id="verdict">{words}' in ppw.report(analysis)
    assert not curves.test_ranges(2)["is_reliable"].any()


def test_a_fit_to_other_points_is_not_called_fitted(tmp_path):
    redwood = ppw.datasets.load("redwood")
    analysis = ppw.Analysis(redwood, null=ppw.Thomas.fit(redwood), nsim=19, seed=1)
    assert "fitted by" in ppw.methods_paragraph(analysis)
    analysis.replace(pattern=redwood[5:]).save(tmp_path / "stale.json")
    stale = ppw.Analysis.load(tmp_path / "stale.json")
    assert stale.notes[0].code == "fit-stale" and not stale.result().is_estimated
    assert "fitted by" not in ppw.methods_paragraph(stale) + ppw.verdict(stale)
    assert stale.cured(stale.notes[0]).null == ppw.Thomas.fit(redwood[5:])


@pytest.mark.parametrize(
    ("name", "span", "words"),
    [
        ("redwood", (0.15, 0.25), "poorer in pairs at these distances"),
        ("redwood", (0.02, 0.08), "clustered"),
        ("cells", (0.13, 0.17), "richer in pairs at these distances"),
        ("cells", (0.04, 0.1), "regular"),
    ],
)
def test_the_pair_correlation_is_read_with_the_shorter_distances(name, span, words):
    pattern = ppw.datasets.load(name)
    whole = ppw.monte_carlo(pattern, ppw.PCF(), nsim=199, rng=1).test("dclf", span)
    part = ppw.monte_carlo(pattern, ppw.PCF(), nsim=199, r=np.linspace(*span, 50), rng=1).test()
    for test in (whole, part):
        assert ppw.verdict(test).startswith(f"{words.capitalize()}: ")


def test_uneven_variance_is_pointed_out_only_where_it_costs_power():
    cells = ppw.datasets.load("cells")
    curves = ppw.monte_carlo(cells, ppw.PCF(), nsim=199, rng=1)
    assert "uneven-variance" in codes(curves.test("mad")) and curves.test("erl").rejects()
    steady = ppw.monte_carlo(cells, nsim=199, rng=1).test("mad")
    for test in (curves.test("erl"), curves.test("mad", studentize=True), steady):
        assert "uneven-variance" not in codes(test)


@pytest.mark.parametrize("z", [0.3, 0.7, 2.0])
def test_the_pvalue_interval_covers_the_closed_form(z):
    """For one normal value, endless simulations give the two-sided normal tail."""
    from scipy.stats import norm

    rng, truth, count = np.random.default_rng(1), 2 * norm.sf(z), 400
    tests = (ppw.CurveSet([1], [z], rng.normal(size=(199, 1))).test("mad") for _ in range(count))
    covered = np.mean([t.pvalue_interval[0] <= truth <= t.pvalue_interval[1] for t in tests])
    # Clopper and Pearson's interval errs on the wide side, to about 97%.
    assert_rate(covered, 0.96, count, errors=3)
