import pickle

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

import ppwidgets as ppw
from ppwidgets._base.streams import simulation_keys
from ppwidgets._base.values import from_data, to_data
from ppwidgets.patterns.batch import PatternBatch
from ppwidgets.summaries.nearest.erosion import eroded_areas_of
from ppwidgets.summaries.nearest.locations import spread_locations
from tests.summaries.nearest import brute
from tests.summaries.nearest.brute import CORRECTIONS, DATASETS, SPATSTAT, dataset, pattern_of

every_correction = pytest.mark.parametrize("correction", CORRECTIONS)
SQUARE = ppw.Rectangle(0, 10, 0, 10)
SLIVERS = {
    "diagonal": ppw.Polygon([(0, 0), (0.01, 0), (1000.01, 1000), (1000, 1000)]),
    "ell": ppw.Polygon([(0, 0), (1000, 0), (1000, 0.01), (0.01, 0.01), (0.01, 1000), (0, 1000)]),
}


def accuracy(correction, window):
    on_table = correction == "hanisch" and not isinstance(window, ppw.Rectangle | ppw.Circle)
    return 1e-4 if on_table else 1e-12


def simulated(summary, pattern, count):
    batch = ppw.CSR().prepare(pattern)(simulation_keys(1, 0, count))
    r = summary.distances(pattern)
    return r, summary.prepare(pattern, r)(batch)


@every_correction
@pytest.mark.parametrize("count", [7, 400])
def test_g_matches_brute_force(correction, window, count):
    pattern, r = ppw.CSR(count).simulate(window, rng=1), np.geomspace(0.01, 9, 60)
    d, b = brute.neighbor_distances(pattern.xy), brute.edge_distances(window, pattern.xy)
    expected = brute.distribution(correction, d, b, r, window)
    found = ppw.G(correction)(pattern, r).values
    np.testing.assert_allclose(found, expected, rtol=0, atol=accuracy(correction, window))


@every_correction
def test_f_matches_brute_force(correction, window):
    pattern, r = ppw.CSR(60).simulate(window, rng=2), np.linspace(0, 3, 40)
    at = window.from_local(*spread_locations(window, 500))
    d, b = cdist(at, pattern.xy).min(axis=1), brute.edge_distances(window, at)
    expected = brute.distribution(correction, d, b, r, window)
    found = ppw.F(correction, locations=500)(pattern, r).values
    np.testing.assert_allclose(found, expected, rtol=0, atol=accuracy(correction, window))


@pytest.mark.parametrize("name", DATASETS)
def test_agrees_with_spatstat(name):
    pattern, reference = dataset(name), SPATSTAT[name]
    for correction in ("km", "border", "none"):
        g, f = (cls(correction)(pattern, reference["r"]).values for cls in (ppw.G, ppw.F))
        np.testing.assert_allclose(g, reference["G"][correction], rtol=0, atol=0.005)
        np.testing.assert_allclose(f, reference["F"][correction], rtol=0, atol=0.01)
    found = ppw.G("hanisch")(pattern, reference["hanisch"]["r"]).values
    np.testing.assert_allclose(found, reference["hanisch"]["G"], rtol=0, atol=0.005)


@pytest.mark.parametrize("window", [*brute.WINDOWS.values(), *SLIVERS.values()])
def test_f_is_the_share_of_the_window_that_discs_cover(window):
    pattern, shape = ppw.CSR(40).simulate(window, rng=3), window.to_shapely()
    radii = np.array([0.1, 0.25, 0.5]) * max(np.sqrt(window.area / 40), window.perimeter / 80)
    discs = [shapely.MultiPoint(pattern.xy).buffer(r, quad_segs=64) for r in radii]
    expected = shapely.area(shapely.intersection(discs, shape)) / window.area
    assert window.contains(window.from_local(*spread_locations(window, 1000))).all()
    np.testing.assert_allclose(ppw.F("none")(pattern, radii).values, expected, rtol=0, atol=0.003)


def test_a_rectangle_given_as_a_polygon_has_the_same_curves():
    pattern = ppw.CSR(50).simulate(ppw.Rectangle(0, 20, 0, 10), rng=4)
    same = pattern.replace(window=ppw.Polygon(pattern.window.rings[0]))
    for summary in (ppw.G(), ppw.F(), ppw.J("border")):
        r = summary.distances(pattern)
        np.testing.assert_allclose(summary(same, r).values, summary(pattern, r).values, atol=1e-12)


