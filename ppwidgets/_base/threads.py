"""Spreading work over threads, and stopping it."""

import contextlib
import contextvars
import math
import numbers
import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

from .errors import InputError

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

_stop_events: contextvars.ContextVar[tuple[threading.Event, ...]] = contextvars.ContextVar(
    "stop_events", default=()
)
_thread_budget: contextvars.ContextVar[int | None] = contextvars.ContextVar(
    "thread_budget", default=None
)


class Stopped(BaseException):
    """Raised at a checkpoint once the work is no longer wanted."""


@contextlib.contextmanager
def stoppable(event: threading.Event) -> Iterator[None]:
    """Make the work in this block, and in the threads it starts, end when `event` is set."""
    token = _stop_events.set((*_stop_events.get(), event))
    try:
        yield
    finally:
        _stop_events.reset(token)


def checkpoint() -> None:
    """Raise `Stopped` if asked to. Long loops call this between pieces of work."""
    if any(event.is_set() for event in _stop_events.get()):
        raise Stopped


@contextlib.contextmanager
def thread_budget(workers: int | None) -> Iterator[None]:
    """Set how many threads the work in this block uses when it names no number itself."""
    token = _thread_budget.set(resolve_workers(workers))
    try:
        yield
    finally:
        _thread_budget.reset(token)


def cpu_quota(
    root: Path = Path("/sys/fs/cgroup"), membership: Path = Path("/proc/self/cgroup")
) -> float:
    """The cores that a container may use, under cgroups 1 or 2; infinite with no quota."""

    def words(path: Path) -> list[str]:
        try:
            return path.read_text().split()
        except OSError:
            return []

    own = next((Path(line[4:]) for line in words(membership) if line.startswith("0::/")), Path())
    settings = [words(root / group / "cpu.max") for group in (own, *own.parents)]
    settings.append(words(root / "cpu/cpu.cfs_quota_us") + words(root / "cpu/cpu.cfs_period_us"))
    quotas = [int(s[0]) / int(s[1]) for s in settings if len(s) == 2 and "".join(s).isdigit()]
    return min(quotas, default=math.inf)


def available_cores() -> int:
    """`PPWIDGETS_THREADS` if set, else the cores that affinity and the CPU quota allow."""
    if setting := os.environ.get("PPWIDGETS_THREADS", "").strip():
        if not setting.isdecimal() or int(setting) < 1:
            raise InputError(f"PPWIDGETS_THREADS is {setting!r}. Set it to 1 or more, or unset it.")
        return int(setting)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, int(min(cores or 1, cpu_quota())))


def resolve_workers(workers: int | None) -> int:
    """The number of threads to use. Inside a worker thread the default is one."""
    if workers is None:
        return _thread_budget.get() or available_cores()
    if isinstance(workers, bool) or not isinstance(workers, numbers.Integral) or workers < 1:
        raise InputError(f"workers must be 1 or more, or None for all cores, not {workers!r}.")
    return int(workers)


def thread_map(
    function: Callable[[_Item], _Result], items: Iterable[_Item], workers: int | None = None
) -> Generator[_Result, None, None]:
    """Yield `function(item)` in order, computed on threads that end with the generator.

    Items are drawn only a few ahead of the results, which bounds memory and lets a lazy
    `items` size its batches from the timings so far.
    """
    count = resolve_workers(workers)
    abandoned = threading.Event()

    def run(item: _Item) -> _Result:
        with thread_budget(1), stoppable(abandoned):
            checkpoint()
            return function(item)

    if count == 1:
        yield from map(run, items)
        return
    pending: deque[Future[_Result]] = deque()
    with ThreadPoolExecutor(count, thread_name_prefix="ppwidgets") as pool:
        try:
            for item in items:
                pending.append(pool.submit(contextvars.copy_context().run, run, item))
                if len(pending) >= 2 * count:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            abandoned.set()
