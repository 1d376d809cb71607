"""All types and pairs at once. A click on a cell opens it above."""

from typing import Any

from ....inference import Screen
from ....patterns import Pattern
from ....patterns.marks import column_of_types
from ...community import Board
from ...map.draft import Draft
from ...map.symbols import NO_TYPE
from ..context import Context
from ..live import Status
from ..note_words import for_explorer
from .base import Tab


def _community(draft: Draft, by: str | None) -> Pattern:
    """What passes the map's filter, together with any types of this column that it hides."""
    return (
        draft.hiding(by, ()) if by is not None and draft.condition(by).is_active else draft
    ).value


def open_member(context: Context, screen: Screen, types: tuple[Any, ...]) -> None:
    """The other types are hidden by the map's filter, so that its legend brings them back."""
    editor, by, analysis = context.editor, screen.arguments["by"], screen.analysis(*types)
    draft = editor._draft
    if _community(draft, by) != screen.pattern:
        draft = editor._loaded(screen.pattern)
    draft = draft.with_columns(by, draft.symbols.size_by)
    hidden = [k for k, label in enumerate(draft.symbols.types) if label not in types]
    draft = draft.hiding(by, [*hidden, NO_TYPE])
    with editor.hold_trait_notifications():  # or the old summary would meet the new types
        if draft is not editor._draft:
            editor._adopt(draft)
        context.reopen(analysis.replace(pattern=editor.value, nsim=context.settings.nsim))


class CommunityTab(Tab):
    title = "Community"
    purpose = "Test every type and every pair of types at once."

    def __init__(self, context: Context) -> None:
        self._context, self._is_open, self._was_working = context, False, False
        draft = context.editor._draft
        self.board = Board(
            self._open, for_explorer, seed=context.settings.seed,
            pattern=_community(draft, column_of_types(draft.pattern._marks)),
        )  # fmt: skip
        super().__init__(context, self.board)
        self.children = [self.board._comparison, self.board]
        self._own(self.form)
        self._listen(context.editor, self._update)
        self._listen(self.board, self._update, "by")

    @staticmethod
    def suits(pattern: Pattern) -> bool:
        return column_of_types(pattern._marks) is not None

    def _open(self, screen: Screen, types: tuple[Any, ...]) -> None:
        open_member(self._context, screen, types)
        self._context.reveal()

    def _update(self, _change: Any = None) -> None:
        if self._is_open:
            draft, by = self._context.editor._draft, self.board.by
            if draft.pattern._marks is None or by not in draft.pattern._marks:
                by = column_of_types(draft.pattern._marks)
            self.board._turn_to(_community(draft, by))

    def follow(self, status: Status) -> None:
        if not self._is_open:
            self._is_open = True
            self._update()
            if self._was_working:
                self.board._screening.resume()

    def hide(self) -> None:
        self._is_open, self._was_working = False, self.board._screening.state == "working"
        self.board._screening.stop()
