"""Testing sizes in the Explorer, in JupyterLab."""

from playwright.sync_api import expect

from tests.browser.explorers import ExplorerDriver

STAND = """
trees = ppw.datasets.load('longleaf')
side = ['east' if x > 100 else 'west' for x in trees.xy[:, 0]]
marks = trees.marks.assign(height=trees.marks.dbh ** 0.6, side=side)
explorer = ppw.Explorer(trees.replace(marks=marks), nsim=99, rng=1)
explorer
"""


def test_the_null_model_and_the_map_follow_the_column_of_sizes(lab):
    explorer = ExplorerDriver(lab.run(STAND))
    explorer.finish()
    explorer.choose("Summary", "MarkCorrelation")
    assert "Neighbors are smaller: " in explorer.finish()
    explorer.verdict.get_by_role("button", name="Shuffle within side").click()
    expect(explorer.sentence).to_contain_text("of dbh within each side")
    explorer.root.locator(".ppw-choices").get_by_label("Sizes in").select_option("height")
    expect(explorer.sentence).to_contain_text("of height within each side")
    assert lab.evaluate("explorer.editor._draft.symbols.size_by") == "height"
    explorer.choose("Summary", "L")
    assert "complete spatial randomness" in explorer.finish()
