"""Pooled curves, their band, and the test of a set against a null model."""

import json
import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.spatial.distance import pdist

import ppwidgets as ppw
from ppwidgets._base.notes import find_note
from ppwidgets._base.streams import simulation_keys
from ppwidgets.cli import main
from ppwidgets.inference.replicates.spread import standard_error

REFERENCE = Path(__file__).parents[1] / "reference"
SPATSTAT = json.loads((REFERENCE / "pooled.json").read_text())
SQUARE, R = ppw.Rectangle(0, 10, 0, 10), np.linspace(0, 2, 9)
QUICK = {"nsim": 19, "r": R, "rng": 1, "progress": False}


def random_set(counts, design=None, **options):
    rng, options = np.random.default_rng(3), {"resolution": 0} | options
    members = [ppw.Pattern(10 * rng.random((n, 2)), SQUARE, **options) for n in counts]
    return ppw.PatternSet(members, design and pd.DataFrame(design, range(1, len(counts) + 1)))


@pytest.fixture(scope="module")
def cut():
    pairs = zip(ppw.datasets.load("pyramidal").values(), SPATSTAT["widths"], strict=False)
    return [
        ppw.Pattern(p.xy[p.xy[:, 0] <= w], ppw.Rectangle(0, w, 0, 1), resolution=0)
        for p, w in pairs
    ]


@pytest.mark.parametrize(
    ("key", "summary", "scale"),
    [
        ("K", ppw.K(), lambda k: k),
        ("K", ppw.L(), lambda values: np.pi * values**2),
        ("translated", ppw.K(correction="translation"), lambda k: k),
        ("G", ppw.G(correction="none"), lambda g: g),
    ],
)
def test_the_pooled_curve_is_that_of_spatstat(cut, key, summary, scale):
    pooled = ppw.pool(cut, summary, r=SPATSTAT["r"])
    np.testing.assert_allclose(scale(pooled.estimate), SPATSTAT[key], rtol=1e-9, atol=1e-15)


def test_equal_weights_give_spatstats_variance_in_students_interval(cut):
    pooled = ppw.pool(cut, lambda p, r: ppw.K()(p, r), r=SPATSTAT["r"], confidence=0.9)
    half = stats.t.ppf(0.95, 11) * np.sqrt(np.array(SPATSTAT["equal_variance"], dtype=float))
    half[half == 0] = np.nan
    np.testing.assert_allclose(pooled.estimate, SPATSTAT["equal"], atol=1e-15)
    np.testing.assert_allclose(pooled.upper - pooled.estimate, half)
    np.testing.assert_allclose(pooled.estimate - pooled.lower, half)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.lists(st.floats(0.01, 100), min_size=2, max_size=8))
def test_the_variance_and_its_degrees_of_freedom_match_the_matrix_formulas(weights):
    h = np.array(weights) / sum(weights)
    values, residual = np.random.default_rng(1).normal(size=len(h)), np.eye(len(h)) - h
    form = residual.T @ np.diag(h**2 / (residual**2).sum(axis=1)) @ residual
    error, df = standard_error(values[:, None], np.array(weights))
    assert error[0] ** 2 == pytest.approx(values @ form @ values)
    assert df[0] == pytest.approx(np.trace(form) ** 2 / np.trace(form @ form), rel=1e-5)


def test_the_band_allows_for_the_bias_that_many_clustered_plots_keep():
    rng, r, model = np.random.default_rng(1), np.array([1.0, 2.0]), ppw.Thomas(0.1, 0.3, 5)
    plots = [model.simulate(SQUARE, rng).replace(resolution=0) for _ in range(400)]
    pooled = ppw.pool(plots, ppw.K(), r=r, confidence=0.999, progress=False)
    truth = np.pi * r**2 + (1 - np.exp(-(r**2) / (4 * 0.3**2))) / 0.1
    assert (2 * pooled.estimate - pooled.lower < truth).all()  # a symmetric band would miss
    assert (truth < pooled.upper).all()


