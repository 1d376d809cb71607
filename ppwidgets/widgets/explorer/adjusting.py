"""The call of `adjusted_test` that goes with an analysis."""

import functools
import itertools
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ..._base.values import Value
from ...analysis.analysis import Analysis
from ...inference import AdjustedTest, adjusted_test
from ...inference.testing.criteria import fewest_simulations
from ...models.stale import fit_like, for_pattern
from ..pickers.fitting import FitSettings

Progress = Callable[[float], object]

_USUAL_NSIM = 99


def can_adjust(analysis: Analysis) -> bool:
    """Whether every simulation can be fitted as the data were."""
    null = for_pattern(analysis.null, analysis.pattern)
    parts = [part for part in null._arguments().values() if isinstance(part, Value)]
    has_fitted_part = any(getattr(part, "fitted", None) for part in parts)
    return null.is_estimated and not has_fitted_part and not isinstance(analysis.r, str)


def _fit(analysis: Analysis) -> Any:
    null, pattern = analysis.null, analysis.pattern
    if null.fitted is None:
        return null  # it takes what it needs from each pattern
    if null.fitted.power is not None:
        fit: Any = fit_like(null, pattern)
        fit.keywords.pop("rng", None)  # the test gives each fit a seed of its own
        return fit
    # Annealing every simulation would take hours.
    return FitSettings.of(null, pattern).contrast(null, pattern)


def _options(analysis: Analysis) -> dict[str, Any]:
    nsim = max(_USUAL_NSIM, fewest_simulations(analysis.alpha))
    return {"test": analysis.test, "nsim": nsim, **analysis.test_options(analysis.test)}


def _counting(fit: functools.partial[Any], total: int, report: Progress) -> Any:
    """The same fit, with the same signature, which reports the share of `total` that is begun."""
    calls = itertools.count()

    @functools.wraps(fit.func)
    def counted(*arguments: Any, **options: Any) -> Any:
        report(min(next(calls) / total, 1.0))  # a fit that fails is made up for
        return fit.func(*arguments, **options)

    return functools.partial(counted, **fit.keywords)


def run_adjusted(analysis: Analysis, report: Progress, **changes: Any) -> AdjustedTest:
    options = _options(analysis) | {"r": analysis.r, "rng": analysis.seed}
    options |= {"as_recorded": analysis.as_recorded} | changes
    fit = _fit(analysis)
    run = functools.partial(adjusted_test, analysis.pattern, analysis.summary, progress=False)
    if not isinstance(fit, functools.partial):
        return run(fit, **options)
    test = run(_counting(fit, options["nsim"] + 1, report), **options)
    return replace(test, _fit=fit)  # scripts can write the fit, but not its counter
