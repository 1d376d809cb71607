import os
import subprocess
import sys

import numpy as np
import pytest

from ppwidgets._base.compiled import kernel
from ppwidgets._base.simd import WIDTH, load, store
from ppwidgets.summaries.pairs.arccos import turns_from_versine

IMPORTS = "from ppwidgets._base.compiled import inner, kernel\n"


@kernel
def _turns(values):
    for k in range(0, len(values), WIDTH):
        store(values, k, turns_from_versine(load(values, k)))


def test_the_arccosine_is_as_accurate_as_it_says():
    u = np.r_[np.linspace(0, 1, 80_000), np.geomspace(1e-30, 1, 800)]
    expected = np.arcsin(np.sqrt(u / 2)) / np.pi
    _turns(u)
    np.testing.assert_allclose(u, expected, rtol=1e-14, atol=0)
    assert abs(u - expected).max() < 2e-15


def run(folder, **variables):
    code = "import caller; print(caller.call(), sum(caller.call.stats.cache_hits.values()))"
    environment = {**os.environ, "NUMBA_CACHE_DIR": "", **variables}
    command = [sys.executable, "-B", "-c", code]
    return subprocess.check_output(command, cwd=folder, env=environment, text=True).split()


def write_modules(folder, value):
    (folder / "callee.py").write_text(f"{IMPORTS}@inner\ndef value():\n    return {value}\n")
    if not (caller := folder / "caller.py").exists():
        caller.write_text(f"{IMPORTS}from callee import value\n@kernel\ndef call(): return value()")


def test_the_cache_serves_until_a_callee_in_another_file_changes(tmp_path):
    write_modules(tmp_path, 1)
    assert [run(tmp_path), run(tmp_path)] == [["1", "0"], ["1", "1"]]
    write_modules(tmp_path, 2)
    assert run(tmp_path) == ["2", "0"]


def test_kernels_run_where_no_cache_can_be_written(tmp_path):
    write_modules(tmp_path, 1)
    blocked = tmp_path / "__pycache__"
    blocked.touch()  # a file in a folder's place stops even root
    assert run(tmp_path, HOME=str(blocked), XDG_CACHE_HOME=str(blocked)) == ["1", "0"]


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
def test_a_damaged_cache_is_compiled_again_and_mended(tmp_path, ending):
    write_modules(tmp_path, 1)
    run(tmp_path)
    (file,) = tmp_path.glob(f"__pycache__/*.{ending}")
    file.write_bytes(file.read_bytes()[:40])
    assert [run(tmp_path), run(tmp_path)] == [["1", "0"], ["1", "1"]]


def test_kernels_run_where_the_cache_cannot_be_written_after_all(tmp_path):
    write_modules(tmp_path, 1)
    run(tmp_path)
    (file,) = tmp_path.glob("__pycache__/*.nbc")
    file.unlink()
    file.mkdir()
    assert run(tmp_path) == ["1", "0"]


def test_a_disabled_compiler_is_named():
    code = "import ppwidgets as ppw; ppw.monte_carlo(ppw.datasets.load('cells'))"
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True)
    assert b"NUMBA_DISABLE_JIT is set" in done.stderr.splitlines()[-1]
