"""Cross K and L for two types whose intensities vary across the window."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._base.arrays import Bools, Floats
from .._base.errors import InputError
from .._base.parameters import parameter
from ..patterns import Pattern
from ..patterns.batch import PatternBatch
from .base import Estimator
from .distances import pair_range, up_to
from .effect_words import Claim
from .inhomogeneous import WEIGHTS, InhomogeneousK
from .log_linear import trends_in
from .pairs import Pairing, PairSums, Terms
from .second_order import (
    AsK,
    AsL,
    PairSummary,
    border_stops,
    correction_parameter,
    eligible_totals,
    undefined_as_nan,
)
from .two_types import CROSS
from .typed import Between, ShiftedEstimator


def intensity_pair(intensity: Any) -> tuple[Any, Any] | None:
    """One intensity for each type, or None if both are to be estimated."""
    if intensity is None:
        return None
    if not isinstance(intensity, tuple | list) or len(intensity) != 2:
        raise InputError(
            "intensity must be a pair, with one for each type: a function of x and y, a number, "
            "or None for a kernel estimate."
        )
    first, second = (InhomogeneousK(each).intensity for each in intensity)
    return None if first is None and second is None else (first, second)


class InhomogeneousCross(Between, PairSummary):
    """A transformation of the inhomogeneous cross K function."""

    moment = "K"

    intensity: Any = parameter(
        "Intensities", "other", "A function of x and y for each type. By default kernel estimates.",
        default=None,
    )  # fmt: skip
    correction: str = correction_parameter("isotropic", "translation", "border", "none")
    renormalize: bool = parameter(
        "Renormalize", "flag",
        "Scale each intensity to its number of points, which makes the estimate steadier.",
        default=True,
    )  # fmt: skip
    bandwidth: float | None = parameter(
        "Bandwidth", "length",
        "How much the estimates of intensity are smoothed. By default chosen from each type.",
        default=None, kw_only=True,
    )  # fmt: skip

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("intensity", intensity_pair(self.intensity))
        if self.first == self.second:
            raise InputError(
                f"Both types are {self.first!r}. Choose two different ones, or select that type's "
                "points and use InhomogeneousL."
            )
        if self.bandwidth is not None and not self._is_smoothed:
            raise InputError("bandwidth is for estimating the intensity. Give one or the other.")

    @property
    def _is_smoothed(self) -> bool:
        return any(each is None for each in self.intensity or [None])

    @property
    def _own(self) -> dict[Any, InhomogeneousK]:
        """For each type, the summary that weighs its points as this one does."""
        return {
            label: InhomogeneousK(
                given, self.bandwidth if given is None else None, renormalize=self.renormalize
            )
            for label, given in zip(self.types, self.intensity or (None, None), strict=True)
        }

    def _claim(self, is_relabeled: bool) -> Claim:
        claim = super()._claim(is_relabeled)
        trends = "their trends" if len(self.types) == 2 else "its trend"
        return claim._replace(ending=f"{claim.ending} beyond {trends}")

    @property
    def symbol(self) -> str:
        return f"{type(self).__name__[-1]}inhom[{self.first}, {self.second}]"

    def describe(self) -> str:
        smoothed = [str(label) for label, own in self._own.items() if own.intensity is None]
        source = "given intensities"
        if fitted := dict.fromkeys(trend.describe() for trend in trends_in(self)):
            source = f"intensities fitted to each pattern as {', and as '.join(fitted)}"
        if smoothed:
            width = f"bandwidth {self.bandwidth:.4g}" if self.bandwidth else "Scott's bandwidth"
            whose = "each type" if len(smoothed) == 2 else smoothed[0]
            source = f"the intensity of {whose} estimated by a Gaussian kernel with {width}"
        name = f"inhomogeneous cross {self.symbol[0]} function from {self.first} to {self.second}"
        return f"the {name} ({self.correction_words}, {source})"

    def default_distances(self, pattern: Pattern) -> Floats:
        return up_to(pair_range(pattern.window, self._count_for_range(pattern)))

    def _prepare_weights(self, pattern: Pattern) -> Callable[[PatternBatch], Floats]:
        """A function that gives each point 1/λ of its own type, or 0 if it is of neither."""
        column = self._checked_column(pattern)
        intensities = {
            label: self._own[label]._prepare_intensity(pattern._with_points(pattern.xy[mask], None))
            for label, mask in self._masks(PatternBatch.of(pattern), column).items()
        }

        def weights(batch: PatternBatch) -> Floats:
            factor = np.zeros(len(batch.x))
            for label, mask in self._masks(batch, column).items():
                factor[mask] = 1 / intensities[label](batch.select(mask))
            return factor

        return weights

    def _renormalized(self, batch: PatternBatch, factor: Floats, *types: Bools) -> Floats:
        """The weights, scaled so that those of each type add up to the window's area."""
        factor, area = factor.copy(), batch.template.window.area
        for mask in types * self.renormalize:
            owners = batch.owners[mask]
            factor[mask] *= area / np.bincount(owners, factor[mask])[owners]
        return factor

    def _estimate(self, sums: PairSums, batch: PatternBatch, factor: Floats, r: Floats) -> Floats:
        if not len(batch.x):
            return np.zeros((len(batch), len(r)))
        centers, neighbors = self._masks(batch, self._column(batch.template)).values()
        factor = self._renormalized(batch, factor, centers, neighbors)
        stop = border_stops(batch, r) if self.correction == "border" else None
        k = sums(batch, Pairing(centers, neighbors, factor, stop))
        if stop is None:
            return self.from_moment(undefined_as_nan(k / batch.template.window.area), r)
        # The centers' own 1/λ estimate the area that is far enough from the edge.
        area = eligible_totals(batch, stop, len(r), factor * centers)
        k = np.maximum(k, 0) / np.where(area > 0, area, np.nan)
        k[self.too_small(batch)] = 0.0
        return self.from_moment(k, r)

    def prepare(self, pattern: Pattern, r: Floats) -> Estimator:
        sums, weights = self._sums(pattern, r), self._prepare_weights(pattern)
        return lambda batch: self._estimate(sums, batch, weights(batch), r)

    def local_terms(self, pattern: Pattern, r: Floats) -> Terms:
        raise InputError(
            "The inhomogeneous cross functions cannot be bootstrapped. Compare the curve with "
            "simulations instead."
        )

    def _if_independent(self, pattern: Pattern, r: Floats) -> Floats | None:
        return None  # it is πr² only if the intensities are the true ones

    def _prepare_shifted(self, pattern: Pattern, r: Floats) -> ShiftedEstimator:
        """Each point takes its intensity along (Cronie and van Lieshout 2016).

        The curve varies most where both types are sparse, and a shift parts those places. So
        its variance goes by the sum of the pairs' squared weights, not by the overlap's area.
        """
        whole, column = PatternBatch.of(pattern), self._column(pattern)
        weights = self._prepare_weights(pattern)(whole)

        def variance(batch: PatternBatch, factor: Floats) -> float:
            window, types = batch.template.window, list(self._masks(batch, column).values())
            squares = self._renormalized(batch, factor, *types) ** 2
            sums = PairSums(window, "none", r[-1:])(batch, Pairing(types[0], types[1], squares))
            return float(sums[0, 0]) / window.area**2

        observed = variance(whole, weights)

        def estimate(batch: PatternBatch) -> tuple[Floats, float]:
            factor = weights[batch.mark_rows[column]]
            curve = self._estimate(self._sums(batch.template, r), batch, factor, r)[0]
            if observed and (own := variance(batch, factor)):
                return curve, observed / own
            return curve, batch.template.window.area / pattern.window.area

        return estimate


