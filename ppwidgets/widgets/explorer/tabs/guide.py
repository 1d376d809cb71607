"""The present analysis, explained to someone who has never met one."""

from collections.abc import Iterator

from ...._base.errors import counted
from ....inference.testing.criteria import NAMES
from ....models import Model
from ....reporting.labels import capitalized, percent
from ....summaries import Summary
from ...forms import Field, fields
from .base import Tab


class GuideTab(Tab):
    title = "How to read it"
    purpose = "How to read the plot and the verdict."

    def _fields(self) -> Iterator[Field]:
        analysis = self._context.live.status.request
        summary, null, level = analysis.summary, analysis.null, percent(analysis.alpha)
        copies = f"It is simulated {counted(analysis.nsim, 'time')} in your window."
        scored = f"Every curve is scored by {NAMES[analysis.test].score}. The p-value"
        pointing = " Point at the plot to see r on the map."
        if summary.is_scalar:
            scored, pointing = "The p-value", ""
            spread = "The bars show the values of the simulations, and the line shows yours."
        elif analysis.envelope_kind in ("mad", "erl"):
            spread = (
                f"The band shows what chance does. Only about {level} of the null model's "
                "patterns leave it anywhere, so a curve that does is evidence against that model."
            )
        else:
            spread = (
                f"At any one distance, about {level} of the null model's patterns lie outside "
                "this pointwise band. Many more leave it somewhere, so that alone proves nothing."
            )
        steps = {
            "Measure the pattern": _meaning(summary) + pointing,
            "Simulate a null model": f"{_meaning(null)} {copies}",
            "Compare": spread,
            "Test": f"{scored} is the share of all the patterns, yours included, that are at least "
            f"as extreme as yours. The null model is rejected if p ≤ {analysis.alpha:g}.",
        }
        yield fields.steps("steps", "How to read this", steps.items())


def _meaning(value: Summary | Model) -> str:
    return value.explanation or f"{capitalized(value.describe())}."
