import json
import pickle
from contextvars import copy_context

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

import ppwidgets as ppw
from ppwidgets._base.threads import thread_budget, thread_map
from ppwidgets._base.values import from_data, to_code, to_data
from ppwidgets.models.fitting.contrast import is_first_release, quiet_fits
from tests.models.helpers import POLYGON, SPATSTAT, SQUARE, assert_mean, sample

BY_FORMULA = [ppw.Thomas, ppw.MaternCluster, ppw.PoissonCluster, ppw.MaternI, ppw.MaternII]
BY_SIMULATION = [ppw.Strauss, ppw.HardCore, ppw.SequentialInhibition]
LATTICE = ppw.Pattern(np.indices((10, 10)).reshape(2, -1).T * 10.0 + 5, SQUARE)


def clustered(seed=1):
    return ppw.MaternCluster(0.005, 8, 5).simulate(SQUARE, rng=seed)


def quick_fit(cls, pattern, **options):
    return cls.fit(pattern, **options, **({"nsim": 8} if cls in BY_SIMULATION else {}))


def test_dixons_fit_to_the_cypress(swamp):
    model = ppw.Thomas.fit(swamp.query("live == 1 and sp == 'TD'"), r=np.arange(5, 36))
    assert (round(model.sigma**2, 3), round(model.kappa, 6)) == (24.109, 0.003405)
    assert model.kappa * model.mu == pytest.approx(91 / 10_000)
    assert (model.fitted.range, model.fitted.power, model.fitted.ok) == ((5, 35), 0.25, True)


def test_fits_to_the_redwoods_agree_with_spatstat():
    theirs, pattern = SPATSTAT["redwood"], ppw.datasets.load("redwood")
    r = np.linspace(0, theirs["rmax"], 101)
    thomas, matern = ppw.Thomas.fit(pattern, r), ppw.MaternCluster.fit(pattern, r)
    cauchy = ppw.PoissonCluster.fit(pattern, r, dispersal="cauchy")
    assert [thomas.kappa, thomas.sigma**2] == pytest.approx(theirs["thomas"], rel=1e-4)
    assert [matern.kappa, matern.radius] == pytest.approx(theirs["matern"], rel=1e-4)
    assert [cauchy.kappa, 4 * cauchy.scale**2] == pytest.approx(theirs["cauchy"], rel=1e-4)


@given(
    st.integers(0, 999),
    st.sampled_from([ppw.Thomas, ppw.MaternCluster]),
    st.sampled_from([2, 14]),
    st.sampled_from([0.25, 0.5, 1]),
)
def test_no_general_optimizer_finds_a_lower_contrast(seed, cls, radius, power):
    pattern = ppw.MaternCluster(0.005, radius, 5).simulate(SQUARE, rng=seed)
    observed = ppw.K()(pattern)

    def contrast(kappa, scale):
        k = cls(kappa, scale, 1).theoretical_k(observed.r)
        return np.sum((observed.values**power - k**power) ** 2)

    with quiet_fits():
        model = cls.fit(pattern, power=power)
    assert model.fitted.contrast == pytest.approx(contrast(model.kappa, model._scale))
    rival = optimize.minimize(
        lambda logs: contrast(*np.exp(logs)), np.log([0.005, radius]), method="Nelder-Mead"
    )
    assert model.fitted.at_bound or model.fitted.contrast <= rival.fun * (1 + 1e-6)


def least_on_a_grid(pattern, dispersal):
    """The least contrast of 60 scales by 80 cluster sizes, with none of the fit's own code."""
    k, side = ppw.K()(pattern), pattern.window.shorter_side
    base, least = np.pi * k.r**2, np.inf
    weights = np.geomspace(1e-3, 1e3, 80)[:, None] / pattern.intensity
    for scale in np.geomspace(k.r[1] / 8, side, 60):
        shares = ppw.PoissonCluster(1, scale, 1, dispersal=dispersal).theoretical_k(k.r) - base
        curves = np.maximum(base + weights * shares, 0)
        least = min(least, ((k.values**0.25 - curves**0.25) ** 2).sum(axis=1).min())
    return least


