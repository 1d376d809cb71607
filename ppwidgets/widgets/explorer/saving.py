"""What a saved analysis holds of an Explorer beyond the analysis itself."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..map.draft import Draft
from ..map.editor import PatternEditor
from ..map.filters import Condition, as_size_range
from ..map.symbols import NO_TYPE


def _edits(draft: Draft) -> dict[str, Any] | None:
    original = draft.original
    if not original.words(draft.pattern, draft.ids):
        return None
    gone = np.setdiff1d(original.ids, draft.ids) - original.first_id
    return {"original": original.pattern, "gone": gone.tolist(), "dropped": original.dropped}


def map_state(draft: Draft) -> dict[str, Any]:
    return {
        "whole": None if draft.value is draft.pattern else draft.pattern,
        "by": draft.symbols.by,
        "size_by": draft.symbols.size_by,
        "filter": [
            {**vars(each), "hidden": sorted(each.hidden, key=repr)} for each in draft.conditions
        ],
        "edits": _edits(draft),
    }


def _unfiltered(editor: PatternEditor, state: Mapping[str, Any]) -> Draft:
    whole = editor.value if state["whole"] is None else state["whole"]
    draft = editor._loaded(whole)
    if edits := state.get("edits"):
        before = editor._loaded(edits["original"])
        stayed = np.delete(before.ids, edits["gone"])
        if len(stayed) <= len(whole):
            ids = np.append(stayed, editor._new_ids(len(whole) - len(stayed)))
            original = replace(before.original, dropped=int(edits["dropped"]))
            draft = replace(draft, ids=ids, original=original)
    return draft.with_columns(state["by"], state["size_by"])


def _filtered(draft: Draft, state: Mapping[str, Any]) -> Draft:
    if "filter" not in state:  # 0.1.0 filtered on the two columns that it showed
        hidden = [k for k, label in enumerate(draft.symbols.types) if str(label) in state["hidden"]]
        return draft.filtered(hidden + [NO_TYPE] * state["hides_untyped"], state["size_range"])
    for each in state["filter"]:
        hidden_types, limits = frozenset(each["hidden"]), as_size_range(each["limits"])
        draft = draft.with_condition(
            Condition(each["column"], hidden_types, bool(each["hides_missing"]), limits)
        )
    return draft


def restore_map(editor: PatternEditor, state: Mapping[str, Any]) -> None:
    """Bring back the filter and the original of edited data, if they give the analyzed points."""
    draft = _filtered(_unfiltered(editor, state), state)
    if draft.value == editor.value and map_state(draft) != map_state(editor._draft):
        editor._adopt(draft)


def view_of(explorer: Any) -> dict[str, Any]:
    """What an Explorer shows, apart from its analysis."""
    view = {"tab": explorer.tab, "at": explorer.at, "empirical": isinstance(explorer.r, str)}
    return view | {"map": map_state(explorer.editor._draft)}


def restore_view(explorer: Any, view: Any, change: Callable[..., None]) -> None:
    """The view is a convenience: one from elsewhere, or a damaged one, is passed over."""
    with suppress(LookupError, TypeError, ValueError, AttributeError):
        restore_map(explorer.editor, view["map"])
    with suppress(LookupError, TypeError, ValueError):
        change(at=view["at"], **{"r": "empirical"} if view["empirical"] else {})
        explorer.tab = view["tab"]
