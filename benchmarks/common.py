"""Data, timing and the table that every benchmark prints."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import lassopath as lp

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("LASSOPATH_DATA", ROOT.parent / "shared" / "data"))

_PEAK = """
for line in open("/proc/self/status"):
    if line.startswith("VmHWM"):
        print(int(line.split()[1]) / 1000)
"""


def data(name: str) -> Path:
    """The path of a real data file."""
    if not (DATA / name).exists():
        sys.exit(f"the data file {name} is absent; set LASSOPATH_DATA to its folder")
    return DATA / name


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
    from scipy.sparse import coo_array, csgraph

    keep = np.isfinite(graph.weight)
    entries = (np.ones(keep.sum()), (graph.tail[keep], graph.head[keep]))
    matrix = coo_array(entries, shape=(graph.n_nodes, graph.n_nodes))
    part = csgraph.connected_components(matrix, graph.directed, "strong")[1]
    members = np.flatnonzero(part == np.bincount(part).argmax())
    rng = np.random.default_rng(seed)
    return [tuple(rng.choice(members, 2, replace=False).tolist()) for _ in range(count)]


def report(
    name: str,
    value: float,
    unit: str = "",
    *,
    at_least: float | None = None,
    at_most: float | None = None,
) -> None:
    """Print one figure, and whether it meets its target."""
    verdict = ""
    if at_least is not None:
        verdict = f"target >= {at_least:g}: {'met' if value >= at_least else 'MISSED'}"
    if at_most is not None:
        verdict = f"target <= {at_most:g}: {'met' if value <= at_most else 'MISSED'}"
    print(f"{name:<66} {value:>10.4g} {unit:<4} {verdict}".rstrip(), flush=True)
