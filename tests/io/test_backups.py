"""Replacing a file never loses the user's work."""

import io
import json
import os
import warnings
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

import ppwidgets as ppw
from ppwidgets.io.files.atomic import atomic_write
from ppwidgets.io.files.seals import sealed_kind
from ppwidgets.io.writing import to_bytes
from ppwidgets.reporting.plotting import figure_bytes

CELLS = ppw.datasets.load("cells")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(name, count=42):
    """Write `count` points in the way that suits the name."""
    pattern, ending = CELLS[:count], name.rpartition(".")[2]
    if ending == "json":
        ppw.Analysis(pattern, seed=1).save(name, results=False)
    elif ending == "html":
        ppw.report(ppw.Analysis(pattern, nsim=19, r=[0, 0.1, 0.2], seed=1), name)
    elif ending in ("png", "svg", "pdf"):
        with atomic_write(name) as file:
            file.write(figure_bytes(pattern, ending, dpi=30))
    else:
        ppw.write(pattern, name)


@pytest.mark.parametrize("ending", ["csv", "xlsx", "geojson", "json", "html", "png", "svg", "pdf"])
def test_only_what_is_not_our_untouched_output_is_backed_up(ending):
    name = f"plot.{ending}"
    Path(name).write_bytes(b"a season of work")
    with pytest.warns(ppw.PatternWarning, match=f"{name}.bak") as caught:
        write(name)
    assert caught[0].filename == __file__
    write(name, 30)
    assert sorted(os.listdir()) == [name, f"{name}.bak"]

    Path(name).write_bytes(edited := Path(name).read_bytes() + b"\n")
    with pytest.warns(ppw.PatternWarning, match=f"{name}.2.bak"):
        write(name)
    assert Path(f"{name}.bak").read_bytes() == b"a season of work"
    assert Path(f"{name}.2.bak").read_bytes() == edited


def test_other_programs_read_sealed_files():
    for name in ("a.png", "a.svg", "a.geojson", "a.xlsx"):
        write(name)
    with Image.open("a.png") as image:
        image.verify()  # checks the CRC of every chunk
    assert ElementTree.parse("a.svg").getroot().tag.endswith("svg")
    assert len(json.loads(Path("a.geojson").read_text())["features"]) == 42
    assert openpyxl.load_workbook("a.xlsx")["points"].max_row == 43


def test_a_sheet_added_to_our_workbook_survives():
    write("census.xlsx")
    book = openpyxl.load_workbook("census.xlsx")
    book.create_sheet("soil")["A1"] = "loam"
    book.save("census.xlsx")
    with warnings.catch_warnings(action="ignore"):
        pattern = ppw.read("census.xlsx")
    with pytest.warns(ppw.PatternWarning, match="backup"):
        ppw.write(pattern, "census.xlsx")
    kept = openpyxl.load_workbook(io.BytesIO(Path("census.xlsx.bak").read_bytes()))
    assert kept["soil"]["A1"].value == "loam"


@given(st.sampled_from([".csv", ".xlsx", ".geojson"]), st.floats(0, 1), st.integers(1, 255))
def test_a_change_of_any_byte_breaks_the_seal(ending, place, change):
    content = bytearray(to_bytes(CELLS, ending))
    assert sealed_kind(bytes(content)) == "table"
    content[round(place * (len(content) - 1))] ^= change
    assert sealed_kind(bytes(content)) is None


def test_a_result_does_not_replace_a_table_of_ours_without_a_backup():
    write("drawn.csv")
    with pytest.warns(ppw.PatternWarning, match="backup"):
        ppw.Analysis(CELLS).save("drawn.csv", results=False)
    assert ppw.read("drawn.csv.bak") == CELLS


def test_an_empty_file_needs_no_backup():
    Path("new.csv").touch()
    write("new.csv")
    assert os.listdir() == ["new.csv"]


@pytest.mark.skipif(os.name != "posix", reason="needs links and permissions")
def test_the_backup_lies_beside_the_real_file_and_is_as_private():
    Path("data").mkdir()
    Path("data/real.csv").write_text("x,y\n1,2\n")
    Path("data/real.csv").chmod(0o640)
    Path("link.csv").symlink_to("data/real.csv")
    with pytest.warns(ppw.PatternWarning, match="backup"):
        write("link.csv")
    assert Path("data/real.csv.bak").stat().st_mode & 0o777 == 0o640


def test_a_file_that_cannot_be_backed_up_is_not_replaced():
    name = "n" * 251 + ".csv"  # the backup's name would be too long
    Path(name).write_text("mine")
    with pytest.raises(ppw.InputError, match="unchanged"):
        write(name)
    assert os.listdir() == [name] and Path(name).read_text() == "mine"


def test_writing_a_subset_onto_its_own_source_keeps_a_backup(tmp_path):
    cells, path = ppw.datasets.load("cells"), tmp_path / "cells.csv"
    ppw.write(cells, path)
    with pytest.warns(ppw.PatternWarning, match="backup"):
        ppw.write(ppw.read(path)[:5], path)
    assert ppw.read(tmp_path / "cells.csv.bak") == cells
