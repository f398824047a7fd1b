"""Matrices of every shape and isochrones, on one thread beside the peers."""

import os
import sys
import warnings
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import partial

os.environ["OMP_NUM_THREADS"] = "1"

import networkit
import numpy as np
import pandana
import pandas as pd

import lassopath as lp
from benchmarks import common
from benchmarks.common import medians, report, seconds, timings
from benchmarks.roads import PORTO, points_on
from benchmarks.trees import Peers

N_ROUTES = 10_000
N_DRAWS = 21
"""A small matrix is drawn this often, since its time depends on its few nodes."""

Pairs = list[tuple[int, int]]


class PeerTimes:
    """The least that a peer takes: by searches, or by pandana with its contraction counted."""

    def __init__(self, graph: lp.Graph, pairs: Pairs) -> None:
        peers = Peers(graph)
        sources = [pair[:1] for pair in pairs[:5]]
        trial = medians(peers.distances(), sources, rounds=1)
        fastest = min(trial, key=trial.get)
        sources = [pair[:1] for pair in pairs[:N_DRAWS]]
        self.tree = medians({fastest: peers.distances()[fastest]}, sources)[fastest]

        def search(source: int, target: int) -> None:
            networkit.distance.BidirectionalDijkstra(peers.networkit, source, target).run()

        self.searches = timings({"pair": search}, pairs[:N_DRAWS])["pair"]

        zeros = pd.Series(np.zeros(graph.n_nodes))
        arcs = peers.frame
        networks = []

        def contract() -> None:
            columns = arcs["tail"], arcs["head"], arcs[["weight"]]
            with redirect_stdout(None):
                networks.append(pandana.Network(zeros, zeros, *columns, twoway=False))

        self.contraction = seconds(contract)
        ends = list(zip(*pairs, strict=True))
        self.lookup = seconds(lambda: networks[0].shortest_path_lengths(*ends)) / len(pairs)

    def matrix(self, rows: int, columns: int) -> float:
        by_search = min(rows, columns) * self.tree
        if rows == columns == 1:
            by_search = min(by_search, np.median(self.searches))
        return min(by_search, self.contraction + rows * columns * self.lookup)

    def routes(self, count: int) -> float:
        # A total over many pairs follows from their mean.
        by_search = count * min(self.searches.mean(), self.tree)
        return min(by_search, self.contraction + count * self.lookup)


def from_scratch(graph: lp.Graph, call: Callable[[lp.Graph], object]) -> float:
    """The seconds of a call on a copy of the graph, which has no index yet."""
    copy = common.numbered(graph)
    lp.shortest_path(copy, 0, 1)  # As in the peers, the memory for a search is at hand.
    return seconds(lambda: call(copy))


def report_shape(title: str, times: dict[str, float], peer: float) -> None:
    auto = times["auto"]
    report(f"{title}: auto", auto * 1e3, "ms")
    report(f"{title}: the fastest peer / auto", peer / auto, "x", at_least=1)
    report(f"{title}: auto / our best", auto / min(times.values()), "x", at_most=1.5)


def matrix_times(graph: lp.Graph, pairs: Pairs, rows: int, columns: int) -> dict[str, float]:
    """Each method's median seconds, over several draws of the nodes."""
    n_draws = N_DRAWS if min(rows, columns) == 1 else 3
    times: dict[str, list[float]] = {"auto": [], "index": [], "lars": []}
    for draw in range(n_draws):
        drawn = pairs[draw * min(rows, columns) :]
        sources = None if rows == graph.n_nodes else [source for source, _ in drawn[:rows]]
        targets = None if columns == graph.n_nodes else [target for _, target in drawn[:columns]]
        for method, taken in times.items():
            # The other methods only check the choice of "auto"; one that is far behind is dropped.
            if method != "auto" and taken and min(taken) > 5 * max(times["auto"]):
                continue
            options = {"sources": sources, "targets": targets, "method": method, "workers": 1}
            taken.append(from_scratch(graph, partial(lp.distance_matrix, **options)))
    return {method: np.median(taken) for method, taken in times.items()}


def measure(name: str, graph: lp.Graph) -> None:
    size = graph.n_nodes
    pairs = np.random.default_rng(0).integers(size, size=(N_ROUTES, 2)).tolist()
    peer = PeerTimes(graph, pairs)
    for rows, columns in ((1, 1), (1, size), (size, 1), (10, size), (100, 100), (1000, 1000)):
        shape = f"{rows:,} × {columns:,}".replace(f"{size:,}", "all")
        times = matrix_times(graph, pairs, rows, columns)
        report_shape(f"{name}, {shape}", times, peer.matrix(rows, columns))
    times = {
        method: from_scratch(
            graph, partial(lp.shortest_paths, pairs=pairs, method=method, workers=1)
        )
        for method in ("auto", "index")
    }
    report_shape(f"{name}, {N_ROUTES:,} routes", times, peer.routes(N_ROUTES))


def isochrone() -> None:
    roads = lp.read_roads(PORTO)
    centre = lp.Point(lat=41.15, lon=-8.61)
    points = [(point,) for point in (centre, *points_on(roads, N_DRAWS - 1))]
    taken = timings({"ours": lambda point: roads.isochrones(point, 900).geojson()}, points)["ours"]
    report("Porto: a 15-minute isochrone with its polygon, median", np.median(taken), "s")
    report(f"the worst of {N_DRAWS}", taken.max(), "s", at_most=0.2)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for title in sys.argv[1:] or common.MAPS:
        measure(title, common.connected_map(title))
    isochrone()
