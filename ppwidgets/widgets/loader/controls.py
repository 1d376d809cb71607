"""The preview's controls and its table, as the fields of forms."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import pandas as pd

from ..._base.errors import InputError, counted
from ..._base.notes import gravest_first
from ...io.table.errors import OptionNeeded
from ...io.text.decoding import COMMON_ENCODINGS
from ..base.messages import error_text
from ..forms import Field, fields
from .reading import OPENING, SHAPE_NUMBERS, Incomplete, Reading
from .wording import CHOICE_WORDS, LABELS, choice_words, for_loader

_FIRST_ROWS = 6
_MOST_FAULTY_ROWS = 500
_MOST_COLUMNS = 30
_MOST_CURES = 6
_LONGEST_CELL = 40
_TOOLTIPS = {
    "x": "The column of x, easting or longitude",
    "y": "The column of y, northing or latitude",
    "layer": "The part of the file that holds the points",
    "unit": "The unit of the coordinates, such as m. It labels results and converts nothing",
    "resolution": "The step to which the coordinates were rounded, or 0 if they are exact",
    "window": "The area that was surveyed. Every result depends on it",
    "window_layer": "The sheet or layer that holds the window",
    "crs": "A code such as EPSG:4326 (longitude and latitude), or planar for plot coordinates",
    "window_crs": "The window's coordinate system, if it differs from that of the points",
    "encoding": "How the file's letters are stored. Change it if names look garbled",
    "separator": "What stands between the columns",
    "decimal": "What stands before the decimals of a number",
    "header": "The number of the row that names the columns, or none",
}


def _text_box(name: str, label: str, tooltip: str, text: str, blank: str, receive: Any) -> Field:
    box = fields.number(name, label, tooltip, None, receive, blank=blank)
    return Field(box.spec | {"text": text}, lambda typed: receive(str(typed).strip()))


def _header_row(typed: str) -> int | bool | None:
    if typed.lower() in ("none", "no", "0"):
        return False
    if typed and not typed.isdecimal():
        raise InputError("For the row of names, give its number, counting from 1, or none.")
    return int(typed) if typed else None


_step = partial(fields.read_number, LABELS["resolution"], optional=True)


class Controls:
    """Lists the fields for the present state of a reading."""

    def __init__(self, reading: Reading, correct: Callable[..., None]) -> None:
        self.reading, self.correct = reading, correct
        self.options, self.preview = reading.options, reading.preview

    def _menu(
        self, name: str, choices: Iterable[tuple[Any, str]], value: Any, label: str = ""
    ) -> Field:
        def choose(choice: Any) -> None:
            self.correct(**{name: choice})

        return fields.select(name, label or LABELS[name], _TOOLTIPS[name], choices, value, choose)

    def _text(self, name: str, blank: str, parse: Any = lambda typed: typed or None) -> Field:
        def enter(typed: str) -> None:
            self.correct(**{name: parse(typed)})

        value = self.options.get(name, "")
        text = "none" if value is False else str(value)
        return _text_box(name, LABELS[name], _TOOLTIPS[name], text, blank, enter)

    def _layer_menu(self, name: str, layers: Iterable[str], value: str | None, label: str) -> Field:
        choices = [(None, "Choose…")] * (value is None)
        return self._menu(name, [*choices, *((each, each) for each in layers)], value, label)

    def main(self) -> Iterator[Field]:
        reading, preview = self.reading, self.preview
        if len(reading.layers) > 1:
            found = preview.layer if preview and not preview.question else None
            is_workbook = preview is not None and preview.format.lower().startswith(("x", "ods"))
            label = LABELS["sheet" if is_workbook else "layer"]
            yield self._layer_menu("layer", reading.layers, self.options.get("layer", found), label)
        if preview is None:
            return
        for axis in "xy":
            yield self._layer_menu(axis, preview.candidates, reading.coordinate(axis), "")
        yield self._text("unit", (reading.pattern and reading.pattern.unit) or "none")
        own = "Not given" if preview.outline is None else "The file's own"
        kinds = [(None, own), ("rectangle", "Rectangle"), ("circle", "Circle")]
        kinds += [("file", "From another file")]
        kinds += [("layer", "From this file")] * (len(reading.layers) > 1 or bool(preview.located))
        kinds += CHOICE_WORDS["window"].items()
        yield self._menu("window", kinds, self.options.get("window"))

    def window(self) -> Iterator[Field]:
        kind, found = self.options.get("window", ""), self.reading.window_preview
        for name, label in SHAPE_NUMBERS.get(kind, {}).items():

            def enter(typed: str, name: str = name, label: str = label) -> None:
                self.correct(**{name: fields.read_number(label, typed, optional=True)})

            tooltip = f"{label} of the {kind}, in the file's coordinates"
            yield _text_box(name, label, tooltip, str(self.options.get(name, "")), "", enter)
        if found is not None:
            if len(found.layers) > 1:
                layer = None if found.question else found.layer
                yield self._layer_menu("window_layer", found.layers, layer, "")
            yield self._text("window_crs", "automatic")

    def format(self) -> Iterator[Field]:
        preview = self.preview
        yield self._text("crs", "automatic")
        step = self.reading.pattern and self.reading.pattern.resolution
        yield self._text("resolution", f"{step:.6g} (found)" if step else "automatic", _step)
        yield self._text("header", "automatic", _header_row)
        menus = {"encoding": {name: name for name in COMMON_ENCODINGS}}
        menus |= {name: CHOICE_WORDS[name] for name in ("separator", "decimal")}
        for name, words in menus.items():
            found: Any = getattr(preview, name) if preview else None
            if preview is None or found is not None or name in self.options or name == "decimal":
                shown = found and name not in self.options
                automatic = f"{words.get(found, found)} (found)" if shown else "Automatic"
                yield self._menu(name, [(None, automatic), *words.items()], self.options.get(name))

    def remarks(self) -> Iterator[Field]:
        """The problem with the buttons that cure it, or else the warnings."""
        problem = self.reading.problem
        if problem is None:
            for number, note in enumerate(gravest_first(self.reading.warnings)):
                tone: Any = "note" if note.level == "info" else "warning"
                yield fields.note(f"caution-{number}", for_loader(note), tone)
            return
        level: Any = "note" if isinstance(problem, Incomplete) else "error"
        yield fields.note("problem", for_loader(error_text(problem)), level)
        if not isinstance(problem, OptionNeeded):
            return
        option = "layer" if problem.option == "sheet" else problem.option
        for choice in problem.choices[:_MOST_CURES]:
            changes = dict(zip("xy", choice, strict=True)) if option == "x" else {option: choice}
            words, cure = choice_words(option, choice), partial(self.correct, **changes)
            tooltip = "Read the file this way. The file itself is not changed"
            yield fields.button(f"cure {changes}", words, tooltip, cure).as_detail()

    @property
    def needs_format(self) -> bool:
        """Whether the problem may be cured by the controls of `format`."""
        option = getattr(self.reading.problem, "option", None)
        return option in ("crs", *OPENING[1:])

    def table(self) -> Iterator[Field]:
        """The first rows, or those that are at fault."""
        if self.preview is None or not len(self.preview.table.columns):
            return
        table = self.preview.table
        at_fault = getattr(self.reading.problem, "rows", ())
        shown = table[table.index.isin(at_fault[:_MOST_FAULTY_ROWS])]
        caption = f"{counted(len(at_fault), self.preview.row_word)} with the problem"
        if shown.empty:
            shown, caption = table.iloc[:_FIRST_ROWS], "First rows"
        elif len(shown) < len(at_fault):
            caption = f"The first {len(shown):,} of {caption}"
        roles = {self.reading.coordinate(axis): axis for axis in "xy"}
        shown = shown[[c for k, c in enumerate(shown.columns) if k < _MOST_COLUMNS or c in roles]]
        head = [f"{c} ({roles[c]})" if roles.get(c, c) != c else str(c) for c in shown.columns]
        rows = [[_cell(item) for item in row] for row in shown.itertuples()]
        yield fields.note("caption", caption)
        yield fields.table("rows", caption, [[self.preview.row_word, *head], *rows])


def _cell(item: Any) -> str:
    text = "" if pd.isna(item) is True else str(item)
    if isinstance(item, float):  # one gap turns a column of whole numbers into floats
        text = text.removesuffix(".0")
    return text if len(text) <= _LONGEST_CELL else text[: _LONGEST_CELL - 1] + "…"
