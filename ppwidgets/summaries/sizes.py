"""Summaries of a size, or of any other number, that each point carries."""

import dataclasses
import math
from collections.abc import Iterator
from typing import Any, ClassVar, Self

import numpy as np

from .._base.arrays import Floats
from .._base.errors import InputError, counted
from .._base.notes import Note, Option
from .._base.parameters import parameter
from ..patterns import Pattern
from ..patterns.batch import PatternBatch
from ..patterns.sizes import (
    missing_code,
    names_a_size,
    number_columns,
    resolve_sizes,
    size_columns,
    sizes_in,
)
from .base import Estimator
from .curve import Curve
from .effect_words import Claim, as_large
from .pair_correlation import _STOYAN
from .pairs.mark_means import FIRST, HALF_SQUARED_DIFFERENCE, PRODUCT, MarkMeans
from .second_order import PairSummary, correction_parameter


class MarkSummary(PairSummary):
    """The mean, over the pairs about r apart, of a function of their two marks."""

    question = "labeling"
    clustered_side = None  # type: ignore[assignment]
    has_steady_variance = False
    _term: ClassVar[int]
    _term_words: ClassVar[str]  # with the name of {one} mark, or of {many}
    _is_relative: ClassVar[bool] = True  # the marks are divided by their mean

    by: str | None = parameter(
        "Sizes in", "number_column", "The column of sizes, or of other numbers.", default=None
    )
    bandwidth: float | None = parameter(
        "Bandwidth", "length",
        "How much to smooth: the kernel's standard deviation. By default set from the intensity.",
        default=None,
    )  # fmt: skip
    correction: str = correction_parameter("isotropic", "translation", "none")

    def __call__(self, pattern: Pattern, r: Any = None) -> Curve:
        """Estimate the summary at the increasing distances `r`, by default 513 from 0."""
        curve = super().__call__(pattern, r)
        return dataclasses.replace(curve, notes=(*curve.notes, *self._missing_notes(pattern)))

    def _column(self, pattern: Pattern) -> str:
        return resolve_sizes(pattern._marks, self.by)

    def _sizes(self, pattern: Pattern) -> Floats:
        return sizes_in(pattern._marks, self._column(pattern))

    def _missing_notes(self, pattern: Pattern) -> Iterator[Note]:
        column, sizes = self._column(pattern), self._sizes(pattern)
        if count := int(np.isnan(sizes).sum()):
            yield Note(
                f"Left out, for lack of a value of {column!r}: {count:,} of "
                f"{counted(len(pattern), 'point')}. The result describes only the others.",
                code="marks-missing", values={"column": column, "count": count},
            )  # fmt: skip
        if (code := missing_code(column, sizes)) is not None:
            yield Note(
                f"The column {column!r} is {code:g} for "
                f"{counted(int(np.sum(sizes == code)), 'point')}, which looks like a code for a "
                "missing value, but counts as a measurement. Empty those cells to leave them out.",
                code="marks-coded", level="serious", values={"column": column, "value": code},
                reason=f"{code:g} in {column!r} seems to stand for a missing value",
            )  # fmt: skip

    def distances(self, pattern: Pattern, r: Any = None) -> Floats:
        distances = super().distances(pattern, r)
        column, sizes = self._column(pattern), self._sizes(pattern)
        known = sizes[~np.isnan(sizes)]
        if len(known) < 2:
            raise InputError(
                f"The column {column!r} has a value for {counted(len(known), 'point')}, and this "
                "summary needs at least two. Fill it in, or name another with ", Option("by"), ".",
            )  # fmt: skip
        if known.min() == known.max():
            raise InputError(
                f"Every value of {column!r} is {known[0]:g}, so there are no sizes to compare. "
                "Name another column with ", Option("by"), ".",
            )  # fmt: skip
        if self._is_relative and (negative := int((known < 0).sum())):
            why = "two negative marks have a positive product, as two large ones do"
            why = why if self._term == PRODUCT else "a ratio to the mean needs a true zero"
            raise InputError(
                f"The column {column!r} is negative for {counted(negative, 'point')}, down to "
                f"{known.min():g}. The {self.title.lower()} cannot use that: {why}. If such a "
                "value stands for a missing one, empty those cells. If it is real, use ",
                Option("summary", "MarkVariogram", "ppw.MarkVariogram()"),
                ", which takes any sign.",
            )
        return distances

    def prepare(self, pattern: Pattern, r: Floats) -> Estimator:
        column, sizes, window = self._column(pattern), self._sizes(pattern), pattern.window
        own, is_known = PatternBatch.of(pattern), ~np.isnan(sizes)

        def means_among(xy: Floats) -> MarkMeans:
            stoyan = _STOYAN * math.sqrt(window.area / max(len(xy), 1))
            half_width = stoyan if self.bandwidth is None else math.sqrt(5) * self.bandwidth
            return MarkMeans(pattern._with_points(xy, None), self._correction, r, half_width)

        shared = means_among(pattern.xy[is_known])

        def one_row(x: Floats, y: Floats, marks: Floats) -> Floats:
            known = ~np.isnan(marks)
            if known.sum() < 2:
                return np.zeros(len(r))
            is_own = all(map(np.array_equal, (x, y, known), (own.x, own.y, is_known)))
            means = shared if is_own else means_among(window.from_local(x[known], y[known]))
            return self._rows(means, marks[None, known])[0]

        def estimate(batch: PatternBatch) -> Floats:
            marks = _marks_of(batch, column, sizes if batch.template is pattern else None)
            if batch.only_relabeled and batch.template is pattern and is_known.sum() > 1:
                rows = marks.reshape(len(batch), -1).compress(is_known, axis=1)
                if not np.isnan(rows).any():
                    return self._rows(shared, rows)
            parts = map(slice, batch.offsets[:-1], batch.offsets[1:])
            return np.array([one_row(batch.x[part], batch.y[part], marks[part]) for part in parts])

        return estimate

    def _rows(self, means: MarkMeans, marks: Floats) -> Floats:
        with np.errstate(all="ignore"):
            if self._is_relative:
                marks = marks / marks.mean(axis=1, keepdims=True)
            rows = means(marks, self._term)
        return np.where(np.isfinite(rows), rows, np.nan)

    def under_csr(self, pattern: Pattern, r: Floats) -> Floats:
        """The curve of marks that are independent of each other and of the locations."""
        with np.errstate(over="ignore"):
            level = 1.0 if self._is_relative else np.nanvar(self._sizes(pattern), ddof=1)
        return np.full(len(r), level)

    @property
    def _other_quantity(self) -> str | None:
        """The column's name, unless it is that of a size."""
        return None if self.by is None or names_a_size(self.by) else self.by

    @property
    def directions(self) -> tuple[str, str]:
        name = self._other_quantity
        return (f"lower in {name}", f"higher in {name}") if name else ("smaller", "larger")

    def _claim(self, is_relabeled: bool) -> Claim:
        return Claim("neighbors are", *self.directions)

    def _effect_words(self, observed: float, expected: float, length: str, baseline: str) -> str:
        name = self._other_quantity
        term = self._term_words.format(one=name or "size", many=name or "sizes")
        return f"at about {length}, {term} is {as_large(observed / expected, baseline)}"

    def describe(self) -> str:
        width = (
            "Stoyan's bandwidth" if self.bandwidth is None else f"bandwidth {self.bandwidth:.4g}"
        )
        return f"{self._name_in_words()} ({self.correction_words}, {width})"

    def _name_in_words(self) -> str:
        return f"the {self.title.lower()}" + (f" of {self.by}" if self.by else "")

    @classmethod
    def suggested(cls, pattern: Pattern) -> Self | None:
        numbers = number_columns(pattern._marks)
        return next((cls(name) for name in size_columns(pattern._marks) if name in numbers), None)


