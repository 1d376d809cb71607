"""Windows, samples and brute-force statistics that the tests of models share."""

import json
from pathlib import Path

import numpy as np
from scipy.spatial.distance import pdist

import ppwidgets as ppw
from ppwidgets._base.streams import simulation_keys
from ppwidgets.models.base import as_template

SPATSTAT = json.loads((Path(__file__).parents[1] / "reference" / "models.json").read_text())

SQUARE = ppw.Rectangle(0, 100, 0, 100)
POLYGON = ppw.Polygon(
    [(0, 0), (100, 0), (100, 50), (55, 60), (55, 100), (0, 90)],
    holes=[[(20, 20), (20, 35), (35, 35), (35, 20)]],
)
WINDOWS = {"square": SQUARE, "polygon": POLYGON}

# Some 600 comparisons use this, so that all pass by chance over 99% of the time.
MOST_ERRORS = 4.5


def sample(model, where, nsim):
    return model.prepare(as_template(where))(simulation_keys(1, 0, nsim))


def points_of(batch):
    return np.split(np.column_stack([batch.x, batch.y]), batch.offsets[1:-1])


def counts_and_pairs(batch, r):
    """For each pattern, its number of points and of pairs within each distance."""
    rows = []
    for xy in points_of(batch):
        distances = pdist(xy)
        close = np.sort(distances[distances <= max(r)])
        rows.append([len(xy), *np.searchsorted(close, r, side="right")])
    return np.array(rows)


def assert_mean(values, expected, other_error=0.0):
    """The mean of the rows is the expected one, within its standard error and another's."""
    values = np.asarray(values, dtype=float)
    error = np.hypot(values.std(axis=0, ddof=1) / np.sqrt(len(values)), other_error)
    gap = values.mean(axis=0) - expected
    allowed = MOST_ERRORS * error + 1e-9 * np.abs(expected)
    assert (np.abs(gap) <= allowed).all(), f"off by {gap}, with standard errors {error}"


def unbiased_k(batch, r, intensity):
    """K̂ with the true intensity in place of the estimate, which makes it unbiased."""
    k = ppw.K().prepare(batch.template, np.array(r, dtype=float))(batch)
    pairs = batch.counts * (batch.counts - 1.0)
    return k * (pairs / (intensity * batch.template.window.area) ** 2)[:, None]


def two_species(window=SQUARE):
    """A simulated, clustered pattern with three types, a second factor and a size."""
    xy = ppw.Thomas(0.003, 4, 5).simulate(window, rng=3).xy
    rng, count = np.random.default_rng(3), len(xy)
    marks = {
        "sp": rng.choice(["a", "b", "c"], count, p=[0.5, 0.35, 0.15]),
        "fate": rng.choice(["live", "dead"], count),
        "dbh": rng.random(count),
    }
    return ppw.Pattern(xy, window, marks, unit="m")
