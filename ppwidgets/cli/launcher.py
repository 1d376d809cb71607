"""Bare `ppwidgets`: the tutorial notebooks in JupyterLab."""

import contextlib
import os
import sysconfig
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from .._base.errors import InputError, counted

FIRST_NOTEBOOK = "00_start_here.ipynb"

_PACKAGE = Path(__file__).resolve().parents[1]


def bundled_notebooks() -> Path:
    """In the package if it came from a wheel, or beside it in a checkout."""
    for folder in (_PACKAGE / "notebooks", _PACKAGE.parent / "notebooks"):
        if (folder / FIRST_NOTEBOOK).is_file():
            return folder
    raise InputError("The notebooks are missing from this installation. Install ppwidgets again.")


def _is_litter(name: str) -> bool:
    return name.startswith(".") or name == "__pycache__"


def copy_notebooks(source: Path, target: Path) -> tuple[int, int]:
    """Copy the files that `target` lacks, and touch no other. Returns how many were new and old."""
    names = (path.relative_to(source) for path in sorted(source.rglob("*")) if path.is_file())
    wanted = [name for name in names if not any(map(_is_litter, name.parts))]
    new = [name for name in wanted if not os.path.lexists(target / name)]
    for name in new:
        content = (source / name).read_bytes()
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        file = (target / name).open("xb")
        try:
            with file:
                file.write(content)
        except BaseException:
            (target / name).unlink()  # or the next run would take half a file for the user's work
            raise
    return len(new), len(wanted) - len(new)


def _put_first(variable: str, folder: str) -> None:
    os.environ[variable] = os.pathsep.join(filter(None, [folder, os.environ.get(variable)]))


@contextlib.contextmanager
def own_kernel() -> Iterator[Path]:
    """Make "python3" this very Python, whatever other kernels exist. Yields a private folder."""
    from ipykernel.kernelspec import write_kernel_spec

    with tempfile.TemporaryDirectory(prefix="ppwidgets-", ignore_cleanup_errors=True) as folder:
        write_kernel_spec(Path(folder, "kernels", "python3"))
        _put_first("JUPYTER_PATH", folder)
        _put_first("PATH", sysconfig.get_path("scripts"))  # for a notebook's shell commands
        yield Path(folder)


def launch(folder: str, passed_on: Sequence[str], *, copy_only: bool = False) -> None:
    """Copy the notebooks, and run JupyterLab until it is shut down."""
    target = Path(os.path.expanduser(folder)).resolve()
    try:
        new, old = copy_notebooks(bundled_notebooks(), target)
    except OSError as error:
        raise InputError(
            f"Cannot copy the notebooks to {str(target)!r}: {error.strerror or error}. "
            "Choose another folder with --dir."
        ) from error
    kept = f", {old:,} left as they were" if old else ""
    print(f"Notebooks are in {target} ({counted(new, 'file')} copied{kept}).", flush=True)
    if copy_only:
        return
    from jupyterlab.labapp import LabApp

    with own_kernel():
        start = f"--LabApp.default_url=/lab/tree/{FIRST_NOTEBOOK}"
        LabApp.launch_instance([f"--ServerApp.root_dir={target}", start, *passed_on])
