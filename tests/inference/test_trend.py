import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ppwidgets as ppw
from ppwidgets._base.notes import find_note, serious
from ppwidgets.inference.suitability.trend import trend_notes
from ppwidgets.summaries.intensity import sharpened
from tests.inference.helpers import assert_rate

pytestmark = pytest.mark.filterwarnings("ignore::ppwidgets.PatternWarning")

PLOT = ppw.Rectangle(0, 60, 0, 50)
R = np.linspace(0, 12, 13)


def hill(seed, spread=11, count=220, window=PLOT):
    xy = np.random.default_rng(seed).normal((30, 25), spread, (3 * count, 2))
    return ppw.Pattern(xy[window.contains(xy)][:count], window)


def clumps_on_a_slope(seed):
    xy = ppw.Thomas(kappa=0.03, sigma=0.8, mu=5).simulate(PLOT, rng=seed).xy
    return ppw.Pattern(xy[np.random.default_rng(seed).random(len(xy)) < xy[:, 0] / 60], PLOT)


def matched(bandwidth, **options):
    null = ppw.InhomogeneousPoisson(bandwidth=bandwidth, **options)
    return ppw.InhomogeneousL(bandwidth=bandwidth), null


def judged(pattern, parts, seed):
    return ppw.monte_carlo(pattern, *parts, nsim=19, r=R, rng=seed, progress=False).test("dclf")


def notes(pattern, summary, null):
    return tuple(trend_notes(pattern, summary, null, R))


def test_a_hill_is_not_called_clustering():
    tests = [judged(hill(i), matched(9), i) for i in range(60)]
    assert np.mean([test.pvalue <= 0.05 for test in tests]) <= 0.05 + 3 * (0.0475 / 60) ** 0.5
    assert np.mean([test.is_reliable for test in tests]) >= 0.85


def test_small_clusters_on_a_trend_are_found_and_not_flagged():
    tests = [judged(clumps_on_a_slope(i), matched(12), i) for i in range(30)]
    assert np.mean([test.pvalue <= 0.05 and test.is_reliable for test in tests]) >= 0.8


@pytest.mark.parametrize("window", [PLOT, ppw.Circle(30, 25, 25)], ids=["rectangle", "circle"])
def test_simulations_have_the_spread_of_the_hill_and_not_that_plus_the_kernels(window):
    pattern = hill(1, spread=5, count=2000, window=window)

    def variance(sharpen):
        model = ppw.InhomogeneousPoisson(bandwidth=3, sharpen=sharpen)
        return np.vstack([model.simulate(pattern, rng=i).xy for i in range(5)]).var(axis=0).mean()

    # The variance of 20,000 normal values has a relative standard error of 1%.
    assert variance(True) == pytest.approx(pattern.xy.var(axis=0).mean(), rel=0.04)
    assert variance(False) == pytest.approx(pattern.xy.var(axis=0).mean() + 3**2, rel=0.04)


def test_a_sharpened_estimate_keeps_its_place_in_a_part_of_its_window():
    model = ppw.InhomogeneousPoisson(ppw.KernelIntensity.fit(hill(1, 4, 2000), 3))
    xy = model.simulate(ppw.Rectangle(15, 60, 10, 50), rng=1).xy
    assert xy.mean(axis=0) == pytest.approx([30, 25], abs=4 * 4 * (2 / 2000) ** 0.5)


@settings(max_examples=25, deadline=None)
@given(st.integers(1, 80), st.floats(0.5, 1e4), st.sampled_from([2.0**-10, 2.0**12]))
def test_sharpening_keeps_the_count_in_any_unit(count, bandwidth, unit):
    pattern = hill(count, count=count)
    grid = sharpened(ppw.KernelIntensity.fit(pattern, bandwidth))
    assert grid.values.min() >= 0
    assert grid.values.mean() * PLOT.area == pytest.approx(count)
    scaled = ppw.KernelIntensity(
        pattern.xy * unit, ppw.Rectangle(0, 60 * unit, 0, 50 * unit), bandwidth * unit
    )
    assert sharpened(scaled).values.mean() * PLOT.area * unit**2 == pytest.approx(count)


def test_a_pickle_of_the_first_release_simulates_as_it_did():
    model = pickle.loads(
        b"ccopy_reg\n_reconstructor\np0\n(cppwidgets.models.inhomogeneous\nInhomogeneousPoisson\n"
        b"p1\nc__builtin__\nobject\np2\nNtp3\nRp4\n(dp5\nVintensity\np6\nNsVbandwidth\np7\nF25.0\n"
        b"sVmaximum\np8\nNsb."
    )
    assert model == ppw.InhomogeneousPoisson(bandwidth=25, sharpen=False)
    simulated = model.simulate(ppw.datasets.load("longleaf"), rng=1)
    assert len(simulated) == 599
    assert simulated.xy[0] == pytest.approx([181.64724783289518, 113.57556247242174])


