"""What tests, envelopes and traces return."""

import math
from dataclasses import dataclass
from typing import Any, Literal, dataclass_transform

import numpy as np
import pandas as pd

from ..._base.arrays import Bools, Floats, ReadOnlyArrays, frozen
from ..._base.errors import counted
from ..._base.notes import Note, Noted, as_notes, gravest_first, unreliable_words
from ..._base.values import is_own
from ...models.base import Model
from ...patterns.windows import with_unit
from ...summaries.base import Summary
from .criteria import ENVELOPES, TESTS, at_most, checked_level, choice, critical_rank
from .effects import Effect

Direction = Literal["above", "below", "both"] | None

_NOTE_LABELS = {"serious": "serious:", "caution": "caution:", "info": "note:"}
_REFERENCES = {
    "mean": "the mean of all curves",
    "theory": "the theoretical curve",
    "separate": "the mean of separate simulations",
    "given": "a given curve",
}


def direction_of(below: bool, above: bool) -> Direction:
    if below and above:
        return "both"
    return "above" if above else "below" if below else None


def spans_of(r: Floats, flags: Bools) -> tuple[tuple[float, float], ...]:
    """The first and last distance of each run of flags."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return tuple(zip(r[edges[::2]].tolist(), r[edges[1::2] - 1].tolist(), strict=True))


@dataclass_transform(frozen_default=True, kw_only_default=True)
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Noted, ReadOnlyArrays):
    """What every result records of its origin.

    Attributes
    ----------
    summary, null : Summary, Model or None
        None for curves that came from elsewhere.
    unit : str or None
    nsim : int
    seed : int or None
    is_estimated : bool
        Whether the null model's parameters came from the data.
    notes : tuple of Note
        What bears on how to read the result, the gravest first.
    is_reliable : bool
        False if a note on the result, its pattern or its model is serious.
    """

    summary: Summary | None = None
    null: Model | None = None
    unit: str | None = None
    nsim: int = 0
    seed: int | None = None
    is_estimated: bool = False
    notes: tuple[Note, ...] = ()

    def __init_subclass__(cls) -> None:
        if not is_own(cls):
            dataclass(frozen=True, eq=False, repr=False, kw_only=True)(cls)

    def __post_init__(self) -> None:
        vars(self)["notes"] = gravest_first(self.notes)
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                frozen(value)

    @property
    def is_conservative(self) -> bool:
        """Whether a fitted null model makes the true level lower than the stated one."""
        return self.is_estimated and self.is_reliable

    def _span(self, start: float, end: float) -> str:
        words = f"at {start:.4g}" if start == end else f"from {start:.4g} to {end:.4g}"
        return with_unit(words, self.unit)

    def _spans(self, spans: tuple[tuple[float, float], ...], most: int = 4) -> str:
        rest = f" and in {len(spans) - most} more places" if len(spans) > most else ""
        return ", ".join(self._span(*span) for span in spans[:most]) + rest

    def _printed(self, headline: str, **rows: str | None) -> str:
        seed = "" if self.seed is None else f" (seed {self.seed})"
        shown = {
            "summary": self.summary.describe() if self.summary else None,
            "null": self.null.describe() if self.null else None,
            **rows,
        }
        shown.setdefault("from", counted(self.nsim, "simulation") + seed if self.nsim else None)
        lines = [f"  {name + ':':<11}{text}" for name, text in shown.items() if text]
        lines += [f"  {_NOTE_LABELS[note.level]:<11}{note}" for note in as_notes(self.notes)]
        heading = filter(None, [unreliable_words(self.notes), headline[:1].upper() + headline[1:]])
        return "\n".join([*heading, *lines])


class CurveResult(Result):
    """A result of comparing an observed curve with a null model's.

    Attributes
    ----------
    kind : str
    r, observed, central : ndarray
        The distances used, the observed curve there, and the reference curve.
    theoretical : ndarray or None
        The null model's theoretical curve at `r`.
    reference : {"mean", "theory", "separate", "given"}
    alternative : {"two-sided", "greater", "less"}
    studentize : bool
    """

    kind: str
    r: Floats
    observed: Floats
    central: Floats
    theoretical: Floats | None = None
    reference: str = "mean"
    alternative: str = "two-sided"
    studentize: bool = False

    @property
    def interval(self) -> tuple[float, float]:
        """The first and last distance actually used."""
        return float(self.r[0]), float(self.r[-1])

    def _titled(self, name: str) -> str:
        return f"studentized {name}" if self.studentize else name

    def _setting(self) -> str:
        scalar = self.summary is not None and self.summary.is_scalar
        parts = [] if scalar else [self._span(*self.interval)]
        two_sided = self.alternative == "two-sided"
        parts.append(self.alternative if two_sided else f"one-sided ({self.alternative})")
        if self.kind not in ("erl", "pointwise", "quantile"):
            parts.append(f"against {_REFERENCES[self.reference]}")
        return ", ".join(parts)


class RankedResult(Result):
    """A p-value from the rank of the data among the simulations."""

    statistic: float
    pvalue: float
    null_distribution: Floats
    extreme_count: int
    reference_error: float = 0.0

    @property
    def title(self) -> str:
        """The test's name, to stand within a sentence."""
        return "Monte Carlo test"

    @property
    def _tails(self) -> int:
        return 1

    @property
    def pvalue_interval(self) -> tuple[float, float]:
        """A 95% interval for the p-value that endless simulations would give.

        It is Clopper and Pearson's, widened by `reference_error`: the mean curve, or the ranks,
        by which the data are measured are simulated too.
        """
        from scipy.special import betaincinv

        hits, misses = self.extreme_count, self.nsim - self.extreme_count
        low = float(betaincinv(hits, misses + 1, 0.025)) if hits else 0.0
        high = float(betaincinv(hits + 1, misses, 0.975)) if misses else 1.0
        if self.reference_error:
            share, extra = hits / self.nsim, 1.96 * self.reference_error
            low = max(0.0, share - math.hypot(share - low, extra))
            high = share + math.hypot(high - share, extra)
        return min(1.0, self._tails * low), min(1.0, self._tails * high)

    @property
    def standard_error(self) -> float:
        """The p-value's Monte Carlo error, √(p(1 − p) / (nsim + 1)) (Loosmore and Ford 2006)."""
        return math.sqrt(self.pvalue * (self._tails - self.pvalue) / (self.nsim + 1))

    def rejects(self, alpha: float = 0.05, *, rule: str = "plain") -> bool:
        """Whether the null model is rejected at level `alpha`.

        The "plain" rule rejects if p ≤ alpha. Loosmore and Ford's (2006) "strict" rule needs all
        of `pvalue_interval` to lie below alpha, and their "exploratory" rule any part of it.
        """
        alpha, rule = checked_level(alpha), choice("rule", rule, ("plain", "strict", "exploratory"))
        critical_rank(alpha, self.nsim, self._tails)
        if rule == "plain":
            return bool(at_most(self.pvalue, alpha))
        low, high = self.pvalue_interval
        return high < alpha if rule == "strict" else low <= alpha

    def _details(self) -> dict[str, str]:
        return {}

    def __repr__(self) -> str:
        low, high = self.pvalue_interval
        margin = f"95% Monte Carlo interval {low:.2g} to {high:.2g}"
        return self._printed(f"{self.title}: p = {self.pvalue:.4g} ({margin})", **self._details())


