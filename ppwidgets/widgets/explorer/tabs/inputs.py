"""The tabs that change the analysis."""

from collections.abc import Iterable
from typing import Any

from ...forms import Field
from ..context import Context
from ..controls import settings_fields
from .base import Tab


class DataTab(Tab):
    title = "Data"
    purpose = "Load a data set, a file, pasted text or a saved analysis."

    def __init__(self, context: Context) -> None:
        from ...loader import PatternLoader

        self.loader = PatternLoader()
        self.loader._on_analysis = context.reopen
        super().__init__(context, self.loader)
        self._listen(self.loader, self._on_loaded)

    def _on_loaded(self, change: Any) -> None:
        if change.new is not None:
            self._context.open(change.new)
            self._context.reveal()  # the map may have scrolled away


class SettingsTab(Tab):
    title = "Test settings"
    purpose = "The level, the range, and which departures count."

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.add_class("ppw-settings")
        self.form.add_class("ppw-stacked")

    def _fields(self) -> Iterable[Field]:
        return settings_fields(self._context)
