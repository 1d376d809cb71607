"""Every tool of the map, used with the mouse and with the keyboard."""

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.checks import MARKUP, assert_markup_is_text, unexplained_controls
from tests.browser.maps import MapDriver
from tests.browser.server import until

STAND = """ppw.Pattern(
    [(20, 20), (50, 50), (80, 30), (30, 80)], ppw.Rectangle(0, 100, 0, 100),
    {"sp": ["oak", "oak", "ash", "oak"], "dbh": [10.5, 20.0, 30.0, 40.0]}, "m", crs="EPSG:32617")"""
STAND_XY = [[20, 20], [50, 50], [80, 30], [30, 80]]
PIXEL = 0.4  # in the plot's units


def open_editor(lab, pattern="None", options=""):
    return MapDriver(lab.run(f"editor = ppw.PatternEditor({pattern}, rng=1, {options}); editor"))


def points(lab):
    return lab.evaluate("editor.value.xy")


def area(lab):
    return lab.evaluate("editor.value.window.area")


def near(expected, pixels=1):
    return pytest.approx(np.array(expected, dtype=float), abs=PIXEL * pixels)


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


def test_zoom_and_pan_keep_clicks_true_in_utm_coordinates(lab):
    editor = open_editor(lab, "ppw.Pattern([], ppw.Rectangle(431250, 431300, 3671400, 3671600))")
    fitted = editor.transform
    editor.tool("Zoom")
    editor.click(431260, 3671550)
    editor.tool("Zoom in")
    assert editor.transform["scale"] == pytest.approx(4 * fitted["scale"])
    editor.drag((431270, 3671530), (431280, 3671520))
    editor.mouse.wheel(0, -120)
    until(lambda: editor.transform["scale"] > 5 * fitted["scale"], "the wheel to zoom")
    editor.tool("Add")
    editor.click(431271.5, 3671531.5)
    assert points(lab) == near([(431271.5, 3671531.5)], 0.3)
    editor.tool("Show all")
    assert editor.transform == fitted


def test_filter_by_type_and_by_size(lab):
    editor = open_editor(lab, STAND)
    kept = "editor.value.marks.dbh.tolist()"
    editor.tool("Filter")
    editor.tool("ash (1)")
    assert lab.evaluate(kept) == [10.5, 20, 40]
    expect(editor.button("ash (1)")).to_have_attribute("aria-pressed", "false")
    editor.field("Smallest size").fill("20")
    editor.press("Enter")
    assert lab.evaluate(kept) == [20, 40]
    expect(editor.status).to_contain_text("2 of 4 points")

    track = editor.field("Largest size slider").bounding_box()
    right, middle = track["x"] + track["width"] - 6, track["y"] + track["height"] / 2
    editor.mouse.move(right, middle)
    editor.mouse.down()
    editor.mouse.move(right - track["width"] / 4, middle, steps=4)
    editor.release()
    assert lab.evaluate(kept) == [20]

    editor.tool("Keep all")
    editor.button("ash (1)").click(modifiers=["Shift"])
    editor.settle()
    assert lab.evaluate(kept) == [30]
    assert lab.evaluate("len(editor.pattern)") == 4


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


def test_every_control_has_words_and_a_tooltip_and_fits_a_narrow_map(lab):
    editor = open_editor(lab, STAND, "layout={'width': '340px'}")
    for tool in ("Inspect", "Add", "Move", "Erase", "Spray", "Zoom", "Filter", "Window"):
        editor.tool(tool, "Type limits" if tool == "Window" else None)
        assert unexplained_controls(editor.root) == []


def test_a_large_pattern_gets_the_fast_display_and_says_so(lab):
    kinds = "np.where(np.arange(100_000) < 30, 'rare', 'common')"
    editor = open_editor(
        lab, f"ppw.CSR(100_000).simulate(ppw.Rectangle(0, 100, 0, 100), 1).replace(marks={kinds})"
    )
    expect(editor.status).to_contain_text("fast display")
    expect(editor.status).to_contain_text("types differ only by color: zoom in")
    editor.tool("Erase")
    editor.drag((10, 50), (90, 50), steps=20)
    assert 90_000 < lab.evaluate("len(editor.value)") == editor.count < 99_000
    assert lab.evaluate("(abs(editor.value.xy - 50) < (40, 1.5)).all(axis=1).sum()") == 0
    editor.tool("Undo")
    editor.tool("common (99,970)")
    expect(editor.status).to_have_text("30 of 100,000 points")


