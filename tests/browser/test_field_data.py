"""A rounded stem map, from the upload to the report; and the cure of a serious note."""

import numpy as np
import pytest
from playwright.sync_api import expect

import ppwidgets as ppw
from tests.browser.explorers import ExplorerDriver, save_picture
from tests.browser.loaders import in_memory


@pytest.mark.filterwarnings("ignore:.*duplicate")
def test_a_rounded_stem_map_from_upload_to_report(lab):
    xy = np.random.default_rng(1).uniform(0, 100, (500, 2)).round().astype(int)
    table = "\n".join(["x (m),y (m)", *(f"{x},{y}" for x, y in xy)])
    explorer = ExplorerDriver(lab.run("explorer = ppw.Explorer(nsim=199, rng=1); explorer"))
    explorer.choose("Data", "file")
    explorer.tab.locator("input[type=file]").first.set_input_files(
        in_memory("simulated stems.csv", table.encode())
    )
    explorer.press("Load 500 points")
    expect(explorer.verdict).to_contain_text("rounded to 1 m")
    curves = ppw.monte_carlo(
        ppw.Pattern(xy, ppw.Rectangle(0, 100, 0, 100), unit="m"), nsim=199, rng=1
    )
    assert explorer.finish() == ppw.verdict(curves)
    save_picture("rounded", explorer.root)

    explorer.map.tool("Add")
    explorer.map.click(40.3, 60.4)
    lab.wait_for("len(explorer.pattern) == 501")
    assert lab.evaluate("explorer.pattern.xy[-1].tolist()") == [40, 60]
    explorer.open("Export")
    report = explorer.download("Report")[1].decode()
    assert "the simulations were rounded to 1 m" in report and "Unreliable" not in report

    lab.execute("explorer.as_recorded = False")
    expect(explorer.sentence).to_contain_text("Unreliable, because the method ignores")
    explorer.finish()
    save_picture("unreliable", explorer.root)
    explorer.press("Rerun correctly")
    expect(explorer.verdict).to_contain_text("rounded to 1 m")
    assert "Unreliable" not in explorer.finish()
