import itertools

import numpy as np
import pytest
from scipy import stats

import ppwidgets as ppw
from ppwidgets.inference.testing import permutation
from ppwidgets.summaries.pairs import sums
from tests.inference.helpers import assert_rate, random_pattern, typed_pattern

R = np.array([0.05, 0.2, 0.35, 0.5])


def all_labelings(pattern, summary):
    labelings = sorted(set(itertools.permutations(pattern.marks["sp"])))
    return np.array([summary(pattern.replace(marks={"sp": m}), R).values for m in labelings])


@pytest.mark.parametrize(
    ("summary", "labels"),
    [
        (ppw.KDifference(("a", "a"), ("b", "b")), "aaabbbb"),
        (ppw.KDifference(("a", "a"), ("a", "b")), "aaabbc"),
        (ppw.KDifference(("a", "c"), ("b", "b"), normalization="n^2"), "aabbbc"),
        (ppw.CrossK("a", "b"), "aaabbc"),
        (ppw.CrossK("a", "b"), "abb"),
        (ppw.CrossK("a", "b", pooled=True), "aabbbbb"),
        (ppw.CrossK("a", "a", correction="translation"), "aaabbbb"),
        (ppw.CrossK("b", "a", correction="toroidal"), "aaabbbb"),
    ],
    ids=str,
)
def test_moments_are_those_of_all_labelings(summary, labels):
    pattern = random_pattern(len(labels), seed=3).replace(marks={"sp": list(labels)})
    values, band = all_labelings(pattern, summary), ppw.normal_envelope(pattern, summary, R)
    assert values[:, -1].std() > 0
    np.testing.assert_allclose(band.central, values.mean(axis=0), atol=1e-12)
    np.testing.assert_allclose(band.sd, values.std(axis=0), atol=1e-12)
    np.testing.assert_allclose(band.z * band.sd, band.observed - band.central, atol=1e-12)
    np.testing.assert_allclose(band.upper - band.central, stats.norm.ppf(0.975) * band.sd)
    np.testing.assert_array_equal(band.outside, band.to_frame()["pvalue"] < 0.05)


def test_small_blocks_give_the_same_moments(monkeypatch):
    pattern, summary = typed_pattern(80), ppw.CrossK("a", "b")
    expected = permutation.labeling_moments(pattern, summary, R)
    monkeypatch.setattr(sums, "_CHUNK_VALUES", 400)
    monkeypatch.setattr(permutation, "_TABLE_VALUES", 160)
    np.testing.assert_allclose(permutation.labeling_moments(pattern, summary, R), expected)


def test_no_variance_where_every_pair_is_counted():
    summary = ppw.KDifference(("a", "a"), ("a", "b"), correction="none")
    band = ppw.normal_envelope(typed_pattern(), summary, [2])
    assert (band.sd[0], band.z[0], band.direction) == (0, 0, None)


def test_the_normal_band_has_about_its_level():
    pattern, summary = typed_pattern(300), ppw.CrossL("a", "b")
    band = ppw.normal_envelope(pattern, summary, [0.05])
    values = ppw.monte_carlo(pattern, summary, ppw.RandomLabeling(), 2000, [0.05], rng=1).simulated
    assert_rate(((values < band.lower) | (values > band.upper)).mean(), 0.05, 2000)


def test_ripleys_band():
    pattern = random_pattern(50, window=ppw.Rectangle(0, 20, 0, 20))
    curves = ppw.monte_carlo(pattern, nsim=1, rng=1)
    for alpha, factor in ((0.05, 1.42), (0.01, 1.68)):
        for band in (ppw.ripley_envelope(pattern, alpha=alpha), curves.envelope("ripley", alpha)):
            np.testing.assert_allclose([band.upper - band.r, band.r - band.lower], factor * 20 / 50)
            assert f"about {alpha}" in repr(band)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda p: ppw.ripley_envelope(p, alpha=0.1), "0.05 and 0.01"),
        (lambda p: ppw.ripley_envelope(p, ppw.K()), "edge-corrected L"),
        (lambda p: ppw.monte_carlo(p, null=ppw.CSR(9), nsim=1).envelope("ripley"), "randomness"),
        (lambda p: ppw.normal_envelope(p, ppw.L()), "KDifference"),
        (lambda p: ppw.normal_envelope(p, ppw.CrossK("a", "b", "sp", "border")), "no exact"),
    ],
)
def test_what_does_not_apply_is_refused(call, message):
    with pytest.raises(ppw.InputError, match=message):
        call(typed_pattern())
