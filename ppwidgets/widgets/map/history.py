"""Undo and redo."""

from .draft import Draft

MOST_STEPS = 200
MOST_REMEMBERED_POINTS = 10_000_000


class History:
    """The states before and after the present one. All changes of one gesture make one step."""

    def __init__(self, present: Draft) -> None:
        self.present = present
        self.past: list[Draft] = []
        self.future: list[Draft] = []
        self._gesture: str | None = None
        self._future_before_gesture: list[Draft] = []

    def record(self, draft: Draft, gesture: str | None = None) -> None:
        if draft is self.present:
            return
        if draft.is_recoloring(self.present):  # no step, since the data stay as they are
            self.present = draft
            return
        if gesture is None or gesture != self._gesture:
            self.past.append(self.present)
            self._future_before_gesture, self.future = self.future, []
            self._forget_oldest()
        self.present, self._gesture = draft, gesture

    def cancel(self, gesture: str) -> None:
        """Take back a gesture as if it had never begun."""
        if gesture == self._gesture:
            self.undo()
            self.future = self._future_before_gesture

    def undo(self) -> None:
        self._step(self.past, self.future)

    def redo(self) -> None:
        self._step(self.future, self.past)

    def _step(self, source: list[Draft], target: list[Draft]) -> None:
        if source:
            target.append(self.present)
            self.present, self._gesture = source.pop(), None

    def _forget_oldest(self) -> None:
        del self.past[:-MOST_STEPS]
        while len(self.past) > 1 and sum(len(d.ids) for d in self.past) > MOST_REMEMBERED_POINTS:
            del self.past[0]
