"""K against closed forms and brute force, in every kind of window."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import cKDTree

import ppwidgets as ppw
from ppwidgets._base.threads import thread_budget
from ppwidgets.patterns.batch import PatternBatch
from ppwidgets.summaries.pairs import pair_blocks
from tests.summaries.brute_pairs import (
    WINDOWS,
    brute_k,
    distances_and_weights,
    share_of_circle,
    share_of_overlap,
)

SQUARE = ppw.Rectangle(0, 10, 0, 10)
ANY_WINDOW = ["isotropic", "translation", "border", "none"]
RECTANGLE_ONLY = ["toroidal", "getis-franklin", "haase", "diggle"]


def k_of(xy, r, correction="isotropic", window=SQUARE, **options):
    return ppw.K(correction, **options)(ppw.Pattern(xy, window), r).values


class TestWorkedExamples:
    def test_interior_pair(self):
        assert k_of([(4, 5), (5, 5)], [2]) == pytest.approx([100], rel=1e-13)
        assert k_of([(4, 5), (5, 5)], [2], "translation") == pytest.approx([1000 / 9], rel=1e-13)
        assert k_of([(4, 5), (5, 5)], [2], normalization="n^2") == pytest.approx([50], rel=1e-13)

    @pytest.mark.parametrize("dtype", [float, np.uint16])
    @pytest.mark.parametrize("order", [1, -1])
    @pytest.mark.parametrize("window", [SQUARE, ppw.Polygon(SQUARE.rings[0])])
    def test_point_on_an_edge(self, dtype, order, window):
        xy = np.array([(0, 5), (1, 5)], dtype=dtype)[::order]
        assert k_of(xy, [2], window=window) == pytest.approx([150], rel=1e-13)

    @pytest.mark.parametrize(
        "r", [[5], [0, 5], [1, 4.999, 5], np.linspace(0, 5, 513), np.arange(51) * 0.1]
    )
    def test_a_distance_equal_to_r_counts(self, r):
        values = k_of([(1, 1), (4, 5)], r, "none")
        assert values[-1] == 100
        assert not values[:-1].any()

    def test_duplicates_count_and_warn_once(self):
        with pytest.warns(ppw.PatternWarning, match="1 duplicate point") as caught:
            values = k_of([(5, 5), (5, 5), (8, 8)], [0, 1])
        assert values == pytest.approx([100 / 3] * 2)
        assert len(caught) == 1

    @pytest.mark.parametrize("correction", ["isotropic", "translation"])
    @pytest.mark.parametrize(
        ("window", "xy"),
        [
            (SQUARE, [(0, 0), (10, 10)]),
            (ppw.Polygon(SQUARE.rings[0]), [(0, 0), (10, 10)]),
            (ppw.Circle(0, 0, 5), [(-3, -4), (3, 4)]),
        ],
    )
    def test_an_infinite_weight_is_undefined(self, window, xy, correction):
        np.testing.assert_array_equal(
            k_of(xy, [9, 15, 20], correction, window), [0, np.nan, np.nan]
        )


@pytest.mark.parametrize("correction", ANY_WINDOW)
@pytest.mark.parametrize("shape", WINDOWS)
def test_brute_force_at_every_radius(shape, correction):
    pattern = ppw.CSR(28).simulate(WINDOWS[shape], rng=1)
    for r in (np.linspace(0, 15, 40), np.geomspace(0.2, 3, 9)):
        values = ppw.K(correction)(pattern, r).values
        np.testing.assert_allclose(values, brute_k(pattern, r, correction), rtol=1e-10)


@pytest.mark.parametrize("shape", WINDOWS)
def test_isotropic_weights_of_points_on_edges_and_corners(shape):
    window = WINDOWS[shape]
    if shape == "circle":
        rim = np.array([(5, 0), (3, 4), (-4, 3), (0, -5), (0, 0)]) + np.array([window.x, window.y])
    else:
        rim = np.concatenate([np.r_[g[:-1], 0.3 * g[:-1] + 0.7 * g[1:]] for g in window.rings])
    pattern = ppw.Pattern(np.r_[rim, ppw.CSR(6).simulate(window, rng=2).xy], window)
    (block,) = pair_blocks(pattern, 20, "isotropic")
    assert len(block.i) == len(pattern) * (len(pattern) - 1)
    pairs = zip(block.i, block.distance, strict=True)
    expected = [share_of_circle(window, pattern.xy[i], d) for i, d in pairs]
    # Brute force takes the root of rounding errors where a circle just touches an edge.
    np.testing.assert_allclose(1 / block.weight, expected, atol=1e-7)


def test_a_polygon_with_very_many_corners_gives_the_circles_k():
    angles = np.linspace(0, 2 * np.pi, 100_000, endpoint=False)
    polygon = ppw.Polygon(np.column_stack([np.cos(angles), np.sin(angles)]))
    xy, r = ppw.CSR(60).simulate(polygon, rng=3).xy, np.linspace(0, 1, 11)
    for correction, rtol in (("isotropic", 1e-7), ("border", 1e-7), ("translation", 1e-3)):
        expected = k_of(xy, r, correction, ppw.Circle(0, 0, 1))
        np.testing.assert_allclose(k_of(xy, r, correction, polygon), expected, rtol=rtol)


class TestTabulatedOverlap:
    @staticmethod
    def errors(pattern, reach):
        (block,) = pair_blocks(pattern, reach, "translation")
        shifts = pattern.xy[block.j] - pattern.xy[block.i]
        exact = [share_of_overlap(pattern.window, shift) for shift in shifts]
        return np.abs(1 / block.weight - exact)

    @pytest.mark.filterwarnings("ignore::ppwidgets.PatternWarning")
    def test_accuracy_on_chorley(self):
        errors = self.errors(ppw.datasets.load("chorley")[::25], 8)
        assert len(errors) > 300
        assert errors.max() < 1e-4

    def test_accuracy_on_a_slanted_transect(self):
        strip = shapely.LineString([(0, 0), (700, 500)]).buffer(2)
        assert self.errors(ppw.CSR(60).simulate(strip, rng=4), 40).max() < 0.002

    def test_a_window_too_thin_for_the_table_is_refused(self):
        ring = shapely.Point(0, 0).buffer(100).difference(shapely.Point(0, 0).buffer(99.8))
        with pytest.raises(ppw.InputError, match=r"too thin.*isotropic"):
            ppw.K("translation")(ppw.CSR(9).simulate(ring, rng=5))


class TestRectangleRules:
    pattern = ppw.CSR(70).simulate(ppw.Rectangle(1, 13, -2, 6), rng=6)
    r = np.linspace(0, 4, 21)

    def test_toroidal(self):
        values = ppw.K("toroidal")(self.pattern, self.r).values
        np.testing.assert_allclose(values, brute_k(self.pattern, self.r, "toroidal"), rtol=1e-12)

    def test_a_neighbor_halfway_round_the_torus_counts_once(self):
        assert k_of([(1, 3), (6, 3)], [5], "toroidal") == [100]
        assert k_of([(0, 0), (10, 10)], [0], "toroidal") == [100]

    @pytest.mark.parametrize("correction", ["haase", "diggle"])
    def test_haases_and_diggles_rules_are_the_exact_weight(self, correction):
        values = ppw.K(correction)(self.pattern, self.r).values
        np.testing.assert_allclose(values, brute_k(self.pattern, self.r, "isotropic"), rtol=1e-10)

    def test_getis_and_franklin_overestimate_where_the_corner_is_outside(self):
        # From (2, 2) a circle of radius 2.5 cuts two edges; from (4.5, 2), one.
        angle = np.arccos(2 / 2.5)
        weights = 1 / (1 - (2 * angle + np.pi / 2) / (2 * np.pi)) + 1 / (1 - angle / np.pi)
        value = k_of([(2, 2), (4.5, 2)], [3], "getis-franklin")
        assert value == pytest.approx([50 * weights], rel=1e-12)
        assert value > k_of([(2, 2), (4.5, 2)], [3])

    @pytest.mark.parametrize("correction", RECTANGLE_ONLY)
    def test_refused_with_the_corrections_that_apply(self, correction):
        with pytest.raises(ppw.InputError, match=r"half the shorter side \(4\).*'isotropic'"):
            ppw.K(correction)(self.pattern, [4.1])
        round_plot = ppw.CSR(9).simulate(WINDOWS["circle"], rng=1)
        with pytest.raises(ppw.InputError, match=r"needs a rectangle.*'isotropic'"):
            ppw.K(correction)(round_plot)
        assert correction not in ppw.K().corrections_for(round_plot)


class TestBuffer:
    @pytest.mark.parametrize("shape", WINDOWS)
    def test_brute_force(self, shape):
        pattern = ppw.CSR(150).simulate(WINDOWS[shape], rng=7)
        summary = ppw.K().with_correction("buffer", pattern)
        curve, inner = summary(pattern), summary.inner.contains(pattern.xy)
        d, weights = distances_and_weights(pattern, "none", np.inf)
        pairs = np.array([(weights * (d <= r))[inner].sum() for r in curve.r])
        n = inner.sum()
        np.testing.assert_allclose(curve.values, summary.inner.area * pairs / (n * (n - 1)))
        assert curve.values[-1] > 0

    def test_refusals(self):
        pattern = ppw.CSR(99).simulate(SQUARE, rng=8)
        with pytest.raises(ppw.InputError, match="needs the inner plot"):
            ppw.K("buffer")
        with pytest.raises(ppw.InputError, match="belongs to the 'buffer'"):
            ppw.K(inner=SQUARE)
        with pytest.raises(ppw.InputError, match="is 2 wide"):
            ppw.K("buffer", inner=ppw.Circle(5, 5, 3))(pattern, [2.1])
        with pytest.raises(ppw.InputError, match="must lie inside"):
            ppw.K("buffer", inner=ppw.Rectangle(5, 11, 2, 8))(pattern)
        with pytest.raises(ppw.InputError, match="too few points"):
            ppw.K("buffer", inner=ppw.Circle(5, 5, 0.01))(pattern)


lattice_points = st.lists(
    st.tuples(st.integers(0, 40), st.integers(0, 40)), min_size=2, max_size=40, unique=True
)
LATTICE_R = np.arange(21) * 0.1


def lattice_window(shape, east=0.0, north=0.0):
    if shape == "rectangle":
        return ppw.Rectangle(east, east + 4, north, north + 4)
    if shape == "circle":
        return ppw.Circle(east + 2, north + 2, 2.9)
    corners = np.array([(0, 0), (4, 0), (4.7, 2), (4, 4), (0, 4)])
    return ppw.Polygon(corners + np.array([east, north]))


@pytest.mark.parametrize(
    ("shape", "correction"),
    [(s, c) for s in ("rectangle", "circle", "polygon") for c in ANY_WINDOW]
    + [("rectangle", c) for c in RECTANGLE_ONLY],
)
@given(points=lattice_points, kept=st.sets(st.integers(0, 20), min_size=1))
def test_lattice_data_give_one_answer(shape, correction, points, kept):
    """Neither UTM coordinates, nor the order of rows, nor the other values of r matter."""
    xy, window, kept = np.array(points) / 10, lattice_window(shape), sorted(kept)
    plain = k_of(xy, LATTICE_R, correction, window)
    utm = (431_234.7, 5_678_901.3)
    moved = k_of(xy + utm, LATTICE_R, correction, lattice_window(shape, *utm))
    np.testing.assert_allclose(moved, plain, rtol=1e-7)  # coordinates there are good to 1e-9
    np.testing.assert_allclose(k_of(xy[::-1], LATTICE_R, correction, window), plain, rtol=1e-12)
    np.testing.assert_allclose(
        k_of(xy, LATTICE_R[kept], correction, window), plain[kept], rtol=1e-12
    )


@given(points=lattice_points)
def test_lattice_ties_agree_with_whole_number_arithmetic(points):
    steps, n = np.array(points), len(points)
    squares = ((steps[:, None] - steps) ** 2).sum(axis=2)
    pairs = np.array([(squares <= k * k).sum() - n for k in range(21)])
    values = k_of(steps / 10, LATTICE_R, "none", lattice_window("rectangle"))
    np.testing.assert_allclose(values, 16 * pairs / (n * (n - 1)), rtol=1e-13)


def test_a_large_pattern_is_counted_exactly_and_alike_on_any_number_of_threads():
    pattern, r = ppw.CSR(20_000).simulate(SQUARE, rng=9), np.linspace(0, 0.3, 7)
    tree, n = cKDTree(pattern.xy), len(pattern)
    expected = 100 * (tree.count_neighbors(tree, r) - n) / (n * (n - 1))
    np.testing.assert_allclose(ppw.K("none")(pattern, r).values, expected, rtol=1e-13)
    with thread_budget(1):
        alone = ppw.K()(pattern, r).values
    with thread_budget(3):
        np.testing.assert_array_equal(ppw.K()(pattern, r).values, alone)


@pytest.mark.parametrize("correction", ANY_WINDOW + RECTANGLE_ONLY)
def test_a_batch_gives_each_pattern_its_own_bits(correction):
    patterns = [ppw.CSR(n).simulate(SQUARE, rng=n) for n in (200, 0, 1, 2, 90, 0)]
    estimate = ppw.L(correction).prepare(patterns[0], np.linspace(0, 3, 31))
    together = estimate(PatternBatch.from_patterns(patterns))
    np.testing.assert_array_equal(together, [estimate(PatternBatch.of(p))[0] for p in patterns])
    assert not together[[1, 2, 5]].any()


def test_pair_blocks_hold_every_pair_once():
    pattern = ppw.CSR(900).simulate(WINDOWS["rectangle"], rng=10)
    blocks = list(pair_blocks(pattern, 6))
    d, expected = distances_and_weights(pattern, "none", 6)
    found = np.zeros_like(expected)
    for block in blocks:
        np.add.at(found, (block.i, block.j), block.weight)
        np.testing.assert_allclose(block.distance, d[block.i, block.j], atol=1e-13)
    assert len(blocks) > 1
    np.testing.assert_array_equal(found, expected)


def test_local_terms_are_each_points_weighted_neighbors():
    pattern, r = ppw.CSR(25).simulate(WINDOWS["holed"], rng=11), np.array([1.0, 4.0])
    ((ids, terms),) = ppw.L().local_terms(pattern, r)
    d, weights = distances_and_weights(pattern, "isotropic", 4)
    expected = pattern.window.area / (25 * 24) * (weights[..., None] * (d[..., None] <= r)).sum(1)
    np.testing.assert_allclose(terms, expected[ids], rtol=1e-10)
    with pytest.raises(ppw.InputError, match="cannot be bootstrapped"):
        ppw.K("border").local_terms(pattern, r)


def test_default_distances():
    assert np.array_equal(ppw.K()(ppw.datasets.load("longleaf")).r, np.linspace(0, 50, 513))
    dense = ppw.CSR(10_000).simulate(SQUARE, rng=12)
    assert ppw.K().distances(dense)[-1] == pytest.approx(np.sqrt(1000 / (np.pi * 100)))


@pytest.mark.parametrize(
    ("r", "cause"),
    [([2, 1], "increasing"), ([1, 1], "increasing"), ([-1, 1], "0 or more"), ([np.nan], "finite"),
     ([], "one or more"), ([[1, 2]], "flat"), ("far", "array of distances")],
)  # fmt: skip
def test_bad_distances(r, cause):
    with pytest.raises(ppw.InputError, match=cause):
        k_of([(1, 1), (2, 2)], r)


def test_bad_input():
    with pytest.raises(ppw.InputError, match="at least two points"):
        k_of([(1, 1)], [1])
    with pytest.raises(ppw.InputError, match=r"Did you mean 'isotropic'.*'translation'"):
        ppw.K("isotropik")
    with pytest.raises(ppw.InputError, match="Expected a Pattern"):
        ppw.K()(np.zeros((3, 2)))
    assert ppw.K("ripley") == ppw.K()
    assert ppw.K("reduced-sample") == ppw.K("border")