def test_the_radius_is_drawn_to_scale(lab):
    editor = open_editor(lab, STAND)
    assert editor.color_at(62, 42, overlay=True)[3] == 0
    lab.execute("editor.radius = 20")
    expect(editor.surface).to_have_attribute("data-radius", "20")
    assert editor.color_at(50, 31.5, overlay=True)[3] > 0
    assert editor.color_at(50, 28.5, overlay=True)[3] == 0


def test_types_differ_in_shape_and_follow_the_theme(lab):
    editor = open_editor(lab, STAND)
    shapes = editor.root.locator("button.ppw-map-entry polygon")
    assert len({shape.get_attribute("points") for shape in shapes.all()}) == 2
    light = editor.color_at(30, 80)
    lab.set_theme("dark")
    until(lambda: sum(editor.color_at(30, 80)[:3]) > sum(light[:3]) + 50, "brighter points")


def test_markup_in_marks_units_and_captions_stays_text(lab):
    lab.execute(f"text = {MARKUP!r}")
    pattern = "ppw.Pattern([(1, 1), (2, 2)], ppw.Rectangle(0, 3, 0, 3), {text: [text, 'b']}, text)"
    editor = open_editor(lab, pattern)
    editor.mouse.move(*editor.pixel(1, 1))
    assert_markup_is_text(editor.root.locator(".ppw-map-card"))
    editor.tool("Add")
    editor.mouse.move(*editor.pixel(1, 1))
    expect(editor.root.locator(".ppw-map-readout")).to_contain_text(MARKUP)
    editor.tool(f"{MARKUP} (1)")
    editor.click(2.5, 1)
    expect(editor.root.locator(".ppw-messages")).to_contain_text(MARKUP)
    editor.tool("Filter")
    assert_markup_is_text(editor.root)
    assert_markup_is_text(lab.run("ppw.PatternMap(editor.pattern, caption=text, axes=True)"))


def test_a_thumbnail_is_selected_by_click_and_key(lab):
    output = lab.run(f"small = ppw.PatternMap({STAND}, caption='Plot 1', selectable=True); small")
    thumbnail = output.get_by_role("button", name="Plot 1: Map of 4 points")
    thumbnail.click()
    lab.wait_for("small.selected")
    thumbnail.press("Space")
    lab.wait_for("not small.selected")


def test_a_long_legend_shows_whole_rows_and_the_types_in_use_first(lab):
    marks = "[f'Tetragastris {k:02}' for k in range(40)] * 5"
    editor = open_editor(
        lab, f"ppw.CSR(200).simulate(ppw.Rectangle(0, 90, 0, 9), 1).replace(marks={marks})"
    )
    entries, box = (
        editor.root.locator("button.ppw-map-entry"),
        editor.root.locator(".ppw-map-entries"),
    )
    entries.last.click(modifiers=["Shift"])
    expect(entries.first).to_have_attribute("aria-pressed", "false")
    expect(entries.last).to_be_in_viewport(ratio=0.9)
    assert box.bounding_box()["height"] % entries.last.bounding_box()["height"] == 0
    editor.tool("Move")
    lab.execute("editor._adopt(editor._draft.filtered(range(38), editor._draft.size_range))")
    expect(entries.first).to_contain_text("Tetragastris 38")
    expect(entries.nth(1)).to_be_in_viewport(ratio=0.9)


IN_EXPLORER = "height=400, layout={'width': '420px'}"


def forest(width=100, species=13):
    """Point k has the dbh k / 4, and every third is dead."""
    marks = f"""{{"species": [f"Quercus species {{k % {species}:02}}" for k in range(260)],
        "status": ["live" if k % 3 else "dead" for k in range(260)], "dbh": np.arange(260) / 4}}"""
    return f"ppw.CSR(260).simulate(ppw.Rectangle(0, {width}, 0, 100), 1).replace(marks={marks})"


