import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import KDTree

import ppwidgets as ppw
from ppwidgets.patterns.batch import PatternBatch
from ppwidgets.summaries.nearest import search
from ppwidgets.summaries.nearest.sorting import sorted_observations
from tests.summaries.nearest.brute import neighbor_distances, pattern_of

SQUARE = ppw.Rectangle(0, 1, 0, 1)
LAYOUTS = {
    "uniform": lambda rng, n: rng.random((n, 2)),
    "clusters": lambda rng, n: (
        (rng.random((n // 20, 2)).repeat(20, 0) + rng.random((n, 2)) / n) % 1
    ),
    "one speck": lambda rng, n: np.vstack([rng.random((n - 1, 2)) * 1e-6, [(1, 1)]]),
    "stacks": lambda rng, n: np.vstack([rng.integers(30, size=(n - 1, 2)) * 1e-6, [(1, 0)]]),
    "one place": lambda rng, n: np.ones((n, 2)),
    "line": lambda rng, n: np.column_stack([np.zeros(n), rng.random(n)]),
}


@pytest.mark.parametrize("count", [40, 1000, 40_000])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_distances_are_exact_however_the_points_lie(layout, count):
    rng = np.random.default_rng(1)
    xy, at = LAYOUTS[layout](rng, count), rng.random((2, 300))
    batch = PatternBatch.of(pattern_of(xy, SQUARE))
    x, y, found = search.neighbor_distances(batch, np.inf)
    assert np.array_equal(np.sort(x + 1j * y), np.sort(xy[:, 0] + 1j * xy[:, 1]))
    for i in rng.choice(count, 40, replace=False):
        assert found[i] == pytest.approx(np.sort(np.hypot(x - x[i], y - y[i]))[1], rel=1e-14, abs=0)
    if layout in ("uniform", "clusters"):
        xy = np.column_stack([x, y])
        np.testing.assert_allclose(found, KDTree(xy).query(xy, 2)[0][:, 1], rtol=1e-14)
    expected = [np.sqrt(((x - u) ** 2 + (y - v) ** 2).min()) for u, v in at.T]
    np.testing.assert_allclose(search.empty_space_distances(batch, *at, np.inf), expected, 1e-14)


def test_a_crowded_pattern_goes_to_the_tree_and_its_batch_does_not(monkeypatch):
    sizes, tree = [], search._search_tree
    monkeypatch.setattr(search, "_search_tree", lambda x, *a: sizes.append(len(x)) or tree(x, *a))
    rng = np.random.default_rng(2)
    patterns = [pattern_of(LAYOUTS[name](rng, n), SQUARE) for name, n in
                [("uniform", 9000), ("one speck", 8000), ("uniform", 50)]]  # fmt: skip
    found = search.neighbor_distances(PatternBatch.from_patterns(patterns), np.inf)[2]
    assert sizes == [8000]
    for pattern, own in zip(patterns, np.split(found, [9000, 17000]), strict=True):
        expected = KDTree(pattern.xy).query(pattern.xy, 2)[0][:, 1]
        np.testing.assert_allclose(np.sort(own), np.sort(expected), rtol=1e-14)


@given(
    st.lists(st.tuples(st.floats(0, 1), st.floats(0, 1)), min_size=1, max_size=60),
    st.sampled_from([1e-4, 0.3, 1, 1e4]),
    st.floats(0.01, 2),
)
def test_distances_within_reach_are_exact_and_the_rest_beyond_it(points, width, reach):
    pattern = pattern_of(np.array(points) * (width, 1), ppw.Rectangle(0, width, 0, 1))
    x, y, found = search.neighbor_distances(PatternBatch.of(pattern), reach)
    expected = neighbor_distances(np.column_stack([x, y]))
    near = expected <= reach
    np.testing.assert_allclose(found[near], expected[near], rtol=1e-14)
    assert (found[~near] > reach).all()


@pytest.mark.parametrize("counts", [(0, 5, 256), (257, 0, 1, 3000), (70_000,)])
@pytest.mark.parametrize("power", [0, 1, 30])
def test_observations_come_out_sorted(counts, power):
    rng = np.random.default_rng(3)
    d, b = rng.random((2, sum(counts))) ** power
    offsets = np.cumsum([0, *counts])
    keys = sorted_observations(d, b, offsets, 0.0, 2.0)
    for row, first, last in zip(keys, offsets, offsets[1:], strict=False):
        own = row[: last - first]
        lengths, censored = np.minimum(d, b)[first:last], (d > b)[first:last]
        order = np.lexsort((censored, lengths))
        assert np.array_equal((own >> 1).view(np.float64), lengths[order])
        assert np.array_equal(own & 1, censored[order])
