"""What every summary function has in common."""

from abc import ABC
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, Literal, Self, TypeAlias

import numpy as np

from .._base.arrays import Bools, Floats
from .._base.errors import InputError, counted
from ..patterns import Pattern
from ..patterns.batch import PatternBatch
from ..patterns.pattern import require_pattern
from .curve import Curve
from .described import Described, Question
from .distances import as_distances, pair_range, up_to
from .effect_words import THE_PATTERN, Claim, as_values

# Takes a batch of patterns and returns one row of estimates for each. It is thread-safe.
Estimator: TypeAlias = Callable[[PatternBatch], Floats]


class Summary(Described, ABC):
    """A function of distance that describes a pattern. Call it on one to get a `Curve`.

    A pattern's row of estimates depends only on that pattern, the window and `r`. The data
    are therefore treated exactly as the simulations are, which Monte Carlo tests require.
    To [add your own](../extending.md), give a subclass a `title` and `estimate`.
    """

    unit_power: ClassVar[int] = 0  # values are in the pattern's unit to this power
    is_scalar: ClassVar[bool] = False  # one number, not a function of distance
    # The second moment from which `from_moment` gives the summary under any stationary model.
    moment: ClassVar[Literal["K", "pcf"] | None] = None
    _is_stepped: ClassVar[bool] = False  # like K, it changes only at distances between points
    _is_ratio: ClassVar[bool] = False  # an effect is stated as a ratio of `_amount`
    _correction_sources: ClassVar[Mapping[str, tuple[str, ...]]] = {}

    def __call__(self, pattern: Pattern, r: Any = None) -> Curve:
        """Estimate the summary at the increasing distances `r`, by default 513 from 0."""
        distances = self.distances(pattern, r)
        values = self.prepare(pattern, distances)(PatternBatch.of(pattern))[0]
        theory = self.under_csr(pattern, distances)
        return Curve(distances, values, theory, self, pattern.unit, pattern._notes)

    def distances(self, pattern: Pattern, r: Any = None) -> Floats:
        """Check that the observed pattern is large enough, and return `r` or its default."""
        if len(require_pattern(pattern)) < 2:
            raise InputError(
                f"The pattern has {counted(len(pattern), 'point')}, and a summary needs at least "
                "two points. Add points, or select more of them."
            )
        return self.default_distances(pattern) if r is None else as_distances(r)

    def default_distances(self, pattern: Pattern) -> Floats:
        """The distances used when none are given. They depend on counts, never on locations."""
        return up_to(pair_range(pattern.window, len(pattern)))

    def estimate(self, pattern: Pattern, r: Floats) -> Any:
        """One number for each distance, from one pattern. Define this or `prepare`."""
        raise NotImplementedError(f"Call the summary itself: {self!r}(pattern, r).")

    def prepare(self, pattern: Pattern, r: Floats) -> Estimator:
        """Refuse what does not apply, and do the work that all patterns in this window share.

        The estimator gives a pattern with too few points the curve of "no neighbors", not NaN.
        """

        def one_row(each: Pattern) -> Floats:
            try:
                result = self.estimate(each, r.copy())
            except (ValueError, IndexError, ZeroDivisionError):
                if len(each) >= 2:
                    raise
                return np.zeros(len(r))
            values = result.values if isinstance(result, Curve) else result
            try:
                row = np.array(values, dtype=np.float64, ndmin=1)
            except (TypeError, ValueError) as error:
                raise InputError(
                    f"The summary {self.symbol} returned a {type(result).__name__}, not numbers. "
                    "Give one such as ppw.L(), or a function that returns a number for each r."
                ) from error
            if row.shape != r.shape:
                raise InputError(
                    f"The summary returned shape {row.shape} for {counted(len(r), 'distance')}. "
                    "It must return one number for each value of r."
                )
            return np.where(np.isfinite(row), row, 0.0 if len(each) < 2 else np.nan)

        return lambda batch: np.array([one_row(batch.pattern(k)) for k in range(len(batch))])

    def too_small(self, batch: PatternBatch) -> Bools:
        """For each pattern, whether it has too few points for a real estimate."""
        return batch.counts < 2

    def under_csr(self, pattern: Pattern, r: Floats) -> Floats | None:
        """The theoretical curve under complete spatial randomness, if it is known."""
        return None

    def from_moment(self, moment: Floats, r: Floats) -> Floats:
        """The theoretical curve of a model whose K or pair correlation (see `moment`) is given."""
        return moment

    @property
    def symbol(self) -> str:
        """A short name for axes, such as 'L'. It may hold users' text."""
        return type(self).__name__

    @property
    def clustered_side(self) -> str | None:
        """Where clustering puts the curve: "above" or "below"; None if that is not known."""
        return None

    @property
    def question(self) -> Question:
        """What the summary is made to ask. It selects the null model that suits it."""
        if len(self.types) == 2:
            return "independence"
        return "trend" if "intensity" in self.parameters() else "randomness"

    @property
    def default_null(self) -> Any:
        """A model to start from, in place of the one that answers `question`."""
        return None

    @property
    def has_steady_variance(self) -> bool:
        """False if the variance changes so much with r that unscaled deviations lack power."""
        return self.unit_power < 2

    @property
    def types(self) -> tuple[Any, ...]:
        """The types of point that the summary tells apart; none if it ignores marks."""
        return ()

    @property
    def directions(self) -> tuple[str, str]:
        """What low and high values say, to go in 'the pattern is … than the null model'."""
        if self.clustered_side is None:
            return f"lower in {self.symbol}", f"higher in {self.symbol}"
        words = "more regular", "more clustered"
        return words[::-1] if self.clustered_side == "below" else words

    def _claim(self, is_relabeled: bool) -> Claim:
        """What the curve's sides say against mere chance, which may be random labeling."""
        if set(self.directions) == {"more regular", "more clustered"}:
            return Claim(THE_PATTERN, *(words.removeprefix("more ") for words in self.directions))
        return Claim(THE_PATTERN, *self.directions)

    def _amount(self, values: Floats) -> Floats:
        """The values as the quantity in which an effect is stated, such as K for L."""
        return values

    def _compared(
        self, pattern: Pattern | None, null: Any, r: float, observed: float, expected: float
    ) -> tuple[float, float]:
        """The two amounts at r that `_effect_words` compares."""
        return observed, expected

    def _effect_words(self, observed: float, expected: float, length: str, baseline: str) -> str:
        """The size of an effect at a distance, to follow a finding and a colon."""
        return as_values(self.symbol, observed, expected, length * (not self.is_scalar), baseline)

    def describe(self) -> str:
        """The summary and its settings in words, to stand within a sentence."""
        settings = ", ".join(
            self.correction_words if name == "correction" else f"{name} = {getattr(self, name)}"
            for name, described in self.parameters().items()
            if name == "correction" or described.kind != "other"
        )
        return getattr(self, "title", self.short_title) + f" ({settings})" * bool(settings)

    @property
    def correction_words(self) -> str:
        """The edge correction as it stands in a sentence, such as 'border correction'."""
        correction = getattr(self, "correction", "none")
        if correction == "none":
            return "no edge correction"
        return f"{self.parameters()['correction'].choices[correction]} correction"

    @property
    def correction_citations(self) -> tuple[str, ...]:
        """The source of the chosen edge correction."""
        return self._correction_sources.get(getattr(self, "correction", ""), ())

    def corrections_for(self, pattern: Pattern) -> list[str]:
        """The edge corrections that apply to this pattern's window."""
        described = self.parameters().get("correction")
        return list(described.choices) if described else []

    def with_correction(self, correction: str, pattern: Pattern) -> Self:
        """A copy with another edge correction, and anything else which that one needs."""
        return self.replace(correction=correction)

    def __post_init__(self) -> None:
        if any(isinstance(value, Pattern) for value in self._arguments().values()):
            name = type(self).__name__
            raise InputError(
                f"{name} takes its settings first, and then the pattern: ppw.{name}(...)(pattern)."
            )
        self._require_one_of("estimate", Summary)
        super().__post_init__()


class CustomSummary(Summary):
    """Wraps a user's function ``(pattern, r) -> array``."""

    explanation = ""
    function: Callable[[Pattern, Floats], Any]

    @property
    def symbol(self) -> str:
        name = getattr(self.function, "__name__", "")
        return name if name.isidentifier() else "summary"

    def describe(self) -> str:
        return f"the custom function {self.symbol}"

    def estimate(self, pattern: Pattern, r: Floats) -> Any:
        return self.function(pattern, r)


def as_summary(summary: Any) -> Summary:
    """A `Summary` from one of ours or from any function ``(pattern, r) -> array``."""
    if isinstance(summary, Summary):
        return summary
    if isinstance(summary, type) and issubclass(summary, Summary):
        raise InputError(f"Add parentheses to the summary: ppw.{summary.__name__}().")
    if not callable(summary):
        raise InputError(
            f"The summary must be one such as ppw.L(), or a function (pattern, r), not {summary!r}."
        )
    return CustomSummary(summary)
