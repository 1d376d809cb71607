"""Notes on trend."""

from collections.abc import Iterator

from ..._base.arrays import Floats
from ..._base.notes import Note
from ...models.base import Model
from ...patterns import Pattern
from ...summaries.base import Summary


def trend_notes(pattern: Pattern, summary: Summary, null: Model, r: Floats) -> Iterator[Note]:
    yield from ()
