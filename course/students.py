"""Derives the students' exercises from the solutions.

A cell tagged "solution" is left out. In other cells, the lines from ``# SOLUTION: stub`` to
``# END`` give way to the stub.
"""

import copy
import re

import nbformat

_BLOCK = re.compile(r"^( *)# SOLUTION: ([^\n]+)\n(?:(?! *# SOLUTION).*\n)*?\1# END$", re.MULTILINE)
_MARKER = re.compile(r"#\s*(SOLUTION|END)\b", re.IGNORECASE)


def without_solutions(solutions: nbformat.NotebookNode) -> nbformat.NotebookNode:
    """A copy with stubs in place of the answers, and no outputs."""
    notebook = copy.deepcopy(solutions)
    notebook.cells = [c for c in notebook.cells if "solution" not in c.metadata.get("tags", ())]
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.source = _BLOCK.sub(r"\1\2", cell.source)
            cell.outputs, cell.execution_count = [], None
            if _MARKER.search(cell.source):
                raise ValueError(
                    "A solution must lie between '# SOLUTION: stub' and '# END', indented alike:\n"
                    + cell.source
                )
    return notebook
