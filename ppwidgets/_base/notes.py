"""Messages as data, so that nothing has to recognize or reword one by its English."""

import json
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal, Self, TypeAlias

Level: TypeAlias = Literal["info", "caution", "serious"]
LEVELS: tuple[Level, ...] = ("serious", "caution", "info")


@dataclass(frozen=True)
class Option:
    """An argument or a step that a message names, which each front end spells in its own way.

    In Python it reads as `words`, or else as ``name=value``; with no value, as ``name=``.
    """

    name: str
    value: Any = None
    words: str = ""

    def __str__(self) -> str:
        return self.words or f"{self.name}={'' if self.value is None else repr(self.value)}"


class Message(str):
    """Text that remembers which of its parts are options."""

    parts: tuple[str | Option, ...]

    def __new__(cls, *parts: str | Option) -> Self:
        flat = tuple(each for part in parts for each in getattr(part, "parts", (part,)))
        message = super().__new__(cls, "".join(map(str, flat)))
        vars(message)["parts"] = flat
        return message

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"A {type(self).__name__} cannot be changed. Make a new one.")

    @property
    def options(self) -> tuple[Option, ...]:
        """The arguments and steps that the text names."""
        return tuple(part for part in self.parts if isinstance(part, Option))

    def spelled(self, spell: Callable[[Option], str]) -> str:
        """The text with each option in the words that `spell` gives."""
        return "".join(spell(part) if isinstance(part, Option) else part for part in self.parts)


def naming(option: str, text: str) -> Message:
    """A text of ours, never a user's, that names one option.

    In it ``{}`` is the option, ``{drop}`` the option with that value, and ``{:some words}`` the
    option in those words.
    """
    pieces: list[Any] = re.split(r"\{(.*?)\}", text)
    for k, key in list(enumerate(pieces))[1::2]:
        pieces[k] = Option(option, None, key[1:]) if key[:1] == ":" else Option(option, key or None)
    return Message(*pieces)


@dataclass(frozen=True)
class Cure:
    """What puts a note's cause right: a button's words, and the settings that it changes.

    The keys of `changes` are arguments of `Analysis`, or one of "resolution", "drop_duplicates",
    "merge" and "refit". It is empty if only the user knows what to give.
    """

    label: str
    changes: Mapping[str, Any] = field(default_factory=dict)


class Note(Message):
    """A remark on a pattern or a result. It is a `str`, with these attributes.

    Parameters
    ----------
    *parts : str
        The text.
    code : str
        Names the kind of note, such as ``"window-estimated"``. The wording may change between
        releases, but the code does not.
    level : {"info", "caution", "serious"}
        A serious note makes a result unreliable: its p-value should not be reported.
    reason : str, optional
        The cause in a few words, to follow "Unreliable, because".
    cure : optional
        What puts it right, with a `label` and the `changes` that `Analysis.cured` makes.
    values : dict, optional
        The numbers and names behind the text.

    Examples
    --------
    >>> note = ppw.Note("One strip was not searched.", code="gap", level="serious")
    >>> note.upper(), note.code, note.level
    ('ONE STRIP WAS NOT SEARCHED.', 'gap', 'serious')
    """

    __module__ = "ppwidgets"

    code: str
    level: Level
    reason: str
    cure: Cure | None
    values: Mapping[str, Any]

    def __new__(
        cls,
        *parts: str | Option,
        code: str = "remark",
        level: Level = "caution",
        reason: str = "",
        cure: Cure | None = None,
        values: Mapping[str, Any] | None = None,
    ) -> Self:
        if level not in LEVELS:
            raise ValueError(f"level must be 'info', 'caution' or 'serious', not {level!r}.")
        note = super().__new__(cls, *parts)
        vars(note).update(
            code=code, level=level, reason=reason, cure=cure, values=dict(values or {})
        )
        return note


def as_notes(notes: Iterable[Any] | str) -> tuple[Note, ...]:
    """Notes from notes or from plain text, which counts as a caution."""
    given = (notes,) if isinstance(notes, str) else notes
    return tuple(
        note if isinstance(note, Note) else Note(note if isinstance(note, Message) else str(note))
        for note in given
    )


def gravest_first(notes: Iterable[str]) -> tuple[Note, ...]:
    """Each note once, by level and otherwise in the order given."""
    return tuple(sorted(dict.fromkeys(as_notes(notes)), key=lambda note: LEVELS.index(note.level)))


def serious(notes: Iterable[str]) -> tuple[Note, ...]:
    """The notes that make a result unreliable."""
    return tuple(note for note in as_notes(notes) if note.level == "serious")


def find_note(notes: Iterable[str], code: str) -> Note | None:
    """The first note of this kind."""
    return next((note for note in as_notes(notes) if note.code == code), None)


def unreliable_words(notes: Iterable[str]) -> str:
    """'Unreliable, because …', or nothing if no note is serious."""
    reasons = dict.fromkeys(
        note.reason or f"of this: {note.rstrip('.')}" for note in serious(notes)
    )
    return f"Unreliable, because {', and because '.join(reasons)}." if reasons else ""


class Noted:
    """Something that carries notes."""

    notes: tuple[Note, ...]

    @property
    def is_reliable(self) -> bool:
        """False if any of the notes is serious."""
        return not serious(self.notes)


def note_to_data(note: Note) -> dict[str, Any]:
    """A note of a pattern as JSON data. Values that JSON lacks become text."""
    parts = [part if isinstance(part, str) else asdict(part) for part in note.parts]
    data = {"parts": parts, "code": note.code, "level": note.level, "reason": note.reason}
    extra = {"values": note.values, "cure": note.cure and asdict(note.cure)}
    text = json.dumps(data | extra, default=str)
    return {key: item for key, item in json.loads(text, parse_constant=str).items() if item}


def note_from_data(data: Mapping[str, Any]) -> Note:
    """The inverse of `note_to_data`."""
    parts = [part if isinstance(part, str) else Option(**part) for part in data.get("parts", ())]
    cure = data.get("cure")
    return Note(
        *parts,
        code=str(data.get("code", "")),
        level=data["level"],
        reason=str(data.get("reason", "")),
        cure=cure and Cure(str(cure["label"]), dict(cure["changes"])),
        values=data.get("values"),
    )
