import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ppwidgets as ppw
from tests.inference.helpers import ALTERNATIVES, awkward_curves, noise_curves, random_pattern


def test_each_rank_is_taken_once_so_the_size_is_exact():
    sets = [noise_curves(39, width, seed) for seed, width in enumerate([30, 45, 60])]
    values, pvalues = [np.vstack([c.observed, c.simulated]) for c in sets], []
    for i in range(40):
        rolled = [np.roll(v, -i, axis=0) for v in values]
        swapped = [ppw.CurveSet(c.r, v[0], v[1:]) for c, v in zip(sets, rolled, strict=True)]
        pvalues.append(ppw.joint_test(swapped).pvalue)
    np.testing.assert_allclose(np.sort(pvalues), np.arange(1, 41) / 40)


def test_one_summary_gives_its_own_test():
    curves = noise_curves()
    result = ppw.joint_test([curves])
    assert result.pvalue == curves.test("erl").pvalue
    np.testing.assert_array_equal(result.envelopes[0].upper, curves.envelope("erl").upper)


@settings(max_examples=100)
@given(awkward_curves(), st.sampled_from(ALTERNATIVES))
def test_some_band_is_left_exactly_when_the_test_rejects(curves, alternative):
    sets = [curves, ppw.CurveSet(curves.r, curves.observed, curves.simulated[::-1])]
    pvalue = ppw.joint_test(sets, alternative=alternative, alpha=0.5).pvalue
    for alpha in (0.1, 0.3, min(pvalue, 0.9)):
        result = ppw.joint_test(sets, alternative=alternative, alpha=alpha)
        assert any(band.outside.any() for band in result.envelopes) == (pvalue <= alpha)


def test_simulations_must_be_shared():
    curves = ppw.monte_carlo(random_pattern(), nsim=19, rng=1)
    result = ppw.joint_test([curves, curves.with_summary(ppw.G())], intervals=[(0, 0.125), None])
    assert result.to_frame()["summary"].tolist() == ["L", "G"]
    assert result.tests[0].interval == (0, 0.125)
    assert "G p = " in repr(result)
    with pytest.raises(ppw.InputError, match="same simulations"):
        ppw.joint_test([curves, ppw.monte_carlo(curves.pattern, ppw.G(), nsim=19, rng=2)])
