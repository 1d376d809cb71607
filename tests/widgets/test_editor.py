"""The editor's Python side, driven by the commands that the browser sends."""

import numpy as np
import pandas as pd
import pytest
import shapely
import traitlets
from hypothesis import given
from hypothesis import strategies as st

import ppwidgets as ppw
from ppwidgets.widgets.map import history, scene

SQUARE = ppw.Rectangle(0, 10, 0, 10)
MARKS = {"sp": ["oak", "ash", "oak", None], "dbh": [1.5, 2.5, np.nan, 4.5], "tag": [7, 8, 9, 2**60]}
XY = [(1, 1), (2, 5), (8, 8), (9, 1)]
STAND = ppw.Pattern(XY, SQUARE, MARKS, "m", crs="EPSG:32617", name="stand")


@pytest.fixture
def editor():
    made = ppw.PatternEditor(STAND, rng=1)
    made.filter(size_by="dbh")
    yield made
    made.close()


def send(editor, action, **arguments):
    """Returns the text of the messages that the command leaves."""
    editor._handle_custom_msg({"action": action, "serial": "view:1", **arguments}, [])
    return " ".join(text for _, text in editor.messages)


def ids(editor):
    return np.frombuffer(editor._points["ids"]).astype(int).tolist()


def corner(editor, at, to, insert=False):
    """Move the window's corner at this place; with no place to go, remove it."""
    rings = [ring.tolist() for ring in editor.value.window.rings]
    ring = next(k for k, corners in enumerate(rings) if list(at) in corners)
    place = {"ring": ring, "index": rings[ring].index(list(at)), "was": at}
    return send(editor, "window", shape="corner", to=to, insert=insert, **place)


def test_edits_keep_marks_unit_and_crs_and_are_declared(editor):
    send(editor, "add", x=5, y=5, code=editor.symbols.types.index("ash"), size=3.25)
    send(editor, "move", id=ids(editor)[0], x=1.5, y=0)
    send(editor, "erase", ids=[ids(editor)[1]])
    send(editor, "window", shape="limits", limits=[0, 20, 0, 10])
    marks = {"sp": ["oak", "oak", None, "ash"], "dbh": [1.5, np.nan, 4.5, 3.25]}
    marks["tag"] = pd.array([7, 9, 2**60, None], dtype="Int64")
    xy, window = [(1.5, 0), (8, 8), (9, 1), (5, 5)], ppw.Rectangle(0, 20, 0, 10)
    assert editor.value == ppw.Pattern(xy, window, marks, "m", crs="EPSG:32617")
    assert editor.value.name == "stand (edited)"
    assert [note.split()[1] for note in editor.value.notes] == ["were", "window"]


@pytest.mark.parametrize(
    ("column", "typed", "expected"),
    [
        (pd.Categorical(["a", "b", "a", "a"]), "c", "c"),
        (["001", "NA", "001", "NA"], "007", "007"),
        ([1, 2, 1, 1], "-3", -3),
        (np.array([1, 2, 1, 1], dtype=np.uint8), "300", 300),
        ([1.0, 2.0, np.nan, 1.0], "3", 3),
        ([True] * 4, "false", False),
        (None, "=1+1", "=1+1"),
    ],
)
def test_a_new_type_suits_its_column(editor, column, typed, expected):
    editor.value = ppw.Pattern(XY, SQUARE, column)
    assert send(editor, "type", name=typed) == ""
    assert send(editor, "add", x=5, y=5, code=len(editor.symbols.types) - 1) == ""
    old = ["unnamed"] * 4 if column is None else column
    assert editor.value == ppw.Pattern([*XY, (5, 5)], SQUARE, {editor.symbols.by: [*old, expected]})


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ({"action": "add", "x": 11, "y": 5}, "outside the window"),
        ({"action": "spray", "x": 30, "y": 5, "radius": 1, "count": 5}, "outside the window"),
        ({"action": "spray", "x": 5, "y": 5, "radius": 0, "count": 5}, "above zero"),
        ({"action": "spray", "x": 5, "y": 5, "radius": 1, "count": 10**6}, "1 to 1,000"),
        ({"action": "type", "name": " "}, "a name"),
        ({"action": "sizes", "limits": [3, 2]}, "above the largest"),
        ({"shape": "polygon", "corners": [(0, 0), (10, 10), (10, 0), (0, 9)]}, "crosses itself"),
        ({"shape": "hole", "corners": [(3, 3), (5, 5), (5, 3), (3, 4)]}, "crosses itself"),
        ({"shape": "hole", "corners": [(20, 0), (30, 0), (30, 9)]}, "hole is outside"),
        ({"shape": "hole", "corners": [(-9, -1), (40, -1), (-9, 40)]}, "whole window"),
        ({"shape": "hole", "corners": [(7, 7), (9.5, 7), (8, 9)]}, "1 point outside"),
        ({"shape": "rectangle", "corners": [(1, 1), (1, 9)]}, "no area"),
        ({"shape": "limits", "limits": [9, 0, 0, 9]}, "no area"),
        ({"shape": "circle", "center": (5, 5), "radius": 0}, "radius"),
        ({"shape": "circle", "center": (5, 5), "radius": 4}, "3 points outside"),
    ],
)
def test_an_illegal_edit_is_explained_and_changes_nothing(editor, command, words):
    steps = editor._steps
    assert words in send(editor, **{"action": "window"} | command)
    assert editor.value is STAND and editor._steps == steps
    assert editor._done == "view:1"
    assert send(editor, "add", x=5, y=5) == ""


