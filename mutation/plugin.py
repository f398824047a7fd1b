"""The side of a test run that lives in pytest's process."""

import multiprocessing
import os
import sys
import time
from importlib.util import find_spec
from multiprocessing.connection import Connection
from pathlib import Path

import coverage
import pytest
from numba.core import event


def main(root: Path, files: list[str], tests: list[str] | None, pipe: Connection) -> None:
    """Run `tests` of the copy `root` until one fails; or else all in `files`, with coverage."""
    os.setsid()
    multiprocessing.set_start_method(None, force=True)  # As in a plain run of pytest.
    os.chdir(root)
    folders = [str(root / "src"), str(root)]
    sys.path[:0] = folders
    os.environ["PYTHONPATH"] = os.pathsep.join(folders)
    os.environ.pop("NUMBA_CACHE_DIR", None)  # The kernels of a mutant must stay in its copy.
    with open(root.parent / "pytest.log", "w") as log:
        os.dup2(log.fileno(), 1)
        os.dup2(log.fileno(), 2)
    origin = Path(find_spec("lassopath").origin)
    if not origin.is_relative_to(root):
        raise RuntimeError(f"the tests would import {origin}, and not the copy in {root}")

    reporter = _Reporter(pipe)
    event.register("numba:compile", reporter)
    # Rewriting the asserts would load a module from its text, past a mutant in its bytecode.
    options = ["-q", "--assert=plain", "--tb=line", "-p", "no:cacheprovider"]
    options.append(f"--basetemp={root.parent / 'tmp'}")
    if tests is None:
        recorder = _Recorder(root)
        pytest.main([*options, *files], [reporter, recorder])
        pipe.send(("lines", recorder.lines()))
    else:
        pytest.main([*options, "--exitfirst", *files], [reporter, _Selector(tests)])
    pipe.send(("finished", None))


class _Reporter(event.Listener):
    """Tells the watching process which test runs, how it ends, and when Numba compiles."""

    def __init__(self, pipe: Connection) -> None:
        self._pipe = pipe
        self._process = os.getpid()
        self._depth = 0
        self._began = 0.0
        self._compiling_s = 0.0

    def _send(self, kind: str, value: object) -> None:
        if os.getpid() == self._process:
            self._pipe.send((kind, value))

    def on_start(self, happening: event.Event) -> None:
        self._depth += 1
        if self._depth == 1:
            self._began = time.process_time()
            self._send("compiling", True)

    def on_end(self, happening: event.Event) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._compiling_s += time.process_time() - self._began
            self._send("compiling", False)

    def _used_s(self) -> float:
        times = os.times()
        children_s = times.children_user + times.children_system
        return time.process_time() + children_s - self._compiling_s

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_protocol(self, item):
        self._send("began", item.nodeid)
        before_s = self._used_s()
        result = yield
        self._send("ended", self._used_s() - before_s)
        return result

    def pytest_exception_interact(self, node, call):
        # Whoever waits by the clock may only have met a busy machine.
        is_timeout = "Timeout" in call.excinfo.typename
        self._send("timed out" if is_timeout else "failed", node.nodeid)


class _Selector:
    """Keeps the given tests, in their order."""

    def __init__(self, tests: list[str]) -> None:
        self._tests = tests

    @pytest.hookimpl(trylast=True)
    def pytest_collection_modifyitems(self, items):
        by_name = {item.nodeid: item for item in items}
        items[:] = [by_name[test] for test in self._tests if test in by_name]


class _Recorder:
    """Notes the lines of the source that each test runs."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._coverage = coverage.Coverage(None, config_file=False, include=f"{root}/src/*")

    def pytest_collection_finish(self):
        self._coverage.start()

    def pytest_runtest_logstart(self, nodeid):
        self._coverage.switch_context(nodeid)

    def lines(self) -> dict[str, dict[int, list[str]]]:
        """For each file and line, the tests that ran it."""
        self._coverage.stop()
        data = self._coverage.get_data()
        found = {}
        for file in data.measured_files():
            found[Path(file).relative_to(self._root).as_posix()] = data.contexts_by_lineno(file)
        return found