@pytest.mark.filterwarnings("ignore::ppwidgets.PatternWarning")
def test_the_band_of_random_points_in_their_hulls_covers_the_truth():
    hulls = random_set([30] * 60).map(lambda each: ppw.read(each.xy, "convex-hull", resolution=0))
    pooled = ppw.pool(hulls, r=[2], confidence=0.999)
    assert pooled.lower[0] < 2 < pooled.upper[0]
    assert "edges of estimated windows were left out" in ppw.methods_paragraph(pooled)


def test_copies_of_a_subjects_images_do_not_narrow_the_band():
    once = random_set([30, 40, 50, 60])
    design = pd.DataFrame({"mouse": list("abcd") * 3}, range(1, 13))
    thrice = ppw.PatternSet([*once.values()] * 3, design)
    by_mouse = ppw.pool(thrice, subject="mouse", r=R)
    with pytest.warns(ppw.PatternWarning, match="makes the band too narrow"):
        ignored = ppw.pool(thrice, r=R)
    np.testing.assert_allclose(by_mouse.upper, ppw.pool(once, r=R).upper)
    assert by_mouse.is_reliable and by_mouse.replicates == 4
    assert ppw.verdict(ignored).startswith("Unreliable, because patterns that share a value of")


@pytest.mark.parametrize(
    ("counts", "options", "message"),
    [
        ([30, 1, 0], {}, "at least two patterns"),
        ([30, 30, 30], {"subject": "site"}, "no value of 'site' for 1 pattern"),
        ([30, 30, 1], {"subject": "site"}, "at least two values of 'site'"),
        ([30, 30, 30], {"confidence": 95}, "such as 0.95"),
    ],
)
def test_a_band_that_cannot_be_had_is_refused(counts, options, message):
    with pytest.raises(ppw.InputError, match=message):
        ppw.pool(random_set(counts, {"site": ["a", "a", None]}), **options)


@pytest.mark.parametrize("null", [ppw.CSR(), ppw.Poisson(0.3)])
def test_pooled_simulations_and_effects_match_brute_force(null):
    patterns, summary = random_set([20, 45, 30]), ppw.K(correction="none")
    curves = ppw.monte_carlo(patterns, summary, null, **QUICK)
    pairs, possible, effects = 0, 0, []
    for pattern, seed in zip(patterns.values(), simulation_keys(1, 0, 3, 14), strict=True):
        own = ppw.monte_carlo(pattern, summary, null, **QUICK | {"rng": int(seed)})
        gaps = [pdist(p.xy) for p in (pattern, *map(own.simulated_pattern, range(19)))]
        pairs += np.array([(each[:, None] <= R).sum(axis=0) for each in gaps])
        possible += np.array([[len(each)] for each in gaps])
        heights = np.trapezoid([own.observed, *own.simulated], R) / 2
        effects.append([heights[0] - heights[1:].mean(), heights[1:].std(ddof=1)])
    np.testing.assert_allclose([curves.observed, *curves.simulated], 100 * pairs / possible)
    np.testing.assert_allclose(curves.effect_sizes()[["effect", "null_sd"]], effects)
    np.testing.assert_allclose(curves.observed, ppw.pool(patterns, summary, r=R).estimate)


@pytest.mark.parametrize("summary", [ppw.CrossL("a", "b"), ppw.CrossG("a", "b")])
def test_pooled_shifts_center_on_independence(summary):
    patterns, null = random_set([50] * 30, marks=["a", "b"] * 25), ppw.RandomShift("a")
    curves = ppw.monte_carlo(patterns, summary, null, **QUICK | {"nsim": 49, "r": [0, 0.2, 0.3]})
    errors = (curves.simulated - curves.theoretical)[:, 1:]
    assert (abs(errors.mean(axis=0)) < 3 * stats.sem(errors)).all()


def test_one_patterns_shifts_are_as_without_pooling():
    patterns, null = random_set([50], marks=["a", "b"] * 25), ppw.RandomShift("a")
    parts, seed = (ppw.CrossL("a", "b"), null), int(simulation_keys(1, 0, 1, 14)[0])
    alone = ppw.monte_carlo(patterns[1], *parts, **QUICK | {"rng": seed})
    pooled = ppw.monte_carlo(patterns, *parts, **QUICK)
    np.testing.assert_allclose(pooled.simulated, alone.simulated)


