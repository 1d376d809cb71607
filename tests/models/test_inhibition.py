"""Inhibition models against spatstat's samplers, exact results and their own convergence."""

import numpy as np
import pytest
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

import ppwidgets as ppw
from ppwidgets._base.arrays import offsets_from
from ppwidgets._base.streams import simulation_keys
from ppwidgets.models.base import as_template
from ppwidgets.patterns.batch import PatternBatch
from tests.models.helpers import (
    POLYGON,
    SPATSTAT,
    SQUARE,
    WINDOWS,
    assert_mean,
    counts_and_pairs,
    points_of,
    sample,
)

MODELS = {
    "strauss": ppw.Strauss(0.025, 0.5, 4),
    "strauss_free": ppw.Strauss(0.025, 0.5, 4, boundary="free"),
    "strauss_torus": ppw.Strauss(0.025, 0.5, 4, boundary="torus"),
    "hard_core": ppw.HardCore(0.06, 4),
    "hard_core_torus": ppw.HardCore(0.06, 4, boundary="torus"),
    "sparse_hard_core": ppw.HardCore(0.015, 4),
    "matern_1": ppw.MaternI(0.02, 4),
    "matern_2": ppw.MaternII(0.04, 4),
    "sequential": ppw.SequentialInhibition(4.5, 100),
}


@pytest.mark.parametrize(
    ("window", "name"), [(w, name) for w, found in SPATSTAT["samplers"].items() for name in found]
)
def test_counts_and_close_pairs_agree_with_spatstat(window, name):
    theirs = SPATSTAT["samplers"][window][name]
    ours = counts_and_pairs(sample(MODELS[name], WINDOWS[window], 1000), SPATSTAT["r"])
    assert_mean(ours, np.array(theirs["mean"]), np.array(theirs["sd"]) / np.sqrt(theirs["nsim"]))


@pytest.mark.parametrize(
    ("name", "count", "error"),
    [("strauss", 162.4, 0.7), ("strauss_free", 165.1, 0.6), ("hard_core_torus", 177, 2)],
)
def test_mean_counts_at_baddeleys_parameters(name, count, error):
    assert_mean(sample(MODELS[name], SQUARE, 1000).counts, count, error)


def from_start(model, window, start, nsim):
    template = as_template(window)
    chain, room = model._chain(template), np.empty((2, 1000 * nsim))
    counts = chain.fill(simulation_keys(2, 0, nsim), *room, start(chain))
    return PatternBatch(template, *room[:, : counts.sum()], offsets_from(counts))


def lattice(chain):
    """Points packed as closely as a hard core allows."""
    columns = int(chain.width / chain.radius / 1.001)
    rows = int(chain.height / chain.radius / 0.867) // 2 * 2
    i, j = (index.ravel() for index in np.indices((columns, rows)))
    return np.column_stack([(i + j % 2 / 2) * chain.width / columns, j * chain.height / rows])


def heap(chain):
    return np.random.default_rng(1).random((1000, 2)) * 10


@pytest.mark.parametrize(
    ("model", "side", "start", "nsim"),
    [
        (MODELS["strauss"], 100, lattice, 600),
        (MODELS["strauss"], 100, heap, 600),
        (MODELS["hard_core_torus"], 100, lattice, 600),
        (ppw.HardCore(4.3, 4, boundary="torus"), 36, lattice, 150),  # the most crowded allowed
    ],
)
def test_empty_and_dense_starts_end_alike(model, side, start, nsim):
    window, r = ppw.Rectangle(0, side, 0, side), SPATSTAT["r"]
    empty = counts_and_pairs(sample(model, window, nsim), r)
    dense = counts_and_pairs(from_start(model, window, start, nsim), r)
    assert_mean(dense - empty, 0)


@pytest.mark.parametrize(
    ("model", "window", "nsim"),
    [
        (MODELS["strauss_torus"], SQUARE, 1000),
        (MODELS["hard_core_torus"], SQUARE, 1000),
        (MODELS["strauss_free"], POLYGON, 500),
        (ppw.HardCore(0.06, 4, boundary="free"), ppw.Circle(0, 0, 20), 1000),
        (ppw.Strauss(1, 0.25, 4, boundary="torus"), ppw.Rectangle(0, 30, 0, 9), 1000),
        (ppw.Strauss(0.5, 0.9, 10, boundary="free"), ppw.Rectangle(0, 100, 0, 1), 500),
    ],
    ids=repr,
)
def test_the_georgii_nguyen_zessin_identity(model, window, nsim):
    """E Σ f(x, X − x) = E ∫ f(u, X)·β·γ^t(u, X) du, for f = 1 and f = t, the neighbor count."""
    gamma, radius = getattr(model, "gamma", 0.0), model.radius
    box = [window.width, window.height] if model.boundary == "torus" else None
    places = points_of(sample(ppw.CSR(400), window, nsim + 1))[1:]
    residuals = []
    for xy, u in zip(points_of(sample(model, window, nsim)), places, strict=True):
        tree = KDTree(xy, boxsize=box)
        own = tree.query_ball_point(xy, radius, return_length=True) - 1
        t = tree.query_ball_point(u, radius, return_length=True)
        weights = model.beta * gamma**t * window.area / len(u)
        residuals.append([len(xy) - weights.sum(), own.sum() - weights @ t])
    assert_mean(residuals, 0)


def test_the_exact_counts_where_all_points_interact():
    model = ppw.Strauss(3, 0.6, 2, boundary="free")
    counts = sample(model, ppw.Rectangle(0, 1, 0, 1), 20_000).counts
    n = np.arange(15)
    chances = 3.0**n * 0.6 ** (n * (n - 1) / 2) / np.cumprod(np.maximum(n, 1))
    assert_mean(counts[:, None] == n[:5], chances[:5] / chances.sum())


def test_a_stationary_process_is_no_denser_at_the_edge_but_a_free_one_is():
    def edge_excess(boundary):
        batch = sample(ppw.HardCore(0.06, 4, boundary=boundary), ppw.Rectangle(0, 20, 0, 20), 2000)
        near = batch.template.window.boundary_distance(np.column_stack([batch.x, batch.y])) < 1
        return batch.select(near).counts - 0.19 * batch.counts

    assert_mean(edge_excess("stationary"), 0)
    free = edge_excess("free")
    assert free.mean() > 10 * free.std() / np.sqrt(len(free))


@pytest.mark.parametrize("name", ["hard_core", "matern_1", "matern_2", "sequential"])
def test_no_two_points_are_within_the_hard_core(name):
    closest = min(pdist(xy).min() for xy in points_of(sample(MODELS[name], POLYGON, 50)))
    assert MODELS[name].radius < closest < 1.01 * MODELS[name].radius


def test_sequential_inhibition_packs_to_half_and_always_reaches_its_count():
    radius = 2 * np.sqrt(0.5 * SQUARE.area / (100 * np.pi))
    assert (sample(ppw.SequentialInhibition(radius, 100), SQUARE, 200).counts == 100).all()


def test_bad_settings_of_the_chain_are_refused():
    with pytest.raises(ppw.InputError, match="rectangular window"):
        MODELS["strauss_torus"].simulate(POLYGON)
    with pytest.raises(ppw.InputError, match="may not converge"):
        ppw.HardCore(1, 1, run_length=0.1)
    with pytest.raises(ppw.InputError, match="from 0 to 1"):
        ppw.Strauss(1, 1.5, 1)
