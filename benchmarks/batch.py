"""Distance matrices beside four peers, threads, the parallel lasso, streaming and partitions."""

import contextlib
import os
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

import igraph
import numpy as np
import pandana
import pandas as pd
import routingkit_cch as rk
from distributed import Client
from scipy.sparse import csgraph

import lassopath as lp
from benchmarks import common
from benchmarks.common import compare, connected_pairs, report
from lassopath.graph.links import links_of
from lassopath.index import ordering
from standins import data


@contextlib.contextmanager
def silenced() -> Iterator[None]:
    """Pandana prints from C++."""
    sys.stdout.flush()
    saved = os.dup(1)
    with open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
    try:
        yield
    finally:
        os.dup2(saved, 1)


def matrices() -> None:
    graph = common.numbered(lp.read(data("dimacs/VT.gr.gz")))
    nodes = list(dict.fromkeys(node for pair in connected_pairs(graph, 1100) for node in pair))
    sources, targets = nodes[:1000], nodes[1000:2000]
    matrix, (tail, head, weight) = common.as_scipy(graph), common.simple_edges(graph)
    ig = igraph.Graph(graph.n_nodes, np.column_stack([tail, head]).tolist(), True)
    ig.es["weight"] = weight.tolist()

    def uncontracted() -> None:
        with mock.patch("lassopath.queries.matrix._SEARCHES", 10**9):
            lp.distance_matrix(graph, sources, targets, method="lars", workers=1)

    times = compare(
        {
            "two threads": lambda: lp.distance_matrix(
                graph, sources, targets, method="lars", workers=2
            ),
            "one thread": lambda: lp.distance_matrix(
                graph, sources, targets, method="lars", workers=1
            ),
            "ours without contracting": uncontracted,
            "SciPy": lambda: csgraph.dijkstra(matrix, indices=sources)[:, targets],
            "igraph": lambda: ig.distances(sources, targets, "weight"),
        },
        5,
    )
    ours = times.pop("one thread")
    report("VT 1,000 × 1,000, one thread, chains contracted, no index", ours, "s")
    report("that / two threads", ours / times.pop("two threads"), "x", at_least=1.7)
    for name, each in times.items():
        report(f"{name} / one thread", each / ours, "x", at_least=None if "ours" in name else 3)

    router, metric = lp.Router(graph), rk.CCHMetric(*common.routingkit(graph, None))
    zeros, columns = pd.Series(np.zeros(graph.n_nodes)), map(pd.Series, (tail, head))
    with silenced():
        network = pandana.Network(zeros, zeros, *columns, pd.DataFrame({"w": weight}), twoway=False)

    def by_routingkit() -> list[list[int]]:
        pinned = rk.CCHOneToMany(metric, targets)
        return [pinned.distances_from(source) for source in sources]

    np.testing.assert_array_equal(router.distance_matrix(sources, targets), by_routingkit())
    starts, ends = np.repeat(sources, 1000), np.tile(targets, 1000)
    times = compare(
        {
            "ours": lambda: router.distance_matrix(sources, targets, workers=1),
            "routingkit-cch": by_routingkit,
            "pandana": lambda: network.shortest_path_lengths(starts, ends),
        },
        7,
    )
    ours = times.pop("ours")
    report("VT 1,000 × 1,000 by Router, one thread", ours * 1e3, "ms")
    for name, each in times.items():
        report(
            f"{name}{', on all cores' * (name == 'pandana')} / that", each / ours, "x", at_least=5
        )


def lasso_in_parallel() -> None:
    graph = common.numbered(lp.read(data("paper/amsterdam-9379.csv")))
    pairs = connected_pairs(graph, 64)
    times = compare(
        {
            "block": lambda: lp.shortest_paths(graph, pairs, method="admm", workers=1),
            "single": lambda: [lp.shortest_path(graph, *pair, method="admm") for pair in pairs],
        },
        7,
    )
    ratio = times["block"] / times["single"]
    report("amsterdam-9379, 64 pairs, one thread: parallel lasso / singly", ratio, "x", at_most=0.5)


def streaming() -> None:
    peaks = []
    with tempfile.TemporaryDirectory() as folder:
        for count in (1000, 1000, 10_000):
            lists = [",".join(map(str, range(1, 9 * size, 9))) for size in (count, 1000)]
            command = ["matrix", data("dimacs/VT.gr.gz"), "-o", Path(folder, "out.csv")]
            command = [*map(str, command), "--sources", lists[0], "--targets", lists[1]]
            code = f"from lassopath.cli.app import run; assert run({command}) == 0"
            peaks.append(common.in_process(code)[1])
    report("streaming 1 million distances: peak", peaks[1], "MB")
    report("streaming 10 million / 1 million: peak", peaks[2] / peaks[1], "x", at_most=1.2)


def in_parts(
    graph: lp.Graph, pairs: list, parts: int, client: Client | None
) -> tuple[float, float]:
    """The median iterations and seconds to 1%, each time on a copy that has nothing prepared."""
    method = lp.Admm(parts=parts, gap=0.01)
    iterations = []
    times = []
    for pair in pairs:
        copy = common.numbered(graph)
        start = time.perf_counter()
        route = lp.shortest_path(copy, *pair, method=method, client=client)
        times.append(time.perf_counter() - start)
        iterations.append(route.iterations)
    return np.median(iterations), np.median(times)


def partitions() -> None:
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with Client(host="127.0.0.1", **options) as client:
        for name in ("paper/amsterdam-9379.csv", "large/porto.csv.gz"):
            graph = common.numbered(lp.read(data(name)))
            pairs = common.far_pairs(graph, 5)
            links = links_of(graph.n_nodes, graph.tail, graph.head)
            for parts in (1, 2, 4, 16):
                title = f"{Path(name).name}, {parts} parts"
                iterations, taken = in_parts(graph, pairs, parts, None)
                report(f"{title}: iterations to 1%", iterations, "iterations")
                report(f"{title}: on threads", taken, "s")
                if parts == 1:
                    continue
                report(f"{title}: on Dask", in_parts(graph, pairs, parts, client)[1], "s")
                owner = ordering.partition(links, parts)
                n_cut = (owner[graph.tail] != owner[graph.head]).sum()
                report(f"{title}: cut edges", n_cut, "edges")


if __name__ == "__main__":
    matrices()
    lasso_in_parallel()
    streaming()
    partitions()
