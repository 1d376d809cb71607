import pickle
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
import shapely

import ppwidgets as ppw
from ppwidgets.io.assembly.building import build_pattern
from ppwidgets.io.formats.sources import open_source
from ppwidgets.io.table.options import ReadOptions
from tests.io.helpers import PLOT, STEMS, asks, read


@pytest.mark.parametrize(
    ("x", "y", "unit"),
    [
        ("gx", "gy", None),
        ("Easting", "NORTHING", None),
        ("X (m)", "Y (m)", "m"),
        ("x [nm]", "y [nm]", "nm"),
        ("Centroid X µm", "Centroid Y µm", "µm"),
        ("POINT_X", "POINT_Y", None),
        ("x_cm", "y_cm", "cm"),
        ("X..m.", "Y..m.", "m"),
        ("xcoord", "ycoord", None),
        ("UTM_E", "UTM_N", None),
        ("UTM 17N X", "UTM 17N Y", None),
        ("Location_Center_X", "Location_Center_Y", None),
        ("PositionX", "PositionY", None),
        ("XM", "YM", None),
        ("coords.x1", "coords.x2", None),
        ("Rechtswert", "Hochwert", None),
    ],
)
def test_usual_names(x, y, unit):
    pattern = read(f"id,{y},{x},dbh,x error,y error\n7,2,1,30,0,0\n")
    assert (pattern.xy.tolist(), pattern.unit) == ([[1, 2]], unit)
    assert list(pattern.marks) == ["id", "dbh", "x error", "y error"]


@pytest.mark.parametrize(
    ("names", "pairs"),
    [
        ("x,y,gx,gy", (("x", "y"), ("gx", "gy"))),
        ("lon,lat,easting,northing", (("lon", "lat"), ("easting", "northing"))),
        ("x,y,x,dbh", (("x", "y"), ("x.1", "y"))),
        ("x,y,X,dbh", (("x", "y"), ("X", "y"))),
        ("dbh,height,a,b", ()),
    ],
)
def test_two_readings_are_named_and_asked(names, pairs):
    error = asks("x", "x= and y=", f"{names}\n5,6,7,8\n")
    assert error.choices == pairs == pickle.loads(pickle.dumps(error)).choices
    assert all(repr(name) in str(error) for pair in pairs for name in pair)


def test_choosing_columns():
    text = "x,y,gx,gy\n1,2,3,4\n"
    for choice in ({"x": "gx", "y": "gy"}, {"x": " GX"}, {"y": "gy"}, {"x": 2, "y": 3}):
        assert read(text, **choice).to_frame().to_dict("list") == {
            "x": [3],
            "y": [4],
            "x.1": [1],
            "y.1": [2],
        }
    asks("x", "Did you mean 'gx'", text, x="ggx")
    asks("x", "both", text, x="x", y="x")
    asks("x", "column 3", "1.5,2,3\n4,5,6\n")
    asks("x", "'dbh', 'height'", "dbh,height\n1,2\n")


def test_different_units_are_refused():
    with pytest.raises(ppw.InputError, match="different units"):
        read("x (m),y (cm)\n1,2\n")


def test_the_preview_shows_a_doubt_without_failing():
    preview = open_source(
        "Plot\nx;y;gx;gy;sp\n1,5;2;3;4;a\n".encode("utf-16"), ReadOptions(name="p.csv")
    )
    assert (preview.name, preview.encoding, preview.separator) == ("p", "utf-16", ";")
    assert (preview.decimal, preview.x, preview.y, preview.window) == (",", None, None, None)
    assert preview.candidates == ("x", "y", "gx", "gy")
    assert preview.table.index.tolist() == [3]
    assert build_pattern(preview, PLOT, ReadOptions(x="x", y="y")).xy.tolist() == [[1.5, 2]]
    assert build_pattern(preview, PLOT, ReadOptions(x="gx", y="gy")).xy.tolist() == [[3, 4]]


def test_sources_in_memory():
    frame, bare = STEMS.to_frame(), STEMS.replace(marks=None)
    as_text = frame.astype({"x": str}).assign(y=frame["y"].map(Decimal))
    for table in (frame, as_text, frame.to_dict("list"), frame.to_records(index=False), STEMS):
        assert read(table) == STEMS
    for points in (STEMS.xy, STEMS.xy.tolist(), iter(STEMS.xy), shapely.MultiPoint(STEMS.xy)):
        assert read(points) == bare
    assert frame.equals(STEMS.to_frame())
    asks("x", "column_stack", STEMS.xy.T)
    asks("missing", "index 1", np.ma.masked_greater(STEMS.xy, 8.2)[:2])


def test_a_dataframes_rows_go_by_its_index():
    frame = pd.DataFrame({"x": [1, None, 11], "y": [1, 2, 3]}, index=["a", "b", "c"])
    assert asks("missing", "index 'b'", frame).rows == ("b",)
    assert asks("outside", "index 'c'", frame, missing="drop").rows == ("c",)


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("outside", "ignore"),
        ("missing", True),
        ("decimal", ";"),
        ("separator", "ab"),
        ("header", 0),
        ("header", 9),
        ("unit", "degrees"),
        ("crs", "UTM-ish"),
        ("layer", "a"),
    ],
)
def test_a_bad_option_names_itself(option, value):
    asks(option, f"{option}=", "x,y\n1,2\n", **{option: value})


def test_each_note_is_warned_once_at_the_users_line():
    with pytest.warns(ppw.PatternWarning) as caught:
        pattern = ppw.read(b"x,y\n1,2\n,3\n4,5\n", missing="drop")
    assert [str(w.message) for w in caught] == list(pattern.notes)
    assert [w.filename for w in caught] == [__file__] * 2
