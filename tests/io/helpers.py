import json
from pathlib import Path

import pytest

import ppwidgets as ppw
from ppwidgets._base.errors import collected_warnings
from ppwidgets.io.table.errors import OptionNeeded

FILES = Path(__file__).parent / "files"
# Written by files/write_r_files.R.
SPATSTAT = json.loads((Path(__file__).parents[1] / "reference" / "reading.json").read_text())
PLOT = ppw.Rectangle(0, 10, 0, 10)
STEMS = ppw.Pattern([(1.5, 2), (8.25, 1.125), (2, 8.5)], PLOT, {"sp": ["NA", "001", "Ñire"]})


def _encoded(source):
    return source.encode() if isinstance(source, str) else source


def read(source, window=PLOT, **options):
    """Text stands for a file's content."""
    return ppw.read(_encoded(source), window, **options)


def read_noted(source, window=PLOT, **options):
    """The pattern and its notes as one text, each of which must have been warned."""
    with collected_warnings() as messages:
        pattern = read(source, window, **options)
    assert messages == list(pattern.notes)
    return pattern, " ".join(messages)


def asks(option, match, source, window=PLOT, **options):
    """The error that points to this option."""
    with pytest.raises(OptionNeeded, match=match) as caught:
        read(source, window, **options)
    assert caught.value.option == option
    assert "\n" not in str(caught.value)
    return caught.value


def values(column):
    return column.astype(object).where(column.notna(), None).tolist()
