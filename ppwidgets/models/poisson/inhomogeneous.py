"""The inhomogeneous Poisson process, simulated by thinning (Lewis and Shedler 1979)."""

import math
from collections.abc import Callable
from typing import Any, Self

import numpy as np

from ..._base.arrays import Floats, Keys, offsets_from
from ..._base.errors import InputError, refusing
from ..._base.limits import MAX_POINTS
from ..._base.notes import Option
from ..._base.parameters import Parameter, checked_number, parameter
from ..._base.streams import child_keys
from ..._base.threads import checkpoint
from ...patterns import Pattern, Window
from ...patterns.batch import PatternBatch
from ...patterns.geometry import inside_each
from ...patterns.recording_kernels import thinning_flags
from ...summaries import Summary
from ...summaries.intensity import KernelIntensity, sharpened
from ..base import Model, Sampler, require_points, takes_intensity
from ..uniform import poisson_counts, uniform_points
from .homogeneous import drawn_marks

_Surface = Callable[[Floats, Floats], Floats]  # of local coordinates

_SURVEY_SIDE = 256
_HEADROOM = 1.25
_PIECE_POINTS = 1 << 19


def _checked_surface(function: Callable[..., Any], window: Window) -> _Surface:
    def surface(x: Floats, y: Floats) -> Floats:
        if not len(x):
            return np.empty(0)
        xy = window.from_local(x, y)
        with refusing(
            "The intensity must take arrays x and y and return one number for each place",
            "Wrap a function of single numbers in numpy.vectorize.",
        ):
            result = function(xy[:, 0].copy(), xy[:, 1].copy())
            values = np.broadcast_to(np.asarray(result, dtype=np.float64), x.shape)
        if len(bad := np.flatnonzero(~(np.isfinite(values) & (values >= 0)))):
            at_x, at_y = xy[bad[0]]
            raise InputError(
                f"The intensity is {values[bad[0]]:.4g} at ({at_x:.10g}, {at_y:.10g}). Make it "
                "finite and 0 or more everywhere in the window."
            )
        return values

    return surface


