"""Agreement with spatstat, whose answers tests/reference/pairs.R wrote."""

import json
from pathlib import Path

import numpy as np
import pytest

import ppwidgets as ppw
from tests.summaries.brute_pairs import share_of_circle

REFERENCE = json.loads((Path(__file__).parents[1] / "reference" / "pairs.json").read_text())
pytestmark = pytest.mark.filterwarnings("ignore:.*duplicate point:ppwidgets.PatternWarning")


def cases(tables):
    return [(name, column) for name, table in tables.items() for column in table if column != "r"]


def assert_agrees(summary, pattern, table, rtol=1e-9):
    # At r = 0 duplicates are distances equal to r, which spatstat does not always count.
    values = summary(pattern, table["r"]).values
    np.testing.assert_allclose(values[1:], table[summary.correction][1:], rtol=rtol)


@pytest.mark.parametrize(
    ("name", "correction"), [c for c in cases(REFERENCE["K"]) if c != ("chorley", "isotropic")]
)
def test_k(name, correction):
    assert_agrees(ppw.K(correction), ppw.datasets.load(name), REFERENCE["K"][name])


def test_isotropic_k_of_chorley():
    """Its points and corners share a lattice, so some circles meet a corner or touch its vertical.

    spatstat misses crossings on a few of those, so they are held to brute force instead.
    """
    chorley, table = ppw.datasets.load("chorley"), REFERENCE["K"]["chorley"]
    r, outline, n = np.array(table["r"]), chorley.window.rings[0], len(chorley)
    grazing_sums = np.zeros(len(r))
    for center in chorley.xy:
        offsets = outline - center
        grazing = np.r_[np.hypot(*offsets.T), abs(offsets[:, 0])]
        d = np.sort(np.hypot(*(chorley.xy - center).T))[1:]
        d = d[d <= r[-1]]
        for radius in d[abs(d[:, None] - grazing).min(axis=1) < 1e-5]:
            grazing_sums += (radius <= r) / share_of_circle(chorley.window, center, radius)
    sums = REFERENCE["chorley_clear_sums"] + grazing_sums
    assert grazing_sums[-1] < 0.02 * sums[-1]
    values = ppw.K()(chorley, r).values
    np.testing.assert_allclose(values, chorley.window.area * sums / (n * (n - 1)), rtol=1e-9)
    assert_agrees(ppw.K(), chorley, table, rtol=2e-5)  # the size of spatstat's error


@pytest.mark.parametrize("correction", ["isotropic", "border", "translation"])
@pytest.mark.parametrize("scaling", ["renormalized", "plain"])
def test_inhomogeneous_k(scaling, correction):
    summary = ppw.InhomogeneousK(
        lambda x, y: 0.005 + 1e-4 * y, correction=correction, renormalize=scaling != "plain"
    )
    assert_agrees(summary, ppw.datasets.load("longleaf"), REFERENCE["inhomogeneous"][scaling])


@pytest.mark.parametrize(("name", "correction"), cases(REFERENCE["cross"]))
def test_cross_k(name, correction):
    types = {"amacrine": ("on", "off"), "lansing": ("hickory", "maple")}[name]
    summary = ppw.CrossK(*types, correction=correction)
    assert_agrees(summary, ppw.datasets.load(name), REFERENCE["cross"][name])


@pytest.mark.parametrize("correction", ["isotropic", "translation"])
def test_pair_correlation(correction):
    # spatstat's kernel smoother works on a grid, which is good to about a part in a thousand.
    summary = ppw.PCF(correction=correction)
    assert_agrees(summary, ppw.datasets.load("longleaf"), REFERENCE["pcf"], rtol=1e-3)
