import csv
import datetime
import io
import json
import os

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ppwidgets as ppw
from ppwidgets._base.errors import collected_warnings
from ppwidgets.io.files.atomic import atomic_write
from ppwidgets.io.writing import to_bytes
from tests.io.helpers import FILES, PLOT, STEMS, read, read_noted

each_format = pytest.mark.parametrize("ending", [".csv", ".xlsx", ".geojson"])
FORMULAS = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", " =1", "{=1+1}"]
LABELS = [*FORMULAS, "001", "NA", "", None, "'", "'=1", " a ", '"', "a\r\nb", "#", "<r>a</r>"]
LABELS += ["_x000D_", "1,2\n3,4,5", "TRUE", "http://example.org", "-"]
# What files/version1.* hold. Those files are never written again.
VERSION_1 = ppw.Pattern(
    [(500_000.1, 4e6 + 1 / 3), (500_009, 4_000_009), (500_002, 4_000_001)],
    ppw.Polygon(
        np.array([(0, 0), (10, 0), (10, 10), (0, 10)]) + np.array([5e5, 4e6]),
        [np.array([(4, 4), (6, 4), (5, 6)]) + np.array([5e5, 4e6])],
    ),
    {"sp": ["001", "=1+1", "Ñire"], "dbh": [0.1 + 0.2, np.nan, 3], "live": [True, False, True]},
    "m",
    crs="EPSG:32617",
    name="made-up stems",
    notes=["Simulated."],
)


def marked(**marks):
    count = len(next(iter(marks.values())))
    return ppw.Pattern(np.linspace((0.1, 0), (10, 10), count), PLOT, marks)


def again(pattern, ending):
    return read(to_bytes(pattern, ending), None)


@each_format
def test_a_version_1_file_still_reads(ending, tmp_path):
    ppw.write(VERSION_1, tmp_path / f"new{ending.upper()}")
    for path in (FILES / f"version1{ending}", tmp_path / f"new{ending.upper()}"):
        pattern = ppw.read(path)
        assert (pattern, pattern.name, pattern.notes) == (
            VERSION_1,
            "made-up stems",
            ("Simulated.",),
        )


@each_format
@pytest.mark.parametrize(
    "window",
    [
        ppw.Circle(5, 5, 22 / 3),
        ppw.Polygon(PLOT.rings[0]),
        ppw.MultiPolygon([PLOT, ppw.Rectangle(20, 21, 0, 0.1)]),
        ppw.Polygon(ppw.Circle(5, 5, 9).rings[0]),  # longer than a cell
    ],
    ids=["circle", "square", "parts", "long"],
)
@pytest.mark.parametrize("count", [0, 1, 3])
def test_windows_come_back(ending, window, count):
    pattern = STEMS.replace(window=window, unit="units of 924 feet")[:count]
    assert again(pattern, ending) == pattern


@each_format
def test_labels_and_names_come_back(ending):
    names = [label for label in LABELS if label is not None] + ["X", "lon", "lat", "Unnamed: 0"]
    pattern = marked(**dict.fromkeys(names, LABELS))
    assert again(pattern, ending) == pattern


@each_format
def test_types_come_back(ending):
    pattern = marked(
        whole=[1, 2**62, -3],
        gaps=pd.array([1, None, 2**53 + 1], dtype="Int64"),
        real=[1.0, np.inf, np.nan],
        flags=pd.array([True, None, False]),
        digits=["1", "2", "3"],
        levels=pd.Categorical(["b", None, "a"], ["b", "c", "a"], ordered=True),
        when=pd.to_datetime(["2020-03-01 00:00", None, "2021-01-01 12:30"]),
        zoned=pd.date_range("2020-03-28", periods=3, tz="Europe/Oslo"),
        day=[datetime.date(2020, 3, 1), None, datetime.date(1850, 1, 1)],
        age=pd.to_timedelta([1, 2.5, None], unit="D"),
        mixed=[1, "1", None],
        nothing=[None, None, None],
    )
    result = again(pattern, ending)
    assert result == pattern
    for name in ("whole", "gaps", "real", "flags", "levels"):
        assert result.marks[name].dtype == pattern.marks[name].dtype


@each_format
@given(
    st.lists(
        st.tuples(
            st.floats(-1e9, 1e9),
            st.floats(allow_nan=True),
            st.text(st.characters(exclude_categories=["Cs"], exclude_characters="\0"), max_size=6),
        ),
        min_size=1,
        max_size=5,
        unique_by=lambda row: row[0] + 0.0,
    )
)
def test_any_doubles_and_text_come_back(ending, rows):
    x, number, text = zip(*rows, strict=True)
    marks = {"number": number, "text": text}
    pattern = ppw.Pattern(np.c_[x, x], ppw.Rectangle(-1e9, 1e9, -1e9, 1e9), marks)
    assert again(pattern, ending) == pattern


@each_format
def test_projected_degrees_are_not_projected_again(ending):
    pattern, _ = read_noted("lon,lat\n-79.85,9.15\n-79.84,9.16\n", None)
    result = again(pattern, ending)
    assert (result, result.notes) == (pattern, pattern.notes)


