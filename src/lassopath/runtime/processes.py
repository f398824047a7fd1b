"""Running work in other processes, for libraries that cannot be stopped or share a process.

Unlike `multiprocessing`, this neither forks a threaded process nor runs the user's script again.
"""

import operator
import os
import pickle
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import IO, Any, NamedTuple, TypeVar

from lassopath.runtime import progress

_T = TypeVar("_T")

_LONG_S = 0.8
"""A shorter call ends soon enough after a Ctrl-C, and would not repay the start of a process."""
_POLL_S = 0.01
_IN_WORKER = "LASSOPATH_IN_WORKER"


class _Worker(NamedTuple):
    process: subprocess.Popen[bytes]
    job_pipe: IO[bytes]
    result_file: IO[bytes]


def stoppable(call: Callable[[], _T], title: str, seconds: float) -> _T:
    """Make a foreign call that is deaf to Ctrl-C; in a process of its own if `seconds` are many.

    `call` must pickle. The process imports its module, which should therefore not import Numba.
    """
    progress.checkpoint()
    if seconds < _LONG_S:
        return call()
    results: list[_T] = side_by_side(operator.call, [(call,)], title, seconds)
    return results[0]


def side_by_side(
    function: Callable[..., _T], jobs: Sequence[tuple[Any, ...]], title: str, seconds: float
) -> list[_T]:
    """Each job in a process of its own, or here if that fails. They take about `seconds`."""
    results: dict[int, _T] = {}
    if _can_start_workers():
        with ExitStack() as cleanup, progress.task(title, seconds) as report:
            workers = _started(function, jobs, cleanup)
            began = time.monotonic()
            while any(worker.process.poll() is None for worker in workers):
                time.sleep(_POLL_S)
                report(progress.by_the_clock(time.monotonic() - began, seconds), "")
            for number, worker in enumerate(workers):
                if worker.process.returncode == 0:
                    worker.result_file.seek(0)
                    results[number] = pickle.load(worker.result_file)
    # A job that raised an error in its process raises it again here, with its traceback.
    return [results[at] if at in results else function(*job) for at, job in enumerate(jobs)]


def _can_start_workers() -> bool:
    """Not so in a program that embeds Python, where `sys.executable` is that program."""
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    return is_python and not hasattr(sys, "frozen") and _IN_WORKER not in os.environ


def _started(
    function: Callable[..., Any], jobs: Sequence[tuple[Any, ...]], cleanup: ExitStack
) -> list[_Worker]:
    """A worker at each job, or none at all.

    They get their jobs only once `cleanup` knows of them, so one that an interrupt hides from it
    does nothing.
    """
    try:
        workers = [_start(function.__module__, cleanup) for _ in jobs]
        for worker, job in zip(workers, jobs, strict=True):
            pickle.dump((function, job), worker.job_pipe, pickle.HIGHEST_PROTOCOL)
            worker.job_pipe.close()
    except (OSError, pickle.PicklingError, TypeError, AttributeError):
        return []
    return workers


def _start(module: str, cleanup: ExitStack) -> _Worker:
    result_file = cleanup.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    search_path = os.pathsep.join(map(os.path.abspath, sys.path))
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", "lassopath.runtime.worker", module],
        stdin=subprocess.PIPE,
        stdout=result_file,
        stderr=subprocess.DEVNULL,
        # No job needs BLAS, whose threads take long to start.
        env={**os.environ, "PYTHONPATH": search_path, "OPENBLAS_NUM_THREADS": "1", _IN_WORKER: "1"},
    )
    assert process.stdin is not None
    worker = _Worker(process, process.stdin, result_file)
    cleanup.callback(_end, worker)
    return worker


def _end(worker: _Worker) -> None:
    worker.process.kill()
    worker.process.wait()
    with suppress(OSError):  # A part of the job may be left in the pipe's buffer.
        worker.job_pipe.close()