@pytest.mark.parametrize("dispersal", ["gaussian", "disc", "exponential", "cauchy"])
@pytest.mark.parametrize("name", ["lansing", "longleaf", "chorley", "japanesepines"])
def test_no_grid_finds_a_lower_contrast_on_real_data(name, dispersal):
    with quiet_fits():
        pattern = ppw.datasets.load(name)
        model = ppw.PoissonCluster.fit(pattern, dispersal=dispersal)
    assert model.fitted.contrast <= least_on_a_grid(pattern, dispersal) * (1 + 1e-6)


def test_no_grid_finds_a_lower_contrast_on_random_points():
    """Their contrast has several shallow valleys."""
    for seed in range(25):
        pattern = ppw.CSR(200).simulate(SQUARE, rng=seed)
        with quiet_fits():
            found = ppw.MaternCluster.fit(pattern).fitted.contrast
        assert found <= least_on_a_grid(pattern, "disc") * (1 + 1e-6)


@pytest.mark.parametrize(("cls", "name"), [(ppw.MaternI, "japanesepines"), (ppw.MaternII, "cells")])
def test_no_grid_finds_a_better_hard_core(cls, name):
    pattern = ppw.datasets.load(name)
    k = ppw.K()(pattern)
    rivals = (cls._with_crowding(c, pattern.intensity) for c in np.geomspace(1e-3, 10, 600))
    least = min(np.sum((k.values**0.25 - m.theoretical_k(k.r) ** 0.25) ** 2) for m in rivals)
    with quiet_fits():
        assert cls.fit(pattern).fitted.contrast <= least * (1 + 1e-3)


def test_the_first_releases_search_can_be_repeated():
    def as_released(name):
        is_first_release.set(True)
        return ppw.Thomas.fit(ppw.datasets.load(name))

    with quiet_fits():
        assert copy_context().run(as_released, "lansing").kappa == pytest.approx(200_600, rel=1e-3)
        assert copy_context().run(as_released, "bei") == ppw.Thomas.fit(ppw.datasets.load("bei"))


def rounded_to(step, pattern):
    return pattern.replace(xy=np.round(pattern.xy / step) * step)


def test_rounding_does_not_pass_for_the_clusters():
    exact = [ppw.Thomas(0.03, 4, 1.5).simulate(SQUARE, rng=seed) for seed in range(12)]
    with quiet_fits():
        ratios = [ppw.Thomas.fit(rounded_to(2.5, p)).sigma / ppw.Thomas.fit(p).sigma for p in exact]
    assert min(ratios) > 0.5  # the lattice's own clusters are 500 times too small
    assert_mean(np.log(ratios), 0)


def test_clusters_within_the_step_are_of_unknown_size():
    pattern = rounded_to(2, ppw.Thomas(0.004, 0.1, 6).simulate(SQUARE, rng=1))
    with pytest.warns(ppw.PatternWarning, match="rounded"):
        assert ppw.Thomas.fit(pattern).fitted.cause == "below-resolution"


def test_duplicates_do_not_pass_for_the_clusters():
    for seed in range(5):
        exact = ppw.Thomas(0.03, 3, 1).simulate(SQUARE, rng=seed)
        doubled = exact.replace(xy=np.vstack([exact.xy, exact.xy[::4]]))
        model = ppw.Thomas.fit(doubled)
        assert model.sigma == pytest.approx(ppw.Thomas.fit(exact).sigma)
        assert "Duplicate points were left out" in model.fitted.message


