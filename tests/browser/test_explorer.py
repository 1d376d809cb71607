"""The Explorer in JupyterLab, with real mouse and keyboard events."""

import io
import re
import zipfile

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.checks import MARKUP, assert_markup_is_text, unexplained_controls
from tests.browser.explorers import ExplorerDriver, layer, save_picture
from tests.browser.maps import MapDriver
from tests.browser.server import REPOSITORY

TABS = {
    "Data": ".ppw-loader button",
    "Test settings": "input",
    "Tests by range": layer("critical"),
    "Null distribution": layer("simulated"),
    "Simulations": "text=Simulation 5",
    "Corrections": layer("Translation"),
    "Confidence band": layer("confidence"),
    "More tests": "table",
    "Export": "text=Show code",
    "Guide": "text=Measure the pattern",
}


def explore(lab, name, settings="nsim=99"):
    code = f'explorer = ppw.Explorer(ppw.datasets.load("{name}"), {settings}, rng=1)\nexplorer'
    explorer = ExplorerDriver(lab.run(code))
    explorer.finish()
    return explorer


def assert_verdict_is_the_cores(lab, explorer):
    fresh = "ppw.verdict(explorer.analysis)"  # a new Analysis, which simulates for itself
    sentence = explorer.finish()
    assert sentence == lab.evaluate(fresh)


def assert_nothing_scrolls_sideways(explorer):
    area = explorer.root.locator("xpath=ancestor::*[contains(@class, 'jp-OutputArea-output')]")
    assert area.evaluate("(node) => node.scrollWidth - node.clientWidth") <= 1
    assert unexplained_controls(explorer.root) == []


def test_load_longleaf_change_the_correction_draw_and_drag(lab):
    explorer = ExplorerDriver(lab.run("explorer = ppw.Explorer(rng=1); explorer"))
    explorer.choose("Data", "longleaf")
    assert "Clustered: " in explorer.finish()
    for test in ("dclf", "mad"):
        expect(explorer.chip(test)).to_have_text("p = 0.001")
    for part in (explorer.field("Question"), explorer.map.surface, explorer.plot, explorer.verdict):
        expect(part).to_be_in_viewport(ratio=0.99)
    save_picture("explorer", lab.page)

    curves = [explorer.curve]
    explorer.map.tool("Add")
    for step in (
        lambda: explorer.choose("Edge correction", "translation"),
        lambda: explorer.map.click(180, 20),
        lambda: explorer.map.drag((180, 20), (103, 142)),
    ):
        step()
        assert_verdict_is_the_cores(lab, explorer)
        assert explorer.curve not in curves
        curves.append(explorer.curve)
    assert lab.evaluate("explorer.summary.correction, len(explorer.pattern)") == [
        "translation",
        585,
    ]
    assert lab.evaluate("explorer.pattern.xy[-1]") == pytest.approx([103, 142], abs=1.5)


def test_a_student_draws_from_nothing_and_the_curve_follows_a_drag(lab):
    explorer = ExplorerDriver(lab.run("explorer = ppw.Explorer(nsim=99, rng=1); explorer"))
    expect(explorer.root).to_contain_text("Click in the map to add points")
    explorer.map.click(20, 20)
    expect(explorer.verdict).to_contain_text("at least two points")
    explorer.map.click(80, 80)
    explorer.finish()
    before = explorer.curve
    explorer.map.drag((80, 80), (30, 20), release=False)
    expect(explorer.observed).not_to_have_attribute("d", before)
    explorer.map.release()
    explorer.map.tool("Spray")
    explorer.map.click(60, 60)
    assert "Clustered: " in explorer.finish()
    explorer.map.tool("Add")
    count = explorer.map.count
    explorer.map.click(-6, 50)
    expect(explorer.root).to_contain_text("outside the window")
    assert lab.evaluate("len(explorer.wait().pattern)") == count


def test_drag_the_range_and_point_at_a_distance(lab):
    explorer = explore(lab, "longleaf")
    explorer.drag_handle("End", 0.5)
    expect(explorer.sentence).to_contain_text("from 0 to 25 m")
    assert_verdict_is_the_cores(lab, explorer)
    explorer.handle("Start").press("PageUp")
    lab.wait_for("explorer.interval == (5, 25)")
    explorer.press("Whole range")
    expect(explorer.sentence).to_contain_text("from 0 to 50 m")
    explorer.plot.hover()
    expect(explorer.root.locator(".ppw-chart-readout")).to_contain_text("Observed")
    lab.wait_for("15 < (explorer.editor.radius or 0) < 30")
    explorer.sentence.hover()
    lab.wait_for("explorer.editor.radius is None")


