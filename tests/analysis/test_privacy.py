"""Other folders use an analysis, and tabs use the Explorer, through public names alone."""

import ast
from pathlib import Path

import ppwidgets as ppw
from ppwidgets.analysis.analysis import _KEPT

PACKAGE = Path(ppw.__file__).parent


def private_uses(paths, holders, names=()):
    """Private attributes of something called like a holder, and `names` of anything but self."""
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Attribute) and node.attr[0] == "_" and node.attr[1] != "_":
                owner = ast.unparse(node.value).rpartition(".")[2].lstrip("_").lower()
                if owner in holders or (node.attr in names and owner != "self"):
                    yield f"{path.name}:{node.lineno} {ast.unparse(node)}"


def test_no_other_folder_touches_a_private_member_of_an_analysis():
    members = {name for name in (*vars(ppw.Analysis), *_KEPT) if name.startswith("_")}
    paths = [path for path in PACKAGE.rglob("*.py") if path.parent != PACKAGE / "analysis"]
    holders = ("analysis", "saved", "request", "reopened")
    assert not list(private_uses(paths, holders, members))
    assert list(private_uses((PACKAGE / "analysis").glob("*.py"), (), members))  # it can see them


def test_no_part_of_the_explorer_touches_its_private_members():
    paths = [p for p in (PACKAGE / "widgets/explorer").rglob("*.py") if p.name != "explorer.py"]
    assert len(paths) > 20
    assert not list(private_uses(paths, ("explorer", "context", "settings")))
