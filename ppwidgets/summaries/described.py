"""What a summary or a model says about itself, so that no other folder keeps a list of them."""

import dataclasses
from collections.abc import Mapping
from typing import Any, ClassVar, Literal, Self, TypeAlias

from .._base.values import Value, is_own
from ..patterns import Pattern
from ..patterns.marks import column_of_types, types_in

# A summary asks one of these, and a null model answers it.
Question: TypeAlias = Literal["randomness", "trend", "independence", "labeling"]


class Described(Value):
    """The words and the starting values of a summary or a model."""

    title: ClassVar[str]  # a class with a title of its own is offered by the pickers
    short_title: ClassVar[str]  # for a closed menu; by default the title
    explanation: ClassVar[str]  # for the guide; by default the docstring's first paragraph
    citations: ClassVar[Any] = ()  # ("Ripley 1977",), or {"Lee 2020": "its full reference"}

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        own = vars(cls)  # a parent's words would describe the parent
        cls.short_title = own.get("short_title", own.get("title", cls.__name__))
        is_written = not (text := cls.__doc__ or "").startswith(f"{cls.__name__}(")
        first = " ".join(text.strip().split("\n\n")[0].split()) * is_written
        cls.explanation = own.get("explanation", first)
        if isinstance(cited := cls.citations, str | Mapping):
            cls.citations = (cited,) if isinstance(cited, str) else tuple(cited.items())

    def _require_one_of(self, simple: str, base: Any) -> None:
        """Refuse a class that has neither hook, or whose simple one would never be called."""
        cls, name = type(self), type(self).__name__
        has_simple = getattr(cls, simple) is not getattr(base, simple)
        prepare = getattr(cls, "prepare")  # noqa: B009
        if prepare is base.prepare and not has_simple:
            raise TypeError(f"{name} must define {simple} or prepare.")
        if has_simple and prepare is not base.prepare and not is_own(prepare):
            raise TypeError(
                f"{name}'s parent ignores {simple}. Derive it from ppw.{base.__name__}."
            )

    @classmethod
    def suggested(cls, pattern: Pattern) -> Self | None:
        """A sensible instance for a picker to start from, or None if the class does not apply."""
        needed = {
            name: described.kind
            for name, described in cls.parameters().items()
            if cls.__dataclass_fields__[name].default is dataclasses.MISSING
        }
        starts: dict[str, Any] = {
            "length": float(f"{pattern.window.shorter_side / 30:.2g}"),
            "intensity": float(f"{(len(pattern) or 100) / pattern.window.area:.2g}"),
            "positive": 1,
            "fraction": 0.5,
            "number": 0,
            "count": 1,
            "flag": False,
        }
        given = {name: starts[kind] for name, kind in needed.items() if kind in starts}
        given |= {n: next(iter(c)) for n in needed if (c := cls.parameters()[n].choices)}
        typed = [name for name, kind in needed.items() if kind == "type"]
        if typed and (column := column_of_types(pattern._marks)):
            given |= dict(zip(typed, types_in(pattern._marks, column), strict=False))
            given |= {"by": column} if "by" in cls.parameters() else {}
        return cls(**given) if needed.keys() <= given.keys() else None
