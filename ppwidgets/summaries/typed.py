"""What the summaries that tell types of point apart have in common."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any, Self, TypeAlias

import numpy as np

from .._base.arrays import Bools, Floats
from .._base.errors import InputError
from .._base.parameters import parameter
from ..patterns import Pattern
from ..patterns.batch import PatternBatch
from ..patterns.marks import is_type, resolve_column, type_columns, types_in
from .base import Summary
from .effect_words import THE_PATTERN, Claim
from .second_order import count_each

TypePair = tuple[Any, Any]
# From a batch of one shifted pattern, whose window is the overlap, to its curve and to the
# variance of the whole pattern's curve as a share of this one's.
ShiftedEstimator: TypeAlias = Callable[[PatternBatch], tuple[Floats, float]]


def prepare_overlaps(summary: Summary, pattern: Pattern, r: Floats) -> ShiftedEstimator:
    """For any summary whose mean does not depend on the window, nor its variance but by area."""

    def estimate(batch: PatternBatch) -> tuple[Floats, float]:
        share = batch.template.window.area / pattern.window.area
        return summary.prepare(batch.template, r)(batch)[0], share

    return estimate


def by_parameter() -> Any:
    return parameter("Types in", "column", "The mark column that holds the types.", default=None)


def two_commonest(pattern: Pattern) -> tuple[str, Any, Any] | None:
    """The first column with two types, and these."""
    for column in type_columns(pattern._marks):
        found = types_in(pattern._marks, column)[:2]
        if len(found) == 2 and is_type(pattern._marks, column, found[1]).sum() >= 2:
            return column, found[0], found[1]
    return None


class OfTypes(Summary):
    """Built from one or more pairs of types, each of centers and of their neighbors."""

    @property
    @abstractmethod
    def _pairs(self) -> tuple[TypePair, ...]: ...

    @property
    def types(self) -> tuple[Any, ...]:
        return tuple(dict.fromkeys(label for pair in self._pairs for label in pair))

    def _column(self, pattern: Pattern) -> str:
        return resolve_column(pattern._marks, vars(self)["by"])

    def _count_for_range(self, pattern: Pattern) -> int:
        column = self._column(pattern)
        return max(int(is_type(pattern._marks, column, pair[1]).sum()) for pair in self._pairs)

    def _masks(self, batch: PatternBatch, column: str) -> dict[Any, Bools]:
        return {label: batch.is_type(column, label) for label in self.types}

    def _checked_column(self, pattern: Pattern) -> str:
        column = self._column(pattern)
        # The batch's masks are remembered, and random shifts come here for every simulation.
        masks = self._masks(PatternBatch.of(pattern), column)
        counts = {
            label: mask.sum() or is_type(pattern._marks, column, label).sum()  # refuses it
            for label, mask in masks.items()
        }
        for first, second in self._pairs:
            if first == second and counts[first] < 2:
                raise InputError(
                    f"Only one point has the type {first!r}, and a summary within a type needs "
                    "at least two points. Choose another type."
                )
        return column

    def _in_plot(self, batch: PatternBatch, points: Bools | None) -> Bools | None:
        return points

    def too_small(self, batch: PatternBatch) -> Bools:
        if not len(batch.x) or not self.types:
            return batch.counts < 2
        masks = self._masks(batch, self._column(batch.template))
        counts = {label: count_each(batch, self._in_plot(batch, m)) for label, m in masks.items()}
        return np.any(
            [np.minimum(counts[a], counts[b]) <= (a == b) for a, b in self._pairs], axis=0
        )


class Between(OfTypes):
    """From the points of one type to their neighbors of another."""

    first: Any = parameter("From type", "type", "The type of the points at the circles' centers.")
    second: Any = parameter("To type", "type", "The type of the neighbors that are counted.")
    by: str | None = by_parameter()

    @property
    def _pairs(self) -> tuple[TypePair, ...]:
        return ((self.first, self.second),)

    @property
    def directions(self) -> tuple[str, str]:
        if len(self.types) < 2:
            within = "".join(f" within type {label}" for label in self.types)
            return f"more regular{within}", f"more clustered{within}"
        between = f"between {self.first} and {self.second}"
        return f"more segregated {between}", f"more closely associated {between}"

    def _claim(self, is_relabeled: bool) -> Claim:
        if len(self.types) == 2:
            return Claim(f"types {self.first} and {self.second} are", "segregated", "associated")
        who = f"type {self.types[0]} is" if self.types else THE_PATTERN
        return Claim(who, "regular", "clustered", " among the points" * is_relabeled)

    def _if_independent(self, pattern: Pattern, r: Floats) -> Floats | None:
        """The expected curve if these two types lie independently, each as it is."""
        return self.under_csr(pattern, r)

    def _prepare_shifted(self, pattern: Pattern, r: Floats) -> ShiftedEstimator:
        """The estimator for random shifts of `pattern`."""
        return prepare_overlaps(self, pattern, r)

    @classmethod
    def suggested(cls, pattern: Pattern) -> Self | None:
        found = two_commonest(pattern)
        return found and cls(found[1], found[2], by=found[0])
