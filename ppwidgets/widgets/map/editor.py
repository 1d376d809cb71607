"""The map on which patterns are drawn. The browser sends commands; the pattern lives here."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import traitlets

from ..._base.errors import InputError, unknown
from ...patterns import Pattern
from ...patterns.pattern import require_pattern
from ..base import script, styles
from .background import BLANK_WINDOW, as_extent
from .commands import Commanded
from .draft import Draft
from .filters import SizeRange
from .history import History
from .layered import Layered
from .original import Original
from .photo import as_photo
from .scene import columns_of, facet_of, outline_of, points_of, row_of, shape_of, state_of
from .symbols import NO_TYPE, Symbols
from .traits import PatternTrait, Radius

TOOLS = ("inspect", "add", "move", "erase", "spray", "window", "zoom", "filter", "image")


def _or_blank(pattern: Pattern | None) -> Pattern:
    return Pattern([], BLANK_WINDOW) if pattern is None else require_pattern(pattern)


class _EditedPattern(PatternTrait):
    allow_none = False

    def validate(self, obj: Any, value: Any) -> Pattern:
        return _or_blank(value)

    def set(self, obj: Any, value: Any) -> None:
        """Observers miss an equal pattern, whose name and notes may differ all the same."""
        super().set(obj, value)
        if obj._sent is not None:
            obj._load_value()


class PatternEditor(Commanded, Layered):
    """A map on which to inspect, add, move, erase and filter points, and to draw their window.

    Points that are added or moved snap to the pattern's `resolution`, if it has one.

    Parameters
    ----------
    value : Pattern, optional
        The default is an empty 100 × 100 plot.
    height : int, optional
        In pixels, the toolbar included. By default it suits the window's shape.
    radius : float, optional
        A distance to show as a circle.
    tool : {"inspect", "add", "move", "erase", "spray", "window", "zoom", "filter", "image"}
        Unless you give one, data open on "inspect", which never edits, and a blank plot on "add".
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
    _css = styles("map/map.css", "map/editor.css", "map/panels.css")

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
    _facet = traitlets.Dict().tag(sync=True)
    _state = traitlets.Dict().tag(sync=True)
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
        self._loads, self._is_tool_given = 0, False
        self._facet_column: str | None = None  # the one that the Filter tool shows
        self._sent: Draft | None = None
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
        """Set the filter, in place of any other. With no arguments, lift it.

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
        draft = self._draft.lifted().with_columns(by or shown.by, size_by or shown.size_by)
        known, hidden = draft.symbols.types, set()
        if types is not None:
            if draft.symbols.by is None:
                raise InputError("To filter by type, name the column of types with by=.")
            wanted = list(types) if np.iterable(types) and not isinstance(types, str) else [types]
            for label in wanted:
                if label not in known:
                    raise unknown("type", label, known)
            hidden = {NO_TYPE} | {code for code, label in enumerate(known) if label not in wanted}
        self._adopt(draft.filtered(hidden, size_range))

    def _adopt(self, draft: Draft) -> None:
        """Take a step that comes from Python, and that can be undone."""
        self._history.record(draft)
        self._show_change()

    @property
    def _draft(self) -> Draft:
        return self._history.present

    def _loaded(self, pattern: Pattern) -> Draft:
        self._loads += 1
        original = Original(pattern, self._next_id, self._loads)
        ids, symbols = self._new_ids(len(pattern)), Symbols.suggested(pattern)
        return Draft(pattern, ids, symbols, original, self._loads)

    @traitlets.validate("tool")
    def _note_who_chose(self, proposal: Any) -> Any:
        self._is_tool_given = "tool" not in self._property_lock  # else it is the browser's
        return proposal.value

    def _turn_to(self, tool: str) -> None:
        """Choose a tool on the user's behalf: unlike a program's, it gives way at the next load."""
        self.tool, self._is_tool_given = tool, False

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
            self._state, self._facet = state_of(draft), facet_of(draft, self._facet_column)
            if not self._is_tool_given and (not sent or sent.original.load != draft.original.load):
                self._turn_to("inspect" if len(draft.pattern) else "add")
            self._steps = {"undo": len(self._history.past), "redo": len(self._history.future)}
            if sent is None or (sent.source, sent.symbols.by) != (draft.source, draft.symbols.by):
                self._choices = columns_of(draft)

    def _do_facet(self, column: str) -> None:
        self._facet_column, self._facet = column, facet_of(self._draft, column)

    def _receive(self, _widget: Any, command: dict[str, Any], buffers: Any) -> None:
        if "part" in command:
            self._take_part(command["part"], buffers[0])
            return
        if "inspect" in command:  # a question, which leaves the messages as they are
            self.send({"id": command["inspect"], "fields": row_of(self._draft, command["inspect"])})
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
