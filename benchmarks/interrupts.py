"""How soon Ctrl-C is heard inside each long foreign call, and whether work goes on afterwards."""

import os
import signal
import subprocess
import time
from collections.abc import Callable
from functools import partial

import numpy as np

import lassopath as lp
from benchmarks.common import report

PRESSED_AFTER_S = 1.0
WATCHED_S = 0.3


def grid(side: int) -> lp.Graph:
    cells = np.arange(side * side).reshape(side, side)
    tail = np.append(cells[:, :-1], cells[:-1])
    head = np.append(cells[:, 1:], cells[1:])
    return lp.Graph.from_arrays(tail, head, np.random.default_rng(0).uniform(1, 2, tail.size))


def interrupt(name: str, job: Callable[[], object]) -> None:
    # The signal comes from another process, since a thread would have to wait for the GIL.
    command = ["sh", "-c", f"sleep {PRESSED_AFTER_S}; kill -INT {os.getpid()}"]
    with subprocess.Popen(command) as finger:
        began = time.perf_counter()
        try:
            job()
        except KeyboardInterrupt:
            delay = time.perf_counter() - began - PRESSED_AFTER_S
        else:
            finger.kill()
            raise RuntimeError(f"{name} ended before it could be interrupted")
    report(f"{name}: Ctrl-C is heard after", delay, "s", at_most=1)
    used = time.process_time()
    time.sleep(WATCHED_S)
    load = (time.process_time() - used) / WATCHED_S
    report("    cores at work afterwards", load, "cores", at_most=0.05)


def across(graph: lp.Graph, method: str) -> object:
    return lp.shortest_path(graph, 0, graph.n_nodes - 1, method=method)


def batch(graph: lp.Graph) -> object:
    return lp.Router(graph, "admm").distances([(node, graph.n_nodes - 1) for node in range(256)])


def main() -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    for method in ("index", "admm", "inadmm", "linprog"):
        across(grid(10), method)
    batch(grid(20))
    interrupt("METIS orders a 550 x 550 grid", partial(lp.Router, grid(550)))
    interrupt("QDLDL factors a 550 x 550 grid", partial(across, grid(550), "admm"))
    interrupt("inadmm on a 550 x 550 grid", partial(across, grid(550), "inadmm"))
    interrupt("HiGHS on a 200 x 200 grid", partial(across, grid(200), "linprog"))
    interrupt("a batch of admm on a 200 x 200 grid", partial(batch, grid(200)))


if __name__ == "__main__":
    main()
