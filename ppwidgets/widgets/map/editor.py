"""The map on which patterns are drawn. The browser sends commands; the pattern lives here."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import traitlets

from ..._base.arrays import Floats, Ints
from ..._base.errors import InputError, counted, unknown, warn
from ..._base.parameters import checked_number
from ...patterns import Pattern
from ...patterns.pattern import require_pattern
from ..base import script, styles
from .background import BLANK_WINDOW, Backed, as_extent
from .draft import Draft, SizeRange
from .history import History
from .layered import Layered
from .photo import as_photo
from .scene import MOST_DRAWN, columns_of, outline_of, points_of, shape_of
from .spray import sprayed
from .symbols import NO_TYPE, Symbols
from .traits import PatternTrait, Radius
from .window_edits import edited_window

TOOLS = ("add", "move", "erase", "spray", "window", "zoom", "filter", "image")


def _or_blank(pattern: Pattern | None) -> Pattern:
    return Pattern([], BLANK_WINDOW) if pattern is None else require_pattern(pattern)


def _size(value: Any) -> float | None:
    return None if value is None else checked_number("A size", value, "number")


def _size_range(limits: Any) -> SizeRange:
    try:
        low, high = limits
    except (TypeError, ValueError) as error:
        raise InputError("size_range must be (smallest, largest); either may be None.") from error
    return _size(low), _size(high)


class _EditedPattern(PatternTrait):
    allow_none = False

    def validate(self, obj: Any, value: Any) -> Pattern:
        return _or_blank(value)

    def set(self, obj: Any, value: Any) -> None:
        """Observers miss an equal pattern, whose name and notes may differ all the same."""
        super().set(obj, value)
        if obj._sent is not None:
            obj._load_value()


class PatternEditor(Backed, Layered):
    """A map on which to add, move, erase and filter points, and to draw their window.

    Points that are added or moved snap to the pattern's `resolution`, if it has one.

    Parameters
    ----------
    value : Pattern, optional
        The default is an empty 100 × 100 plot.
    height : int, optional
        In pixels, the toolbar included. By default it suits the window's shape.
    radius : float, optional
        A distance to show as a circle.
    tool : {"add", "move", "erase", "spray", "window", "zoom", "filter", "image"}
    background : path, bytes, array or PIL.Image.Image, optional
        A photograph to mark points on. Row 0 of an array is its top. It is never saved with them.
    background_extent : (xmin, xmax, ymin, ymax), optional
        Where the image's edges lie. By default it is as wide as the window. On a blank plot the
        default is its size in pixels, and the window takes the extent.
    background_opacity : float, default 1
    layers : list, optional
        Rasters, grids and values of points to show, from `ppwidgets.reporting.scenes.layers`.
    rng : int or numpy.random.Generator, optional
        For the spray.

    Attributes
    ----------
    value : Pattern
        The points that pass the filter. It follows a drag as it happens. Assigning to it loads
        a pattern and lifts the filter, as one step that can be undone.
    pattern : Pattern
        All points, whatever the filter. Read-only.
    dragging : bool
        Whether a drag is under way. Read-only.

    Examples
    --------
    >>> editor = ppw.PatternEditor(ppw.datasets.load("longleaf"))
    >>> editor.filter(size_range=(30, None))
    >>> len(editor.value), len(editor.pattern)
    (271, 584)
    >>> editor.close()
    """

    _esm = script("map/editor.js")
    _css = styles("map/map.css", "map/editor.css")

    value = _EditedPattern()
    pattern = PatternTrait(read_only=True)
    symbols = traitlets.Instance(Symbols, args=(), read_only=True)
    dragging = traitlets.Bool(False, read_only=True)
    height = traitlets.Int(None, min=240, allow_none=True).tag(sync=True)
    radius = Radius().tag(sync=True)
    tool = traitlets.Enum(TOOLS, "add").tag(sync=True)
    _columns = traitlets.Tuple((None, None), read_only=True)  # (by, size_by), told after `value`
    _outline = traitlets.Dict().tag(sync=True)
    _points = traitlets.Dict().tag(sync=True)
    _choices = traitlets.Dict().tag(sync=True)
    _steps = traitlets.Dict().tag(sync=True)
    _offer = traitlets.Dict().tag(sync=True)
    _done = traitlets.Unicode().tag(sync=True)

    def __init__(
        self,
        value: Pattern | None = None,
        *,
        rng: Any = None,
        background: Any = None,
        background_extent: Any = None,
        **traits: Any,
    ) -> None:
        image = as_photo(background), as_extent(background_extent)
        self._rng = np.random.default_rng(rng)
        self._next_id = self._loads = 0
        self._sent: Draft | None = None
        self._offered: Draft | None = None
        self._history = History(self._loaded(_or_blank(value)))
        super().__init__(value=self._draft.value, **traits)
        if any(image):
            self._show_image(*image)
            self._history, self._sent = History(self._draft), None  # nothing to undo yet
        self._publish()
        self.on_msg(self._receive)

    def undo(self) -> None:
        """Take back the last edit, filter or load."""
        self._history.undo()
        self._show_change()

    def redo(self) -> None:
        """Repeat what was last undone."""
        self._history.redo()
        self._show_change()

    def clear(self) -> None:
        """Erase all points, also those that the filter hides. The window stays."""
        self._adopt(self._draft.erased(self._draft.ids))

    def filter(
        self,
        *,
        types: Iterable[Any] | None = None,
        by: str | None = None,
        size_range: SizeRange = (None, None),
        size_by: str | None = None,
    ) -> None:
        """Set the filter. With no arguments, lift it.

        Parameters
        ----------
        types : sequence, optional
            The types to keep.
        size_range : (float or None, float or None)
            The smallest and largest size to keep, both included. Points with no size fail it.
        by, size_by : str, optional
            The columns of types and of sizes, if not those that the map shows.
        """
        shown = self._draft.symbols
        draft = self._draft.with_columns(by or shown.by, size_by or shown.size_by)
        known, hidden = draft.symbols.types, set()
        if types is not None:
            if draft.symbols.by is None:
                raise InputError("To filter by type, name the column of types with by=.")
            wanted = list(types) if np.iterable(types) and not isinstance(types, str) else [types]
            for label in wanted:
                if label not in known:
                    raise unknown("type", label, known)
            hidden = {NO_TYPE} | {code for code, label in enumerate(known) if label not in wanted}
        self._adopt(draft.filtered(hidden, _size_range(size_range)))

    def _adopt(self, draft: Draft) -> None:
        """Take a step that comes from Python, and that can be undone."""
        self._history.record(draft)
        self._show_change()

    @property
    def _draft(self) -> Draft:
        return self._history.present

    def _new_ids(self, count: int) -> Ints:
        self._next_id += count
        return np.arange(self._next_id - count, self._next_id)

    def _loaded(self, pattern: Pattern) -> Draft:
        self._loads += 1
        return Draft(pattern, self._new_ids(len(pattern)), Symbols.suggested(pattern), self._loads)

    def _rescaled(self, draft: Draft) -> Draft:
        self._loads += 1
        return replace(draft, source=self._loads)

    def _propose(self, draft: Draft, words: str) -> None:
        """Show a step's window dashed, with a button that takes the step."""
        self._offered, self._offer = draft, shape_of(draft.pattern.window) | {"words": words}

    @traitlets.observe("value")
    def _load_value(self, _change: Any = None) -> None:
        if self.value is not self._draft.value:
            self._adopt(self._loaded(self.value))

    def _show_change(self) -> None:
        """After a change from Python, messages about the earlier state no longer apply."""
        self.messages, self._offer, self._offered = (), {}, None
        self._publish()

    def _publish(self, dragging: bool = False) -> None:
        draft = self._draft
        if not dragging and draft is not self._sent:  # the browser draws a drag by itself
            self._send_scene(draft)
        self.set_trait("dragging", dragging)
        self.set_trait("symbols", draft.symbols)
        self.set_trait("pattern", draft.pattern)
        self.value = self._draft.value  # an observer of those may have loaded another
        self.set_trait("_columns", (self._draft.symbols.by, self._draft.symbols.size_by))

    def _send_scene(self, draft: Draft) -> None:
        sent, self._sent = self._sent, draft
        with self.hold_sync():
            self._outline, self._points = outline_of(draft), points_of(draft)
            self._steps = {"undo": len(self._history.past), "redo": len(self._history.future)}
            if sent is None or (sent.source, sent.symbols.by) != (draft.source, draft.symbols.by):
                self._choices = columns_of(draft)

    def _receive(self, _widget: Any, command: dict[str, Any], buffers: Any) -> None:
        if "part" in command:
            self._take_part(command["part"], buffers[0])
            return
        arguments = dict(command)
        serial, gesture = arguments.pop("serial", ""), arguments.pop("gesture", None)
        live = arguments.pop("live", False)
        with self._reporting():
            try:
                action = arguments.pop("action")
                self._offer = {}
                if action != "accept":
                    self._offered = None
                if action == "cancel":
                    self._history.cancel(gesture)
                elif draft := getattr(self, f"_do_{action}")(**arguments):
                    self._history.record(draft, gesture)
            finally:
                self._publish(dragging=live)
        self._done = serial

    def _with_new(self, xy: Floats, code: int, size: float | None) -> Draft:
        return self._draft.added(xy, self._new_ids(len(xy)), code, _size(size))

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

    def _do_sizes(self, limits: list[float | None]) -> Draft:
        return self._draft.filtered(self._draft.hidden, _size_range(limits))

    def _do_unfilter(self) -> Draft:
        return self._draft.filtered((), (None, None))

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
