"""The community matrix, alone and as a tab."""

import io

import numpy as np
import pandas as pd
import pytest

import ppwidgets as ppw
from ppwidgets.widgets.community import downloads, heat_map
from tests.widgets.explorer.helpers import enter, shown, until

NAMES = ["=1+1", "b", "c", "d"]
SETTINGS = {"nsim": 39, "rng": 1}


@pytest.fixture(scope="module")
def plot():
    """Simulated: c lies beside b, and d is rare."""
    rng = np.random.default_rng(1)
    xy, counts = rng.uniform(1, 99, (153, 2)), [60, 50, 40, 3]
    xy[110:150] = xy[60:100] + rng.uniform(-1, 1, (40, 2))
    marks = {"sp": np.repeat(NAMES, counts), "age": rng.integers(1, 3, 153), "dbh": rng.random(153)}
    return ppw.Pattern(xy, ppw.Rectangle(0, 100, 0, 100), marks)


def click(board, row, column, turn=None):
    board._map._receive({"turn": turn or board._map.content["turn"], "cell": [row, column]})


def tabs(explorer):
    explorer.tab = "where"
    return [key for key, *_ in shown(explorer._tab_bar).get("tab", {}).get("options", [])]


def words(form):
    return " ".join(field.get("text", "") for field in form.content["fields"])


def test_it_shows_the_screens_of_the_core_and_follows_its_controls(keep, plot):
    matrix = keep(ppw.CommunityMatrix(plot, **SETTINGS))
    assert matrix.wait() == matrix.value
    cells = {(i, j): rest for i, j, *rest in matrix._map.content["cells"]}
    assert [place for place, rest in cells.items() if rest[1] and place[0] != place[1]] == [(1, 2)]
    assert cells[1, 2][0] > 0 and len(cells) == 6
    assert "'d'. The limit is “Fewest points”" in words(matrix._words)
    for name, value in {"by": "age", "rmax": "7", "nsim": "99"}.items():
        enter(matrix._controls, name, value)
    for screen, function in zip(matrix.wait(), (ppw.screen_types, ppw.screen_pairs), strict=True):
        expected = function(plot, "age", 99, 7, 1)
        pd.testing.assert_frame_equal(screen.to_frame(), expected.to_frame())
        assert ppw.verdict(expected) in words(matrix._words)


def test_the_cause_of_an_unreliable_result_comes_first_and_once(keep, plot):
    gap = ppw.Note("A strip was not searched.", level="serious", reason="a strip was missed")
    matrix = keep(ppw.CommunityMatrix(plot.replace(notes=[gap]), **SETTINGS))
    matrix.wait()
    text = words(matrix._words)
    assert text.startswith(f"The results for pairs and types are unreliable. {gap}")
    assert text.count("strip") == 1 and "Of 3 pairs" in text


def test_a_finished_screen_is_not_run_again(keep, plot):
    pairs = ppw.screen_pairs(plot, "sp", rmax=9, alpha=0.1, **SETTINGS)
    screens = keep(ppw.CommunityMatrix(pairs)).wait()
    assert screens.pairs is pairs and screens.types.arguments == pairs.arguments
    assert keep(ppw.CommunityMatrix(list(screens))).value == screens
    with pytest.raises(ppw.InputError, match="Leave out nsim"):
        ppw.CommunityMatrix(pairs, nsim=99)
    with pytest.raises(ppw.InputError, match="differ"):
        ppw.CommunityMatrix([pairs, ppw.screen_types(plot, "sp", **SETTINGS)])


@pytest.mark.parametrize(("place", "types"), [((2, 1), ("c", "b")), ((1, 1), ("b",))])
def test_a_click_opens_the_screens_own_analysis(keep, explore, plot, place, types):
    matrix = keep(ppw.CommunityMatrix(plot, **SETTINGS, explorer=explore("cells")))
    screen = matrix.wait()[len(types) - 1]
    click(matrix, 0, 0, turn=-1)
    assert matrix.explorer.pattern.name == "cells"
    click(matrix, *place)
    ours, theirs = matrix.explorer.analysis, screen.analysis(*types)
    assert (ours.summary, ours.null, ours.test) == (theirs.summary, theirs.null, theirs.test)
    np.testing.assert_allclose(matrix.explorer.wait().observed, theirs.run().observed)
    assert screen.comparison(*types) in words(matrix._comparison)
    assert matrix.explorer not in matrix.children and matrix._map.picked == list(place)


def test_the_tab_is_offered_for_types_and_screens_again_only_for_other_points(explore, plot):
    explorer = explore("cells")
    assert "community" not in tabs(explorer)
    explorer.pattern = plot
    assert "community" in tabs(explorer)
    explorer.editor._adopt(
        explorer.editor._draft.with_columns("sp", "dbh").filtered((), (0.2, None))
    )
    count, explorer.tab = len(explorer.pattern), "community"
    board = explorer._tab_bar.built["community"].board
    board.nsim = 59
    first = board.wait()
    for place in ((0, 0), (1, 2), (2, 2)):
        click(board, *place)
        assert explorer.nsim == 39
        assert set(explorer.wait().pattern.marks.sp) == {NAMES[k] for k in place}
        assert board.value is first and len(first.pairs.pattern) == count
    assert explorer.editor._draft.pattern is plot
    explorer.pattern = plot[:120]
    assert board.value is None and "depart" not in words(board._words)
    assert len(board.wait().pairs.pattern) == 120
    explorer.pattern = ppw.datasets.load("cells")
    with pytest.raises(ppw.InputError, match="no marks"):
        board.wait()
    assert board._map.content == {} and "needs types" in words(board._words)


def test_one_type_has_no_pairs_and_says_why(keep, plot):
    matrix = keep(ppw.CommunityMatrix(plot, min_count=55, **SETTINGS))
    assert matrix.wait().pairs is None and len(matrix._map.content["cells"]) == 1
    assert "1 type with at least 55 points" in words(matrix._words)


def test_too_many_types_keep_the_linked_ones(keep, plot, monkeypatch):
    monkeypatch.setattr(heat_map, "MOST_SHOWN", 2)
    matrix = keep(ppw.CommunityMatrix(plot, **SETTINGS))
    matrix.wait()
    assert matrix._map.types == ["b", "c"] and "2 of the 3 types" in words(matrix._words)


def test_downloads_hold_the_result_and_no_formula(keep, plot, monkeypatch, tmp_path):
    files = {}
    monkeypatch.setattr(downloads.Downloads, "download", lambda _, *file: files.update([file]))
    matrix = keep(ppw.CommunityMatrix(plot, **SETTINGS))
    pairs = matrix.wait().pairs
    for kind in ("csv", "html", "json"):
        matrix._downloads.enter(f"pairs-{kind}")
    until(lambda: len(files) == 3)
    table = pd.read_csv(io.BytesIO(files["pattern-pairs.csv"]))
    assert table["first"].tolist() == ["'=1+1", "'=1+1", "b"]
    assert table.adjusted_pvalue.tolist() == pytest.approx(pairs.adjusted_pvalues)
    assert b"Screen of all pairs" in files["pattern-pairs.html"]
    (tmp_path / "saved.json").write_bytes(files["pattern-pairs.json"])
    reopened = keep(ppw.CommunityMatrix(ppw.load(tmp_path / "saved.json")))
    reopened.wait()
    assert reopened._map.content["cells"] == matrix._map.content["cells"]
