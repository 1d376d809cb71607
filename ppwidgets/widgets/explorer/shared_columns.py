"""The column of types, or of sizes, is chosen once: the map and the summary share it."""

from typing import Any

from ...models.pairing import _implied_column
from ...summaries.sizes import MarkSummary
from ..map.symbols import size_choices, type_choices
from ..pickers.parameters import with_column
from .context import Context
from .questions import Asking


class SharedColumns:
    def __init__(self, context: Context, asking: Asking) -> None:
        self._settings, self._editor, self._asking = context.settings, context.editor, asking
        self._seen: tuple[Any, ...] = ()  # the map's load and columns
        self.to_map()

    def _column(self) -> str | None:
        """The one that the summary reads."""
        summary = self._settings.analysis.summary
        if isinstance(summary, MarkSummary):
            return summary.by
        if not summary.types or "by" not in summary.parameters():
            return None
        return summary.by or _implied_column(self._settings.pattern)

    def to_map(self) -> None:
        draft, column = self._editor._draft, self._column()
        by, size_by = shown = draft.symbols.by, draft.symbols.size_by
        if column is None or column in shown:
            pass
        elif isinstance(self._settings.summary, MarkSummary):
            size_by = column if column in size_choices(draft.pattern) else size_by
        elif column in type_choices(draft.pattern):
            by = column
        self._seen = draft.source, by, size_by
        if (by, size_by) != shown:
            self._editor._adopt(draft.with_columns(by, size_by))

    def from_map(self, _change: Any = None) -> None:
        """Other data come with columns that nobody chose, so then the map gives way."""
        draft, summary, before = self._editor._draft, self._settings.summary, self._seen
        self._seen = now = draft.source, draft.symbols.by, draft.symbols.size_by
        if now[0] != before[0]:
            return self.to_map()
        place = 2 if isinstance(summary, MarkSummary) else 1
        new: Any = now[place]
        if new in (None, before[place]) or self._column() in (None, new):
            return None
        if self._asking.question is not None and not self._settings.menus:
            self._asking.turn_to(new)
        elif place == 2 or type_choices(self._settings.pattern).get(new, 0) > 1:
            self._settings.summary = with_column(summary, "by", new, self._settings.pattern)
        return None
