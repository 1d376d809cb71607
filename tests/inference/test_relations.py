"""Tests of two types by the newer summaries and null models, from notes to files."""

import shlex

import numpy as np
import pytest
from scipy import stats

import ppwidgets as ppw
from ppwidgets._base.notes import find_note
from ppwidgets._base.streams import simulation_keys
from ppwidgets.cli import main
from tests.models.helpers import POLYGON, SQUARE

pytestmark = pytest.mark.filterwarnings("ignore::ppwidgets.PatternWarning")

CROSS_L, WEIGHTED = ppw.CrossL("a", "b"), ppw.InhomogeneousCrossL("a", "b")
SHIFT, TRENDS = ppw.RandomShift("a"), ppw.SeparateTrends("a", "b")
SUMMARIES = [ppw.CrossPCF("a", "b"), ppw.ORing("a", "b"), ppw.CrossG("a", "b"), WEIGHTED]
CLUMPS, R = ppw.Thomas(0.003, 2, 6), np.linspace(0, 10, 21)


def slope(x, y):
    return 0.05 * np.exp(-y / 40)


SLOPE = ppw.InhomogeneousPoisson(slope, maximum=0.05)


def apart(first, second, window=SQUARE, rng=1):
    return ppw.IndependentTypes("a", "b", first, second).simulate(window, rng)


def serious(analysis):
    return {note.code for note in analysis.notes if note.level == "serious"}


def analyzed(pattern, *parts):
    return ppw.Analysis(pattern, *parts, nsim=39, r=R, seed=1, test="dclf")


@pytest.mark.parametrize("summary", SUMMARIES, ids=repr)
def test_a_link_is_found_worded_saved_and_scripted(summary, tmp_path):
    hosts = ppw.CSR(80).simulate(POLYGON, rng=1).xy
    guests = hosts + np.random.default_rng(1).normal(0, 0.8, hosts.shape)
    guests = guests[POLYGON.contains(guests)]
    labels = list("a" * len(hosts) + "b" * len(guests))
    analysis = analyzed(ppw.Pattern(np.vstack([hosts, guests]), POLYGON, labels), summary)
    assert analysis.null == SHIFT and analysis.is_reliable
    assert "ypes a and b are associated" in ppw.verdict(analysis)
    assert ("kept its intensity" in ppw.methods_paragraph(analysis)) == (summary is WEIGHTED)
    analysis.save(tmp_path / "saved.json")
    assert ppw.Analysis.load(tmp_path / "saved.json") == analysis
    assert f"ppw.{type(summary).__name__}(" in ppw.script(analysis)


def test_shifts_center_cross_g_on_the_empty_space_of_the_second_type():
    pattern = apart(ppw.CSR(150), CLUMPS)
    curves = analyzed(pattern, SUMMARIES[2]).run()
    empty = ppw.F()(pattern.query("mark == 'b'"), R).values
    np.testing.assert_allclose(curves.theoretical, empty)
    errors = curves.simulated.std(axis=0) / np.sqrt(curves.nsim)
    assert (np.abs(curves.simulated.mean(axis=0) - empty) <= 4 * errors).all()


@pytest.mark.parametrize("stabilized", [False, True])
def test_a_cross_g_that_has_reached_its_top_does_not_lie_above_every_shift(stabilized):
    cells, summary = ppw.datasets.load("amacrine"), ppw.CrossG("on", "off", stabilized=stabilized)
    curves = ppw.monte_carlo(cells, summary, nsim=19, r=np.linspace(0, 0.12, 13), rng=1)
    # No place is as far as 0.12 from an off cell but at the edge, so most shifts reach it too.
    assert curves.observed[-1] == pytest.approx(np.pi / 2 if stabilized else 1)
    assert np.median(curves.simulated[:, -1]) == pytest.approx(curves.observed[-1], abs=1e-7)


