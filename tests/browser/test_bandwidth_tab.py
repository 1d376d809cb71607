"""The Explorer's Trend tab in JupyterLab."""

from playwright.sync_api import expect

from tests.browser.explorers import ExplorerDriver


def test_the_tab_shows_the_cores_trace(lab):
    parts = "ppw.datasets.load('longleaf'), summary=ppw.InhomogeneousL()"
    explorer = ExplorerDriver(lab.run(f"ppw.Explorer({parts}, test='dclf', nsim=99, rng=1)"))
    explorer.finish()
    explorer.open("Trend")
    expect(explorer.tab.locator('[data-layer="observed"]')).to_be_visible()
    shown = explorer.tab.locator("tr > :nth-child(2)").all_text_contents()[1:]
    expected = lab.evaluate(f"ppw.bandwidth_trace({parts}, nsim=99, rng=1).pvalue.tolist()")
    assert list(map(float, shown)) == expected
    lab.page.set_viewport_size({"width": 1366, "height": 900}); lab.page.wait_for_timeout(800); explorer.tab.locator("table").scroll_into_view_if_needed(); explorer.root.get_by_role("tab", name="Guide").evaluate("e=>e.scrollIntoView()"); lab.page.wait_for_timeout(500); lab.page.screenshot(path="/tmp/scratch/trend/b.png")  # TMP
