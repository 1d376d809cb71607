import os
import re
import sys
import types
from pathlib import Path

import pytest

import ppwidgets as ppw
from ppwidgets.cli import app, main
from tests.browser.server import until
from tests.cli.serving import fetch, serving
from tests.reporting import samples


@pytest.fixture
def launched(tmp_path, monkeypatch):
    """Runs the command with a stand-in for Voilà, which builds the page and opens no port."""
    voila = pytest.importorskip("voila.app")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "environ", dict(os.environ))
    seen = types.SimpleNamespace(explorer=None)

    def run(*words, build=False):
        def launch(arguments, tornado_settings):
            seen.arguments, seen.notebook = arguments, Path(arguments[0]).read_text()
            seen.explorer = app.page() if build else None

        monkeypatch.setattr(voila.Voila, "launch_instance", launch)
        seen.status = main(["app", *words])
        return seen

    yield run
    if seen.explorer is not None:
        seen.explorer.close()


def test_listens_on_loopback_by_default(launched, capsys):
    assert "--Voila.ip=127.0.0.1" in launched().arguments
    assert not capsys.readouterr().err


def test_another_host_gets_a_token_and_a_warning(launched, capsys):
    assert {"--Voila.ip=0.0.0.0", "--token"} <= set(launched("--host", "0.0.0.0").arguments)
    assert "can read your files" in capsys.readouterr().err


def test_a_file_reaches_the_page_as_data_and_never_as_code(launched):
    name, pattern = "'; raise SystemExit #.csv", samples.two_types("=1+1", "<b>")
    pattern.to_frame().to_csv(name, index=False)
    seen = launched(name, "--window", "0", "10", "0", "10", build=True)
    assert seen.explorer.pattern == pattern and "SystemExit" not in seen.notebook
    assert not Path(seen.arguments[0]).exists()


def test_a_saved_analysis_opens_with_its_settings(launched):
    saved = ppw.Analysis(samples.clustered(), ppw.K("translation"), nsim=39, seed=5)
    saved.save("saved.json")
    samples.assert_same_curves(launched("saved.json", build=True).explorer.wait(), saved.run())


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["absent.csv"], "no file 'absent.csv'"),
        (["--sheet", "2"], "--sheet needs a FILE"),
        (["--port", "70000"], "--port must"),
        (["--Voila.ip=0.0.0.0"], "Use --host"),
        (["cells", "redwood"], "unrecognized arguments: redwood"),
    ],
)
def test_an_error_comes_before_the_server_starts(launched, words, message, capsys):
    seen = launched(*words)
    assert seen.status == 2 and not hasattr(seen, "arguments")
    assert message in capsys.readouterr().err


def test_without_the_extra_it_says_what_to_install(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "voila", None)
    assert main(["app"]) == 2
    error = capsys.readouterr().err
    assert 'pip install "ppwidgets[app]"' in error and error.count("\n") == 1


def test_the_real_server_serves_the_page_to_this_computer_alone(tmp_path):
    pytest.importorskip("voila")
    with serving(tmp_path, "app", "cells", "--no-browser") as address:
        page = fetch(address, "/").read().decode()
        assert fetch(address, "/", Host="elsewhere.invalid").status == 403
    assert "application/vnd.jupyter.widget-view+json" in page and "Traceback" not in page


def test_the_browser_is_opened_with_the_token(tmp_path):
    pytest.importorskip("voila")
    (tmp_path / "browser.py").write_text(
        "import sys, urllib.request as files\n"
        "open('opened', 'wb').write(files.urlopen(sys.argv[1]).read())\n"
    )
    browser, opened = f'"{sys.executable}" browser.py %s', tmp_path / "opened"
    with serving(tmp_path, "app", "--token", BROWSER=browser) as address:
        page = until(lambda: opened.exists() and opened.read_text(), "the browser")
        path = re.search(rf"url=http://{address}(/\?token=\w+)", page)[1]
        assert fetch(address, "/").status != 200
        assert fetch(address, path).status == 200
