"""How a test for interaction beyond a trend depends on what counts as trend."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..._base.arrays import Bools, Floats
from ..._base.errors import InputError, collected_warnings, counted
from ..._base.notes import Note, serious
from ..._base.parameters import checked_number
from ..._base.streams import RandomSource, resolve_seed
from ...models.base import rounded
from ...models.poisson.inhomogeneous import InhomogeneousPoisson
from ...patterns import Pattern
from ...patterns.pattern import require_pattern
from ...summaries import InhomogeneousL
from ...summaries.base import as_summary
from ..simulation.running import monte_carlo
from ..suitability.trend import smooths, spacing
from ..testing.criteria import at_most, checked_level
from ..testing.results import MonteCarloTest, Result

_BANDWIDTHS = 7
_CHOOSING = Note(
    "This shows how much the verdict depends on the bandwidth. Picking the bandwidth from it "
    "makes the test invalid: report the one that you chose beforehand.",
    code="bandwidth-trace",
)


class BandwidthTrace(Result):
    """The same test at several bandwidths. It is reliable if any of the tests is.

    Attributes
    ----------
    bandwidth, pvalue : ndarray
    tests : tuple of MonteCarloTest
        One for each bandwidth, with its own notes.
    alpha : float
    """

    bandwidth: Floats
    tests: tuple[MonteCarloTest, ...]
    alpha: float

    @property
    def pvalue(self) -> Floats:
        return np.array([test.pvalue for test in self.tests])

    @property
    def reliable(self) -> Bools:
        """For each bandwidth, whether its test is reliable."""
        return np.array([test.is_reliable for test in self.tests])

    @property
    def findings(self) -> tuple[str, ...]:
        """For each bandwidth, the outcome at the level `alpha` in a few words."""
        return tuple(_finding(test, self.alpha) for test in self.tests)

    def to_frame(self) -> pd.DataFrame:
        """A DataFrame with the columns bandwidth, pvalue, direction and is_reliable."""
        directions = [test.direction for test in self.tests]
        columns = {"bandwidth": self.bandwidth, "pvalue": self.pvalue, "direction": directions}
        return pd.DataFrame(columns | {"is_reliable": self.reliable})

    def __repr__(self) -> str:
        first, outcomes = self.tests[0], zip(self.tests, self.findings, strict=True)
        width = max(len(f"{h:.4g}") for h in self.bandwidth)
        rows = (
            f"{h:<{width}.4g}  p = {test.pvalue:<7.3g} {finding}"
            for h, (test, finding) in zip(self.bandwidth, outcomes, strict=True)
        )
        return self._printed(
            f"{first.title} {self._span(*first.interval)}, by bandwidth",
            summary=self.summary.title if self.summary else None,
            bandwidth=f"\n{'':13}".join(rows),
        )


def _finding(test: MonteCarloTest, alpha: float) -> str:
    if grave := serious(test.notes):
        return f"unreliable: {grave[0].reason or grave[0]}"
    if not at_most(test.pvalue, alpha):
        return "no evidence against the trend alone"
    if test.summary is None or test.direction not in ("above", "below"):
        return "departs in both directions"
    return test.summary.directions[test.direction == "above"]


def _checked_bandwidths(pattern: Pattern, bandwidths: Any) -> Floats:
    if bandwidths is None:
        least = 1.01 * spacing(len(pattern), pattern.window.area)  # above it, once rounded
        most = max(math.sqrt(pattern.window.area) / 3, 2 * least)
        bandwidths = map(rounded, np.geomspace(max(least, most / 16), most, _BANDWIDTHS))
    elif np.ndim(bandwidths) != 1 or not len(bandwidths):
        raise InputError(f"bandwidths must be a list of lengths, not {bandwidths!r:.80}.")
    return np.unique([checked_number("each bandwidth", each, "length") for each in bandwidths])


def bandwidth_trace(
    pattern: Pattern,
    bandwidths: Any = None,
    summary: Any = InhomogeneousL(),  # noqa: B008 (summaries are immutable)
    *,
    kind: str = "dclf",
    nsim: int = 199,
    r: Any = None,
    rmax: float | None = None,
    alpha: float = 0.05,
    rng: RandomSource = None,
    workers: int | None = None,
    progress: bool = True,
    as_recorded: bool = True,
    **options: Any,
) -> BandwidthTrace:
    """Test for interaction beyond a trend at each of several bandwidths.

    At each bandwidth h the summary is compared with ``InhomogeneousPoisson(bandwidth=h)``, with
    the same seed. This shows whether a conclusion lasts. Picking the bandwidth from it makes the
    test invalid.

    Parameters
    ----------
    pattern : Pattern
    bandwidths : array_like, optional
        By default seven, from the points' mean spacing (at least √area / 48) to √area / 3.
    summary : InhomogeneousL or InhomogeneousK
        Without an `intensity`. Its bandwidth is replaced.
    kind : str
        The test, as in `CurveSet.test`, which also takes the other `options`.
    nsim, r, rmax, rng, workers, progress, as_recorded
        As in `monte_carlo`.
    alpha : float
        The level for the findings and the plot.

    Examples
    --------
    >>> trace = ppw.bandwidth_trace(ppw.datasets.load("longleaf"), [20, 40], rmax=10, rng=1)
    >>> trace.to_frame()
       bandwidth  pvalue direction  is_reliable
    0       20.0   0.005     above         True
    1       40.0   0.005     above         True
    """
    summary, seed, alpha = as_summary(summary), resolve_seed(rng), checked_level(alpha)
    if not smooths(summary):
        raise InputError(
            f"Only the inhomogeneous K and L functions with an estimated intensity have a "
            f"bandwidth of trend, not {summary.describe()}. Choose one of those."
        )
    if len(require_pattern(pattern)) < 2:
        raise InputError(f"The pattern has {counted(len(pattern), 'point')}. A test needs two.")
    widths, tests = _checked_bandwidths(pattern, bandwidths), []
    for width in widths:
        with collected_warnings():  # each test keeps them as notes
            curves = monte_carlo(
                pattern, summary.replace(bandwidth=width), InhomogeneousPoisson(bandwidth=width),
                nsim, r, seed, workers, rmax=rmax, progress=progress, as_recorded=as_recorded,
            )  # fmt: skip
        tests.append(curves.test(kind, **options))
    return BandwidthTrace(
        summary=summary.replace(bandwidth=None),
        unit=pattern.unit,
        nsim=tests[0].nsim,
        seed=seed,
        is_estimated=True,
        notes=(*_shared_notes(pattern, widths, tests), _CHOOSING),
        bandwidth=widths,
        tests=tuple(tests),
        alpha=alpha,
    )


def _shared_notes(pattern: Pattern, widths: Floats, tests: list[MonteCarloTest]) -> Iterator[Note]:
    """The pattern's notes, and which tests are unreliable or, if all are, why."""
    yield from (note for note in pattern.notes if note in tests[0].notes)
    failing = [float(h) for h, test in zip(widths, tests, strict=True) if not test.is_reliable]
    if len(failing) == len(tests):
        yield from {
            note.code: note for test in tests[::-1] for note in serious(test.notes)
        }.values()
    elif failing:
        yield Note(
            f"Disregard the p-value at a bandwidth of {' or '.join(f'{h:.4g}' for h in failing)}, "
            "where the test is unreliable.",
            code="unreliable-bandwidths",
            values={"bandwidths": failing},
        )
