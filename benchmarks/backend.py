"""NetworkX and OSMnx, with this backend and without it."""

import gzip
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
import osmnx

import lassopath as lp
from benchmarks import common
from benchmarks.common import medians, report, seconds
from standins import data

N_PAIRS = 101
N_OSMNX_PAIRS = 31


def vermont(kind: type[nx.DiGraph], count: int) -> tuple[nx.DiGraph, list[tuple[int, int]]]:
    """Vermont's roads as a NetworkX graph, and some pairs on it."""
    roads = lp.read(data("dimacs/VT.gr.gz"))
    columns = (column.tolist() for column in common.simple_edges(roads))
    graph = kind()
    graph.add_weighted_edges_from(zip(*columns, strict=True), weight="length")
    return graph, common.connected_pairs(roads, count)


def krems(count: int) -> tuple[nx.MultiDiGraph, list[tuple[int, int]]]:
    """A town as OSMnx itself reads it, and some pairs on it."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "krems.osm")
        path.write_bytes(gzip.decompress(data("osm/krems.osm.gz").read_bytes()))
        graph = osmnx.graph_from_xml(path)
    nodes = sorted(max(nx.strongly_connected_components(graph), key=len))
    rng = np.random.default_rng(0)
    return graph, [tuple(rng.choice(nodes, 2, replace=False).tolist()) for _ in range(count)]


def by_networkx() -> None:
    graph, pairs = vermont(nx.DiGraph, N_PAIRS)
    jobs = {
        name: partial(nx.shortest_path, graph, weight="length", backend=name)
        for name in ("lassopath", "networkx")
    }
    report("VT: converting the graph", seconds(lambda: jobs["lassopath"](*pairs[0])), "s")
    times = medians(jobs, pairs)
    report("VT: nx.shortest_path on the backend", times["lassopath"] * 1e3, "ms")
    report("plain NetworkX / that", times["networkx"] / times["lassopath"], "x", at_least=15)


def with_priority(backends: list[str], call: Callable, *arguments: object) -> object:
    """OSMnx takes no `backend`, so NetworkX's setting chooses it."""
    nx.config.backend_priority.algos = backends
    return call(*arguments)


def by_osmnx(name: str, graph: nx.MultiDiGraph, pairs: list[tuple[int, int]]) -> None:
    route = partial(osmnx.shortest_path, graph)
    jobs = {
        "backend": partial(with_priority, ["lassopath"], route),
        "plain": partial(with_priority, [], route),
    }
    jobs["backend"](*pairs[0])
    assert "lassopath" in graph.__networkx_cache__["backends"], "the backend was not used"
    times = medians(jobs, pairs)
    report(f"{name}: OSMnx's shortest_path on the backend", times["backend"] * 1e3, "ms")
    report("plain OSMnx / that", times["plain"] / times["backend"], "x")

    # OSMnx checks every edge's weight once a call, so one call for all pairs spares most of that.
    sources, targets = zip(*pairs, strict=True)
    times = medians(jobs, [(sources, targets)])
    report(f"{name}: {len(pairs)} pairs in one call, on the backend", times["backend"] * 1e3, "ms")
    report("plain OSMnx / that", times["plain"] / times["backend"], "x")


if __name__ == "__main__":
    nx.config.warnings_to_ignore.add("cache")
    nx.shortest_path(nx.path_graph(2), 0, 1, "weight", backend="lassopath")  # Loads the kernels.
    by_networkx()
    by_osmnx("VT", *vermont(nx.MultiDiGraph, N_OSMNX_PAIRS))
    by_osmnx("krems", *krems(N_OSMNX_PAIRS))
