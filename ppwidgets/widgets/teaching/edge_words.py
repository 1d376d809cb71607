"""What the inspector says about each correction."""

import math
from typing import Any

from ...patterns.windows import with_unit
from ...reporting.labels import capitalized, number
from ...summaries.pairs.corrections import CORRECTIONS
from .probe import Probe

_TWO_EDGES = "A formula for the share of the circle inside a rectangle."
IDEAS = {
    "none": "Counts what was mapped, so points near an edge seem to have too few neighbors.",
    "isotropic": "Each neighbor that was seen also stands for those on the unseen part of its "
    "circle.",
    "translation": "A pair this far apart, in this direction, fits into only part of the plot. "
    "The smaller that part, the more the pair counts.",
    "border": "Only points whose whole circle lies inside the plot serve as centers.",
    "toroidal": "The plot is repeated around itself, and the copies stand in for what was not "
    "mapped.",
    "buffer": "Only points of the inner plot serve as centers. The strip around it is mapped to "
    "supply their neighbors.",
    "getis-franklin": f"{_TWO_EDGES} It weighs too much when the circle crosses two edges but "
    "does not reach their corner.",
    "haase": f"{_TWO_EDGES} With its three cases, it equals the isotropic weight.",
    "diggle": f"{_TWO_EDGES} It is written otherwise than Haase's, and gives the same weight.",
}


def rule_rows(probe: Probe, chosen: str) -> list[dict[str, Any]]:
    """The rows of rules.js."""
    rows = []
    for name, idea in IDEAS.items():
        weight, count, obstacle = probe.readings[name]
        cells = [f"{x:.{n}f}" if math.isfinite(x) else "∞" for x, n in ((weight, 2), (count, 1))]
        if obstacle or weight == 0:
            cells = ["–", "does not apply" if obstacle else "point left out"]
        words = capitalized(CORRECTIONS[name])
        tooltip = f"{idea} It {obstacle}." if obstacle else idea
        rows.append(
            {"name": name, "words": words, "cells": cells, "tooltip": tooltip}
            | {"chosen": name == chosen}
        )
    return rows


def headline(probe: Probe, correction: str) -> str:
    weight, count, obstacle = probe.readings[correction]
    if obstacle:
        return f"This correction {obstacle}."
    if correction == "none":
        share = 1 / probe.readings["isotropic"].weight
        return f"{share:.0%} of the circle lies inside the plot, yet each neighbor counts once."
    if correction == "toroidal":
        copies = count - probe.readings["none"].total
        return f"The copies supply {copies:g} of this point's {count:g} neighbors."
    if correction == "buffer":
        if weight:
            return "This point is in the inner plot, so all its neighbors were mapped."
        return "This point is in the buffer strip, so it counts only as a neighbor of others."
    if correction == "border":
        if weight:
            return "The whole circle lies inside the plot, so this point is used as it is."
        return "The circle crosses the edge, so this point is not used as a center at this radius."
    if math.isinf(weight):
        return "No such neighbor could be seen in this plot, so its weight is undefined."
    lead = {
        "translation": "The plot shares {} of its area with its shifted copy",
        "getis-franklin": "This rule takes {} of the circle to be inside",
    }.get(correction, "{} of the circle lies inside the plot")
    division = f"1 ÷ {1 / weight:.3f} = {weight:.2f}"
    return f"{lead.format(f'{1 / weight:.1%}')}, so a neighbor at r counts {division} times."


def origin(probe: Probe) -> str:
    """What the count should be, where the points were simulated and so it is known."""
    site = probe.site
    radius = with_unit(number(probe.radius, 3), site.pattern.unit)
    seen = round(probe.readings["none"].total)
    if site.unmapped is None:
        return f"Mapped points within {radius}: {seen:,}. Those outside the plot are unknown."
    if probe.radius > site.extent:
        return "These points are simulated."
    missed = len(probe.within(site.unmapped))
    return (
        f"These points are simulated, so the truth is known: {seen + missed} within {radius}, "
        f"{missed} of them outside the plot. A correction is right on average, not for each point."
    )