@pytest.mark.parametrize("resolution", [None, 0])
def test_types_planted_at_random_are_not_silently_called_segregated(resolution):
    grid = np.mgrid[2.5:100:5, 2.5:100:5].reshape(2, -1).T
    labels = np.random.default_rng(1).choice(list("abc"), len(grid))
    orchard = ppw.Pattern(grid, SQUARE, labels, resolution=resolution)
    assert "types-on-grid" in serious(ppw.screen_pairs(orchard, nsim=19, rng=1))
    analysis = analyzed(orchard, CROSS_L)
    assert analysis.cured(find_note(analysis.notes, "types-on-grid")).is_reliable


def test_shifts_test_the_ring_as_they_test_the_pair_correlation():
    pattern = apart(CLUMPS, CLUMPS)
    g, ring = (analyzed(pattern, summary).run().simulated for summary in SUMMARIES[:2])
    np.testing.assert_allclose(ring, g * pattern.query("mark == 'b'").intensity, atol=1e-12)


def test_shifted_inhomogeneous_curves_vary_as_those_of_new_data_do():
    steep = ppw.InhomogeneousPoisson(lambda x, y: 0.15 * np.exp(-y / 25), maximum=0.15)
    summary = ppw.InhomogeneousCrossK("a", "b", intensity=(steep.intensity,) * 2)
    truth, r = ppw.IndependentTypes("a", "b", steep, steep), np.array([5.0])
    batch = truth.prepare(apart(steep, steep))(simulation_keys(1, 0, 400))
    real, shifted = summary.prepare(batch.template, r)(batch), []
    for k in range(25):
        pattern = batch.pattern(k)
        curves = SHIFT.prepare_curves(summary, pattern, r, SHIFT.recording_of(pattern, False))
        shifted.append(curves(simulation_keys(k, 0, 16))[0])
    # The log of a quartile range of n normal values has a standard error of 1.17/√n.
    assert abs(np.log(stats.iqr(shifted) / stats.iqr(real))) < 3 * 1.17 * np.sqrt(2 / 400)


def test_shifted_inhomogeneous_curves_start_from_no_pairs():
    curves = analyzed(apart(SLOPE, SLOPE), WEIGHTED).run()
    assert not curves.simulated[:, 0].any() and curves.simulated.min() == 0


def test_the_cure_for_a_shared_trend_leaves_a_reliable_test():
    analysis = analyzed(apart(SLOPE, SLOPE), CROSS_L)
    cured = analysis.cured(find_note(analysis.notes, "shared-trend"))
    assert (cured.summary, cured.null, cured.is_reliable) == (WEIGHTED, SHIFT, True)


def peak(x, y):
    return 0.005 + 0.3 * np.exp(-((x - 40) ** 2 + (y - 50) ** 2) / 120)


@pytest.mark.parametrize(
    ("truth", "summary", "null", "code"),
    [
        (CLUMPS, CROSS_L, ppw.Antecedent("a"), "type-model-violated"),
        (CLUMPS, WEIGHTED, TRENDS, "type-model-violated"),
        (SLOPE, CROSS_L, ppw.Antecedent("a"), "shared-trend"),
        (SLOPE, WEIGHTED, ppw.CSR(), "mismatched-null"),
        (SLOPE, WEIGHTED, ppw.ToroidalShift("a"), "mismatched-null"),
        (SLOPE, WEIGHTED, ppw.RandomLabeling(), "mismatched-null"),
        (SLOPE, WEIGHTED.replace(intensity=(slope, 1)), ppw.RandomLabeling(), "mismatched-null"),
        (SLOPE, WEIGHTED, ppw.Antecedent("a"), "mismatched-null"),
        (SLOPE, WEIGHTED, TRENDS.replace(bandwidth=30), "mismatched-null"),
        (SLOPE, WEIGHTED.replace(intensity=(1, 1)), SHIFT, "shared-trend"),
        (SLOPE, CROSS_L, TRENDS.replace(bandwidth=2), "bandwidth-too-narrow"),
        (
            ppw.InhomogeneousPoisson(peak),
            WEIGHTED.replace(bandwidth=25),
            SHIFT,
            "bandwidth-too-wide",
        ),
    ],
)
def test_an_unsuited_test_is_flagged_and_its_cure_removes_the_flag(truth, summary, null, code):
    analysis = analyzed(apart(truth, truth), summary, null)
    assert code in serious(analysis)
    assert code not in serious(analysis.cured(find_note(analysis.notes, code)))


