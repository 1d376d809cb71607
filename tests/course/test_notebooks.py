"""What the committed notebooks hold, and that nbval really guards it."""

import json
import os
import re
import shutil
import subprocess
import sys

import nbformat
import pytest

from course.kernel import DIXON, NOTEBOOKS, ROOT, SOLUTIONS
from course.refresh import executed

ALL = [*sorted(NOTEBOOKS.glob("*.ipynb")), SOLUTIONS]
every_notebook = pytest.mark.parametrize("path", ALL, ids=lambda path: path.stem)


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def printed(notebook):
    outputs = [output for cell in code_cells(notebook) for output in cell.outputs]
    texts = [{"text": output.get("text", ""), **output.get("data", {})} for output in outputs]
    return "\n".join(text for each in texts for kind, text in each.items() if kind != "image/png")


@every_notebook
def test_is_stored_with_outputs_that_nbval_compares(path):
    notebook = nbformat.read(path, 4)
    nbformat.validate(notebook)
    cells = code_cells(notebook)
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    assert not re.search("nbval|raises-exception", json.dumps(notebook.cells), re.IGNORECASE)
    assert any("image/png" in out.get("data", {}) for cell in cells for out in cell.outputs)
    assert path.stat().st_size < 2_000_000
    assert "widgets" not in notebook.metadata
    leaks = r"/tmp/|/home/|/Users/|site-packages|ipykernel_|%\||model_id|Traceback"
    assert not re.search(leaks, printed(notebook))


@every_notebook
def test_links_lead_somewhere_and_code_is_public(path):
    for cell in nbformat.read(path, 4).cells:
        if cell.cell_type == "code":
            assert not re.search(r"from ppwidgets|import ppwidgets\.|\._[a-z]", cell.source)
        else:
            for target in re.findall(r"\]\(([^)]+)\)", cell.source):
                assert (NOTEBOOKS / target).is_file(), target


def test_dixon_stores_the_real_results_and_no_map():
    notebook = nbformat.read(DIXON, 4)
    assert "These are the real swamp data" in printed(notebook)
    maps = [c for c in code_cells(notebook) if re.search(r"\.scatter\(|Explorer\(", c.source)]
    assert len(maps) == 2
    assert not any(
        "image/png" in out.data for cell in maps for out in cell.outputs if "data" in out
    )


def test_dixon_without_the_data_says_so_and_claims_nothing(monkeypatch, tmp_path):
    monkeypatch.setenv("PPWIDGETS_DATA", str(tmp_path))
    notebook = nbformat.read(DIXON, 4)
    hide_cache = f"import pooch; pooch.os_cache = lambda name: {str(tmp_path)!r}"
    titles = "print(source)"
    notebook.cells = [nbformat.v4.new_code_cell(hide_cache), *notebook.cells]
    notebook.cells.append(nbformat.v4.new_code_cell(titles))
    text = printed(executed(notebook))
    assert "# ⚠ Simulated stand-in" in text
    assert "Simulated stand-in (no reproduction)" in text
    assert text.strip().endswith("SIMULATED STAND-IN, not Dixon's data")
    assert "real swamp data" not in text
    assert "ipykernel_" not in text


def test_a_changed_number_fails_and_no_file_is_left(tmp_path):
    """Plain pytest, with the project's settings, on a copy that has one digit changed."""
    for name in ("pyproject.toml", "conftest.py"):
        shutil.copy(ROOT / name, tmp_path)
    copy = tmp_path / "notebooks" / "00_start_here.ipynb"
    copy.parent.mkdir()
    original = (NOTEBOOKS / copy.name).read_text(encoding="utf-8")
    assert original.count("has 2.6 times") == 1
    copy.write_text(original.replace("has 2.6 times", "has 2.7 times"), encoding="utf-8")

    environment = {k: v for k, v in os.environ.items() if not k.startswith("PYTEST_")}
    environment |= {"PYTHONPATH": str(ROOT), "PYTHONIOENCODING": "utf-8"}
    command = [sys.executable, "-m", "pytest", "--color=no"]
    run = subprocess.run(
        command, cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8"
    )
    assert re.search(r"\b1 failed, \d+ passed", run.stdout), run.stdout + run.stderr
    assert "Cell outputs differ" in run.stdout
    assert "has 2.7 times" in run.stdout
    assert list(copy.parent.iterdir()) == [copy]
