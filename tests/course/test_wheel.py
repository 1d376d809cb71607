"""What the launcher of a built wheel leaves. nbval runs every notebook in such a folder."""

import subprocess

import pytest

from course.kernel import NOTEBOOKS
from tests.course import wheel

pytestmark = [
    pytest.mark.wheel,
    pytest.mark.skipif(not wheel.CAN_BUILD, reason="needs hatchling to build the wheel"),
]
LAUNCH = ("-m", "ppwidgets", "--dir", ".", "--copy-only")


def test_every_file_of_the_course_arrives_unchanged(tmp_path):
    wheel.python(*LAUNCH, folder=tmp_path)
    for kind in ("*.ipynb", "checks/*.py", "data/*"):
        expected = {path.name: path.read_bytes() for path in NOTEBOOKS.glob(kind)}
        assert expected and {p.name: p.read_bytes() for p in tmp_path.glob(kind)} == expected


def test_a_folder_that_lacks_the_checks_first_file_is_mended(tmp_path):
    """Release 0.1.0 left such folders."""
    first_cell = "from checks import check, hint; import ppwidgets; print(ppwidgets.__file__)"
    wheel.python(*LAUNCH, folder=tmp_path)
    (tmp_path / "checks" / "__init__.py").unlink()
    with pytest.raises(subprocess.CalledProcessError):
        wheel.python("-c", first_cell, folder=tmp_path)
    assert "1 file copied" in wheel.python(*LAUNCH, folder=tmp_path)
    assert wheel.python("-c", first_cell, folder=tmp_path).startswith(str(wheel.site()))
