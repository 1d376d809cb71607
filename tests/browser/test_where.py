"""Layers, the Where tab and the background image, in JupyterLab."""

import io
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.browser.checks import MARKUP, assert_markup_is_text, unexplained_controls
from tests.browser.explorers import ExplorerDriver, save_picture
from tests.browser.maps import MapDriver

LAYERS = f"""
from ppwidgets.reporting.scenes.layers import GridLayer, PointLayer, RasterLayer
hole = [(1, 6), (1, 9), (4, 9), (4, 6)]
window = ppw.Polygon([(0, 0), (10, 0), (10, 10), (0, 10)], [hole])
pattern = ppw.Pattern([(6.1, 1.2), (8.9, 1.3), (9.2, 4.4)], window, resolution=0)
raster = RasterLayer([[0] * 8] * 4 + [[1] * 8] * 4, (0, 10, 0, 10), label={MARKUP!r})
points = PointLayer([-1, 1, np.nan], center=0, label="Value")
grid = GridLayer([[-3, 0], [0, 3]], [0, 5, 10], [0, 5, 10], [[1, 22], [3, 4]], center=0, label="Tint")
soil = RasterLayer([[0, 1]], (0, 10, 0, 10), classes=("clay", "sand"), label="Soil")
editor = ppw.PatternEditor(pattern, layers=[raster, points], tool="zoom")
display(editor, ppw.PatternMap(pattern, layers=[soil, points], axes=True, height=220))
"""  # noqa: E501


def hue(color):
    """The strongest of red, green and blue, or None where nothing is painted."""
    return "rgb"[np.argmax(color[:3])] if color[3] > 60 else None


def test_layers_are_clipped_and_follow_zoom_pan_and_theme(lab):
    output = lab.run(LAYERS)
    editor = MapDriver(output)
    assert_markup_is_text(editor.root)
    expect(output.locator(".ppw-map-key").nth(2)).to_have_text("Soilclaysand")
    places = {(6, 6): "g", (6, 4): None, (3.5, 6.5): None, (6.1, 1.2): "b", (8.9, 1.3): "r"}
    assert {place: hue(editor.color_at(*place)) for place in places} == places
    assert hue(editor.color_at(9.2, 4.4)) is None
    light = editor.color_at(8.9, 1.3)
    lab.set_theme("dark")
    lab.page.wait_for_timeout(100)
    editor.settle()
    assert editor.color_at(8.9, 1.3) != light and hue(editor.color_at(8.9, 1.3)) == "r"
    editor.click(5, 5)
    editor.drag((5, 5), (5.5, 4.6))
    assert [hue(editor.color_at(*place)) for place in [*places][:3]] == ["g", None, None]
    editor.tool("Show all")
    lab.execute("editor.layers = [grid]")
    expect(editor.root.locator(".ppw-map-key")).to_have_text(["Tint−303"])
    editor.settle()
    assert [hue(editor.color_at(*place)) for place in [(1, 1), (9, 9), (7, 4)]] == ["b", "r", None]
    editor.mouse.move(*editor.pixel(9, 9))
    expect(editor.root.locator(".ppw-map-readout")).to_contain_text("Tint 3")


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_the_sliders_and_the_map_work_together(lab, theme):
    lab.set_theme(theme)
    code = "explorer = ppw.Explorer(ppw.datasets.load('longleaf'), nsim=39, rng=1); explorer"
    explorer = ExplorerDriver(lab.run(code))
    explorer.finish()
    explorer.open("Where")
    keys, mouse = explorer.root.locator(".ppw-map-key"), lab.page.mouse
    for name in ("Intensity", "Local L"):
        explorer.tab.get_by_label(name, exact=True).click()
    expect(keys).to_have_count(2)
    for place, name in enumerate(["Bandwidth (m) slider", "Radius (m) slider"]):
        for part in (explorer.field(name), explorer.map.root):
            expect(part).to_be_in_viewport(ratio=0.99)
        box, before = explorer.field(name).bounding_box(), keys.nth(place).text_content()
        mouse.move(box["x"] + 0.7 * box["width"], box["y"] + box["height"] / 2)
        mouse.down()
        mouse.move(box["x"] + 0.55 * box["width"], box["y"] + box["height"] / 2, steps=5)
        expect(keys.nth(place)).not_to_have_text(before)  # while the button is still down
        mouse.up()
    r = float(explorer.field("Radius (m)").input_value())
    explorer.map.tool("Add")
    explorer.map.click(170, 20)
    expect(explorer.tab).to_contain_text("of 585 points")
    lab.wait_for(f"(explorer.editor.layers[1].values == ppw.local_l(explorer.pattern, {r})).all()")
    assert unexplained_controls(explorer.root) == []
    _, table = explorer.download("Table")
    assert table.startswith(b"x,y,local_l,intensity") and len(table.splitlines()) == 586
    assert b"a description, not tests" in explorer.download("Report")[1]
    explorer.finish()
    if theme == "light":
        lab.page.set_viewport_size({"width": 1366, "height": 1000})
        save_picture("explorer-where", explorer.root)
    explorer.open("Guide")
    expect(keys).to_have_count(0)


