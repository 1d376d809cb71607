"""A pytest plugin that prepares each notebook's kernel for nbval."""

import functools
import os
import tempfile
from pathlib import Path

import pytest
from nbval.plugin import IPyNbCell

from course.kernel import DIXON, has_swamp_data, prepare
from tests.course import wheel

_PREPARED = pytest.StashKey[bool]()


def pytest_collection_modifyitems(items):
    """The stored numbers are the real swamp's, so on the stand-in the cells need only run."""
    cells = [item for item in items if isinstance(item, IPyNbCell) and item.path == DIXON]
    required = "shared_data" in os.environ.get("PPWIDGETS_REQUIRE", "").split()
    if cells and not required and not has_swamp_data():
        for cell in cells:
            cell.options["check"] = False


def _preamble(scratch):
    """Code that gives a kernel the wheel's package, and the folder that its launcher leaves."""
    if not wheel.CAN_BUILD:  # test_wheel.py says so, and fails in CI
        return prepare(scratch)
    site = str(wheel.site())
    return prepare(scratch, wheel.site() / "ppwidgets" / "notebooks") + (
        f"__import__('sys').path.insert(0, {site!r})\n"
        f"assert __import__('ppwidgets').__file__.startswith({site!r})"
    )


@pytest.hookimpl(wrapper=True)
def pytest_runtest_setup(item):
    yield  # nbval starts the kernel
    if isinstance(item, IPyNbCell) and not item.parent.stash.get(_PREPARED, False):
        item.parent.stash[_PREPARED] = True
        item.parent.sanitize_patterns[r"ppwidgets \d+(\.\w+)+"] = "ppwidgets VERSION"
        scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        item.config.add_cleanup(scratch.cleanup)
        code = _preamble(Path(scratch.name))
        kernel = item.parent.kernel
        # nbval stores no history, where IPython looks for the semicolon that hides a result.
        kernel.execute_cell_input = functools.partial(kernel.kc.execute, stop_on_error=False)
        reply = kernel.kc.execute(code, silent=True, reply=True, timeout=300)
        assert reply["content"]["status"] == "ok", reply["content"]
