"""Running work on threads. None of it outlasts the call that asked for it."""

import operator
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import TypeVar

from lassopath.runtime import progress

_J = TypeVar("_J")
_T = TypeVar("_T")

_TICK_S = 0.1


def core_count() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Pool:
    """Threads whose jobs can be called off."""

    def __init__(self, workers: int) -> None:
        self._executor = ThreadPoolExecutor(workers)
        self._window = 2 * workers
        self._cancellation = progress.Cancellation()
        self._at_work: dict[int, threading.Lock] = {}
        """Each thread holds its lock during a job. Unlike `join`, a wait for it survives Ctrl-C."""

    def map(self, function: Callable[[_J], _T], jobs: Iterable[_J]) -> Iterator[_T]:
        """The results in order, only a few ahead of the reader. Any exception stops the pool."""
        pending: deque[Future[_T]] = deque()
        try:
            for job in jobs:
                progress.checkpoint()
                pending.append(self._executor.submit(self._run, function, job))
                if len(pending) > self._window:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        except BaseException:
            self.stop()
            raise

    def start(self, call: Callable[[], object]) -> None:
        """Begin a job whose result is not needed."""
        self._executor.submit(self._run, operator.call, call)

    def _run(self, function: Callable[[_J], _T], job: _J) -> _T:
        progress.heed(self._cancellation)
        with self._at_work.setdefault(threading.get_ident(), threading.Lock()):
            # A job that takes its lock too late for `stop` to wait for it ends here.
            progress.checkpoint()
            return function(job)

    def stop(self) -> None:
        """Drop the jobs that have not begun, and wait for the others, even through a Ctrl-C."""
        self._cancellation.is_requested = True
        interrupt = None
        while True:
            try:
                self._executor.shutdown(wait=False, cancel_futures=True)
                for lock in list(self._at_work.values()):
                    with lock:
                        pass
                break
            except KeyboardInterrupt as error:
                interrupt = error
        if interrupt is not None:
            raise interrupt


def in_order(function: Callable[[_J], _T], jobs: Iterable[_J], workers: int) -> Iterator[_T]:
    """Map `function` over `jobs` on threads, with only a few results ahead of the reader.

    The threads stop when the iterator ends or is dropped. A traceback keeps variables and the input
    of a comprehension alive, so read it in a ``for`` statement or with `list`.
    """
    if workers <= 1:
        yield from map(function, jobs)
        return
    pool = Pool(workers)
    try:
        yield from pool.map(function, jobs)
    finally:
        pool.stop()


def with_progress(call: Callable[[], _T], title: str, seconds: float) -> _T:
    """Make a call here, where Ctrl-C reaches it, and show it as a task of about `seconds`."""
    if seconds < _TICK_S:
        return call()
    running = threading.Lock()
    pool = Pool(1)
    with progress.task(title, seconds) as report:
        try:
            with running:
                pool.start(partial(_tick, report, seconds, running))
                return call()
        finally:
            pool.stop()


def _tick(report: progress.Report, seconds: float, running: threading.Lock) -> None:
    began = time.monotonic()
    while not running.acquire(timeout=_TICK_S):
        report(progress.by_the_clock(time.monotonic() - began, seconds), "")
