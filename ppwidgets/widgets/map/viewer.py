"""A map to look at."""

from typing import Any

import numpy as np
import traitlets

from ...patterns import Pattern
from ..base import View, script, styles
from .draft import Draft
from .scene import outline_of, points_of
from .symbols import Symbols
from .traits import PatternTrait, Radius


class PatternMap(View):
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
        super().__init__(value=value, **traits)

    @traitlets.observe("value", "symbols")
    def _show(self, _change: Any) -> None:
        with self.hold_sync():
            if (pattern := self.value) is None:
                self._outline = self._points = {}
                return
            symbols = self.symbols or Symbols.suggested(pattern)
            draft = Draft(pattern, np.arange(len(pattern)), symbols)
            self._outline, self._points = outline_of(draft), points_of(draft)
