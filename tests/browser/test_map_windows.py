"""Drawing and adjusting the map's window."""

from playwright.sync_api import expect

from tests.browser.editors import (
    STAND,
    STAND_XY,
    area,
    near,
    open_editor,
    points,
)


def test_draw_and_adjust_a_rectangle_and_a_circle(lab):
    editor = open_editor(lab)
    bounds = "editor.value.window.bounds"
    editor.tool("Window", "New rectangle")
    editor.drag((90, 70), (10, 20))
    assert lab.evaluate(bounds) == [10, 20, 90, 70]
    editor.tool("Window", "Adjust")
    editor.drag((90, 45), (70, 50))
    assert lab.evaluate(bounds) == near([10, 20, 70, 70], 2)

    editor.tool("Window", "Type limits")
    for name, limit in {"Left": "-0.25", "Right": "100", "Bottom": "0", "Top": "100.125"}.items():
        editor.field(name).fill(limit)
    editor.tool("Apply")
    assert lab.evaluate(bounds) == [-0.25, 0, 100, 100.125]

    editor.tool("Window", "New circle")
    editor.drag((50, 50), (80, 90))
    assert lab.evaluate("editor.value.window == ppw.Circle(50, 50, 50)")
    editor.tool("Window", "Adjust")
    editor.drag((100, 50), (70, 50))
    assert lab.evaluate("editor.value.window == ppw.Circle(50, 50, 20)")


def test_draw_a_polygon_cut_a_hole_and_edit_corners(lab):
    editor = open_editor(lab)
    editor.tool("Window", "New polygon")
    editor.outline((0, 0), (100, 0), (100, 100), (50, 60), (0, 100))
    assert area(lab) == 8000
    editor.tool("Window", "Cut a hole")
    editor.outline((20, 20), (60, 20), (20, 40))
    assert area(lab) == 7600

    editor.tool("Window", "Adjust")
    editor.drag((20, 40), (20, 50))
    assert area(lab) == 7400
    editor.click(50, 60, click_count=2)
    assert area(lab) == 9400
    editor.drag((100, 50), (90, 50))  # the middle of an edge becomes a corner
    assert area(lab) == 8900

    editor.tool("Add")
    editor.click(28, 28)
    expect(editor.problem).to_contain_text("outside the window")
    assert editor.count == 0


def test_an_illegal_window_loses_nothing(lab):
    editor = open_editor(lab, STAND)
    editor.tool("Window", "New polygon")
    editor.outline((0, 0), (100, 100), (100, 0), (0, 90))
    expect(editor.problem).to_contain_text("crosses")
    editor.tool("Window", "New rectangle")
    editor.drag((10, 60), (60, 10))
    expect(editor.problem).to_contain_text("2 points outside")
    assert editor.color_at(30, 40, overlay=True)[3] > 0  # the refused window stays in view
    assert (points(lab), area(lab)) == (STAND_XY, 10_000)

    editor.tool("Erase 2 points and use it")
    assert (points(lab), area(lab)) == (STAND_XY[:2], 2500)
    editor.tool("Undo")
    assert (points(lab), area(lab)) == (STAND_XY, 10_000)
