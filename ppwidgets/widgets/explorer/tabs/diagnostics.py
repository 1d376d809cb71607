"""The tabs that look more closely at the test."""

from collections.abc import Callable, Iterator
from typing import Any

from ...._base.errors import InputError
from ....reporting.scenes.outcomes import distribution_scene
from ...forms import Field, fields
from ...plots.deviation import trace_scenes
from ...plots.judging import JUDGING
from ..outcome import Outcome
from .base import ChartTab

_TRACED = (
    ("dclf mad", "DCLF and MAD"),
    ("sad", "summed gaps"),
    ("pointwise", "each distance alone"),
)


class RangeTab(ChartTab):
    title = "Tests by range"
    purpose = "How the DCLF and MAD tests depend on where the range ends."
    about = (
        "What each test would say if its range ended at each distance. This shows how much the "
        "verdict depends on the range; picking the range from it makes the test invalid."
    )
    options = {"kinds": _TRACED[0][0], "pvalues": False}

    def _controls(self) -> Iterator[Field]:
        yield fields.select(
            "kinds", "Tests", "The tests to trace.", _TRACED, *self._option("kinds")
        )
        tooltip = "Show p-values in place of the statistics."
        yield fields.checkbox("pvalues", "As p-values", tooltip, *self._option("pvalues"))

    def _compute(self, outcome: Outcome, **options: Any) -> Callable[[], None]:
        judging = {name: getattr(outcome.analysis, name) for name in JUDGING}
        kinds, pvalues = options["kinds"].split(), options["pvalues"]
        scenes = trace_scenes(outcome.curves, kinds, pvalues, **judging)
        return lambda: self.result.show(scenes)


class DistributionTab(ChartTab):
    title = "Null distribution"
    purpose = "The test statistic of every simulation, beside the observed one."
    about = (
        "Each simulated pattern is scored exactly as the data are. The p-value is the share of "
        "all these scores, the data's included, that are at least as extreme as the data's."
    )

    def _inputs(self, outcome: Outcome) -> Any:
        return outcome.analysis, outcome.adjusted

    def _compute(self, outcome: Outcome, **options: Any) -> Callable[[], None]:
        if not outcome.tests:
            raise InputError(outcome.problems[0])
        tests = [outcome.adjusted, outcome.tests[0]] if outcome.adjusted else outcome.tests[:2]
        scenes = [distribution_scene(test, outcome.analysis.alpha) for test in tests]
        return lambda: self.result.show(scenes)