def test_slide_fit_and_run_the_adjusted_test(lab):
    lab.set_theme("dark")
    explorer = explore(lab, "redwood", "nsim=99, tab='settings'")
    explorer.choose("Null model", "Thomas")
    expect(explorer.sentence).to_have_text("No verdict yet.")
    start = lab.evaluate("explorer.null.sigma")
    explorer.field("Spread σ slider").click(position={"x": 46, "y": 8})
    lab.wait_for(f"explorer.null.sigma > {start}")
    explorer.finish()
    explorer.press("Fit to data")
    expect(explorer.verdict).to_contain_text("the test is conservative")
    assert lab.evaluate("explorer.null == ppw.Thomas.fit(explorer.pattern)")
    explorer.press("Run the adjusted test")
    expect(explorer.chip("adjusted")).to_be_visible()
    expect(explorer.sentence).to_contain_text("two-stage MAD test")
    lab.page.set_viewport_size({"width": 1366, "height": 1000})
    save_picture("adjusted-test", explorer.root)
    explorer.open("Null distribution")
    expect(explorer.tab).to_contain_text("Plain p-value")
    assert_nothing_scrolls_sideways(explorer)


GATED = """
from tests.widgets.explorer.helpers import GatedNull
null = GatedNull(free=39)
explorer = ppw.Explorer(ppw.datasets.load("cells"), null=null, nsim=39, rng=1)
explorer
"""


def test_stop_and_go_on(lab):
    explorer = ExplorerDriver(lab.run(GATED))
    explorer.finish()
    explorer.choose("Simulations", "499")
    expect(explorer.sentence).to_contain_text("Provisionally")
    expect(explorer.plot.locator(layer("band"))).to_be_visible()
    explorer.press("Stop")
    expect(explorer.sentence).to_contain_text("Working out")
    lab.execute("null.gate.set()")
    expect(explorer.verdict).to_contain_text("Stopped at 39 of 499")
    explorer.press("Go on")
    expect(explorer.sentence).to_contain_text("499 simulations")


def test_the_old_verdict_goes_while_the_new_one_is_worked_out(lab):
    explorer = ExplorerDriver(lab.run(GATED))
    explorer.finish()
    explorer.map.tool("Add")
    explorer.map.click(0.5, 0.1)
    expect(explorer.verdict).not_to_contain_text("p =")
    lab.execute("null.gate.set()")
    explorer.finish()
    expect(explorer.area).to_have_attribute("data-points", "43")


def test_the_old_verdict_fades_if_python_does_not_answer(lab):
    explorer = explore(lab, "cells")
    explorer.map.tool("Add")
    lab.execute("explorer.editor._msg_callbacks.callbacks.clear()")
    lab.page.mouse.click(*explorer.map.pixel(0.5, 0.1))
    expect(explorer.sentence.locator("span")).to_have_css("opacity", "0.12")
    expect(explorer.outdated).to_be_visible()


def test_every_download_and_reopening_the_saved_analysis(lab):
    explorer = explore(lab, "cells", "nsim=39, test='dclf', summary=ppw.G()")
    sentence, starts = explorer.finish(), {
        "CSV": b"", "Excel": b"PK", "GeoJSON": b"{", "Envelope": b"r,", "All curves": b"r,",
        "Tests": b"test,", "PNG": b"\x89PNG", "SVG": b"<?xml", "PDF": b"%PDF",
        "Report": b"<!doctype", "Saved analysis": b"{",
    }  # fmt: skip
    explorer.open("Export")
    for words, start in starts.items():
        name, content = explorer.download(words)
        assert name.startswith("cells") and len(content) > 100
        assert content.lower().startswith(start.lower()), words
    explorer.press("Show code")
    expect(explorer.field("Python code")).to_have_text(lab.evaluate("explorer.code()"))

    other = ExplorerDriver(lab.run("ppw.Explorer(tab='data')"))
    other.tab.get_by_role("tab", name="Upload").click()
    upload = {"name": name, "mimeType": "application/json", "buffer": content}
    other.tab.locator("input[type=file]").first.set_input_files(upload)
    expect(other.sentence).to_have_text(sentence)


@pytest.mark.parametrize("theme, width", [("light", 1366), ("dark", 860)])
def test_every_tab_fits_and_is_labeled(lab, theme, width):
    lab.set_theme(theme)
    lab.page.set_viewport_size({"width": width, "height": 1600})
    explorer = explore(lab, "swedishpines")
    boxes = explorer.map.root.bounding_box(), explorer.plot.bounding_box()
    assert (boxes[1]["y"] > boxes[0]["y"] + boxes[0]["height"]) == (width < 1000)
    for title, content in TABS.items():
        explorer.open(title)
        explorer.tab.locator(content).first.wait_for(state="attached")
        assert_nothing_scrolls_sideways(explorer)
        if theme == "light" and title in ("Tests by range", "Simulations"):
            expect(explorer.tab).not_to_have_class(re.compile("outdated"))
            save_picture(title.lower().replace(" ", "-"), explorer.tab)


