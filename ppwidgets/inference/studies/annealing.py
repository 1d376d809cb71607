"""Fitting a model by simulated annealing on the rank of the DCLF statistic."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._base.arrays import Floats
from ..._base.errors import InputError, counted, unknown
from ..._base.notes import Note, serious
from ..._base.parameters import checked_number
from ..._base.streams import RandomSource, generator, resolve_seed, simulation_keys
from ..._base.values import to_code
from ...models.base import FittableModel
from ...models.fit_record import OWN_CODE
from ...models.fitting.contrast import distance_settings, recorded
from ...models.stale import OTHER_METHODS
from ...patterns import Pattern
from ...patterns.pattern import require_pattern
from ...summaries import K
from ...summaries.base import as_summary
from ...summaries.distances import DEFAULT_COUNT
from ..simulation.simulator import Simulator
from ..testing.criteria import checked_count, checked_interval

# Apart from a later test of the fitted model with the same seed.
_STREAM = 2**31 + 2
_DEFAULT_REACH = 20.0  # a parameter may go to this many times its start, or this fraction of it
# With fewer clusters in the window, simulations vary so much that any data look typical.
_FEWEST_CLUSTERS = 10
_TEMPERATURES = 0.2, 0.002  # in shares of the number of curves
_STEP_SIZES = 0.2, 0.03  # in shares of a parameter's range
_LOST_STEP_SIZE, _AT_BOUND = 0.3, 0.01  # likewise
_REJECTED = 0.05
_METHOD = "simulated annealing"


@dataclass(frozen=True, eq=False, repr=False)
class Annealing:
    """The outcome of `anneal`.

    Attributes
    ----------
    model : Model
        The best model met. Its ``fitted`` record says whether the search succeeded.
    rank : int
        Its rank, from 1 (the data lie nearest to the mean curve) to nsim + 1 (farthest).
    path : DataFrame
        One row for each model tried: ``step``, its parameters, ``rank``, ``statistic``,
        ``temperature``, and whether the move was ``accepted``.
    nsim, seed : int
    """

    model: FittableModel
    rank: int
    path: pd.DataFrame
    nsim: int
    seed: int

    @property
    def notes(self) -> tuple[Note, ...]:
        """A serious note if the search found no typical model, or ran to a bound."""
        return self.model.fitted.notes if self.model.fitted else ()

    @property
    def is_reliable(self) -> bool:
        """False if any of the notes is serious."""
        return not serious(self.notes)

    def to_frame(self) -> pd.DataFrame:
        """A copy of the path."""
        return self.path.copy()

    def __repr__(self) -> str:
        tried = counted(len(self.path), "model")
        rank = f"rank {self.rank:,} of {self.nsim + 1:,}"
        return f"<Annealing: {self.model.describe()}; {rank}, the best of {tried}>"


class _Limits(NamedTuple):
    """A parameter's range, laid on 0 to 1: evenly for a fraction, else by its logarithm."""

    low: float
    high: float
    logarithmic: bool

    def value(self, share: float) -> float:
        if self.logarithmic:
            return self.low * (self.high / self.low) ** share
        return self.low + (self.high - self.low) * share

    def share(self, value: float) -> float:
        value = min(max(value, self.low), self.high)
        if self.logarithmic:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)


class _Trial(NamedTuple):
    energy: float
    statistic: float
    rank: int
    place: Floats
    model: FittableModel
    interval: tuple[float, float]


