"""The bqplot charts in JupyterLab."""

import re

from playwright.sync_api import expect

from tests.browser.explorers import layer
from tests.browser.server import REPOSITORY

# In each set the curve runs along the middle of a band of its own, far from the others.
SETS = """
noise = np.linspace(-1, 1, 39)[:, None] * np.ones(200)
sets = [ppw.CurveSet(np.arange(200), np.full(200, 9.0 * k), noise + 9 * k) for k in range(3)]
plot = ppw.EnvelopePlot(sets[0])
plot
"""
# A frame's state is read after it is painted: the middles of the curve and of the band.
RECORD_FRAMES = """(root) => {
  const middle = (name) => {
    const curve = [...root.querySelectorAll(".curve")].find((each) => each.textContent === name);
    const { y, height } = curve.firstChild.getBBox();
    return y + height / 2;
  };
  window.middles = [];
  const record = () => {
    middles.push([middle("observed"), middle("band")]);
    if (root.isConnected) requestAnimationFrame(() => setTimeout(record));
  };
  record();
}"""


def test_no_frame_shows_a_new_curve_against_an_old_band(lab):
    plot = lab.run(SETS)
    expect(plot.locator(layer("band"))).to_be_visible()
    lab.execute("plot.figure.scale_y.min = -2; plot._y_axis.cover = lambda *_: None")  # hold still
    lab.execute("plot.figure.scale_y.max = 20")
    plot.locator(".ppw-chart").evaluate(RECORD_FRAMES)
    lab.execute("import time\nfor k in range(60): plot.value = sets[k % 3]; time.sleep(0.03)")
    lab.page.wait_for_function("new Set(middles.map(([curve]) => curve)).size >= 3")
    assert max(abs(curve - band) for curve, band in lab.page.evaluate("middles")) < 1


def test_the_manuals_mark_lies_under_the_crosshair_and_keys_read_the_curve(lab):
    page = (REPOSITORY / "docs" / "widgets.md").read_text(encoding="utf-8")
    plot = lab.run(re.search(r"```python\n(import bqplot.*?)```", page, re.S)[1])
    mine, readout = plot.locator(layer("C1")), plot.locator(".ppw-chart-readout")
    area = plot.get_by_role("group", name="The observed curve leaves")
    expect(mine).to_have_css("stroke", "rgb(128, 0, 128)")
    expect(plot.locator(layer("reference"))).to_have_css("stroke-dasharray", "5px, 4px")
    for words in ("↑ more clustered", "↓ more regular", "Null mean"):
        expect(plot.get_by_text(words)).to_be_visible()
    lab.execute("plot.kind = 'mad'; figure.scale_x.max = 0.125")
    expect(plot.locator(".ppw-chart-legend")).to_contain_text("MAD")
    lab.page.wait_for_timeout(1000)  # bqplot lays itself out a second time
    box, line = area.bounding_box(), mine.bounding_box()
    lab.page.mouse.move(line["x"] + line["width"] / 2, box["y"] + 50)
    lab.wait_for("abs((plot.radius or 0) - 0.08) < 0.001")
    lab.execute("plot.interval = 0.0, 0.05")
    lab.page.mouse.move(box["x"] + 0.8 * box["width"], box["y"] + 50)
    lab.wait_for("abs((plot.radius or 0) - 0.1) < 0.002")  # beyond the band
    expect(readout).not_to_contain_text("Band")
    lab.page.mouse.move(0, 0)
    expect(readout).to_be_hidden()
    area.press("ArrowRight")
    expect(readout).to_contain_text("Observed: −")
    assert not [error for error in lab.all_errors if "bqplot" in error]
