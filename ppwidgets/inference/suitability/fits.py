"""A fit that ran to a bound or did not converge makes its tests unreliable."""

from collections.abc import Iterator

from ..._base.arrays import Floats
from ..._base.notes import Note
from ...models.base import Model
from ...models.poisson.homogeneous import CSR
from ...models.stale import fitted_parts
from ...patterns import Pattern
from ...summaries.base import Summary


def fit_notes(pattern: Pattern, summary: Summary, null: Model, r: Floats) -> Iterator[Note]:
    """A note for each failed fit, of the null model or of one of its parts."""
    for part in fitted_parts(null):
        if not part.fit.ok:
            yield part.fit._failure(part.words, part.put(CSR(), null))
