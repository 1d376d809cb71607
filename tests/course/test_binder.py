import os
import subprocess
import sys
import tomllib

import pytest
from packaging.requirements import Requirement

from course.kernel import ROOT

BINDER = ROOT / "binder"
_UNUSED_KERNELS = """
import runpy, sys
from numba.core.caching import NullCache
from numba.core.dispatcher import Dispatcher

runpy.run_path(sys.argv[1], run_name="__main__")
modules = [module for name, module in list(sys.modules.items()) if name.startswith("ppwidgets.")]
found = {each for module in modules for each in vars(module).values() if isinstance(each, Dispatcher)}
kernels = [each for each in found if not isinstance(each._cache, NullCache)]
assert len(kernels) > 10
print("Unused:", sorted(each.__name__ for each in kernels if not each.signatures))
"""  # noqa: E501


def test_pins_satisfy_the_package():
    lines = (BINDER / "requirements.txt").read_text().splitlines()
    pins = dict(line.split("==") for line in lines if not line.startswith("#"))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    for text in project["project"]["dependencies"] + project["build-system"]["requires"]:
        needed = Requirement(text)
        assert pins[needed.name.lower()] in needed.specifier, text


@pytest.mark.skipif(sys.platform != "linux", reason="Binder runs Linux")
def test_start_runs_its_command_with_the_settings_of_the_build(tmp_path):
    environment = {"PATH": os.environ["PATH"]}
    show = "echo $NUMBA_CPU_NAME $NUMBA_CPU_FEATURES $OPENBLAS_NUM_THREADS"

    def output(*command, cwd):
        return subprocess.check_output(command, cwd=cwd, env=environment, text=True)

    (sourced,) = (
        line
        for line in (BINDER / "postBuild").read_text().splitlines()
        if line.startswith("source ")
    )
    at_build = output("bash", "-c", f"{sourced}; {show}", cwd=ROOT)
    assert output(BINDER / "start", "bash", "-c", show, cwd=tmp_path) == at_build
    assert at_build.endswith("1\n")


def test_warm_up_reaches_every_kernel():
    command = [sys.executable, "-c", _UNUSED_KERNELS, BINDER / "warm_up.py"]
    assert subprocess.check_output(command, text=True).splitlines()[-1] == "Unused: []"
