import pickle

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import ppwidgets as ppw
from ppwidgets.patterns.geometry import inside_each
from ppwidgets.patterns.polygons import as_window
from tests.summaries.brute_pairs import L_SHAPE, WINDOWS


@pytest.mark.parametrize("window", WINDOWS.values(), ids=WINDOWS)
class TestEveryShape:
    def test_measures_agree_with_shapely(self, window):
        shape = window.to_shapely()
        rel = 1e-5 if isinstance(window, ppw.Circle) else 1e-13  # its outline has 1,024 corners
        assert (window.area, window.perimeter) == pytest.approx((shape.area, shape.length), rel=rel)
        assert window.bounds == pytest.approx(shape.bounds)

    def test_is_an_immutable_value(self, window):
        copy = pickle.loads(pickle.dumps(window))
        assert (
            copy == window == eval(repr(window), {n: getattr(ppw, n) for n in ppw.patterns.__all__})
        )
        assert hash(copy) == hash(window)
        with pytest.raises(AttributeError):
            window.shell = window.radius = window.xmin = window.parts = 1


@given(st.lists(st.integers(2, 20), min_size=3, max_size=60), st.booleans())
def test_compiled_geometry_agrees_with_shapely(radii, at_utm):
    angles = np.linspace(0, 2 * np.pi, len(radii), endpoint=False)
    origin = np.array([431_234.7, 5_678_901.3]) * at_utm
    window = ppw.Polygon(np.c_[radii * np.cos(angles), radii * np.sin(angles)] + origin)
    shape, ring = window.to_shapely(), window.rings[0]
    xy = np.random.default_rng(0).uniform(-20, 20, (300, 2)) + origin
    inside = shapely.contains_xy(shape, *xy.T)
    assert np.array_equal(inside_each(window.geometry, *window.to_local(xy)), inside)
    gaps = shapely.distance(shape.boundary, shapely.points(xy[inside]))
    np.testing.assert_allclose(window.boundary_distance(xy[inside]), gaps, atol=1e-9)
    rim = np.r_[ring, 0.3 * ring[1:] + 0.7 * ring[:-1]]
    assert window.contains(rim).all()
    assert inside_each(window.geometry, *window.to_local(rim)).all()


def test_winding_and_a_closing_corner_make_no_difference():
    reversed_and_closed = [L_SHAPE[0], *L_SHAPE[::-1]]
    assert ppw.Polygon(reversed_and_closed) == ppw.Polygon(L_SHAPE)
    assert ppw.Polygon(reversed_and_closed).area == 60


def test_shapely_geometries_become_windows():
    assert as_window(shapely.box(0, 1, 2, 3)) == ppw.Rectangle(0, 2, 1, 3)
    for name in ("holed", "parts"):
        assert as_window(WINDOWS[name].to_shapely()) == WINDOWS[name]


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: ppw.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)]), r"self-intersection at \(1, 1\)"),
        (lambda: as_window(shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 3)])), "self-intersection"),
        (lambda: ppw.Polygon([(0, 0), (1, 1), (2, 2)]), "not a valid window"),
        (lambda: ppw.Polygon([(0, 0), (1, 1)]), "three distinct corners"),
        (lambda: ppw.Polygon([(0, 0), (1, np.nan), (2, 0)]), "NaN"),
        (lambda: ppw.Polygon(L_SHAPE, [[(6, 6), (7, 6), (7, 7)]]), "hole lies outside"),
        (lambda: ppw.MultiPolygon([L_SHAPE, ppw.Rectangle(1, 6, 1, 6)]), "must not overlap"),
        (lambda: ppw.MultiPolygon([]), "one or more"),
        (lambda: ppw.Rectangle(0, 0, 10, 10), "xmin, xmax, ymin, ymax"),
        (lambda: ppw.Rectangle(0, np.inf, 0, 1), "finite"),
        (lambda: ppw.Rectangle(1e15, 1e15 + 1, 0, 1), "rounding"),
        (lambda: ppw.Circle(0, 0, -1), "above 0"),
        (lambda: as_window((0, 1, 0, 1)), r"ppw\.Rectangle"),
        (lambda: as_window(shapely.LineString([(0, 0), (1, 1)])), "no area"),
    ],
)
def test_bad_windows(build, cause):
    with pytest.raises(ppw.InputError, match=cause):
        build()


def test_a_unit_of_several_words_is_described_whole():
    unit, triangle = "units of 5.7 m", ppw.Polygon([(0, 0), (3, 0), (0, 2)])
    words = "5.7 × 11.4 m rectangle (coordinates in units of 5.7 m)"
    assert ppw.Rectangle(0, 1, 0, 2).describe(unit) == words
    words = "polygon of area 97.47 m² (3 corners, coordinates in units of 5.7 m)"
    assert triangle.describe(unit) == words
    assert triangle.describe("m") == "polygon of area 3 m² (3 corners)"
