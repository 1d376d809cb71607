import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.spatial.distance import cdist
from scipy.special import ndtr, owens_t

import ppwidgets as ppw
from ppwidgets._base.values import from_data, to_code, to_data
from ppwidgets.patterns.batch import PatternBatch
from ppwidgets.summaries.intensity import prepare_leave_one_out
from ppwidgets.summaries.smoothing.edge import InsideShare
from ppwidgets.summaries.smoothing.gaussian import gaussian_sums
from tests.summaries.nearest.brute import DATASETS, SPATSTAT, WINDOWS, dataset, pattern_of

every_window = pytest.mark.parametrize("window", WINDOWS.values(), ids=WINDOWS)
SQUARE = ppw.Rectangle(0, 1, 0, 1)


def kernels(at, xy, bandwidth):
    return np.exp(-cdist(at, xy, "sqeuclidean") / (2 * bandwidth**2))


def share_inside(window, point, bandwidth):
    """For a circle, by adaptive quadrature; for the others, in closed form by Owen's T."""
    if isinstance(window, ppw.Circle):
        radius = window.radius / bandwidth
        center = np.hypot(point[0] - window.x, point[1] - window.y) / bandwidth

        def slice_at(y):
            half = np.sqrt(radius**2 - y**2)
            return np.exp(-y * y / 2) * (ndtr(half - center) - ndtr(-half - center))

        return quad(slice_at, -min(radius, 9), min(radius, 9))[0] / np.sqrt(2 * np.pi)
    total = 0.0
    for ring in window.rings:
        corners = ((ring - point) @ [1, 1j]) / bandwidth
        along = np.diff(corners) / abs(np.diff(corners))
        for sign, turned in ((-1, corners[:-1] / along), (1, corners[1:] / along)):
            height, slope = -turned.imag, turned.real / -turned.imag
            total += sign * (np.arctan(slope) / (2 * np.pi) - owens_t(height, slope)).sum()
    return total


def near_the_boundary(window, distance):
    if isinstance(window, ppw.Circle):
        return np.array([(window.x + window.radius - f * distance, window.y) for f in (0, 1, 2)])
    outline = window.to_shapely().buffer(-distance).boundary
    return shapely.get_coordinates(outline.interpolate(np.linspace(0, 1, 9), normalized=True))


@given(
    st.lists(st.tuples(st.floats(0, 1), st.floats(0, 1)), min_size=1, max_size=30),
    st.floats(-6, 2),
)
def test_sums_match_brute_force_at_any_bandwidth(points, exponent):
    xy, bandwidth = np.array(points), 10**exponent
    at = np.abs(xy + np.random.default_rng(1).normal(size=xy.shape) * min(2 * bandwidth, 1))
    found = gaussian_sums(*xy.T.copy(), *at.T.copy(), bandwidth)
    np.testing.assert_allclose(found, kernels(at, xy, bandwidth).sum(1), 0, 2e-7 * len(xy))


def test_sums_cross_the_seams_between_tiles():
    xy = np.random.default_rng(2).random((1500, 2))
    found = gaussian_sums(*xy.T.copy(), *xy.T.copy(), 0.005)
    np.testing.assert_allclose(found, kernels(xy, xy, 0.005).sum(1), rtol=0, atol=1e-6)


@every_window
@pytest.mark.parametrize("bandwidth", [0.01, 0.3, 4, 300])
def test_the_edge_correction_matches_an_independent_integral(window, bandwidth):
    at = near_the_boundary(window, min(bandwidth, 1) / 2)
    expected = [share_inside(window, point, bandwidth) for point in at]
    found = InsideShare(window, bandwidth)(*window.to_local(at))
    np.testing.assert_allclose(found, expected, rtol=1e-6)


@every_window
def test_estimates_match_brute_force(window):
    pattern, bandwidth = ppw.CSR(80).simulate(window, rng=3), 1.7
    shares = np.array([share_inside(window, point, bandwidth) for point in pattern.xy])
    sums, scale = kernels(pattern.xy, pattern.xy, bandwidth).sum(1), 2 * np.pi * bandwidth**2
    found = ppw.KernelIntensity.fit(pattern, bandwidth)(*pattern.xy.T)
    np.testing.assert_allclose(found, sums / scale / shares, rtol=1e-6)
    found = prepare_leave_one_out(window, bandwidth)(PatternBatch.of(pattern))
    np.testing.assert_allclose(found, (sums - 1) / scale / shares, rtol=1e-5)


@pytest.mark.parametrize("name", DATASETS)
def test_agrees_with_spatstat(name):
    pattern, reference = dataset(name), SPATSTAT[name]["intensity"]
    rows, bandwidth = reference["rows"], reference["bandwidth"]
    accuracy = 0.005 if name == "chorley" else 1e-6  # on a polygon spatstat uses pixels
    found = prepare_leave_one_out(pattern.window, bandwidth)(PatternBatch.of(pattern))
    np.testing.assert_allclose(found[rows], reference["leave_one_out"], rtol=accuracy)
    found = ppw.KernelIntensity.fit(pattern, bandwidth)(*pattern.xy[rows].T)
    np.testing.assert_allclose(found, reference["all"], rtol=accuracy)
    # The reference tried bandwidths 1.1% apart.
    chosen = ppw.KernelIntensity.fit(pattern, "cvl").bandwidth
    assert chosen == pytest.approx(reference["cvl"], rel=0.011)
    scott = max(reference["scott"], pattern.intensity**-0.5)
    assert ppw.KernelIntensity.fit(pattern).bandwidth == pytest.approx(scott)


