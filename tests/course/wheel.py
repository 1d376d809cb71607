"""The package as its wheel installs it. Building needs hatchling, but no network."""

import functools
import importlib.util
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from course.kernel import ROOT

CAN_BUILD = importlib.util.find_spec("hatchling") is not None


def _borrow_compiled_code(site):
    """Numba reuses its cache for a source file of the same size and time."""
    for source in (site / "ppwidgets").rglob("*.py"):
        original = ROOT / source.relative_to(site)
        for cached in original.parent.glob(f"__pycache__/{original.stem}.*.nb[ic]"):
            shutil.copystat(original, source)
            (source.parent / "__pycache__").mkdir(exist_ok=True)
            shutil.copy(cached, source.parent / "__pycache__")


@functools.cache
def _unpacked():
    scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", scratch.name]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    (wheel,) = Path(scratch.name).glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(scratch.name)
    _borrow_compiled_code(Path(scratch.name))
    return scratch


def site():
    """The folder that holds the wheel's files. It is built once in a process."""
    return Path(_unpacked().name)


def python(*arguments, folder):
    """Run Python in a folder, with the wheel's package in place of the checkout's."""
    environment = os.environ | {"PYTHONPATH": str(site())}
    command = [sys.executable, *map(str, arguments)]
    return subprocess.check_output(command, cwd=folder, env=environment, text=True)
