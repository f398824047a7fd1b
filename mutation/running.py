"""Runs pytest in a process of its own, and watches what that uses."""

import multiprocessing
import os
import signal
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Literal

import psutil

from mutation import plugin

_PRELOADED = [
    *("mutation.plugin", "geopandas", "hypothesis.strategies", "matplotlib.figure", "networkx"),
    *("numba.np.arraymath", "numba.np.arrayobj", "numba.np.linalg", "pyarrow.compute"),
    *("scipy.ndimage", "scipy.optimize", "scipy.sparse.csgraph", "typer"),
]
"""Imported once, by the server from which every run is forked."""
_SLOWDOWN = 10
_SPARE_S = 15
"""A test is in an endless loop once it takes `_SLOWDOWN` times its usual CPU time, plus this."""
_MAX_BYTES = 6 << 30
_PATIENCE_S = 180
"""After this long by the clock, beyond its limit of CPU time, a test is given up."""

_processes = multiprocessing.get_context("forkserver")
_processes.set_forkserver_preload(_PRELOADED)


@dataclass
class Run:
    """How a run ended. Only "failed" is the tests' doing; "undecided" may be the machine's."""

    status: Literal["passed", "failed", "undecided"] = "passed"
    reason: str = ""
    began: list[str] = field(default_factory=list)
    cpu_s: dict[str, float] = field(default_factory=dict)
    failures: set[str] = field(default_factory=set)
    lines: dict[str, dict[int, list[str]]] = field(default_factory=dict)


def record(root: Path, file: str) -> Run:
    """Run all tests of a file, with no limits, and note the lines that each runs."""
    return _run(root, [file], None)


def attempt(root: Path, files: list[str], usual_s: Mapping[str, float]) -> Run:
    """Run the tests of `files` that `usual_s` gives CPU times for, in order, until one fails."""
    return _run(root, files, usual_s)


def _run(root: Path, files: list[str], usual_s: Mapping[str, float] | None) -> Run:
    receiver, sender = _processes.Pipe(duplex=False)
    tests = None if usual_s is None else list(usual_s)
    child = _processes.Process(target=plugin.main, args=(root, files, tests, sender))
    child.start()
    sender.close()
    try:
        return _watch(child.pid, receiver, usual_s)
    finally:
        # The child leads a process group, which holds whatever its tests have started.
        with suppress(ProcessLookupError):
            os.killpg(child.pid, signal.SIGKILL)
        child.kill()
        child.join()
        receiver.close()


def _watch(pid: int, pipe: Connection, usual_s: Mapping[str, float] | None) -> Run:
    run = Run()
    meter = _Meter(pid)
    step = "collection"
    while True:
        if not pipe.poll(0.25):
            if usual_s is not None and meter.judge(run, step, usual_s.get(step, 1.0)):
                return run
            continue
        try:
            kind, value = pipe.recv()
        except EOFError:
            run.status = "failed"
            run.reason = f"{step} crashed"
            return run
        if kind == "began":
            step = value
            run.began.append(step)
            meter.restart()
        elif kind == "ended":
            run.cpu_s[step] = value
        elif kind == "compiling":
            meter.is_paused = value
            meter.restart()
        elif kind in ("failed", "timed out"):
            run.status = "failed" if kind == "failed" else "undecided"
            run.reason = f"{value} {kind}"
            run.failures.add(value)
            if usual_s is not None:
                return run
        elif kind == "lines":
            run.lines = value
        elif kind == "finished":
            return run


class _Meter:
    """What a process and its children have used since the last restart."""

    def __init__(self, pid: int) -> None:
        self._pid = pid
        self.is_paused = False
        self.restart()

    def restart(self) -> None:
        self._clock = time.monotonic()
        self._first_cpu_s: float | None = None

    def judge(self, run: Run, step: str, usual_s: float) -> bool:
        """Whether `step` has passed a limit. If it has, `run` says which."""
        cpu_s, size = self._usage()
        if self._first_cpu_s is None:
            self._first_cpu_s = cpu_s
        limit_s = _SLOWDOWN * usual_s + _SPARE_S
        if size > _MAX_BYTES:
            run.status = "failed"
            run.reason = f"{step} took {size / 1e9:.0f} GB"
        elif cpu_s - self._first_cpu_s > limit_s and not self.is_paused:
            run.status = "failed"
            run.reason = f"{step} took over {limit_s:.0f} s of CPU time"
        elif time.monotonic() - self._clock > limit_s + _PATIENCE_S:
            run.status = "undecided"
            run.reason = f"{step} did not end"
        return run.status != "passed"

    def _usage(self) -> tuple[float, int]:
        """The CPU seconds of the process alone, and the bytes of its children too.

        The children's time is left out, since they do not tell when they compile.
        """
        cpu_s = 0.0
        size = 0
        with suppress(psutil.Error):
            process = psutil.Process(self._pid)
            cpu_s = sum(process.cpu_times()[:2])
            for member in [process, *process.children(recursive=True)]:
                size += member.memory_info().rss
        return cpu_s, size
