"""Simulations are recorded as the data were, so that tests keep their level on field data."""

import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import ppwidgets as ppw
from tests.inference.helpers import assert_rate

pytestmark = pytest.mark.filterwarnings("ignore::ppwidgets.PatternWarning")
PLOT = ppw.Rectangle(0, 20, 0, 20)
WINDOWS = [
    PLOT,
    ppw.Circle(10, 10, 9.7),
    ppw.Polygon([(0, 0), (20, 3), (11, 9), (14, 20), (1, 17)]),
]
REFERENCE = Path(__file__).parents[1] / "reference"


def rounded(rng, count=80, window=PLOT, rule=np.round):
    xy = rule(ppw.CSR(count).simulate(window, rng).xy)
    return ppw.Pattern(xy[window.contains(xy)], window)


def by_hand(xy, **options):
    return ppw.Pattern(xy, shapely.MultiPoint(xy).convex_hull, **options)


def codes(result):
    return {note.code for note in result.notes}


KINDS = {
    "to the nearest": rounded,
    "cut down": lambda rng: rounded(rng, 400, rule=np.floor),
    "in a polygon": lambda rng: rounded(rng, window=WINDOWS[2]),
    "duplicates dropped": lambda rng: rounded(rng).drop_duplicates(),
    "deduplicated in the file": lambda rng: ppw.Pattern(np.unique(rounded(rng).xy, axis=0), PLOT),
    "coarser than recorded": lambda rng: rounded(rng).replace(resolution=2),
    "deduplicated, then coarser": lambda rng: rounded(rng).drop_duplicates().replace(resolution=2),
    "hull by hand, exact": lambda rng: by_hand(rng.random((12, 2)), resolution=0),
    "hull": lambda rng: ppw.read(rng.random((12, 2)), "hull", unit="m"),
}


@pytest.mark.parametrize("kind", KINDS)
def test_the_level_holds_where_the_textbook_test_fails(kind):
    count, rejections = 250, []
    for index in range(count):
        rng = np.random.default_rng([3, index])
        pattern = KINDS[kind](rng)
        r = np.linspace(0, pattern.window.shorter_side / 4, 33)
        runs = (
            ppw.monte_carlo(pattern, nsim=19, r=r, rng=rng, workers=1, as_recorded=each)
            for each in (True, False)
        )
        rejections.append([curves.test("mad").rejects(0.2) for curves in runs])
    ours, textbook = np.mean(rejections, axis=0)
    assert_rate(ours, 0.2, count, errors=3)
    assert textbook > 0.2 + 3 * np.sqrt(0.2 * 0.8 / count)


def test_sites_are_equally_likely():
    pattern = rounded(np.random.default_rng(1), 300)
    curves = ppw.monte_carlo(pattern, nsim=40, r=[1], rng=1)
    xy = np.vstack([curves.simulated_pattern(k).xy for k in range(40)])
    inner = xy[((xy > 0) & (xy < 20)).all(axis=1)].astype(int) - 1
    assert stats.chisquare(np.bincount(inner @ [19, 1], minlength=19 * 19)).pvalue > 0.001
    assert len(xy) - len(inner) == 40 * np.isin(pattern.xy, [0, 20]).any(axis=1).sum()


class Scatter:
    def simulate(self, pattern, rng):
        return ppw.CSR().simulate(pattern, rng)


@given(
    window=st.sampled_from(WINDOWS),
    null=st.sampled_from(
        [
            *(ppw.CSR(), ppw.CSR(30), ppw.Poisson(), ppw.InhomogeneousPoisson()),
            *(ppw.Thomas(0.05, 1, 4), ppw.SequentialInhibition(0.5), Scatter()),
        ]
    ),
    is_unique=st.booleans(),
    seed=st.integers(0, 99),
)
def test_every_model_is_rounded_and_deduplicated(window, null, is_unique, seed):
    pattern = rounded(np.random.default_rng(seed), 60, window)
    pattern = pattern.drop_duplicates() if is_unique else pattern
    curves = ppw.monte_carlo(pattern, ppw.K(), null, nsim=3, r=[0, 1, 2], rng=seed)
    for index, row in enumerate(curves.simulated):
        made = curves.simulated_pattern(index)
        on_lattice = np.isclose(made.xy, made.xy.round(), rtol=0, atol=1e-9).all(axis=1)
        # A point in a sharp corner may have no site near it.
        assert (on_lattice | (window.boundary_distance(made.xy) < 0.5)).all()
        assert window.contains(made.xy).all() and not (is_unique and made.duplicate_count)
        np.testing.assert_allclose(row, ppw.K()(made, curves.r).values)


def test_the_observed_curve_of_every_data_set_is_the_plain_estimate():
    for name in ppw.datasets.catalog().query("bundled")["name"]:
        pattern = ppw.datasets.load(name)
        curves = ppw.monte_carlo(pattern, nsim=19, rng=1)
        np.testing.assert_array_equal(curves.observed, ppw.L()(pattern).values)
        assert curves.test("mad").is_reliable, name


def test_workers_and_executors_do_not_change_the_bits():
    pattern = rounded(np.random.default_rng(1)).drop_duplicates()
    for null in (ppw.CSR(), ppw.Poisson()):
        alone = ppw.monte_carlo(pattern, null=null, nsim=60, rng=1, workers=1)
        with ThreadPoolExecutor(2) as pool:
            copy = pickle.loads(pickle.dumps(pattern))
            shared = ppw.monte_carlo(copy, null=null, nsim=60, rng=1, executor=pool)
        np.testing.assert_array_equal(alone.simulated, shared.simulated)


