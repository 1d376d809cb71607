"""Bringing a file to the Explorer, and what each frame shows after an edit."""

import csv
import io

import pytest
from playwright.sync_api import expect

from tests.browser.checks import MARKUP, assert_markup_is_text
from tests.browser.explorers import ExplorerDriver
from tests.browser.loaders import in_memory

# From the gesture's first effect on, notes whether each frame labels the verdict or shows no p.
RECORD_FRAMES = """(root, event) => {
  const verdict = root.querySelector(".ppw-verdict"), frames = (window.verdictFrames = []);
  const label = verdict.querySelector(".ppw-outdated-label");
  function record() {
    const isLabeled = label.checkVisibility({ visibilityProperty: true });
    frames.push(isLabeled || !verdict.querySelector(".ppw-chip"));
    if (root.isConnected) requestAnimationFrame(record);
  }
  root.addEventListener(event, () => requestAnimationFrame(record), { once: true, capture: true });
}"""
# Python hears nothing, so whatever the page shows is the browser's own doing.
DEAFEN = """
for part in (explorer.editor, explorer._chart._overlay, explorer._summary_picker):
    part._msg_callbacks.callbacks.clear()
"""
EDITS = {
    "pointerup": lambda explorer: explorer.page.mouse.click(*explorer.map.pixel(0.5, 0.1)),
    "change": lambda explorer: explorer.field("Summary").select_option("G"),
    "keydown": lambda explorer: explorer.handle("Start").press("PageUp"),
}


@pytest.mark.parametrize("event", EDITS)
def test_the_old_verdict_is_labeled_from_the_first_frame(lab, event):
    code = "explorer = ppw.Explorer(ppw.datasets.load('cells'), nsim=39, menus=True); explorer"
    explorer = ExplorerDriver(lab.run(code))
    explorer.finish()
    explorer.map.tool("Add")
    lab.execute(DEAFEN)
    explorer.root.evaluate(RECORD_FRAMES, event)
    EDITS[event](explorer)
    lab.page.wait_for_function("verdictFrames.length > 0")
    assert lab.page.evaluate("verdictFrames[0]")


def test_open_a_file_whose_name_is_markup_and_a_formula(lab):
    stem = f"=1+1 '{MARKUP}"
    rows = [f"{k % 7},5;{k * k % 11},25;{'=2+2' if k % 2 else 'oak'}" for k in range(30)]
    explorer = ExplorerDriver(lab.run("explorer = ppw.Explorer(nsim=39, rng=1); explorer"))
    explorer.choose("Data", "file")
    expect(explorer.tab.get_by_role("button", name="Choose a file…")).to_be_in_viewport()
    upload = in_memory(f"{stem}.csv", "\n".join(["x;y;species", *rows]).encode())
    explorer.tab.locator("input[type=file]").first.set_input_files(upload)
    assert_markup_is_text(explorer.tab)
    explorer.press("Load 30 points")
    expect(explorer.field("Data")).to_be_in_viewport()
    assert_markup_is_text(explorer.field("Data"))
    assert lab.evaluate("explorer.pattern.name") == stem
    explorer.choose("Summary", "CrossL")
    explorer.finish()

    explorer.open("Export")
    for words in ("CSV", "Envelope", "All curves", "Tests"):
        name, content = explorer.download(words)
        cells = [cell for row in csv.reader(io.StringIO(content.decode())) for cell in row]
        assert len(cells) > 20 and not any(cell.lstrip().startswith("=") for cell in cells), words
        assert not set(name) & set("<>\"'=")
    assert b"<img src=x" not in explorer.download("Report")[1]
    explorer.press("Show code")
    assert_markup_is_text(explorer.field("Python code"))
    explorer.open("Simulations")
    expect(explorer.tab).to_contain_text("Simulation 5")
    assert lab.page.locator(".planted").count() == 0
