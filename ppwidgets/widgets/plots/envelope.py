"""The observed curve in the band of a null model."""

from typing import Any

import traitlets

from ..._base.errors import InputError
from ...inference import CurveSet, Envelope
from ...inference.testing.criteria import ENVELOPES, choice
from ...reporting.labels import percent
from ...reporting.scenes import warned
from ...reporting.scenes.curves import envelope_scene
from ...reporting.scenes.outcomes import value_scene
from ..charts import Chart, Scene, message_scene
from ..forms.traits import Checked
from .judging import JUDGING, Judging, checked_curves


class EnvelopePlot(Judging, Chart):
    """An observed curve with its envelope, its departures marked, and a range to drag.

    Every argument is also a trait. No change simulates again.

    Parameters
    ----------
    value : CurveSet, optional
    kind : {"mad", "erl", "pointwise", "quantile", "ripley"}
    alpha, interval, reference, alternative, studentize
        As in `CurveSet.envelope`. Dragging the handles sets `interval`.
    centered : bool, optional
        As in `plot`: by default L is shown as L − r, and other summaries as they are.

    Attributes
    ----------
    radius : float or None
        The distance that the user points at. Link it to a `PatternEditor`'s.
    figure : bqplot.Figure
        The chart. Marks that you add stay.

    Examples
    --------
    >>> curves = ppw.monte_carlo(ppw.datasets.load("cells"), nsim=99, rng=1)
    >>> plot = ppw.EnvelopePlot(curves, kind="erl")
    >>> plot.interval = (0, 0.125)
    >>> plot.envelope.interval
    (0.0, 0.125)
    """

    value: Any = Checked(None, checked_curves)
    kind: Any = Checked("mad", lambda kind: choice("envelope", kind, ENVELOPES))
    centered = traitlets.Bool(None, allow_none=True)

    def __init__(self, value: CurveSet | None = None, **traits: Any) -> None:
        super().__init__(value=value, **traits)
        self.on_range = lambda ends: setattr(self, "interval", ends)
        self.observe(self._redraw, ["value", "kind", "centered", *JUDGING])
        self._redraw()

    @property
    def envelope(self) -> Envelope | None:
        """The envelope that is shown, or None while there are no curves."""
        return None if self.value is None else self.value.envelope(self.kind, **self._judging())

    def _redraw(self, change: Any = None) -> None:
        self.scene = message_scene("No curves yet.") if self.value is None else self._scene()

    def _scene(self) -> Scene:
        curves, band, remark = self.value, None, ""
        if len(curves.r) == 1:
            return warned(value_scene(curves), curves)
        try:
            band = self.envelope
        except InputError as error:
            remark = str(error)
        if band is not None and band.overall_error is not None:
            remark = (
                f"{percent(round(band.overall_error, 2))} of null curves leave this band somewhere."
            )
        options = {name: getattr(self, name) for name in ("reference", "centered", "interval")}
        return warned(envelope_scene(curves, band, **options) | {"heading": remark}, curves)

    def _pictured(self) -> Any:
        return self.envelope
