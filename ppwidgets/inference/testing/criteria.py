"""The choices that define a test, and their checks."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..._base.arrays import Bools, Floats
from ..._base.errors import InputError, counted, unknown
from ..._base.notes import Option, naming
from ..._base.parameters import Parameter, checked_number


class Names(NamedTuple):
    """What a kind of test is called, wherever it is named."""

    title: str  # within a sentence
    short: str  # beside its p-value
    menu: str
    formal: str  # in a methods paragraph
    citations: tuple[str, ...]
    score: str  # to follow "Every curve is scored by"


NAMES = {
    "mad": Names(
        "MAD test", "MAD", "MAD (largest gap)", "maximum absolute deviation (MAD) test",
        ("Ripley 1977", "Baddeley et al. 2014"), "its largest gap from the expected curve (MAD)",
    ),
    "dclf": Names(
        "DCLF test", "DCLF", "DCLF (squared gaps)", "Diggle–Cressie–Loosmore–Ford (DCLF) test",
        ("Loosmore and Ford 2006", "Baddeley et al. 2014"),
        "its squared gaps from the expected curve, summed over the range (DCLF)",
    ),
    "sad": Names(
        "summed absolute deviation test", "Summed", "Summed gaps", "summed absolute deviation test",
        ("Dixon 2001",), "its gaps from the expected curve, summed over the range",
    ),
    "erl": Names(
        "extreme rank length test", "Rank (ERL)", "Rank (ERL)", "extreme rank length test",
        ("Myllymäki et al. 2017",),
        "how often it is among the highest or lowest curves (extreme rank length)",
    ),
    "pointwise": Names(
        "pointwise test", "Pointwise", "At one distance", "pointwise Monte Carlo test",
        ("Besag and Diggle 1977",), "its value at the one distance that you chose",
    ),
}  # fmt: skip
TESTS = {kind: names.title for kind, names in NAMES.items()}
ENVELOPES = {
    "mad": "global MAD envelope",
    "erl": "global extreme rank length envelope",
    "pointwise": "pointwise envelope",
    "quantile": "pointwise quantile envelope",
    "ripley": "Ripley's approximate global envelope",
}
TRACES = {kind: TESTS[kind] for kind in ("dclf", "mad", "sad", "pointwise")}
ALTERNATIVES = ("two-sided", "greater", "less")
DEVIATION_KINDS = ("dclf", "mad", "sad")

# Numbers closer than this share of their size differ only by rounding.
ROUNDING = 1e-12


def choice(what: str, value: Any, choices: Any) -> str:
    """The choice in lower case, or an `InputError` that lists them."""
    key = value.strip().lower() if isinstance(value, str) else None
    if key is None or key not in choices:
        raise unknown(what, value, choices)
    return key


def checked_count(name: str, value: Any) -> int:
    """A whole number of 1 or more."""
    try:
        if count := checked_number(name, value, "count"):
            return int(count)
    except InputError:
        pass
    raise InputError(f"{name} must be a whole number of 1 or more, not {value!r}.")


def checked_level(value: Any, name: str = "alpha", example: float = 0.05) -> float:
    """A probability strictly between 0 and 1."""
    level = float(checked_number(name, value))
    if not 0 < level < 1:
        raise InputError(f"{name} must lie between 0 and 1, such as {example}, not {value!r}.")
    return level


def checked_interval(interval: Any) -> tuple[float, float]:
    """The two ends; None, or an end that is None, means no limit."""
    if interval is None:
        return -math.inf, math.inf
    try:
        start, end = [interval] if isinstance(interval, str) else list(interval)
        ends = float(-math.inf if start is None else start), float(math.inf if end is None else end)
    except (TypeError, ValueError):
        ends = math.nan, math.nan
    if not ends[0] <= ends[1]:
        raise InputError(
            f"interval must be two distances, the smaller first, such as (0, 10), not {interval!r}."
        )
    return ends


def fewest_simulations(alpha: float, tails: int = 1) -> int:
    """The smallest nsim with which a test can reject at level `alpha`."""
    return max(1, math.ceil(tails / alpha * (1 - ROUNDING)) - 1)


def critical_rank(alpha: float, nsim: int, tails: int = 1) -> int:
    """The largest k with tails × k / (nsim + 1) ≤ alpha. Refuses an alpha out of reach."""
    rank = min(nsim, math.floor(alpha * (nsim + 1) / tails * (1 + ROUNDING)))
    if rank < 1:
        needed = fewest_simulations(alpha, tails)
        raise InputError(
            f"With {counted(nsim, 'simulation')} the smallest level is "
            f"{min(1, tails / (nsim + 1)):.3g}, so ",
            Option("alpha", alpha, f"alpha = {alpha:g}"),
            " cannot be reached. Use ",
            Option("nsim", needed, f"nsim = {needed}"),
            " or more.",
        )
    return rank


def checked_rank(rank: Any, nsim: int, tails: int) -> int:
    """The k of an envelope that the k-th most extreme simulation sets."""
    if checked_count("rank", rank) > nsim // tails:
        raise InputError(f"rank can be at most {nsim // tails} with nsim = {nsim}, not {rank}.")
    return int(rank)


def at_most(pvalue: Any, alpha: float) -> Any:
    """p ≤ alpha, by the rule that `critical_rank` uses."""
    return pvalue <= alpha * (1 + ROUNDING)


@dataclass(frozen=True)
class Criterion:
    """How curves are ranked. `at` is the one distance of a pointwise test."""

    kind: str
    interval: tuple[float, float]
    alternative: str
    studentize: bool
    at: float | None

    @classmethod
    def checked(
        cls,
        kind: Any,
        interval: Any = None,
        alternative: Any = "two-sided",
        studentize: Any = False,
        at: Any = None,
    ) -> "Criterion":
        kind = choice("test", kind, TESTS)
        if at is not None and (kind != "pointwise" or interval is not None):
            raise InputError(
                Option("at"),
                " is the one distance of the 'pointwise' test. The other tests take ",
                Option("range", words="interval=(start, end)"),
                "; give only one of the two.",
            )
        return cls(
            kind,
            checked_interval(interval),
            choice("alternative", alternative, ALTERNATIVES),
            Parameter("", "flag").checked("studentize", studentize) and kind in DEVIATION_KINDS,
            None if at is None else checked_number("at", at),
        )

    @property
    def tails(self) -> int:
        """Whether the level is split between two tails of the statistic."""
        return 2 if self.kind == "pointwise" and self.alternative == "two-sided" else 1

    def selects(self, r: Floats) -> Bools:
        """The distances asked for. One within rounding error of an end is inside."""
        start, end = self.interval if self.at is None else (self.at, self.at)
        slack = ROUNDING * max(abs(r[0]), abs(r[-1]))
        if self.at is not None and r[0] - slack <= self.at <= r[-1] + slack:
            return np.arange(len(r)) == np.abs(r - self.at).argmin()
        inside = (r >= start - slack) & (r <= end + slack)
        if not inside.any():
            asked = f"from {start:g} to {end:g}" if self.at is None else f"at {self.at:g}"
            raise InputError(
                f"There is no distance {asked}: r has {counted(len(r), 'value')} from {r[0]:g} "
                f"to {r[-1]:g}. ",
                naming("rmax", "Choose within these, or {:simulate with another r}."),
            )
        return inside
