"""Which columns hold species, and which say whether a point is dead."""

import re
from typing import Any

import pandas as pd

from ....patterns import Pattern
from ....patterns.marks import types_in
from ....patterns.sizes import is_label_name, names_a_size, words_in
from ...map.symbols import type_choices

_MOST_STATES = 5
_SPECIES = re.compile(r"sp|spp|spec|species|spcode|taxon|genus|latin|mnemonic|type")
_STATUS = re.compile(r"status|state|condition|fate|vitality|health")
_DEAD = re.compile(r"dead|died|deaths?|killed|snag|mortality|diseased?|infected|sick|case")
_ALIVE = re.compile(r"a?live|living|surviv(ed|al|or)|healthy|control")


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


def _is_status(name: str, labels: list[Any]) -> bool:
    if _says(_STATUS, name) or any(_says(w, t) for w in (_DEAD, _ALIVE) for t in (name, *labels)):
        return True
    return {str(label).lower() for label in labels} in ({"a", "d"}, {"l", "d"})


def species_columns(pattern: Pattern) -> list[str]:
    """The likeliest first. Deaths befall points that are already placed, so no shift suits them."""
    found = [name for name, labels in _comparable(pattern).items() if not _is_status(name, labels)]
    named = [name for name in found if _says(_SPECIES, name)]
    return named + [name for name in found if name not in named and not is_label_name(name)]


def status_columns(pattern: Pattern) -> list[str]:
    """Those that read as one; failing those, any with few values, as in another language."""
    found = _comparable(pattern)
    return [name for name, labels in found.items() if _is_status(name, labels)] or [
        name
        for name, labels in found.items()
        if len(labels) <= _MOST_STATES and not (_says(_SPECIES, name) or is_label_name(name))
    ]


def dead_label(pattern: Pattern, by: str) -> Any:
    """The type that reads as dead, or else the second commonest."""
    labels = types_in(pattern._marks, by)
    if set(labels) == {0, 1} and _says(_DEAD, by) != _says(_ALIVE, by):
        return next(label for label in labels if label == _says(_DEAD, by))
    dead = (label for label in labels if _says(_DEAD, label) or str(label).lower() == "d")
    others = (label for label in labels[1:] if not _says(_ALIVE, label))
    return next(dead, next(others, labels[0]))
