"""The questions. To add one, list its class in `QUESTIONS`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy.spatial import KDTree

from ...._base.values import concrete_subclasses
from ....models import CSR, InhomogeneousPoisson, MaternII, RandomLabeling, RandomShift, Thomas
from ....models.base import FittableModel
from ....patterns import Pattern
from ....patterns.marks import types_in
from ....patterns.sizes import size_columns
from ....summaries import (
    CrossL,
    InhomogeneousCrossL,
    InhomogeneousL,
    L,
    LogLinearIntensity,
    MarkCorrelation,
)
from ...forms import Field, fields
from ...pickers.null_model import within_fields
from ...pickers.parameters import parameter_fields, types_of
from ...pickers.picker import suggestion
from .columns import dead_label, species_columns, status_columns

_FEWEST_TO_FIT = 10


@dataclass(frozen=True)
class Asked:
    """What a question's controls may see and do."""

    pattern: Pattern
    summary: Any
    null: Any
    covariates: dict[str, Any]
    ask: Callable[..., None]  # takes a summary, and a null model unless it is the usual one
    add_covariate: Callable[[], None]


class Question:
    key: ClassVar[str]
    title: ClassVar[str]
    summaries: ClassVar[tuple[type, ...]]
    null: ClassVar[type]
    test: ClassVar[str | None] = None  # by default, the one that suits the summary
    fits: ClassVar[bool] = False  # the model is fitted, and the test adjusted for that

    def suits(self, pattern: Pattern) -> bool:
        """Whether the data allow it."""
        return True

    def columns(self, pattern: Pattern) -> list[str]:
        """Those that it can be asked of, if it needs one, the likeliest first."""
        return []

    def is_answered_by(self, summary: Any, null: Any) -> bool:
        """Another edge correction is a choice that only the menus show."""
        is_ours = type(summary) in self.summaries and isinstance(null, self.null)
        return is_ours and summary.correction == "isotropic"

    def start(self, pattern: Pattern, column: Any) -> tuple[Any, Any]:
        """The summary, and the null model unless it is the usual one."""
        raise NotImplementedError

    def fields(self, asked: Asked) -> Iterator[Field]:
        """What it needs besides the column."""
        yield from ()


class OfColumn(Question):
    column_label: ClassVar[str]

    def suits(self, pattern: Pattern) -> bool:
        return bool(self.columns(pattern))


class Clustering(Question):
    key, title = "clustering", "Are the points clustered or regular?"
    summaries, null = (L,), CSR

    def start(self, pattern: Pattern, column: Any) -> tuple[Any, Any]:
        return L(), None


class Trend(Question):
    key, title = "trend", "Clustered beyond a trend or habitat?"
    summaries, null = (InhomogeneousL,), InhomogeneousPoisson

    def suits(self, pattern: Pattern) -> bool:
        return len(pattern) >= _FEWEST_TO_FIT

    def is_answered_by(self, summary: Any, null: Any) -> bool:
        is_ours = super().is_answered_by(summary, null)
        return is_ours and isinstance(summary.intensity, LogLinearIntensity | None)

    def start(self, pattern: Pattern, column: Any) -> tuple[Any, Any]:
        return InhomogeneousL(), None

    @staticmethod
    def allowing_for(pattern: Pattern, covariates: dict[str, Any]) -> InhomogeneousL:
        trend = LogLinearIntensity.fit(pattern, covariates) if covariates else None
        return InhomogeneousL(intensity=trend)

    def fields(self, asked: Asked) -> Iterator[Field]:
        trend, maps = asked.summary.intensity, asked.covariates

        def choose(names: Any) -> None:
            if names == "add":
                asked.add_covariate()
            else:
                asked.ask(self.allowing_for(asked.pattern, {name: maps[name] for name in names}))

        used = tuple(name for name, _ in trend.covariates) if trend else ()
        choices = dict.fromkeys([(), *((name,) for name in maps), tuple(maps), used])
        options: list[tuple[Any, str]] = [
            (names, " and ".join(names) or "a smooth trend") for names in choices
        ]
        tooltip = "What may change the density: a trend read from the points, or maps of habitat."
        options.append(("add", "Add a map of habitat…"))
        yield fields.select("trend", "Allow for", tooltip, options, used, choose)
        if not used:
            yield from parameter_fields(asked.summary, "bandwidth", asked.pattern, asked.ask)


