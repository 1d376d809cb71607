import numba
import numpy as np
import pytest
from scipy import stats

from ppwidgets._base.streams import child_keys, normal_pair, simulation_keys, uniform
from ppwidgets.models.uniform import poisson_counts
from tests.models.helpers import assert_mean

KEYS = simulation_keys(1, 0, 200_000)
LEVEL = 1e-4


@numba.njit
def draws(key, count):
    values, state = np.empty((count, 3)), key
    for i in range(count):
        state, values[i, 0] = uniform(state)
        state, values[i, 1], values[i, 2] = normal_pair(state)
    return values


def test_uniform_is_splitmix64():
    state, mask = 1234567, 2**64 - 1
    z = (state + 0x9E3779B97F4A7C15) & mask
    z = ((z ^ z >> 30) * 0xBF58476D1CE4E5B9) & mask
    z = ((z ^ z >> 27) * 0x94D049BB133111EB) & mask
    assert draws(np.uint64(state), 1)[0, 0] == ((z ^ z >> 31) >> 11) / 2**53


def test_uniform_and_normal_numbers_have_their_distributions_and_are_uncorrelated():
    u, first, second = draws(KEYS[0], 200_000).T
    assert stats.kstest(u, "uniform").pvalue > LEVEL
    assert stats.kstest(np.append(first, second), "norm").pvalue > LEVEL
    assert stats.kstest(first**2 + second**2, "chi2", args=(2,)).pvalue > LEVEL
    assert_mean(np.column_stack([first * second, first * (u - 0.5), first * np.roll(first, 1)]), 0)


@pytest.mark.parametrize("mean", [0.01, 1, 9.99, 10, 37.5, 5000, 1e9, 1e12])
def test_poisson_counts_have_the_poisson_distribution(mean):
    cuts = np.round(mean + np.sqrt(mean) * np.linspace(-3, 3, 25))
    cuts = np.unique(np.maximum(cuts, 0))
    chances = np.diff(stats.poisson.cdf(cuts, mean), prepend=0, append=1)
    seen = np.bincount(np.searchsorted(cuts, poisson_counts(KEYS, mean)), minlength=len(chances))
    assert stats.chisquare(seen, chances * len(KEYS)).pvalue > LEVEL


def test_a_poisson_mean_of_zero_gives_zero():
    assert not poisson_counts(KEYS, 0.0).any()


def test_keys_depend_only_on_seed_stream_and_number():
    assert np.array_equal(simulation_keys(1, 5, 9), KEYS[5:9])
    others = [simulation_keys(2, 0, 1000), simulation_keys(1, 0, 1000, stream=1)]
    every = np.concatenate([KEYS, *others, child_keys(KEYS[:1000], 0, 3).ravel()])
    assert len(np.unique(every)) == len(every)


def test_neighboring_keys_and_children_give_uncorrelated_draws():
    own, child = (poisson_counts(k, 4.0) - 4 for k in (KEYS, child_keys(KEYS, 0, 1).ravel()))
    assert_mean(np.column_stack([own * child, own * np.roll(own, 1)]), 0)
