"""Replicated patterns, each in its own window."""

import importlib
import inspect
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any

import pandas as pd

from .._base.arrays import Bools
from .._base.errors import InputError, counted, listing, unknown
from .._base.notes import Note, Noted, as_notes, gravest_first
from .design import Name, as_design, as_name
from .pattern import Pattern, _same_marks
from .queries import callers_variables, condition_words, evaluated
from .subsets import Selection, edit_words, members_subset_words, subset_words


class PatternSet(Noted, Mapping[Name, Pattern]):
    """Named patterns, such as plots or images, with a table of their treatments and subjects.

    It is an immutable mapping. Each pattern has its own window, and all have one unit.

    Parameters
    ----------
    patterns : mapping of Pattern
        The names are text or whole numbers. The patterns of a list are numbered from 1.
    design : DataFrame, optional
        A row for each pattern, with its name in the index or in a column.
    name : str, optional
    notes : sequence of str
        What a reader of the results should know about the set as a whole.
    failed : mapping of str, optional
        The patterns that could not be read, each with the reason.

    Examples
    --------
    >>> neurons = ppw.datasets.load("pyramidal")
    >>> neurons.query("group == 'control'")
    <PatternSet 'pyramidal': 12 patterns of 32 to 106 points; design: group (1 value)>
    >>> neurons["7"]
    <Pattern '7': 106 points in a 1 × 1 rectangle>
    """

    name: str | None
    unit: str | None
    _patterns: dict[Name, Pattern]
    _by_text: dict[str, Name]
    _design: pd.DataFrame
    _notes: tuple[Note, ...]
    _failed: dict[str, str]
    _source: str | None = None  # the file or folder that `read_many` read

    def __init__(
        self,
        patterns: Mapping[Any, Pattern] | Iterable[Pattern],
        design: Any = None,
        *,
        name: str | None = None,
        notes: Iterable[str] = (),
        failed: Mapping[Any, str] | None = None,
    ) -> None:
        members = _as_members(patterns)
        if name is not None and not isinstance(name, str):
            raise InputError(f"name must be text or None, not {name!r}.")
        if isinstance(patterns, PatternSet) and design is None:
            design = patterns._design
        table, unused = as_design(design, list(members))
        vars(self).update(
            name=name or None,
            unit=_common_unit(members),
            _patterns=members,
            _by_text={str(key): key for key in members},
            _design=table,
            _notes=tuple(dict.fromkeys([*as_notes(notes), *unused])),
            _failed={str(key): str(reason) for key, reason in (failed or {}).items()},
        )

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"A PatternSet cannot be changed. Use patterns.replace({name}=...).")

    @property
    def design(self) -> pd.DataFrame:
        """A copy of the design, indexed by the names. It has no columns if none was given."""
        return self._design.copy()

    @property
    def failed(self) -> dict[str, str]:
        """The files or parts that could not be read, each with the reason."""
        return dict(self._failed)

    @cached_property
    def notes(self) -> tuple[Note, ...]:  # type: ignore[override]
        """The set's own notes, and each kind of note on its patterns, told once."""
        notes = [*self._notes, *told_once({key: each.notes for key, each in self.items()})]
        if self.unit and (bare := [key for key, each in self.items() if not each.unit]):
            text = f"No unit is stated for {listing(bare, 4)}. The others' is assumed: {self.unit}."
            notes.append(Note(text, code="unit-assumed", values={"patterns": bare}))
        return gravest_first([*notes, *_copy_notes(self._patterns)])

    def __len__(self) -> int:
        return len(self._patterns)

    def __iter__(self) -> Iterator[Name]:
        return iter(self._patterns)

    def __contains__(self, key: object) -> bool:
        return str(as_name(key)) in self._by_text

    def __getitem__(self, key: Any) -> Pattern:
        if key not in self:
            raise KeyError(str(unknown("pattern", key, self)))
        return self._patterns[self._by_text[str(as_name(key))]]

    def replace(self, **changes: Any) -> "PatternSet":
        """A checked copy with some of the constructor's arguments changed."""
        notes = [n for n in self._notes if "design" not in changes or n.code != "design-unused"]
        arguments: dict[str, Any] = {"patterns": self._patterns, "name": self.name, "notes": notes}
        arguments |= {"design": self._design if self._design.shape[1] else None}
        arguments |= {"failed": self._failed, **changes}
        changed = PatternSet(**arguments)
        vars(changed)["_source"] = self._source
        return changed

    def select(self, names: Iterable[Any]) -> "PatternSet":
        """The patterns with these names, in this order."""
        names = [names] if isinstance(names, str | int) else list(names)
        if strangers := [key for key in names if key not in self]:
            raise unknown("pattern", strangers[0], self)
        keys = list(dict.fromkeys(self._by_text[str(as_name(key))] for key in names))
        patterns = {key: self._patterns[key] for key in keys}
        return self.replace(patterns=patterns, design=self._design.loc[keys], notes=self._notes)

    def query(self, condition: str) -> "PatternSet":
        """The patterns that meet a condition on the columns of `to_frame`, such as the design's."""
        variables = callers_variables(inspect.currentframe())
        mask = evaluated(self.to_frame(), condition, variables, "pattern", "group == 'control'")
        if not mask.any():
            raise InputError(f"No pattern meets the condition {condition!r}.")
        return self._subset(mask, condition_words(condition, variables))

    def _subset(self, keep: Bools, words: str) -> "PatternSet":
        """The patterns that the user chose, with a note of how many, and of the condition."""
        part = self.select(self._design.index[keep])
        if len(part) == len(self):
            return part
        what = f"the {len(part):,} of {counted(len(self), 'pattern')} with {words}"
        values = {"what": what} | Selection(len(part), len(self), words)._asdict()
        note = Note(f"Only {what} were kept.", code="rows-selected", level="info", values=values)
        return part.replace(notes=(*part._notes, note))

    @property
    def _history(self) -> str:
        """For titles: which patterns and points were chosen, and whether any were edited."""
        members = [each._notes for each in self.values()]
        said = [subset_words(self._notes)]
        if points := members_subset_words(members):
            count = sum(bool(subset_words(notes)) for notes in members)
            said.append(f"in {counted(count, 'pattern')}, " * (count < len(self)) + points)
        if count := sum(bool(edit_words(notes)) for notes in members):
            said.append(f"{counted(count, 'pattern')} edited by hand")
        return "; ".join(filter(None, said))

    def query_points(self, condition: str) -> "PatternSet":
        """Every pattern with only its points that meet a condition, as in `Pattern.query`."""
        variables = callers_variables(inspect.currentframe())
        return self.map(lambda each: each._query(condition, variables))

    def map(self, function: Callable[[Pattern], Pattern]) -> "PatternSet":
        """The set of ``function(pattern)`` for each pattern, with the same design."""
        changed = {}
        for key, pattern in self.items():
            try:
                changed[key] = function(pattern)
            except InputError as error:
                raise InputError(f"In pattern {key!r}: ", error.message) from error
        return self.replace(patterns=changed)

    def to_frame(self) -> pd.DataFrame:
        """A row for each pattern: the design, and the columns points, area and intensity."""
        sizes = pd.DataFrame(
            [(len(each), each.window.area, each.intensity) for each in self.values()],
            self._design.index,
            ["points", "area", "intensity"],
        )
        return self._design.join(sizes.drop(columns=self._design.columns, errors="ignore"))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the patterns, their windows and the design as one JSON file, which `load` opens."""
        # Files belong to a folder that builds on this one.
        importlib.import_module("ppwidgets.analysis.saved_set").save(self, path)

    def __eq__(self, other: object) -> bool:
        """Equal names in the same order, patterns and design. Not the set's name or notes."""
        if not isinstance(other, PatternSet):
            return NotImplemented
        return list(self.items()) == list(other.items()) and _same_marks(
            self._design, other._design
        )

    def __hash__(self) -> int:
        return hash(tuple(self.items()))

    def __repr__(self) -> str:
        counts = [len(each) for each in self.values()]
        span = " to ".join(dict.fromkeys(f"{n:,}" for n in (min(counts), max(counts))))
        parts = [f"{counted(len(self), 'pattern')} of {span} points"]
        parts += [f"unit: {self.unit}"] if self.unit else []
        if columns := [f"{c} ({counted(v.nunique(), 'value')})" for c, v in self._design.items()]:
            parts.append(f"design: {', '.join(columns)}")
        parts += [f"not read: {listing(self._failed, 3)}"] if self._failed else []
        return f"<PatternSet{f' {self.name!r}' if self.name else ''}: {'; '.join(parts)}>"