def anneal(
    pattern: Pattern,
    model: Any,
    summary: Any = None,
    *,
    r: Any = None,
    interval: Any = None,
    nsim: int = 499,
    steps: int = 150,
    bounds: Mapping[str, tuple[float, float]] | None = None,
    rng: RandomSource = None,
    workers: int | None = None,
) -> Annealing:
    """Search for parameters under which a pattern looks typical (Loosmore and Ford 2006).

    Each step simulates a nearby model and ranks the data's DCLF statistic among the
    simulations'. A lower rank is always accepted, and a higher one with chance
    exp(−rise / temperature), which falls from step to step. The parameter that sets the
    intensity (μ, β, or a hard core's κ) follows the others, to match the observed count.

    This is exploration: many models share a low rank, and the path shows which. The rank is no
    p-value, because it was minimized. It also favors models whose simulations vary a lot, so
    compare the result with the model's ``fit``.

    Parameters
    ----------
    pattern : Pattern
    model : Model or its class
        Where to start: any model that has ``fit``. A class starts from values that suit the data.
    summary : Summary or callable, default ``K()``
    r : array_like, optional
    interval : (float, float), optional
        The range of distances of the statistic.
    nsim : int
        Simulations at each step. All steps use the same random numbers.
    steps : int
    bounds : dict, optional
        The least and greatest value of any searched parameter, such as
        ``{"sigma": (1, 20)}``. By default from 1/20 to 20 times its start, and no
        fewer than 10 clusters in the window.
    rng : int or numpy.random.Generator, optional
    workers : int, optional

    Returns
    -------
    Annealing

    Examples
    --------
    >>> pattern = ppw.Thomas(30, 0.03, 4).simulate(ppw.Rectangle(0, 1, 0, 1), rng=1)
    >>> search = ppw.anneal(pattern, ppw.Thomas, ppw.G(), nsim=39, steps=30, rng=2)
    >>> list(search.path.columns)
    ['step', 'kappa', 'sigma', 'mu', 'rank', 'statistic', 'temperature', 'accepted']
    """
    start = _starting_model(model, require_pattern(pattern))
    nsim, steps = checked_count("nsim", nsim), checked_count("steps", steps)
    limits, seed = (
        _search_limits(start, pattern, {} if bounds is None else bounds),
        resolve_seed(rng),
    )
    walk_key, simulation_key = simulation_keys(seed, 0, 2, _STREAM)
    walk, summary = generator(walk_key), K() if summary is None else summary

    def build(place: Floats) -> FittableModel:
        values = {name: limits[name].value(at) for name, at in zip(limits, place, strict=True)}
        built = start.replace(**values)._with_intensity(pattern.intensity)
        if built is None:
            raise InputError(
                f"{type(start).__name__} cannot reach the pattern's intensity with {values}. "
                "Start from a smaller radius."
            )
        built.prepare(pattern)
        return built

    def attempt(place: Floats, null: FittableModel) -> _Trial:
        curves = Simulator(pattern, summary, null, r, simulation_key).run(nsim, workers=workers)
        test = curves.test("dclf", interval=interval)
        rank = 1 + int(np.sum(test.null_distribution < test.statistic))
        # Far from the data every model ranks last. How far it is beyond the rest shows the way.
        beyond = test.statistic / max(float(np.max(test.null_distribution)), 1e-300)
        energy = rank / (nsim + 1) + math.log(min(max(beyond, 1.0), 1e300))
        return _Trial(energy, test.statistic, rank, place, null, test.interval)

    distances = as_summary(summary).distances(pattern, r)
    place = np.array([limits[name].share(getattr(start, name)) for name in limits])
    current = best = attempt(place, build(place))
    rows = [_row(0, current, _TEMPERATURES[0], True)]
    schedule = zip(
        np.geomspace(*_TEMPERATURES, steps), np.geomspace(*_STEP_SIZES, steps), strict=True
    )
    for step, (temperature, size) in enumerate(schedule, 1):
        # While the data rank last, short steps could stay on a plateau of near-random models.
        move = walk.normal(0, _LOST_STEP_SIZE if best.rank > nsim else size, len(limits))
        place = 1 - np.abs((current.place + move) % 2 - 1)  # a step past a limit is reflected
        allowance = temperature * walk.exponential()
        try:
            null = build(place)
        except InputError:
            continue
        trial = attempt(place, null)
        accepted = bool(trial.energy <= current.energy + allowance)
        rows.append(_row(step, trial, temperature, accepted))
        current, best = trial if accepted else current, min(best, trial, key=lambda t: t[:2])
    settings = {"summary": _writable(summary), "nsim": nsim, "steps": steps, "rng": seed}
    if r is not None:
        settings |= distance_settings(distances)
    if interval is not None:
        settings["interval"] = checked_interval(interval)
    if bounds:
        settings["bounds"] = tuple((name, limits[name][:2]) for name in bounds)
    if not isinstance(model, type):
        settings["start"] = tuple((name, getattr(start, name)) for name in limits)
    fitted = _concluded(best, pattern, limits, settings)
    return Annealing(fitted, best.rank, pd.DataFrame(rows), nsim, seed)


