"""The ten shortest routes of a pair, beside SciPy's Yen."""

import sys
import time
from functools import partial

import numpy as np
from scipy.sparse import csgraph

import lassopath as lp
from benchmarks import common
from benchmarks.common import report, stopped_at, timings

N_ROUTES = 10
N_PAIRS = 101
N_PEER_PAIRS = 5
PEER_CAP_S = 15.0
"""SciPy can take minutes on a pair, so it gets only the first few, and is stopped on each."""


def measure(name: str, graph: lp.Graph) -> None:
    pairs = common.connected_pairs(graph, N_PAIRS)
    matrix = common.as_scipy(graph)

    def ours(source: int, target: int) -> list[lp.Route]:
        return list(lp.k_shortest_paths(graph, source, target, N_ROUTES))

    def by_scipy(source: int, target: int) -> np.ndarray:
        return csgraph.yen(matrix, source, target, N_ROUTES, return_predecessors=True)[0]

    # Both run on one thread, and the peer's cap is in processor time.
    ours(*pairs[0])
    our_times = timings({"ours": ours}, pairs, clock=time.process_time)["ours"]
    report(f"{name}: ten shortest, median of {N_PAIRS} pairs", np.median(our_times) * 1e3, "ms")
    report(f"{name}: the same, 95th percentile", np.percentile(our_times, 95) * 1e3, "ms")

    ratios = []
    n_stopped = 0
    for pair, our_time in zip(pairs[:N_PEER_PAIRS], our_times, strict=False):
        taken, lengths = stopped_at(PEER_CAP_S, partial(by_scipy, *pair))
        ratios.append(taken / our_time)
        if lengths is None:
            n_stopped += 1
        else:
            np.testing.assert_allclose([route.length for route in ours(*pair)], lengths)
    report(f"{name}: SciPy's yen was stopped on", n_stopped, f"of {N_PEER_PAIRS}")
    bound = ", at least" if n_stopped else ""
    report(f"{name}: yen / ours, median{bound}", np.median(ratios), "x", at_least=100)


if __name__ == "__main__":
    for title in sys.argv[1:] or common.MAPS:
        measure(title, common.connected_map(title))
