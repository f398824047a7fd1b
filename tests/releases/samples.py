"""One small object of each kind that users can pickle, made by public calls alone.

To record a release: ``python -m tests.releases.samples tests/fixtures/pickles-X.Y``.
"""

import pickle
import sys
import warnings
from pathlib import Path

import networkx as nx
import numpy as np

import lassopath as lp

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
HOME, WORK = lp.Point(lat=45.0, lon=7.0), lp.Point(lat=45.009, lon=7.012)
EDGES = [("a", "é", 1), ("é", 7, 1), (7, (1, "x"), 1), ("a", (1, "x"), 3.5), ("a", 7, np.inf)]
COST = [[1, np.inf, 1], [1, 2, 1], [1, 1, 1]]
LINE = '{"type": "LineString", "coordinates": [[7.0, 45.0], [7.001, 45.0], [7.001, 45.001]]}'


def raised(call):
    try:
        call()
    except lp.LassoPathError as error:
        return error


def used_by_the_backend():
    """A NetworkX graph with our conversion in its cache, which an edit has since outdated.

    Release 0.2 could pickle it only after calls that keep no arrays, such as `min_cost_flow`.
    """
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([("s", "t", 1), ("s", "a", 5), ("a", "t", 1)])
    graph["s"]["t"]["signed"] = -1
    with warnings.catch_warnings(), nx.config.backend_priority(algos=["lassopath"]):
        warnings.filterwarnings("ignore", "Note. conversions to backend graphs")
        if lp.__version__.startswith("0.2."):
            nx.min_cost_flow(graph)
        else:
            nx.dijkstra_path(graph, "s", "t")
            nx.dijkstra_path(graph, "s", "t", "signed")  # Release 0.1 notes a failed conversion.
    graph["s"]["t"]["weight"] = 9
    return graph


def samples(folder):
    graph, nicholson = lp.Graph.from_edges(EDGES), lp.read(EXAMPLES / "nicholson.csv")
    (line := Path(folder, "line.geojson")).write_text(LINE)
    router = lp.Router(graph)
    router.close([1])
    router.add_edge((1, "x"), "new", 2)
    roads, used = lp.read_roads(EXAMPLES / "town.osm"), lp.read_roads(EXAMPLES / "town.osm")
    trip, path = used.route(HOME, WORK), lp.lasso_path(nicholson, "v1", "v9")
    assert path.events
    road_router = lp.Router(roads.graph)
    road_router.close(roads.edges(trip.ways[1]))
    cycle = lp.Graph.from_edges([(0, 1, 1), (1, 0, -2)], directed=True)
    stopped = lp.Admm(max_iter=1, gap=1e-9)
    return {
        "networkx": used_by_the_backend(),
        "tree": lp.shortest_path_tree(graph, "a", cutoff=2),
        "plan": lp.transport(nicholson, {"v1": 2}, {"v9": 3}, {0: 1}, partial=True),
        "road-plan": roads.transport({HOME: 2}, {WORK: 2}),
        "road-corridor": roads.corridor(HOME, WORK),
        "trip-with-a-stop": roads.route(HOME, HOME, via=[WORK]),
        "isochrones": roads.isochrones(HOME, [20]),
        "nearest": roads.nearest(HOME),
        "profile": lp.Profile.named("bike").replace(avoid=["ferry"]),
        "graph": graph,
        "graph-negative": lp.Graph.from_arrays([0, 0, 2], [1, 2, 1], [2, 3, -2], directed=True),
        "graph-sparse-ids": lp.Graph.from_table({"u": [5, 900], "v": [900, 70], "w": [1, 2]}),
        "graph-coordinates": lp.read(line),
        "nodes": graph.nodes,
        "raster": lp.Graph.from_raster(COST, cut_corners=False),
        "raster-of-an-image": lp.Scissors(np.eye(5)).graph,
        "route": lp.shortest_path(graph, "a", (1, "x")),
        "route-admm": lp.shortest_path(nicholson, "v1", "v9", method="admm"),
        "router": router,
        "router-admm": lp.Router(graph, lp.Admm(gap=0.01)),
        "router-roads": road_router,
        "roads": roads,
        "roads-used": used,
        "trip": trip,
        "point": HOME,
        "lasso-path": path,
        "events": path.events,
        "solution": lp.lasso(nicholson, "v1", "v9", 0.1, method=lp.Admm(max_iter=3)),
        "corridor": lp.corridor(nicholson, "v1", "v9", stretch=0.25),
        "settings": [
            *(lp.Lars(), lp.Dijkstra(), lp.Bidirectional(), lp.Linprog(algorithm="interior-point")),
            *(lp.Admm(gap=0.01, parts=2), lp.InAdmm(preconditioner="diagonal")),
            lp.BasisPursuit(rho=2.0),
        ],
        "errors": [
            raised(lambda: lp.shortest_path(graph, "a", "absent")),
            raised(lambda: lp.shortest_path(cycle, 0, 1)),
            raised(lambda: lp.shortest_path(nicholson, "v1", "v9", method=stopped)),
        ],
    }


if __name__ == "__main__":
    (out := Path(sys.argv[1])).mkdir()
    for name, value in samples(out).items():
        (out / f"{name}.pickle").write_bytes(pickle.dumps(value))
    (out / "line.geojson").unlink()
