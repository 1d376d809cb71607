"""Kernel estimates of an intensity that varies across the window."""

from collections.abc import Callable
from functools import cached_property, lru_cache, partial
from typing import Any, Self

import numpy as np

from .._base.arrays import Floats, frozen
from .._base.errors import InputError, counted, refusing
from .._base.parameters import Parameter, checked_number, parameter
from .._base.values import Value
from ..patterns import Pattern, Window
from ..patterns.batch import PatternBatch
from ..patterns.geometry import inside_each
from ..patterns.pattern import require_pattern
from .smoothing.bandwidth import DEFAULT_RULE, RULES, check_bandwidth
from .smoothing.estimates import Smoother
from .smoothing.sharpening import Sharpened, sharpen

_RULE = Parameter(
    "Bandwidth rule",
    "choice",
    choices=dict.fromkeys(RULES, ""),
    aliases={"cvl": "cronie-van-lieshout", "ppl": "likelihood"},
)


class KernelIntensity(Value):
    """An edge-corrected Gaussian kernel estimate of intensity. Make one with `fit`.

    With k the Gaussian density whose standard deviation is the bandwidth (Diggle 1985),

        λ(u) = Σ k(u − xᵢ) / ∫_W k(u − v) dv.

    Call it on x and y, in the pattern's own coordinates, for the expected number of points per
    unit area there. It is 0 outside the window.

    Parameters
    ----------
    xy : array_like, shape (n, 2)
        The points.
    window : Window
    bandwidth : float
        The kernel's standard deviation, in the unit of the coordinates.

    Examples
    --------
    >>> intensity = ppw.KernelIntensity.fit(ppw.datasets.load("longleaf"), bandwidth=20)
    >>> intensity([100, 190], [120, 10]).round(3).tolist()
    [0.02, 0.004]
    """

    xy: Any
    window: Window
    bandwidth: float = parameter("Bandwidth", "length", "The standard deviation of the kernel.")

    def __post_init__(self) -> None:
        super().__post_init__()
        pattern = Pattern(np.empty((0, 2)), self.window).replace(xy=self.xy)
        if not len(pattern):
            raise InputError("An intensity cannot be estimated from no points. Add some.")
        check_bandwidth(pattern.window, self.bandwidth)
        self._set("xy", frozen(pattern.xy))
        self._set("window", pattern.window)

    @classmethod
    def fit(cls, pattern: Pattern, bandwidth: float | str | None = None) -> Self:
        """Estimate a pattern's intensity.

        Parameters
        ----------
        pattern : Pattern
        bandwidth : float or {"scott", "cronie-van-lieshout", "likelihood"}, optional
            The kernel's standard deviation, or the rule that chooses it. By default Scott's
            (1992), from the spread of the coordinates, but at least the points' mean spacing.
        """
        window = require_pattern(pattern).window
        chosen = _checked(window, bandwidth)
        if isinstance(chosen, str):
            if len(pattern) < 2:
                raise InputError(
                    f"The pattern has {counted(len(pattern), 'point')}, and choosing a bandwidth "
                    "needs at least two. Add points, or give the bandwidth as a number."
                )
            chosen = RULES[chosen](window, *window.to_local(pattern.xy))
        return cls(pattern.xy, window, chosen)

    def __call__(self, x: Any, y: Any) -> Floats:
        """The intensity at (x, y), in the shape that the two broadcast to."""
        with refusing("x and y must be numbers, as many of each"):
            x, y = np.broadcast_arrays(np.asarray(x, np.float64), np.asarray(y, np.float64))
        at_x, at_y = self.window.to_local(np.column_stack([x.ravel(), y.ravel()]))
        inside = inside_each(self.window.geometry, at_x, at_y)
        values = np.where(np.isnan(at_x) | np.isnan(at_y), np.nan, 0.0)
        values[inside] = self._smoother.intensity(*self._points, at_x[inside], at_y[inside])
        return values.reshape(x.shape)[()]

    @cached_property
    def upper_bound(self) -> float:
        """A number that the intensity exceeds nowhere, for simulating by thinning."""
        return self._smoother.upper_bound(*self._points)

    def describe(self) -> str:
        """The estimate in words, to stand within a sentence."""
        points = counted(len(self.xy), "point")
        return f"a Gaussian kernel estimate from {points} with bandwidth {self.bandwidth:.4g}"

    @cached_property
    def _smoother(self) -> Smoother:
        return Smoother(self.window, self.bandwidth)

    @cached_property
    def _points(self) -> tuple[Floats, Floats]:
        return self.window.to_local(self.xy)


@lru_cache(maxsize=2)  # the null model and the check of its bandwidth ask in turn
def sharpened(intensity: KernelIntensity) -> Sharpened | None:
    """The estimate with its smoothing undone, or None if its bandwidth is too small for a grid."""
    return sharpen(intensity.window, *intensity._points, intensity.bandwidth)


def _checked(window: Window, bandwidth: float | str | None) -> float | str:
    """A usable bandwidth, or the name of a rule."""
    if bandwidth is None:
        return DEFAULT_RULE
    if isinstance(bandwidth, str):
        return str(_RULE.checked("bandwidth rule", bandwidth))
    number: float = checked_number("bandwidth", bandwidth, "length")
    check_bandwidth(window, number)
    return number


def prepare_leave_one_out(
    window: Window, bandwidth: float | str | None
) -> Callable[[PatternBatch], Floats]:
    """A thread-safe function from a batch to the intensity at each point, without that point.

    Unless `bandwidth` is a number, it is chosen again for each pattern. Every value is finite,
    and at least one point per window.
    """
    chosen = _checked(window, bandwidth)
    smoother = lru_cache(maxsize=1)(partial(Smoother, window))

    def leave_one_out(batch: PatternBatch) -> Floats:
        values = np.full(len(batch.x), 1 / window.area)
        for k in np.flatnonzero(batch.counts > 1):
            own = slice(batch.offsets[k], batch.offsets[k + 1])
            x, y = batch.x[own], batch.y[own]
            width = RULES[chosen](window, x, y) if isinstance(chosen, str) else chosen
            values[own] = smoother(width).leave_one_out(x, y)
        return values

    return leave_one_out
