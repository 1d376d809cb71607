"""The Explorer's Trend tab in JupyterLab."""

from playwright.sync_api import expect

from tests.browser.explorers import ExplorerDriver, layer


def test_the_tab_shows_the_cores_trace(lab):
    parts = "ppw.datasets.load('redwood'), summary=ppw.InhomogeneousL()"
    explorer = ExplorerDriver(lab.run(f"ppw.Explorer({parts}, test='dclf', nsim=99, rng=1)"))
    explorer.finish()
    explorer.open("Trend")
    expect(explorer.tab.locator(layer("observed"))).to_be_visible()
    shown = explorer.tab.locator("tr > :nth-child(2)").all_text_contents()[1:]
    expected = lab.evaluate(f"ppw.bandwidth_trace({parts}, nsim=99, rng=1).pvalue.tolist()")
    assert list(map(float, shown)) == expected