def test_eroded_areas_of_a_polygon():
    window = brute.WINDOWS["holed"]
    distances = np.linspace(0, 5, 47)
    expected = brute.eroded_areas(window, distances)
    assert expected[-1] == 0
    np.testing.assert_allclose(
        eroded_areas_of(window, distances), expected, atol=1e-3 * window.area
    )


@every_correction
@pytest.mark.parametrize("origin", [(0, 0), (612_345.7, 5_432_109.3)])
@pytest.mark.parametrize("shape", [ppw.Rectangle, ppw.Polygon])
def test_ties_on_a_lattice_are_decided_as_in_whole_numbers(correction, origin, shape):
    tenths = np.random.default_rng(5).integers(0, 61, size=(300, 2)).astype(float)
    whole, r = ppw.Rectangle(0, 60, 0, 60), np.arange(12.0)
    d, b = brute.neighbor_distances(tenths), np.minimum(tenths, 60 - tenths).min(axis=1)
    assert (d == b).sum() > 5 and (d == 0).any()
    window = ppw.Rectangle(origin[0], origin[0] + 6, origin[1], origin[1] + 6)
    window = window if shape is ppw.Rectangle else ppw.Polygon(window.rings[0])
    found = ppw.G(correction)(pattern_of(tenths * 0.1 + origin, window), r * 0.1).values
    expected = brute.distribution(correction, d, b, r, whole)
    np.testing.assert_allclose(found, expected, atol=1e-8 if correction == "hanisch" else 1e-12)


@given(
    st.lists(st.tuples(st.integers(0, 20), st.integers(0, 20)), min_size=2, max_size=40),
    st.sets(st.integers(0, 24), min_size=1),
    st.sampled_from(CORRECTIONS),
    st.sampled_from([ppw.G(), ppw.F(locations=300), ppw.J(locations=300)]),
)
def test_values_ignore_row_order_other_distances_and_the_origin(points, some, correction, summary):
    summary, xy, some = summary.replace(correction=correction), np.array(points) * 0.1, sorted(some)
    r, window = np.arange(25) * 0.1, ppw.Rectangle(0, 2, 0, 2)
    values = summary(pattern_of(xy, window), r).values
    assert np.array_equal(summary(pattern_of(xy[::-1], window), r[some]).values, values[some], True)
    x, y = 500_000.3, 4_100_000.7
    moved = pattern_of(xy + np.array([x, y]), ppw.Rectangle(x, x + 2, y, y + 2))
    np.testing.assert_allclose(summary(moved, r).values, values, rtol=1e-6, atol=1e-9)


@every_correction
@pytest.mark.parametrize("cls", [ppw.G, ppw.F, ppw.J])
def test_a_row_depends_on_its_pattern_alone_and_tiny_patterns_are_defined(cls, correction):
    window, r = brute.WINDOWS["holed"], np.linspace(0, 1, 9)
    patterns = [ppw.CSR(n).simulate(window, rng=n) for n in (0, 300, 1, 30, 0, 2)]
    estimate = cls(correction).prepare(patterns[1], r)
    rows = estimate(PatternBatch.from_patterns(patterns))
    for pattern, row in zip(patterns, rows, strict=True):
        assert np.array_equal(estimate(PatternBatch.of(pattern))[0], row, equal_nan=True)
    assert (rows[0] == (cls is ppw.J)).all()
    assert rows[2, -1] > 0 if cls is ppw.F else np.array_equal(rows[2], rows[0])


def test_kaplan_meier_by_hand():
    # Complete at 1, 1 and 3; censored at 1, after its ties, and at 2.
    pattern = ppw.Pattern([(4, 5), (5, 5), (5, 8), (1, 1), (8, 2)], ppw.Rectangle(0, 10, 0, 12))
    np.testing.assert_allclose(ppw.G()(pattern, [0.9, 1, 2.9, 3]).values, [0, 0.4, 0.4, 1])