@pytest.mark.parametrize(
    ("parts", "code"),
    [
        (matched(40), "bandwidth-too-wide"),
        (matched(1), "bandwidth-too-narrow"),
        (matched(8, sharpen=False), "trend-smoothed-twice"),
        (
            (matched(40)[0], ppw.InhomogeneousPoisson(ppw.KernelIntensity.fit(hill(1), 40))),
            "bandwidth-too-wide",
        ),
    ],
)
def test_each_serious_note_has_a_cure_that_works(parts, code):
    [note] = serious(notes(hill(1), *parts))
    assert note.code == code
    cured = dict(zip(("summary", "null"), parts, strict=True)) | note.cure.changes
    assert judged(hill(1), cured.values(), 1).is_reliable


def test_a_peak_finer_than_the_spacing_has_no_cure():
    xy = np.vstack([hill(1, 1.5, 60).xy, ppw.CSR(60).simulate(PLOT, rng=1).xy])
    note = find_note(notes(ppw.Pattern(xy, PLOT), *matched(15)), "bandwidth-too-wide")
    assert note.cure is None


def test_without_a_trend_the_plain_estimate_is_seldom_flagged():
    flat = (ppw.CSR(150).simulate(PLOT, rng=i) for i in range(40))
    assert np.mean([bool(serious(notes(p, *matched(None, sharpen=False)))) for p in flat]) <= 0.15


def test_the_scale_is_the_bandwidth_that_the_data_got():
    pattern = hill(2)
    scott = np.sqrt(pattern.xy.std(axis=0, ddof=1).prod()) * len(pattern) ** (-1 / 6)
    for bandwidth, used in ((None, scott), (7, 7)):
        found = notes(pattern, *matched(bandwidth))
        assert find_note(found, "trend-scale").values["bandwidth"] == pytest.approx(used)
        assert bool(find_note(found, "bandwidth-by-rule")) == (bandwidth is None)
    assert not notes(pattern, ppw.InhomogeneousL(np.hypot), ppw.InhomogeneousPoisson(np.hypot))


@pytest.mark.parametrize("name", ["cells", "redwood", "longleaf", "lansing", "bei", "chorley"])
def test_bundled_data_are_not_flagged(name):
    assert not serious(notes(ppw.datasets.load(name), *matched(None)))


def test_a_trace_holds_the_tests_that_one_would_run_by_hand():
    trace = ppw.bandwidth_trace(hill(1), [40, 7], nsim=19, r=R, rng=3)
    by_hand = [judged(hill(1), matched(h), 3) for h in (7, 40)]
    assert trace.to_frame().drop(columns="direction").to_dict("list") == {
        "bandwidth": [7, 40],
        "pvalue": [test.pvalue for test in by_hand],
        "is_reliable": [True, False],
    }
    assert trace.is_reliable
    assert find_note(trace.notes, "unreliable-bandwidths").values == {"bandwidths": [40]}
    assert "makes the test invalid" in repr(pickle.loads(pickle.dumps(trace)))
    ax = ppw.plot(trace, pytest.importorskip("matplotlib.figure").Figure().subplots())
    curve = [[7, trace.pvalue[0]], [40, trace.pvalue[1]]]
    assert curve in [line.get_xydata().tolist() for line in ax.lines]


def test_a_trace_with_no_reliable_test_is_unreliable():
    trace = ppw.bandwidth_trace(hill(1), [40, 60], nsim=19, r=R, rng=3)
    assert repr(trace).startswith("Unreliable, because the bandwidth is too wide")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"summary": ppw.L()}, "Only the inhomogeneous"),
        ({"summary": ppw.InhomogeneousL(0.1)}, "Only the inhomogeneous"),
        ({"bandwidths": 5}, "list of lengths"),
        ({"bandwidths": []}, "list of lengths"),
        ({"bandwidths": [5, -1]}, "above 0"),
    ],
)
def test_refusals_of_a_trace(arguments, words):
    with pytest.raises(ppw.InputError, match=words):
        ppw.bandwidth_trace(hill(1), **arguments)


@pytest.mark.parametrize("renormalize", [True, False])
def test_the_band_with_a_known_trend_covers_at_long_range(renormalize):
    def trend(x, y):
        return 0.05 + 0.001 * x

    summary = ppw.InhomogeneousK(trend, renormalize=renormalize)
    patterns = (ppw.InhomogeneousPoisson(trend).simulate(PLOT, rng=i) for i in range(150))
    bands = [ppw.confidence_band(p, summary, [10], nsim=199, rng=1) for p in patterns]
    assert_rate(np.mean([b.lower[0] <= np.pi * 100 <= b.upper[0] for b in bands]), 0.95, 150)
    assert all(band.is_reliable for band in bands)


def test_bands_that_cannot_cover_say_so():
    def steep(x, y):
        return 0.01 * np.exp(x / 15)

    def codes(summary, r, pattern=ppw.InhomogeneousPoisson(steep).simulate(PLOT, rng=1)):  # noqa: B008
        return [note.code for note in serious(ppw.confidence_band(pattern, summary, r).notes)]

    assert codes(ppw.InhomogeneousK(), [12]) == ["band-with-kernel-intensity"]
    assert codes(ppw.InhomogeneousK(steep), [1, 12]) == ["band-with-sparse-part"]
    assert codes(ppw.InhomogeneousK(steep), [12]) == []
    gap = ppw.Note("One strip was not searched.", code="gap", level="serious")
    assert codes(ppw.K(), [12], hill(1).replace(notes=[gap])) == ["gap"]
