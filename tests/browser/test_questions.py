"""Each question, from a messy file to its report, with the mouse alone."""

import html
import re

import pytest
from playwright.sync_api import expect

from tests.browser.explorers import ExplorerDriver, save_picture
from tests.browser.loaders import in_memory
from tests.cli.serving import serving
from tests.widgets.explorer.stand import messy_table, moisture_grid


@pytest.fixture(scope="module")
def app_address(tmp_path_factory):
    pytest.importorskip("voila")
    with serving(tmp_path_factory.mktemp("app"), "app", "--no-browser") as address:
        yield address


@pytest.fixture(scope="module")
def app(session, app_address):
    tab = session.tab(f"http://{app_address}/")
    yield tab
    assert tab.errors == []
    tab.page.close()


@pytest.fixture(params=["lab", "app"])
def stand(request):
    """An Explorer into which the simulated stand was uploaded."""
    host = request.getfixturevalue(request.param)
    if request.param == "lab":
        explorer = ExplorerDriver(host.run("explorer = ppw.Explorer(nsim=199, rng=1); explorer"))
    else:
        explorer = ExplorerDriver(host.page)
        explorer.choose("Data", "blank")
    explorer.host = request.param
    explorer.choose("Data", "file")
    explorer.upload(explorer.tab, in_memory("simulated stand.csv", messy_table()))
    explorer.root.get_by_role("button", name=re.compile(r"^Load \d+ points")).click()
    expect(explorer.field("Data")).to_contain_text("simulated stand")
    explorer.finish()
    return explorer


def answer(explorer, name, *words):
    """The verdict is in view and says so, as does the report."""
    for each in words:
        expect(explorer.sentence).to_contain_text(each)
    sentence = explorer.finish()
    assert "Unreliable" not in sentence
    explorer.root.evaluate("(root) => root.closest('.jp-Cell')?.scrollIntoView() ?? scrollTo(0, 0)")
    save_picture(f"question-{name}-{explorer.host}", explorer.page)
    expect(explorer.field("Question")).to_be_in_viewport(ratio=0.99)
    expect(explorer.verdict).to_be_in_viewport(ratio=0.99)
    explorer.open("Export")
    report = html.unescape(re.sub(r"<[^>]+>", "", explorer.download("Report")[1].decode()))
    assert all(each in report for each in words)
    assert "were tried" not in report


def test_clustered_or_regular(stand):
    stand.choose("Question", "clustering")
    answer(stand, "clustering", "Clustered: ", "neighbors within")


def test_beyond_a_trend_or_habitat(stand):
    stand.choose("Question", "trend")
    expect(stand.sentence).to_contain_text("than a trend")
    stand.field("Allow for").select_option(label="Add a map of habitat…")
    stand.upload(stand.root.locator(".ppw-habitat"), in_memory("moisture.asc", moisture_grid()))
    expect(stand.root.locator(".ppw-habitat")).to_be_hidden()
    answer(stand, "trend", "More clustered than the trend", "moisture")


def test_two_species(stand):
    stand.choose("Question", "attraction")
    stand.choose("Species", "oak")
    stand.choose("and", "hazel")
    answer(stand, "attraction", "oak and hazel are associated", "random shifts")


def test_deaths(stand):
    stand.choose("Question", "deaths")
    expect(stand.field("Dead (or diseased)")).to_have_value("dead")
    stand.choose("Shuffle within", "Species")
    answer(
        stand,
        "deaths",
        "dead is clustered among the points",
        "random labeling of Status within each",
    )


def test_sizes(stand):
    stand.choose("Question", "sizes")
    answer(stand, "sizes", "Neighbors are smaller", "random labeling of DBH")


def test_a_model(stand):
    stand.choose("Question", "model")
    expect(stand.chip("adjusted")).to_be_visible()
    answer(stand, "model", "Thomas", "two-stage")
