"""How a notebook's kernel is prepared, alike for refreshing its outputs and for testing them."""

import shutil
from pathlib import Path

import ppwidgets as ppw
from ppwidgets.cli.launcher import copy_notebooks

ROOT = Path(__file__).resolve().parents[1]
NOTEBOOKS = ROOT / "notebooks"
DIXON = NOTEBOOKS / "02_dixon.ipynb"
EXERCISES = NOTEBOOKS / "06_exercises.ipynb"
SOLUTIONS = ROOT / "course" / "solutions.ipynb"

# Progress bars and matplotlib's font message appear only when a computer is slow.
_PREAMBLE = """
import functools, os, matplotlib.font_manager, tqdm.auto
os.chdir({folder!r})
tqdm.auto.tqdm = functools.partial(tqdm.auto.tqdm, disable=True)
del functools, os, matplotlib, tqdm
"""


def prepare(scratch: Path, source: Path = NOTEBOOKS) -> str:
    """Copy the course as a student gets it, and return code that moves a kernel into the copy."""
    folder = scratch / NOTEBOOKS.name
    copy_notebooks(source, folder)
    shutil.rmtree(folder / "results", ignore_errors=True)  # from running them in the checkout
    return _PREAMBLE.format(folder=str(folder))


def has_swamp_data() -> bool:
    try:
        ppw.datasets.load("swamp")
    except ppw.InputError:
        return False
    return True