@pytest.mark.parametrize(
    "truth",
    [
        ppw.Thomas(0.05, 1, 6),
        ppw.MaternCluster(0.05, 2, 6),
        ppw.PoissonCluster(0.05, 0.5, 6, dispersal="exponential", offspring="geometric"),
        ppw.PoissonCluster(0.1, 1, 2.5, offspring="fixed"),
        ppw.MaternI(0.2, 0.8),
        ppw.MaternII(0.5, 0.8),
    ],
    ids=repr,
)
def test_formula_fits_recover_the_truth_from_large_patterns(truth):
    """On average over 8 patterns of about 10,000 points, to 5%."""
    names = list(truth.parameters())[:3]
    settings = {n: getattr(truth, n) for n in ("dispersal", "offspring") if hasattr(truth, n)}
    batch, r = sample(truth, ppw.Rectangle(0, 200, 0, 200), 8), np.linspace(0, 4, 201)
    fits = [type(truth).fit(batch.pattern(k), r, **settings) for k in range(8)]
    means = np.mean([[getattr(fit, name) for name in names] for fit in fits], axis=0)
    assert means == pytest.approx([getattr(truth, name) for name in names], rel=0.05)
    assert fits[0].expected_count(batch.template) == pytest.approx(batch.counts[0])


@pytest.mark.parametrize(
    "truth", [ppw.HardCore(0.06, 4), ppw.SequentialInhibition(4, 150)], ids=repr
)
def test_simulation_fits_find_a_hard_core_and_the_count(truth):
    pattern = truth.simulate(POLYGON, rng=1)
    model = type(truth).fit(pattern, nsim=24)
    assert model.radius == pytest.approx(4, rel=0.03)
    counts = sample(model, pattern, 200).counts
    assert_mean(counts, len(pattern), counts.std() / np.sqrt(24))


def test_a_strauss_fit_recovers_the_truth():
    truth = ppw.Strauss(0.04, 0.3, 4)
    batch, r = sample(truth, ppw.Rectangle(0, 150, 0, 150), 6), np.linspace(0, 8, 65)
    fits = [ppw.Strauss.fit(batch.pattern(k), r, 0.5, nsim=8) for k in range(6)]
    estimates = np.array([[fit.beta, fit.gamma, fit.radius] for fit in fits])
    assert_mean(estimates, [0.04, 0.3, 4])
    assert (estimates.std(axis=0) < [0.01, 0.1, 0.4]).all()


@pytest.mark.parametrize("cls", BY_FORMULA + BY_SIMULATION)
@pytest.mark.parametrize("factor", [2.0**-20, 1000])
def test_a_fit_does_not_depend_on_the_unit(cls, factor):
    pattern = cls.suggested(LATTICE).simulate(LATTICE, rng=1)
    with quiet_fits():
        one, other = quick_fit(cls, pattern), quick_fit(cls, pattern.rescale(factor, factor))
    for name, described in cls.parameters().items():
        if isinstance(value := getattr(one, name), float):
            scale = factor ** {"length": 1, "intensity": -2}.get(described.kind, 0)
            assert getattr(other, name) / scale == pytest.approx(value, rel=1e-4)
    assert one.fitted.at_bound == other.fitted.at_bound


def test_a_simulation_fit_is_the_same_on_any_number_of_threads():
    pattern, fits = ppw.HardCore(0.02, 4).simulate(SQUARE, rng=1), []
    for workers in (1, 3):
        with thread_budget(workers):
            fits.append(ppw.HardCore.fit(pattern, nsim=20))
    assert fits[0] == fits[1] != ppw.HardCore.fit(pattern, nsim=20, rng=1)


def test_the_record_survives_code_data_and_pickle():
    with quiet_fits():
        models = [ppw.Thomas.fit(clustered()), ppw.Thomas.fit(LATTICE)]
    for model in models:
        copies = [
            eval(repr(model), {"Thomas": ppw.Thomas, "Fit": ppw.Fit}),
            eval(to_code(model, "ppw.")),
            from_data(json.loads(json.dumps(to_data(model)))),
            pickle.loads(pickle.dumps(model)),
        ]
        assert all(copy == model and copy.is_estimated for copy in copies)
    assert "unreliable" in models[1].describe()
    assert "unreliable" not in models[0].describe()


def test_changing_a_parameter_drops_the_record():
    model = ppw.Thomas.fit(clustered())
    assert model.replace(mu=model.mu).fitted == model.fitted
    assert not model.replace(mu=1).is_estimated


