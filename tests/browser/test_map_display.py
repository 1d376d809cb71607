"""How the map is drawn: zoom, size, theme and text."""

import pytest
from playwright.sync_api import expect

from tests.browser.checks import MARKUP, assert_markup_is_text, unexplained_controls
from tests.browser.editors import IN_EXPLORER, STAND, near, open_editor, points
from tests.browser.maps import MapDriver
from tests.browser.server import until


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


def test_the_viewer_follows_the_theme_there_and_back(lab):
    canvas = lab.run(f"ppw.PatternMap({STAND}, axes=True)").locator("[data-transform] canvas").first
    picture = "(canvas) => canvas.toDataURL()"
    lab.page.evaluate("new Promise((go) => requestAnimationFrame(() => requestAnimationFrame(go)))")
    light = canvas.evaluate(picture)
    lab.set_theme("dark")
    until(lambda: canvas.evaluate(picture) != light, "the dark map")
    lab.set_theme("light")
    until(lambda: canvas.evaluate(picture) == light, "the light map")