def test_the_keyboard_alone(lab):
    explorer, keys = explore(lab, "cells", "nsim=99, menus=True"), lab.page.keyboard
    explorer.field("Data").focus()
    keys.press("Tab")
    keys.press("ArrowDown")
    expect(explorer.sentence).to_contain_text("test of K")
    keys.press("Tab")
    expect(explorer.field("Edge correction")).to_be_focused()
    explorer.root.get_by_role("tab", name="Guide").focus()
    keys.press("ArrowLeft")
    keys.press("ArrowLeft")
    explorer.field("Level α").wait_for()
    keys.press("Tab")  # past the tab's views
    keys.press("Tab")
    keys.type("ab")  # JupyterLab's keys for new cells
    keys.press("Enter")
    expect(explorer.tab).to_contain_text("must be a number")
    keys.press("Control+A")
    keys.type("0.1")
    keys.press("Enter")
    expect(explorer.root).to_contain_text("90% global rank envelope")
    expect(lab.page.locator(".jp-Notebook .jp-Cell")).to_have_count(1)


def test_markup_and_formulas_in_users_text_stay_text(lab):
    lab.execute(
        f"import pandas as pd; text = {MARKUP!r}\n"
        "marks = pd.DataFrame({text: [text, '=1+1'] * 21})\n"
        "pattern = ppw.datasets.load('cells').replace(marks=marks, name=text, unit=text)"
    )
    choices = "ppw.CrossL(text, '=1+1', by=text), ppw.RandomLabeling(by=text)"
    explorer = ExplorerDriver(lab.run(f"ppw.Explorer(pattern, {choices}, nsim=19)"))
    explorer.finish()
    for part in (explorer.sentence, explorer.plot, explorer.field("Data")):
        assert_markup_is_text(part)
    explorer.open("Export")
    name, content = explorer.download("CSV")
    assert re.fullmatch(r"[\w-]+\.csv", name)
    cells = pd.read_csv(io.BytesIO(content), comment="#")[MARKUP]
    assert set(cells) == {MARKUP, "'=1+1"}
    workbook = zipfile.ZipFile(io.BytesIO(explorer.download("Excel")[1]))
    assert b"<f>" not in workbook.read("xl/worksheets/sheet1.xml")
    assert b"<img src=x" not in explorer.download("Report")[1]
    explorer.press("Show code")
    assert_markup_is_text(explorer.field("Python code"))


def test_two_explorers_in_one_notebook(lab):
    cell = "{0} = ppw.Explorer(ppw.datasets.load('{0}'), nsim=99); {0}"
    lab.page.set_viewport_size({"width": 1366, "height": 1800})
    lab.run(cell.format("cells"), cell.format("redwood"))
    first, second = ExplorerDriver(lab.output(0)), ExplorerDriver(lab.output(1))
    before = first.finish(), first.curve
    second.choose("Summary", "G")
    second.map.tool("Add")
    second.map.click(0.1, -0.1)
    assert "of G" in second.finish() and (first.finish(), first.curve) == before
    lab.execute("redwood.close()")
    expect(lab.page.locator(".ppw-explorer")).to_have_count(1)
    first.map.tool("Add")
    first.map.click(0.5, 0.1)
    expect(first.area).to_have_attribute("data-points", "43")


def test_the_tool_that_the_docs_compose(lab):
    page = (REPOSITORY / "docs" / "widgets.md").read_text(encoding="utf-8")
    lab.page.set_viewport_size({"width": 1366, "height": 2000})
    tool = lab.run(re.findall(r"```python\n(.*?)```", page, re.S)[-1])
    the_map = MapDriver(tool)
    expect(tool.locator(layer("critical"))).to_have_count(2)
    save_picture("own-tool", tool.locator(".widget-vbox").first)
    the_map.tool("Add")
    the_map.click(5, 50)
    the_map.drag((5, 50), (50, 5))
    tool.get_by_label("Summary", exact=True).select_option("G")
    expect(tool).to_contain_text("G(r)")
    assert lab.evaluate("len(deviations.value.pattern)") == 72
    assert lab.evaluate("deviations.value.pattern == editor.value")
    the_map.tool("Clear")
    expect(tool).to_contain_text("at least two points")
