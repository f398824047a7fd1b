"""Data, timing and the table that every benchmark prints."""

import multiprocessing
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import coo_array, csgraph, csr_array

import lassopath as lp
from lassopath.graph.links import links_of
from lassopath.paper.graphs import far_pair
from standins import data

ROOT = Path(__file__).resolve().parents[1]

MISSED = "MISSED"
NOISE = 1.2
"""Timings vary by this factor between runs, so a smaller ratio is a tie."""
LONG_PASS_S = 5.0
"""A job that takes longer than this over all its inputs is not repeated."""

MAPS = {"VT": "dimacs/VT.gr.gz", "porto": "large/porto.csv.gz"}

_PEAK = """
for line in open("/proc/self/status"):
    if line.startswith("VmHWM"):
        print(int(line.split()[1]) / 1000)
"""


def seconds(job: Callable[[], object], repeats: int = 1) -> float:
    """The least wall time of `repeats` runs."""
    best = float("inf")
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        best = min(best, time.perf_counter() - start)
    return best


def in_process(code: str) -> tuple[float, float]:
    """The wall seconds and peak MB of a fresh Python that runs `code` (Linux)."""
    start = time.perf_counter()
    command = [sys.executable, "-c", f"import lassopath as lp\n{code}\n{_PEAK}"]
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    return time.perf_counter() - start, float(output.split()[-1])


def command_seconds(*arguments: object, repeats: int = 3, **environment: str) -> float:
    """The least wall time of a whole ``lassopath`` process."""
    command = [sys.executable, "-m", "lassopath", *map(str, arguments)]
    env = {**os.environ, **environment}
    return seconds(
        lambda: subprocess.run(command, check=True, capture_output=True, env=env), repeats
    )


def connected_pairs(graph: lp.Graph, count: int, seed: int = 0) -> list[tuple[int, int]]:
    """Seeded pairs of distinct positions in the largest strongly connected component."""
    keep = np.isfinite(graph.weight)
    entries = (np.ones(keep.sum()), (graph.tail[keep], graph.head[keep]))
    matrix = coo_array(entries, shape=(graph.n_nodes, graph.n_nodes))
    component = csgraph.connected_components(matrix, graph.directed, "strong")[1]
    members = np.flatnonzero(component == np.bincount(component).argmax())
    rng = np.random.default_rng(seed)
    return [tuple(rng.choice(members, 2, replace=False).tolist()) for _ in range(count)]


def report(
    name: str,
    value: float,
    unit: str,
    *,
    at_least: float | None = None,
    at_most: float | None = None,
) -> None:
    """Print one figure with its unit, and whether it meets its target."""
    verdict = ""
    if at_least is not None:
        verdict = f"target >= {at_least:g}: {'met' if value >= at_least else MISSED}"
    if at_most is not None:
        verdict = f"target <= {at_most:g}: {'met' if value <= at_most else MISSED}"
    if unit == "x" and 1 / NOISE < value < NOISE:
        verdict = f"a tie; {verdict}".rstrip("; ")
    print(f"{name:<66} {value:>10.4g} {unit:<10} {verdict}".rstrip(), flush=True)


def compare(jobs: dict[str, Callable[[], object]], rounds: int = 3) -> dict[str, float]:
    """Each job's least seconds. They take turns; one that is 5 times the best runs only once."""
    times = {name: seconds(job) for name, job in jobs.items()}
    for _ in range(rounds - 1):
        for name, job in jobs.items():
            if times[name] < max(5 * min(times.values()), 2.0):
                times[name] = min(times[name], seconds(job))
    return times


def timings(
    jobs: dict[str, Callable[..., object]],
    inputs: Sequence[Sequence[object]],
    rounds: int = 3,
    clock: Callable[[], float] = time.perf_counter,
) -> dict[str, np.ndarray]:
    """Each job's least seconds on each input, which holds its arguments. The jobs take turns."""
    times = {name: np.full(len(inputs), np.inf) for name in jobs}
    for turn in range(rounds):
        for name, job in jobs.items():
            least = times[name]
            if turn > 0 and least.sum() > LONG_PASS_S:
                continue
            for at, arguments in enumerate(inputs):
                start = clock()
                job(*arguments)
                least[at] = min(clock() - start, least[at])
    return times


