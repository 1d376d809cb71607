"""Each summary and null model in a name short enough for a closed menu, and in plain words."""

from typing import Any, NamedTuple

from ... import models, summaries


class Wording(NamedTuple):
    brief: str
    meaning: str


_COUNTS = "Draw a circle of radius r around each point and count the other points in it."
_CROSS = "Draw a circle of radius r around each point of one type and count those of the other."
_WEIGHTS = "Points in dense parts count less, so that a trend does not pass for clustering."
_PARENTS = "Unseen parents fall at random, and each has offspring"
_CANDIDATES = "Candidates fall at random, and of any two that are too close,"

_WORDINGS: dict[type, tuple[str, str]] = {
    summaries.L: (
        "Besag's L",
        f"{_COUNTS} L is the radius that a random pattern would need to hold as many, so L − r "
        "is above 0 where neighbors are many and below 0 where they are few.",
    ),
    summaries.K: (
        "Ripley's K",
        f"{_COUNTS} K is the mean count divided by the density. A random pattern has K = πr².",
    ),
    summaries.ExcessNeighbors: (
        "Excess neighbors",
        f"{_COUNTS} The curve is the share by which that count exceeds a random pattern's.",
    ),
    summaries.PCF: (
        "Pair correlation",
        "How common pairs of points are at a distance of about r, relative to a random pattern, "
        "which gives 1.",
    ),
    summaries.CrossL: ("Cross L", f"{_CROSS} Independent types give L − r = 0."),
    summaries.CrossK: ("Cross K", f"{_CROSS} Independent types give K = πr²."),
    summaries.KDifference: (
        "Difference of K",
        "The neighbor counts of one pair of types less those of another. It is 0 if the types "
        "are dealt out to the points at random.",
    ),
    summaries.G: (
        "Nearest neighbor G",
        "The share of points whose nearest neighbor lies within r. It rises early if points "
        "cluster, and late if they keep apart.",
    ),
    summaries.F: (
        "Empty space F",
        "The share of the plot that lies within r of a point. It rises late if clusters leave "
        "large gaps between them.",
    ),
    summaries.J: (
        "J function",
        "Compares the space around a point with that around any place: (1 − G) / (1 − F). It is "
        "1 for a random pattern, less for a clustered one, and more for a regular one.",
    ),
    summaries.ClarkEvans: (
        "Clark–Evans ratio",
        "The mean distance to the nearest neighbor, divided by a random pattern's. Below 1 means "
        "clustered, and above 1 regular.",
    ),
    summaries.InhomogeneousL: ("Inhomogeneous L", f"{_COUNTS} {_WEIGHTS}"),
    summaries.InhomogeneousK: ("Inhomogeneous K", f"{_COUNTS} {_WEIGHTS}"),
    models.CSR: (
        "Random (CSR)",
        "Complete spatial randomness: each point is equally likely anywhere in the window, "
        "wherever the others are.",
    ),
    models.Poisson: ("Poisson", "Points fall at random, and their number is random too."),
    models.InhomogeneousPoisson: (
        "Uneven Poisson",
        "Points fall independently, but more densely in some parts of the window than in others.",
    ),
    models.Thomas: ("Thomas clusters", f"{_PARENTS} in a bell-shaped cloud around it."),
    models.MaternCluster: ("Matérn clusters", f"{_PARENTS} spread evenly over a disk around it."),
    models.PoissonCluster: ("General clusters", f"{_PARENTS} in a cloud of the chosen shape."),
    models.MaternI: ("Matérn I", f"{_CANDIDATES} both die."),
    models.MaternII: ("Matérn II", f"{_CANDIDATES} the younger dies."),
    models.SequentialInhibition: (
        "Sequential inhibition",
        "Points arrive one by one at random, but never too close to an earlier one.",
    ),
    models.Strauss: ("Strauss", "Points repel each other: close pairs are rare, but possible."),
    models.HardCore: ("Gibbs hard core", "Points are random, except that no two are too close."),
    models.CellProcess: (
        "Cell process",
        "Each cell of a grid gets 0, 1 or 10 points. It is far from random, yet has the same K.",
    ),
    models.RandomLabeling: (
        "Random labeling",
        "The points stay where they are, and their types are shuffled among them.",
    ),
    models.RandomShift: (
        "Random shift",
        "One type slides as a whole, and the types are compared where their maps still overlap. "
        "Each keeps its own pattern, but any link between them is broken. It suits any window.",
    ),
    models.ToroidalShift: (
        "Toroidal shift",
        "One type slides as a whole, wrapping around the edges. Each type keeps its own pattern, "
        "but any link between the types is broken.",
    ),
    models.IndependentTypes: (
        "Independent types",
        "Each type is simulated from a model of its own, without regard to the other.",
    ),
}


def wording(cls: Any) -> Wording:
    """A class that is not listed here goes by its title, and has no explanation."""
    return Wording(*_WORDINGS.get(cls, (getattr(cls, "title", cls.__name__), "")))
