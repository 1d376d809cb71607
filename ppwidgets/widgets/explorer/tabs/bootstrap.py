"""A confidence band around the observed curve."""

from collections.abc import Callable, Iterator
from typing import Any

from ....inference import confidence_band
from ....reporting.labels import percent
from ....reporting.scenes.curves import confidence_scene
from ...forms import Field, fields
from ..outcome import Outcome
from .base import ChartTab

_LEVELS = [(level, percent(level)) for level in (0.8, 0.9, 0.95, 0.99)]
_BLOCKS = [*((count, f"{count} blocks") for count in (9, 16, 25, 64)), (None, "single points")]


class BootstrapTab(ChartTab):
    title = "Confidence band"
    purpose = "How uncertain the observed curve itself is, by Loh's bootstrap."
    about = (
        "This band surrounds the estimate and shows its precision. It is no test: the band "
        "above surrounds the null model and shows what chance would do."
    )
    options = {"confidence": 0.95, "blocks": 16, "is_global": False}

    def _controls(self) -> Iterator[Field]:
        tooltip = "How often such a band covers the true curve, approximately."
        yield fields.select("level", "Confidence", tooltip, _LEVELS, *self._option("confidence"))
        tooltip = "The pieces of the pattern that are drawn with replacement."
        yield fields.select("blocks", "Resample", tooltip, _BLOCKS, *self._option("blocks"))
        tooltip = "Cover the true curve at all distances together, rather than at each one."
        yield fields.checkbox("global", "Global", tooltip, *self._option("is_global"))

    def _inputs(self, outcome: Outcome) -> Any:
        analysis = outcome.analysis
        r = outcome.curves.r.tobytes()
        return analysis.pattern, analysis.summary, r, analysis.centered, analysis.seed

    def _compute(self, outcome: Outcome, **options: Any) -> Callable[[], list[Field]]:
        analysis = outcome.analysis
        band = confidence_band(
            analysis.pattern, analysis.summary, outcome.curves.r, rng=analysis.seed, **options
        )
        scene = confidence_scene(band, analysis.centered)
        notes = [fields.note(f"note-{k}", text) for k, text in enumerate(band.notes)]
        return lambda: self._show([scene], notes)
