"""A notebook that is run, saved, and opened with a new kernel."""

import base64
import json

import pytest
from playwright.sync_api import expect

from tests.browser.explorers import ExplorerDriver, save_picture

_SAVED_PICTURE = """() => jupyterapp.shell.currentWidget.content.model.sharedModel.cells[0]
  .getOutputs()[1].data["text/html"]"""
_NEW_KERNEL = "() => jupyterapp.shell.currentWidget.sessionContext.shutdown()"


@pytest.fixture
def own_lab(session):
    lab = session.lab()
    yield lab
    lab.page.close()


def test_it_shows_the_last_result_as_a_picture(own_lab):
    lab, pictures = own_lab, own_lab.page.locator(".ppw-stand-in")
    lab.run(
        "explorer = ppw.Explorer(ppw.datasets.load('cells'), nsim=99, rng=1)\nexplorer",
        "display(ppw.SummaryPicker(), closed := ppw.PatternMap(explorer.pattern))",
    )
    ExplorerDriver(lab.output(0)).finish()
    expect(lab.output(1).locator("canvas").first).to_be_attached()
    lab.execute("closed.close()")
    expect(pictures).to_have_count(3)
    expect(pictures.locator("visible=true")).to_have_count(0)

    lab.execute("explorer.pattern = ppw.datasets.load('longleaf').query('dbh >= 30')")
    lab.execute("explorer.wait()")
    last = lab.evaluate("explorer._picture()")
    assert base64.b64decode(last).startswith(b"\x89PNG")
    lab.page.wait_for_function(f"({_SAVED_PICTURE})().includes({json.dumps(last)})")
    expect(pictures.locator("visible=true")).to_have_count(0)

    lab.command("docmanager:save")
    lab.page.evaluate(_NEW_KERNEL)
    lab.page.reload()
    expect(lab.output(0).get_by_role("img")).to_have_attribute(
        "src", f"data:image/png;base64,{last}"
    )
    expect(lab.page.get_by_text("starts the SummaryPicker anew")).to_be_visible()
    expect(lab.page.get_by_text("model not found")).to_have_count(3)
    expect(lab.page.get_by_text("model not found").locator("visible=true")).to_have_count(0)
    lab.page.locator("#jupyterlab-splash").wait_for(state="detached")
    save_picture("reopened", lab.page)
