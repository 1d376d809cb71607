"""The settings of an analysis. Each is declared here, once, with its default, check and role."""
# ruff: noqa: RUF009 (the calls in the class make fields)

import math
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field, fields
from typing import Any

from .._base.arrays import frozen
from .._base.errors import InputError
from .._base.parameters import Parameter, checked_number
from .._base.streams import resolve_seed
from ..inference.testing.criteria import (
    ALTERNATIVES,
    TESTS,
    checked_count,
    checked_interval,
    checked_level,
    choice,
)
from ..models.base import as_model
from ..patterns import Pattern
from ..patterns.pattern import require_pattern
from ..summaries import L
from ..summaries.base import as_summary
from ..summaries.distances import as_distances

ENVELOPE_KINDS = ("mad", "erl", "pointwise", "quantile")

Check = Callable[[str, Any], Any]  # takes the name to use in a message, and the value


def _setting(role: str, check: Check, **default: Any) -> Any:
    return field(metadata={"role": role, "check": check}, **default)


def _optional(role: str, check: Check) -> Any:
    return _setting(role, lambda name, x: None if x is None else check(name, x), default=None)


def _one_of(choices: Any) -> Check:
    return lambda name, value: choice(name, value, choices)


def _distances(name: str, r: Any) -> Any:
    return choice(name, r, ("empirical",)) if isinstance(r, str) else frozen(as_distances(r))


def _interval(name: str, interval: Any) -> tuple[float | None, ...] | None:
    ends = tuple(end if math.isfinite(end) else None for end in checked_interval(interval))
    return None if ends == (None, None) else ends


def _refits(name: str, count: Any) -> int | None:
    return count or None if isinstance(count, bool) else checked_count(name, count)


def _view(name: str, view: Any) -> dict[str, Any]:
    if not isinstance(view, Mapping):
        raise InputError(f"{name} must be a dict, not {type(view).__name__}.")
    return dict(view)


_flag: Check = Parameter("", "flag").checked


@dataclass(frozen=True, eq=False, repr=False)
class Settings:
    """The arguments of `Analysis`, which documents them."""

    pattern: Pattern = _setting("simulation", lambda _, x: require_pattern(x))
    summary: Any = _setting(
        "simulation", lambda _, x: L() if x is None else as_summary(x), default=None
    )
    null: Any = _optional("simulation", lambda _, x: as_model(x))
    nsim: int = _setting("simulation", checked_count, default=999)
    r: Any = _optional("simulation", _distances)
    seed: Any = _setting("simulation", lambda _, x: resolve_seed(x), default=None)
    _: KW_ONLY
    test: str = _setting("judging", _one_of(TESTS), default="mad")
    envelope: str | None = _optional("judging", _one_of(ENVELOPE_KINDS))
    interval: tuple[float | None, float | None] | None = _optional("judging", _interval)
    alpha: float = _setting("judging", lambda name, x: checked_level(x, name), default=0.05)
    reference: str = _setting("judging", _one_of(("mean", "theory")), default="mean")
    alternative: str = _setting("judging", _one_of(ALTERNATIVES), default="two-sided")
    studentize: bool = _setting("judging", _flag, default=False)
    at: float | None = _optional("judging", checked_number)
    centered: bool | None = _optional("display", _flag)
    as_recorded: bool = _setting("simulation", _flag, default=True)
    adjust: int | None = _optional("adjustment", _refits)
    refit_seed: int | None = _optional("adjustment", lambda _, x: resolve_seed(x))
    view: Mapping[str, Any] = _setting("view", _view, default_factory=dict)


_FIELDS = {each.name: each for each in fields(Settings)}
DEFAULTS: dict[str, Any] = {name: each.default for name, each in _FIELDS.items()}


def names(*roles: str) -> tuple[str, ...]:
    """The settings that have one of these roles, or else all of them."""
    return tuple(n for n, each in _FIELDS.items() if not roles or each.metadata["role"] in roles)


def values(holder: Any, *roles: str) -> dict[str, Any]:
    """Those settings, as anything that has them as attributes holds them."""
    return {name: getattr(holder, name) for name in names(*roles)}


def checked(name: str, value: Any, called: str = "") -> Any:
    """The value as an analysis keeps it. An `InputError` says `called` for the name."""
    return _FIELDS[name].metadata["check"](called or name, value)