def _marks_of(batch: PatternBatch, column: str, sizes: Floats | None) -> Floats:
    """The mark of each point. `sizes` are those of the batch's template, if they are at hand."""
    if not len(batch.x):
        return np.empty(0)
    if column not in batch.mark_rows:
        raise InputError(
            f"The simulated patterns have no mark {column!r}, which this summary needs. Use ",
            Option("null", "RandomLabeling", "ppw.RandomLabeling()"),
            ", which keeps the points and shuffles their sizes.",
        )
    sizes = sizes_in(batch.template._marks, column) if sizes is None else sizes
    return sizes.take(batch.mark_rows[column])


class MarkCorrelation(MarkSummary):
    """The mark correlation function: the mean product of the marks of two points r apart.

    The estimate is kₘₘ(r) = Σ wᵢⱼ·k(r − dᵢⱼ)·mᵢ·mⱼ / (m̄²·Σ wᵢⱼ·k(r − dᵢⱼ)), with Epanechnikov's
    kernel k (Stoyan and Stoyan 1994). It is below 1 where neighbors are small, and NaN where
    no pair is near. Its null model is `RandomLabeling`.

    Parameters
    ----------
    by : str, optional
        The column of marks, none of them negative. By default the only column of sizes. Points
        whose mark is missing are left out.
    bandwidth : float, optional
        As in `PCF`.
    correction : {"isotropic", "translation", "none"}

    Examples
    --------
    >>> ppw.MarkCorrelation()(ppw.datasets.load("longleaf"), r=[2, 20]).values.round(2).tolist()
    [0.44, 1.0]
    """

    symbol = "kₘₘ"
    title = "Mark correlation function"
    short_title = "Mark correlation"
    explanation = (
        "Multiply the sizes of two points that are about r apart, and compare the mean of that "
        "with any two points. Below 1, neighbors are small, as when they compete."
    )
    citations = ("Stoyan and Stoyan 1994",)
    _term, _term_words = PRODUCT, "the product of their {many}"


