"""A map to look at."""

from typing import Any

import traitlets

from ...patterns import Pattern
from ..base import View, script, styles
from .draft import Draft
from .layered import Layered
from .original import Original
from .scene import outline_of, points_of
from .symbols import Symbols
from .traits import PatternTrait, Radius


class PatternMap(Layered, View):
    """A light, read-only map at true aspect. It fills the width of its box.

    Parameters
    ----------
    value : Pattern, optional
    height : int
        In pixels, the caption included.
    caption : str
    radius : float, optional
        A distance to show as a circle.
    axes : bool
        Whether to show axes and a legend.
    symbols : optional
        A `PatternEditor`'s ``symbols``, for the same colors and shapes as there.
    layers : list, optional
        Rasters, grids and values of points to show, from `ppwidgets.reporting.scenes.layers`.
    selectable, selected : bool
        If selectable, a click, Enter or Space switches `selected`.

    Examples
    --------
    >>> thumbnail = ppw.PatternMap(ppw.datasets.load("cells"), caption="Cells")
    >>> len(thumbnail.value)
    42
    >>> thumbnail.close()
    """

    _esm = script("map/viewer.js")
    _css = styles("map/map.css")
    _picture_inches = (4.4, 3.4)

    value = PatternTrait()
    symbols = traitlets.Instance(Symbols, allow_none=True)
    height = traitlets.Int(150, min=40).tag(sync=True)
    caption = traitlets.Unicode().tag(sync=True)
    radius = Radius().tag(sync=True)
    axes = traitlets.Bool(False).tag(sync=True)
    selectable = traitlets.Bool(False).tag(sync=True)
    selected = traitlets.Bool(False).tag(sync=True)
    _outline = traitlets.Dict().tag(sync=True)
    _points = traitlets.Dict().tag(sync=True)

    def __init__(self, value: Pattern | None = None, **traits: Any) -> None:
        self._first_id = 0
        super().__init__(value=value, **traits)

    @property
    def _draft(self) -> Draft | None:
        if (pattern := self.value) is None:
            return None
        original = Original(pattern, self._first_id)
        return Draft(pattern, original.ids, self.symbols or Symbols.suggested(pattern), original)

    @traitlets.observe("value", "symbols")
    def _show(self, change: Any) -> None:
        if change.name == "value" and isinstance(change.old, Pattern):
            self._first_id += len(change.old)  # a layer's values are not those of the new points
        with self.hold_sync():
            if (draft := self._draft) is None:
                self._outline = self._points = {}
            else:
                self._outline, self._points = outline_of(draft), points_of(draft)
