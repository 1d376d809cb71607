"""Write the API reference from the docstrings: python docs/api/write.py."""

import dataclasses
import importlib
import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import ppwidgets as ppw

PAGES = {
    "patterns": "Patterns and windows",
    "summaries": "Summaries",
    "models": "Null models",
    "inference": "Inference",
    "io": "Files and data sets",
    "analysis": "Analyses",
    "reporting": "Figures and reports",
    "widgets": "Widgets",
    "testing": "Your own classes",
}
# What the package's own folders ask of each other. These may change.
HOOKS = frozenset(
    [
        *("too_small", "local_terms", "from_moment", "distances", "parameters", "expected_count"),
        *("corrections_for", "with_correction", "correction_words", "correction_citations"),
        *("geometry", "to_local", "from_local", "is_spanned_by"),
        *("prepare_recorded", "prepare_curves", "recording_of"),
        *("test_options", "envelope_kind", "has_band", "to_bytes", "from_bytes"),
        *("plain_test", "adjusted_options", "run_adjusted", "record", "differences"),
        *("shares_curves", "tests"),
    ]
)
_SECTION = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.MULTILINE)


def is_result(thing: Any) -> bool:
    """Whether it is a class that the package builds and users only read."""
    made_by_us = (ppw.Curve, ppw.Fit, ppw.Annealing, ppw.Summary, ppw.Model, ppw.Window)
    fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
    return thing in made_by_us or any(field.name == "is_estimated" for field in fields)


def signature(thing: Any) -> inspect.Signature | None:
    """The arguments and defaults, or None if users do not call it."""
    if not callable(thing) or is_result(thing):
        return None
    if inspect.isclass(thing) and issubclass(thing, BaseException):
        return None
    parameters = inspect.signature(thing).parameters.values()
    plain = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    return inspect.Signature(plain)


def members(cls: type, *, inherited: bool = True) -> Iterator[tuple[str, Any]]:
    """The public methods and properties; without `inherited`, those that no public base has."""
    public = [base for base in cls.__mro__[1:] if base.__name__ in ppw.__all__]
    for name in dir(cls):
        owner = next(base for base in cls.__mro__ if name in vars(base))
        if name.startswith("_") or name in HOOKS or not owner.__module__.startswith("ppwidgets"):
            continue
        member = getattr(cls, name)
        is_code = inspect.isroutine(member) or isinstance(member, property)
        if is_code and (inherited or not any(hasattr(base, name) for base in public)):
            yield name, member


def _call(name: str, thing: Any) -> str:
    text = f"{name}{signature(thing) or ''}".replace(repr(dataclasses.MISSING), "<required>")
    return re.sub(r"<bound method \w+\.(\w+) of <class '[\w.]+\.(\w+)'>>", r"\2.\1", text)


def _prose(thing: Any) -> str:
    """The docstring as Markdown, without its examples."""
    text, *sections = _SECTION.split((inspect.getdoc(thing) or "").replace("``", "`"))
    parts = [text.strip()]
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        if title in ("Parameters", "Attributes", "Returns", "Raises"):
            items = re.findall(r"^(\S.*)((?:\n +.*)*)", body, re.MULTILINE)
            lines = [f"- `{head}` {' '.join(rest.split())}".rstrip() for head, rest in items]
            parts.append("\n".join([f"{title}:", "", *lines]))
        elif title != "Examples":
            parts.append(body.strip())
    return "\n\n".join(parts)


def _entry(name: str, thing: Any) -> str:
    parts = [f"## {name}", f"`{_call(f'ppw.{name}', thing)}`", _prose(thing)]
    listed = []
    for member_name, member in members(thing, inherited=False) if inspect.isclass(thing) else ():
        first, *rest = _prose(member).split("\n\n")
        details = "".join("\n\n" + re.sub(r"(?m)^(?=.)", "  ", block) for block in rest)
        listed.append(f"- `.{_call(member_name, member)}` {' '.join(first.split())}{details}")
    return "\n\n".join([*parts, *["Members:\n\n" + "\n".join(listed)] * bool(listed)])


def public_things(folder: str) -> Iterator[tuple[str, Any]]:
    """Each public name of a folder, as it follows `ppw.`, with what it stands for."""
    module = importlib.import_module(f"ppwidgets.{folder}")
    for name in ("parameter", "testing") if module is ppw.testing else module.__all__:
        thing = getattr(ppw, name)
        if inspect.ismodule(thing):
            yield from ((f"{name}.{part}", getattr(thing, part)) for part in thing.__all__)
        else:
            yield name, thing


def pages() -> dict[str, str]:
    """The text of each file."""
    written, rows = {}, []
    for folder, title in PAGES.items():
        things = dict(public_things(folder))
        entries = [_entry(name, thing) for name, thing in things.items()]
        written[f"{folder}.md"] = "\n\n".join([f"# {title}", *entries]) + "\n"
        rows.append(f"| [{title}]({folder}.md) | {', '.join(f'`{name}`' for name in things)} |")
    introduction = (
        "# API reference\n\n"
        "Every name follows `import ppwidgets as ppw`. `help(ppw.K)` adds an example to what\n"
        "these pages say. Bad input raises `ppw.InputError`, a `ValueError`; cautions come as\n"
        "`ppw.PatternWarning`. `rng` is a seed, a NumPy generator, or None for a new seed.\n\n"
        "| page | names |\n| --- | --- |\n"
    )
    return written | {"README.md": introduction + "\n".join(rows) + "\n"}


if __name__ == "__main__":
    for filename, page in pages().items():
        Path(__file__).with_name(filename).write_text(page, encoding="utf-8")
