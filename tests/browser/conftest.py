"""Browser tests share one browser, server, notebook and kernel, since starting them is slow."""

from importlib.util import find_spec
from pathlib import Path

import pytest

from tests.browser.harness import find_chromium, open_session

collect_ignore_glob = [] if find_spec("playwright") else ["*.py"]


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="package")
def session():
    if find_chromium() is None:
        pytest.skip("needs Chromium or Chrome on PATH")
    with open_session() as opened:
        yield opened


@pytest.fixture(scope="package")
def _shared_lab(session):
    return session.lab()


@pytest.fixture
def lab(_shared_lab):
    """JupyterLab with an open notebook. A console error from a widget fails the test."""
    yield _shared_lab
    errors = list(_shared_lab.errors)
    _shared_lab.reset()
    assert errors == []


@pytest.fixture
def voila(session):
    """A function that opens cells as a Voilà page. A console error from a widget fails the test."""
    pytest.importorskip("voila")
    tabs = []

    def open_page(*cells, theme="light"):
        tabs.append(session.voila(*cells, theme=theme))
        return tabs[-1]

    yield open_page
    assert [error for tab in tabs for error in tab.errors] == []
