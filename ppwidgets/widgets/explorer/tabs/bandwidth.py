"""The test of a trend at several bandwidths."""

from collections.abc import Callable
from typing import Any

from ...._base.errors import InputError
from ....inference import bandwidth_trace
from ....inference.suitability.trend import smooths
from ....inference.testing.criteria import fewest_simulations
from ....reporting.labels import capitalized, format_pvalue, number, with_unit_label
from ....reporting.scenes.outcomes import bandwidth_scene
from ...forms import Field, fields
from ...plots.deviation import ChartRow
from ..context import Context
from ..outcome import Outcome
from .base import ResultTab

_USUAL_SIMULATIONS = 199


class BandwidthTab(ResultTab):
    title = "Trend"
    purpose = "How a test for interaction beyond a trend depends on the bandwidth."
    about = (
        "The bandwidth decides what counts as trend. This shows how much the verdict depends "
        "on it; picking the bandwidth from it makes the test invalid."
    )

    result: ChartRow

    def __init__(self, context: Context) -> None:
        super().__init__(context, ChartRow())

    def _compute(self, outcome: Outcome, **options: Any) -> Callable[[], list[Field]]:
        analysis = outcome.analysis
        if not smooths(analysis.summary):
            raise InputError("Choose the inhomogeneous L or K function as the summary to see this.")
        enough = max(_USUAL_SIMULATIONS, fewest_simulations(analysis.alpha, 2))
        trace = bandwidth_trace(
            analysis.pattern, None, analysis.summary, kind=analysis.test,
            nsim=min(analysis.nsim, enough), r=outcome.curves.r, alpha=analysis.alpha,
            rng=analysis.seed, progress=False, as_recorded=analysis.as_recorded,
            **analysis.test_options(analysis.test),
        )  # fmt: skip
        header = with_unit_label("Bandwidth", trace.unit), f"p ({trace.nsim:,} simulations)"
        rows = [
            (number(h), format_pvalue(p, trace.alpha), capitalized(finding))
            for h, p, finding in zip(trace.bandwidth, trace.pvalue, trace.findings, strict=True)
        ]

        def show() -> list[Field]:
            self.result.show([bandwidth_scene(trace)])
            return [fields.table("values", self.title, [(*header, "Finding"), *rows])]

        return show
