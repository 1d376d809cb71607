"""What else than contagion or competition can make the dead depart from random labeling."""

import re
from collections.abc import Iterator

import numpy as np

from ..._base.arrays import Floats
from ..._base.errors import counted, listing
from ..._base.notes import Note
from ...models import RandomLabeling
from ...models.base import Model
from ...models.types.labeling import reads_column
from ...patterns import Pattern
from ...patterns.marks import is_type, resolve_column, types_in
from ...summaries.base import Summary
from .sizes import MOST_POINTS, are_segregated, confounding_notes

NO_FATE = re.compile(
    r"n/?a|nan|null|\W*|unknown|missing|lost|not (found|seen|measured)|recruit|new|prior|-9+"
)


def fate_notes(pattern: Pattern, summary: Summary, null: Model, r: Floats) -> Iterator[Note]:
    """For one type, such as the dead, against as many points drawn from all."""
    if not isinstance(null, RandomLabeling) or len(summary.types) != 1:
        return
    if not reads_column(summary, pattern, null.by):
        return
    marks, struck = pattern._marks, summary.types[0]
    assert marks is not None
    by = resolve_column(marks, null.by)
    labels = [
        label
        for label in types_in(marks, by)
        if label != struck and NO_FATE.fullmatch(str(label).strip().lower())
    ]
    is_blank = marks[by].isna().to_numpy()
    has_no_fate = marks[by].isin(labels).to_numpy() | (is_blank & (not null.skip_missing))
    every = slice(None, None, 1 + len(pattern) // MOST_POINTS)
    if has_no_fate[every].sum() > 1 and are_segregated(
        pattern.xy[every], has_no_fate[every].astype(np.int64)
    ):
        what = f"is {listing(labels)}" if labels else "is missing"
        yield Note(
            f"The {counted(int(has_no_fate.sum()), 'point')} whose {by!r} {what} lie together. The "
            f"null model deals {struck!r} to them too, though the data could not, so the others "
            "look clustered. Leave them out of the pattern.",
            code="fate-unknown", level="serious",
            reason=f"the points whose {by} is not known lie together",
        )  # fmt: skip
        return
    values = np.where(is_blank, np.nan, is_type(marks, by, struck, required=False))
    if np.isfinite(values).sum() > 2:
        yield from confounding_notes(pattern, values, null.replace(by=by))