class MonteCarloTest(RankedResult, CurveResult):
    """The outcome of `CurveSet.test`.

    Attributes
    ----------
    statistic : float
        Large is extreme, except for "erl" (small) and "pointwise" (the summary's own value).
    pvalue : float
    null_distribution : ndarray
        The statistic of each simulation.
    extreme_count : int
        How many simulations are at least as extreme as the data.
    reference_error : float
        The standard error of p that comes from measuring against simulated curves.
    direction : {"above", "below", "both"} or None
        On which side of the reference the observed curve mainly departs, significantly or not.
    """

    direction: Direction = None
    _effects: tuple[Effect, ...] = ()  # one for each side of `direction`

    @property
    def title(self) -> str:
        """The test's name, to stand within a sentence."""
        return self._titled(TESTS[self.kind])

    @property
    def _tails(self) -> int:
        return 2 if self.kind == "pointwise" and self.alternative == "two-sided" else 1

    def _row(self) -> dict[str, Any]:
        (start, end), (low, high) = self.interval, self.pvalue_interval
        return {
            "test": self.kind,
            "statistic": self.statistic,
            "pvalue": self.pvalue,
            "pvalue_low": low,
            "pvalue_high": high,
            "nsim": self.nsim,
            "r_min": start,
            "r_max": end,
            "reference": self.reference,
            "alternative": self.alternative,
            "studentize": self.studentize,
            "direction": self.direction,
            "is_reliable": self.is_reliable,
        }

    def to_frame(self) -> pd.DataFrame:
        """A DataFrame of one row, so that several tests can be concatenated."""
        return pd.DataFrame([self._row()])

    def _details(self) -> dict[str, str]:
        return {"statistic": f"{self.statistic:.5g}, {self._setting()}"}


