"""What each command from the browser does. One that returns a draft is a step for Undo."""

from typing import Any

import numpy as np

from ..._base.arrays import Floats, Ints
from ..._base.errors import InputError, counted, warn
from .background import Backed
from .draft import Draft
from .filters import as_size
from .history import History
from .scene import MOST_DRAWN
from .spray import sprayed
from .symbols import NO_TYPE
from .window_edits import edited_window


class Commanded(Backed):
    """Gives the editor a method ``_do_<action>`` for each action."""

    _history: History
    _rng: np.random.Generator
    _offered: Draft | None = None
    _next_id = 0

    def _new_ids(self, count: int) -> Ints:
        self._next_id += count
        return np.arange(self._next_id - count, self._next_id)

    def _with_new(self, xy: Floats, code: int, size: float | None) -> Draft:
        return self._draft.added(xy, self._new_ids(len(xy)), code, as_size(size))

    def _do_add(self, x: float, y: float, code: int = NO_TYPE, size: float | None = None) -> Draft:
        return self._with_new(np.array([(x, y)], dtype=np.float64), code, size)

    def _do_spray(
        self, x: float, y: float, radius: float, count: int, code: int = NO_TYPE, size: Any = None
    ) -> Draft:
        xy = sprayed(self._draft.pattern.window, (x, y), radius, count, self._rng)
        return self._with_new(xy, code, size)

    def _do_move(self, id: int, x: float, y: float) -> Draft:
        return self._draft.moved(id, x, y)

    def _do_erase(self, ids: list[int]) -> Draft:
        if len(self._draft.ids) > MOST_DRAWN:
            warn(
                "The map draws a sample of these points, and the eraser takes only those that are "
                "drawn. To leave out a whole area, cut a hole in the window."
            )
        return self._draft.erased(ids)

    def _do_clear(self) -> Draft:
        return self._draft.erased(self._draft.ids)

    def _do_type(self, name: str) -> Draft:
        return self._draft.with_type(name)

    def _do_columns(self, by: str | None, size_by: str | None) -> Draft:
        return self._draft.with_columns(by, size_by)

    def _do_hide(self, codes: list[int], hidden: bool) -> Draft:
        old = self._draft.hidden
        new = old.union(codes) if hidden else old.difference(codes)
        return self._draft.filtered(new, self._draft.size_range)

    def _do_keep(self, column: str, codes: list[int]) -> Draft:
        """Only these types of a column. To choose none is to choose all."""
        draft = self._draft
        listed = {each.code for each in draft.tally(column)}
        hidden = listed.difference(codes) if codes else set()
        return draft.hiding(column, hidden)

    def _do_sizes(self, limits: list[float | None], column: str | None = None) -> Draft:
        return self._draft.within(column or self._draft.symbols.size_by, limits)

    def _do_unfilter(self, column: str | None = None) -> Draft:
        return self._draft.lifted(column)

    def _do_restore(self) -> Draft:
        return self._draft.restored()

    def _do_window(self, **drawn: Any) -> Draft:
        pattern = self._draft.pattern
        window = edited_window(pattern.window, **drawn)
        if outside := int((~window.contains(pattern.xy)).sum()):
            points = counted(outside, "point")
            self._propose(self._draft.with_window(window), f"Erase {points} and use it")
            raise InputError(f"That window would leave {points} outside, so the old one is kept.")
        return self._draft.with_window(window)

    def _do_accept(self) -> Draft | None:
        offered, self._offered = self._offered, None
        return offered

    def _do_dismiss(self) -> None:
        """Any command clears the messages and the offer. This one does nothing else."""

    def _do_undo(self) -> None:
        self._history.undo()

    def _do_redo(self) -> None:
        self._history.redo()