class InhomogeneousCrossL(InhomogeneousCross, AsL):
    """The inhomogeneous cross L function, √(K₁₂/π), with the parameters of `InhomogeneousCrossK`.

    Examples
    --------
    >>> pair = ppw.Pattern([(4, 5), (5, 5)], ppw.Rectangle(0, 10, 0, 10), ["a", "b"])
    >>> ppw.InhomogeneousCrossL("a", "b", intensity=(0.01, 0.01))(pair, r=[2]).values.round(2)
    array([5.64])
    """

    title = "Inhomogeneous cross L function of two types"
    short_title = "Inhomogeneous cross L"
    explanation = f"{CROSS} {WEIGHTS}"
    citations = ("Baddeley, Møller and Waagepetersen 2000", "Besag 1977")


class InhomogeneousCrossK(InhomogeneousCross, AsK):
    """Cross K with each point weighted by its type's intensity, so that a habitat is no link.

    The estimate is K₁₂(r) = Σ wᵢⱼ·1[dᵢⱼ ≤ r] / (λ₁(xᵢ)·λ₂(xⱼ)) / |W|, over points i of the first
    type and j of the second (Baddeley, Møller and Waagepetersen 2000). With the true intensities
    of independent types K₁₂(r) = πr². With estimated ones, compare it with simulations.

    Parameters
    ----------
    first, second, by
        As for `CrossK`, but the types must differ.
    intensity : pair, optional
        One for each type, as `InhomogeneousK` takes it. By default each type's leave-one-out
        kernel estimate, made again for each simulated pattern.
    correction : {"isotropic", "translation", "border", "none"}
    renormalize : bool
        Scale each intensity so that Σ 1/λ(xᵢ) = |W|. Constant ones then give `CrossK`.
    bandwidth : float, optional
        The standard deviation of both kernels. By default chosen from each type's points.

    Examples
    --------
    >>> pair = ppw.Pattern([(4, 5), (5, 5)], ppw.Rectangle(0, 10, 0, 10), ["a", "b"])
    >>> given = (lambda x, y: x / 100, 0.05)
    >>> summary = ppw.InhomogeneousCrossK("a", "b", intensity=given, renormalize=False)
    >>> summary(pair, r=[2]).values.round(9).tolist()
    [5.0]
    """

    title = "Inhomogeneous cross K function of two types"
    short_title = "Inhomogeneous cross K"
    explanation = f"{CROSS} {WEIGHTS}"
    citations = ("Baddeley, Møller and Waagepetersen 2000",)
