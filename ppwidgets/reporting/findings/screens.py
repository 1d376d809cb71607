"""The words and the picture of a screen of types or of pairs."""

from typing import Any

import numpy as np
import pandas as pd

from ..._base.errors import counted
from ...inference import Screen
from ...inference.studies.screening.result import DIRECTIONS
from ...inference.testing.criteria import at_most, fewest_simulations
from ...patterns.windows import real_unit, with_unit
from ..labels import capitalized, format_pvalue, number, percent
from ..references import Bibliography
from ..scenes import Scene
from ..scenes.results import scene_of
from .account import Account, account_of

_NULLS = {"types": "complete spatial randomness", "pairs": "independence"}
_MOST_NAMED = 5
_MOST_ROWS = 30
_TREND_READS = "A trend in a type's density also reads as clustering."


def _ranked(screen: Screen, alpha: float) -> pd.DataFrame:
    """The table, the strongest first, with each test's name and judged at `alpha`."""
    table = screen.to_frame()
    labels = np.array([str(label) for label in screen.types], dtype=object)
    table["name"] = [" and ".join(each) for each in labels[np.transpose(screen.indices)]]
    table["significant"] = at_most(screen.adjusted_pvalues, alpha)
    table["trend"] = screen.trends != 0
    return table.sort_values("score", key=lambda scores: -scores.abs(), kind="stable")


def _some(names: list[str], separator: str = ", ", most: int = _MOST_NAMED) -> str:
    rest = f"{separator}and {len(names) - most:,} more" * (len(names) > most)
    return separator.join(names[:most]) + rest


def _left_out(screen: Screen, most: int) -> str:
    parts = [f"{counted(screen.missing, 'point')} with no type"] * bool(screen.missing)
    if screen.rare:
        names = _some([str(label) for label, _ in screen.rare], most=most)
        fewest = counted(screen.arguments["min_count"], "point")
        parts.insert(0, f"{counted(len(screen.rare), 'type')} with fewer than {fewest} ({names})")
    return f"We left out {' and '.join(parts)}." if parts else ""


def _verdict(screen: Screen, table: pd.DataFrame, alpha: float) -> str:
    found, null, nsim = table[table.significant], _NULLS[screen.members], screen.arguments["nsim"]
    tests, level = counted(len(table), screen.members[:-1]), f"the {percent(alpha)} level"
    reach = with_unit(number(screen.r[-1]), screen.pattern.unit)
    how = f"(p-values adjusted for all the tests; distances up to {reach}; "
    how += f"{counted(nsim, 'simulation')})"
    if nsim < fewest_simulations(alpha):
        sentences = [f"There are too few simulations to test {null} at {level} {how}."]
    elif found.empty:
        least = format_pvalue(table.adjusted_pvalue.min(), alpha)
        sentences = [
            f"Among {tests}, there is no evidence at {level} against {null} {how}.",
            f"The smallest adjusted p is {least}.",
        ]
    else:
        verb = "departs" if len(found) == 1 else "depart"
        sentences = [f"Of {tests}, {len(found):,} {verb} from {null} at {level} {how}."]
    for direction in DIRECTIONS[screen.members][::-1]:
        rows = found[found.direction == direction]
        names = rows.name + np.where(rows.trend, " (with a trend)", "")
        sentences += [f"{capitalized(direction)}: {_some(names.tolist(), '; ')}."] * bool(len(rows))
    sentences += [_TREND_READS] * bool((found.direction == "clustered").any())
    return " ".join(filter(None, [*sentences, _left_out(screen, _MOST_NAMED)]))


def _method(screen: Screen, alpha: float, book: Bibliography) -> list[str]:
    types = f"{counted(len(screen.types), 'type')} in column {screen.arguments['by']}"
    simulations = counted(screen.arguments["nsim"], "simulation")
    span = with_unit(f"{number(screen.r[0], 2)} to {number(screen.r[-1])}", screen.pattern.unit)
    if screen.members == "pairs":
        shifts = book.cite("by a random vector of its own", ["Mrkvička et al. 2021"])
        design = [
            f"We tested every pair of the {types} for independence.",
            f"In each of {simulations}, every type was shifted as a whole {shifts}, and each "
            "pair's count of neighbors was compared with that expected where their maps overlap.",
        ]
    else:
        count = book.cite("K with the isotropic correction", ["Ripley 1977"])
        design = [
            f"We tested each of the {types} for complete spatial randomness, with {simulations} "
            f"that kept its number of points, and counted its neighbors by {count}.",
        ]
    adjusted = book.cite("the step-down maxT method", ["Westfall and Young 1993"])
    return [
        *design,
        _left_out(screen, 20),
        f"The statistic was the largest absolute deviance residual of the count, allowing for "
        f"overdispersion, at {len(screen.r)} distances from {span}.",
        f"We adjusted the p-values for the {counted(len(screen.pvalues), 'test')} by {adjusted}, "
        f"with a familywise error rate of {percent(alpha)}.",
        *(note for note in screen.notes if note.code in ("rounded", "points-held")),
    ]


def _rows(screen: Screen, table: pd.DataFrame, alpha: float) -> list[list[str]]:
    factor, unit = real_unit(screen.pattern.unit)
    header = [capitalized(screen.members[:-1]), "Direction", "Neighbors ÷ expected"]
    rows = [[*header, "Within" + f" ({unit})" * bool(unit), "p", "Adjusted p", "Trend"]]
    for row in table.head(_MOST_ROWS).to_dict("records"):
        figures = [number(row["ratio"], 3), number(row["r"] * factor, 3)]
        figures += [format_pvalue(row[name], alpha) for name in ("pvalue", "adjusted_pvalue")]
        rows.append([row["name"], row["direction"], *figures, "yes" if row["trend"] else "no"])
    rest = len(table) - _MOST_ROWS
    return rows + [[f"and {rest:,} weaker", *[""] * 6]] * (rest > 0)


def _caption(screen: Screen, alpha: float) -> str:
    low, high = DIRECTIONS[screen.members]
    return (
        f"Each {screen.members[:-1]}'s score at the distance where it departs most: orange for "
        f"{high}, blue for {low}. A dot marks an adjusted p of at most {number(alpha)}, and a "
        "cross the same where there is a trend. The rest are faded, and a triangle marks a trend."
    )


@account_of.register
def _(screen: Screen, alpha: float, book: Bibliography) -> Account:
    table = _ranked(screen, alpha)
    return Account(
        f"Screen of all {screen.members}",
        _verdict(screen, table, alpha),
        list(filter(None, _method(screen, alpha, book))),
        _caption(screen, screen.alpha),
        _rows(screen, table, alpha),
    )


@scene_of.register
def _(screen: Screen, centered: bool | None, by: Any, label: str | None) -> Scene:
    """`indices` place each test: a row, and for a pair a column."""
    return {
        "description": _caption(screen, screen.alpha),
        "screen": screen.members,
        "names": [str(name) for name in screen.types],
        "indices": screen.indices,
        "scores": screen.to_frame().score.to_numpy(),
        "directions": DIRECTIONS[screen.members],
        "marks": {
            f"adjusted p ≤ {number(screen.alpha)}": screen.significant & (screen.trends == 0),
            f"adjusted p ≤ {number(screen.alpha)}, with a trend": screen.significant
            & (screen.trends != 0),
            "not significant, with a trend": ~screen.significant & (screen.trends != 0),
        },
        "significant": screen.significant,
    }
