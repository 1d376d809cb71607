"""A control for each kind of parameter, scaled to the pattern."""

import dataclasses
from collections.abc import Iterator
from typing import Any

from ..._base.errors import InputError
from ..._base.parameters import Parameter
from ..._base.values import Value
from ...models.base import starting_intensity
from ...patterns import Pattern
from ...patterns.marks import type_columns, types_in
from ...patterns.sizes import number_columns
from ...reporting.labels import capitalized, with_unit_label
from ...summaries.buffer import BufferZone, inner_plot
from ..forms import Field, fields
from ..forms.fields import Scale, Setter

_MOST_TYPES = 200
_ESSENTIAL_KINDS = ("length", "intensity", "column", "number_column", "window", "type", "model")


def is_optional(value: Value, name: str) -> bool:
    """Whether a parameter can wait behind "More": it is a refinement, and at its default."""
    default = _default(value, name)
    current = getattr(value, name)
    refines = value.parameters()[name].kind not in _ESSENTIAL_KINDS
    return refines and type(current) is type(default) and current == default


def _default(value: Value, name: str) -> Any:
    return next(field.default for field in dataclasses.fields(value) if field.name == name)


def scale_for(kind: str, pattern: Pattern) -> Scale:
    """A slider's range. It is rounded, so that adding a point seldom moves it."""
    side = pattern.window.shorter_side
    intensity, count = (
        float(f"{x:.1g}") for x in (starting_intensity(pattern), len(pattern) or 100)
    )
    return {
        "length": Scale(side / 500, side / 2, side / 30),
        "intensity": Scale(intensity / 300, intensity * 10, intensity),
        "positive": Scale(0.2, max(20.0, count / 4), 1.0),
        "fraction": Scale(0.0, 1.0, 0.5, log=False),
        "number": Scale(-10.0, 10.0, 0.0, log=False),
        "count": Scale(2, max(100.0, 10 * count), count, whole=True),
    }[kind]


def types_of(pattern: Pattern, by: str | None) -> list[Any]:
    """The commonest types in a column; none if the pattern lacks it."""
    try:
        return types_in(pattern._marks, by)[:_MOST_TYPES]
    except InputError:
        return []


def with_column(value: Value, name: str, column: str, pattern: Pattern) -> Value:
    """The old types mean nothing in another column, so its commonest ones take their place."""
    types, changes = types_of(pattern, column), dict[str, Any]()
    for other, described in value.parameters().items():
        if described.kind in ("type", "type_pair") and types:
            label = types[len(changes) % len(types)]
            changes[other] = label if described.kind == "type" else (label, label)
    return value.replace(**changes, **{name: column})


def _with_type(value: Value, name: str, label: Any) -> Value:
    """Choosing the type that another parameter holds swaps the two."""
    taken = [
        other
        for other, described in value.parameters().items()
        if described.kind == "type" and label is not None and getattr(value, other) == label
    ]
    return value.replace(**dict.fromkeys(taken, getattr(value, name)) | {name: label})


def parameter_fields(
    value: Value, name: str, pattern: Pattern, set_: Setter, prefix: str = ""
) -> Iterator[Field]:
    """The controls of one parameter. `set_` gets the whole changed value."""
    described, current = value.parameters()[name], getattr(value, name)
    kind, words = described.kind, (prefix + name, described.label, described.help)

    def change(new: Any) -> None:
        set_(value.replace(**{name: new}))

    if kind in ("column", "type") and current is None and not type_columns(pattern._marks):
        return
    if kind == "flag":
        yield fields.checkbox(*words, current, change)
    elif kind == "choice":
        yield fields.select(*words, described.choices.items(), current, change)
    elif kind == "column":
        columns: list[tuple[str | None, str]] = [(None, "automatic")] if current is None else []
        columns += [(column, column) for column in type_columns(pattern._marks)]
        yield fields.select(
            *words, columns, current, lambda new: set_(with_column(value, name, new, pattern))
        )
    elif kind == "number_column":
        numbers = [*[None] * (current is None), *number_columns(pattern._marks)]
        yield fields.select(*words, [(n, n or "automatic") for n in numbers], current, change)
    elif kind in ("type", "type_pair"):
        types = [(label, str(label)) for label in types_of(pattern, getattr(value, "by", None))]
        if kind == "type":
            types = [(None, "not set")] * (_default(value, name) is None) + types
            yield fields.select(*words, types, current, lambda t: set_(_with_type(value, name, t)))
        else:
            yield fields.select(*words, types, current[0], lambda t: change((t, current[1])))
            second = (f"{prefix}{name}_with", "with", described.help)
            yield fields.select(*second, types, current[1], lambda t: change((current[0], t)))
    elif kind == "window":
        yield from _buffer_fields(prefix + name, current, pattern, change)
    elif kind in ("other", "model"):
        if current is not None:
            yield fields.note(prefix + name, f"{capitalized(described.label)}: as set in Python.")
    else:
        blank = "auto" if _default(value, name) is None else ""
        label = _label_with_unit(described, pattern)
        scale = scale_for(kind, pattern)
        yield fields.number(words[0], label, words[2], current, change, blank=blank, scale=scale)


def _label_with_unit(described: Parameter, pattern: Pattern) -> str:
    is_short = len(pattern.unit or "") <= 3
    power = {"length": 1, "intensity": -2}.get(described.kind, 0) * is_short
    return with_unit_label(described.label, pattern.unit, power)


def _buffer_fields(name: str, inner: Any, pattern: Pattern, change: Setter) -> Iterator[Field]:
    if inner is None:
        return
    window, side = pattern.window, pattern.window.shorter_side
    try:
        width = BufferZone(window, inner).width
    except InputError:  # the window has changed since; the analysis says so
        width = None
    yield fields.number(
        name,
        _label_with_unit(Parameter("Buffer width", "length"), pattern),
        "The strip along the edge whose points count only as neighbors.",
        width,
        lambda margin: change(inner_plot(window, margin)),
        scale=Scale(side / 50, side * 0.4, side / 8, log=False),
    )