def test_points_are_dropped_only_for_the_window_just_offered(editor):
    small = {"shape": "limits", "limits": [0, 5, 0, 5]}
    send(editor, "window", **small)
    send(editor, "add", x=7, y=7)
    send(editor, "accept")
    assert len(editor.value) == 5
    send(editor, "window", **small)
    send(editor, "accept")
    assert editor.value.marks.tag.tolist() == [7, 8]
    assert "A new window left out 3 points." in editor.value.notes


def test_a_new_window_must_also_hold_the_points_that_are_filtered_out(editor):
    editor.filter(types=["ash"])
    assert "2 points outside" in send(editor, "window", shape="limits", limits=[0, 5, 0, 5])


def test_a_drawn_window_ends_the_caution_about_an_estimated_one(editor):
    with pytest.warns(ppw.PatternWarning, match="bounding rectangle"):
        editor.value = ppw.read(b"x,y\n1,1\n2,3\n")
    send(editor, "window", shape="limits", limits=[0, 5, 0, 5])
    assert not any("bounding" in note for note in editor.value.notes)


def test_corners_of_holes_and_parts_are_edited(editor):
    holed = shapely.Polygon([(0, 0), (10, 0), (10, 10), (0, 10)], [[(2, 2), (4, 2), (2, 4)]])
    island = shapely.Polygon([(20, 0), (24, 0), (20, 4)])
    editor.value = ppw.Pattern([], shapely.MultiPolygon([holed, island]))
    for at, to, area in [
        ((24, 0), (26, 0), 98 + 12),
        ((4, 2), (6, 2), 96 + 12),
        ((2, 2), None, 100 + 12),
        ((20, 0), None, 100),
        ((10, 10), None, 50),
    ]:
        assert corner(editor, at, to) == ""
        assert editor.value.window.area == area
    assert "three corners" in corner(editor, (0, 0), None)
    assert "edges cross" in corner(editor, (0, 0), (-5, 5), insert=True)
    assert editor.value.window.area == 50


def test_a_hole_across_the_window_cuts_it_in_two(editor):
    send(editor, "window", shape="hole", corners=[(4, -1), (6, -1), (6, 11), (4, 11)])
    assert (len(editor.value.window.parts), editor.value.window.area) == (2, 80)


def test_spray_stays_within_its_radius_and_the_window(editor):
    editor.clear()
    send(editor, "spray", x=0, y=5, radius=2, count=300)
    offsets = editor.value.xy - (0, 5)
    assert len(offsets) == 300
    assert offsets[:, 0].min() >= 0 and 1.8 < np.hypot(*offsets.T).max() <= 2


def test_a_drag_is_live_and_one_step_and_can_be_cancelled(editor):
    seen, first = [], ids(editor)[0]
    editor.observe(lambda change: seen.append((change.new.xy[0, 0], editor.dragging)), "value")
    for x, live in ((2, True), (3, True), (4, False)):
        send(editor, "move", id=first, x=x, y=1, gesture="a", live=live)
    assert seen == [(2, True), (3, True), (4, False)]
    editor.undo()
    assert editor.value is STAND
    send(editor, "move", id=first, x=6, y=1, gesture="b", live=True)
    send(editor, "cancel", gesture="b")
    assert editor.value is STAND and not editor.dragging
    editor.redo()
    assert editor.value.xy[0].tolist() == [4, 1]


def test_a_late_command_cannot_hit_a_point_of_other_data(editor):
    stale = ids(editor)
    editor.value = other = STAND[::-1]
    send(editor, "move", id=stale[0], x=5, y=5)
    send(editor, "erase", ids=stale)
    assert editor.value is other


@pytest.mark.parametrize(
    ("settings", "rows"),
    [
        ({"types": ["oak"]}, [0, 2]),
        ({"types": "ash"}, [1]),
        ({"types": []}, []),
        ({"size_range": (2.5, 4.5)}, [1, 3]),
        ({"types": ["oak", "ash"], "size_range": (None, 2)}, [0]),
        ({"types": [8, 9], "by": "tag"}, [1, 2]),
    ],
)
def test_a_filter_selects_and_says_so(editor, settings, rows):
    editor.filter(**settings)
    assert editor.value == STAND[np.array(rows, dtype=int)] and editor.pattern is STAND
    assert editor.value._history.startswith(f"{len(rows)} of 4, ")
    editor.filter()
    assert editor.value is STAND


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"types": ["oaks"]}, "Did you mean 'oak'"),
        ({"by": "species"}, "Unknown column of types"),
        ({"size_by": "sp"}, "Unknown column of sizes"),
        ({"size_range": 3}, "smallest, largest"),
        ({"size_range": (np.nan, 1)}, "size"),
    ],
)
def test_a_bad_filter_is_refused(editor, settings, words):
    with pytest.raises(ppw.InputError, match=words):
        editor.filter(**settings)
    assert editor.value is STAND


