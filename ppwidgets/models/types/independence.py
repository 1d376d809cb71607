"""Independence of two types, each of which keeps its own pattern."""

from collections.abc import Callable
from typing import Any, Self

import numpy as np
import pandas as pd

from ..._base.arrays import Bools, Floats, Ints, Keys, offsets_from
from ..._base.compiled import kernel
from ..._base.errors import InputError
from ..._base.parameters import parameter
from ..._base.streams import child_keys, uniform
from ...patterns import Pattern
from ...patterns.batch import PatternBatch, rows_for_all_marks
from ...patterns.marks import column_of_types, is_type, resolve_column, types_in
from ...patterns.recording import Recording
from ...summaries import Summary
from ..base import Model, Sampler, as_model, curve_from_moment
from ..poisson.homogeneous import CSR
from .labeling import Repeated, reads_column


@kernel
def _shift(keys: Keys, moved: Ints, width: float, height: float, x: Floats, y: Floats) -> None:
    """Move the given points of each pattern by one random vector, around the torus."""
    for k in range(len(keys)):
        state, u = uniform(keys[k])
        state, v = uniform(state)
        for i in moved:
            at = k * (len(x) // len(keys)) + i
            new_x, new_y = x[at] + u * width, y[at] + v * height
            x[at] = new_x - width if new_x > width else new_x
            y[at] = new_y - height if new_y > height else new_y


def _is_cross(summary: Summary, pattern: Pattern, by: str | None) -> bool:
    """Whether the summary is a second moment between two different types of the column."""
    between = summary.moment is not None and len(summary.types) == 2
    return between and reads_column(summary, pattern, by)


class Shift(Model):
    """One type moves as a whole, and the other points stay."""

    answers = "independence"
    uses_locations = True

    shifted: Any = parameter("Type to shift", "type", "These points move together; the rest stay.")
    by: str | None = parameter("Types in", "column", "The column of the types.", default=None)

    @classmethod
    def _answering(cls, summary: Summary) -> Self | None:
        suits = summary.types and cls._suits(getattr(summary, "correction", None))
        return cls(summary.types[0], getattr(summary, "by", None)) if suits else None

    @staticmethod
    def _suits(correction: str | None) -> bool:
        """Random shifts cannot always make these in their smaller windows."""
        return correction in ("toroidal", "getis-franklin", "haase", "diggle")

    def _moved(self, pattern: Pattern) -> Bools:
        moved = is_type(pattern._marks, self.by, self.shifted)
        if moved.all():
            raise InputError(
                f"Every point is of type {self.shifted!r}, so there is nothing to shift it "
                "against. Use a pattern with two types or more."
            )
        return moved

    def theoretical(self, summary: Summary, pattern: Pattern, r: Floats) -> Floats | None:
        crosses = _is_cross(summary, pattern, self.by) and self.shifted in summary.types
        return summary.under_csr(pattern, r) if crosses else None


class ToroidalShift(Shift):
    """Independence of types: one type is moved as a whole, wrapping around the window.

    Each type keeps its own clustering or regularity, and only their relation is broken, so the
    cross K is πr² (Lotwick and Silverman 1982). The window must be a rectangle. The test
    assumes stationarity, and rejects too often where the types share a trend or both form wide
    clusters. `RandomShift` bears such clusters, in any window.

    Parameters
    ----------
    shifted : str or number
        The type that moves. All other points stay.
    by : str, optional
        The mark column of the types. It may be left out if only one column could hold them.

    Examples
    --------
    >>> trees = ppw.Pattern([(1, 2), (3, 4), (8, 1)], ppw.Rectangle(0, 9, 0, 9), list("aab"))
    >>> ppw.ToroidalShift("b").simulate(trees, rng=1).xy[:2].tolist()
    [[1.0, 2.0], [3.0, 4.0]]
    """

    title = "Toroidal shift (independent types)"
    short_title = "Toroidal shift"
    explanation = (
        "One type slides as a whole, wrapping around the edges. Each type keeps its own pattern, "
        "but any link between the types is broken."
    )
    citations = ("Lotwick and Silverman 1982",)

    def prepare(self, pattern: Pattern) -> Sampler:
        window = pattern.window
        if not window._is_rectangle:
            raise InputError(
                f"A toroidal shift needs a rectangular window, not a {window.describe()}. Use "
                "RandomShift, which asks the same question in any window."
            )
        moved = np.flatnonzero(self._moved(pattern)).astype(np.int64)
        repeated = Repeated(pattern)

        def sample(keys: Keys) -> PatternBatch:
            x, y, rows, offsets = repeated(len(keys))
            x, y = x.copy(), y.copy()
            _shift(keys, moved, window.width, window.height, x, y)
            return PatternBatch(pattern, x, y, offsets, rows_for_all_marks(pattern, rows))

        return sample

    def describe(self) -> str:
        return f"independence by toroidal shifts of type {self.shifted}"

    @classmethod
    def suggested(cls, pattern: Pattern) -> Self | None:
        return super().suggested(pattern) if pattern.window._is_rectangle else None


class IndependentTypes(Model):
    """Independence of two types, each simulated from a model of its own (Dixon 2001).

    Unlike `RandomShift` it can allow for a known trend, but it relies on both models being right.
    Points of any other type stay where they are. Simulations carry only the column `by`.

    Parameters
    ----------
    first, second : str or number
        The types.
    first_model, second_model : Model
        A model that takes something from the data takes it from its own type's points.
    by : str, optional
        The mark column of the types. It may be left out if only one column could hold them.

    Examples
    --------
    >>> model = ppw.IndependentTypes("a", "b", ppw.CSR(n=3), ppw.SequentialInhibition(0.1, n=2))
    >>> model.simulate(ppw.Circle(0, 0, 1), rng=1).marks["mark"].tolist()
    ['a', 'a', 'a', 'b', 'b']
    """

    title = "Independent types, each with a model"
    short_title = "Independent types"
    explanation = "Each type is simulated from a model of its own, without regard to the other."
    citations = ("Dixon 2001",)
    answers = "independence"
    uses_locations = True

    first: Any = parameter("First type", "type", "The points that the first model replaces.")
    second: Any = parameter("Second type", "type", "The points that the second model replaces.")
    first_model: Model = parameter("Model of the first", "model", "How the first type is laid out.")
    second_model: Model = parameter(
        "Model of the second", "model", "How the second type is laid out."
    )
    by: str | None = parameter("Types in", "column", "The column of the types.", default=None)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.first == self.second:
            raise InputError(f"Both types are {self.first!r}. Choose two different ones.")
        for name in ("first_model", "second_model"):
            self._set(name, model := as_model(getattr(self, name)))
            if model.answers in ("labeling", "independence"):
                raise InputError(
                    f"{name} must place the points of one type, as CSR or Thomas does, which "
                    f"{type(model).__name__} does not."
                )

    @property
    def is_estimated(self) -> bool:
        return self.first_model.is_estimated or self.second_model.is_estimated

    @property
    def _needs_fitting(self) -> bool:
        return self.first_model._needs_fitting or self.second_model._needs_fitting

    def _split(self, pattern: Pattern) -> tuple[Pattern, Pattern, Pattern]:
        """The points of the first type, of the second, and of neither."""
        if not len(pattern):
            return pattern, pattern, pattern
        one, other = (is_type(pattern._marks, self.by, t) for t in (self.first, self.second))
        return pattern[one], pattern[other], pattern[~(one | other)]

    def expected_count(self, pattern: Pattern) -> float:
        one, other, rest = self._split(pattern)
        counts = self.first_model.expected_count(one), self.second_model.expected_count(other)
        return sum(counts) + len(rest)

    def _template(self, pattern: Pattern) -> tuple[Pattern, str]:
        """A pattern with a row of marks for each type, and the name of its column."""
        if len(pattern):
            return pattern, resolve_column(pattern._marks, self.by)
        column, place = self.by or "mark", CSR(n=2).simulate(pattern, rng=0).xy
        marks = pd.DataFrame({column: [self.first, self.second]})
        return pattern._with_points(place, marks), column

    def prepare(self, pattern: Pattern) -> Sampler:
        return self._joined(pattern, lambda model, own: model.prepare(own))

    def prepare_recorded(self, recording: Recording) -> Sampler:
        if not recording.is_active:
            return self.prepare(recording.pattern)
        sampler = self._joined(
            recording.pattern,
            lambda model, own: model.prepare_recorded(recording.of_simulated(own)),
        )
        return lambda keys: recording.rounded(sampler(keys))  # the types may yet coincide

    def _joined(self, pattern: Pattern, prepare: Callable[[Model, Pattern], Sampler]) -> Sampler:
        one, other, rest = self._split(pattern)
        samplers = [
            prepare(model, own._with_points(own.xy, None))
            for model, own in ((self.first_model, one), (self.second_model, other))
        ]
        template, column = self._template(pattern)
        masks = [is_type(template._marks, column, label) for label in (self.first, self.second)]
        rest_rows, repeated = np.flatnonzero(~(masks[0] | masks[1])), Repeated(rest)

        def sample(keys: Keys) -> PatternBatch:
            own_keys = child_keys(keys, 0, 2)
            parts = [sampler(own_keys[:, i].copy()) for i, sampler in enumerate(samplers)]
            rows = [np.full(len(p.x), np.argmax(m)) for p, m in zip(parts, masks, strict=True)]
            rest_x, rest_y, numbers, offsets = repeated(len(keys))
            parts.append(PatternBatch(rest, rest_x, rest_y, offsets))
            order = np.argsort(np.concatenate([part.owners for part in parts]), kind="stable")
            return PatternBatch(
                template,
                np.concatenate([part.x for part in parts])[order],
                np.concatenate([part.y for part in parts])[order],
                offsets_from(np.sum([part.counts for part in parts], axis=0)),
                {column: np.concatenate([*rows, rest_rows[numbers]])[order]},
            )

        return sample

    def theoretical(self, summary: Summary, pattern: Pattern, r: Floats) -> Floats | None:
        models = {self.first: self.first_model, self.second: self.second_model}
        own = [models[label] for label in summary.types if label in models]
        if not own or not reads_column(summary, pattern, self.by):
            return None
        if _is_cross(summary, pattern, self.by):
            homogeneous = all(model._is_homogeneous for model in own)
            return summary.under_csr(pattern, r) if homogeneous else None
        return curve_from_moment(own[0], summary, r) if len(summary.types) == 1 else None

    def describe(self) -> str:
        return (
            f"independence of {self.first} ({self.first_model.describe()}) and "
            f"{self.second} ({self.second_model.describe()})"
        )

    @classmethod
    def suggested(cls, pattern: Pattern) -> Self | None:
        if (column := column_of_types(pattern._marks)) is None:
            return None
        first, second = types_in(pattern._marks, column)[:2]
        return cls(first, second, CSR(), CSR(), column)
