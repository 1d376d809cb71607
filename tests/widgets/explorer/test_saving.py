"""The Explorer saves no result onto the table that it came from."""

import os
from pathlib import Path

import pytest

import ppwidgets as ppw
from ppwidgets.widgets.loader.chooser import Source
from ppwidgets.widgets.loader.reading import Reading
from tests.widgets.explorer.helpers import gesture


@pytest.fixture(autouse=True)
def table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ppw.write(ppw.datasets.load("cells"), "stems.csv")


def by_loader(name):
    return Reading(Source(name=name, content=Path(name))).pattern


@pytest.mark.parametrize("read", [ppw.read, by_loader])
def test_the_source_is_refused_by_any_name_and_after_an_edit(read):
    before = Path("stems.csv").read_bytes()
    os.link("stems.csv", "hard")
    os.symlink("stems.csv", "soft")
    explorer = ppw.Explorer(read("stems.csv")[1:], nsim=19, rng=1)
    try:
        gesture(explorer, "add", x=0.5, y=0.5)
        assert len(explorer.pattern) == 42
        for name in ("./stems.csv", Path("stems.csv").resolve(), "hard", "soft"):
            with pytest.raises(ppw.InputError, match="the points came from"):
                explorer.save(name)
        Path("notes.json").write_text("mine")
        with pytest.warns(ppw.PatternWarning, match=r"notes\.json\.bak"):
            explorer.save("notes.json")
    finally:
        explorer.close()
    assert Path("stems.csv").read_bytes() == before


def test_a_reopened_explorer_restores_the_original_and_keeps_its_filter(explore):
    explorer = explore("longleaf")
    explorer.editor.filter(size_range=(30, None))
    gesture(explorer, "add", x=3, y=4, size=50)
    explorer.save("edited.json")
    again = ppw.Explorer.load("edited.json")
    try:
        assert again.pattern._history == "272 of 585, dbh ≥ 30; 1 point added by hand"
        gesture(again, "restore")
        assert again.pattern._history == "271 of 584, dbh ≥ 30"
        assert again.editor.pattern == ppw.datasets.load("longleaf")
    finally:
        again.close()