class Attraction(OfColumn):
    key, title, column_label = "attraction", "Do two species attract or repel?", "Species in"
    summaries, null = (CrossL, InhomogeneousCrossL), RandomShift

    def columns(self, pattern: Pattern) -> list[str]:
        return species_columns(pattern)

    def is_answered_by(self, summary: Any, null: Any) -> bool:
        return super().is_answered_by(summary, null) and summary.first != summary.second

    def start(self, pattern: Pattern, column: Any) -> tuple[Any, Any]:
        first, second = types_in(pattern._marks, column)[:2]
        return CrossL(first, second, by=column), None

    def fields(self, asked: Asked) -> Iterator[Field]:
        summary = asked.summary
        for name, label in (("first", "Species"), ("second", "and")):
            for field in parameter_fields(summary, name, asked.pattern, asked.ask):
                yield Field(field.spec | {"label": label}, field.receive)

        def allow(is_on: bool) -> None:
            kind = InhomogeneousCrossL if is_on else CrossL
            asked.ask(kind(summary.first, summary.second, by=summary.by))

        tooltip = "Two species that favor the same part of the plot seem to attract each other."
        is_on = isinstance(summary, InhomogeneousCrossL)
        yield fields.checkbox("trends", "Allow for trends", tooltip, is_on, allow)


class Deaths(OfColumn):
    """L among the dead, against as many drawn at random from all whose fate is known."""

    key, title, column_label = "deaths", "Did deaths strike at random?", "Status in"
    summaries, null = (CrossL,), RandomLabeling

    def columns(self, pattern: Pattern) -> list[str]:
        return status_columns(pattern)

    def is_answered_by(self, summary: Any, null: Any) -> bool:
        return super().is_answered_by(summary, null) and summary.first == summary.second

    def start(self, pattern: Pattern, column: Any) -> tuple[Any, Any]:
        dead = dead_label(pattern, column)
        assert pattern._marks is not None
        has_gaps = bool(pattern._marks[column].hasnans)
        return CrossL(dead, dead, by=column), RandomLabeling(column, skip_missing=has_gaps)

    def fields(self, asked: Asked) -> Iterator[Field]:
        summary, null = asked.summary, asked.null
        yield fields.select(
            "dead", "Dead (or diseased)", "The value that marks the points that were struck.",
            [(label, str(label)) for label in types_of(asked.pattern, summary.by)], summary.first,
            lambda label: asked.ask(summary.replace(first=label, second=label), null),
        )  # fmt: skip
        yield from _within(asked)


class Sizes(OfColumn):
    key, title, column_label = "sizes", "Do neighbors differ in size?", "Sizes in"
    summaries, null = (MarkCorrelation,), RandomLabeling

    def columns(self, pattern: Pattern) -> list[str]:
        return size_columns(pattern._marks)

    def start(self, pattern: Pattern, column: Any) -> tuple[Any, Any]:
        return MarkCorrelation(by=column), None

    def fields(self, asked: Asked) -> Iterator[Field]:
        return _within(asked)


def _within(asked: Asked) -> Iterator[Field]:
    return within_fields(asked.null, asked.pattern, lambda null: asked.ask(asked.summary, null))


class ModelFit(Question):
    key, title = "model", "Does a model fit?"
    summaries, null = (L,), FittableModel
    test, fits = "dclf", True

    def suits(self, pattern: Pattern) -> bool:
        return len(pattern) >= _FEWEST_TO_FIT

    def start(self, pattern: Pattern, column: Any) -> tuple[Any, Any]:
        """Clusters if nearest neighbors are closer than at random, and otherwise a hard core."""
        gaps = KDTree(pattern.xy).query(pattern.xy, k=2)[0][:, 1]
        is_clustered = gaps.mean() < 0.5 * np.sqrt(pattern.window.area / len(pattern))
        return L(), (Thomas if is_clustered else MaternII).suggested(pattern)

    def fields(self, asked: Asked) -> Iterator[Field]:
        starts = {cls: suggestion(cls, asked.pattern) for cls in concrete_subclasses(FittableModel)}
        options = [(cls, cls.title) for cls, start in starts.items() if start is not None]
        yield fields.select(
            "model", "Model", "It is fitted to the data, and the test allows for that.", options,
            type(asked.null), lambda cls: asked.ask(asked.summary, starts[cls]),
        )  # fmt: skip


QUESTIONS: dict[str, Question] = {
    kind.key: kind() for kind in (Clustering, Trend, Attraction, Deaths, Sizes, ModelFit)
}


def question_of(summary: Any, null: Any) -> Question | None:
    return next((each for each in QUESTIONS.values() if each.is_answered_by(summary, null)), None)
