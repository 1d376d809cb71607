"""What the tabs, controls and exports may use of the Explorer that holds them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ...analysis.analysis import Analysis
from ...patterns import Pattern
from ..map.editor import PatternEditor
from .live import LiveAnalysis
from .settings import Settings


@dataclass(frozen=True)
class Context:
    settings: Settings
    editor: PatternEditor
    live: LiveAnalysis
    open: Callable[[Pattern | None], None]  # turns to other data
    change: Callable[..., None]  # sets several settings as one step
    reopen: Callable[[Analysis], None]
    ask_for_file: Callable[[], None]
    reveal: Callable[[], None]  # scrolls the map into view
    to_save: Callable[[], tuple[Analysis, bool]]

    def show_radius(self, change: Any) -> None:
        """An observer of a chart's `radius`."""
        self.editor.radius = change.new or None