def half_full():
    return ppw.InhomogeneousPoisson(lambda x, y: 1e-5 * x**2).simulate(SQUARE, rng=1)


def tight_clusters():
    return ppw.Thomas(0.002, 1, 5).simulate(SQUARE, rng=1)


def twins():
    xy = ppw.CSR(60).simulate(SQUARE, rng=1).xy
    return LATTICE.replace(xy=np.vstack([xy, xy]))


@pytest.mark.parametrize(
    ("cls", "make", "options", "bound", "words"),
    [
        (ppw.Thomas, lambda: LATTICE, {}, "kappa", "not clustered"),
        (ppw.MaternCluster, lambda: LATTICE, {}, "kappa", "not clustered"),
        (ppw.Thomas, twins, {}, "sigma", "tighter"),
        (ppw.Thomas, half_full, {"r": [2, 4, 6, 8]}, "sigma", "does not level off"),
        (ppw.MaternI, lambda: LATTICE, {}, "radius", "further apart"),
        (ppw.MaternII, lambda: LATTICE, {}, "radius", "further apart"),
        (ppw.MaternII, twins, {}, "radius", "no inhibition"),
        (ppw.MaternII, tight_clusters, {}, "radius", "no inhibition"),
        (ppw.HardCore, tight_clusters, {}, "radius", "no inhibition"),
        (ppw.HardCore, lambda: LATTICE, {}, "radius", "more regular"),
        (ppw.HardCore, twins, {}, "radius", "no inhibition"),
        (ppw.SequentialInhibition, lambda: LATTICE, {}, "radius", "more regular"),
        (ppw.SequentialInhibition, twins, {}, "radius", "no inhibition"),
        (ppw.Strauss, twins, {}, "gamma", "no inhibition"),
        (ppw.Strauss, lambda: LATTICE, {}, "gamma", "HardCore"),
    ],
)
def test_a_fit_at_a_bound_warns_records_it_and_can_be_simulated(cls, make, options, bound, words):
    pattern = make()
    with pytest.warns(ppw.PatternWarning, match=words):
        model = quick_fit(cls, pattern, **options)
    assert bound in model.fitted.at_bound
    assert words in model.fitted.message
    assert not model.fitted.ok
    assert sample(model, pattern, 40).counts.mean() == pytest.approx(len(pattern), rel=0.5)


def test_quiet_fits_holds_on_threads_and_ends_with_its_block():
    with quiet_fits():
        models = list(thread_map(ppw.Thomas.fit, [LATTICE] * 4, workers=2))
    assert not any(model.fitted.ok for model in models)
    with pytest.warns(ppw.PatternWarning):
        ppw.Thomas.fit(LATTICE)


@pytest.mark.parametrize("cls", BY_FORMULA + BY_SIMULATION)
@pytest.mark.parametrize("count", [2, 5])
def test_a_handful_of_points_gives_a_model_that_can_be_simulated(cls, count):
    pattern = ppw.CSR(count).simulate(SQUARE, rng=1)
    with quiet_fits():
        assert len(sample(quick_fit(cls, pattern), pattern, 3)) == 3


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda: ppw.Thomas.fit(LATTICE[:1]), "at least two"),
        (lambda: ppw.Thomas.fit(SQUARE), "Expected a Pattern"),
        (lambda: ppw.Thomas.fit(LATTICE, r=25), "3 or more distances"),
        (lambda: ppw.Thomas.fit(LATTICE, r=[60, 70, 80], correction="border"), "but has 0"),
        (lambda: ppw.Thomas.fit(LATTICE, power=0), "above 0"),
        (lambda: ppw.Thomas.fit(LATTICE, power=25), "at most 4"),
        (lambda: ppw.Strauss.fit(LATTICE, nsim=0), "nsim"),
        (lambda: ppw.Thomas(1, 1, 1, fitted=True), "record"),
    ],
)
def test_refusals(attempt, words):
    with pytest.raises(ppw.InputError, match=words):
        attempt()
