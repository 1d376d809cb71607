import numpy as np
import pytest

import ppwidgets as ppw
from ppwidgets.patterns.batch import PatternBatch
from tests.summaries.nearest import brute
from tests.summaries.nearest.brute import DATASETS, SPATSTAT, dataset


@pytest.mark.parametrize("name", DATASETS)
def test_agrees_with_spatstat(name):
    pattern, reference = dataset(name), SPATSTAT[name]["clark_evans"]
    assert ppw.ClarkEvans()(pattern).values == pytest.approx([reference["naive"]], rel=1e-9)
    if "Donnelly" in reference:
        found = ppw.ClarkEvans("donnelly")(pattern).values
        assert found == pytest.approx([reference["Donnelly"]], rel=1e-9)


def test_the_buffer_agrees_with_spatstats_guard():
    summary = ppw.ClarkEvans("guard", inner=ppw.Rectangle(0.155, 0.855, -0.855, -0.155))
    expected = SPATSTAT["redwood"]["clark_evans"]["guard"]
    assert summary(dataset("redwood")).values == pytest.approx([expected], rel=1e-9)


def test_kaplan_meier_mean_matches_brute_force(window):
    pattern = ppw.CSR(300).simulate(window, rng=1)
    d, b = brute.neighbor_distances(pattern.xy), brute.edge_distances(window, pattern.xy)
    steps = np.unique([0, *np.minimum(d, b)])
    mean = (1 - brute.distribution("km", d, b, steps[:-1])) @ np.diff(steps)
    found = ppw.ClarkEvans("cdf")(pattern).values
    assert found == pytest.approx([2 * mean * np.sqrt(pattern.intensity)], rel=1e-10)


@pytest.mark.parametrize("correction", ["none", "donnelly", "km", "buffer"])
def test_batches_row_order_and_tiny_patterns(correction):
    window = brute.WINDOWS["rectangle"]
    patterns = [ppw.CSR(n).simulate(window, rng=n) for n in (0, 300, 1, 30)]
    summary = ppw.ClarkEvans().with_correction(correction, patterns[1])
    estimate = summary.prepare(patterns[1], summary.distances(patterns[1]))
    alone = [summary(patterns[k][::-1], r=[1, 2, 3]).values.tolist() for k in (1, 3)]
    assert estimate(PatternBatch.from_patterns(patterns)).tolist() == [[1], alone[0], [1], alone[1]]
    assert estimate(PatternBatch.of(patterns[0])).tolist() == [[1]]


def test_a_monte_carlo_test_finds_clustering():
    curves = ppw.monte_carlo(dataset("redwood"), ppw.ClarkEvans(), nsim=99, rng=1)
    assert curves.test("mad").pvalue == curves.test("dclf").pvalue == 0.01


def test_refusals():
    pattern = ppw.Pattern([(1, 0), (2, 0)], ppw.Circle(0, 0, 5))
    assert ppw.ClarkEvans().corrections_for(pattern) == ["none", "km", "buffer"]
    with pytest.raises(ppw.InputError, match="rectangles only"):
        ppw.ClarkEvans("donnelly")(pattern)
    with pytest.raises(ppw.InputError, match="needs the inner plot"):
        ppw.ClarkEvans("buffer")
    with pytest.raises(ppw.InputError, match="holds no points"):
        ppw.ClarkEvans("buffer", inner=ppw.Circle(0, 0, 0.5))(pattern)
    with pytest.raises(ppw.InputError, match="must lie inside"):
        ppw.ClarkEvans("buffer", inner=ppw.Circle(0, 0, 6))(pattern)
