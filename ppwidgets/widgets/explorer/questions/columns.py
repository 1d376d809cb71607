"""Which columns hold species, and which say whether a point is dead."""

import re
from typing import Any

import pandas as pd

from ....patterns import Pattern
from ....patterns.fates import ALIVE, DEAD, fate, has_no_fate, says
from ....patterns.marks import types_in
from ....patterns.sizes import is_label_name, names_a_size
from ...map.symbols import type_choices

_MOST_STATES = 5
_SPECIES = re.compile(r"sp|spp|spec|species|spcode|taxon|genus|latin|mnemonic")
_TYPE = re.compile(rf"{_SPECIES.pattern}|type")  # which may hold fates as well
_STATUS = re.compile(r"status|state|condition|fate|vitality|health")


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
    """A live oak and a dead nettle are species."""
    if says(_STATUS, name) or fate(name):
        return True
    names = {str(label).lower() for label in labels}
    has_fates = any(says(DEAD, label) or ALIVE.fullmatch(label) for label in names)
    return not says(_SPECIES, name) and (has_fates or names in ({"a", "d"}, {"l", "d"}))


def species_columns(pattern: Pattern) -> list[str]:
    """The likeliest first. Deaths befall points that are already placed, so no shift suits them."""
    found = [name for name, labels in _comparable(pattern).items() if not _is_status(name, labels)]
    named = [name for name in found if says(_TYPE, name)]
    return named + [name for name in found if name not in named and not is_label_name(name)]


def _could_be_dead(name: str, labels: list[Any]) -> list[Any]:
    """Those that read as dead; failing those, the unread ones but for the commonest label."""
    known = [label for label in labels if not has_no_fate(label)]
    dead = [label for label in known if fate(label, name) == 1]
    unread = [label for label in known if fate(label, name) == 0]
    return dead or (unread[1:] if unread == known else unread)


def status_columns(pattern: Pattern) -> list[str]:
    """Those that read as one; failing those, any with few values, as in another language."""
    found = _comparable(pattern)
    named = [name for name, labels in found.items() if _is_status(name, labels)]
    named.sort(key=lambda name: all(fate(label, name) != 1 for label in found[name]))
    few = [
        name
        for name, labels in found.items()
        if len(labels) <= _MOST_STATES and not (says(_TYPE, name) or is_label_name(name))
    ]
    return [name for name in named or few if _could_be_dead(name, found[name])]


def dead_label(pattern: Pattern, by: str) -> Any:
    """The likeliest, in one of the `status_columns`."""
    return _could_be_dead(by, types_in(pattern._marks, by))[0]
