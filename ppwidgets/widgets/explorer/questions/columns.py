"""Which columns hold species, and which say whether a point is dead."""

import re
from typing import Any

import pandas as pd

from ....inference.suitability.fates import NO_FATE
from ....patterns import Pattern
from ....patterns.marks import types_in
from ....patterns.sizes import is_label_name, names_a_size, words_in
from ...map.symbols import type_choices

_MOST_STATES = 5
_SPECIES = re.compile(r"sp|spp|spec|species|spcode|taxon|genus|latin|mnemonic")
_TYPE = re.compile(rf"{_SPECIES.pattern}|type")  # which may hold fates as well
_STATUS = re.compile(r"status|state|condition|fate|vitality|health")
_DEAD = re.compile(r"dead|died|deaths?|killed|snag|mortality|diseased?|infected|sick|case")
_ALIVE = re.compile(r"a?live|living|surviv(ed|al|or)|healthy|control")
_NOT = re.compile(r"not?|non|never")
_ANSWERS = {
    **dict.fromkeys((1, "1", "y", "yes", "t", "true"), 1),
    **dict.fromkeys((0, "0", "n", "no", "f", "false"), -1),
}


def _says(words: re.Pattern[str], text: Any) -> bool:
    return any(map(words.fullmatch, words_in(str(text))))


def _comparable(pattern: Pattern) -> dict[str, list[Any]]:
    """The columns in which at least two types have two points each, with their types."""
    marks = pattern._marks
    if marks is None:
        return {}
    return {
        name: types_in(marks, name)
        for name in type_choices(pattern)
        if (marks[name].value_counts() > 1).sum() > 1 and not _measures(name, marks[name])
    }


def _measures(name: str, column: pd.Series) -> bool:
    return column.dtype.kind in "iuf" and names_a_size(name) and column.nunique() > _MOST_STATES


def _fate(text: Any) -> int:
    """1 if it reads as dead, -1 if as alive, and otherwise 0."""
    fate = _says(_DEAD, text) - _says(_ALIVE, text)
    return -fate if _says(_NOT, text) else fate


def _dead_among(name: str, labels: list[Any]) -> list[Any]:
    """Those that say so themselves, or that answer the column's name, as "no" does "alive"."""

    def is_dead(label: Any) -> bool:
        plain = label.lower() if isinstance(label, str) else label
        return plain == "d" or _fate(label) == 1 or _fate(name) * _ANSWERS.get(plain, 0) == 1

    return list(filter(is_dead, labels))


def _is_status(name: str, labels: list[Any]) -> bool:
    """A live oak and a dead nettle are species."""
    if _says(_STATUS, name) or _fate(name):
        return True
    names = {str(label).lower() for label in labels}
    has_fates = any(_says(_DEAD, label) or _ALIVE.fullmatch(label) for label in names)
    return not _says(_SPECIES, name) and (has_fates or names in ({"a", "d"}, {"l", "d"}))


def species_columns(pattern: Pattern) -> list[str]:
    """The likeliest first. Deaths befall points that are already placed, so no shift suits them."""
    found = [name for name, labels in _comparable(pattern).items() if not _is_status(name, labels)]
    named = [name for name in found if _says(_TYPE, name)]
    return named + [name for name in found if name not in named and not is_label_name(name)]


def status_columns(pattern: Pattern) -> list[str]:
    """Those that read as one; failing those, any with few values, as in another language."""
    found = _comparable(pattern)
    named = [name for name, labels in found.items() if _is_status(name, labels)]
    return sorted(named, key=lambda name: not _dead_among(name, found[name])) or [
        name
        for name, labels in found.items()
        if len(labels) <= _MOST_STATES and not (_says(_TYPE, name) or is_label_name(name))
    ]


def dead_label(pattern: Pattern, by: str) -> Any:
    """The type that reads as dead, or else the second commonest of those that could be."""
    labels = types_in(pattern._marks, by)
    known = [label for label in labels if not NO_FATE.fullmatch(str(label).lower())] or labels
    others = [label for label in known[1:] if _fate(label) != -1]
    return (_dead_among(by, labels) or others or known)[0]
