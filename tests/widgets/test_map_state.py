"""The map's filter, its account of edits and its first tool; and their way through a saved file."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ppwidgets as ppw
from ppwidgets._base.notes import find_note
from ppwidgets.widgets.explorer.saving import map_state, restore_map
from tests.widgets.test_editor import SQUARE, ids, send

TABLE = pd.DataFrame(
    {
        "sp": ["oak", "oak", "ash", "oak", "elm", None, "oak", "yew"],
        "status": pd.Categorical(["live", "dead", "live", "live", "live", "live", None, "dead"]),
        "dbh": [12.5, 30, 40, np.nan, 9, np.nan, 15, 10],
        "age": pd.array([1, 2, None, 1, 2, 3, 3, 1], dtype="Int64"),
    }
)
STAND = ppw.Pattern([(k + 1, 3 * k % 8 + 1) for k in range(8)], SQUARE, TABLE, "m", name="stand")


@pytest.fixture
def editor():
    made = ppw.PatternEditor(STAND, rng=1)
    made.filter(by="sp", size_by="dbh")
    yield made
    made.close()


def tick(editor, column, *names):
    send(editor, "facet", column=column)
    codes = [each["code"] for each in editor._facet["types"] if each["name"] in names]
    assert send(editor, "keep", column=column, codes=codes) == ""


def rows(editor):
    return (editor.value.xy[:, 0] - 1).tolist()


def counts(editor):
    return dict(find_note(editor.value.notes, "points-edited").values)


def listed(types):
    return {each["name"]: each["count"] for each in types}


def reopened(editor, path):
    view = {"map": map_state(editor._draft)}
    ppw.Analysis(editor.value, seed=1).replace(view=view).save(path, results=False)
    return opened(path)


def opened(path):
    saved = ppw.Analysis.load(path)
    again = ppw.PatternEditor(saved.pattern)
    restore_map(again, saved.view["map"])
    return again


def test_conditions_on_several_columns_outlast_a_change_of_the_columns_shown(editor):
    tick(editor, "sp", "oak")
    tick(editor, "status", "live")
    send(editor, "sizes", column="dbh", limits=[10, None])
    words = "1 of 8, sp = oak, status = live (1 missing left out), dbh ≥ 10 (1 missing left out)"
    value, steps = editor.value, editor._steps
    for by, size_by in (("status", "age"), (None, None), ("sp", "dbh")):
        send(editor, "columns", by=by, size_by=size_by)
        assert (rows(editor), editor.value._history) == ([0], words)
        assert editor.value is value and editor._steps == steps
    send(editor, "unfilter", column="status")
    assert rows(editor) == [0, 1, 6]
    editor.filter(types=["ash"])  # from Python, a filter replaces the whole of the last
    assert rows(editor) == [2]


@pytest.mark.parametrize(
    ("column", "names", "kept", "words"),
    [
        ("status", ["live"], [0, 2, 3, 4, 5], "status = live (1 missing left out)"),
        ("status", ["dead", "(missing)"], [1, 6, 7], "status = dead (1 missing kept)"),
        ("status", ["dead", "live"], [0, 1, 2, 3, 4, 5, 7], "status is known (1 missing left out)"),
        ("status", ["(missing)"], [6], "status other than dead or live (1 missing kept)"),
        ("sp", ["ash", "elm", "yew"], [2, 4, 7], "sp other than oak (1 missing left out)"),
        ("age", ["1", "3"], [0, 3, 5, 6, 7], "age = 1 or 3 (1 missing left out)"),
    ],
)
def test_a_condition_says_what_became_of_missing_values(editor, column, names, kept, words):
    tick(editor, column, *names)
    assert rows(editor) == kept and editor._state["conditions"] == [(column, words)]
    tick(editor, column)
    assert editor.value is STAND and editor._state["conditions"] == []


@given(st.sets(st.sampled_from(["oak", "ash", "(missing)"]), min_size=1), st.integers(0, 45))
def test_a_filter_agrees_with_pandas(names, least):
    editor = ppw.PatternEditor(STAND)
    tick(editor, "sp", *names)
    send(editor, "sizes", column="dbh", limits=[least, None])
    send(editor, "sizes", column="age", limits=[None, 2])
    wanted = TABLE.sp.fillna("(missing)").isin(names) & (TABLE.dbh >= least) & (TABLE.age <= 2)
    assert rows(editor) == TABLE.index[wanted.fillna(False)].tolist()
    editor.close()


def test_the_filter_tool_survives_other_data_with_a_column_of_the_same_name(editor):
    send(editor, "facet", column="age")
    editor.value = STAND.replace(marks={"age": pd.date_range("2020", periods=8)})
    assert editor._facet == {}


def test_edits_are_counted_against_the_original(editor):
    first, second, third, *_ = ids(editor)
    for x in (4, 5, 6):
        send(editor, "add", x=x, y=9)
    for point in (first, first, second, ids(editor)[-1]):
        send(editor, "move", id=point, x=editor._steps["undo"] % 10, y=0)
    send(editor, "erase", ids=[second, third, ids(editor)[-2]])
    assert counts(editor) == {"added": 2, "moved": 1, "erased": 2}
    assert editor._state["edits"] == "2 added, 1 moved, 2 erased"
    editor.value = editor.value.replace(name="again")
    send(editor, "add", x=9, y=9)
    assert counts(editor) == {"added": 3, "moved": 1, "erased": 2}


def test_an_edit_that_is_put_right_by_hand_is_no_edit(editor):
    send(editor, "add", x=9, y=9)
    send(editor, "erase", ids=ids(editor)[-1:])
    assert (editor.value.name, editor.value.notes) == (STAND.name, STAND.notes)


def test_points_that_a_window_leaves_out_are_not_also_erased(editor):
    send(editor, "add", x=2, y=2)
    send(editor, "window", shape="limits", limits=[0, 6.5, 0, 10])
    send(editor, "accept")
    assert counts(editor) == {"added": 1, "moved": 0, "erased": 0}
    assert editor._state["edits"] == "1 added, 2 left out, new window"
    send(editor, "restore")
    assert editor.value is STAND and editor._state["edits"] == ""


def test_restoring_drops_a_condition_on_a_column_that_was_added(editor):
    editor.value = plain = STAND.replace(marks=None)
    send(editor, "type", name="seedling")
    send(editor, "add", x=9, y=9, code=1)
    editor.filter(types=["seedling"])
    assert send(editor, "restore") == "" and editor.value is plain


def test_a_saved_file_keeps_the_filter_and_the_way_back_to_the_original(editor, tmp_path):
    send(editor, "erase", ids=ids(editor)[2:3])
    send(editor, "move", id=ids(editor)[0], x=1, y=9)
    send(editor, "add", x=9, y=9, code=0, size=20)
    tick(editor, "status", "live", "(missing)")
    tick(editor, "age", "1", "3", "(missing)")
    send(editor, "sizes", column="dbh", limits=[10, None])
    again = reopened(editor, tmp_path / "saved.json")
    assert (again.pattern, again._state, again.tool) == (editor.pattern, editor._state, "inspect")
    send(again, "add", x=8, y=9)
    assert counts(again) == {"added": 2, "moved": 1, "erased": 1}
    send(again, "restore")
    assert (again.pattern, again.pattern.name, rows(again)) == (STAND, "stand", [0, 2, 6])
    again.undo()
    assert len(again.pattern) == 9
    again.close()


def test_a_filter_saved_by_the_first_release_opens_whole():
    again = opened(Path(__file__).parents[1] / "reference" / "analysis_version_1_filtered.json")
    assert (len(again.pattern), again._columns) == (12, ("sp", "dbh"))
    assert again.value.marks.dbh.tolist() == [2.5, 4.5, 6.5, 8.5, 10.5]
    assert again._state["conditions"] == [
        ("sp", "sp = oak (3 missing left out)"),
        ("dbh", "dbh ≥ 2"),
    ]
    again.close()


def test_data_open_on_inspect_unless_a_program_chose_the_tool(editor):
    assert editor.tool == "inspect"
    editor.value = None
    assert editor.tool == "add"
    editor.undo()
    assert editor.tool == "inspect"
    editor.set_state({"tool": "erase"})  # as the browser does
    editor.clear()
    assert editor.tool == "erase"
    editor.value = STAND[:4]
    assert editor.tool == "inspect"
    chosen = ppw.PatternEditor(STAND, tool="add")
    chosen.value = STAND[:4]
    assert chosen.tool == "add"
    chosen.close()


def test_inspecting_gives_a_row_as_text(editor, monkeypatch):
    answers = []
    monkeypatch.setattr(editor, "send", answers.append)
    for point in (ids(editor)[3], 999):
        editor._handle_custom_msg({"inspect": point}, [])
    row = {"x": "4", "y": "2", "sp": "oak", "status": "live", "dbh": "(missing)", "age": "1"}
    assert [dict(answer["fields"]) for answer in answers] == [row, {}]


def test_each_type_counts_the_points_that_pass_the_other_conditions(editor):
    editor.filter(types=["oak"], size_range=(10, None))
    tick(editor, "status", "live")
    legend = {"oak": 1, "ash": 1, "elm": 0, "yew": 0, "(missing)": 0}
    assert listed(editor._points["types"]) == legend and rows(editor) == [0]
    assert listed(editor._facet["types"]) == {"live": 1, "dead": 1, "(missing)": 1}


def test_the_caution_on_a_new_point_names_the_conditions_that_it_fails(editor):
    editor.filter(size_range=(10, None))
    tick(editor, "status", "live")
    assert "The filter on status leaves" in send(editor, "add", x=5, y=5, size=20)
    assert "The filter on dbh and status leaves" in send(editor, "add", x=6, y=5, size=2)
