"""Power against the length of the range, replicate by replicate (Baddeley et al. 2014)."""

import contextlib
from collections.abc import Generator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..._base.arrays import Floats
from ...models.base import as_model, as_template
from ...models.poisson.homogeneous import CSR
from ...summaries.base import Summary
from ..simulation.scheduling import run_in_batches
from ..testing.criteria import Criterion, at_most, critical_rank
from .power_study import _pilot
from .replicates import Experiment, NullSource, Probe

KINDS = ("dclf", "mad")
_MOST_IN_BATCH = 50


def power_curves(
    model: Any,
    window: Any,
    summaries: Mapping[str, Summary],
    r: Floats,
    ends: Floats,
    *,
    nsim: int,
    replicates: int,
    seed: int,
    alpha: float = 0.05,
) -> Generator[pd.DataFrame, None, None]:
    """Yield the power of the DCLF and MAD tests of CSR, from ever more replicates.

    Each table has the numbers that `power` gives for that many replicates and ``intervals=ends``.

    Examples
    --------
    >>> clustered, plot = ppw.Thomas(10, 0.02, 10), ppw.Rectangle(0, 1, 0, 1)
    >>> r = np.linspace(0, 0.1, 11)
    >>> *_, table = power_curves(
    ...     clustered, plot, {"L": ppw.L()}, r, r[-1:], nsim=19, replicates=20, seed=1
    ... )
    >>> table["power"].tolist()
    [1.0, 1.0]
    """
    critical_rank(alpha, nsim)
    truth, template = as_model(model), as_template(window)
    tests = tuple((Criterion.checked(kind, (0.0, end)), "mean") for kind in KINDS for end in ends)
    probes = tuple(Probe(summary, r, tests) for summary in summaries.values())
    pilot = _pilot(truth, template, list(summaries.values()), seed)
    experiment = Experiment(template, truth, NullSource(CSR()), probes, nsim, seed, pilot)
    experiment.prepare()
    names = ["summary", "test", "r_max"]
    rows = pd.MultiIndex.from_product([list(summaries), KINDS, ends], names=names)
    frame = rows.to_frame(index=False).assign(alpha=alpha, nsim=nsim)
    rejected, untested, done = np.zeros(len(rows)), np.zeros(len(rows), dtype=np.int64), 0
    batches = run_in_batches(
        experiment, 0, replicates, first=2, most=_MOST_IN_BATCH, grain=experiment.grain
    )
    with contextlib.closing(batches):
        for outcomes in batches:
            rejected = rejected + at_most(outcomes.pvalues, alpha).sum(axis=0)
            untested = untested + np.isnan(outcomes.pvalues).sum(axis=0)
            done += len(outcomes.pvalues)
            rate = rejected / done
            error = np.sqrt(rate * (1 - rate) / done)
            table = frame.assign(
                power=rate, standard_error=error, replicates=done, untested=untested
            )
            table.attrs.update(seed=seed, unit=template.unit)
            yield table
