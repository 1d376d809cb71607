"""What every null model has in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, Self, TypeAlias

import numpy as np

from .._base.arrays import Floats, Keys
from .._base.errors import InputError
from .._base.limits import MAX_POINTS
from .._base.streams import RandomSource, generator, resolve_seed, simulation_keys
from .._base.values import Value
from ..patterns import Pattern
from ..patterns.batch import PatternBatch
from ..patterns.polygons import as_window
from ..summaries.base import Summary

# Takes one random key for each simulation and returns the patterns. It is thread-safe.
Sampler: TypeAlias = Callable[[Keys], PatternBatch]

# `simulate` has a stream of its own. Otherwise data made with one seed and then tested with
# the same seed would turn up among their own simulations.
_SINGLE_STREAM = 2**31


class Model(Value, ABC):
    """A random process that makes point patterns.

    A simulated pattern depends only on its key, never on the others in its batch.
    """

    title: ClassVar[str]  # a class with a title of its own is offered by the pickers
    citations: ClassVar[tuple[str, ...]] = ()  # as "Thomas 1949"

    def simulate(self, pattern_or_window: Any, rng: RandomSource = None) -> Pattern:
        """One simulated pattern: a `Pattern` in the given window, or in the pattern's."""
        sampler = self.prepare(as_template(pattern_or_window))
        return sampler(simulation_keys(resolve_seed(rng), 0, 1, _SINGLE_STREAM)).pattern(0)

    @abstractmethod
    def prepare(self, pattern: Pattern) -> Sampler:
        """Refuse what cannot be simulated, and do the work that all simulations share."""

    def expected_count(self, pattern: Pattern) -> float:
        """Roughly how many points a simulation has, for sizing batches."""
        return len(pattern)

    @property
    def uses_locations(self) -> bool:
        """False if simulations depend only on the pattern's window, count and marks."""
        return False

    @property
    def is_estimated(self) -> bool:
        """Whether parameters come from the data, which makes a plain test conservative."""
        return False

    def theoretical(self, summary: Summary, pattern: Pattern, r: Floats) -> Floats | None:
        """The summary's theoretical curve under this model, if it is known."""
        return None

    def describe(self) -> str:
        """The model and its parameters in words, to stand within a sentence."""
        return repr(self)

    @classmethod
    def suggested(cls, pattern: Pattern) -> Self | None:
        """A sensible instance for a picker to start from, or None if the class does not apply."""
        return cls()


def as_template(pattern_or_window: Any) -> Pattern:
    """The pattern itself, or an empty one in the window."""
    if isinstance(pattern_or_window, Pattern):
        return pattern_or_window
    return Pattern(np.empty((0, 2)), as_window(pattern_or_window))


def check_count(model: Model, expected: float, cure: str) -> None:
    """Refuse a model that would make more points than a pattern may hold."""
    if not expected <= MAX_POINTS:
        raise InputError(
            f"{model!r} would make about {expected:.3g} points in each simulation; "
            f"the limit is {MAX_POINTS:,}. {cure}"
        )


class CustomModel(Model):
    """Wraps a user's object that has ``simulate(pattern, rng)``."""

    source: Any

    @property
    def uses_locations(self) -> bool:
        return True

    def describe(self) -> str:
        return f"the custom model {type(self.source).__name__}"

    def prepare(self, pattern: Pattern) -> Sampler:
        def one(key: np.uint64) -> Pattern:
            result = self.source.simulate(pattern, rng=generator(key))
            if not isinstance(result, Pattern) or result.window != pattern.window:
                raise InputError(
                    "The null model's simulate(pattern, rng) must return a ppw.Pattern in "
                    f"pattern.window, but it returned {result!r:.200}."
                )
            return result

        return lambda keys: PatternBatch.from_patterns([one(key) for key in keys])


def as_model(null: Any) -> Model:
    """A `Model` from one of ours or from any object that has `simulate`."""
    if isinstance(null, Model):
        return null
    if isinstance(null, type):
        raise InputError(f"Add parentheses, and any parameters, to the model: {null.__name__}().")
    if not callable(getattr(null, "simulate", None)):
        raise InputError(
            "The null model must be one such as ppw.CSR(), or an object with "
            f"simulate(pattern, rng), not {null!r}."
        )
    return CustomModel(null)
