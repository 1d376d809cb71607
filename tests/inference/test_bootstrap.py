import pickle

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

import ppwidgets as ppw
from tests.inference.helpers import SQUARE, assert_rate, random_pattern, typed_pattern

NOTCHED = ppw.Polygon([(0, 0), (1, 0), (1, 0.5), (0.5, 0.5), (0.5, 1), (0, 1)])


@pytest.mark.parametrize(
    ("summary", "window", "truth"),
    [
        (ppw.L(), SQUARE, 0.05),
        (ppw.K(), NOTCHED, np.pi * 0.05**2),
        (ppw.PCF(), SQUARE, 1),
        (ppw.InhomogeneousL(250), SQUARE, 0.05),
    ],
    ids=["L", "K in a polygon", "PCF", "inhomogeneous L"],
)
def test_coverage_at_a_distance_well_within_a_block(summary, window, truth):
    patterns = (ppw.Poisson(250).simulate(window, rng=i) for i in range(200))
    bands = [ppw.confidence_band(p, summary, [0.05], nsim=199, rng=1) for p in patterns]
    assert_rate(np.mean([b.lower[0] <= truth <= b.upper[0] for b in bands]), 0.95, 200)


def test_resampling_points_gives_the_standard_error_of_the_local_terms():
    pattern = random_pattern(300)
    local = ((squareform(pdist(pattern.xy)) <= 0.1).sum(axis=1) - 1) / 299
    band = ppw.confidence_band(pattern, ppw.K("none"), [0.1], blocks=None, nsim=4999, rng=1)
    assert band.estimate[0] == pytest.approx(local.mean())
    # The width between two such quantiles has a relative standard error of 1.4%.
    assert band.upper - band.lower == pytest.approx(2 * 1.96 * local.std() / 300**0.5, rel=0.05)
    assert "too narrow" in band.notes[0]


def test_identical_blocks_leave_nothing_to_vary():
    xy = [(x + dx, y + 0.5) for x in range(4) for y in range(4) for dx in (0.4, 0.6)]
    pattern = ppw.Pattern(xy, ppw.Rectangle(0, 4, 0, 4), list("ab") * 16)
    for summary in (ppw.K(), ppw.CrossL("a", "b")):
        band = ppw.confidence_band(pattern, summary, [0.3], rng=1)
        assert band.blocks == 16
        np.testing.assert_allclose([band.lower, band.upper], [band.estimate] * 2)


def test_a_global_band_is_wider_and_is_no_envelope():
    pattern, r = random_pattern(200), np.linspace(0.02, 0.1, 20)
    pointwise, whole = (
        ppw.confidence_band(pattern, r=r, is_global=g, rng=1) for g in (False, True)
    )
    np.testing.assert_allclose(np.diff(whole.upper - whole.estimate), 0, atol=1e-15)
    assert (whole.upper - whole.lower).mean() > (pointwise.upper - pointwise.lower).mean()
    assert not isinstance(whole, ppw.Envelope)
    assert pickle.loads(pickle.dumps(whole)).to_frame().equals(whole.to_frame())
    assert "Global 95% confidence band" in repr(whole)


@pytest.mark.parametrize("blocks", [16, None])
def test_points_on_the_edge_and_an_inner_plot(blocks):
    xy = np.vstack([random_pattern(150, window=NOTCHED).xy, [(0.5, 0.5), (1, 0.5), (0.5, 0.9)]])
    buffered = ppw.L("buffer", inner=ppw.Rectangle(0.1, 0.9, 0.1, 0.9))
    for pattern, summary in ((ppw.Pattern(xy, NOTCHED), ppw.L()), (random_pattern(150), buffered)):
        band = ppw.confidence_band(pattern, summary, [0.05, 0.1], blocks=blocks, rng=1)
        assert ((band.lower < band.estimate) & (band.estimate < band.upper)).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"summary": ppw.G()}, "K, L and PCF"),
        ({"summary": ppw.K("border")}, "cannot be bootstrapped"),
        ({"summary": ppw.KDifference(("a", "a"), ("b", "b"))}, "cannot be bootstrapped"),
        ({"confidence": 95}, "such as 0.95"),
        ({"nsim": 19}, "nsim = 39 "),
        ({"blocks": 2}, "from 4"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(ppw.InputError, match=message):
        ppw.confidence_band(typed_pattern(), **options)
