import math
import threading

import pytest

import ppwidgets as ppw
from ppwidgets._base import threads


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({"cpu.max": "100000 100000\n"}, 1),
        ({"cpu.max": "max 100000\n"}, math.inf),
        ({"pod/cpu.max": "250000 100000", "pod/box/cpu.max": "max 100000"}, 2.5),
        ({"cpu/cpu.cfs_quota_us": "50000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 0.5),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, math.inf),
        ({}, math.inf),
    ],
)
def test_cpu_quota(tmp_path, files, cores):
    for name, text in {**files, "membership": "0::/pod/box\n"}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert threads.cpu_quota(tmp_path, tmp_path / "membership") == cores


def test_the_thread_count_follows_the_quota_and_the_setting(monkeypatch):
    monkeypatch.delenv("PPWIDGETS_THREADS", raising=False)
    monkeypatch.setattr(threads, "cpu_quota", lambda: 0.5)
    assert threads.available_cores() == 1
    monkeypatch.setenv("PPWIDGETS_THREADS", "7")
    assert threads.available_cores() == 7
    monkeypatch.setenv("PPWIDGETS_THREADS", "many")
    with pytest.raises(ppw.InputError, match="PPWIDGETS_THREADS"):
        threads.available_cores()


def test_results_come_in_order_and_nested_work_is_serial():
    results = threads.thread_map(lambda k: (k, threads.resolve_workers(None)), range(50), 4)
    assert list(results) == [(k, 1) for k in range(50)]


@pytest.mark.parametrize("workers", [1, 3])
def test_a_stop_reaches_the_workers_and_leaves_no_thread(workers):
    stop, before = threading.Event(), set(threading.enumerate())

    def work(_):
        stop.set()
        threads.checkpoint()

    with pytest.raises(threads.Stopped), threads.stoppable(stop):
        list(threads.thread_map(work, range(10**9), workers))
    assert set(threading.enumerate()) <= before