class Envelope(CurveResult):
    """A band that the null model's curves stay within. It is no confidence band.

    Attributes
    ----------
    lower, upper : ndarray
        The limits at `r`. A one-sided band is infinite on its other side.
    alpha : float
        The level asked for.
    exact_alpha : float or None
        The level that `nsim` allows, at most `alpha`; None for a band that is approximate.
    rank : int or None
        The band is set by the rank-th most extreme simulation.
    test : MonteCarloTest or None
        The test that a global "mad" or "erl" band depicts.
    overall_error : float or None
        For a simulated pointwise band, the share of null curves that leave it somewhere.
    """

    lower: Floats
    upper: Floats
    alpha: float
    exact_alpha: float | None = None
    rank: int | None = None
    test: MonteCarloTest | None = None
    overall_error: float | None = None

    @property
    def title(self) -> str:
        """The envelope's name, to stand within a sentence."""
        return self._titled(ENVELOPES[self.kind])

    @property
    def is_global(self) -> bool:
        """Whether the level holds for all distances together, rather than for one."""
        return self.kind in ("mad", "erl", "ripley")

    @property
    def pvalue(self) -> float | None:
        """The p-value of `test`, if there is one."""
        return None if self.test is None else self.test.pvalue

    @property
    def above(self) -> Bools:
        """Where the observed curve is above the band."""
        return self.observed > self.upper

    @property
    def below(self) -> Bools:
        """Where the observed curve is below the band."""
        return self.observed < self.lower

    @property
    def outside(self) -> Bools:
        """Where the observed curve leaves the band."""
        return self.above | self.below

    @property
    def direction(self) -> Direction:
        """On which side the band is left: "above", "below", "both" or None."""
        return direction_of(bool(self.below.any()), bool(self.above.any()))

    @property
    def excursions(self) -> tuple[tuple[float, float, str], ...]:
        """Each stretch outside the band: its first and last distance, and "above" or "below"."""
        sides = (("above", self.above), ("below", self.below))
        return tuple(sorted((*s, side) for side, flags in sides for s in spans_of(self.r, flags)))

    def to_frame(self) -> pd.DataFrame:
        """A DataFrame with the columns r, observed, central, lower, upper and outside."""
        names = ("r", "observed", "central", "lower", "upper", "outside")
        return pd.DataFrame({name: getattr(self, name) for name in names})

    def __repr__(self) -> str:
        level = f"about {self.alpha:g}" if self.exact_alpha is None else f"{self.exact_alpha:.4g}"
        pvalue = "" if self.pvalue is None else f", p = {self.pvalue:.4g}"
        caution = "the level holds at one distance chosen in advance"
        if self.overall_error is not None:
            caution += f"; {self.overall_error:.0%} of null curves leave it somewhere"
        outcome = "leaves it" if self.direction else "stays inside"
        return self._printed(
            f"{self.title} at level {level}: the observed curve {outcome}{pvalue}",
            range=self._setting(),
            above=self._spans(spans_of(self.r, self.above)),
            below=self._spans(spans_of(self.r, self.below)),
            caution=None if self.is_global else caution,
        )


class Trace(CurveResult):
    """What a test would say for each upper end `r` of its range (Baddeley et al. 2014, Fig. 5).

    For "pointwise", what it would say at each distance.

    Attributes
    ----------
    statistic, critical, pvalue : ndarray
        The test rejects where the statistic exceeds the critical value.
    critical_low : ndarray or None
        A pointwise test also rejects below this value.
    start : float
        The lower end of every range.
    alpha, exact_alpha : float
        The level asked for, and the level that `nsim` allows.
    """

    statistic: Floats
    critical: Floats
    critical_low: Floats | None = None
    pvalue: Floats
    start: float
    alpha: float
    exact_alpha: float

    @property
    def title(self) -> str:
        """The name of the test that is traced, to stand within a sentence."""
        return self._titled(TESTS[self.kind])

    @property
    def interval(self) -> tuple[float, float]:
        """The first and last distance actually used."""
        return self.start, float(self.r[-1])

    @property
    def rejected(self) -> Bools:
        """Where p ≤ alpha."""
        return at_most(self.pvalue, self.alpha)

    def to_frame(self) -> pd.DataFrame:
        """A DataFrame with the columns r, statistic, critical, pvalue and rejected."""
        names = ("r", "statistic", "critical_low", "critical", "pvalue", "rejected")
        return pd.DataFrame({n: getattr(self, n) for n in names if getattr(self, n) is not None})

    def __repr__(self) -> str:
        what = "distances" if self.kind == "pointwise" else "upper ends"
        where = self._spans(spans_of(self.r, self.rejected))
        return self._printed(
            f"trace of the {self.title} at level {self.exact_alpha:.4g}",
            range=self._setting(),
            rejects=f"for {what} {where}" if where else "nowhere",
            caution="a trace shows sensitivity; choosing the range from it invalidates the test",
        )