SPOTS = {(255, 0, 0): (1, 3), (0, 255, 0): (5.25, 2.5), (0, 0, 255): (2.5, 0.75)}  # in m, of 6 × 4


def write_photograph(path):
    """Over 10 MB and 4,096 pixels, and stored on its side as a phone does."""
    pixels = np.random.default_rng(1).integers(90, 160, (3000, 4500, 3), dtype=np.uint8)
    for color, (x, y) in SPOTS.items():
        row, column = round(3000 - 750 * y), round(750 * x)
        pixels[row - 60 : row + 60, column - 60 : column + 60] = color
    exif = Image.Exif()
    exif[0x0112] = 6
    Image.fromarray(np.rot90(pixels)).save(path, quality=98, exif=exif)
    assert path.stat().st_size > 10 * 2**20


def choose(editor, path):
    with editor.page.expect_file_chooser() as asking:
        editor.button("Choose image…").click()
    asking.value.set_files(path)


def test_points_are_digitized_from_a_photograph_with_the_mouse(lab, tmp_path):
    explorer = ExplorerDriver(lab.run("explorer = ppw.Explorer(nsim=39, rng=1); explorer"))
    editor = explorer.map
    editor.tool("Image")
    choose(editor, Path(__file__))
    expect(editor.problem).to_contain_text("not an image")
    write_photograph(tmp_path / "plot.jpg")
    choose(editor, tmp_path / "plot.jpg")
    expect(editor.field("Height")).to_have_value("3000")
    editor.field("Width").fill("6")
    editor.press("Enter")
    lab.wait_for("explorer.pattern.window == ppw.Rectangle(0, 6, 0, 4)")
    expect(editor.surface).to_have_attribute("data-image", "true")
    assert unexplained_controls(editor.root) == []
    editor.tool("Add")

    # The spots are found on the screen, as a person would, and not by the map's own transform.
    screen = np.asarray(Image.open(io.BytesIO(lab.page.screenshot())).convert("RGB")).astype(int)
    for color in SPOTS:
        rows, columns = np.nonzero(np.abs(screen - color).max(axis=2) < 30)
        editor.mouse.click(columns.mean() + 0.5, rows.mean() + 0.5)
        editor.settle()
    errors = np.array(lab.evaluate("explorer.pattern.xy")) - [*SPOTS.values()]
    assert np.abs(errors).max() * editor.transform["scale"] < 1  # a pixel of the screen

    editor.tool("Image")
    editor.field("Width").fill("12")
    editor.press("Enter")
    editor.tool("Move the points and the window with it")
    expected = 2 * np.add(errors, [*SPOTS.values()])
    np.testing.assert_allclose(lab.evaluate("explorer.pattern.xy"), expected)
    editor.field("Opacity").click()
    editor.settle()
    assert 100 < editor.color_at(6, 4)[3] < 160
    editor.tool("Remove")
    expect(editor.surface).to_have_attribute("data-image", "false")
    assert editor.count == 3
