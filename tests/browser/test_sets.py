"""The widget for a set, in JupyterLab."""

from pathlib import Path

from playwright.sync_api import expect

from tests.browser.checks import MARKUP, assert_markup_is_text, unexplained_controls
from tests.browser.explorers import ExplorerDriver, layer, save_picture

# Simulated: ten images of each of six mice, all at random.
MICE = f"""
import pandas as pd
rng, window = np.random.default_rng(1), ppw.Rectangle(0, 200, 0, 120)
names = [f"2024_mouse{{k // 10}}_image{{k % 10}}" for k in range(60)]
design = pd.DataFrame({{"diet": np.repeat([{MARKUP!r}, "lean"], 30), "mouse": np.arange(60) // 10}})
images = {{name: ppw.Pattern(rng.uniform(0, [200, 120], (80, 2)), window) for name in names}}
mice = ppw.PatternSet(images, design.set_axis(names))
"""


def color(locator, name):
    return locator.evaluate("(node, name) => getComputedStyle(node)[name]", name)


def test_a_thumbnail_marks_its_curve_and_opens_below(lab):
    lab.page.set_viewport_size({"width": 1366, "height": 950})
    output = lab.run("v = ppw.SetExplorer(ppw.datasets.load('pyramidal'), rng=1); v")
    verdict, cards = output.locator('[data-field="verdict"]'), output.locator(".ppw-thumbnails svg")
    expect(verdict).to_have_text(
        lab.evaluate("ppw.verdict(ppw.compare_groups(v.patterns, 'group', rng=1))")
    )
    expect(cards).to_have_count(31)
    expect(output.locator('[data-field="rmax"]')).to_be_visible()
    expect(output.locator(".ppw-unused")).to_have_text("23")
    cards.nth(14).hover()
    marked = output.locator(layer("marked"))
    expect(marked).to_have_css("stroke", color(cards.nth(14), "color"))
    assert color(cards.nth(14), "color") != color(cards.first, "color")
    assert unexplained_controls(output.locator(".ppw-set")) == []
    save_picture("set-explorer", output.locator(".ppw-set"))
    cards.nth(6).click()
    explorer = ExplorerDriver(output)
    expect(explorer.plot).to_be_in_viewport()
    assert lab.evaluate("v.explorer.pattern == v.patterns['7']")
    for key in ("ArrowRight", "Enter"):
        lab.page.keyboard.press(key)
    lab.wait_for("v.explorer.pattern == v.patterns['8']")
    with lab.page.expect_download() as arriving:
        output.get_by_role("button", name="Table of the comparison").click()
    assert Path(arriving.value.path()).read_text("utf-8-sig").startswith("first,second,r")


def test_naming_the_subjects_cures_the_verdict(lab):
    lab.execute(MICE)
    output = lab.run("v = ppw.SetExplorer(mice, rng=1); v")
    verdict = output.locator('[data-field="verdict"]')
    expect(verdict).to_contain_text("Unreliable")
    assert_markup_is_text(output.locator(".ppw-thumbnails"))
    output.get_by_label("Subjects", exact=True).select_option("mouse")
    expect(verdict).to_contain_text("3 and 3 subjects")
    expect(verdict).not_to_contain_text("Unreliable")
    output.get_by_role("button", name="Next").click()
    expect(output.locator(".ppw-thumbnails svg")).to_have_count(12)
    output.get_by_label("Groups", exact=True).select_option("None")
    expect(output.locator(".ppw-chart")).to_have_count(1)
    expect(output.locator(".ppw-chart .curve")).to_have_count(60)