def test_formulas_stay_text_in_excel():
    pattern = marked(**{"=A1": FORMULAS}).replace(name="=1+1", unit="=1+1")
    book = openpyxl.load_workbook(io.BytesIO(to_bytes(pattern, ".xlsx")))
    assert [cell.value for cell in book["points"]["C"]] == ["=A1", *FORMULAS]
    assert {c.data_type for sheet in book for row in sheet for c in row} == {"n", "s"}


def test_formulas_stay_text_in_csv():
    pattern = marked(**{"=A1": FORMULAS[:-1]}).replace(name="=1+1")
    rows = list(csv.reader(io.StringIO(to_bytes(pattern, ".csv").decode())))
    assert [row[2] for row in rows] == ["'" + text for text in ["=A1", *FORMULAS[:-1]]]
    assert not any(cell.lstrip().startswith(tuple("=+@")) for row in rows for cell in row)


def test_other_programs_see_a_plain_table_and_may_edit_it():
    table = pd.read_csv(io.BytesIO(to_bytes(STEMS, ".csv")), dtype=str, keep_default_na=False)
    assert table[["x", "y"]].astype(float).to_numpy().tolist() == STEMS.xy.tolist()
    edited = table[::-1].astype({"x": float, "y": float}).assign(dbh=[1.5, 2, 3])
    pattern = read(edited.to_csv(sep=";", decimal=","), None)
    assert pattern == STEMS[::-1].replace(marks={"sp": ["Ñire", "001", "NA"], "dbh": [1.5, 2, 3]})
    assert read(table, None) == STEMS


def test_gdal_reads_our_geojson(tmp_path):
    geopandas = pytest.importorskip("geopandas")
    ppw.write(VERSION_1, tmp_path / "utm.geojson")
    layer = geopandas.read_file(tmp_path / "utm.geojson")
    assert (layer.crs.to_epsg(), layer["sp"].tolist()) == (32617, ["001", "=1+1", "Ñire"])
    assert np.array_equal(layer.get_coordinates(), VERSION_1.xy)
    ppw.write(STEMS, tmp_path / "plot.geojson")
    assert geopandas.read_file(tmp_path / "plot.geojson").crs.is_engineering


def test_a_newer_version_and_damage_get_clear_errors():
    content = json.loads(to_bytes(STEMS, ".geojson"))
    content["ppwidgets_metadata"]["version"] = 3
    text = to_bytes(STEMS, ".csv").decode("utf-8-sig")
    book = openpyxl.load_workbook(FILES / "version1.xlsx")
    cell = book["ppwidgets_metadata"]["A2"]
    cell.value = cell.value.replace('"version":1', '"version":3')
    book.save(newer := io.BytesIO())
    for source in (content, text.replace('version"":2', 'version"":3'), newer.getvalue()):
        with pytest.raises(ppw.InputError, match="newer ppwidgets"):
            read(source)
    for old, new in (("Rectangle", "CSR"), ("xmin", "left"), ("}>", ">"), ("part 1", "part 2")):
        with pytest.raises(ppw.InputError, match="damaged"):
            read(text.replace(old, new))


def test_deleting_the_row_with_the_metadata_is_noticed():
    header, _, *rest = to_bytes(STEMS, ".csv").splitlines(keepends=True)
    pattern, notes = read_noted(b"".join([header, *rest]), None)
    assert pattern.xy.tolist() == STEMS.xy[1:].tolist()
    assert "are gone" in notes and "bounding rectangle" in notes


@each_format
@pytest.mark.parametrize("bad", [object(), "a\0b", "\ud800"], ids=["object", "NUL", "surrogate"])
def test_a_failed_write_leaves_the_file_intact(ending, bad, tmp_path):
    path = tmp_path / f"stems{ending}"
    path.write_bytes(b"earlier")
    with pytest.raises(ppw.InputError, match="'m'"):
        ppw.write(marked(m=pd.Series(["a", bad], dtype=object)), path)
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (b"earlier", [path])


def test_a_full_disk_leaves_the_file_intact(tmp_path):
    path = tmp_path / "a.csv"
    path.write_bytes(b"earlier")
    with pytest.raises(ppw.InputError, match="No space"), atomic_write(path) as file:
        file.write(b"half")
        raise OSError(28, "No space left on device")
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (b"earlier", [path])


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX links and permissions")
def test_links_and_permissions_are_kept(tmp_path):
    (tmp_path / "real.csv").touch(0o640)
    (tmp_path / "link.csv").symlink_to("real.csv")
    ppw.write(STEMS, tmp_path / "link.csv")
    assert ppw.read(tmp_path / "real.csv") == STEMS
    assert (tmp_path / "real.csv").stat().st_mode & 0o777 == 0o640


def test_what_cannot_be_written(tmp_path):
    with collected_warnings():
        crowd = ppw.Pattern(np.zeros((2**20, 2)), PLOT)
    for pattern, name, cause in [
        (STEMS, "a.shp", "ends in"),
        (STEMS, "no/a.csv", "folder does not exist"),
        (STEMS.xy, "a.csv", "Expected a Pattern"),
        (crowd, "a.xlsx", "Write CSV"),
        (marked(m=["a" * 40_000]), "a.xlsx", "Write CSV"),
    ]:
        with pytest.raises(ppw.InputError, match=cause):
            ppw.write(pattern, tmp_path / name)
    assert not list(tmp_path.iterdir())
