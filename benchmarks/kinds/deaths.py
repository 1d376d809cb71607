"""Deaths among clustered, rounded stems: L of the dead against random labeling."""

from typing import Any

import numpy as np
from scipy.spatial import KDTree

import ppwidgets as ppw

from .case import Case, tested
from .sizes import CLUSTERS, ODD, PLOT, SLOPE


def at_random(rng: np.random.Generator, xy: Any) -> Any:
    return np.where(rng.random(len(xy)) < 0.2, "dead", "alive")


def unvisited(blank: Any) -> Any:
    """Most of the west was not seen again."""

    def fates(rng: np.random.Generator, xy: Any) -> Any:
        is_lost = rng.random(len(xy)) < 0.9 * (xy[:, 0] < 30)
        return np.where(is_lost, blank, at_random(rng, xy))

    return fates


def in_patches(share: float) -> Any:
    """Within 8 m of one of 12 places, this share dies. Elsewhere 10% do."""

    def fates(rng: np.random.Generator, xy: Any) -> Any:
        is_near = KDTree(rng.random((12, 2)) * xy.max(axis=0)).query(xy)[0] < 8
        return np.where(rng.random(len(xy)) < np.where(is_near, share, 0.1), "dead", "alive")

    return fates


def stand(fates: Any = at_random, window: Any = PLOT, model: Any = CLUSTERS) -> Any:
    def run(rng: np.random.Generator) -> Any:
        xy = np.round(model.simulate(window, rng).xy * 2) / 2
        xy = xy[window.contains(xy)]
        pattern = ppw.Pattern(xy, window, {"status": fates(rng, xy)})
        null = ppw.RandomLabeling("status", skip_missing=True)
        return tested(rng, pattern, ppw.CrossL("dead", "dead", by="status"), null, kind="mad")

    return run


def two_species(rng: np.random.Generator) -> Any:
    parts = [CLUSTERS.simulate(PLOT, rng).xy for _ in range(2)]
    species = np.repeat(["elm", "oak"], [len(part) for part in parts])
    is_dead = rng.random(len(species)) < np.where(species == "elm", 0.5, 0.05)
    marks = {"species": species, "status": np.where(is_dead, "dead", "alive")}
    pattern = ppw.Pattern(np.vstack(parts), PLOT, marks)
    null = ppw.RandomLabeling("status", within="species")
    return tested(rng, pattern, ppw.CrossL("dead", "dead", by="status"), null, kind="mad")


CASES = [
    Case("A fifth of clustered stems, rounded to 0.5 m", "exact", stand()),
    Case("The same in an L with a hole", "exact", stand(window=ODD)),
    Case("Density on a slope", "exact", stand(model=SLOPE)),
    Case("The status is blank on one side", "exact", stand(unvisited(None))),
    Case("There it is “unknown”", "flagged", stand(unvisited("unknown"))),
    Case("One of two species dies more; shuffled within each", "exact", two_species),
    Case("60% die in patches, and 10% elsewhere", "weak", stand(in_patches(0.6))),
    Case("90% die in patches", "power", stand(in_patches(0.9))),
]