def _writable(summary: Any) -> Any:
    """The summary, unless it would keep the fitted model from being saved."""
    try:
        to_code(summary)
    except InputError:
        return OWN_CODE
    return summary


def _anneal_like(model: Any, settings: dict[str, Any]) -> Callable[[Pattern], FittableModel]:
    """The search that gave this model, as a function of the pattern."""
    if model.fitted.settings is None:  # the record tells only the range
        low, high = model.fitted.range
        start, settings = model, {"r": np.linspace(low, high, DEFAULT_COUNT), "rng": 0}
    else:
        start = model.replace(**dict(settings.pop("start"))) if "start" in settings else type(model)
        settings["bounds"] = dict(settings.get("bounds", ()))
    return lambda pattern: anneal(pattern, start, **settings).model


OTHER_METHODS[_METHOD] = _anneal_like


def _starting_model(model: Any, pattern: Pattern) -> FittableModel:
    if isinstance(model, type) and issubclass(model, FittableModel):
        model = model.suggested(pattern)
    if not isinstance(model, FittableModel):
        raise InputError(
            f"anneal needs a model with parameters to fit, such as ppw.Thomas, not {model!r}."
        )
    return model.replace(fitted=None)


def _search_limits(start: FittableModel, pattern: Pattern, bounds: Any) -> dict[str, _Limits]:
    example = f"such as {{{start._searched[-1]!r}: (1, 20)}}"
    if not isinstance(bounds, Mapping):
        raise InputError(f"bounds must be a dict, {example}, not {bounds!r}.")
    for name in bounds:
        if name not in start._searched:
            raise unknown("searched parameter", name, start._searched)
    limits = {}
    for name in start._searched:
        kind, value = start.parameters()[name].kind, getattr(start, name)
        usual = (0, 1) if kind == "fraction" else (value / _DEFAULT_REACH, value * _DEFAULT_REACH)
        if name == "kappa":
            usual = max(usual[0], min(_FEWEST_CLUSTERS / pattern.window.area, value / 2)), usual[1]
        pair: Any = bounds.get(name, usual)
        if not isinstance(pair, tuple | list | np.ndarray) or len(pair) != 2:
            raise InputError(f"The bounds of {name} must be two numbers, {example}.")
        low, high = (checked_number(f"A bound of {name}", each, kind) for each in pair)
        if low >= high:
            raise InputError(f"The bounds of {name} must be the lower and then the higher one.")
        limits[name] = _Limits(low, high, kind != "fraction")
    return limits


def _row(step: int, trial: _Trial, temperature: float, accepted: bool) -> dict[str, Any]:
    values = {
        name: value
        for name, value in trial.model._arguments().items()
        if isinstance(value, float) and name != "run_length"
    }
    outcome = {"rank": trial.rank, "statistic": trial.statistic, "temperature": temperature}
    return {"step": step, **values, **outcome, "accepted": accepted}


def _concluded(
    best: _Trial, pattern: Pattern, limits: Mapping[str, _Limits], settings: dict[str, Any]
) -> FittableModel:
    bounds = {
        name: Note(
            f"it was searched from {limit.low:.4g} to {limit.high:.4g}. Widen its bounds, or "
            "see from the path whether the data say anything about it.",
            code="search-limit",
        )
        for (name, limit), at in zip(limits.items(), best.place, strict=True)
        if not _AT_BOUND < at < 1 - _AT_BOUND
    }
    found = best.rank <= (1 - _REJECTED) * (settings["nsim"] + 1)
    failure = (
        "Under every model tried, the data are among the most extreme 5% of the curves. Use more "
        "steps, wider bounds or another model."
    )
    outcome = best.interval, None, best.rank, found, bounds, failure
    return recorded(best.model, pattern, _METHOD, settings, *outcome)