def _as_members(patterns: Any) -> dict[Name, Pattern]:
    if not isinstance(patterns, Iterable) or isinstance(patterns, str | pd.DataFrame | Pattern):
        raise InputError(
            f"Expected a mapping of names to patterns, not {type(patterns).__name__}. To read "
            "files, or to split a table, use ppw.read_many."
        )
    is_named = isinstance(patterns, Mapping | pd.Series)
    members: dict[Name, Pattern] = {}
    seen = set()
    for key, pattern in patterns.items() if is_named else enumerate(patterns, 1):  # type: ignore[attr-defined]
        if not isinstance(pattern, Pattern):
            raise InputError(
                f"{key!r} is a {type(pattern).__name__}, not a Pattern. Make one with "
                "ppw.Pattern(xy, window), or read them all with ppw.read_many."
            )
        if (text := str(as_name(key))) in seen:
            raise InputError(f"Two patterns are called {text!r}. Give each a name of its own.")
        seen.add(text)
        members[as_name(key)] = pattern
    if not members:
        raise InputError("A set needs at least one pattern.")
    return members


def _common_unit(members: Mapping[Name, Pattern]) -> str | None:
    examples = {each.unit: key for key, each in reversed(list(members.items())) if each.unit}
    if len(examples) > 1:
        cases = ", ".join(f"{key!r} is in {unit}" for unit, key in list(examples.items())[:4])
        raise InputError(
            f"The patterns have different units, so their distances cannot be compared: {cases}. "
            "Convert them to one unit, for example with pattern.rescale."
        )
    return next(iter(examples), None)


