import math

import numpy as np
import pytest

import ppwidgets as ppw
from ppwidgets.models.base import as_template
from tests.models.helpers import POLYGON, SQUARE, WINDOWS, assert_mean, sample, two_species


def slope(x, y):
    return 0.004 + 0.0002 * x


@pytest.mark.parametrize("window", WINDOWS.values(), ids=WINDOWS)
def test_counts_are_poisson_and_the_inhomogeneous_k_is_that_of_csr(window):
    model, r = ppw.InhomogeneousPoisson(slope), np.array([2.0, 5.0, 12.0])
    batch = sample(model, window, 2000)
    mean = slope(window.to_shapely().centroid.x, 0) * window.area
    assert_mean(np.column_stack([batch.counts, (batch.counts - mean) ** 2]), mean)
    assert model.expected_count(batch.template) == pytest.approx(mean, rel=0.01)
    summary = ppw.InhomogeneousK(slope, renormalize=False)
    assert_mean(summary.prepare(batch.template, r)(batch), np.pi * r**2)
    assert model.theoretical(summary, batch.template, r) == pytest.approx(np.pi * r**2)
    assert not model.is_estimated


def test_the_function_gets_the_patterns_own_coordinates():
    model = ppw.InhomogeneousPoisson(lambda x, y: 0.1 * (x > 500_050) * (y < 4_000_020))
    xy = model.simulate(ppw.Rectangle(500_000, 500_100, 4e6, 4_000_100), rng=1).xy
    assert len(xy) > 50
    assert xy[:, 0].min() > 500_050
    assert xy[:, 1].max() < 4_000_020


def test_by_default_the_intensity_is_a_kernel_estimate():
    pattern = two_species()
    estimate = ppw.KernelIntensity.fit(pattern, 8)
    batch = sample(ppw.InhomogeneousPoisson(bandwidth=8), pattern, 500)
    assert np.array_equal(batch.x, sample(ppw.InhomogeneousPoisson(estimate), pattern, 500).x)
    batch = sample(ppw.InhomogeneousPoisson(bandwidth=8, sharpen=False), pattern, 500)
    values = estimate(*np.meshgrid(np.arange(0.5, 100), np.arange(0.5, 100)))
    quarters = values.reshape(2, 50, 2, 50).sum(axis=(1, 3)).ravel()
    quarter = 2 * (batch.y > 50) + (batch.x > 50)
    assert_mean(np.transpose([batch.select(quarter == q).counts for q in range(4)]), quarters)
    assert ppw.InhomogeneousPoisson().is_estimated


def test_the_top_of_a_peak_between_grid_points_is_found():
    def peak(x, y):
        return 5 * np.exp(-((x - 50) ** 2 + (y - 50) ** 2) / (2 * 0.15**2))

    bound = ppw.InhomogeneousPoisson(peak)._surface_and_bound(as_template(SQUARE))[1]
    assert bound >= 5


def test_a_ridge_that_the_survey_misses_stops_the_simulation():
    def ridge(x, y):
        return np.where((abs(x - 50) < 0.001) & (abs(y - 50) < 20), 10.0, 0.1)

    sampler = ppw.InhomogeneousPoisson(ridge).prepare(as_template(SQUARE))
    with pytest.raises(ppw.InputError, match=r"reaches 10, above the bound of 0\.125"):
        sampler(np.arange(2000, dtype=np.uint64))
    assert len(ppw.InhomogeneousPoisson(ridge, maximum=10).simulate(SQUARE, rng=1)) > 800


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"intensity": slope, "maximum": 0.01}, "above the bound of 0.01"),
        ({"intensity": slope, "maximum": -1}, "above 0"),
        ({"intensity": slope, "bandwidth": 3}, "not both"),
        ({"intensity": 0.01}, "use ppw.Poisson"),
        ({"intensity": lambda x, y: x - 50}, "0 or more everywhere"),
        ({"intensity": lambda x, y: x * np.nan}, "finite"),
        ({"intensity": lambda x, y: 0}, "is 0 wherever"),
        ({"intensity": lambda x, y: math.exp(x)}, "numpy.vectorize"),
        ({"intensity": lambda x, y: x[:3]}, "one number for each"),
    ],
)
def test_refusals(arguments, words):
    with pytest.raises(ppw.InputError, match=words):
        ppw.InhomogeneousPoisson(**arguments).simulate(SQUARE)


def test_an_estimate_serves_in_a_part_of_its_window_but_not_beyond():
    model = ppw.InhomogeneousPoisson(ppw.KernelIntensity.fit(two_species(POLYGON), 15))
    assert len(model.simulate(ppw.Rectangle(40, 100, 0, 45), rng=1))
    with pytest.raises(ppw.InputError, match="does not cover"):
        model.simulate(SQUARE)
