import json

import numpy as np
import pandas as pd
import pytest
import shapely

import ppwidgets as ppw
from tests.io.helpers import FILES, PLOT, SPATSTAT, STEMS, asks, read, read_noted

OUTER, HOLE = [(0, 0), (10, 0), (10, 10), (0, 10)], [(4, 4), (6, 4), (6, 6), (4, 6)]
POND = shapely.Polygon(OUTER, [HOLE])
CORNERS = pd.DataFrame(OUTER + HOLE, columns=["x", "y"])
POINTS = STEMS.to_frame()


@pytest.mark.parametrize(
    "window",
    [
        ppw.Polygon(OUTER, [HOLE]),
        POND,
        POND.wkt,
        POND.wkt.lower().encode("utf-16"),
        f'WKT,name\n"{POND.wkt}",plot\n'.encode(),
        CORNERS.assign(ring=[1] * 4 + [2] * 4, id=range(8)),
        CORNERS.assign(hole=[False] * 4 + [True] * 4)[::-1].to_csv(sep=";").encode(),
        shapely.get_coordinates(POND),
        FILES / "holed.rds",
        str(FILES / "holed.rds"),
        ppw.Pattern([], POND),
    ],
    ids=lambda window: type(window).__name__,
)
def test_every_form_of_window(window):
    assert read(POINTS, window).window.to_shapely().equals(POND)


def test_an_upright_box_becomes_a_rectangle():
    for window in (OUTER, "POLYGON((0 0,10 0,10 10,0 10))", shapely.LinearRing(OUTER)):
        assert read(POINTS, window).window == PLOT


def test_adjacent_polygons_are_joined():
    halves = [shapely.box(0, 0, 5, 10), shapely.box(5, 0, 10, 10)]
    pattern, notes = read_noted(POINTS, halves)
    assert pattern.window == PLOT
    assert "union of 2" in notes


def test_a_window_with_many_corners():
    angles = np.linspace(0, 2 * np.pi, 100_000, endpoint=False)
    corners = pd.DataFrame({"x": 20 * np.cos(angles), "y": 20 * np.sin(angles)})
    area = read(POINTS, corners.to_csv().encode()).window.area
    assert area == pytest.approx(100_000 / 2 * 400 * np.sin(angles[1]), rel=1e-12)


@pytest.mark.parametrize(
    ("window", "cause"),
    [
        ([(0, 0), (10, 10), (10, 0), (0, 10)], "self-intersection"),
        ("POLYGON ((0 0, 10 10, 10 0, 0 10, 0 0))", "self-intersection"),
        ([(0, 0), (10, 10)], "three"),
        ((0, 10, 0, 10), "Rectangle"),
        ("POLYGON ((0,0 1,0))", "not valid WKT"),
        ("convex-hul", "convex-hull"),
        (b"x,y\n0,0\n9,\n9,9\n0,9\n", "row 3"),
        (ppw.Rectangle(20, 30, 20, 30), "no point inside"),
    ],
)
def test_unusable_windows(window, cause):
    asks("window", cause, POINTS, window, outside="drop")


def test_without_a_window_the_bounding_rectangle_is_used_aloud():
    pattern, notes = read_noted(POINTS, None)
    assert pattern.window == ppw.Rectangle(1.5, 8.25, 1.125, 8.5)
    for words in ("bounding rectangle", "depend on the window", "convex-hull", "ripley-rasson"):
        assert words in notes
    assert read_noted(POINTS, "bounding rectangle")[0] == pattern


def test_the_hull_and_the_ripley_rasson_estimate_match_spatstat():
    hull, notes = read_noted(SPATSTAT["cloud"], "convex-hull")
    assert hull.window.area == pytest.approx(SPATSTAT["hull"], rel=1e-12)
    assert "convex hull" in notes
    estimate, _ = read_noted(SPATSTAT["cloud"], "Ripley–Rasson")
    assert estimate.window.area == pytest.approx(SPATSTAT["ripras"], rel=1e-12)
    assert estimate.window.bounds == pytest.approx(SPATSTAT["ripras_bounds"], rel=1e-12)


def test_points_that_show_no_window():
    asks("window", "one line", [(1, 1), (1, 2)], None)
    asks("window", "one line", [(1, 1), (2, 2), (3, 3)], "convex-hull")
    asks("window", "corners", POINTS, "ripley-rasson")


def test_a_window_in_another_unit_is_refused():
    with pytest.raises(ppw.InputError, match="in cm but the window in m"):
        read(POINTS, FILES / "holed.rds", unit="cm")


def test_a_polygon_among_the_points_is_their_window_only_if_it_is_alone():
    def collection(*shapes):
        features = [{"type": "Feature", "geometry": s.__geo_interface__} for s in shapes]
        return json.dumps({"type": "FeatureCollection", "features": features})

    points = shapely.points(STEMS.xy)
    pattern, notes = read_noted(collection(POND, *points), None, crs="planar")
    assert (pattern.window.area, len(pattern), "taken as their window" in notes) == (96, 3, True)
    asks("window", "2 polygons", collection(POND, POND.envelope, *points), None, crs="planar")
    with pytest.raises(ppw.InputError, match="window but no points"):
        read(collection(POND))


def test_a_table_of_named_limits_is_a_rectangle():
    window = read("x,y\n1,2\n", b"X min;Y min;X max;Y max\n0;1;10,5;20\n").window
    assert window == ppw.Rectangle(0, 10.5, 1, 20)


def test_a_code_for_missing_that_stretches_an_estimated_window_is_named():
    rows = "x,y\n" + "".join(f"{i},{i * i % 7}\n" for i in range(9))
    assert "stretch the window: row 11" in read_noted(rows + "-9999,-9999\n", None)[1]
    assert "stretch" not in read_noted(rows + "30,30\n", None)[1]


def test_the_note_on_an_estimated_window_ends_with_that_window():
    estimated, _ = read_noted("x,y\n1,2\n3,4\n", None)
    assert read(estimated, None).notes == estimated.notes
    assert read(estimated, ppw.Rectangle(0, 9, 0, 9)).notes == ()


def test_too_many_corners_are_refused():
    with pytest.raises(ppw.InputError, match="1,000,001 window corners; the limit"):
        read("x,y\n1,2\n", np.zeros((1_000_001, 2)))
