"""One row of the calibration table."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np

import ppwidgets as ppw


class Case(NamedTuple):
    """`run` makes one data set and returns its test.

    The rule says what should hold at the 5% level. "exact": the null model is true, and the test
    keeps its level and is seldom flagged. "flagged": it is true, and the test keeps its level or
    says that it is unreliable. "power": it is false, and the test finds that, reliably.
    "weak": it is false, and the test finds that more often than not.
    """

    words: str
    rule: Literal["exact", "flagged", "power", "weak"]
    run: Callable[[np.random.Generator], Any]


def tested(
    rng: np.random.Generator, pattern: ppw.Pattern, *parts: Any, kind: str = "dclf", **options: Any
) -> ppw.MonteCarloTest:
    """A test with 39 simulations. `parts` are the summary and the null model."""
    return ppw.monte_carlo(pattern, *parts, nsim=39, rng=rng, progress=False, **options).test(kind)