def medians(
    jobs: dict[str, Callable[..., object]], inputs: Sequence[Sequence[object]], rounds: int = 3
) -> dict[str, float]:
    """Each job's seconds on its median input."""
    return {name: np.median(times) for name, times in timings(jobs, inputs, rounds).items()}


def stopped_at(cap_s: float, job: Callable[[], Any]) -> tuple[float, Any]:
    """A job's processor seconds in a child process, and its answer; or the cap and None."""
    context = multiprocessing.get_context("fork")
    reader, writer = context.Pipe(duplex=False)

    def timed() -> None:
        signal.setitimer(signal.ITIMER_PROF, cap_s)  # Its signal ends the process.
        start = time.process_time()
        answer = job()
        signal.setitimer(signal.ITIMER_PROF, 0)
        writer.send((time.process_time() - start, answer))

    child = context.Process(target=timed)
    child.start()
    writer.close()
    try:
        outcome = reader.recv()
    except EOFError:
        outcome = cap_s, None
    child.join()
    if child.exitcode not in (0, -signal.SIGPROF):
        raise RuntimeError(f"the job failed with exit code {child.exitcode}")
    return outcome


def far_pairs(graph: lp.Graph, count: int) -> list[tuple[object, object]]:
    """Seeded sources, each with the node farthest from it, as labels."""
    return [far_pair(graph, graph.nodes[source]) for source, _ in connected_pairs(graph, count)]


def simple_edges(graph: lp.Graph) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Tails, heads and weights with no loop and only the lightest of parallel edges, for peers."""
    tail, head = graph.tail, graph.head
    if not graph.directed:
        tail, head = np.minimum(tail, head), np.maximum(tail, head)
    order = np.argsort(graph.weight, kind="stable")
    order = order[(tail != head)[order]]
    codes = tail[order].astype(np.int64) * graph.n_nodes + head[order]
    keep = order[np.unique(codes, return_index=True)[1]]
    return tail[keep], head[keep], graph.weight[keep]


def arcs(graph: lp.Graph) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """`simple_edges`, with both directions of an undirected edge."""
    tail, head, weight = simple_edges(graph)
    if graph.directed:
        return tail, head, weight
    return np.append(tail, head), np.append(head, tail), np.tile(weight, 2)


def as_scipy(graph: lp.Graph) -> csr_array:
    """The arcs as a sparse matrix."""
    tail, head, weight = arcs(graph)
    return csr_array((weight, (tail, head)), shape=(graph.n_nodes, graph.n_nodes))


def numbered(graph: lp.Graph, weight: np.ndarray | None = None) -> lp.Graph:
    """The graph on the nodes 0..n-1, as peers have it."""
    weight = graph.weight if weight is None else weight
    options = {"directed": graph.directed, "n_nodes": graph.n_nodes}
    return lp.Graph.from_arrays(graph.tail, graph.head, weight, **options)


def largest(graph: lp.Graph) -> lp.Graph:
    """The largest strongly connected component, without parallel edges."""
    labels = csgraph.connected_components(as_scipy(graph), graph.directed, "strong")[1]
    inside = labels == np.bincount(labels).argmax()
    tail, head, weight = simple_edges(graph)
    keep, number = inside[tail] & inside[head], np.cumsum(inside) - 1
    ends = number[tail[keep]], number[head[keep]]
    return lp.Graph.from_arrays(*ends, weight[keep], directed=graph.directed)


def connected_map(name: str) -> lp.Graph:
    """The largest component of one of `MAPS`."""
    return largest(lp.read(data(MAPS[name])))


def routingkit(graph: lp.Graph, xy: np.ndarray | None) -> tuple[Any, list[int]]:
    """RoutingKit's hierarchy, and its integer weights. Its own ordering needs coordinates."""
    import routingkit_cch as rk

    tail, head, weight = arcs(graph)
    ends = tail.tolist(), head.tolist()
    if xy is None:
        from lassopath.index import ordering

        order = ordering.dissection_order(links_of(graph.n_nodes, tail, head), 4).tolist()
    else:
        order = rk.compute_order_inertial(graph.n_nodes, *ends, *xy.T[::-1].tolist())
    scale = 1 if (weight % 1 == 0).all() else 1000
    return rk.CCH(order, *ends, False), np.rint(weight * scale).astype(int).tolist()
