"""Whether a test suits its data. Each module looks for one cause of false alarms."""

from ..._base.arrays import Floats
from ..._base.notes import Note
from ...models.base import Model
from ...patterns import Pattern
from ...patterns.raster_notes import raster_notes
from ...summaries.base import Summary
from ...summaries.log_linear import trends_in
from ...summaries.sizes import MarkSummary
from .fates import fate_notes
from .fits import fit_notes
from .pairing import pairing_notes
from .sizes import size_notes
from .trend import trend_notes
from .two_types import two_type_notes
from .type_trends import type_trend_notes


def suitability_notes(
    pattern: Pattern, summary: Summary, null: Model, r: Floats
) -> tuple[Note, ...]:
    """What bears on every test of this summary against this null model."""
    if isinstance(summary, MarkSummary):
        return tuple(size_notes(pattern, summary, null))
    checks = (pairing_notes, fit_notes, trend_notes, two_type_notes, type_trend_notes, fate_notes)
    notes = [note for check in checks for note in check(pattern, summary, null, r)]
    covariates = dict(pair for trend in trends_in((summary, null)) for pair in trend.covariates)
    return (*notes, *raster_notes(covariates.items(), pattern))