def test_exact_coordinates_give_the_textbook_simulations():
    pattern = rounded(np.random.default_rng(1), 75)
    exact = ppw.monte_carlo(pattern.replace(resolution=0), nsim=19, rng=1)
    textbook = ppw.monte_carlo(pattern, nsim=19, rng=1, as_recorded=False)
    np.testing.assert_array_equal(exact.simulated, textbook.simulated)
    assert not exact.is_reliable and "resolution-overruled" in codes(exact)
    assert not textbook.is_reliable and "rounding-ignored" in codes(textbook)


def test_adjusted_tests_and_power_studies_round_too():
    pattern, r = rounded(np.random.default_rng(1), 300), np.linspace(0, 2, 9)
    options = {"test": "mad", "nsim": 39, "r": r, "rng": 1}
    adjusted = ppw.adjusted_test(pattern, ppw.L(), ppw.Poisson(), **options)
    textbook = ppw.adjusted_test(pattern, ppw.L(), ppw.Poisson(), as_recorded=False, **options)
    assert adjusted.curves.simulated[:, 0].min() > 0 and 0.2 < adjusted.inner_pvalues.mean() < 0.8
    assert (textbook.pvalue, textbook.is_reliable) == (1 / 40, False)
    size = ppw.power(
        ppw.CSR(), pattern, tests="mad", r=r, nsim=19, replicates=300, alpha=0.2, rng=1
    )
    assert_rate(size["power"][0], 0.2, 300, errors=3)


def test_a_hull_is_flagged_under_a_model_that_cannot_allow_for_it():
    pattern = ppw.read(ppw.SequentialInhibition(1, n=60).simulate(PLOT, 1).xy, "hull")
    for each in (pattern, by_hand(pattern.xy)):
        assert "points-held" in codes(ppw.monte_carlo(each, nsim=19, rng=1))
        curves = ppw.monte_carlo(each, null=ppw.SequentialInhibition(1), nsim=19, rng=1)
        assert curves.notes[0].code == "window-ignored" and not curves.is_reliable


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("rounded", "rounding-ignored"),
        ("window", "window-ignored"),
        ("trend", "trend-smoothed-twice"),
    ],
)
def test_a_version_1_analysis_gives_its_numbers_with_the_note_and_the_cure(name, code, tmp_path):
    path = REFERENCE / f"analysis_version_1_{name}.json"
    recorded = json.loads(path.read_text())["results"][0]
    ppw.Analysis.load(path).save(tmp_path / "again.json")
    for analysis in map(ppw.Analysis.load, (path, tmp_path / "again.json")):
        scope = {}
        exec(ppw.script(analysis), scope)
        for test in (analysis.result(), scope["test"]):
            assert test.pvalue == recorded["pvalue"]
            assert test.statistic == pytest.approx(recorded["statistic"], rel=1e-9)
            assert (test.notes[0].code, test.is_reliable) == (code, False)
        assert analysis.updated().is_reliable
        assert analysis.cured(analysis.notes[0]).is_reliable


def test_the_committed_version_2_analysis_gives_its_numbers():
    path = REFERENCE / "analysis_version_2.json"
    analysis, saved = ppw.Analysis.load(path), json.loads(path.read_text())
    assert (saved["version"], analysis.pattern.resolution) == (2, 1)
    assert {"window-estimated", "dropped", "points-held"} <= codes(analysis)
    assert analysis.result().pvalue == saved["results"][0]["pvalue"]
    assert analysis.result().statistic == pytest.approx(saved["results"][0]["statistic"], rel=1e-9)


@pytest.mark.parametrize(
    "change",
    [
        lambda p: p,
        lambda p: p.drop_duplicates()[:9],
        lambda p: p.replace(resolution=0),
        lambda p: p.replace(resolution=2),
        lambda p: p.rescale(0.3, 2),
        lambda p: ppw.read(p.xy, "ripley-rasson")[::2],
        lambda p: ppw.datasets.load("cells").replace(resolution=0),
    ],
)
def test_scripts_and_files_repeat_the_recording(change, tmp_path):
    analysis = ppw.Analysis(change(rounded(np.random.default_rng(1))), nsim=19, seed=1)
    analysis.save(tmp_path / "saved.json")
    scope = {}
    exec(ppw.script(analysis), scope)
    for curves in (scope["curves"], ppw.Analysis.load(tmp_path / "saved.json").run()):
        np.testing.assert_array_equal(curves.simulated, analysis.run().simulated)
        assert curves.notes == analysis.run().notes


def test_a_test_that_holds_nearly_every_point_is_unreliable():
    xy = (np.random.default_rng(1).random((60, 2)) * (200, 1)).round()
    curves = ppw.monte_carlo(ppw.Pattern(xy, ppw.Rectangle(0, 200, 0, 1)), nsim=19, rng=1)
    assert "points-held" in {note.code for note in curves.notes if note.level == "serious"}


def test_a_confidence_band_is_unreliable_within_a_few_steps():
    pattern = ppw.Pattern(rounded(np.random.default_rng(1), 300).xy * 0.4, PLOT)
    bands = (ppw.confidence_band(pattern, r=[r], nsim=39, rng=1) for r in (0.5, 4.5))
    assert [band.is_reliable for band in bands] == [False, True]


def test_a_version_1_fit_of_other_points_is_stale():
    redwood = ppw.datasets.load("redwood")
    data = json.loads(ppw.Analysis(redwood[:35], null=ppw.Thomas.fit(redwood)).to_bytes(False))
    del data["null"]["arguments"]["fitted"]["arguments"]["fingerprint"]
    old = ppw.Analysis.from_bytes(json.dumps(data | {"version": 1, "nsim": 19}).encode())
    assert "fit-stale" in codes(old) and not old.is_reliable
