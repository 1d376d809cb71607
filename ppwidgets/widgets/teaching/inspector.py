"""The edge-correction inspector."""

import math
import textwrap
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import traitlets

from ..._base.errors import InputError
from ..._base.parameters import checked_number
from ...patterns import Pattern
from ...patterns.coordinates import as_coordinates
from ...reporting.labels import with_unit_label
from ...summaries import K
from ..base import View, script, styles
from ..forms import Field, fields
from ..forms.traits import Checked
from . import edge_words
from .canvas import sampling_note
from .lesson import Board, Lesson, box
from .probe import EXAMPLES, Probe, Site
from .sketch import Sketch, draw_probe

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_OWN = "Your plot"
_STEP = 0.01  # of the plot's extent, for each press of an arrow key


class RuleTable(View):
    """The corrections side by side. Its messages name the one to `choose`."""

    _esm = script("teaching/rules.js")
    _css = styles("teaching/inspector.css")

    rules: Any = traitlets.List().tag(sync=True)


class EdgeCorrectionInspector(Lesson):
    """Drag a point and a radius, and see what each edge correction does (Haase 1995, Fig. 2–4).

    The isotropic weight of a neighbor at distance r is 1 / (the share of the circle of that
    radius that lies inside the window). All weights come from the code that estimates `K`.

    Parameters
    ----------
    pattern_or_window : Pattern or Window, optional
        A window is filled with simulated points, and so are its surroundings.
    correction : str
        Any of the corrections of `K`.
    radius : float, optional
        By default about a quarter of the window's shorter side, or less in a polygon.

    Attributes
    ----------
    value : float
        The weight of a neighbor on the circle. It is 0 if the correction leaves the point out,
        and NaN if the correction does not apply.
    point : (float, float)
        The center of the circle. Like `correction` and `radius`, it is a trait that can be set.

    Examples
    --------
    >>> inspector = ppw.EdgeCorrectionInspector(ppw.Rectangle(0, 10, 0, 10), radius=2)
    >>> inspector.point = (0, 0)
    >>> round(inspector.value, 6)
    4.0
    >>> inspector.close()
    """

    _question = "What about the neighbors outside the plot?"
    _instructions = (
        "To describe a pattern, we count each point's neighbors within a distance r. Near an edge, "
        "some were never mapped. Drag the round point and the diamond, and compare the corrections."
    )
    _picture_inches = (5.6, 4.8)

    value = traitlets.Float(read_only=True)
    correction: Any = Checked(None, partial(K.parameters()["correction"].checked, "correction"))
    radius: Any = Checked()
    point: Any = Checked()

    def __init__(
        self,
        pattern_or_window: Any = None,
        *,
        correction: str = "isotropic",
        radius: float | None = None,
        **traits: Any,
    ) -> None:
        self._sites = {} if pattern_or_window is None else {_OWN: Site.of(pattern_or_window)}
        self._plots = [*self._sites, *EXAMPLES]
        self._plot = self._plots[0]
        self._direction, self._is_turned_by_hand = math.radians(35), False
        self._probe: Probe | None = None
        traits.setdefault("point", self._site.default_point)
        radius = self._site.default_radius if radius is None else radius
        super().__init__(correction=correction, radius=radius, **traits)
        self._sketch, self._table, board = Sketch(), RuleTable(), Board()
        self._sketch.on_msg(self._on_gesture)
        self._table.on_msg(lambda _, sent, buffers: self.set_trait("correction", sent["choose"]))
        self._lay_out(board, box("inspector", self._sketch, box("column", self._table, board)))
        self.observe(self._update, ["correction", "radius", "point"])
        self._update()

    @property
    def pattern(self) -> Pattern:
        """The mapped points."""
        return self._site.pattern

    def to_frame(self) -> pd.DataFrame:
        """For each correction, the `weight` at r and the weighted count of `neighbors` within r."""
        rows = {name: reading[:2] for name, reading in self._current().readings.items()}
        table = pd.DataFrame.from_dict(rows, orient="index", columns=["weight", "neighbors"])
        return table.rename_axis("correction")

    @property
    def _site(self) -> Site:
        if self._plot not in self._sites:
            self._sites[self._plot] = Site.of(EXAMPLES[self._plot], "m")
        return self._sites[self._plot]

    @traitlets.validate("radius")
    def _check_radius(self, proposal: Any) -> float:
        radius, extent = checked_number("radius", proposal.value, "length"), self._site.extent
        if not 1e-6 * extent <= radius <= 2 * extent:
            raise InputError(
                f"A radius of {radius:g} cannot be shown in a plot {extent:g} across. "
                f"Use one from {1e-6 * extent:g} to {2 * extent:g}."
            )
        return float(radius)

    @traitlets.validate("point")
    def _check_point(self, proposal: Any) -> tuple[float, float]:
        [(x, y)] = place = as_coordinates([proposal.value])
        if not self._site.window.contains(place)[0]:
            raise InputError(f"({x:g}, {y:g}) is outside the window. Choose a point inside it.")
        return float(x), float(y)

    def _fields(self) -> Iterator[Field]:
        tooltip = "The shape of the plot. The examples hold simulated points."
        options = [(name, name) for name in self._plots]
        yield fields.select("plot", "Plot", tooltip, options, self._plot, self._choose_plot)
        side = self._site.window.shorter_side
        yield fields.number(
            "radius",
            with_unit_label("Radius r", self.pattern.unit),
            "Points within this distance are neighbors.",
            self.radius,
            lambda radius: self.set_trait("radius", radius),
            scale=fields.Scale(side / 50, 0.75 * side, side / 4, log=False),
        )

    def _choose_plot(self, name: str) -> None:
        self._plot = name
        self._board.show("Working…", "On a new installation, each shape is slow the first time.")
        with self.hold_trait_notifications():
            self.point, self.radius = self._site.default_point, self._site.default_radius
        self._update()

    def _on_gesture(self, _: Any, sent: dict[str, Any], buffers: Any) -> None:
        try:
            if "to" in sent:
                self._drag(sent["handle"], np.array(sent["to"]))
            else:
                self._nudge(sent["handle"], *sent["step"])
        finally:
            self._sketch.send({"ready": True})

    def _drag(self, handle: str, place: Any) -> None:
        if handle == "point":
            self.point = self._site.nearest(place)
        else:
            across, up = place - self.point
            self._aim(math.hypot(across, up), math.atan2(up, across))

    def _nudge(self, handle: str, across: int, up: int) -> None:
        step = _STEP * self._site.extent
        if handle == "point":
            self._drag(handle, np.add(self.point, (across * step, up * step)))
        else:
            self._aim(self.radius + up * step, self._current().direction - across * math.radians(5))

    def _aim(self, radius: float, direction: float) -> None:
        extent = self._site.extent
        self._direction, self._is_turned_by_hand = direction, True
        try:
            if radius != self.radius:
                radius = min(float(f"{max(radius, _STEP * extent):.3g}"), 2 * extent)
            if radius == self.radius:
                self._update()
            self.radius = radius
        finally:
            self._is_turned_by_hand = False

    def _current(self) -> Probe:
        """The probe of the present traits. Its neighbor slides along the circle to stay inside."""
        place, old = (self._site, self.point, self.radius), self._probe
        probe = Probe(*place, self._direction)
        if old is not None and (old.site, old.center, old.radius) == place:
            if not self._is_turned_by_hand or old.direction == self._direction:
                return old
        elif not self._is_turned_by_hand:
            probe = Probe(*place, probe.direction_inside())
        self._probe = probe
        return probe

    def _update(self, _: Any = None) -> None:
        weight = math.nan
        with self._board._reporting():
            probe, correction = self._current(), self.correction
            headline = edge_words.headline(probe, correction)
            self._sketch.show(probe, correction, headline)
            self._table.rules = edge_words.rule_rows(probe, correction)
            lines = edge_words.IDEAS[correction], edge_words.origin(probe)
            self._board.show(headline, *lines, sampling_note(len(self.pattern)))
            weight = probe.readings[correction].weight
        self._form.refresh()
        self.set_trait("value", weight)

    def _pictured(self) -> Probe:
        return self._current()

    def _draw_picture(self, figure: "Figure", subject: Probe) -> None:
        ax = figure.add_subplot()
        draw_probe(ax, subject, self.correction)
        words = edge_words.headline(subject, self.correction)
        words += "" if subject.site.unmapped is None else " The points are simulated."
        ax.set_title(textwrap.fill(words, 62), fontsize=10, parse_math=False)