def test_the_mouse_alone_filters_on_three_columns_and_lifts_one(lab):
    editor = open_editor(lab, forest(), IN_EXPLORER)
    editor.tool("Filter")
    for column, name in (("species", "Quercus species 12"), ("status", "live")):
        editor.field("Filter by").select_option(column)
        editor.root.get_by_role("checkbox", name=name).click()
    editor.field("Filter by").select_option("dbh")
    track = editor.field("Smallest size slider").bounding_box()
    left, middle = track["x"] + 6.5, track["y"] + track["height"] / 2
    editor.mouse.move(left, middle)
    editor.mouse.down()
    editor.mouse.move(left + (track["width"] - 13) * 10 / 65, middle, steps=3)
    editor.release()
    editor.field("Types").select_option("status")
    editor.field("Sizes").select_option(label="None")
    editor.settle()
    oaks = [k for k in range(40, 260) if k % 13 == 12]
    assert lab.evaluate("editor.value.marks.dbh.tolist()") == [k / 4 for k in oaks if k % 3]
    chips = ["species = Quercus species 12", "status = live", "dbh ≥ 10"]
    expect(editor.root.locator(".ppw-map-chip")).to_have_text(chips)
    assert unexplained_controls(editor.root) == []
    editor.tool("Lift status = live")
    expect(editor.status).to_contain_text(f"{len(oaks)} of 260")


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


@pytest.mark.parametrize("host", ["lab", "voila"])
def test_the_enlarged_map_edits_exactly_and_goes_back(request, host):
    cell = f"editor = ppw.PatternEditor({STAND}, tool='add', {IN_EXPLORER}); editor"
    tab = request.getfixturevalue(host)
    tab = tab(cell) if host == "voila" else tab
    editor = MapDriver(tab.page if host == "voila" else tab.run(cell))
    small = editor.transform
    editor.tool("Enlarge")
    assert editor.transform["scale"] > 2 * small["scale"]
    editor.click(70, 70)
    editor.tool("Zoom")
    editor.click(40, 60)
    editor.tool("Add")
    editor.click(41, 63)
    assert points(tab)[4:] == near([(70, 70), (41, 63)], 0.5)
    editor.tool("Show all")
    editor.drag((20, 20), (40, 10), release=False)
    editor.press("Escape")  # it cancels the drag, and only that
    editor.release()
    assert points(tab)[0] == [20, 20]
    expect(editor.button("Enlarge")).to_be_hidden()
    editor.press("Escape")
    until(lambda: editor.transform == small, "the small map")
    editor.tool("Enlarge")
    editor.tool("Back to the page (Esc)")
    until(lambda: editor.transform == small, "the small map")


@pytest.mark.parametrize("width", [100, 200])
def test_the_legend_shows_13_species_and_reaches_40(lab, width):
    editor = open_editor(lab, forest(width), IN_EXPLORER)
    entries = editor.root.locator("button.ppw-map-entry")
    for k in range(13):
        expect(entries.nth(k)).to_be_in_viewport(ratio=0.9)
    assert len({shape.get_attribute("points") for shape in entries.locator("polygon").all()}) == 13
    lab.execute(f"editor.value = {forest(width, 40)}")
    more = editor.root.get_by_role("button", name="more ▾")
    expect(more).to_be_visible()
    expect(entries.last).not_to_be_in_viewport()
    for _ in range(4):
        if more.is_visible():
            more.click()
            editor.settle()
    expect(entries.last).to_be_in_viewport(ratio=0.9)


def test_the_viewer_follows_the_theme_there_and_back(lab):
    canvas = lab.run(f"ppw.PatternMap({STAND}, axes=True)").locator("[data-transform] canvas").first
    picture = "(canvas) => canvas.toDataURL()"
    lab.page.evaluate("new Promise((go) => requestAnimationFrame(() => requestAnimationFrame(go)))")
    light = canvas.evaluate(picture)
    lab.set_theme("dark")
    until(lambda: canvas.evaluate(picture) != light, "the dark map")
    lab.set_theme("light")
    until(lambda: canvas.evaluate(picture) == light, "the light map")
