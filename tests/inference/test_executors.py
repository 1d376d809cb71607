import multiprocessing
import os
import signal
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import ppwidgets as ppw
from tests.inference.helpers import SQUARE, random_pattern

CLUSTERED = ppw.Thomas(10, 0.04, 5)


def analyses(executor):
    pattern = CLUSTERED.simulate(SQUARE, rng=1)
    options = {"rng": 2, "executor": executor, "nsim": 19}
    power = ppw.power(ppw.CSR(30), SQUARE, alpha=np.arange(1, 20) / 20, replicates=30, **options)
    return [
        ppw.monte_carlo(pattern, **options).simulated,
        ppw.monte_carlo(pattern, r="empirical", **options).simulated,
        ppw.adjusted_test(pattern, **options).inner_pvalues,
        power["power"].to_numpy(),
    ]


@pytest.fixture(scope="module")
def local():
    return analyses(None)


def assert_same_bits(found, expected):
    assert [array.tobytes() for array in found] == [array.tobytes() for array in expected]


def test_thread_pool(local):
    with ThreadPoolExecutor(3) as executor:
        assert_same_bits(analyses(executor), local)


def test_process_pool(local):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        assert_same_bits(analyses(executor), local)
        with pytest.raises(ppw.InputError, match="top level of a module"):
            ppw.monte_carlo(random_pattern(), lambda pattern, r: r, executor=executor)


def test_dask_gives_the_same_bits_also_when_a_worker_is_killed(local, tmp_path):
    distributed = pytest.importorskip("distributed")
    pattern, main = random_pattern(), os.getpid()
    expected = ppw.monte_carlo(pattern, nsim=200, rng=4)
    fatal, marker = expected.simulated_pattern(120).xy, tmp_path / "killed"

    def l_that_kills_its_worker_once(each, r):
        if os.getpid() != main and np.array_equal(each.xy, fatal) and not marker.exists():
            marker.touch()
            os.kill(os.getpid(), signal.SIGTERM if os.name == "nt" else signal.SIGKILL)
        return ppw.L()(each, r)

    cluster = distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", scheduler_port=0,
        dashboard_address=None, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path),
    )  # fmt: skip
    with cluster, distributed.Client(cluster) as client:
        assert_same_bits(analyses(client), local)
        curves = ppw.monte_carlo(
            pattern, l_that_kills_its_worker_once, nsim=200, rng=4, executor=client.get_executor()
        )
    assert marker.exists()
    assert_same_bits([curves.simulated], [expected.simulated])