def test_drawing_what_the_filter_hides_is_pointed_out(editor):
    editor.filter(size_range=(2, None))
    assert "leaves out what you drew" in send(editor, "add", x=5, y=5, size=1)
    assert (len(editor.value), len(editor.pattern)) == (2, 5)


def test_symbols_hold_still_when_a_type_becomes_the_most_common(editor):
    send(editor, "spray", x=5, y=5, radius=1, count=9, code=1)
    assert editor.symbols.types == ("oak", "ash")


def test_an_equal_pattern_brings_its_own_name_and_notes(editor):
    editor.value = STAND.replace(name="resurvey", notes=["Mapped by tape."])
    send(editor, "add", x=5, y=5)
    assert (editor.value.name, editor.value.notes[0]) == ("resurvey (edited)", "Mapped by tape.")


def test_linked_editors_follow_each_other_without_lifting_the_filter(editor):
    other = ppw.PatternEditor()
    traitlets.link((editor, "value"), (other, "value"))
    editor.filter(types=["oak"])
    assert (len(other.value), len(editor.pattern)) == (2, 4)
    send(other, "add", x=5, y=5)
    assert len(editor.value) == 3
    other.close()


@pytest.mark.parametrize("settings", [{"value": XY}, {"radius": -1}, {"radius": np.inf}])
@pytest.mark.parametrize("kind", [ppw.PatternEditor, ppw.PatternMap])
def test_bad_values_are_refused(kind, settings):
    with pytest.raises(ppw.InputError):
        kind(**settings)


def test_history_forgets_the_oldest_steps(editor, monkeypatch):
    monkeypatch.setattr(history, "MOST_STEPS", 3)
    for x in range(5):
        send(editor, "add", x=x, y=3)
    for _ in range(5):
        editor.undo()
    assert len(editor.value) == 6


def test_a_sample_is_drawn_of_very_many_points_but_all_are_kept(editor):
    count = scene.MOST_DRAWN + 50_000
    editor.value = ppw.CSR(count).simulate(SQUARE, rng=1)
    send(editor, "add", x=5, y=5)
    assert len(ids(editor)) <= scene.MOST_DRAWN * 1.001
    assert np.frombuffer(editor._points["xy"])[-2:].tolist() == [5, 5]
    assert "only those that are drawn" in send(editor, "erase", ids=ids(editor)[:1])
    assert len(editor.value) == count


_PLACE = st.integers(-2, 12)
_EDITS = st.tuples(st.sampled_from(["add", "move", "erase", "undo", "redo"]), _PLACE, _PLACE)


@given(st.lists(_EDITS, max_size=25))
def test_any_sequence_of_edits_agrees_with_a_list_of_rows(edits):
    rows = [(x, y, k + 0.5) for k, (x, y) in enumerate(XY)]
    editor = ppw.PatternEditor(ppw.Pattern(XY, SQUARE, [row[2] for row in rows]))
    states, now = [rows], 0
    for serial, (action, x, y) in enumerate(edits):
        rows = list(states[now])
        row, is_inside = x % max(len(rows), 1), 0 <= x <= 10 and 0 <= y <= 10
        if action in ("undo", "redo"):
            send(editor, action)
            now = min(max(now + (action == "redo") - (action == "undo"), 0), len(states) - 1)
            continue
        if action == "add":
            send(editor, "add", x=x, y=y, size=serial + 10.5)
            rows += [(x, y, serial + 10.5)] * is_inside
        elif action == "move" and rows:
            send(editor, "move", id=ids(editor)[row], x=x, y=y)
            rows[row] = (x, y, rows[row][2]) if is_inside else rows[row]
        elif rows:
            send(editor, "erase", ids=[ids(editor)[row]])
            del rows[row]
        if rows != states[now]:
            states, now = [*states[: now + 1], rows], now + 1
    assert list(editor.value.to_frame().itertuples(index=False, name=None)) == states[now]
    assert np.frombuffer(editor._points["xy"]).tolist() == editor.value.xy.ravel().tolist()
    editor.close()


def test_the_columns_in_use_can_be_observed(editor):
    seen = []
    editor.observe(lambda change: seen.append(change.new), "_columns")
    send(editor, "columns", by=None, size_by="dbh")
    editor.value = ppw.datasets.load("cells")
    editor.undo()
    assert seen == [(None, "dbh"), (None, None), (None, "dbh")]
