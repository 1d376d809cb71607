"""The result of a screen."""

import importlib
from collections.abc import Iterable
from typing import Any, Literal, Self

import numpy as np
import pandas as pd

from ...._base.arrays import Bools, Floats, Ints
from ...._base.errors import InputError, counted, unknown
from ...._base.notes import Note
from ....models import CSR, RandomShift
from ....patterns.marks import is_type
from ....summaries import CrossL, L
from ....summaries.distances import up_to
from ...finding import Finding
from ...testing.criteria import at_most
from .community import Community

DIRECTIONS = {"types": ("regular", "clustered"), "pairs": ("segregation", "attraction")}


class Screen(Finding):
    """The tests of all types, or of all pairs of types. Arrays have a row for each test.

    Attributes
    ----------
    members : {"types", "pairs"}
    types : tuple
        Those that were tested, the most frequent first. Pairs run (0, 1), (0, 2), …, (1, 2), ….
    counts : array
        The points of each type.
    rare : tuple
        The label and the count of each type that had too few points.
    missing : int
        The points that have no type.
    r : array
    observed, expected, scores : arrays with a column for each r
        The count of close pairs, what the null model expects, and the difference as a z score.
    pvalues, adjusted_pvalues : array
    trends : array
        1 for a type with a trend or a pair that shares one, -1 for opposite trends, or else 0.
    """

    members: Literal["types", "pairs"]
    types: tuple[Any, ...]
    counts: Ints
    rare: tuple[tuple[Any, int], ...]
    missing: int
    r: Floats
    observed: Floats
    expected: Floats
    scores: Floats
    pvalues: Floats
    adjusted_pvalues: Floats
    trends: Ints

    @classmethod
    def of(
        cls, community: Community, members: Literal["types", "pairs"], notes: Iterable[Note],
        *results: Any,
    ) -> Self:  # fmt: skip
        """`results` are the attributes from `observed` on."""
        names = ("observed", "expected", "scores", "pvalues", "adjusted_pvalues", "trends")
        return cls(
            pattern=community.pattern, arguments=community.arguments, members=members,
            notes=(*notes, *community.notes()), types=tuple(community.labels), r=community.r,
            counts=community.counts, rare=community.rare, missing=community.missing,
            **dict(zip(names, results, strict=True)),
        )  # fmt: skip

    @property
    def function(self) -> str:  # type: ignore[override]
        """The name of the function that made it."""
        return f"screen_{self.members}"

    @property
    def alpha(self) -> float:
        """The accepted chance of any false alarm."""
        return float(self.arguments["alpha"])

    @property
    def significant(self) -> Bools:
        """For each test, whether its adjusted p-value is at most `alpha`."""
        return np.asarray(at_most(self.adjusted_pvalues, self.alpha))

    @property
    def left_out(self) -> dict[Any, int]:
        """The count of each type that was too rare, and under None that of points with no type."""
        return dict(self.rare) | ({None: self.missing} if self.missing else {})

    @property
    def indices(self) -> tuple[Ints, ...]:
        """For each test, the place in `types` of its type, or of its first and its second."""
        count = len(self.types)
        return np.triu_indices(count, 1) if self.members == "pairs" else (np.arange(count),)

    def to_frame(self) -> pd.DataFrame:
        """A row for each type or pair.

        The `direction`, `score` and `ratio` are those at the distance `r` that departs most. The
        ratio, the effect size, is the count of neighbors within r over that expected.
        """
        names = ("first", "second") if self.members == "pairs" else ("type",)
        sizes = ("first_count", "second_count") if self.members == "pairs" else ("count",)
        peak = np.arange(len(self.scores)), np.abs(self.scores).argmax(axis=1)
        labels, score, expected = pd.Series(self.types), self.scores[peak], self.expected[peak]
        with np.errstate(invalid="ignore", divide="ignore"):
            ratio = self.observed[peak] / expected
        return pd.DataFrame(
            {name: labels.to_numpy()[k] for name, k in zip(names, self.indices, strict=True)}
            | {
                "pvalue": self.pvalues,
                "adjusted_pvalue": self.adjusted_pvalues,
                "direction": np.array(DIRECTIONS[self.members])[(score > 0).astype(int)],
                "significant": self.significant,
                "r": self.r[peak[1]],
                "ratio": ratio,
                "score": score,
                "shared_trend" if self.members == "pairs" else "trend": self.trends != 0,
            }
            | {name: self.counts[k] for name, k in zip(sizes, self.indices, strict=True)}
        )

    def _headline(self) -> str:
        tests = counted(len(self.pvalues), self.members[:-1])
        return f"{self.significant.sum():,} of {tests} significant at {self.alpha:g}, adjusted"

    def _row(self, labels: tuple[Any, ...]) -> int:
        for label in labels:
            if label not in self.types:
                raise unknown("screened type", label, self.types)
        places = sorted({self.types.index(label) for label in labels})
        if not len(places) == len(labels) == len(self.indices):
            wanted = "two different types" if self.members == "pairs" else "one type"
            raise InputError(f"This is a screen of {self.members}. Name {wanted}.")
        return int((np.transpose(self.indices) == places).all(axis=1).argmax())

    def analysis(self, *types: Any) -> Any:
        """The `Analysis` of one pair or one type, with its envelope. It is not yet run.

        Its p-value is not the screen's; `comparison` says why.
        """
        self._row(types)
        by, pattern = self.arguments["by"], self.pattern
        parts: tuple[Any, ...]
        if self.members == "pairs":
            parts = pattern, CrossL(types[0], types[1], by=by), RandomShift(types[0], by)
        else:
            keep = is_type(pattern._marks, by, types[0])
            parts = pattern._subset(keep, f"{by} = {types[0]}"), L(), CSR()
        # Analyses belong to a folder that builds on this one.
        return importlib.import_module("ppwidgets.analysis").Analysis(
            *parts, self.arguments["nsim"], up_to(float(self.r[-1])), self.arguments["rng"],
            test="erl", alpha=self.alpha,
        )  # fmt: skip

    def comparison(self, *types: Any) -> str:
        """In words, why the p-value of `analysis` is not the one to report."""
        row, member = self._row(types), self.members[:-1]
        return (
            f"The screen gives this {member} an adjusted p of {self.adjusted_pvalues[row]:.3g}, "
            f"which allows for testing {counted(len(self.pvalues), member)}. An envelope test "
            f"treats it as the only {member}, and has its own statistic and simulations, so its "
            f"p-value is usually smaller. Use the envelope to see the scale, and report the "
            "adjusted p."
        )