def _grid_inside(window: Window, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    x, y = (each.ravel() for each in np.meshgrid(x, y))
    inside = inside_each(window.geometry, x, y)
    return x[inside], y[inside]


def _spread_over(window: Window) -> tuple[Floats, Floats]:
    """Evenly spread places, the same every time: a grid, and random ones for thin windows."""
    centers = (np.arange(_SURVEY_SIDE) + 0.5) / _SURVEY_SIDE
    x, y = _grid_inside(window, centers * window.width, centers * window.height)
    offsets = np.array([0, _SURVEY_SIDE**2 // 16], dtype=np.int64)
    more_x, more_y = uniform_points(window.geometry, np.zeros(1, dtype=np.uint64), offsets)
    return np.append(x, more_x), np.append(y, more_y)


def _highest_found(surface: _Surface, pattern: Pattern) -> float:
    """Survey the window and the data's own places, then close in on the highest of them."""
    window = pattern.window
    x, y = np.hstack([_spread_over(window), window.to_local(pattern.xy)])
    highest, offsets = 0.0, np.linspace(-1, 1, 9) / _SURVEY_SIDE
    for _ in range(5):
        values = surface(x, y)
        top = int(np.argmax(values))
        highest = max(highest, float(values[top]))
        near = _grid_inside(
            window, x[top] + offsets * window.width, y[top] + offsets * window.height
        )
        # Exactly on the boundary, a raster or a logarithm may be undefined.
        clear = window.boundary_distance(window.from_local(*near)) > 4 * window.tolerance
        x, y, offsets = (
            np.append(near[0][clear], x[top]),
            np.append(near[1][clear], y[top]),
            offsets / 4,
        )
    return highest


class InhomogeneousPoisson(Model):
    """The inhomogeneous Poisson process: independent points, more of them in some places.

    The count in any region is Poisson, with the integral of λ(x, y) as its mean. Use it with
    `InhomogeneousK` or `InhomogeneousL` to ask whether points interact beyond a trend. Marks are
    drawn from the pattern's, with replacement.

    Parameters
    ----------
    intensity : callable or KernelIntensity, optional
        A function of arrays x and y that gives the expected points per unit area. By default a
        `KernelIntensity` of the pattern.
    bandwidth : float, optional
        That of the default estimate. By default chosen from the data.
    maximum : float, optional
        A number that the function exceeds nowhere. By default 1.25 times the highest value on a
        fine grid; give it if a peak is narrower than 1/256 of the window. A simulation that
        meets a higher value stops with an error.
    sharpen : bool
        Undo the smoothing of a kernel estimate λ̂ before simulating, by repeating
        λ ← λ·λ̂ / smooth(λ). Otherwise the simulations have a flatter trend than the data, which
        a test mistakes for interaction. It has no effect on a function.
    scaled : bool
        Take only the shape of a given intensity, and the expected count from the pattern.

    Examples
    --------
    >>> model = ppw.InhomogeneousPoisson(lambda x, y: 400 * (x > 0.5))
    >>> bool(model.simulate(ppw.Rectangle(0, 1, 0, 1), rng=1).xy[:, 0].min() > 0.5)
    True
    """

    title = "Inhomogeneous Poisson (uneven intensity)"
    short_title = "Uneven Poisson"
    explanation = (
        "Points fall independently, but more densely in some parts of the window than in others."
    )
    answers = "trend"
    citations = ("Lewis and Shedler 1979",)
    _has_independent_points = True

    intensity: Any = parameter(
        "Intensity", "other", "Points per unit area at (x, y); by default smoothed from the data.",
        default=None,
    )  # fmt: skip
    bandwidth: float | None = parameter(
        "Bandwidth", "length", "How far the data are smoothed; by default chosen from the data.",
        default=None, kw_only=True,
    )  # fmt: skip
    maximum: float | None = parameter(
        "Highest intensity", "other", "A bound on an intensity that is given as a function.",
        default=None, kw_only=True,
    )  # fmt: skip
    sharpen: bool = parameter(
        "Sharpen", "flag", "Undo the smoothing, so that the trend is as steep as the data's.",
        default=True, kw_only=True,
    )  # fmt: skip
    scaled: bool = parameter(
        "Scale to the data", "other", "Whether a given intensity is scaled to the observed count.",
        default=False, kw_only=True,
    )  # fmt: skip

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A pickle of release 0.1.0 has no such field, and must simulate as it did.
        super().__setstate__({"sharpen": False} | state)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.intensity is not None and not callable(self.intensity):
            raise InputError(
                "intensity must be a function (x, y), a ",
                Option("kernel", words="ppw.KernelIntensity"),
                f" or None, not {self.intensity!r:.80}. For a constant intensity use ",
                Option("null", "Poisson", "ppw.Poisson"),
                ".",
            )
        if self.intensity is not None and self.bandwidth is not None:
            raise InputError("Give an intensity, or a bandwidth to estimate one with, not both.")
        Parameter("", "flag").checked("scaled", self.scaled)
        if self.maximum is not None:
            self._set("maximum", checked_number("maximum", self.maximum, "intensity"))

    @property
    def uses_locations(self) -> bool:
        # The search for a function's maximum looks at the data's places too.
        return not isinstance(self.intensity, KernelIntensity) and (
            self.intensity is None or self.maximum is None
        )

    @property
    def is_estimated(self) -> bool:
        return self.intensity is None or isinstance(self.intensity, KernelIntensity)

    @property
    def _needs_fitting(self) -> bool:
        return self.intensity is not None

    def expected_count(self, pattern: Pattern) -> float:
        return len(pattern) if self.scaled else self._unscaled_count(pattern)

    def _unscaled_count(self, pattern: Pattern) -> float:
        if self.intensity is None:
            return len(pattern)
        if isinstance(self.intensity, KernelIntensity):
            return len(self.intensity.xy) * pattern.window.area / self.intensity.window.area
        surface = _checked_surface(self.intensity, pattern.window)
        return float(surface(*_spread_over(pattern.window)).mean()) * pattern.window.area

    def _intensity_for(self, pattern: Pattern) -> Any:
        """The function or the `KernelIntensity`, before any sharpening, for this pattern."""
        given = self.intensity
        return KernelIntensity.fit(pattern, self.bandwidth) if given is None else given

    def _surface_and_bound(self, pattern: Pattern) -> tuple[_Surface, float]:
        window, function = pattern.window, self._intensity_for(pattern)
        surface = _checked_surface(function, window)
        if isinstance(function, KernelIntensity):
            own = function.window
            if own != window and not own.contains(window.from_local(*_spread_over(window))).all():
                raise InputError(
                    f"The intensity was estimated in a {own.describe()}, which does not cover "
                    "this window. Simulate in that window or a part of it."
                )
            if not self.sharpen or (grid := sharpened(function)) is None:
                return surface, function.upper_bound
            left, bottom = np.subtract(window.bounds[:2], own.bounds[:2])
            return lambda x, y: grid(x + left, y + bottom), float(grid.values.max())
        highest = _highest_found(surface, pattern)
        if self.maximum is not None:
            _require_bound(highest, self.maximum)
        elif highest == 0:
            raise InputError(
                "The intensity is 0 wherever it was tried in the window. Check that it uses the "
                "pattern's coordinates, or give maximum= if it has only very narrow peaks."
            )
        return surface, self.maximum or _HEADROOM * highest

    def prepare(self, pattern: Pattern) -> Sampler:
        surface, bound = self._surface_and_bound(pattern)
        geometry, mean = pattern.window.geometry, bound * pattern.window.area
        if self.scaled:
            require_points(pattern, "leave scaled out")
            mean *= len(pattern) / (self._unscaled_count(pattern) or 1.0)
        if not mean <= MAX_POINTS:
            raise InputError(
                f"An intensity of up to {bound:.3g} per unit area needs about {mean:.3g} trial "
                f"points in each simulation; the limit is {MAX_POINTS:,}. Lower or cap its peaks."
            )
        step = math.ceil(_PIECE_POINTS / (mean + 1))

        def thinned(keys: Keys) -> PatternBatch:
            checkpoint()
            offsets = offsets_from(poisson_counts(child_keys(keys, 0, 1).ravel(), mean))
            x, y = uniform_points(geometry, keys, offsets)
            values = surface(x, y)
            _require_bound(values.max(initial=0.0), bound)
            keep = thinning_flags(child_keys(keys, 2, 3).ravel(), offsets, values / bound)
            return PatternBatch(pattern, x, y, offsets).select(keep)

        def sample(keys: Keys) -> PatternBatch:
            parts = [thinned(keys[i : i + step]) for i in range(0, max(len(keys), 1), step)]
            x, y = np.concatenate([p.x for p in parts]), np.concatenate([p.y for p in parts])
            offsets = offsets_from(np.concatenate([part.counts for part in parts]))
            return PatternBatch(pattern, x, y, offsets, drawn_marks(pattern, keys, offsets))

        return sample

    def theoretical(self, summary: Summary, pattern: Pattern, r: Floats) -> Floats | None:
        assumed = getattr(summary, "intensity", None)
        agrees = takes_intensity(summary) and callable(assumed) and assumed == self.intensity
        return summary.under_csr(pattern, r) if agrees else None

    def describe(self) -> str:
        if isinstance(self.intensity, KernelIntensity):
            intensity = self.intensity.describe()
        elif self.intensity is not None:
            intensity = "given by a function"
        elif self.bandwidth is None:
            intensity = "a kernel estimate from the data with Scott's bandwidth"
        else:
            intensity = f"a kernel estimate from the data with bandwidth {self.bandwidth:.4g}"
        how = "sharpened from " * (self.is_estimated and self.sharpen)
        count = ", scaled to the observed count" * self.scaled
        return f"an inhomogeneous Poisson process whose intensity is {how}{intensity}{count}"

    @classmethod
    def _answering(cls, summary: Summary) -> Self | None:
        if (intensity := getattr(summary, "intensity", None)) is None:
            return cls(bandwidth=getattr(summary, "bandwidth", None))
        scaled = getattr(summary, "renormalize", False)
        return cls(intensity, scaled=scaled) if callable(intensity) else None

    def _require_usable(self, summary: Summary, pattern: Pattern) -> None:
        if not self.is_estimated:
            self.prepare(pattern)

    @classmethod
    def suggested(cls, pattern: Pattern) -> Self | None:
        return cls() if len(pattern) >= 2 else None


def _require_bound(value: float, bound: float) -> None:
    if value > bound * (1 + 1e-12):
        raise InputError(
            f"The intensity reaches {value:.6g}, above the bound of {bound:.6g} that the "
            "simulation relies on. Give InhomogeneousPoisson a maximum= that it exceeds nowhere."
        )
