"""The words and the picture of a quadrat test."""

from typing import Any

from ..._base.errors import counted
from ...inference import QuadratTest
from ...inference.testing.criteria import at_most, fewest_simulations
from ...patterns.windows import with_unit
from ..labels import capitalized, format_pvalue, number, percent
from ..references import Bibliography
from ..scenes import Scene
from ..scenes.results import scene_of
from .account import Account, account_of

_NULL = "complete spatial randomness"
_CLAIMS = {
    "clustered": f"the counts vary more than expected under {_NULL}",
    "regular": f"the counts are more even than expected under {_NULL}",
}
_CAPTION = (
    "The points in each quadrat. Orange quadrats hold more than expected, and blue ones fewer."
)


def _size(test: QuadratTest) -> str:
    return f"{test._grid.nx} × {test._grid.ny}"


def _pvalue_words(test: QuadratTest, alpha: float) -> str:
    """The χ² distribution is not that accurate in its far tails."""
    if not test.nsim and test.pvalue < min(1e-4, alpha):
        return f"< {number(min(1e-4, alpha))}"
    return f"= {format_pvalue(test.pvalue, alpha)}"


def _figures(test: QuadratTest, alpha: float) -> str:
    source = counted(test.nsim, "simulation") if test.nsim else f"χ² with {test.df:,} df"
    return f"X² = {number(test.statistic)} and p {_pvalue_words(test, alpha)} ({source})"


def _verdict(test: QuadratTest, alpha: float) -> str:
    level, is_one_sided = f"the {percent(alpha)} level", test.alternative != "two-sided"
    side, caveat = test.alternative if is_one_sided else test.direction, ""
    if 0 < test.nsim < fewest_simulations(alpha, 1 if is_one_sided else 2):
        claim = f"there are too few simulations to test {_NULL} at {level}"
    elif not at_most(test.pvalue, alpha):
        against = f"that {_CLAIMS[side]}" if is_one_sided else f"against {_NULL}"
        claim = f"there is no evidence at {level} {against}"
    elif side == "clustered":
        claim, caveat = _CLAIMS[side], " Clusters and a trend look alike to this test."
    else:
        claim = f"{_CLAIMS[side]}, as in a regular pattern"
    return (
        f"{capitalized(claim)}: the {'one-sided ' * is_one_sided}quadrat test in a {_size(test)} "
        f"grid gives {_figures(test, alpha)}.{caveat} The result depends on the grid."
    )


def _method(test: QuadratTest, book: Bibliography) -> list[str]:
    width, height = map(number, test._grid.sides)
    sides = with_unit(f"{width} × {height}", test.pattern.unit)
    grid = f"We counted the points in a {_size(test)} grid of quadrats of {sides}"
    if not test.pattern.window._is_rectangle:
        grid += f", clipped to the window, which meets {test.df + 1:,} of them"
    side = "two-sided p-value"
    if test.alternative != "two-sided":
        side = f"one-sided p-value, against a {test.alternative} pattern,"
    source = f"the χ² distribution with {counted(test.df, 'degree')} of freedom"
    if test.nsim:
        source = f"{counted(test.nsim, 'simulation')} of {_NULL} with the number of points fixed"
        source = book.cite(source, ["Besag and Diggle 1977"])
    statistic = book.cite("the statistic X²", ["Pearson 1900"])
    return [
        f"{grid}.",
        f"We compared the counts with those expected from the quadrats' areas by {statistic}.",
        f"The {side} is from {source}.",
        *(note for note in test.notes if note.code in ("rounded", "points-rounded", "points-held")),
    ]


@account_of.register
def _(test: QuadratTest, alpha: float, book: Bibliography) -> Account:
    expected = test.expected[test.expected > 0]
    ends = dict.fromkeys(number(end, 3) for end in (expected.min(), expected.max()))
    table = [
        ["Grid", "Expected count", "X²", "df", "p"],
        [_size(test), " to ".join(ends), number(test.statistic, 5), f"{test.df:,}",
         _pvalue_words(test, alpha).removeprefix("= ")],
    ]  # fmt: skip
    return Account("Quadrat test", _verdict(test, alpha), _method(test, book), _CAPTION, table)


@scene_of.register
def _(test: QuadratTest, centered: bool | None, by: Any, label: str | None) -> Scene:
    x, y = test._grid.lines
    return {
        "description": _CAPTION,
        "heading": _figures(test, 0.05),
        "pattern": test.pattern,
        "quadrats": {"x": x, "y": y, "counts": test.counts, "residuals": test.residuals},
        "places": test._grid.label_places,
    }