@pytest.mark.parametrize(
    ("summary", "null"),
    [
        (WEIGHTED, TRENDS),
        (SUMMARIES[0], TRENDS),
        (WEIGHTED.replace(intensity=(slope, slope)), ppw.RandomLabeling()),
        (WEIGHTED, ppw.Antecedent("a", ppw.InhomogeneousPoisson())),
        (WEIGHTED.replace(intensity=(slope, slope)), TRENDS.replace(intensity=(slope, slope))),
    ],
)
def test_trends_that_are_allowed_for_are_not_flagged(summary, null):
    assert not serious(analyzed(apart(SLOPE, SLOPE), summary, null))


def test_antecedent_draws_only_the_compared_type_and_keeps_its_fit():
    pair, others = apart(ppw.CSR(40), CLUMPS), ppw.CSR(500).simulate(SQUARE, rng=5)
    labels = [*pair.marks["mark"], *"c" * 500]
    pattern = ppw.Pattern(np.vstack([pair.xy, others.xy]), SQUARE, labels)
    fitted = ppw.Thomas.fit(pattern.query("mark == 'b'"))
    curves = ppw.monte_carlo(pattern, CROSS_L, ppw.Antecedent("a", fitted), 3, rng=1)
    assert curves.null.model == fitted and not find_note(curves.notes, "fit-stale")
    made = curves.simulated_pattern(0)
    for label, stays in {"a": True, "b": False, "c": True}.items():
        before, after = (each.query(f"mark == '{label}'").xy for each in (pattern, made))
        assert np.array_equal(before, after) == stays


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda p: ppw.Antecedent("a", drawn="a"), "both stay"),
        (lambda p: ppw.Antecedent("a", SHIFT), "points of one type"),
        (lambda p: ppw.Antecedent("z").simulate(p), "'z'"),
        (lambda p: ppw.Antecedent("a").simulate(p.query("mark == 'a'")), "nothing to draw"),
        (lambda p: TRENDS.simulate(p[np.arange(18) < 10]), "one point has the type 'b'"),
        (lambda p: ppw.SeparateTrends("a", "b", intensity=slope), "a pair"),
    ],
)
def test_bad_input_is_explained(build, words):
    with pytest.raises(ppw.InputError, match=words):
        build(apart(ppw.CSR(9), ppw.CSR(9)))


def test_the_command_fits_the_model_of_the_drawn_type(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pattern = apart(ppw.CSR(40), CLUMPS)
    pattern.to_frame().to_csv("stems.csv", index=False)
    flags = "--summary 'ORing(a, b)' --null 'Antecedent(a, Thomas)' --nsim 39 --json out.json"
    assert main(shlex.split(f"analyze stems.csv --window 0 100 0 100 {flags}")) == 0
    expected = ppw.Thomas.fit(pattern.query("mark == 'b'"))
    assert ppw.Analysis.load("out.json").null.model.sigma == pytest.approx(expected.sigma)


def test_an_antecedent_type_that_the_summary_does_not_compare_is_flagged():
    window = ppw.Rectangle(0, 100, 0, 100)
    pattern = ppw.Pattern(ppw.CSR(150).simulate(window, 0).xy, window, list("abc") * 50)
    with pytest.warns(ppw.PatternWarning, match="does not compare"):
        curves = ppw.monte_carlo(pattern, ppw.CrossL("a", "b"), ppw.Antecedent("c"), nsim=19, rng=1)
    assert not curves.is_reliable
