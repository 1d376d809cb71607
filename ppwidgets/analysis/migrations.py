"""Bringing the JSON data of a saved analysis from an older format version up to date."""

import re
from typing import Any, NamedTuple

from .._base.notes import note_to_data
from .._base.values import from_data, to_data
from ..patterns.old_notes import notes_from_text
from ..summaries.distances import DEFAULT_COUNT
from .refitting import can_refit, usual_refits

_FIT_OPTION = re.compile(r"""\b(correction|nsim|rng)\s*=\s*['"]?([^,'")]+)""")


class SavedAdjustment(NamedTuple):
    """Pickles of release 0.1.0 can name this."""

    pvalue: float
    nsim: int
    null_flag: str | None
    fit_range_flag: str | None


def _from_version_1(data: Any) -> Any:
    """Its notes were only text, and it simulated a kernel trend without sharpening it."""
    if isinstance(data, list):
        return [_from_version_1(item) if isinstance(item, dict | list) else item for item in data]
    data = {
        key: _from_version_1(item)
        if isinstance(item, dict | list) and key not in ("x", "y")
        else item
        for key, item in data.items()
    }
    if data.get("class") == "InhomogeneousPoisson":
        data["arguments"]["sharpen"] = False
    if data.keys() >= {"notes", "window", "x"}:
        notes = notes_from_text(data["notes"], from_data(data["window"]), len(data["x"]))
        data |= {"notes": [note_to_data(note) for note in notes], "resolution": None}
    return data


def _adjusted_by_the_command(data: dict[str, Any]) -> dict[str, Any]:
    """Only the text of two flags told how the model was fitted. It goes into the fit's record."""
    row, null = data["adjusted"], from_data(data["null"])
    given = {
        name: int(text) if text.strip().isdecimal() else text.strip()
        for name, text in _FIT_OPTION.findall(row["null_flag"] or "")
    }
    if null.fitted is not None and null.fitted.settings is None:
        settings: dict[str, Any] = dict(given)
        if span := row["fit_range_flag"]:
            ends = [0.0, *map(float, re.split(r"[,:\s]+", span.strip(" ,")))]
            settings["linspace"] = (*ends[-2:], DEFAULT_COUNT)
        null = null.replace(fitted=null.fitted.replace(settings=tuple(settings.items())))
    return {"adjust": row["nsim"], "refit_seed": given.get("rng"), "null": to_data(null)}


def migrated(data: dict[str, Any]) -> dict[str, Any]:
    """The data in the present version, with settings that give the recorded numbers."""
    if data["version"] == 1:
        data = {**_from_version_1(data), "as_recorded": False}
    if "adjusted" in data and "adjust" not in data:
        return data | _adjusted_by_the_command(data)
    view = dict(item for item in data["view"]["items"] if isinstance(item[0], str))
    if "tab" in view and view.get("adjusted") is True and can_refit(from_data(data["null"])):
        data["view"]["items"].remove(["adjusted", True])  # the Explorer kept its switch there
        return data | {"adjust": usual_refits(data["judging"]["alpha"])}
    return data
