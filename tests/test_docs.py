"""The README and the docs: their examples run, their links lead somewhere."""

import re
import sys
import types
import warnings
from pathlib import Path

import ipywidgets
import matplotlib.pyplot as plt
import pytest

from docs.api.write import pages
from ppwidgets._base import values

ROOT = Path(__file__).parents[1]
DOCS = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def examples(page):
    """A block fenced as `py`, not `python`, needs something that only the reader has."""
    return re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [page for page in DOCS if examples(page)], ids=name_of)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(values, "_registry", dict(values._registry))  # examples define classes
    monkeypatch.setitem(sys.modules, "__example__", types.ModuleType("__example__"))  # to pickle
    names = vars(sys.modules["__example__"])
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            for code in examples(page):
                exec(compile(code, name_of(page), "exec", dont_inherit=True), names)
    finally:
        ipywidgets.Widget.close_all()
        plt.close("all")
    assert "ppw" in names, "A page's examples must import what they use."


@pytest.mark.parametrize("page", DOCS, ids=name_of)
def test_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text(encoding="utf-8")):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


def test_the_api_reference_is_current():
    folder = ROOT / "docs" / "api"
    stale = [name for name, text in pages().items() if (folder / name).read_text("utf-8") != text]
    assert stale == [], "Run python docs/api/write.py"
