"""One exact query, with its node list, beside five peers; then small queries and start-up."""

import tempfile
from collections.abc import Callable

import igraph
import networkit
import networkx
import numpy as np
import rustworkx
from scipy.sparse import csgraph

import lassopath as lp
from benchmarks import common
from benchmarks.common import command_seconds, in_process, report
from standins import data

Query = Callable[[int, int], list[int]]


def peers(graph: lp.Graph) -> dict[str, Query]:
    """Each peer's quickest call that gives the nodes of a route."""
    size, directed = graph.n_nodes, graph.directed
    edges = list(zip(*(column.tolist() for column in common.simple_edges(graph)), strict=True))
    kit = networkit.Graph(size, weighted=True, directed=directed)
    for edge in edges:
        kit.addEdge(*edge)
    rust = rustworkx.PyDiGraph() if directed else rustworkx.PyGraph()
    rust.add_nodes_from(range(size))
    rust.add_edges_from(edges)
    ig = igraph.Graph(size, [edge[:2] for edge in edges], directed)
    ig.es["weight"] = [edge[2] for edge in edges]
    nx = networkx.DiGraph() if directed else networkx.Graph()
    nx.add_weighted_edges_from(edges)
    matrix = common.as_scipy(graph)

    def by_networkit(s: int, t: int) -> list[int]:
        search = networkit.distance.BidirectionalDijkstra(kit, s, t, True)
        search.run()
        return [s, *search.getPath(), t]

    def by_rustworkx(s: int, t: int) -> list[int]:
        # A* with no estimate, since dijkstra_shortest_paths builds the path to every node it meets.
        return list(rustworkx.astar_shortest_path(rust, s, t.__eq__, float, (0).__mul__))

    def by_scipy(s: int, t: int) -> list[int]:
        before, nodes = csgraph.dijkstra(matrix, indices=s, return_predecessors=True)[1], [t]
        while nodes[-1] != s:
            nodes.append(before[nodes[-1]])
        return nodes[::-1]

    return {
        "NetworKit": by_networkit,
        "rustworkx": by_rustworkx,
        "SciPy": by_scipy,
        "igraph": lambda s, t: ig.get_shortest_path(s, t, "weight"),
        "NetworkX": lambda s, t: networkx.bidirectional_dijkstra(nx, s, t)[1],
    }


def race(name: str, graph: lp.Graph, target: float, n_pairs: int = 101) -> None:
    pairs, matrix = common.connected_pairs(graph, n_pairs), common.as_scipy(graph)
    queries = {"lars": lambda s, t: lp.shortest_path(graph, s, t).nodes, **peers(graph)}
    for peer, query in queries.items():
        nodes = query(*pairs[0])
        length = matrix[nodes[:-1], nodes[1:]].sum()
        assert np.isclose(length, lp.shortest_path(graph, *pairs[0]).length), peer
    times = common.medians(queries, pairs)
    for peer, seconds in times.items():
        report(f"{name}: {peer}", seconds * 1e3, "ms")
    ours = times.pop("lars")
    report(f"{name}: fastest peer / lars", min(times.values()) / ours, "x", at_least=target)


def races() -> None:
    enron = lp.read(data("files/Email-Enron.txt.gz"), directed=False)
    weight = np.random.default_rng(0).uniform(1, 10, enron.n_edges)
    race("amsterdam-9379", common.numbered(lp.read(data("paper/amsterdam-9379.csv"))), 1.5)
    race("VT", common.numbered(lp.read(data("dimacs/VT.gr.gz"))), 2.5)
    race("porto", common.numbered(lp.read(data("large/porto.csv.gz"))), 2.5, n_pairs=51)
    race("Enron, weights 1 to 10", common.numbered(enron, weight), 2.5)


def small_things() -> None:
    path = data("large/florida.txt.xz")
    graph = lp.read(path)
    edges = np.random.default_rng(0).integers(graph.n_edges, size=2000)
    pairs = list(zip(*(graph.nodes.take(e[edges]) for e in (graph.tail, graph.head)), strict=True))
    times = common.medians({"lars": lambda s, t: lp.shortest_path(graph, s, t).nodes}, pairs, 7)
    report("florida: adjacent nodes", times["lars"] * 1e6, "µs", at_most=30)
    seconds, peak = min(in_process(f"lp.read({str(path)!r})") for _ in range(3))
    report("florida: reading, whole process", seconds, "s", at_most=3)
    report("florida: reading, peak", peak, "MB", at_most=400)
    route = ("route", common.ROOT / "examples" / "nicholson.csv", "v1", "v9")
    report("lassopath --help", command_seconds("--help"), "s", at_most=0.3)
    report("a small route, whole process", command_seconds(*route), "s", at_most=1.5)
    with tempfile.TemporaryDirectory() as empty:
        cold = command_seconds(*route, repeats=1, NUMBA_CACHE_DIR=empty)
    report("a small route, with the first compilation", cold, "s", at_most=15)


if __name__ == "__main__":
    races()
    small_things()
