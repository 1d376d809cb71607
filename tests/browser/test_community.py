"""The community matrix and the live quadrat test in JupyterLab."""

from pathlib import Path

from playwright.sync_api import expect

from tests.browser.checks import MARKUP, assert_markup_is_text, unexplained_controls
from tests.browser.explorers import ExplorerDriver, save_picture

# Simulated: types at random, but the second lies beside the first.
PLOT = """
def plot(names, each=40):
    rng = np.random.default_rng(1)
    xy = rng.uniform(1, 99, (len(names) * each, 2))
    xy[each : 2 * each] = xy[:each] + rng.uniform(-1, 1, (each, 2))
    return ppw.Pattern(xy, ppw.Rectangle(0, 100, 0, 100), {"species": np.repeat(names, each)})
"""


def cell(scope, row, column):
    return scope.locator(".ppw-matrix tr").nth(row + 1).locator("td").nth(column)


def finish(scope):
    expect(scope.locator('[data-field="families"]')).to_be_visible()
    expect(scope.get_by_role("button", name="Stop", exact=True)).to_have_count(0)


def test_a_click_opens_the_pair_below(lab):
    output = lab.run("m = ppw.CommunityMatrix(ppw.datasets.load('lansing'), nsim=199, rng=1); m")
    finish(output)
    found = lab.evaluate("[int(screen.significant.sum()) for screen in m.value]")
    expect(output.locator("td.ppw-found")).to_have_count(found[0] + 2 * found[1])
    cell(output, 0, 1).hover()
    expect(output.locator(".ppw-matrix-readout")).to_contain_text("hickory (703 points) and maple")
    assert unexplained_controls(output.locator(".ppw-community")) == []
    save_picture("community-matrix", output.locator(".ppw-matrix"))
    cell(output, 0, 1).click()
    explorer = ExplorerDriver(output)
    explorer.finish()
    expect(explorer.plot).to_be_in_viewport()
    assert lab.evaluate("m.explorer.summary.first, m.explorer.summary.second") == [
        "hickory",
        "maple",
    ]
    with lab.page.expect_download() as arriving:
        output.get_by_role("button", name="Table of the pairs").click()
    assert len(Path(arriving.value.path()).read_text("utf-8").splitlines()) == 16


def test_the_tab_takes_keys_and_keeps_its_screens(lab):
    lab.execute(PLOT)
    explorer = ExplorerDriver(lab.run(f"e = ppw.Explorer(plot([{MARKUP!r}, 'b', 'c']), rng=1); e"))
    explorer.open("Community")
    finish(explorer.root)
    assert_markup_is_text(explorer.tab)
    lab.execute("before = e._tab_bar.built['community'].board.value")
    cell(explorer.tab, 0, 0).click()
    lab.wait_for("len(e.pattern) == 40")
    for key in ("ArrowDown", "End", "Enter"):
        lab.page.keyboard.press(key)
    lab.wait_for("getattr(e.summary, 'second', None) == 'c' and e.summary.first == 'b'")
    explorer.finish()
    expect(explorer.tab.locator('[data-field="opened"]')).to_contain_text("Opened b and c")
    assert lab.evaluate("e._tab_bar.built['community'].board.value is before")


def test_a_hundred_types_scroll_and_a_long_run_stops(lab):
    lab.execute(PLOT + "names = [f'Tetragastris panamensis var. {k:02}' for k in range(100)]")
    output = lab.run("m = ppw.CommunityMatrix(plot(names), nsim=99, rmax=5, rng=1); m")
    finish(output)
    cell(output, 99, 99).hover()
    expect(output.get_by_role("rowheader").last).to_be_in_viewport()
    expect(output.get_by_role("columnheader").last).to_be_in_viewport()
    output.get_by_label("Linked types only").check()
    expect(output.locator(".ppw-matrix td")).to_have_count(4)
    output.get_by_label("Simulations").select_option("9999")
    output.get_by_role("button", name="Stop").click()
    expect(output.get_by_role("button", name="Go on")).to_be_visible()
    lab.wait_for("not m._screening._worker.busy and m.value is None")


def test_the_quadrat_test_follows_the_sliders_and_the_points(lab):
    parts = "ppw.datasets.load('swedishpines'), nsim=99, rng=1"
    explorer = ExplorerDriver(lab.run(f"e = ppw.Explorer({parts}); e"))
    explorer.open("Where")
    explorer.tab.get_by_label("Quadrat test", exact=True).check()
    words = explorer.tab.locator('[data-field="quadrats-verdict"]')
    expect(words).to_contain_text("X² = 4.676 and p = 0.417")
    slider = explorer.tab.locator('[data-field="nx"] input[type="range"]')
    slider.click(position={"x": slider.bounding_box()["width"] / 4, "y": 8})
    expect(words).not_to_contain_text("3 × 3")
    before = words.text_content()
    lab.execute("e.pattern = e.pattern[:60]")
    expect(words).not_to_have_text(before)
    nx = int(explorer.tab.locator('[data-field="nx"] input[type="text"]').input_value())
    expect(words).to_have_text(
        lab.evaluate(f"ppw.verdict(ppw.quadrat_test(e.pattern, {nx}, 3, rng=1))")
    )
    assert lab.evaluate("e.editor.layers[0].numbers.sum()") == 60
    explorer.press("Code of the quadrat test")
    expect(explorer.tab.locator("pre")).to_contain_text(f"nx={nx}, ny=3")
    assert unexplained_controls(explorer.tab) == []
