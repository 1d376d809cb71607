"""Summaries of how two types of point lie relative to each other."""

from typing import Any, Self

import numpy as np

from .._base.arrays import Bools, Floats
from .._base.errors import InputError
from .._base.parameters import parameter
from ..patterns import Pattern
from ..patterns.batch import PatternBatch
from .base import Estimator
from .effect_words import Claim, as_many
from .pairs import Terms
from .second_order import (
    AsK,
    AsL,
    KEstimator,
    KSummary,
    correction_parameter,
    count_each,
)
from .typed import Between, OfTypes, TypePair, by_parameter, two_commonest

CROSS = "Draw a circle of radius r around each point of one type and count those of the other."
_FEWEST_PAIRS = 9  # for a ratio that is more than noise
_SYMMETRIC = ("translation", "toroidal", "none")  # K₁₂ = K₂₁ with these


class _TwoTypes(OfTypes, KSummary):
    """Built from the K functions of one or more pairs of types."""

    _in_plot = KSummary._in_plot

    def _cross(
        self, estimate: KEstimator, batch: PatternBatch, first: Bools, second: Bools, pooled: bool
    ) -> Floats:
        """K₁₂, or Lotwick and Silverman's (n₂K₁₂ + n₁K₂₁) / (n₁ + n₂)."""
        forward = estimate(batch, first, second)
        if not pooled or first is second or self._correction in _SYMMETRIC:
            return forward
        n1, n2 = (count_each(batch, self._in_plot(batch, m))[:, None] for m in (first, second))
        return (n2 * forward + n1 * estimate(batch, second, first)) / np.maximum(n1 + n2, 1)


class _Cross(Between, _TwoTypes):
    """A transformation of one cross K function."""

    moment = "K"

    correction: str = correction_parameter()
    pooled: bool = parameter(
        "Pool both directions", "flag",
        "Combine the estimates from either type to the other (Lotwick and Silverman's K*).",
        default=False, kw_only=True,
    )  # fmt: skip

    @property
    def symbol(self) -> str:
        return f"{type(self).__name__[-1]}{'*' * self.pooled}[{self.first}, {self.second}]"

    def _name_in_words(self) -> str:
        name = f"cross {type(self).__name__[-1]} function"
        if self.pooled:
            return f"the pooled {name} of {self.first} and {self.second}"
        return f"the {name} from {self.first} to {self.second}"

    def prepare(self, pattern: Pattern, r: Floats) -> Estimator:
        column, estimate = self._checked_column(pattern), KEstimator(self, pattern, r)

        def cross(batch: PatternBatch) -> Floats:
            masks = self._masks(batch, column)
            k = self._cross(estimate, batch, masks[self.first], masks[self.second], self.pooled)
            return self.from_moment(k, r)

        return cross

    def local_terms(self, pattern: Pattern, r: Floats) -> Terms:
        if self.pooled:
            raise InputError("The pooled estimate cannot be bootstrapped. Use pooled=False.")
        masks = self._masks(PatternBatch.of(pattern), self._checked_column(pattern))
        estimate = KEstimator(self, pattern, r)
        return estimate.local_terms(pattern, masks[self.first], masks[self.second])


class CrossL(_Cross, AsL):
    """The cross L function, √(K₁₂/π), which equals r for independent types.

    The parameters are those of `CrossK`.

    Examples
    --------
    >>> ppw.CrossL("on", "off")(ppw.datasets.load("amacrine"), r=[0.1]).values.round(2).tolist()
    [0.1]
    """

    title = "Cross L function of two types"
    short_title = "Cross L"
    explanation = f"{CROSS} Independent types give L − r = 0."
    citations = ("Hanisch and Stoyan 1979", "Lotwick and Silverman 1982", "Besag 1977")


class CrossK(_Cross, AsK):
    """The cross K function: neighbors of one type around points of another, per intensity.

    The estimate is K₁₂(r) = |W| / (n₁n₂) · Σ wᵢⱼ·1[dᵢⱼ ≤ r], over points i of the first type
    and j of the second (Hanisch and Stoyan 1979). For independent types K₁₂(r) = πr².

    Parameters
    ----------
    first, second : str or number
        The types. The same one twice gives K within that type.
    by : str, optional
        The mark column that holds the types, if there is more than one that could.
    correction, inner, normalization
        As for `K`.
    pooled : bool
        Use K*₁₂ = (n₂K₁₂ + n₁K₂₁) / (n₁ + n₂) (Lotwick and Silverman 1982), as Dixon does.

    Examples
    --------
    >>> pair = ppw.Pattern([(0, 5), (1, 5)], ppw.Rectangle(0, 10, 0, 10), marks=["a", "b"])
    >>> ppw.CrossK("a", "b")(pair, r=[2]).values.round(9).tolist()
    [200.0]
    >>> ppw.CrossK("a", "b", pooled=True)(pair, r=[2]).values.round(9).tolist()
    [150.0]
    """

    title = "Cross K function of two types"
    short_title = "Cross K"
    explanation = f"{CROSS} Independent types give K = πr²."
    citations = ("Hanisch and Stoyan 1979", "Lotwick and Silverman 1982")


