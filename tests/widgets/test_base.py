"""What all widgets share."""

import base64

import ipywidgets
import pytest

import ppwidgets as ppw
from ppwidgets._base.errors import warn
from ppwidgets.widgets.base import ReportingView, assets

KINDS = [ppw.PatternEditor, ppw.PatternMap, ppw.PatternLoader]


def open_widgets():
    return set(ipywidgets.widgets.widget._instances)


@pytest.mark.parametrize("kind", KINDS)
def test_a_static_viewer_gets_a_picture_and_closing_leaves_nothing(kind):
    before = open_widgets()
    widget = kind(ppw.datasets.load("cells"))
    data, _ = widget._repr_mimebundle_()
    assert base64.b64decode(data["image/png"]).startswith(b"\x89PNG")
    assert "application/vnd.jupyter.widget-view+json" in data
    widget.close()
    assert open_widgets() <= before


@pytest.mark.parametrize("kind", KINDS)
def test_a_misspelled_keyword_or_a_bad_value_is_an_error_that_leaves_nothing(kind):
    before = open_widgets()
    with pytest.raises(TypeError, match="Did you mean 'value'"):
        kind(valeu=None)
    with pytest.raises(ppw.InputError, match="Expected a Pattern"):
        kind("plot.csv")
    assert open_widgets() <= before


def test_errors_and_warnings_become_messages():
    box = ReportingView()
    with box._reporting():
        warn("Mind the edge.")
        raise ppw.InputError("No points.")
    assert box.messages == (("error", "No points."), ("warning", "Mind the edge."))
    with box._reporting():
        pass
    assert box.messages == ()
    box.close()


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (
            {"a.js": 'import { b } from "./b.js";', "b.js": 'import { a } from "./a.js";'},
            "Circular",
        ),
        ({"a.js": 'import * as b from "./b.js";'}, "cannot be joined"),
    ],
)
def test_modules_that_cannot_be_joined_are_refused(monkeypatch, files, words):
    monkeypatch.setattr(assets, "_read", files.__getitem__)
    with pytest.raises(ValueError, match=words):
        assets.script("a.js")
