"""Tests against the upper end of their range."""

from collections.abc import Sequence
from typing import Any

import bqplot
import traitlets

from ..._base.errors import InputError
from ...inference import CurveSet, Trace
from ...inference.testing.criteria import TRACES, choice
from ...reporting.scenes import warned
from ...reporting.scenes.outcomes import trace_scene
from ..base import Panel
from ..charts import Chart, Scene, message_scene
from ..forms.traits import Checked
from .judging import JUDGING, Judging, checked_curves


def trace_scenes(
    curves: CurveSet, kinds: Sequence[str], pvalues: bool, **judging: Any
) -> list[Scene]:
    """One for each kind of test, with words in place of a trace that cannot be had."""

    def one(kind: str) -> Scene:
        if len(curves.r) == 1:
            return message_scene("This summary is a single number, so it has no range to vary.")
        try:
            return warned(trace_scene(curves.trace(kind, **judging), pvalues), curves)
        except InputError as error:
            return message_scene(str(error))

    return [one(kind) for kind in kinds]


class ChartRow(Panel):
    """Charts side by side, or one under the other where there is no room."""

    children: Any
    radius = traitlets.Float(None, allow_none=True)

    def __init__(self, **traits: Any) -> None:
        super().__init__(**traits)
        self.add_class("ppw-chart-row")

    @property
    def figures(self) -> list[bqplot.Figure]:
        """The bqplot figure of each chart."""
        return [chart.figure for chart in self.children]

    @property
    def figure(self) -> bqplot.Figure | None:
        """The first of `figures`."""
        return next(iter(self.figures), None)

    def show(self, scenes: Sequence[Scene]) -> None:
        charts = list(self.children)
        while len(charts) < len(scenes):
            charts.append(Chart())
            charts[-1].observe(lambda change: setattr(self, "radius", change.new), "radius")
        for chart, scene in zip(charts, scenes, strict=False):
            chart.scene = scene
        self.children = charts[: len(scenes)]
        for spare in charts[len(scenes) :]:
            spare.close()


class DeviationPlot(Judging, ChartRow):
    """The DCLF and MAD tests against the upper end of their range (Baddeley et al. 2014, Fig. 5).

    It shows how much a verdict depends on the range. Every argument is also a trait.

    Parameters
    ----------
    value : CurveSet, optional
    kinds : sequence of {"dclf", "mad", "sad", "pointwise"}
        The tests, each in a chart of its own.
    pvalues : bool
        Show p-values in place of the statistics and their critical values.
    alpha, interval, reference, alternative, studentize
        As in `CurveSet.trace`.

    Attributes
    ----------
    radius : float or None
        The distance that the user points at.
    figure, figures : bqplot.Figure, and a list of them
        The first chart, and all of them. Marks that you add stay.

    Examples
    --------
    >>> curves = ppw.monte_carlo(ppw.datasets.load("cells"), nsim=99, rng=1)
    >>> [trace.kind for trace in ppw.DeviationPlot(curves).traces]
    ['dclf', 'mad']
    """

    _picture_inches = (8.0, 3.2)

    value: Any = Checked(None, checked_curves)
    kinds: Any = Checked(("dclf", "mad"))
    pvalues = traitlets.Bool(False)

    def __init__(self, value: CurveSet | None = None, **traits: Any) -> None:
        super().__init__(value=value, **traits)
        self.observe(self._redraw, ["value", "kinds", "pvalues", *JUDGING])
        self._redraw()

    @traitlets.validate("kinds")
    def _check_kinds(self, proposal: Any) -> tuple[str, ...]:
        kinds = proposal.value if isinstance(proposal.value, list | tuple) else [proposal.value]
        return tuple(choice("trace", kind, TRACES) for kind in kinds)

    @property
    def traces(self) -> list[Trace]:
        """The traces that are shown."""
        kinds = () if self.value is None else self.kinds
        return [self.value.trace(kind, **self._judging()) for kind in kinds]

    def _redraw(self, change: Any = None) -> None:
        if self.value is None:
            self.show([message_scene("No curves yet.")] * len(self.kinds))
        else:
            self.show(trace_scenes(self.value, self.kinds, self.pvalues, **self._judging()))

    def _pictured(self) -> Any:
        return self.traces or None
