"""The same summary under every edge correction."""

from collections.abc import Callable
from typing import Any

from ...._base.errors import InputError
from ...._base.threads import checkpoint
from ....reporting.labels import capitalized, number
from ....reporting.scenes.curves import curves_scene
from ...forms import Field, fields
from ..outcome import Outcome
from .base import ChartTab


class CorrectionsTab(ChartTab):
    title = "Corrections"
    purpose = "The observed curve under each edge correction that fits the window."
    about = (
        "Points near the edge have neighbors that were never mapped, and each correction "
        "allows for them in its own way. A test is valid with any of them, since the "
        "simulations get the same one."
    )

    def _inputs(self, outcome: Outcome) -> Any:
        analysis = outcome.analysis
        return analysis.pattern, analysis.summary, outcome.curves.r.tobytes(), analysis.centered

    def _compute(self, outcome: Outcome, **options: Any) -> Callable[[], list[Field]]:
        pattern, summary = outcome.analysis.pattern, outcome.analysis.summary
        names = summary.corrections_for(pattern)
        if not names:
            raise InputError("This summary has no choice of edge correction.")
        words, curves, refused = summary.parameters()["correction"].choices, {}, []
        for name in sorted(names, key=lambda name: name != summary.correction):
            checkpoint()
            try:
                variant = summary.with_correction(name, pattern)
                # A buffer zone reaches only as far as it is wide.
                curves[capitalized(words[name])] = variant(
                    pattern, None if name == "buffer" else outcome.curves.r
                )
            except InputError as error:
                refused.append(fields.note(name, f"Not shown: {words[name]}. {error}"))
        if summary.is_scalar:
            rows = [(name, number(curve.values[0])) for name, curve in curves.items()]
            table = fields.table("values", self.title, [("Correction", summary.symbol), *rows])
            return lambda: self._show([], [table, *refused])
        scene = curves_scene(list(curves.values()), list(curves), outcome.analysis.centered)
        return lambda: self._show([scene], refused)