def _copy_notes(members: Mapping[Name, Pattern]) -> list[Note]:
    """A file that was saved twice would count as two replicates that agree."""
    firsts: dict[int, Name] = {}
    copies = {}
    for key, pattern in members.items():
        # In single precision, since formats keep different numbers of digits.
        first = firsts.setdefault(hash(pattern.xy.astype("f4").tobytes()), key)
        if first != key and len(pattern) > 2 and _same_marks(pattern._marks, members[first]._marks):
            copies[key] = first
    pairs = [f"{key!r} repeats {first!r}" for key, first in list(copies.items())[:4]]
    text = (
        f"The same points are there more than once: {', '.join(pairs)}"
        f"{f' and {len(copies) - 4:,} more' * (len(copies) > 4)}. Copies are no replicates, and "
        "make p-values too small. Keep one of each."
    )
    about: Any = {"reason": "some patterns are copies of others", "values": {"names": [*copies]}}
    return [Note(text, code="patterns-copied", level="serious", **about)] * bool(copies)


def told_once(notes: Mapping[Any, Iterable[Note]]) -> tuple[Note, ...]:
    """The notes of many patterns, by name: one for each code and level, which says whose it is.

    Its ``values["patterns"]`` lists them all.
    """
    kinds: dict[tuple[str, str], dict[Any, list[Note]]] = {}
    for key, own in notes.items():
        for note in own:
            kind = str(note) if note.code in ("", "remark") else note.code
            kinds.setdefault((kind, note.level), {}).setdefault(key, []).append(note)
    told = []
    for holders in kinds.values():
        key, first = next(iter(holders.items()))
        whose = f"{len(holders):,} of {len(notes):,} patterns ({listing(holders, 4)})"
        if len(holders) == 1:
            whose = f"pattern {key!r}"
        elif len(holders) == len(notes):
            whose = f"all {len(notes):,} patterns"
        if any(own != first for own in holders.values()):
            whose += f", as here in {key!r}"
        note, values = first[0], {**first[0].values, "patterns": list(holders)}
        parts = [part for each in first for part in (" ", each)]
        about = {"code": note.code, "level": note.level, "reason": note.reason, "values": values}
        told.append(Note(f"In {whose}:", *parts, **about))  # type: ignore[arg-type]
    return gravest_first(told)


def require_set(patterns: Any) -> PatternSet:
    """The argument as a `PatternSet`, if it is one or a mapping of patterns."""
    if isinstance(patterns, Pattern):
        raise InputError(
            "This needs several patterns, not one. Make a set with ppw.PatternSet or ppw.read_many."
        )
    return patterns if isinstance(patterns, PatternSet) else PatternSet(patterns)