def test_likelihood_cross_validation_agrees_with_spatstat():
    found = ppw.KernelIntensity.fit(dataset("longleaf"), "likelihood").bandwidth
    assert found == pytest.approx(SPATSTAT["longleaf"]["intensity"]["likelihood"], abs=0.05)


@every_window
def test_cronie_and_van_lieshouts_bandwidth_solves_its_equation(window):
    pattern = ppw.CSR(100).simulate(window, rng=4)
    bandwidth = ppw.KernelIntensity.fit(pattern, "cvl").bandwidth
    plain = kernels(pattern.xy, pattern.xy, bandwidth).sum(1) / (2 * np.pi * bandwidth**2)
    assert (1 / plain).sum() == pytest.approx(window.area, rel=1e-5)


@pytest.mark.parametrize("bandwidth", [None, "scott", "likelihood", 0.001, 0.2])
def test_leave_one_out_is_per_pattern_positive_and_thread_safe(bandwidth):
    patterns = [ppw.CSR(n).simulate(SQUARE, rng=n) for n in (0, 50, 1, 2)]
    patterns += [pattern_of(xy, SQUARE) for xy in ([(1, 1)] * 4, [(0, 0), (0.5, 0), (1, 0)])]
    estimate = prepare_leave_one_out(SQUARE, bandwidth)
    together = estimate(PatternBatch.from_patterns(patterns))
    with ThreadPoolExecutor(2) as pool:
        alone = list(pool.map(estimate, map(PatternBatch.of, patterns)))
    assert np.array_equal(together, np.concatenate(alone))
    assert np.isfinite(together).all() and together.min() == 1 / SQUARE.area


@every_window
@pytest.mark.parametrize("bandwidth", [0.15, 2, 100])
def test_the_upper_bound_holds_and_is_close(window, bandwidth):
    rim = near_the_boundary(window, 1e-9)
    corners = rim if isinstance(window, ppw.Circle) else np.vstack(window.rings)
    at = np.vstack([corners, rim, ppw.CSR(3000).simulate(window, rng=5).xy])
    intensity = ppw.KernelIntensity(at[:40], window, bandwidth)
    highest = intensity(*at.T).max()
    assert highest <= intensity.upper_bound <= 2 * highest


def test_calling_takes_any_shape_and_is_zero_outside():
    window = WINDOWS["holed"]
    intensity = ppw.KernelIntensity.fit(ppw.CSR(50).simulate(window, rng=6), 0.2)
    x, y = intensity.xy[:5].T
    grid = intensity(x, y[:, None])
    assert grid.shape == (5, 5)
    assert [intensity(u, v) for u, v in zip(x, y, strict=True)] == grid.diagonal().tolist()
    found = intensity([5, -1, np.inf, np.nan], 5)
    assert np.array_equal(found, [0, 0, 0, np.nan], equal_nan=True)
    assert intensity([], []).shape == (0,)


def test_moving_to_utm_changes_nothing():
    pattern, shift = dataset("longleaf"), np.array([612_345.7, 5_432_109.3])
    window = ppw.Rectangle(shift[0], shift[0] + 200, shift[1], shift[1] + 200)
    moved = pattern_of(pattern.xy[::-1] + shift, window)
    found = ppw.KernelIntensity.fit(moved)(*(pattern.xy + shift).T)
    np.testing.assert_allclose(found, ppw.KernelIntensity.fit(pattern)(*pattern.xy.T), rtol=1e-6)


def test_it_is_a_value():
    intensity = ppw.KernelIntensity.fit(ppw.CSR(9).simulate(WINDOWS["holed"], rng=7))
    expected = intensity(2, 2), intensity.upper_bound
    built = eval(to_code(intensity, "ppw."))
    for copy in (built, from_data(to_data(intensity)), pickle.loads(pickle.dumps(intensity))):
        assert copy == intensity and hash(copy) == hash(intensity)
        assert (copy(2, 2), copy.upper_bound) == expected
        assert not copy.xy.flags.writeable


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda p: ppw.KernelIntensity.fit(p, 0), "above 0"),
        (lambda p: ppw.KernelIntensity.fit(p, 1e-12), "must be from"),
        (lambda p: ppw.KernelIntensity.fit(p, "scot"), "Did you mean 'scott'"),
        (lambda p: ppw.KernelIntensity.fit(p[:1]), "at least two"),
        (lambda p: ppw.KernelIntensity.fit(p[:0], 1), "no points"),
        (lambda p: ppw.KernelIntensity.fit(p.xy), "Expected a Pattern"),
        (lambda p: ppw.KernelIntensity(p.xy + 5, p.window, 1), "outside the window"),
        (lambda p: ppw.KernelIntensity.fit(p)([0, 1], [0, 1, 1]), "as many of each"),
        (lambda p: ppw.KernelIntensity.fit(p, 1e-6).upper_bound, "too small"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(ppw.InputError, match=message):
        make(dataset("cells"))
