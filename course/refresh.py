"""Run notebooks and store their outputs, and derive the exercises from the solutions.

python -m course.refresh                            # all of them
python -m course.refresh notebooks/01_haase.ipynb   # only these
"""

import argparse
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from .kernel import DIXON, EXERCISES, NOTEBOOKS, SOLUTIONS, has_swamp_data, prepare
from .students import without_solutions

# Without its state, a widget would show an error where its picture can stand.
_WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
# The tag of cells that map data which the project may not bundle.
_NO_PICTURE = "picture-not-stored"
_METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}


def executed(notebook: nbformat.NotebookNode) -> nbformat.NotebookNode:
    """The notebook with fresh outputs from this Python, and nothing that varies between runs."""
    with tempfile.TemporaryDirectory() as scratch:
        preamble = nbformat.v4.new_code_cell(prepare(Path(scratch)))
        copy = nbformat.from_dict({**notebook, "cells": [preamble, *notebook.cells]})
        client = NotebookClient(
            copy, record_timing=False, store_widget_state=False, coalesce_streams=True
        )
        client.kernel_name = "python3"
        # With no folders to search, the only kernel is the one that runs this Python.
        client.km = client.create_kernel_manager()
        client.km.kernel_spec_manager.kernel_dirs = []
        client.execute()
    del copy.cells[0]
    copy.metadata = nbformat.from_dict(_METADATA)
    for number, cell in enumerate((c for c in copy.cells if c.cell_type == "code"), start=1):
        cell.execution_count = number
        for output in cell.outputs:
            output.get("data", {}).pop(_WIDGET_VIEW, None)
            if _NO_PICTURE in cell.metadata.get("tags", ()):
                output.get("data", {}).pop("image/png", None)
            if "execution_count" in output:
                output.execution_count = number
    return copy


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("notebooks", nargs="*", type=lambda name: Path(name).resolve())
    paths = parser.parse_args().notebooks or [*sorted(NOTEBOOKS.glob("*.ipynb")), SOLUTIONS]
    if {SOLUTIONS, EXERCISES} & set(paths):
        paths = list(dict.fromkeys([*paths, SOLUTIONS, EXERCISES]))
    if missing := [path for path in paths if path != EXERCISES and not path.is_file()]:
        parser.error(f"there is no notebook {missing[0]}")
    if DIXON in paths and not has_swamp_data():
        parser.error(
            f"{DIXON.name} stores the results for the real swamp data, which cannot be loaded. "
            "Set PPWIDGETS_DATA to their folder, or name only other notebooks."
        )
    for path in paths:
        notebook = nbformat.read(SOLUTIONS if path == EXERCISES else path, as_version=4)
        if path == EXERCISES:
            notebook = without_solutions(notebook)
        nbformat.write(executed(notebook), path)
        print(f"Refreshed {path.name}", flush=True)


if __name__ == "__main__":
    main()