class KDifference(_TwoTypes):
    """The difference of two K functions, which is 0 on average under random labeling.

    K₁₁ − K₂₂ asks whether one type is more clustered than the other (Diggle and Chetwynd
    1991), and K₁₁ − K*₁₂ whether a type keeps to itself (Dixon 2001). A pair of two
    different types always stands for the pooled K*.

    Parameters
    ----------
    first, second : pair of types
        The result is K of the first pair minus K of the second.
    by, correction, inner, normalization
        As for `CrossK`.

    Examples
    --------
    >>> difference = ppw.KDifference(("on", "on"), ("on", "off"))
    >>> difference(ppw.datasets.load("amacrine"), r=[0.05]).values.round(3).tolist()
    [-0.007]
    """

    title = "Difference of two K functions"
    short_title = "Difference of K"
    explanation = (
        "The neighbor counts of one pair of types less those of another. It is 0 if the types are "
        "dealt out to the points at random."
    )
    question = "labeling"
    _is_ratio = False
    unit_power = 2
    citations = ("Diggle and Chetwynd 1991", "Dixon 2001")

    first: TypePair = parameter("K of", "type_pair", "The types of the first K function.")
    second: TypePair = parameter(
        "minus K of", "type_pair", "The types of the K that is subtracted."
    )
    by: str | None = by_parameter()
    correction: str = correction_parameter()

    def __post_init__(self) -> None:
        super().__post_init__()
        if set(self.first) == set(self.second):
            raise InputError(
                f"Both K functions are of {self.first}, so their difference is always 0. "
                "Choose two different pairs, such as ('a', 'a') and ('a', 'b')."
            )

    @property
    def _pairs(self) -> tuple[TypePair, ...]:
        return self.first, self.second

    @property
    def symbol(self) -> str:
        return " − ".join(f"K{'*' * (a != b)}[{a}, {b}]" for a, b in self._pairs)

    @property
    def directions(self) -> tuple[str, str]:
        first, second = (f"{a}–{b}" for a, b in self._pairs)
        pairs = f"in close {first} pairs, relative to {second} pairs,"
        return f"poorer {pairs}", f"richer {pairs}"

    def _claim(self, is_relabeled: bool) -> Claim:
        (a, b), (c, d) = self._pairs
        if a == b and c == d:
            return Claim(f"type {a} is", "less", "more", f" clustered than type {c}")
        if a == b and a in (c, d):
            return Claim(f"type {a} has", "fewer", "more", " neighbors of its own kind")
        return Claim(f"close {a}–{b} pairs are", "rarer", "commoner", f" than {c}–{d} pairs")

    def _compared(
        self, pattern: Pattern | None, null: Any, r: float, observed: float, expected: float
    ) -> tuple[float, float]:
        """The two K functions, which plain random labeling makes equal on average."""
        if pattern is None or null.answers != "labeling" or getattr(null, "within", None):
            return np.nan, np.nan
        batch, estimate = PatternBatch.of(pattern), KEstimator(self, pattern, np.array([r]))
        masks = self._masks(batch, self._column(pattern))
        one, other = (
            self._cross(estimate, batch, masks[a], masks[b], pooled=True).item()
            for a, b in self._pairs
        )
        fewest = min(masks[a].sum() * masks[b].sum() / (1 + (a == b)) for a, b in self._pairs)
        is_noise = other * fewest / pattern.window.area < _FEWEST_PAIRS
        return (np.nan, np.nan) if is_noise else (one, other)

    def _effect_words(self, observed: float, expected: float, length: str, baseline: str) -> str:
        first, second = (f"{a}–{b} pairs" for a, b in self._pairs)
        relative = f"{second}, for their numbers"
        return as_many(observed / expected, f"{first} within {length}", relative)

    def _name_in_words(self) -> str:
        return f"the difference {self.symbol}"

    def under_csr(self, pattern: Pattern, r: Floats) -> Floats:
        return np.zeros(len(r))

    def prepare(self, pattern: Pattern, r: Floats) -> Estimator:
        column, estimate = self._checked_column(pattern), KEstimator(self, pattern, r)

        def difference(batch: PatternBatch) -> Floats:
            masks = self._masks(batch, column)
            one, other = (
                self._cross(estimate, batch, masks[a], masks[b], pooled=True)
                for a, b in self._pairs
            )
            return one - other

        return difference

    @classmethod
    def suggested(cls, pattern: Pattern) -> Self | None:
        found = two_commonest(pattern)
        return found and cls((found[2], found[2]), (found[1], found[1]), by=found[0])
