"""Large patterns take a route of their own through the Kaplan–Meier estimate."""

import numpy as np
import pytest
from scipy.spatial import KDTree

import ppwidgets as ppw
from ppwidgets.summaries.nearest.sorting import CACHED_VALUES


@pytest.mark.parametrize("height", [6, 900])
@pytest.mark.parametrize("r", [np.arange(9.0), np.geomspace(0.3, 40, 25), np.array([2.0])])
def test_the_product_limit_on_a_lattice_with_ties(height, r):
    width, count = 810_000 // height, CACHED_VALUES + 1000
    sites = np.random.default_rng(1).choice((width + 1) * (height + 1), count, replace=False)
    xy = np.column_stack(np.divmod(sites, height + 1))
    nearest = KDTree(xy).query(xy, k=2)[0][:, 1]
    edge = np.minimum(xy, (width, height) - xy).min(axis=1)
    lengths, events = np.unique(nearest[nearest <= edge], return_counts=True)
    at_risk = np.array([(np.minimum(nearest, edge) >= length).sum() for length in lengths])
    expected = [1 - np.prod(1 - (events / at_risk)[lengths <= radius]) for radius in r]

    pattern = ppw.Pattern(xy * 0.1, ppw.Rectangle(0, width * 0.1, 0, height * 0.1))
    np.testing.assert_allclose(ppw.G()(pattern, r * 0.1).values, expected, rtol=0, atol=1e-12)
