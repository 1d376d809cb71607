"""Bringing the JSON data of a saved analysis from an older format version up to date."""

from typing import Any

from .._base.notes import note_to_data
from .._base.values import from_data
from ..patterns.old_notes import notes_from_text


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


def migrated(data: dict[str, Any]) -> dict[str, Any]:
    """The data in the present version, with settings that give the recorded numbers."""
    if data["version"] == 1:
        return {**_from_version_1(data), "as_recorded": False}
    return data
