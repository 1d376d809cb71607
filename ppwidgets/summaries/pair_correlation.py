"""The pair correlation function."""

import math

import numpy as np

from .._base.arrays import Floats
from .._base.parameters import parameter
from ..patterns import Pattern
from ..patterns.batch import PatternBatch
from .base import Estimator
from .pairs import Pairing, Terms
from .second_order import PairSummary, correction_parameter

_STOYAN = 0.15  # the default half-width, in units of 1/√intensity


class PCF(PairSummary):
    """The pair correlation function g(r) = K′(r) / (2πr), which is 1 under randomness.

    The estimate is g(r) = |W| / (n(n − 1)) · Σ wᵢⱼ·k(r − dᵢⱼ) / (2πr), with Epanechnikov's
    kernel k (Stoyan and Stoyan 1994). Where the kernel reaches below distance 0, 2πr gives
    way to ∫₀^∞ 2πs·k(r − s) ds, which keeps the estimate finite and centered on 1.

    Parameters
    ----------
    bandwidth : float, optional
        The kernel's standard deviation, like spatstat's ``bw``; its half-width is √5 times
        that. By default the half-width is 0.15/√λ, from each pattern's own intensity λ.
    correction : {"isotropic", "translation", "toroidal", "none"}

    Examples
    --------
    >>> ppw.PCF()(ppw.datasets.load("cells"), r=[0.05]).values.tolist()
    [0.0]
    """

    symbol = "g"
    title = "Pair correlation function"
    short_title = "Pair correlation"
    explanation = (
        "How common pairs of points are at a distance of about r, relative to a random pattern, "
        "which gives 1."
    )
    citations = ("Stoyan and Stoyan 1994",)
    moment = "pcf"
    has_steady_variance = False

    bandwidth: float | None = parameter(
        "Bandwidth", "length",
        "How much to smooth: the kernel's standard deviation. By default set from the intensity.",
        default=None,
    )  # fmt: skip
    correction: str = correction_parameter("isotropic", "translation", "toroidal", "none")

    def describe(self) -> str:
        width = (
            "Stoyan's bandwidth" if self.bandwidth is None else f"bandwidth {self.bandwidth:.4g}"
        )
        return f"the pair correlation function ({self.correction_words}, {width})"

    def under_csr(self, pattern: Pattern, r: Floats) -> Floats:
        return np.ones(len(r))

    def prepare(self, pattern: Pattern, r: Floats) -> Estimator:
        sums = self._sums(pattern, r)

        def estimate(batch: PatternBatch) -> Floats:
            pairing, scale = self._smoothing(batch, r)
            return _scaled(sums(batch, pairing), scale)

        return estimate

    def local_terms(self, pattern: Pattern, r: Floats) -> Terms:
        batch = PatternBatch.of(pattern)
        pairing, scale = self._smoothing(batch, r)
        chunks = self._sums(pattern, r).by_center(batch, pairing)
        return ((ids, _scaled(rows, scale)) for ids, rows in chunks)

    def _smoothing(self, batch: PatternBatch, r: Floats) -> tuple[Pairing, Floats]:
        """The kernels, and what each pattern's smoothed sums are multiplied by."""
        area, counts = batch.template.window.area, np.maximum(batch.counts, 2)
        if self.bandwidth is None:
            half_width = _STOYAN * np.sqrt(area / counts)
        else:
            half_width = np.full(len(batch), math.sqrt(5) * self.bandwidth)
        short = np.maximum(1 - r / half_width[:, None], 0)  # the kernel's reach below 0
        radius = r + half_width[:, None] * short**3 * (4 - short) / 16
        scale = (area / (counts * (counts - 1.0)))[:, None] / (2 * np.pi * radius)
        return Pairing(half_width=half_width), scale


def _scaled(sums: Floats, scale: Floats) -> Floats:
    return np.where(np.isfinite(sums), sums * scale, np.nan)
