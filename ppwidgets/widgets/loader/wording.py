"""The reader's messages name its keywords. In the loader they name its controls instead."""

import re
from typing import Any

LABELS = {
    "x": "x column",
    "y": "y column",
    "sheet": "Sheet",
    "layer": "Layer",
    "unit": "Unit",
    "window": "Window",
    "window_layer": "Window's layer",
    "crs": "Coordinate system",
    "window_crs": "Window's system",
    "encoding": "Encoding",
    "separator": "Separator",
    "decimal": "Decimal mark",
    "header": "Row of names",
}
CHOICE_WORDS: dict[str, dict[Any, str]] = {
    "outside": {"drop": "Drop the points outside"},
    "missing": {"drop": "Drop these rows"},
    "crs": {"EPSG:4326": "Longitude and latitude", "planar": "Plot coordinates"},
    "decimal": {".": "Decimal point", ",": "Decimal comma"},
    "header": {False: "No row of names"},
    "separator": {",": "Comma", ";": "Semicolon", "\t": "Tab", " ": "Spaces", "|": "Bar"},
    "window": {
        "bounding-rectangle": "Bounding rectangle",
        "convex-hull": "Convex hull",
        "ripley-rasson": "Ripley–Rasson estimate",
    },
}
_KEYWORD = re.compile(
    rf"(?<![^ (])({'|'.join([*LABELS, 'outside', 'missing'])})=('[^']*'|False|\d+)?(?![^ .,;)])"
)


def choice_words(option: str, choice: Any) -> str:
    """What a button that makes this choice says."""
    option = "crs" if option == "window_crs" else option
    if option == "x":
        return f"x: {choice[0]}, y: {choice[1]}"
    if option == "header" and choice is not False:
        return f"Names in row {choice}"
    return CHOICE_WORDS.get(option, {}).get(choice, str(choice))


def for_loader(message: str) -> str:
    def control(match: re.Match[str]) -> str:
        option, value = match.groups()
        if value is None:
            return f"“{LABELS[option]}”" if option in LABELS else match[0]
        return f"“{choice_words(option, False if value == 'False' else value.strip(chr(39)))}”"

    message = message.replace("use pattern.drop_duplicates()", "remove them from the file")
    return _KEYWORD.sub(control, message)