def test_duplicates_are_neighbors_at_distance_zero():
    pattern = pattern_of([(5, 5), (5, 5), (8, 8), (0, 0), (0, 0)], SQUARE)
    for correction in ("km", "border", "none"):
        assert ppw.G(correction)(pattern, [0]).values[0] == pytest.approx(0.8)


def test_undefined_values_are_nan():
    pattern = ppw.Pattern([(2, 5), (3, 5)], SQUARE)
    assert np.array_equal(ppw.G("rs")(pattern, [3, 3.1]).values, [1, np.nan], equal_nan=True)
    assert np.isnan(ppw.J("none")(pattern, [1, 20]).values).tolist() == [False, True]


@every_correction
def test_j_is_the_ratio_and_stabilizing_is_the_arcsine_root(correction):
    pattern, r = dataset("swedishpines"), np.linspace(0, 9, 10)
    g, f = (cls(correction)(pattern, r) for cls in (ppw.G, ppw.F))
    np.testing.assert_allclose(
        ppw.J(correction)(pattern, r).values, (1 - g.values) / (1 - f.values)
    )
    for plain in (g, f):
        curve = plain.summary.replace(stabilized=True)(pattern, r)
        np.testing.assert_allclose(np.sin(curve.values) ** 2, plain.values)
        np.testing.assert_allclose(np.sin(curve.theoretical) ** 2, plain.theoretical)


@pytest.mark.parametrize("summary", [ppw.G(), ppw.G("border"), ppw.F(locations=1000)])
def test_mean_under_randomness_is_the_closed_form(summary):
    pattern = ppw.CSR(200).simulate(brute.WINDOWS["circle"], rng=1)
    r, rows = simulated(summary, pattern, 500)
    r, rows = r[32:257:32], rows[:, 32:257:32]
    expected = 1 - (1 - np.pi * r**2 / pattern.window.area) ** (200 - isinstance(summary, ppw.G))
    assert (abs(rows.mean(axis=0) - expected) < 4 * rows.std(axis=0) / np.sqrt(500)).all()
    np.testing.assert_allclose(summary.under_csr(pattern, r), expected, atol=0.003)


@every_correction
@pytest.mark.parametrize("count", [10, 42, 150])
def test_the_default_range_stays_usable_in_999_simulations(correction, count):
    pattern = ppw.CSR(count).simulate(ppw.Rectangle(0, 50, 0, 200), rng=1)
    for summary in (ppw.G(correction), ppw.J(correction, locations=300)):
        r, rows = simulated(summary, pattern, 999)
        assert len(r) == 513 and r[0] == 0
        assert np.isfinite(rows).all(axis=0).mean() > 0.75


def test_the_default_range_is_spatstats():
    assert ppw.G().distances(dataset("longleaf"))[-1] == pytest.approx(15.843148)


@pytest.mark.parametrize("summary", [ppw.G(), ppw.F(), ppw.J(), ppw.ClarkEvans()], ids=repr)
def test_directions_name_known_patterns(summary):
    for name, verdict in [("redwood", "more clustered"), ("cells", "more regular")]:
        curve = summary(dataset(name), [0.07])
        assert summary.directions[int(curve.values[0] > curve.theoretical[0])] == verdict


def test_settings():
    assert ppw.G("reduced-sample") == ppw.G("RS") == ppw.G("border")
    summary = ppw.F("hanisch", True, locations=500)
    assert repr(summary) == "F(correction='hanisch', stabilized=True, locations=500)"
    assert from_data(to_data(summary)) == pickle.loads(pickle.dumps(summary)) == summary
    assert "F† (Hanisch correction)" in summary.describe()
    with pytest.raises(ppw.InputError, match="'km', 'border', 'hanisch', 'none'"):
        ppw.G("isotropic")
    with pytest.raises(ppw.InputError, match="locations must be from 100"):
        ppw.J(locations=0)
    with pytest.raises(ppw.InputError, match="at least two"):
        ppw.F()(ppw.Pattern([(1, 1)], SQUARE))


def test_the_default_range_of_j_ends_before_a_regular_pattern_fills_the_window():
    lattice = ppw.Pattern(np.indices((9, 9)).reshape(2, -1).T + 0.5, ppw.Rectangle(0, 9, 0, 9))
    for pattern in (lattice, ppw.datasets.load("cells")):
        assert 3 < ppw.J()(pattern).values.max() < 15
