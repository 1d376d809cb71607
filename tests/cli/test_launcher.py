import json
import os
import sys
from pathlib import Path

import pytest

import ppwidgets as ppw
from ppwidgets.cli import launcher, main
from tests.cli.serving import fetch, serving

FIRST = launcher.FIRST_NOTEBOOK


@pytest.fixture
def bundle(tmp_path, monkeypatch):
    """Stands in for the notebooks of a wheel."""
    for name in (FIRST, "more/01.ipynb", ".ipynb_checkpoints/old.ipynb", "__pycache__/a.pyc"):
        path = tmp_path / "package" / "notebooks" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(name)
    monkeypatch.setattr(launcher, "_PACKAGE", tmp_path / "package")
    monkeypatch.chdir(tmp_path)


def copied(folder="mine"):
    assert main(["--dir", folder, "--copy-only"]) == 0
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


def test_copies_what_is_missing_and_never_over_edits(bundle, capsys):
    assert copied() == {FIRST: FIRST, "more/01.ipynb": "more/01.ipynb"}
    Path("mine", FIRST).write_text("edited")
    Path("mine/more/01.ipynb").unlink()
    assert copied() == {FIRST: "edited", "more/01.ipynb": "more/01.ipynb"}
    assert "1 file copied, 1 left" in capsys.readouterr().out


def test_copies_a_package_whole(bundle):
    Path("package/notebooks/more/__init__.py").write_text("code")
    assert copied()["more/__init__.py"] == "code"


def test_does_not_write_through_a_link(bundle):
    Path("mine").mkdir()
    Path("mine", FIRST).symlink_to(Path("elsewhere").resolve())
    copied()
    assert not Path("elsewhere").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [(["--dir", "taken"], "another folder with --dir"), (["analyse"], "Did you mean 'analyze'")],
)
def test_an_error_is_one_line(bundle, words, message, capsys):
    Path("taken").write_text("a file")
    assert main([*words, "--copy-only"]) == 2
    error = capsys.readouterr().err
    assert message in error and error.count("\n") == 1


def test_an_installation_without_notebooks_says_so(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(launcher, "_PACKAGE", tmp_path / "package")
    assert main(["--dir", str(tmp_path / "mine")]) == 2
    assert "notebooks are missing" in capsys.readouterr().err


def test_version(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"ppwidgets {ppw.__version__}\n"


def test_jupyterlab_opens_on_the_first_notebook_with_this_python(tmp_path):
    words = ["--dir", "my notebooks", "--no-browser", "--ip=127.0.0.1", "--allow-root"]
    with serving(tmp_path, *words, JUPYTER_TOKEN="secret") as address:
        assert f"/lab/tree/{FIRST}" in fetch(address, "/?token=secret").getheader("Location")
        notebook = json.load(fetch(address, f"/api/contents/{FIRST}?token=secret"))
        kernels = json.load(fetch(address, "/api/kernelspecs?token=secret"))["kernelspecs"]
        assert fetch(address, "/api/contents").status == 403
    assert notebook["content"]["cells"] and (tmp_path / "my notebooks" / FIRST).is_file()
    assert os.path.samefile(kernels["python3"]["spec"]["argv"][0], sys.executable)
