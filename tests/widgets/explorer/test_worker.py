import threading

import numba

from ppwidgets._base.threads import checkpoint
from ppwidgets.widgets.worker import LatestWorker
from tests.widgets.explorer.helpers import PATIENCE, our_threads


def test_only_the_latest_request_runs_and_the_thread_then_ends():
    done, started, gate = [], threading.Event(), threading.Event()
    worker = LatestWorker(done.append)

    def first(job):
        started.set()
        gate.wait(PATIENCE)
        checkpoint()
        done.append("first")

    worker.submit(first)
    assert started.wait(PATIENCE)
    for number in range(5):
        worker.submit(lambda job, number=number: done.append(number))
    gate.set()
    assert worker.wait(PATIENCE) and done == [4] and not our_threads()


def test_an_error_is_reported_and_the_worker_serves_until_it_is_closed():
    seen = []
    worker = LatestWorker(seen.append)
    for work in (lambda job: 1 / 0, lambda job: seen.append("next")):
        worker.submit(work)
        worker.wait()
    worker.close()
    worker.submit(lambda job: seen.append("late"))
    worker.wait()
    assert isinstance(seen[0], ZeroDivisionError) and seen[1:] == ["next"]


def test_compiling_is_announced():
    seen = []
    worker = LatestWorker(seen.append, on_compile=lambda: seen.append("compiling"))
    worker.submit(lambda job: seen.append(numba.njit(lambda: 7)()))
    worker.wait()
    assert seen == ["compiling", 7]