class MarkVariogram(MarkSummary):
    """The mark variogram: half the mean squared difference of the marks of two points r apart.

    The estimate is γ(r) = Σ wᵢⱼ·k(r − dᵢⱼ)·½(mᵢ − mⱼ)² / Σ wᵢⱼ·k(r − dᵢⱼ) (Wälder and Stoyan
    1996). It is below the variance of the marks where neighbors are alike. The parameters are
    those of `MarkCorrelation`, but marks may be negative.

    Examples
    --------
    >>> curve = ppw.MarkVariogram()(ppw.datasets.load("longleaf"), r=[2])
    >>> curve.values.round().tolist(), curve.theoretical.round().tolist()
    ([35.0], [336.0])
    """

    symbol = "γ"
    title = "Mark variogram"
    explanation = (
        "How much the sizes of two points that are about r apart differ. Below the variance of "
        "all the sizes, neighbors are alike."
    )
    citations = ("Wälder and Stoyan 1996",)
    _term, _term_words = HALF_SQUARED_DIFFERENCE, "their squared difference in {one}"
    _is_relative = False

    @property
    def directions(self) -> tuple[str, str]:
        name = self._other_quantity or "size"
        return f"more alike in {name}", f"more unlike in {name}"


class MarkMean(MarkSummary):
    """The mean mark of points that have a neighbor r away, relative to the mean of all.

    The estimate is kₘ(r) = Σ wᵢⱼ·k(r − dᵢⱼ)·mᵢ / (m̄·Σ wᵢⱼ·k(r − dᵢⱼ)), which is E(r) / m̄ of
    Schlather, Ribeiro and Diggle (2004). The parameters are those of `MarkCorrelation`.

    Examples
    --------
    >>> ppw.MarkMean()(ppw.datasets.load("longleaf"), r=[2]).values.round(2).tolist()
    [0.47]
    """

    symbol = "kₘ"
    title = "Mean mark of neighbors"
    short_title = "Mean mark"
    explanation = (
        "The mean size of the neighbors at a distance of about r, relative to the mean size of "
        "all points. Below 1, neighbors are small."
    )
    citations = ("Schlather, Ribeiro and Diggle 2004",)
    _term, _term_words = FIRST, "their mean {one}"

    def _name_in_words(self) -> str:
        return f"the mean {self.by or 'mark'} of neighbors relative to the overall mean"
