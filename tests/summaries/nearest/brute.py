"""The estimators straight from their definitions, and data to try them on."""

import functools
import json
import warnings
from pathlib import Path

import numpy as np
import shapely
from scipy.spatial.distance import cdist

import ppwidgets as ppw

CORRECTIONS = ["km", "border", "hanisch", "none"]
WINDOWS = {
    "rectangle": ppw.Rectangle(-3, 17, 2, 12),
    "circle": ppw.Circle(5, -5, 8),
    "holed": ppw.Polygon(
        [(0, 0), (20, 1), (19, 15), (11, 8), (1, 16)], holes=[[(4, 3), (7, 4), (5, 7)]]
    ),
    "parts": ppw.MultiPolygon([ppw.Rectangle(0, 9, 0, 7), [(12, 9), (24, 10), (17, 21)]]),
}

SPATSTAT = json.loads((Path(__file__).parents[2] / "reference" / "nearest.json").read_text())
DATASETS = [name for name in SPATSTAT if name != "spatstat.explore"]


@functools.cache
def dataset(name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ppw.PatternWarning)
        return ppw.datasets.load(name)


def pattern_of(xy, window):
    """A pattern, without the warning about duplicates."""
    return ppw.Pattern(np.empty((0, 2)), window).replace(xy=xy)


def neighbor_distances(xy):
    distances = cdist(xy, xy)
    np.fill_diagonal(distances, np.inf)
    return distances.min(axis=1)


def edge_distances(window, xy):
    if isinstance(window, ppw.Circle):
        return window.radius - np.hypot(xy[:, 0] - window.x, xy[:, 1] - window.y)
    return shapely.distance(window.to_shapely().boundary, shapely.points(xy))


def eroded_areas(window, d):
    if isinstance(window, ppw.Circle):
        return np.pi * (window.radius - d) ** 2
    if isinstance(window, ppw.Rectangle):
        return (window.width - 2 * d) * (window.height - 2 * d)
    shape = window.to_shapely()
    return shapely.area(shapely.buffer(shape, -d, quad_segs=64))


def distribution(correction, d, b, r, window=None):
    """Compares exactly, so tied lengths must be given as equal numbers."""
    within = d[None, :] <= r[:, None]
    if correction == "none":
        return within.mean(axis=1)
    if correction == "border":
        kept = b[None, :] >= r[:, None]
        with np.errstate(invalid="ignore"):
            return (within & kept).sum(axis=1) / kept.sum(axis=1)
    complete = d <= b
    if correction == "hanisch":
        weights = 1 / eroded_areas(window, d[complete])
        return within[:, complete] @ weights / (weights.sum() or 1)
    times, events = np.unique(d[complete], return_counts=True)
    at_risk = (np.minimum(d, b)[None, :] >= times[:, None]).sum(axis=1)
    return np.array([1 - np.prod((1 - events / at_risk)[times <= each]) for each in r])
