"""How the adjusted test of an analysis fits each simulated pattern."""

import functools
import inspect
import itertools
from collections.abc import Callable
from typing import Any

from .._base.values import is_own
from ..inference.testing.criteria import fewest_simulations
from ..models import Model
from ..models.stale import fit_like
from ..patterns import Pattern


def usual_refits(alpha: float, tails: int = 1) -> int:
    """99, or as many as the level needs."""
    return max(99, fewest_simulations(alpha, tails))


def hides_its_fit(null: Model) -> bool:
    """Whether it is, or holds, a user's model that was estimated in a way that we cannot repeat."""
    if is_own(type(null)) and null.is_estimated and null.fitted is None:
        return True
    return any(isinstance(x, Model) and hides_its_fit(x) for x in null._arguments().values())


def can_refit(null: Model) -> bool:
    """Whether other points can be fitted as the data were."""
    if hides_its_fit(null):
        return False
    if null._needs_fitting:
        return null.fitted is not None and hasattr(null, "fit")
    return null.is_estimated


def refit_of(null: Model, pattern: Pattern, seed: int | None = None) -> Any:
    """What `adjusted_test` takes as its `fit`."""
    record = null.fitted
    if record is None:
        return null  # it takes what it needs from each pattern
    if record.power is None:  # annealing every simulation would take hours
        record = record.replace(method="minimum contrast", power=0.25, settings=())
    fit: Any = fit_like(null.replace(fitted=record), pattern)
    fit.keywords.pop("rng", None)  # the test gives each fit a seed of its own
    takes_seed = seed is not None and "rng" in inspect.signature(fit.func).parameters
    return functools.partial(fit, rng=seed) if takes_seed else fit


def counting(fit: Any, total: int, report: Callable[[float], object]) -> Any:
    """The same fit, with the same signature, which reports the share of `total` that is begun."""
    if not isinstance(fit, functools.partial):
        return fit
    calls = itertools.count()

    @functools.wraps(fit.func)
    def counted(*arguments: Any, **options: Any) -> Any:
        report(min(next(calls) / total, 1.0))  # a fit that fails is made up for
        return fit.func(*arguments, **options)

    return functools.partial(counted, **fit.keywords)
