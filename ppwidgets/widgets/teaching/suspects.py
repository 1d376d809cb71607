"""One round of the lineup: a pattern hidden among simulations, and their drawings."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base.arrays import Floats
from ..._base.streams import generator, simulation_keys
from ...inference import MonteCarloTest, monte_carlo
from ...inference.suitability.pairing import pairing_notes
from ...models.base import Model
from ...patterns import Pattern
from ...patterns.marks import is_type, resolve_column, types_in
from ...summaries import CrossL, L, Summary
from .canvas import MOST_DOTS, Canvas

PANELS = 20
_CANVAS_SIDE = 400
_ASPECTS = (0.25, 4.0)  # the least and most height of a panel, over its width
_PLACE_STREAM = 2**30


def _shown_types(pattern: Pattern, null: Model) -> tuple[str | None, list[Any]]:
    """The column and two types to tell apart, if the null model is about types."""
    described = null.parameters()
    if "by" not in described:
        return None, []
    column = resolve_column(pattern._marks, getattr(null, "by", None))
    named = [getattr(null, name) for name, about in described.items() if about.kind == "type"]
    types = list(dict.fromkeys([*named, *types_in(pattern._marks, column)]))[:2]
    return (column, types) if len(types) == 2 else (None, [])


def _ranking_summary(pattern: Pattern, null: Model) -> Summary:
    """L, or the form of it that the null model needs, since the user cannot choose one."""
    notes = pairing_notes(pattern, L(), null, L().distances(pattern))
    cures = (note.cure.changes for note in notes if note.cure)
    return next((changes["summary"] for changes in cures if "summary" in changes), L())


@dataclass(frozen=True, eq=False)
class Suspects:
    """`patterns[answer]` is the data. `ranks` count the panels that are at least as unusual."""

    patterns: list[Pattern]
    answer: int
    test: MonteCarloTest
    ranks: list[int]
    column: str | None
    types: list[Any]

    @classmethod
    def of(cls, pattern: Pattern, null: Model, seed: int) -> "Suspects":
        column, types = _shown_types(pattern, null)
        summary = CrossL(*types, by=column) if types else _ranking_summary(pattern, null)  # type: ignore[misc]
        curves = monte_carlo(pattern, summary, null, PANELS - 1, rng=seed, progress=False)
        test = curves.test("dclf")
        answer = int(generator(simulation_keys(seed, 0, 1, _PLACE_STREAM)[0]).integers(PANELS))
        patterns = [curves.simulated_pattern(index) for index in range(PANELS - 1)]
        # As tested: points off the decoys' lattice would give the data away.
        patterns.insert(answer, null.recording_of(pattern).pattern)
        statistics = np.insert(test.null_distribution, answer, test.statistic)
        ranks = (statistics >= statistics[:, None]).sum(axis=1).tolist()
        ranks[answer] = test.extreme_count + 1  # the test also counts ties within rounding
        return cls(patterns, answer, test, ranks, column, types)

    def groups(self, pattern: Pattern) -> list[Floats]:
        """The points to draw filled, hollow and faint. Other marks would give the data away."""
        if not self.types:
            return [pattern.xy]
        first, second = (is_type(pattern._marks, self.column, t, False) for t in self.types)
        return [pattern.xy[first], pattern.xy[second], pattern.xy[~(first | second)]]

    @property
    def key(self) -> str:
        return "Filled dots: {}. Rings: {}.".format(*self.types) if self.types else ""

    def drawing(self) -> dict[str, Any]:
        """All that the page gets before the pick. Nothing in it depends on which is the data."""
        window = self.patterns[0].window
        aspect = float(np.clip(window.height / window.width, *_ASPECTS))
        size = [_CANVAS_SIDE, round(_CANVAS_SIDE * aspect)]
        canvas = Canvas(window, size[0], size[1], 0.03 * window.shorter_side)
        count = np.clip(np.mean([len(pattern) for pattern in self.patterns]), 70, MOST_DOTS)
        spacing = canvas.scale * float(np.sqrt(window.area / count))
        return {
            "size": size,
            "outline": canvas.outline(window.rings),
            "dot": round(0.3 * spacing, 1),
            "panels": [[canvas.dots(xy) for xy in self.groups(each)] for each in self.patterns],
        }
