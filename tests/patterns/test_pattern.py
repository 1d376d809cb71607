import pickle

import numpy as np
import pandas as pd
import pytest

import ppwidgets as ppw
from ppwidgets.patterns.batch import PatternBatch

SQUARE = ppw.Rectangle(0, 10, 0, 10)
XY = [(1, 2), (3, 4), (10, 0)]


@pytest.fixture
def trees():
    marks = pd.DataFrame({"sp": ["a", "b", "a"], "dbh": [30, 5, np.nan]}, index=[7, 3, 5])
    return ppw.Pattern(XY, SQUARE, marks, "m")


def test_it_owns_its_data(trees):
    xy = np.array(XY, dtype=float)
    pattern = ppw.Pattern(xy, SQUARE)
    xy[0] = 9
    assert pattern.xy[0].tolist() == [1, 2]
    marks = trees.marks
    marks.loc[0, "sp"] = "z"
    assert trees.marks["sp"].tolist() == ["a", "b", "a"]
    for each in (trees, pickle.loads(pickle.dumps(trees)), trees[:]):
        assert each == trees
        with pytest.raises(ValueError, match="read-only"):
            each.xy[0] = 0
        with pytest.raises(AttributeError, match="replace"):
            each.unit = "cm"


def test_subsets_keep_the_window_and_their_marks(trees):
    least = 10  # noqa: F841
    assert trees.query("sp == 'a'") == trees[[True, False, True]] == trees[[0, 2]] == trees[::2]
    assert trees.query("dbh > @least and x < 5").to_frame().values.tolist() == [[1, 2, "a", 30]]
    assert (trees[:0].window, trees[:0].unit, len(trees[:0])) == (SQUARE, "m", 0)


def test_one_column_of_marks():
    assert ppw.Pattern(XY, SQUARE, ["a", "b", "c"]).marks.columns.tolist() == ["mark"]
    assert ppw.Pattern(XY, SQUARE, pd.Series([1, 2, 3], name="age")).marks.age.sum() == 6


def test_a_frame_is_read_by_its_column_names():
    frame = pd.DataFrame({"y": [2], "x": [1]})
    assert ppw.Pattern(frame, SQUARE).xy.tolist() == [[1, 2]]


def test_duplicates_are_kept_and_reported_once_at_the_users_line():
    with pytest.warns(ppw.PatternWarning, match="2 duplicate points") as caught:
        pattern = ppw.Pattern([(0.0, 1), (-0.0, 1), (0, 1), (2, 2)], SQUARE)
        subset = pattern[:2]
        ppw.monte_carlo(pattern, nsim=3, rng=1)
    assert [warning.filename for warning in caught] == [__file__]
    assert (len(pattern), subset.duplicate_count, len(pattern.drop_duplicates())) == (4, 1, 2)


def test_rescaling_undoes_a_stretch():
    round_plot = ppw.CSR(50).simulate(ppw.Circle(0, 0, 5), rng=1)
    stretched = round_plot.rescale(x=3, y=1)
    assert stretched.window.area == pytest.approx(75 * np.pi, rel=1e-5)
    assert stretched.window.contains(stretched.xy).all()
    restored, r = stretched.rescale(x=1 / 3, y=1), np.linspace(0, 2, 9)
    np.testing.assert_allclose(
        ppw.K()(restored, r).values, ppw.K()(round_plot, r).values, rtol=1e-3
    )
    assert round_plot.rescale(100, 100, unit="cm").window == ppw.Circle(0, 0, 500)


def test_a_batch_gives_back_its_patterns(trees):
    patterns = [trees, trees[:0], trees[1:]]
    batch = PatternBatch.from_patterns(patterns)
    assert [batch.pattern(k) for k in range(3)] == patterns


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([(1, 1), (11, 1)], SQUARE), r"1 point outside the window, at index 1.*\(11, 1\)"),
        (([(1, 1), (np.nan, 1)], SQUARE), r"NaN.*at index 1"),
        ((pd.DataFrame({"x": [1, pd.NA], "y": [1, 2]}, dtype="Int64"), SQUARE), "NaN"),
        ((np.ma.masked_equal([(1, 1), (2, 9)], 9), SQUARE), "NaN"),
        (([(1, "east")], SQUARE), "must be numbers"),
        (([[1, 2, 3], [1, 2, 3]], SQUARE), "column_stack"),
        ((XY, None), "window must be"),
        ((XY, SQUARE, ["a"]), "3 points but 1 row"),
        ((XY, SQUARE, "abc"), "one column or a DataFrame"),
        ((XY, SQUARE, {"x": [1, 2, 3]}), "Rename"),
        ((XY, SQUARE, None, 5), "unit must be text"),
        ((np.broadcast_to(0.0, (10**9, 2)), SQUARE), "limit"),
    ],
)
def test_bad_input(arguments, cause):
    with pytest.raises(ppw.InputError, match=cause):
        ppw.Pattern(*arguments)


def test_bad_selections(trees):
    for select, cause in [
        (lambda: trees[[True]], "mask of that length"),
        (lambda: trees["sp"], r"pattern\.marks"),
        (lambda: trees.query("sp == a"), "needs quotes"),
        (lambda: trees.query("dbh"), "not true or false"),
    ]:
        with pytest.raises(ppw.InputError, match=cause):
            select()
