"""The simulated patterns of an adjusted test, each fitted and tested as the data were.

A test whose fit failed is not reported, so the tests that count are those whose fit succeeded.
Their p-values must be ranked among those of patterns whose fit succeeded too. Failed fits often
have small p-values, and would take up the tail in which the test rejects.
"""

import dataclasses
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..._base.errors import counted
from ..._base.notes import Note
from ...models.base import Model
from ...models.fitting.contrast import is_first_release
from ...patterns import Pattern
from ..simulation.scheduling import run_in_batches
from .replicates import Experiment, NullSource, Outcomes

_MOST_DRAWN = 4  # times the patterns that are wanted


class FirstReleaseSource(NullSource):
    """Fits as release 0.1.0 did, so that a test that it saved gives the same numbers."""

    def model_for(self, pattern: Pattern, key: np.uint64) -> Model:
        token = is_first_release.set(True)
        try:
            return super().model_for(pattern, key)
        finally:
            is_first_release.reset(token)


class SecondStage(NamedTuple):
    """The outcomes among which the data are ranked, and how many others were passed over."""

    outcomes: Outcomes
    replaced: int

    @classmethod
    def run(
        cls, experiment: Experiment, nsim: int, replaces: bool, **options: Any
    ) -> "SecondStage":
        """`nsim` replicates; if `replaces`, the first so many whose fit succeeds."""
        found, most = experiment.run(nsim, **options), _MOST_DRAWN * nsim
        options = options | {"label": None}
        while replaces and (good := int(np.sum(~found.troubled))) < nsim:
            if (drawn := len(found.troubled)) == most:
                break
            stop = min(math.ceil(drawn * (nsim + 1) / (good + 1)), most)
            more = run_in_batches(experiment, drawn, stop, first=2, most=nsim, **options)
            found = Outcomes.joined([found, *more])
        # Where successes are too few even so, the earliest failures make up the number.
        rows = np.sort(np.argsort(found.troubled, kind="stable")[:nsim])
        names = ("pvalues", "strengths", "failed", "troubled")
        kept = dataclasses.replace(found, **{name: getattr(found, name)[rows] for name in names})
        return cls(kept, int(rows[-1]) + 1 - nsim)

    def warnings(self) -> Iterator[Note]:
        """The notes on patterns that could not be fitted or tested."""
        outcomes, total = self.outcomes, self._total
        if failed := int(outcomes.failed.sum()):
            yield Note(
                f"{failed:,} of {total} could not be fitted, and were tested against the data's "
                "fit instead, which errs toward a larger p-value. The first cause: "
                f"{outcomes.error}",
                code="refits-impossible",
                values={"count": failed},
            )
        if undefined := int(np.isnan(outcomes.pvalues).sum()):
            yield Note(
                f"For {undefined:,} of {total} the summary was undefined over the whole range. "
                "They count against rejecting.",
                code="refits-undefined",
                values={"count": undefined},
            )

    def remarks(self) -> Iterator[Note]:
        """The notes on fits that ran to a bound or did not converge."""
        if self.replaced:
            yield Note(
                f"For {counted(self.replaced, 'simulated pattern')} the fit ran to a bound or did "
                "not converge. Others took their place, so that the data are compared with "
                "patterns whose fit succeeded as theirs did.",
                code="refits-replaced",
                level="info",
                values={"count": self.replaced},
            )
        if troubled := int(self.outcomes.troubled.sum()):
            yield Note(
                f"For {troubled:,} of {self._total} the fit ran to a bound or did not converge. "
                "They were used as they came out. Such fits tend to make the test conservative.",
                code="refits-troubled",
                values={"count": troubled},
            )

    @property
    def _total(self) -> str:
        return counted(len(self.outcomes.failed), "simulated pattern")
