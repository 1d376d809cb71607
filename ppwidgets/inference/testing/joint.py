"""One test over several summaries of the same simulations."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..._base.arrays import Floats
from ..._base.errors import InputError
from . import bands
from .criteria import Criterion, checked_level, critical_rank
from .curve_set import CurveSet
from .ranks import as_extreme_counts, pointwise_ranks
from .results import Envelope, MonteCarloTest, RankedResult


class JointTest(RankedResult):
    """The outcome of `joint_test`.

    Attributes
    ----------
    statistic, pvalue : float
        The statistic is the joint extreme rank length; small is extreme.
    null_distribution : ndarray
    envelopes : tuple of Envelope
        One for each summary. Some envelope is left exactly when p ≤ alpha.
    tests : tuple of MonteCarloTest
        Each summary's own extreme rank length test, not adjusted for the others.
    """

    envelopes: tuple[Envelope, ...]
    tests: tuple[MonteCarloTest, ...]

    @property
    def title(self) -> str:
        """The test's name, to stand within a sentence."""
        return "joint extreme rank length test"

    def to_frame(self) -> pd.DataFrame:
        """One row for each summary, with its own p-value and the joint one."""
        rows = [
            {
                "summary": test.summary.symbol if test.summary else f"curves {number}",
                "r_min": test.interval[0],
                "r_max": test.interval[1],
                "own_pvalue": test.pvalue,
                "joint_pvalue": self.pvalue,
                "outside": envelope.direction is not None,
                "is_reliable": self.is_reliable,
            }
            for number, (test, envelope) in enumerate(zip(self.tests, self.envelopes, strict=True))
        ]
        return pd.DataFrame(rows)

    def _details(self) -> dict[str, str]:
        rows = self.to_frame().itertuples()
        return {"alone": ", ".join(f"{row.summary} p = {row.own_pvalue:.4g}" for row in rows)}


def _checked_sets(curve_sets: Any) -> list[CurveSet]:
    sets = list(curve_sets) if isinstance(curve_sets, list | tuple) else []
    if not sets or not all(isinstance(curves, CurveSet) for curves in sets):
        raise InputError(
            "joint_test takes a list of CurveSets, such as [curves, curves.with_summary(ppw.G())]."
        )
    known = [
        (c.seed, c.null, c.pattern, c.as_recorded and c.pattern._rounding)
        for c in sets
        if c.pattern is not None
    ]
    if len({curves.nsim for curves in sets}) > 1 or any(origin != known[0] for origin in known):
        raise InputError(
            "A joint test needs the same simulations for every summary: the same pattern, null, "
            "nsim and rng. curves.with_summary(...) gives another summary of them."
        )
    return sets


def joint_test(
    curve_sets: Sequence[CurveSet],
    *,
    intervals: Sequence[Any] | None = None,
    alternative: str = "two-sided",
    alpha: float = 0.05,
) -> JointTest:
    """Test several summaries at once, at one overall level.

    Each summary orders the patterns by extreme rank length (Myllymäki et al. 2017). A second,
    one-sided extreme rank length of those orderings combines them, so each summary has the same
    weight whatever its number of distances.

    Parameters
    ----------
    curve_sets : list of CurveSet
        Row i of each must come from the same simulated pattern.
    intervals : list, optional
        One range, or None, for each set.
    alternative : {"two-sided", "greater", "less"}
    alpha : float
        The level of the envelopes.

    Examples
    --------
    >>> pattern = ppw.Thomas(10, 0.02, 8).simulate(ppw.Rectangle(0, 1, 0, 1), rng=1)
    >>> curves = ppw.monte_carlo(pattern, ppw.L(), nsim=99, rng=2)
    >>> ppw.joint_test([curves, curves.with_summary(ppw.G())]).pvalue
    0.01
    """
    sets, alpha = _checked_sets(curve_sets), checked_level(alpha)
    ranges = [None] * len(sets) if intervals is None else intervals
    if not isinstance(ranges, list | tuple) or len(ranges) != len(sets):
        raise InputError(f"intervals must be a list of {len(sets)}: a range or None for each set.")
    judges = [
        curves._judge(Criterion.checked("erl", interval, alternative))
        for curves, interval in zip(sets, ranges, strict=True)
    ]
    nsim, rank = sets[0].nsim, critical_rank(alpha, sets[0].nsim)
    measures: Floats = np.column_stack([judge.comparison.statistics for judge in judges])
    ranks = pointwise_ranks(measures, np.zeros(len(sets)), "less")
    counts = as_extreme_counts(ranks)
    kept = counts > rank
    limits = [bands.hull_limits(judge.comparison, kept, must_leave=False) for judge in judges]
    observed = [judge.comparison.curves[0] for judge in judges]
    inside = (((lo <= h) & (h <= up)).all() for (lo, up), h in zip(limits, observed, strict=True))
    if not kept[0] and all(inside):
        leader = int(ranks[0].argmin())
        limits[leader] = bands.hull_limits(judges[leader].comparison, kept, must_leave=True)
    level: dict[str, Any] = {"alpha": alpha, "exact_alpha": rank / (nsim + 1), "rank": rank}
    origin = sets[0]._origin()
    notes = dict.fromkeys(note for judge in judges for note in judge.fields["notes"])
    origin.update(summary=None, notes=tuple(notes))
    return JointTest(
        **origin,
        statistic=float(counts[0] / (nsim + 1)),
        pvalue=float(counts[0] / (nsim + 1)),
        null_distribution=counts[1:] / (nsim + 1),
        extreme_count=int(counts[0]) - 1,
        reference_error=max(judge.test.reference_error for judge in judges),
        envelopes=tuple(
            Envelope(**(judge.fields | level), lower=lower, upper=upper)
            for judge, (lower, upper) in zip(judges, limits, strict=True)
        ),
        tests=tuple(judge.test for judge in judges),
    )