def test_counts_drawn_anew_are_flagged_where_their_bias_adds_up():
    sparse, dense = random_set([10] * 4), random_set([60] * 4)
    with pytest.warns(ppw.PatternWarning, match="Keep the counts"):
        assert not ppw.monte_carlo(sparse, ppw.G(), ppw.Poisson(), **QUICK).is_reliable
    assert ppw.monte_carlo(sparse, ppw.L(), ppw.Poisson(), **QUICK).is_reliable
    assert ppw.monte_carlo(dense, ppw.G(), ppw.Poisson(), **QUICK).is_reliable


def test_equal_patterns_get_independent_simulations():
    twins = ppw.monte_carlo(dict.fromkeys("ab", random_set([40])[1]), **QUICK).effect_sizes()
    assert twins["null_sd"].nunique() == 2


def test_the_bits_do_not_depend_on_the_workers_or_on_pickling():
    patterns = random_set([20, 45])
    alone = ppw.monte_carlo(patterns, workers=1, **QUICK)
    with ThreadPoolExecutor(7) as executor:
        cut_up = pickle.loads(pickle.dumps(ppw.monte_carlo(patterns, executor=executor, **QUICK)))
    np.testing.assert_array_equal(alone.simulated, cut_up.simulated)
    pd.testing.assert_frame_equal(alone.effect_sizes(), cut_up.effect_sizes(), check_exact=True)


def test_memory_does_not_grow_with_patterns_times_simulations():
    def peak(count):
        patterns = random_set([10] * count)
        tracemalloc.start()
        ppw.monte_carlo(patterns, nsim=199, rng=1, workers=1, progress=False)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    ppw.monte_carlo(random_set([10, 10]), **QUICK)
    assert peak(40) - peak(4) < 4 * 199 * 513 * 8  # keeping them all would add 36 such arrays


@pytest.mark.filterwarnings("ignore:The pattern has .* duplicate")
def test_each_pattern_is_simulated_as_it_was_recorded():
    patterns = random_set([60] * 3).map(lambda p: ppw.Pattern(np.floor(p.xy), SQUARE))
    curves = ppw.monte_carlo(patterns, **QUICK)
    np.testing.assert_array_equal(curves.simulated[:, 1], curves.simulated[:, 3])  # no gap below 1
    with pytest.warns(ppw.PatternWarning, match="all 3 patterns"):
        assert not ppw.monte_carlo(patterns, as_recorded=False, **QUICK).test().is_reliable


def with_note(patterns, names, code):
    note = ppw.Note("One strip was not searched.", code=code, level="serious")
    members = {k: p.replace(notes=[note]) if k in names else p for k, p in patterns.items()}
    return ppw.PatternSet(members)


@pytest.mark.filterwarnings("ignore::ppwidgets.PatternWarning")
@pytest.mark.parametrize(
    ("names", "code", "level"),
    [([2], "gap", "serious"), ([2], "window-unfilled", "caution"),
     ([2, 3, 4], "window-unfilled", "serious")],
)  # fmt: skip
def test_serious_notes_are_carried_unless_chance_explains_them(names, code, level):
    patterns = with_note(random_set([20] * 12), names, code)
    curves = ppw.monte_carlo(patterns, **QUICK)
    for result in (curves.test(), ppw.pool(patterns, r=R)):
        note = find_note(result.notes, code)
        assert (note.level, note.values["patterns"]) == (level, names)
    assert curves.effect_sizes().query("not is_reliable").index.tolist() == names


@pytest.mark.filterwarnings("ignore::ppwidgets.PatternWarning")
def test_one_flagged_pattern_that_decides_the_result_stays_serious():
    members = dict(random_set([20] * 12))
    members[2] = members[2].replace(xy=members[2].xy / 10 + 4)
    curves = ppw.monte_carlo(with_note(members, [2], "window-unfilled"), **QUICK | {"nsim": 99})
    assert curves.test().pvalue == 0.01 and not curves.is_reliable


