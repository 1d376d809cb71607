"""Slips that would otherwise give a wrong number in silence, or an error that names no cure."""

import numpy as np
import pandas as pd
import pytest

import ppwidgets as ppw
from ppwidgets.cli import main

SQUARE = ppw.Rectangle(0, 10, 0, 10)
TABLE = pd.DataFrame({"x": [1.0, 2, 3, 4], "y": 5.0, "dbh": [10, 20, 30, 40], "live": [1, 0, 1, 1]})
SHUFFLED = TABLE.iloc[[2, 0, 3, 1]]


@pytest.fixture(scope="module")
def cells():
    return ppw.datasets.load("cells")


@pytest.mark.parametrize(
    ("xy", "marks"),
    [
        (TABLE, SHUFFLED[["dbh"]]),
        (SHUFFLED, TABLE.dbh),
        (SHUFFLED, {"dbh": TABLE.dbh}),
        (SHUFFLED[["x", "y"]].to_numpy(), {"dbh": SHUFFLED.dbh, "live": TABLE.live}),
    ],
)
def test_marks_in_another_order_than_the_points_are_refused(xy, marks):
    with pytest.raises(ppw.InputError, match="different orders"):
        ppw.Pattern(xy, SQUARE, marks)


@pytest.mark.parametrize("marks", [SHUFFLED.dbh, {"dbh": SHUFFLED.dbh}, SHUFFLED[["dbh", "live"]]])
def test_marks_in_the_order_of_shuffled_points_stay_with_them(marks):
    frame = ppw.Pattern(SHUFFLED, SQUARE, marks).to_frame()
    assert frame.dbh.tolist() == (10 * frame.x).tolist() == [30, 10, 40, 20]


def test_a_mask_that_could_be_read_in_two_ways_is_refused():
    trees = ppw.read(SHUFFLED, SQUARE)
    with pytest.raises(ppw.InputError, match="reordered rows"):
        trees[SHUFFLED.dbh > 25]
    with pytest.raises(ppw.InputError, match="mask of 0 and 1"):
        trees[trees.marks.live]
    assert trees[trees.marks.live == 1].xy[:, 0].tolist() == [3, 1, 4]
    large = TABLE[TABLE.dbh > 15]
    assert ppw.read(large, SQUARE)[large.live == 1].xy[:, 0].tolist() == [3, 4]


@pytest.mark.parametrize(
    ("slip", "cure"),
    [
        (lambda p: ppw.L(p), r"ppw\.L\(\.\.\.\)\(pattern\)"),
        (lambda p: ppw.PCF(p), r"ppw\.PCF\(\.\.\.\)\(pattern\)"),
        (lambda p: p[SQUARE], r"replace\(window=window\)"),
        (lambda p: p.query("x.size_of > 1"), "The columns are"),
        (lambda p: p.query(p.xy[:, 0] > 0.5), r"pattern\[mask\]"),
        (lambda p: ppw.monte_carlo(p, r=(0, 0.2)), "looks like a range"),
        (lambda p: ppw.Thomas.fit(p, r=(0.01, 0.2)), "looks like a range"),
        (lambda p: ppw.monte_carlo(p, null=ppw.Thomas), r"Thomas\.fit\(pattern\)"),
        (lambda p: ppw.monte_carlo(p, null=ppw.Thomas.fit), r"Thomas\.fit\(pattern\)"),
        (lambda p: ppw.monte_carlo(p, lambda each, r: ppw.CSR(), nsim=1), "returned a CSR"),
    ],
)
def test_the_error_names_the_cure(cells, slip, cure):
    with pytest.raises(ppw.InputError, match=cure):
        slip(cells)


def test_a_range_beyond_the_curves_is_noted(cells):
    curves = ppw.monte_carlo(cells, nsim=19, rng=1)
    assert "end at 0.4, but the curves end at 0.25" in curves.test("dclf", (0, 0.4)).notes[0]
    for interval in ((0, 0.25), (0.1, None)):
        assert [note.code for note in curves.test("dclf", interval).notes] == ["rounded"]


@pytest.mark.parametrize(("rmax", "is_noted"), [(0.7, False), (2.5, True)])
def test_a_range_beyond_the_window_is_noted(cells, rmax, is_noted):
    curves = ppw.monte_carlo(cells, ppw.L("none"), nsim=19, rng=1, rmax=rmax)
    assert any("window's diagonal" in note for note in ppw.caveats(curves)) == is_noted


def test_a_narrow_kernel_does_not_call_a_regular_pattern_clustered():
    regular = ppw.datasets.load("amacrine")

    def analyzed(h):
        summary, null = ppw.InhomogeneousL(bandwidth=h), ppw.InhomogeneousPoisson(bandwidth=h)
        analysis = ppw.Analysis(regular, summary, null, 19, np.linspace(0, 0.25, 26), seed=1)
        return ppw.verdict(analysis), " ".join(ppw.caveats(analysis))

    verdict, caveats = analyzed(None)
    assert "More regular" in verdict and "rule of thumb" in caveats
    with pytest.warns(ppw.PatternWarning, match="far below"):
        assert "smaller than the points' mean spacing" in analyzed(0.05)[1]
    verdict, caveats = analyzed(0.125)
    assert "More regular" in verdict and "spacing" not in caveats and "thumb" not in caveats


@pytest.mark.parametrize("change", ["--subset x<0.8", "--window 0 2 -1 1"])
def test_a_saved_fit_is_not_applied_to_other_points(tmp_path, capsys, change):
    redwood, path = ppw.datasets.load("redwood"), str(tmp_path / "fit.json")
    ppw.Analysis(redwood, null=ppw.Thomas.fit(redwood), nsim=19, seed=1).save(path)
    assert main(["analyze", path, *change.split()]) == 2
    assert "Add --null Thomas" in capsys.readouterr().err
    assert main(["analyze", path, *change.split(), "--null", "Thomas"]) == 0
