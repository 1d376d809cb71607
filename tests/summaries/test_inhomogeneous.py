import numpy as np
import pytest

import ppwidgets as ppw
from tests.summaries.brute_pairs import WINDOWS, distances_and_weights, gaps_to_edge

R = np.linspace(0, 1.5, 7)


def trend(x, y):
    return 0.2 + 0.02 * (x + 6) ** 2


@pytest.mark.parametrize("correction", ["isotropic", "translation", "border", "none"])
@pytest.mark.parametrize("shape", ["rectangle", "circle", "holed"])
def test_brute_force(shape, correction):
    pattern = ppw.CSR(40).simulate(WINDOWS[shape], rng=1)
    d, weights = distances_and_weights(pattern, correction, R[-1])
    inverse, area = 1 / trend(*pattern.xy.T), pattern.window.area
    terms = ((weights * np.outer(inverse, inverse))[..., None] * (d[..., None] <= R)).sum(axis=1)
    expected = terms.sum(0) / area
    if correction == "border":
        eligible = gaps_to_edge(pattern)[:, None] >= R
        expected = (terms * eligible).sum(0) / (inverse @ eligible)
    plain = ppw.InhomogeneousK(trend, correction=correction, renormalize=False)(pattern, R)
    np.testing.assert_allclose(plain.values, expected, rtol=1e-10, atol=1e-12)
    scaled = ppw.InhomogeneousL(trend, correction=correction)(pattern, R)
    np.testing.assert_allclose(
        np.pi * scaled.values**2, expected * area / inverse.sum(), atol=1e-10
    )


def test_the_true_intensity_removes_the_trend():
    model, nsim = ppw.InhomogeneousPoisson(trend), 1000
    pattern = model.simulate(WINDOWS["holed"], rng=2)
    summary = ppw.InhomogeneousK(trend, renormalize=False)
    curves = ppw.monte_carlo(pattern, summary, model, nsim=nsim, r=R[1:], rng=3)
    error = curves.simulated.mean(0) - np.pi * R[1:] ** 2
    assert (abs(error) < 4 * curves.simulated.std(0) / np.sqrt(nsim)).all()


@pytest.mark.parametrize("bandwidth", [None, 2.0])
def test_an_estimated_intensity_is_estimated_again_in_each_simulation(bandwidth):
    pattern = ppw.InhomogeneousPoisson(trend).simulate(WINDOWS["rectangle"], rng=4)
    summary, options = ppw.InhomogeneousK(bandwidth=bandwidth), {"nsim": 5, "r": R, "rng": 5}
    options["null"] = ppw.InhomogeneousPoisson(trend)
    one_by_one = ppw.monte_carlo(pattern, lambda each, r: summary(each, r).values, **options)
    batched = ppw.monte_carlo(pattern, summary, **options)
    np.testing.assert_allclose(batched.simulated, one_by_one.simulated, rtol=1e-9)
    np.testing.assert_allclose(
        sum(t.sum(0) for _, t in summary.local_terms(pattern, R)), batched.observed
    )


def test_refusals():
    pattern = ppw.CSR(30).simulate(WINDOWS["rectangle"], rng=6)
    with pytest.raises(ppw.InputError, match="must be above 0"):
        ppw.InhomogeneousK(lambda x, y: x)(pattern)
    with pytest.raises(ppw.InputError, match="one number for each"):
        ppw.InhomogeneousK(lambda x, y: np.ones(3))(pattern)
    with pytest.raises(ppw.InputError, match="function of x and y"):
        ppw.InhomogeneousK(np.ones(30))
    with pytest.raises(ppw.InputError, match="one or the other"):
        ppw.InhomogeneousK(trend, bandwidth=1)
    with pytest.raises(ppw.InputError, match=r"estimated again.*bandwidth=2"):
        ppw.InhomogeneousK(ppw.KernelIntensity.fit(pattern, 2))(pattern)
