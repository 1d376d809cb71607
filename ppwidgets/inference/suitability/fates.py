"""What else than contagion or competition can make the dead depart from random labeling."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._base.arrays import Floats
from ..._base.errors import counted, listing
from ..._base.notes import Cure, Note
from ...models import RandomLabeling
from ...models.base import Model
from ...models.types.labeling import reads_column
from ...patterns import Pattern
from ...patterns.fates import DEAD, fate, has_no_fate, says
from ...patterns.marks import is_type, resolve_column, types_in
from ...summaries.base import Summary
from .sizes import MOST_POINTS, are_segregated, confounding_notes


def _other_dead_notes(pattern: Pattern, by: str, struck: Any) -> Iterator[Note]:
    """A "D" beside "dead" is left out of the dead."""
    assert pattern._marks is not None
    dead = [label for label in types_in(pattern._marks, by) if fate(label, by) == 1]
    others = [label for label in dead if label != struck]
    if struck in dead and others and any(says(DEAD, label) for label in (by, *dead)):
        count = counted(int(pattern._marks[by].isin(others).sum()), "point")
        yield Note(
            f"Only {struck!r} is tested. The {count} whose {by!r} is {listing(others)} count with "
            "the survivors. If they belong together, give them one label.",
            code="fate-variants",
            cure=Cure(f"Count them as {struck}", {"merge": (by, others, struck)}),
        )


def _unknown_note(pattern: Pattern, by: str, struck: Any, skips_blanks: bool) -> Note | None:
    marks = pattern._marks
    assert marks is not None
    labels = [label for label in types_in(marks, by) if label != struck and has_no_fate(label)]
    is_unknown = (marks[by].isin(labels) | (marks[by].isna() & (not skips_blanks))).to_numpy()
    if not is_unknown.any():
        return None
    what = f"is {listing(labels)}" if labels else "is missing"
    who = f"{counted(int(is_unknown.sum()), 'point')} whose {by!r} {what}"
    every = slice(None, None, 1 + len(pattern) // MOST_POINTS)
    sample = is_unknown[every].astype(np.int64)
    if sample.sum() < 2 or sample.all() or not are_segregated(pattern.xy[every], sample):
        return Note(f"Counted as not {struck!r}: {who}.", code="fate-unknown")
    return Note(
        f"The {who} lie together. The null model deals {struck!r} to them too, though the data "
        "could not, so the others look clustered. Leave them out of the pattern.",
        code="fate-unknown", level="serious",
        reason=f"the points whose {by} is not known lie together",
    )  # fmt: skip


def fate_notes(pattern: Pattern, summary: Summary, null: Model, r: Floats) -> Iterator[Note]:
    """For one type, such as the dead, against as many points drawn from all."""
    if not isinstance(null, RandomLabeling) or len(summary.types) != 1:
        return
    if not reads_column(summary, pattern, null.by):
        return
    marks, struck = pattern._marks, summary.types[0]
    assert marks is not None
    by = resolve_column(marks, null.by)
    yield from _other_dead_notes(pattern, by, struck)
    if unknown := _unknown_note(pattern, by, struck, null.skip_missing):
        yield unknown
    is_blank = marks[by].isna().to_numpy()
    if null.skip_missing and is_blank.any():
        count = int(is_blank.sum())
        yield Note(
            f"Left out, for lack of a value of {by!r}: {counted(count, 'point')}.",
            code="marks-missing", values={"column": by, "count": count},
        )  # fmt: skip
    values = np.where(is_blank, np.nan, is_type(marks, by, struck, required=False))
    if np.isfinite(values).sum() > 2:
        yield from confounding_notes(pattern, values, null.replace(by=by))
