"""The Explorer as `ppwidgets app FILE` serves it."""

import json
import pickle

import pytest
from playwright.sync_api import expect

import ppwidgets as ppw
from tests.browser.explorers import ExplorerDriver, save_picture
from tests.browser.server import until
from tests.cli.serving import serving


@pytest.fixture
def app(session, tmp_path):
    pytest.importorskip("voila")
    ppw.write(ppw.datasets.load("longleaf"), tmp_path / "stems.csv")
    with serving(tmp_path, "app", "stems.csv", "--no-browser") as address:
        tab = session.tab(f"http://{address}/")
        yield tab
        assert tab.errors == []
        tab.page.close()


def test_the_app_from_a_file_to_a_download(app):
    explorer = ExplorerDriver(app.page)
    explorer.finish()
    expect(explorer.chip("dclf")).to_have_text("p = 0.001")
    expect(explorer.verdict).to_be_in_viewport(ratio=0.99)
    save_picture("app", app.page)
    before = explorer.curve
    explorer.choose("Edge correction", "border")
    explorer.map.tool("Add")
    explorer.map.click(180, 20)
    explorer.map.drag((180, 20), (103, 142))
    explorer.finish()
    assert explorer.curve != before
    explorer.drag_handle("End", 0.5)
    expect(explorer.sentence).to_contain_text("from 0 to 25 m")
    explorer.choose("Null model", "Thomas")
    explorer.press("Fit to data")
    expect(explorer.verdict).to_contain_text("conservative")
    explorer.choose("Simulations", "99")
    sentence = explorer.finish()
    explorer.open("Export")
    saved = explorer.download("Saved analysis")[1]
    assert json.loads(saved)["judging"]["interval"] == [None, 25]
    assert ppw.verdict(ppw.Analysis.from_bytes(saved)) == sentence
    explorer.open("Data")
    explorer.tab.get_by_role("tab", name="Upload").click()
    upload = {"name": "a.json", "mimeType": "application/json", "buffer": saved}
    explorer.choose("Null model", "CSR")
    explorer.choose("Data", "bei")
    explorer.choose("Simulations", "9999")
    expect(explorer.sentence).to_contain_text("Provisionally")
    explorer.press("Stop")
    expect(explorer.verdict).to_contain_text("Stopped at")
    explorer.tab.locator("input[type=file]").first.set_input_files(upload)
    expect(explorer.sentence).to_have_text(sentence)


def test_a_reload_keeps_the_work_of_that_tab_alone(session, tmp_path):
    pytest.importorskip("voila")
    (private := tmp_path / "private").mkdir()

    def saved(explorer):
        explorer.finish()
        explorer.open("Export")
        return json.loads(explorer.download("Saved analysis")[1])

    def file_of(page):
        token = until(lambda: page.evaluate("sessionStorage['ppwidgets-work']"), "the tab's file")
        return next(private.glob(f"ppwidgets-*/work/{token}"))

    def is_kept(file, expected):
        kept = json.loads(pickle.loads(file.read_bytes())["analysis"].to_bytes(results=False))
        return all(kept[part] == expected[part] for part in ("pattern", "summary", "view"))

    with serving(tmp_path, "app", "--no-browser", TMPDIR=str(private)) as address:
        tab = session.tab(f"http://{address}/")
        explorer = ExplorerDriver(tab.page)
        first_file = file_of(tab.page)
        explorer.press("Menus")  # unlike show_menus, this waits for the button
        explorer.choose("Simulations", "99")
        for place in ((20, 30), (50, 70), (80, 20), (30, 80), (60, 40)):
            explorer.map.click(*place)
        explorer.choose("Edge correction", "translation")
        before = saved(explorer)
        assert len(before["pattern"]["x"]) == 5

        other = tab.page.context.new_page()
        other.goto(f"http://{address}/")
        other_file = file_of(other)
        ExplorerDriver(other).press("Menus")
        expect(ExplorerDriver(other).field("Edge correction")).to_have_value("isotropic")
        other.close()

        until(lambda: is_kept(first_file, before), "the last change to be written")
        tab.page.reload()
        until(lambda: file_of(tab.page) != first_file, "the work to be restored")
        expect(explorer.field("Edge correction")).to_have_value("translation")
        assert saved(explorer) == before
        save_picture("app-reloaded", tab.page)
        assert tab.errors == []
        files = [first_file, other_file, file_of(tab.page)]
        tab.page.close()
        finished = [file for file in private.glob("ppwidgets-*/work/*") if file.suffix != ".part"]
        assert sorted(finished) == sorted(files)
    assert not list(private.glob("ppwidgets-*"))
