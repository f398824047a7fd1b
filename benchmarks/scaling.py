"""Every public call at one and at ten times a size, to find work that outgrows its input."""

import sys
import tempfile
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np

import lassopath as lp
from benchmarks.common import report, seconds

SIZE = 10_000
REPEATS = 3
NOISE_S = 0.02
"""A call that takes less counts as taking this long."""


def shapes(n: int) -> dict[str, tuple[np.ndarray, np.ndarray, int]]:
    """Tails, heads and a target for the source 0."""
    line, side = np.arange(n), int(n**0.5)
    cells, (low, high) = np.arange(side * side).reshape(side, side), np.triu_indices(4, 1)
    firsts = line[::4, None]
    return {
        "chain": (line[:-1], line[1:], n - 1),
        "star": (np.ones(n - 1, int), np.delete(line, 1), n - 1),
        "ring": (line, np.roll(line, -1), int(0.47 * n)),
        "grid": (
            np.append(cells[:, :-1], cells[:-1]),
            np.append(cells[:, 1:], cells[1:]),
            side**2 - 1,
        ),
        "cliques": ((firsts + low).ravel(), (firsts + high).ravel(), 3),
    }


def calls(tail: np.ndarray, head: np.ndarray, target: int, folder: Path) -> dict[str, Callable]:
    weight = np.random.default_rng(0).uniform(1, 2, tail.size)
    graph, table = lp.Graph.from_arrays(tail, head, weight), {"u": tail, "v": head, "w": weight}
    height = np.random.default_rng(1).uniform(0, 9, graph.n_nodes)
    both = np.append(tail, head), np.append(head, tail)
    tilted = np.tile(weight, 2) + height[both[0]] - height[both[1]]
    some = list(range(0, graph.n_nodes, graph.n_nodes // 40))
    np.savetxt(folder / "edges.txt", np.column_stack([tail, head]), "%d")

    def changing() -> None:
        router = lp.Router(lp.Graph.from_arrays(tail, head, weight))
        for edge in range(0, tail.size, tail.size // 20):
            router.set_weights({edge: 3.0})
            router.route(0, target)
        router.add_edge(0, target, 9.0)
        router.save(folder / "a.lpg")
        lp.Router.load(folder / "a.lpg").distance_matrix(some, some)

    def iterating(method: lp.Admm | lp.InAdmm) -> None:
        with suppress(lp.ConvergenceError):
            lp.shortest_path(lp.Graph.from_arrays(tail, head, weight), 0, target, method=method)

    return {
        "read": lambda: lp.read(folder / "edges.txt"),
        "from_table": lambda: lp.Graph.from_table(table).to_table(),
        "from_edges": lambda: lp.Graph.from_edges(zip(tail.tolist(), head.tolist(), strict=True)),
        "shortest_path, verify": lambda: lp.verify(graph, lp.shortest_path(graph, 0, target)),
        "negative weights": lambda: lp.shortest_path(
            lp.Graph.from_arrays(*both, tilted, directed=True), 0, target
        ),
        "20 iterations of admm": lambda: iterating(lp.Admm(max_iter=20)),
        "20 iterations in parts": lambda: iterating(lp.Admm(max_iter=20, parts=4)),
        "3 iterations of inadmm": lambda: iterating(lp.InAdmm(max_iter=3)),
        "lasso_path, lasso": lambda: (
            lp.lasso_path(graph, 0, target).events,
            lp.lasso(graph, 0, target, 0.0),
        ),
        "shortest_paths": lambda: lp.shortest_paths(graph, zip(some, some[::-1], strict=True)),
        "distance_matrix": lambda: lp.distance_matrix(graph, some, some, method="lars"),
        "Router": changing,
        "alternatives": lambda: lp.alternatives(graph, 0, target),
        "corridor": lambda: lp.corridor(
            graph, 0, target, 0.01 if tail.size > 1.5 * graph.n_nodes else 0.2
        ).routes(),
    }


def shipments_along_a_chain(n: int, folder: Path) -> Callable:
    """One depot serves every node, so the routes together have n²/2 edges."""
    line = np.arange(n)
    chain = lp.Graph.from_arrays(line[:-1], line[1:])
    demand = np.ones(n)
    demand[0] = 0
    # A plan keeps its shipments, so each timing gets its own.
    plans = [lp.transport(chain, {0: n - 1}, demand) for _ in range(REPEATS)]
    return lambda: plans.pop().to_table()


def catchments_on_a_street(n: int, folder: Path) -> Callable:
    """A street without junctions, which has a bend and one of the points every 40 m."""
    count = n // 50
    longitudes = 7 + np.arange(count + 1) / 2000
    nodes = (
        f'<node id="{at + 1}" lat="{45 + at % 2 / 1e5}" lon="{lon:.7f}"/>'
        for at, lon in enumerate(longitudes)
    )
    steps = "".join(f'<nd ref="{at + 1}"/>' for at in range(count + 1))
    way = f'<way id="1">{steps}<tag k="highway" v="residential"/></way>'
    (folder / "street.osm").write_text(f'<osm version="0.6">{"".join(nodes)}{way}</osm>')
    roads = lp.read_roads(folder / "street.osm")
    points = [lp.Point(lat=45, lon=lon + 1e-4) for lon in longitudes[:-1]]
    return lambda: roads.isochrones(points, 600, catchments=True)


CROWDED = {"depot": shipments_along_a_chain, "street": catchments_on_a_street}
"""Inputs on which many answers share the same edges."""


def report_crowded(name: str, folder: Path) -> None:
    small, large = (seconds(CROWDED[name](n, folder), REPEATS) for n in (SIZE, 10 * SIZE))
    title = CROWDED[name].__name__.replace("_", " ")
    report(
        f"{name}: {title}, {large:.2f} s / a tenth", large / max(small, NOISE_S), "x", at_most=15
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as scratch:
        for shape in sys.argv[1:] or [*shapes(SIZE), *CROWDED]:
            if shape in CROWDED:
                report_crowded(shape, Path(scratch))
                continue
            small = {
                k: seconds(call, 2)
                for k, call in calls(*shapes(SIZE)[shape], Path(scratch)).items()
            }
            for name, call in calls(*shapes(10 * SIZE)[shape], Path(scratch)).items():
                took = seconds(call)
                # Factoring a grid takes n^1.5 steps, which is 32 times as many.
                report(
                    f"{shape}: {name}, {took:.2f} s / a tenth",
                    took / max(small[name], NOISE_S),
                    "x",
                    at_most=35,
                )