@pytest.mark.filterwarnings("ignore::ppwidgets.PatternWarning")
def test_trends_estimated_from_each_pattern_are_flagged_and_known_ones_are_not():
    patterns, known = random_set([60, 70]), ppw.InhomogeneousL(lambda x, y: 0.6 + 0 * x)
    for summary, is_flagged in ((ppw.InhomogeneousL(), True), (known, False)):
        for result in (ppw.monte_carlo(patterns, summary, **QUICK), ppw.pool(patterns, summary)):
            assert bool(find_note(result.notes, "pooled-estimates")) == is_flagged
            assert result.is_reliable != is_flagged
    assert ppw.monte_carlo(patterns, ppw.L(), ppw.Poisson(), **QUICK).is_reliable


def test_patterns_that_lack_points_or_a_type_keep_their_row_and_are_named():
    members = random_set([40, 40, 40, 0], {"z": list("wxyz")})
    types = iter([["a", "b"] * 20, ["a"] * 40, ["b", "a"] * 20, None])
    patterns = members.map(lambda p: p.replace(marks=next(types)))
    curves = ppw.monte_carlo(patterns, ppw.CrossL("a", "b"), ppw.RandomLabeling(), **QUICK)
    table = curves.effect_sizes()
    assert find_note(curves.notes, "patterns-left-out").values["names"] == [2, 4]
    assert table["effect"].isna().tolist() == [False, True, False, True]
    assert table["z_design"].tolist() == list("wxyz")


@pytest.mark.parametrize("kind", ["test", "curve"])
def test_the_kept_files_open_and_their_scripts_repeat_them(kind, tmp_path):
    kept = ppw.load(REFERENCE / f"pooled_{kind}_version_1.json")
    exec(ppw.script(kept), scope := {})
    scope["result"].save(tmp_path / "again.json")
    again = ppw.load(tmp_path / "again.json")
    pd.testing.assert_frame_equal(again.to_frame(), kept.to_frame())
    assert ppw.verdict(again) == ppw.verdict(kept)
    assert "Baddeley, A. J., Moyeed" in ppw.report(kept)


def test_the_curves_of_a_set_are_reported_with_the_chosen_test():
    curves = ppw.monte_carlo(random_set([20, 45, 30]), **QUICK)
    exec(ppw.script(curves, test="dclf", interval=(0, 1)), scope := {})
    assert scope["result"].test.statistic == curves.test("dclf", (0, 1)).statistic
    assert "(DCLF) test" in ppw.methods_paragraph(curves, test="dclf")
    assert ". Pooled over 3 patterns, the MAD test" in ppw.verdict(curves)
    with pytest.raises(ppw.InputError, match="pooled over a set"):
        curves.simulated_pattern(0)


def test_the_command_tests_and_pools_a_set(tmp_path, capsys):
    patterns, path = random_set([20, 45, 30], {"site": list("aab")}), tmp_path / "set.json"
    patterns.save(path)

    def run(flags):
        assert main(["analyze", str(path), *flags.split(), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    tested = run("--summary G --null Poisson(0.3) --nsim 19 --seed 1 --range 1 --test dclf")
    curves = ppw.monte_carlo(patterns, ppw.G(), ppw.Poisson(0.3), 19, rng=1, rmax=1)
    assert tested["pvalue"] == curves.test("dclf").pvalue
    assert [row["z"] for row in tested["table"]] == pytest.approx([*curves.effect_sizes()["z"]])
    last = run("--mean-curve --subject site --rmax 2 --alpha 0.2")["table"][-1]
    assert last["upper"] == pytest.approx(
        ppw.pool(patterns, ppw.L(), "site", rmax=2, confidence=0.8).upper[-1]
    )
    assert main(["analyze", str(path), "--null", "Thomas"]) != 0
    assert "give its parameters" in capsys.readouterr().err


def test_a_pattern_whose_simulations_do_not_vary_has_no_effect_size():
    curves = ppw.monte_carlo(random_set([200, 2]), nsim=19, rmax=0.2, rng=1, progress=False)
    table = curves.effect_sizes()
    assert table["effect"].notna().tolist() == table["is_reliable"].tolist() == [True, False]
