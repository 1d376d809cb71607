"""Simulations against formulas, in a rectangle and in a polygon with a hole."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import ppwidgets as ppw
from ppwidgets.models.base import as_template
from tests.models.helpers import SQUARE, WINDOWS, assert_mean, sample, two_species, unbiased_k

R = [1, 3.5, 5, 8, 12]
MATERN_1 = 0.02 * np.exp(-0.02 * np.pi * 9)
MATERN_2 = (1 - np.exp(-0.03 * np.pi * 9)) / (np.pi * 9)
RING = {"size_probabilities": [0.2, 0.3, 0, 0, 0, 0.5], "distance_quantiles": [1, 1.5, 3]}

WITH_INTENSITY = [
    (ppw.Poisson(0.01), 0.01),
    (ppw.Thomas(0.002, 3, 5), 0.01),
    (ppw.Thomas(0.0002, 30, 50), 0.01),
    (ppw.Thomas(1e-4, 60, 100), 0.01),
    (ppw.Thomas(1e-10, 5e4, 1e8), 0.01),
    (ppw.Thomas(1e6, 2, 1e-8), 0.01),
    (ppw.MaternCluster(0.002, 6, 5), 0.01),
    (ppw.MaternCluster(5e-5, 80, 200), 0.01),
    (ppw.MaternCluster(1e-10, 1e5, 1e8), 0.01),
    (ppw.PoissonCluster(0.004, 2, 2.5, dispersal="cauchy", offspring="fixed"), 0.01),
    (ppw.PoissonCluster(1e-4, 50, 100, dispersal="cauchy", offspring="fixed"), 0.01),
    (ppw.PoissonCluster(0.004, 2, 2.5, dispersal="exponential", offspring="geometric"), 0.01),
    (ppw.PoissonCluster(1e-4, 50, 100, dispersal="exponential", offspring="geometric"), 0.01),
    (ppw.PoissonCluster(0.02, 2, 0.5, offspring="fixed"), 0.01),
    (ppw.PoissonCluster(0.004, 2, 2.8, **RING), 0.0112),
    (ppw.MaternI(0.02, 3), MATERN_1),
    (ppw.MaternII(0.03, 3), MATERN_2),
    (ppw.CellProcess(10), 0.01),
]


@pytest.mark.parametrize("window", WINDOWS.values(), ids=WINDOWS)
@pytest.mark.parametrize(("model", "intensity"), WITH_INTENSITY, ids=repr)
def test_mean_count_and_mean_k_agree_with_theory(model, intensity, window):
    batch = sample(model, window, 2000)
    assert model.expected_count(batch.template) == pytest.approx(intensity * window.area)
    assert_mean(batch.counts, intensity * window.area)
    assert_mean(unbiased_k(batch, R, intensity), model.theoretical_k(R))
    near_edge = window.boundary_distance(window.from_local(batch.x, batch.y)) < 3
    strip = window.area - window.to_shapely().buffer(-3).area
    assert_mean(batch.select(near_edge).counts, intensity * strip)


@pytest.mark.parametrize("window", [*WINDOWS.values(), ppw.Circle(0, 0, 50)], ids=repr)
def test_csr_has_a_fixed_count_and_the_poisson_k(window):
    batch = sample(ppw.CSR(80), window, 2000)
    assert (batch.counts == 80).all()
    assert_mean(ppw.K().prepare(batch.template, np.array(R))(batch), np.pi * np.square(R))


def test_csr_keeps_the_marks_and_poisson_draws_from_them():
    pattern = two_species()
    assert ppw.CSR().simulate(pattern, rng=1).marks.equals(pattern.marks)
    batch = sample(ppw.Poisson(), pattern, 2000)
    of_a = batch.select(batch.is_type("sp", "a")).counts
    mean = (pattern.marks["sp"] == "a").sum()
    assert_mean(np.column_stack([of_a, (of_a - mean) ** 2]), mean)
    assert ppw.Poisson().is_estimated
    assert not (ppw.Poisson(1).is_estimated or ppw.CSR().is_estimated)


def test_clusters_that_fall_whole_in_the_window_have_the_listed_sizes():
    chances = [0, 0.5, 0, 0.3, 0.2]
    model = ppw.PoissonCluster(2.0, 1e-9, 2.2, size_probabilities=chances)
    xy = model.simulate(SQUARE, rng=1).xy
    starts = np.flatnonzero(np.hypot(*np.diff(xy, axis=0).T) > 1e-6)
    seen = np.bincount(np.diff(starts), minlength=5)
    assert seen[2] == 0
    assert stats.chisquare(seen[[1, 3, 4]], seen.sum() * np.array([0.5, 0.3, 0.2])).pvalue > 1e-4


def test_the_chance_of_an_empty_window_under_thomas():
    """It depends on moments of every order, not only the second."""
    kappa, sigma, mu, side = 0.01, 4.0, 6.0, 6.0
    places = np.linspace(-40, 46, 861)
    inside = stats.norm.cdf((side - places) / sigma) - stats.norm.cdf(-places / sigma)
    reaching = kappa * 0.1**2 * np.sum(1 - np.exp(-mu * np.outer(inside, inside)))
    batch = sample(ppw.Thomas(kappa, sigma, mu), ppw.Rectangle(0, side, 0, side), 200_000)
    assert_mean(batch.counts == 0, np.exp(-reaching))


@pytest.mark.parametrize("model", [model for model, _ in WITH_INTENSITY], ids=repr)
def test_k_is_the_integral_of_the_pair_correlation(model):
    if getattr(model, "distance_quantiles", None):
        assert model.theoretical_pcf(R) is None
        return
    for r in [1e-3, *R]:
        breaks = [b for b in (3, 6) if b < r]
        area = integrate.quad(lambda u: u * model.theoretical_pcf(u), 0, r, points=breaks)[0]
        assert model.theoretical_k(r) == pytest.approx(2 * np.pi * area, rel=1e-6)


@pytest.mark.parametrize(
    ("kappa", "printed"),
    [(2, [0.039, 0.070, 0.149]), (5, [0.036, 0.065, 0.137]), (10, [0.034, 0.061, 0.130])],
)
def test_baddeley_table_2(kappa, printed):
    def shortfall(r, model):
        return r - np.sqrt(model.theoretical_k(r) / np.pi)

    peaks = [
        optimize.minimize_scalar(shortfall, bounds=(0, 0.5), args=(ppw.Thomas(kappa, s, 1),)).x
        for s in (0.01, 0.02, 0.05)
    ]
    assert np.round(peaks, 3).tolist() == printed


def test_summaries_take_their_theory_from_the_model():
    pattern, r = two_species(), np.array([2.0, 6.0])
    model = ppw.Thomas(0.003, 4, 5)
    k = np.pi * r**2 + (1 - np.exp(-(r**2) / 64)) / 0.003
    g = 1 + np.exp(-(r**2) / 64) / (64 * np.pi * 0.003)
    for summary, curve in [(ppw.K(), k), (ppw.L(), np.sqrt(k / np.pi)), (ppw.PCF(), g)]:
        assert model.theoretical(summary, pattern, r) == pytest.approx(curve)


@pytest.mark.parametrize(
    ("model", "summary"),
    [
        (ppw.Thomas(1, 1, 1), ppw.G()),
        (ppw.Thomas(1, 1, 1), ppw.CrossK("a", "b", "sp")),
        (ppw.Thomas(1, 1, 1), ppw.InhomogeneousK()),
        (ppw.CellProcess(), ppw.F()),
        (ppw.Strauss(1, 0.5, 1), ppw.K()),
        (ppw.HardCore(1, 1), ppw.L()),
        (ppw.SequentialInhibition(1), ppw.K()),
        (ppw.CSR(), ppw.InhomogeneousK(np.hypot)),
        (ppw.CSR(), ppw.InhomogeneousK()),
        (ppw.Poisson(0.5), ppw.InhomogeneousK(0.25)),
        (ppw.InhomogeneousPoisson(np.hypot), ppw.K()),
        (ppw.InhomogeneousPoisson(np.hypot), ppw.InhomogeneousK(np.add)),
        (ppw.InhomogeneousPoisson(), ppw.InhomogeneousK()),
        (ppw.RandomLabeling("sp"), ppw.K()),
        (ppw.RandomLabeling("fate"), ppw.CrossK("a", "b", "sp")),
        (ppw.ToroidalShift("a", "sp"), ppw.K()),
        (ppw.ToroidalShift("a", "sp"), ppw.CrossK("a", "a", "sp")),
        (ppw.ToroidalShift("a", "sp"), ppw.CrossK("b", "c", "sp")),
        (ppw.ToroidalShift("a", "sp"), ppw.KDifference(("a", "a"), ("b", "b"), "sp")),
        (
            ppw.IndependentTypes("a", "b", *[ppw.InhomogeneousPoisson()] * 2, "sp"),
            ppw.CrossK("a", "b", "sp"),
        ),
    ],
    ids=repr,
)
def test_no_curve_is_given_where_none_is_known(model, summary):
    assert model.theoretical(summary, two_species(), np.array([1.0, 2.0])) is None


def test_strauss_offers_dixons_approximation_apart_from_theory():
    model, r = ppw.Strauss(0.025, 0.5, 4), np.array([2.0, 6.0])
    assert model.approximate_k(r) == pytest.approx([2 * np.pi, 28 * np.pi])
    assert model.theoretical_k(r) is None
    assert model.replace(gamma=1).theoretical(ppw.L(), as_template(SQUARE), r) == pytest.approx(r)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"size_probabilities": [0.5, 0.4]}, "sum to 1"),
        ({"size_probabilities": [0.5, 0.5]}, "mean of 0.5"),
        ({"size_probabilities": "many"}, "list of numbers"),
        ({"size_probabilities": [0, 1], "offspring": "fixed"}, "not both"),
        ({"distance_quantiles": [2, 1]}, "least distance to the greatest"),
        ({"distance_quantiles": [-1, 1]}, "none below 0"),
        ({"distance_quantiles": [0, 1], "dispersal": "disc"}, "not both"),
    ],
)
def test_bad_cluster_distributions_are_refused(options, words):
    with pytest.raises(ppw.InputError, match=words):
        ppw.PoissonCluster(1, 1, 1, **options)


@pytest.mark.parametrize("summary", [ppw.G(), ppw.F(stabilized=True)], ids=repr)
@pytest.mark.parametrize(
    "null", [ppw.Poisson(0.04), ppw.CSR(400), ppw.Strauss(0.04, 1, 2)], ids=repr
)
def test_g_and_f_take_the_intensity_of_the_null_and_not_of_the_data(summary, null):
    pattern, r = ppw.CSR(50).simulate(SQUARE, rng=1), np.array([1.0, 3.0])
    share = 1 - np.exp(-0.04 * np.pi * r**2)
    expected = np.arcsin(np.sqrt(share)) if summary.stabilized else share
    curves = ppw.monte_carlo(pattern, summary, null, 99, r, rng=2)
    assert curves.theoretical == pytest.approx(expected)
    assert_mean(curves.simulated, expected)
