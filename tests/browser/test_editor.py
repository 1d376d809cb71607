"""Editing points on the map, with the mouse and with the keyboard."""

import numpy as np
from playwright.sync_api import expect

from tests.browser.editors import (
    IN_EXPLORER,
    PIXEL,
    STAND,
    STAND_XY,
    area,
    near,
    open_editor,
    points,
)


def test_add_move_and_erase_then_undo_redo_and_clear(lab):
    editor = open_editor(lab, STAND)
    editor.tool("Add")
    editor.field("Type").select_option(label="ash")
    editor.field("dbh").fill("7.5")
    editor.click(70, 70)
    assert points(lab) == near([*STAND_XY, (70, 70)])
    assert lab.evaluate("editor.value.marks.iloc[-1].tolist()") == ["ash", 7.5]

    editor.tool("Move")
    editor.click(50.5, 50)
    assert points(lab)[1] == [50, 50]  # a click must not nudge it
    editor.drag((50, 50), (60, 40), release=False)
    lab.wait_for("editor.dragging and editor.value.xy[1, 0] > 59")
    editor.release()
    assert points(lab)[1] == near((60, 40))

    editor.tool("Erase")
    editor.click(30, 80)
    editor.drag((10, 18), (90, 32))
    assert lab.evaluate("editor.value.marks.dbh.tolist()") == [20.0, 7.5]
    assert lab.evaluate("editor.value.unit, editor.value.crs") == ["m", "EPSG:32617"]

    editor.tool("Clear")
    assert editor.count == 0
    for count in (2, 4, 5, 5, 4):  # a whole drag is one step
        editor.tool("Undo")
        assert editor.count == count
    assert points(lab) == STAND_XY
    expect(editor.button("Undo")).to_be_disabled()
    editor.tool("Redo")
    assert editor.count == 5
    editor.press("Control+z")
    assert editor.count == 4


def test_points_cannot_leave_the_window(lab):
    editor = open_editor(lab, STAND, "tool='add'")
    editor.click(120, 50)
    expect(editor.problem).to_contain_text("outside the window")
    assert points(lab) == STAND_XY
    editor.tool("Dismiss")
    expect(editor.problem).to_be_hidden()

    editor.drag((80, 30), (130, 60), steps=25)
    x, y = points(lab)[2]
    assert 97 < x <= 100 and y == near(60)

    editor.drag((20, 20), (40, 10), release=False)
    editor.press("Escape")
    editor.release()
    assert points(lab)[0] == [20, 20]
    assert not lab.evaluate("editor.dragging")


def test_an_edit_that_python_does_not_answer_is_flagged(lab):
    editor = open_editor(lab)
    lab.execute("editor.on_msg(editor._receive, remove=True)")
    editor.mouse.click(*editor.pixel(50, 50))
    expect(editor.root.get_by_text("Python has not confirmed")).to_be_visible()
    lab.execute("editor.on_msg(editor._receive)")
    editor.click(20, 20)
    expect(editor.root.get_by_text("Python has not confirmed")).to_be_hidden()
    assert editor.count == 1


def test_spray_a_new_type(lab):
    editor = open_editor(lab)
    editor.tool("Spray")
    editor.field("Type").select_option(label="New type…")
    editor.field("New type").press_sequentially("seedling\n")
    editor.settle()
    editor.field("Points").fill("25")
    editor.field("Radius").fill("8")
    editor.click(30, 60)
    distances = np.hypot(*(np.array(points(lab)) - (30, 60)).T)
    assert len(distances) == 25 and 4 < distances.max() <= 8 + PIXEL
    expect(editor.button("seedling (25)")).to_be_visible()
    editor.drag((10, 10), (90, 10), steps=20)
    assert editor.count > 125
    editor.tool("Undo")
    assert editor.count == 25


def test_the_keyboard_alone_adds_moves_erases_and_draws(lab):
    editor = open_editor(lab, "ppw.Pattern([(20, 50)], ppw.Rectangle(0, 100, 0, 100))")
    editor.tool("Add")
    step = 24 / editor.transform["scale"]
    editor.button("Add").focus()
    editor.press("Tab", "Tab")  # past the type, to the middle of the map
    expect(editor.root.get_by_text("Arrows move")).to_be_visible()
    editor.press("Enter")
    assert points(lab) == near([(20, 50), (50, 50)])
    editor.press("Shift+Tab", "Shift+Tab", "ArrowRight", "Space", "Tab")
    editor.press("n", "Enter", "Shift+ArrowUp", "Enter")
    assert points(lab) == near([(20, 50 + step), (50, 50)])
    editor.press("n", "Delete")
    assert points(lab) == near([(20, 50 + step)])
    editor.press("Control+z")
    assert editor.count == 2

    editor.press("Shift+Tab", *["ArrowRight"] * 3, "Enter", "Tab", "Tab")
    editor.press("n", "Enter", "Shift+ArrowRight", "Enter")
    assert 8000 < area(lab) < 9900
    assert lab.page.locator(".jp-Cell").count() == 1  # no key reached JupyterLab


def test_loaded_data_are_inspected_and_edits_are_marked_and_restored(lab):
    editor = open_editor(lab, options=IN_EXPLORER)
    expect(editor.button("Add")).to_have_attribute("aria-pressed", "true")
    lab.execute(f"editor.value = stand = {STAND}")
    expect(editor.button("Inspect")).to_have_attribute("aria-pressed", "true")
    assert len({editor.button(name).bounding_box()["y"] for name in ("Inspect", "Clear")}) == 1
    editor.settle()
    editor.click(80, 30)
    editor.mouse.move(0, 0)
    row = ["x", "80", "y", "30", "sp", "ash", "dbh", "30"]
    expect(editor.root.locator(".ppw-map-card > *")).to_have_text(row)
    editor.press("Delete")
    editor.click(70, 10)
    expect(editor.root.locator(".ppw-map-card")).to_be_hidden()
    editor.drag((50, 50), (55, 55))
    assert lab.evaluate("editor.value is stand")

    editor.tool("Show all")
    editor.tool("ash (1)")
    editor.tool("Add")
    before = editor.transform
    editor.click(70, 70)
    editor.drag((50, 50), (60, 40))
    expect(editor.root.get_by_text("Edited: 1 added, 1 moved")).to_be_visible()
    assert editor.transform == before
    editor.tool("Restore original")
    assert lab.evaluate("editor.pattern is stand and len(editor.value) == 3")
    expect(editor.button("Restore original")).to_be_hidden()
