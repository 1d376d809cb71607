"""Null models that draw each of some types from a model of its own, and keep the rest."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ..._base.arrays import Floats, Keys, offsets_from
from ..._base.errors import InputError
from ..._base.parameters import parameter
from ..._base.streams import child_keys
from ...patterns import Pattern
from ...patterns.batch import PatternBatch
from ...patterns.marks import is_type, resolve_column
from ...patterns.recording import Recording
from ...summaries import Summary
from ...summaries.typed import Between
from ..base import Model, Sampler, as_model, curve_from_moment
from ..poisson.homogeneous import CSR
from .labeling import Repeated, reads_column


def independent_curve(
    summary: Summary, pattern: Pattern, by: str | None, r: Floats
) -> Floats | None:
    """The curve of a summary between two types of the column, if they are independent."""
    if len(summary.types) != 2 or not reads_column(summary, pattern, by):
        return None
    if isinstance(summary, Between):
        return summary._if_independent(pattern, r)
    return None if summary.moment is None else summary.under_csr(pattern, r)


class ByType(Model):
    """Some types are drawn, each without regard to the others. Simulations carry only `by`."""

    answers = "independence"
    uses_locations = True

    @abstractmethod
    def _parts(self, pattern: Pattern) -> dict[Any, Model]:
        """The model of each type that is drawn."""

    @property
    def _by(self) -> str | None:
        return getattr(self, "by")  # noqa: B009 (it is the last field of each subclass)

    @property
    def _given(self) -> dict[str, Model]:
        """The arguments that are models."""
        kinds = self.parameters().items()
        return {name: getattr(self, name) for name, about in kinds if about.kind == "model"}

    def _label_of(self, name: str, pattern: Pattern | None = None) -> Any:
        """The type that the argument `name` is the model of."""
        return getattr(self, name.removesuffix("_model"))

    def _points_of(self, label: Any, pattern: Pattern) -> Pattern:
        """One type's points, without their marks."""
        if not len(pattern):
            return pattern
        return pattern._rows(is_type(pattern._marks, self._by, label)).replace(marks=None)

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, given in self._given.items():
            self._set(name, model := as_model(given))
            if model.answers in ("labeling", "independence"):
                raise InputError(
                    f"{name} must place the points of one type, as CSR or Thomas does, which "
                    f"{type(model).__name__} does not."
                )

    @property
    def is_estimated(self) -> bool:
        return any(model.is_estimated for model in self._given.values())

    @property
    def _needs_fitting(self) -> bool:
        return any(model._needs_fitting for model in self._given.values())

    def expected_count(self, pattern: Pattern) -> float:
        owns = [(m, self._points_of(label, pattern)) for label, m in self._parts(pattern).items()]
        return len(pattern) + sum(model.expected_count(own) - len(own) for model, own in owns)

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

    def _template(self, pattern: Pattern, labels: list[Any]) -> tuple[Pattern, str]:
        """A pattern with a row of marks for each type, and the name of its column."""
        if len(pattern):
            return pattern, resolve_column(pattern._marks, self._by)
        column, place = self._by or "mark", CSR(n=len(labels)).simulate(pattern, rng=0).xy
        return pattern._with_points(place, pd.DataFrame({column: labels})), column

    def _joined(self, pattern: Pattern, prepare: Callable[[Model, Pattern], Sampler]) -> Sampler:
        models = self._parts(pattern)
        samplers = [prepare(m, self._points_of(label, pattern)) for label, m in models.items()]
        template, column = self._template(pattern, list(models))
        masks = [is_type(template._marks, column, label) for label in models]
        rest_rows = np.flatnonzero(~np.any(masks, axis=0))
        rest = pattern._with_points(pattern.xy[rest_rows], None)
        repeated = Repeated(rest)

        def sample(keys: Keys) -> PatternBatch:
            own_keys = child_keys(keys, 0, len(samplers))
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
        if not summary.types or not reads_column(summary, pattern, self._by):
            return None
        own = {label: m for label, m in self._parts(pattern).items() if label in summary.types}
        if not own:
            return None
        if len(summary.types) == 1:
            [(label, model)] = own.items()
            return curve_from_moment(model, summary, self._points_of(label, pattern), r)
        # Cross G and the O-ring depend on the neighbors' own pattern, which is known if they stay.
        is_relative = summary.moment is not None and summary.unit_power >= 0
        is_known = is_relative or summary.types[1] not in own
        if is_known and all(model._is_homogeneous for model in own.values()):
            return independent_curve(summary, pattern, self._by, r)
        return None


class TwoDrawn(ByType):
    """Both of two types are drawn."""

    first: Any = parameter("First type", "type", "One of the two types that are simulated.")
    second: Any = parameter("Second type", "type", "The other type that is simulated.")

    def __post_init__(self) -> None:
        if self.first == self.second:
            raise InputError(f"Both types are {self.first!r}. Choose two different ones.")
        super().__post_init__()
