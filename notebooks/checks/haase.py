"""Exercises 1 to 5: K and the edge of the plot."""

from typing import Any

import numpy as np
from scipy.spatial.distance import pdist

import ppwidgets as ppw

from .answers import PLOT, as_drawing, compare_function, compare_number
from .marking import Wrong, exercise


@exercise(
    1,
    "Sketch the four plants. Which pairs are within 2.5 m of each other?",
    "The sum is over ordered pairs: A is a neighbor of B, and B is one of A.",
)
def k_by_hand(answer: Any) -> str:
    k = ppw.K("none")(ppw.Pattern([(2, 2), (3, 2), (2, 4), (8, 8)], PLOT), [2.5]).values[0]
    slips = {
        "Count each pair twice, once from each of its plants.": k / 2,
        "You divided by n², as Haase does. Divide by n(n − 1).": k * 3 / 4,
        "Multiply by the area of the plot.": k / PLOT.area,
        "A plant is not its own neighbor.": k + PLOT.area / 3,
        "You missed a pair. How far is (3, 2) from (2, 4)?": k * 2 / 3,
    }
    compare_number(answer, k, slips)
    return "Under randomness K(2.5) would be about 19.6, so these plants look crowded."


@exercise(2, "Under randomness K = πr². Solve that for r to get L.", "Then subtract r.")
def centered_l(answer: Any) -> str:
    cases = [(np.array([0.0, 5.0, 9.0, 40.0]), np.array([0.5, 1.0, 2.0, 3.0]))]
    slips = {
        "That is L. Now subtract r.": lambda k, r: np.sqrt(k / np.pi),
        "That is r − L, in which clustering points down.": lambda k, r: r - np.sqrt(k / np.pi),
        "π belongs under the root too.": lambda k, r: np.sqrt(k) / np.pi - r,
        "Divide K by π before you take the root.": lambda k, r: np.sqrt(k) - r,
    }
    compare_function(answer, lambda k, r: np.sqrt(k / np.pi) - r, cases, slips)
    return "It is positive for clustering and negative for regularity."


@exercise(
    3,
    "The circle has radius 2 and crosses one edge. That is case A.",
    "The edge cuts off an arc with half-angle arccos(1/2). The weight is 1 / the share inside.",
)
def edge_weight(answer: Any) -> str:
    share = 1 - np.arccos(1 / 2) / np.pi
    slips = {
        "That is the share of the circle inside the plot. The weight is its inverse.": share,
        "That is the share of the circle outside the plot.": 1 - share,
        "You inverted the share outside the plot. Use the share inside.": 1 / (1 - share),
        "The arc outside spans twice the angle arccos(e/d).": 2 / (1 + share),
    }
    compare_number(answer, 1 / share, slips)
    return "A third of the circle is unseen, so two neighbors found stand for three."


@exercise(
    4,
    "On a torus, the left edge touches the right edge, and the top touches the bottom.",
    "Put plants just inside one edge, far apart, and give each a partner at the opposite edge.",
)
def fool_the_torus(answer: Any) -> str:
    pattern = as_drawing(answer, 10)
    torus, weighted = (ppw.L(name)(pattern, [1]).values[0] for name in ("toroidal", "isotropic"))
    found = f"L(1) is {torus:.2f} on the torus and {weighted:.2f} with isotropic weights."
    if weighted >= 1:
        raise Wrong(f"{found} Too many plants really are within 1 m of each other.")
    if torus < 1.5:
        raise Wrong(f"{found} You need more pairs that are close only across an edge.")
    return f"{found} The torus has invented neighbors."


@exercise(
    5,
    "Think of groves of thick trunks.",
    "Make two or three groups about 2.5 m across, with the plants in each about 0.7 m apart.",
)
def two_scales(answer: Any) -> str:
    pattern = as_drawing(answer, 30)
    distances = pdist(pattern.xy)
    if crowded := int((distances <= 0.4).sum()):
        raise Wrong(
            f"Pairs within 0.4 m: {crowded}. The closest is {distances.min():.2f} m apart. "
            "Move or erase one plant of each."
        )
    excess = ppw.L()(pattern, [2]).values[0] - 2
    if excess < 0.5:
        raise Wrong(f"L(2) − 2 is only {excess:.2f}. Gather the plants into fewer, denser groups.")
    return f"L − r is −0.40 at 0.4 m and {excess:.2f} at 2 m: regular and clustered at once."
