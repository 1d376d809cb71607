"""Background work in which only the latest request counts."""

import atexit
import contextlib
import logging
import threading
import time
import weakref
from collections.abc import Callable, Iterator
from typing import Any

from numba.core import event

from .._base.threads import Stopped, stoppable

COMPILING_NOTE = "Compiling the fast routines for this computer. This happens only once."


class Pace:
    """Says when work in progress is due to be shown again.

    That is `seconds` after the last showing began, or later if showing is slow: it gets at most a
    fifth of the time, so that it never starves the work. The first is due after `first` seconds.
    """

    def __init__(self, seconds: float, first: float = 0.0) -> None:
        self._seconds, self._due = seconds, time.monotonic() + first

    @property
    def is_due(self) -> bool:
        return time.monotonic() >= self._due

    @contextlib.contextmanager
    def showing(self) -> Iterator[None]:
        began = time.monotonic()
        yield
        self._due = began + max(self._seconds, 5 * (time.monotonic() - began))


def paced(report: Callable[[float], object], seconds: float = 0.25) -> Callable[[float], None]:
    """Pass on reports of progress, but only those that are due."""
    pace = Pace(seconds, first=seconds)

    def sometimes(share: float) -> None:
        if pace.is_due:
            with pace.showing():
                report(share)

    return sometimes


class Job(threading.Event):
    """One request. As an event, it is set once the work should end at its next checkpoint."""

    def __init__(self, work: Callable[["Job"], None], grace: float) -> None:
        super().__init__()
        self.work = work
        self.superseded = False
        self._grace = grace
        self._deadline = 0.0

    def is_set(self) -> bool:
        return super().is_set() or (self.superseded and time.monotonic() >= self._deadline)

    def run(self) -> None:
        self._deadline = time.monotonic() + self._grace
        with stoppable(self):
            self.work(self)


class LatestWorker:
    """Runs one job at a time on a thread that exists only while there is work.

    A new job replaces the one that waits, and ends the running one at its next `checkpoint`.

    Parameters
    ----------
    on_error : callable
        Gets the exception of a job that failed and is still the latest.
    grace : float
        Seconds from its start for which a superseded job may go on. Without them, a steady
        stream of requests, as from a drag, would never let one finish.
    on_compile : callable, optional
        Called when the running job has to wait for Numba's compiler.
    """

    def __init__(
        self,
        on_error: Callable[[Exception], None],
        *,
        grace: float = 0.0,
        on_compile: Callable[[], None] | None = None,
    ) -> None:
        self._on_error, self._grace, self._on_compile = on_error, grace, on_compile
        self._changed = threading.Condition()
        self._thread: threading.Thread | None = None
        self._waiting: Job | None = None
        self._running: Job | None = None
        self._closed = False
        with _workers_lock:
            _workers.add(self)

    @property
    def busy(self) -> bool:
        """Whether a job is running or waiting."""
        return self._thread is not None

    def submit(self, work: Callable[[Job], None]) -> None:
        """Have `work(job)` run next. It should show nothing as current if `job.superseded`."""
        with self._changed:
            if self._closed:
                return
            if self._running is not None:
                self._running.superseded = True
            self._waiting = Job(work, self._grace)
            if self._thread is None:
                self._thread = threading.Thread(
                    target=self._serve, name="ppwidgets-worker", daemon=True
                )
                self._thread.start()

    def cancel(self) -> None:
        """Drop the waiting job and end the running one, without waiting for it."""
        with self._changed:
            self._waiting = None
            if self._running is not None:
                self._running.superseded = True
                self._running.set()

    def wait(self, timeout: float | None = None) -> bool:
        """Block until no work is left. False if the timeout came first."""
        with self._changed:
            thread = self._thread
            if thread is threading.current_thread():
                raise RuntimeError("A background job cannot wait for itself.")
            idle = self._changed.wait_for(lambda: self._thread is None, timeout)
        if idle and thread is not None:
            thread.join()
        return idle

    def close(self) -> None:
        """End the work for good. A job that is slow to reach a checkpoint ends on its own."""
        with self._changed:
            self._closed = True
            self.cancel()
        if self._thread is not threading.current_thread():
            self.wait(timeout=1.0)

    def _take(self) -> Job | None:
        with self._changed:
            self._running, self._waiting = self._waiting, None
            if self._running is None:
                self._thread = None
                self._changed.notify_all()
            return self._running

    def _serve(self) -> None:
        while job := self._take():
            try:
                job.run()
            except Stopped:
                pass
            except BaseException as error:  # a user's function may even call sys.exit
                if not job.superseded:
                    self._report(error)

    def _report(self, error: BaseException) -> None:
        try:
            self._on_error(error if isinstance(error, Exception) else RuntimeError(repr(error)))
        except Exception:  # the thread must live to take the next job
            logging.getLogger(__name__).exception("An error could not be shown.")


_workers: weakref.WeakSet[LatestWorker] = weakref.WeakSet()
_workers_lock = threading.Lock()


def _busy_workers() -> list[LatestWorker]:
    with _workers_lock:
        return [worker for worker in _workers if worker.busy]


class _CompileListener(event.Listener):
    """Numba compiles under one lock, so every busy worker may be held up, whoever began it."""

    def on_start(self, event: Any) -> None:
        for worker in _busy_workers():
            if worker._on_compile is not None:
                worker._on_compile()

    def on_end(self, event: Any) -> None:
        pass


event.register("numba:compile", _CompileListener())


@atexit.register
def _close_all() -> None:
    for worker in _busy_workers():
        worker.close()
