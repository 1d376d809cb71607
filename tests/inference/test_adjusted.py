import functools
import pickle

import numpy as np
import pytest

import ppwidgets as ppw
from ppwidgets.models.fitting.contrast import quiet_fits
from tests.inference.helpers import SQUARE, assert_rate, random_pattern

R = np.linspace(0, 0.25, 26)


def rates(model, count, alpha, **options):
    """How often the plain and the adjusted test reject."""
    with quiet_fits():
        results = [
            ppw.adjusted_test(model.simulate(SQUARE, rng=i), nsim=19, rng=i, workers=1, **options)
            for i in range(count)
        ]
    return np.mean([[t.plain_pvalue <= alpha, t.pvalue <= alpha] for t in results], axis=0)


def test_a_fitted_matern_null_is_very_conservative_until_adjusted():
    fit = functools.partial(ppw.MaternCluster.fit, r=R)
    plain, adjusted = rates(ppw.MaternCluster(12, 0.08, 5), 300, 0.05, fit=fit, r=R)
    assert plain < 0.05 - 2.5 * np.sqrt(0.05 * 0.95 / 300)
    assert_rate(adjusted, 0.05, 300, errors=2.5)


@pytest.mark.parametrize("method", ["two-stage", "dao-genton"])
def test_adjusting_for_an_estimated_intensity(method):
    options = {"summary": ppw.G(), "fit": ppw.Poisson(), "r": R[:16], "method": method}
    plain, adjusted = rates(ppw.Poisson(30), 400, 0.25, **options)
    assert plain < 0.25 - 3 * np.sqrt(0.25 * 0.75 / 400)
    assert_rate(adjusted, 0.25, 400, errors=3)


def test_a_wrong_model_is_rejected():
    with pytest.warns(ppw.PatternWarning, match="unreliable"):
        result = ppw.adjusted_test(ppw.datasets.load("cells"), nsim=19, rng=1)
    assert (result.pvalue, result.direction) == (0.05, "below")
    assert result.troubled_fits > 0
    assert {"fit-failed", "refits-troubled"} <= {note.code for note in result.notes}


@pytest.mark.parametrize(("method", "reused"), [("two-stage", False), ("dao-genton", True)])
def test_which_patterns_are_refitted(method, reused):
    seen = []

    def fit(pattern):
        seen.append(pattern)
        return ppw.Poisson(pattern.intensity)

    result = ppw.adjusted_test(random_pattern(), fit=fit, method=method, nsim=9, rng=1, workers=1)
    first_stage = [result.curves.simulated_pattern(i) for i in range(9)]
    assert [a == b for a, b in zip(seen[1:], first_stage, strict=True)] == [reused] * 9


@pytest.mark.parametrize("test", ["dclf", "mad", "erl", "pointwise"])
def test_the_result(test):
    pattern = ppw.Thomas(10, 0.04, 5).simulate(SQUARE, rng=1)
    options = {"test": test, "at": 0.1 if test == "pointwise" else None}
    result = ppw.adjusted_test(pattern, nsim=9, nsim_inner=19, r=R, rng=2, **options)
    plain = ppw.monte_carlo(pattern, ppw.L(), ppw.Thomas.fit(pattern), 19, R, rng=2)
    assert result.plain_pvalue == plain.test(test, at=options["at"]).pvalue
    inner, p0 = result.inner_pvalues, result.plain_pvalue
    assert (1 + (inner < p0).sum()) / 10 <= result.pvalue <= (1 + (inner <= p0).sum()) / 10
    assert "conservative" in repr(result.plain)
    assert "conservative" not in repr(result)
    assert pickle.loads(pickle.dumps(result)).to_frame().equals(result.to_frame())


def test_failed_fits_are_neither_fatal_nor_dropped():
    failures = []

    def fit(pattern):
        if len(pattern) % 2:
            failures.append(pattern)
            raise RuntimeError("odd count")
        return ppw.Poisson(pattern.intensity)

    with pytest.warns(ppw.PatternWarning, match="could not be fitted.*odd count"):
        result = ppw.adjusted_test(random_pattern(40), fit=fit, nsim=19, rng=1)
    assert result.failed_fits == len(failures) > 0
    assert np.isfinite(result.inner_pvalues).sum() == 19


def test_a_random_fit_is_seeded():
    def fit(pattern, rng=None):
        return ppw.Poisson(np.random.default_rng(rng).uniform(20, 60))

    runs = [ppw.adjusted_test(random_pattern(), ppw.G(), fit, nsim=9, rng=1) for _ in range(2)]
    assert runs[0].null == runs[1].null
    np.testing.assert_array_equal(runs[0].inner_pvalues, runs[1].inner_pvalues)


@pytest.mark.parametrize(
    "model_for",
    [
        ppw.Thomas.fit,
        lambda pattern: ppw.Thomas.fit(pattern).replace(fitted=None),
        lambda pattern: ppw.InhomogeneousPoisson(ppw.KernelIntensity.fit(pattern)),
        lambda pattern: ppw.IndependentTypes("a", "b", ppw.CSR(), ppw.Thomas.fit(pattern)),
    ],
)
def test_a_model_that_would_not_be_fitted_again_is_refused(model_for):
    pattern = ppw.Thomas(10, 0.04, 5).simulate(SQUARE, rng=1)
    with pytest.raises(ppw.InputError, match=r"fit=ppw\.Thomas\.fit"):
        ppw.adjusted_test(pattern, fit=model_for(pattern))


def test_a_scalar_summary_ignores_the_range_in_both_stages():
    options = {"summary": ppw.ClarkEvans(), "fit": ppw.Poisson(), "nsim": 19, "rng": 1}
    whole, part = (
        ppw.adjusted_test(random_pattern(), interval=i, **options) for i in (None, (0.1, 0.2))
    )
    np.testing.assert_array_equal(whole.inner_pvalues, part.inner_pvalues)
