"""What a saved analysis holds of an Explorer beyond the analysis itself."""

from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from ...analysis.analysis import Analysis
from ..map.draft import Draft
from ..map.editor import PatternEditor
from ..map.symbols import NO_TYPE

if TYPE_CHECKING:
    from .explorer import Explorer


def _map_state(draft: Draft) -> dict[str, Any]:
    symbols = draft.symbols
    return {
        "whole": None if draft.value is draft.pattern else draft.pattern,
        "by": symbols.by,
        "size_by": symbols.size_by,
        "hidden": [str(symbols.types[code]) for code in sorted(draft.hidden) if code != NO_TYPE],
        "hides_untyped": NO_TYPE in draft.hidden,
        "size_range": draft.size_range,
    }


def _restore_map(editor: PatternEditor, state: Mapping[str, Any]) -> None:
    """Bring back the points that a filter hid, provided that it still keeps the analyzed ones."""
    whole = editor.value if state["whole"] is None else state["whole"]
    draft = editor._loaded(whole).with_columns(state["by"], state["size_by"])
    hidden = {k for k, label in enumerate(draft.symbols.types) if str(label) in state["hidden"]}
    draft = draft.filtered(
        hidden | ({NO_TYPE} if state["hides_untyped"] else set()), state["size_range"]
    )
    if draft.value == editor.value and _map_state(draft) != _map_state(editor._draft):
        editor._adopt(draft)


def to_save(explorer: "Explorer") -> tuple[Analysis, bool]:
    """The analysis once the running work is done, and whether it has results to record."""
    explorer._null_picker.wait()
    status = explorer._live.settled()
    view = {
        "tab": explorer.tab,
        "at": explorer.at,
        "empirical": isinstance(explorer.r, str),
        "adjusted": explorer._live.wants_adjusted,
        "map": _map_state(explorer.editor._draft),
    }
    if status.state == "final" and status.outcome and status.outcome.tests:
        return status.outcome.analysis.replace(view=view), True
    return status.request.replace(view=view), False


def restore(explorer: "Explorer", saved: Analysis) -> None:
    """The view is a convenience: one from elsewhere, or a damaged one, is passed over."""
    view = saved.view
    with suppress(LookupError, TypeError, ValueError, AttributeError):
        _restore_map(explorer.editor, view["map"])
    with suppress(LookupError, TypeError, ValueError):
        explorer._change(at=view["at"], **{"r": "empirical"} if view["empirical"] else {})
        explorer.tab = view["tab"]
    with explorer._live.lock:
        explorer._live.reopened = saved
        explorer._live.request(explorer.analysis, adjusted=bool(view.get("adjusted")))
