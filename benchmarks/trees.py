"""A tree from one node to all, as distances alone and with its edges, beside four peers."""

import sys
from collections.abc import Callable

import networkit
import numpy as np
import pandas as pd
import rustworkx
from edsger.path import Dijkstra
from scipy.sparse import csgraph

import lassopath as lp
from benchmarks import common
from benchmarks.common import medians, report

N_SOURCES = 31
TARGETS = {"search": 2, "index": 10}
METHODS = {"search": "auto", "index": "index"}

Job = Callable[[int], object]


class Peers:
    """The graph in each peer's own form. Converting it is not timed."""

    def __init__(self, graph: lp.Graph) -> None:
        tail, head, weight = common.arcs(graph)
        arcs = list(zip(tail.tolist(), head.tolist(), weight.tolist(), strict=True))
        self.frame = pd.DataFrame({"tail": tail, "head": head, "weight": weight})
        self.scipy = common.as_scipy(graph)
        unsigned = self.frame.astype({"tail": "uint32", "head": "uint32"})
        self.edsger = Dijkstra(unsigned, check_edges=False)
        self.networkit = networkit.Graph(graph.n_nodes, weighted=True, directed=True)
        for arc in arcs:
            self.networkit.addEdge(*arc)
        self.rustworkx = rustworkx.PyDiGraph()
        self.rustworkx.add_nodes_from(range(graph.n_nodes))
        self.rustworkx.add_edges_from(arcs)

    def distances(self) -> dict[str, Job]:
        """Each peer's quickest call for the distance of every node."""

        def by_networkit(source: int) -> np.ndarray:
            search = networkit.distance.Dijkstra(self.networkit, source, storePaths=False)
            return search.run().getDistances(asarray=True)

        return {
            "SciPy": lambda source: csgraph.dijkstra(self.scipy, indices=source),
            "edsger": self.edsger.run,
            "NetworKit": by_networkit,
            "rustworkx": lambda source: rustworkx.dijkstra_shortest_path_lengths(
                self.rustworkx, source, float
            ),
        }

    def trees(self) -> dict[str, Job]:
        """The peers that also give every node's parent in one array."""
        return {
            "SciPy": lambda source: csgraph.dijkstra(
                self.scipy, indices=source, return_predecessors=True
            ),
            "edsger": lambda source: self.edsger.run(source, path_tracking=True),
        }


def ours(graph: lp.Graph, method: str, parts: list[str]) -> Job:
    """A tree's arrays are made on first use, so the job reads those that it is to give."""

    def job(source: int) -> list[np.ndarray]:
        tree = lp.shortest_path_tree(graph, source, method=method)
        return [getattr(tree, part) for part in parts]

    return job


def race(title: str, graph: lp.Graph, parts: list[str], peers: dict[str, Job]) -> None:
    sources = [pair[:1] for pair in common.connected_pairs(graph, N_SOURCES)]
    jobs = {way: ours(graph, method, parts) for way, method in METHODS.items()}
    expected = csgraph.dijkstra(common.as_scipy(graph), indices=sources[0][0])
    for job in jobs.values():  # This also builds the index.
        np.testing.assert_allclose(job(*sources[0])[0], expected)
    times = medians(jobs | peers, sources)
    for name, taken in times.items():
        report(f"{title}: {name}", taken * 1e3, "ms")
    fastest = min(peers, key=times.get)
    for way, target in TARGETS.items():
        report(f"{title}: SciPy / {way}", times["SciPy"] / times[way], "x")
        ratio = times[fastest] / times[way]
        report(f"{title}: the fastest peer ({fastest}) / {way}", ratio, "x", at_least=target)


def measure(name: str, graph: lp.Graph) -> None:
    peers = Peers(graph)
    race(f"{name}, distances", graph, ["distance"], peers.distances())
    race(f"{name}, with edges", graph, ["distance", "edge"], peers.trees())


if __name__ == "__main__":
    for title in sys.argv[1:] or common.MAPS:
        measure(title, common.connected_map(title))
