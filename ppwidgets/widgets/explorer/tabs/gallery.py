"""Some simulated patterns beside the data."""

from collections.abc import Callable, Iterator
from typing import Any

from ...base import Panel
from ...forms import Field, fields
from ...map.viewer import PatternMap
from ..context import Context
from ..outcome import Outcome
from .base import ResultTab

_SHOWN = 5


class GalleryTab(ResultTab):
    title = "Simulations"
    purpose = "Some of the simulated patterns, beside the data."
    about = (
        "These are the very patterns behind the band. If the null model were right, the data "
        "would not stand out among them."
    )
    options = {"first": 0}

    def __init__(self, context: Context) -> None:
        self.maps = [PatternMap(None, height=170) for _ in range(_SHOWN + 1)]
        super().__init__(context, Panel(children=self.maps))
        self.result.add_class("ppw-gallery")

    def _controls(self) -> Iterator[Field]:
        first, set_first = self._option("first")
        tooltip = "Show the next few simulated patterns."
        yield fields.button("others", "Show others", tooltip, lambda: set_first(first + _SHOWN))

    def _inputs(self, outcome: Outcome) -> Any:
        curves = outcome.curves
        return curves.pattern, curves.null, curves.nsim, curves.seed

    def _compute(self, outcome: Outcome, **options: Any) -> Callable[[], None]:
        curves = outcome.curves
        numbers = [(options["first"] + k) % curves.nsim for k in range(_SHOWN)]
        shown = [("The data", curves.pattern)]
        shown += [(f"Simulation {k + 1:,}", curves.simulated_pattern(k)) for k in numbers]

        def show() -> None:
            for thumbnail, (caption, pattern) in zip(self.maps, shown, strict=True):
                with thumbnail.hold_sync():
                    thumbnail.symbols = self._context.editor.symbols
                    thumbnail.value, thumbnail.caption = pattern, caption

        return show
