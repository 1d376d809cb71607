import contextlib
import multiprocessing
import os
import signal
import uuid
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


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", scheduler_port=0,
        dashboard_address=None, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path_factory.mktemp("dask")),
    )  # fmt: skip
    # By default a killed worker is given up if a busy machine takes 15 s to restart it.
    patience = pytest.importorskip("dask").config.set(
        {"distributed.deploy.lost-worker-timeout": "1h"}
    )
    with patience, cluster, distributed.Client(cluster) as connected:
        yield connected


def test_dask(local, client):
    assert_same_bits(analyses(client), local)


def simulations(summary, executor):
    return ppw.monte_carlo(random_pattern(), summary, nsim=100, rng=4, executor=executor).simulated


def inner_pvalues(summary, executor):
    options = {"fit": ppw.Poisson(), "nsim": 19, "nsim_inner": 4, "rng": 4, "executor": executor}
    return ppw.adjusted_test(random_pattern(), summary, **options).inner_pvalues


def rejection_rates(summary, executor):
    options = {"alpha": [0.2, 0.4, 0.6, 0.8], "nsim": 4, "replicates": 20, "rng": 4}
    table = ppw.power(ppw.CSR(30), SQUARE, summaries=summary, executor=executor, **options)
    return table["power"].to_numpy()


@pytest.mark.parametrize("analysis", [simulations, inner_pvalues, rejection_rates])
def test_dask_gives_the_same_bits_when_a_worker_is_killed_midway(analysis, client, tmp_path):
    """Each analysis estimates some 100 curves, and a worker dies at the 50th."""
    main, marker = os.getpid(), tmp_path / "killed"

    def l_that_kills_its_worker_once(pattern, r):
        if os.getpid() != main:
            (tmp_path / uuid.uuid4().hex).touch()
            if len(os.listdir(tmp_path)) >= 50:
                with contextlib.suppress(FileExistsError):
                    marker.touch(exist_ok=False)
                    os.kill(os.getpid(), signal.SIGTERM if os.name == "nt" else signal.SIGKILL)
        return ppw.L()(pattern, r)

    client.wait_for_workers(2, timeout=300)  # one must outlive the other
    found = analysis(l_that_kills_its_worker_once, client.get_executor())
    assert marker.exists()
    assert_same_bits([found], [analysis(ppw.L(), None)])
