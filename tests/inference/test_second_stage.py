import numpy as np
import pytest

import ppwidgets as ppw
from ppwidgets._base.errors import collected_warnings
from ppwidgets._base.notes import find_note

PLOT = ppw.Rectangle(0, 100, 0, 100)
POINTS = ppw.CSR(40).simulate(PLOT, rng=1)


def fit_that_fails(fails):
    """A nearly Poisson model, whose record says that it is at a bound if `fails(pattern)`."""

    def fit(pattern):
        bound = ("kappa",) if fails(pattern) else ()
        record = ppw.Fit("minimum contrast", (0, 25), 0.25, 0.0, True, bound, "")
        return ppw.Thomas(pattern.intensity * 10, 5, 0.1, fitted=record)

    return fit


def adjusted(fit, pattern=POINTS, **options):
    with collected_warnings():
        options = {"nsim": 19, "nsim_inner": 19, "rng": 1, "workers": 1} | options
        return ppw.adjusted_test(pattern, fit=fit, progress=False, **options)


@pytest.mark.parametrize("workers", [1, 2])
def test_the_data_are_ranked_among_the_first_fits_that_succeed(workers):
    counts = []
    every = adjusted(fit_that_fails(lambda pattern: counts.append(len(pattern))), nsim=76)
    even = np.flatnonzero(np.array(counts[1:]) % 2 == 0)[:19]
    result = adjusted(fit_that_fails(lambda pattern: len(pattern) % 2), workers=workers)
    assert result.inner_pvalues.tolist() == every.inner_pvalues[even].tolist()
    assert result.troubled_fits == even[-1] + 1 - 19 > 0
    assert find_note(result.notes, "refits-replaced").level == "info" and result.is_reliable


def test_failures_make_up_the_number_if_successes_are_too_few():
    result = adjusted(fit_that_fails(lambda pattern: pattern is not POINTS))
    assert result.nsim == len(result.inner_pvalues) == result.troubled_fits == 19
    assert find_note(result.notes, "refits-troubled").values == {"count": 19}


def test_a_failed_fit_of_the_data_is_unreliable_and_replaces_nothing():
    result = adjusted(fit_that_fails(lambda pattern: len(pattern) % 2 == 0))
    assert not result.is_reliable and find_note(result.notes, "fit-failed")
    assert find_note(result.notes, "refits-replaced") is None


def test_a_test_of_the_first_release_is_repeated():
    """The expected values are from release 0.1.0, which kept the fits that failed."""
    pattern = ppw.Thomas(0.01, 5, 1).simulate(PLOT, rng=3)
    result = adjusted(ppw.MaternCluster.fit, pattern, as_recorded=False)
    assert result.null.fitted.ok
    assert (result.pvalue, result.troubled_fits) == (0.1, 6)
    twentieths = [14, 19, 19, 9, 17, 20, 15, 16, 7, 9, 19, 14, 17, 19, 19, 20, 15, 19, 20]
    assert np.rint(20 * result.inner_pvalues).tolist() == twentieths
