"""The kinds of control in a form. Each function describes one, and says what a change does."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from ..._base.errors import InputError

Setter = Callable[[Any], object]


@dataclass(frozen=True)
class Field:
    """`spec` goes to the browser, and `receive` takes what comes back."""

    spec: dict[str, Any]
    receive: Setter | None = None

    def as_detail(self) -> "Field":
        """The same field in the form's second row."""
        return Field(self.spec | {"detail": True}, self.receive)


class Scale(NamedTuple):
    """A slider's range, and where it rests if it has no value."""

    low: float
    high: float
    at: float
    log: bool = True
    whole: bool = False


def _field(
    kind: str, name: str, label: str = "", tooltip: str = "", receive: Any = None, **rest: Any
) -> Field:
    return Field({"kind": kind, "name": name, "label": label, "tooltip": tooltip, **rest}, receive)


def select(
    name: str,
    label: str,
    tooltip: str,
    options: Iterable[tuple[Any, str]],
    value: Any,
    set_: Setter,
    *,
    briefs: Mapping[Any, str] | None = None,
) -> Field:
    """A menu of (value, words). A `value` that is not among them is added, never replaced.

    `briefs` has shorter words for some values, to show while the menu is closed.
    """
    listed = list(options)
    if not any(option == value for option, _ in listed):
        listed.append((value, f"{value:,}" if type(value) is int else str(value)))
    by_key: dict[str, tuple[Any, str]] = {}
    for option, words in listed:
        key = getattr(option, "__name__", str(option))
        by_key[f"{key}:{len(by_key)}" if key in by_key else key] = option, words

    def receive(key: str) -> None:
        if key in by_key:  # the menu may have changed while the choice was on its way
            set_(by_key[key][0])

    shown = [[key, words] for key, (_, words) in by_key.items()]
    chosen = next(key for key, (option, _) in by_key.items() if option == value)
    short = briefs and {key: briefs.get(option, words) for key, (option, words) in by_key.items()}
    return _field(
        "select", name, label, tooltip, receive, options=shown, value=chosen, briefs=short
    )


def read_number(label: str, text: Any, optional: bool) -> float | None:
    """A typed number. A comma is refused, since 1,500 can be read in two ways."""
    typed = str(text).strip().replace("−", "-")
    if optional and not typed:
        return None
    if typed.isdecimal() and len(typed) < 100:  # a seed may have more digits than a float
        return int(typed)
    try:
        value = float(typed)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{label} must be a number, such as 2.5 or 1000, not {typed!r}.")
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def _number_text(value: float) -> str:
    """What a person may have typed is shown in full, and what was computed is rounded."""
    if type(value) is int:
        return str(value)
    return f"{value:.7g}" if float(f"{value:.7g}") == value else f"{value:.4g}"


def number(
    name: str,
    label: str,
    tooltip: str,
    value: float | None,
    set_: Setter,
    *,
    blank: str = "",
    scale: Scale | None = None,
) -> Field:
    """A box for a number, with a slider if `scale` is given. `blank` says what none means."""
    spec: dict[str, Any] = {
        "text": "" if value is None else _number_text(value),
        "placeholder": blank,
    }
    if scale is not None:
        at = scale.at if value is None else max(value, scale.low) if value <= 0 else value
        spec["scale"] = Scale(min(scale.low, at), max(scale.high, at), at, *scale[3:])._asdict()

    def receive(typed: Any) -> None:
        set_(read_number(label, typed, optional=bool(blank)))

    return _field("slider" if scale else "number", name, label, tooltip, receive, **spec)


def checkbox(name: str, label: str, tooltip: str, value: bool, set_: Setter) -> Field:
    return _field("checkbox", name, label, tooltip, lambda on: set_(bool(on)), value=value)


def button(
    name: str,
    text: str,
    tooltip: str,
    action: Callable[[], object],
    *,
    label: str = "",
    expanded: bool | None = None,
) -> Field:
    """`label` names a button whose text is too short to stand alone."""
    return _field("button", name, label, tooltip, lambda _: action(), text=text, expanded=expanded)


def tabs(
    name: str, label: str, options: Sequence[Sequence[str]], value: str, set_: Setter
) -> Field:
    """A tab bar of (key, words, tooltip)."""
    return _field("tabs", name, label, "", set_, options=list(map(list, options)), value=value)


def note(name: str, text: str, level: Literal["error", "warning", "note"] | None = None) -> Field:
    """A line of text, which a level makes stand out."""
    return _field("note", name, text=text, level=level).as_detail()


def code(name: str, label: str, text: str) -> Field:
    return _field("code", name, label, text=text).as_detail()


def table(name: str, label: str, rows: Iterable[Sequence[str]]) -> Field:
    """The first row is the header."""
    return _field("table", name, label, rows=list(map(list, rows))).as_detail()


def steps(name: str, label: str, items: Iterable[Sequence[str]]) -> Field:
    """Numbered cards, each a title and a paragraph."""
    return _field("steps", name, label, items=list(map(list, items))).as_detail()


def progress(name: str, words: str, share: float | None = None) -> Field:
    """A bar for work that is under way. `share` is None where it is not known."""
    return _field("progress", name, text=words, share=share)


def heading(text: str) -> Field:
    """Names the fields that follow it."""
    return _field("heading", f"heading {text}", text)
