"""The tabs that change the analysis."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from ...forms import Field
from ..controls import settings_fields
from .base import Tab

if TYPE_CHECKING:
    from ..explorer import Explorer


class DataTab(Tab):
    title = "Data"
    purpose = "Load a data set, a file, pasted text or a saved analysis."

    def __init__(self, explorer: "Explorer") -> None:
        from ...loader import PatternLoader

        self.loader = PatternLoader()
        self.loader._on_analysis = explorer._reopen
        super().__init__(explorer, self.loader)
        self._listen(self.loader, self._on_loaded)

    def _on_loaded(self, change: Any) -> None:
        if change.new is not None:
            self._explorer._open(change.new)
            self._explorer._forms[0].reveal("nearest")  # the map may have scrolled away


class SettingsTab(Tab):
    title = "Test settings"
    purpose = "The level, the range, and which departures count."

    def __init__(self, explorer: "Explorer") -> None:
        super().__init__(explorer)
        self.add_class("ppw-settings")
        self.form.add_class("ppw-stacked")

    def _fields(self) -> Iterable[Field]:
        return settings_fields(self._explorer)
