"""The Clark–Evans ratio: the mean nearest-neighbor distance as a single test statistic."""

from typing import Any, Self

import numpy as np

from ..._base.arrays import Bools, Floats
from ..._base.errors import InputError
from ..._base.parameters import parameter
from ...patterns import Pattern, Window
from ...patterns.batch import PatternBatch
from ..base import Estimator, Summary
from ..buffer import BufferZone, inner_plot
from ..effect_words import as_large
from .censored import mean_distances
from .margins import Margins
from .search import neighbor_distances, pieces

_CORRECTION_CITATIONS = {"donnelly": ("Donnelly 1978",), "km": ("Baddeley and Gill 1997",)}


class ClarkEvans(Summary):
    """The ratio of the mean nearest-neighbor distance to its value under randomness.

    R = mean(d) / (½ √(|W| / n)) (Clark and Evans 1954). It is below 1 for clustered patterns
    and above 1 for regular ones. It is one number: its curve has the single distance 0, and `r`
    is ignored. A Monte Carlo test of it is valid with any correction, or none.

    Parameters
    ----------
    correction : {"none", "donnelly", "km", "buffer"}
        Without one, R is biased upward. ``"donnelly"``, for rectangles, adds
        (0.0514 + 0.0412 / √n) · perimeter / n to the denominator (Donnelly 1978). ``"km"`` (also
        ``"cdf"``) takes the mean of the Kaplan–Meier estimate of `G`. ``"buffer"`` (also
        ``"guard"``) takes the mean over the points in `inner`.
    inner : Window, optional
        The inner plot of the buffer zone correction.

    Examples
    --------
    >>> ppw.ClarkEvans("donnelly")(ppw.datasets.load("cells")).values.round(2).tolist()
    [1.56]
    """

    symbol = "R"
    title = "Clark–Evans ratio"
    explanation = (
        "The mean distance to the nearest neighbor, divided by a random pattern's. Below 1 means "
        "clustered, and above 1 regular."
    )
    is_scalar = True
    clustered_side = "below"
    _is_ratio = True
    citations = ("Clark and Evans 1954",)
    _correction_sources = _CORRECTION_CITATIONS

    correction: str = parameter(
        "Edge correction", "choice",
        "How to allow for nearer neighbors that may lie unseen outside the window.",
        default="none",
        choices={
            "none": "none", "donnelly": "Donnelly", "km": "Kaplan–Meier", "buffer": "buffer zone",
        },
        aliases={"cdf": "km", "kaplan-meier": "km", "guard": "buffer"},
    )  # fmt: skip
    inner: Window | None = parameter(
        "Inner plot", "window",
        "For the buffer zone correction: the plot whose points' distances are averaged.",
        default=None, kw_only=True,
    )  # fmt: skip

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("inner", BufferZone.checked_inner(self.correction, self.inner, "ClarkEvans"))

    def distances(self, pattern: Pattern, r: Any = None) -> Floats:
        distances = super().distances(pattern)
        if self.too_small(PatternBatch.of(pattern))[0]:
            raise InputError("The inner plot holds no points to average over. Enlarge it.")
        return distances

    def default_distances(self, pattern: Pattern) -> Floats:
        return np.zeros(1)

    def prepare(self, pattern: Pattern, r: Floats) -> Estimator:
        if self.correction not in self.corrections_for(pattern):
            raise InputError(
                "Donnelly's correction is for rectangles only. In this window, use 'km', 'buffer' "
                "or 'none'."
            )
        if self.inner is not None:
            BufferZone(pattern.window, self.inner)  # refuses a plot that is not inside
        margins = Margins("km" if self.correction == "km" else "none", pattern.window, np.inf)

        def estimate(batch: PatternBatch) -> Floats:
            means = np.empty(len(batch))
            for rows, piece in pieces(batch):
                means[rows] = self._means(piece, margins)
            ratios = np.where(self.too_small(batch), 1.0, means / self._expected(batch))
            return np.repeat(ratios[:, None], len(r), axis=1)

        return estimate

    def _means(self, batch: PatternBatch, margins: Margins) -> Floats:
        window, offsets = batch.template.window, batch.offsets
        x, y, nearest = neighbor_distances(batch, np.inf)
        if self.inner is not None:
            reordered = PatternBatch(batch.template, x, y, offsets)
            centers = BufferZone.holds(self.inner, reordered)
            kept, nearest = reordered.select(centers), nearest[centers]
            x, y, offsets = kept.x, kept.y, kept.offsets
        return mean_distances(nearest, margins(x, y, nearest), offsets, window)

    def _expected(self, batch: PatternBatch) -> Floats:
        window, counts = batch.template.window, np.maximum(batch.counts, 1)
        expected = 0.5 * np.sqrt(window.area / counts)
        if self.correction == "donnelly":
            expected += (0.0514 + 0.0412 / np.sqrt(counts)) * window.perimeter / counts
        return expected

    def too_small(self, batch: PatternBatch) -> Bools:
        if self.inner is None:
            return super().too_small(batch)
        centers = batch.select(BufferZone.holds(self.inner, batch))
        return super().too_small(batch) | (centers.counts == 0)

    def under_csr(self, pattern: Pattern, r: Floats) -> Floats:
        return np.ones(len(r))

    def corrections_for(self, pattern: Pattern) -> list[str]:
        in_rectangle = pattern.window._is_rectangle
        return [c for c in super().corrections_for(pattern) if in_rectangle or c != "donnelly"]

    def with_correction(self, correction: str, pattern: Pattern) -> Self:
        name = self.parameters()["correction"].checked("correction", correction)
        inner = (self.inner or inner_plot(pattern.window)) if name == "buffer" else None
        return self.replace(correction=name, inner=inner)

    @classmethod
    def suggested(cls, pattern: Pattern) -> Self:
        return cls("donnelly" if pattern.window._is_rectangle else "km")

    def _effect_words(self, observed: float, expected: float, length: str, baseline: str) -> str:
        size = as_large(observed / expected, baseline)
        return f"the mean distance to the nearest neighbor is {size}"

    def describe(self) -> str:
        return f"the Clark–Evans ratio R ({self.correction_words})"
