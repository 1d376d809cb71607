"""The summaries and null models of two types, chosen in the Explorer."""

from playwright.sync_api import expect

from tests.browser.explorers import ExplorerDriver


def test_a_shared_trend_is_cured_and_the_drawn_type_is_fitted(lab):
    lab.run("trees = ppw.datasets.load('lansing')")
    explorer = ExplorerDriver(lab.run("e = ppw.Explorer(trees, nsim=39, rng=1); e"))
    explorer.finish()
    explorer.choose("Summary", "O-ring statistic (density of neighbors)")
    assert explorer.finish().startswith("Unreliable, because both types follow a trend")
    explorer.press("Allow for the trends")
    sentence = explorer.finish()
    assert "Linhom[hickory, maple]" in sentence and "Unreliable" not in sentence
    explorer.choose("Summary", "Cross G function of two types")
    explorer.choose("Null model", "Antecedent (one type stays, the other is drawn)")
    explorer.choose("Model of the drawn type", "Thomas clusters")
    explorer.verdict.get_by_role("button", name="Fit to data").click()
    expect(explorer.sentence).to_contain_text("Thomas")
    maples = "trees.query('species == \"maple\"')"
    assert lab.evaluate(f"bool(e.wait()) and e.null.model.fitted.belongs_to({maples})")
    assert "keeps hickory in place and draws maple from a Thomas" in explorer.finish()
