"""Transport beside LEMON and OR-Tools, on one thread, with all preparation included."""

import multiprocessing
import sys
from collections.abc import Callable
from functools import partial

import networkx
import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow
from pylmcf import pylmcf_cpp as lemon
from scipy.sparse import csgraph
from skimage import color, transform
from skimage import data as photographs

import lassopath as lp
from benchmarks import common
from benchmarks.common import in_process, largest, report, seconds
from standins import data

CAP = 1.25
"""No peer runs longer than this times what meets the target, or than the quickest before it."""


def amounts(graph: lp.Graph, kind: str) -> tuple[np.ndarray, np.ndarray]:
    """Depots: all to 100 nodes. Points: 1,000 units. Crowds: three noisy bells a side."""
    rng, size, sides = np.random.default_rng(0), graph.n_nodes, np.zeros((2, graph.n_nodes))
    if kind == "points":
        chosen = rng.choice(size, (2, min(1000, size // 4)), replace=False)
        sides[0, chosen[0]] = sides[1, chosen[1]] = 1
        return sides[0], sides[1]
    if kind == "depots":
        sides[0], sides[1, rng.choice(size, 100, replace=False)] = rng.random(size), 1
    else:
        far = csgraph.dijkstra(common.as_scipy(graph), indices=rng.choice(size, 6))
        sides = np.exp(-((2 * far / np.median(far)) ** 2)).reshape(2, 3, -1).sum(axis=1)
        sides *= rng.random((2, size))
    return sides[0] / sides[0].sum(), sides[1] / sides[1].sum()


def peers(graph: lp.Graph, y: np.ndarray, capacity: np.ndarray | None) -> dict[str, Callable]:
    """They get whole numbers ready-made, with weights to a thousandth of the mean."""
    net = np.rint(y * (1 if (y % 1 == 0).all() else 1e9)).astype(np.int64)
    net[net.argmin()] -= net.sum()
    tail, head, copies = graph.tail, graph.head, 1 if graph.directed else 2
    ends = np.append(tail, head)[: copies * tail.size], np.append(head, tail)[: copies * tail.size]
    room = np.full(tail.size, np.abs(net).sum()) if capacity is None else capacity
    cost = np.rint(graph.weight * 1000 / graph.weight.mean())
    arcs = [own.astype(np.int64) for own in (*ends, np.tile(room, copies), np.tile(cost, copies))]

    def ortools() -> None:
        solver = SimpleMinCostFlow()
        solver.add_arcs_with_capacity_and_unit_cost(*arcs)
        solver.set_nodes_supplies(np.arange(net.size), net)
        assert solver.solve() == solver.OPTIMAL

    def plain() -> None:
        whole = networkx.MultiDiGraph()
        whole.add_nodes_from((node, {"demand": -own}) for node, own in enumerate(net.tolist()))
        rows = zip(*(own.tolist() for own in arcs), strict=True)
        whole.add_edges_from((u, v, {"capacity": c, "weight": w}) for u, v, c, w in rows)
        networkx.network_simplex(whole, backend="networkx")

    order = np.lexsort(arcs[1::-1])
    given = net, *(own[order] for own in arcs)
    jobs = {
        name: partial(getattr(lemon, name), *given)
        for name in ("lmcf", "lmcf_cost_scaling", "lmcf_capacity_scaling")
    }
    return jobs | {"OR-Tools": ortools} | ({"NetworkX": plain} if net.size <= 1000 else {})


def capped(job: Callable[[], object], cap_s: float) -> float:
    """The seconds that a job takes in a child process, or inf past the cap."""
    context = multiprocessing.get_context("fork")
    reader, writer = context.Pipe(False)

    def timed() -> None:
        first = seconds(job)
        writer.send(min(first, seconds(job, 3)) if first < 0.05 else first)

    child = context.Process(target=timed)
    child.start()
    taken = reader.recv() if reader.poll(cap_s + 0.3) else np.inf
    child.kill()
    child.join()
    return taken


def race(
    name: str, graph: lp.Graph, sides: tuple, target: float, capacity=None, method="auto"
) -> None:
    def ours(method: object) -> None:
        lp.transport(common.numbered(graph), *sides, capacity, method=method)

    own = seconds(partial(ours, method))
    own = min(own, seconds(partial(ours, method), 2)) if own < 1 else own
    best, winner = max(CAP * target * own, 15), "every peer (past the cap)"
    for peer, job in peers(graph, np.ravel(sides[0] - sides[1]), capacity).items():
        if (taken := capped(job, best)) < best:
            best, winner = taken, peer
    report(f"{name}: ours", own, "s")
    report(f"{name}: {winner} / ours", best / own, "x", at_least=target)
    alone = capped(partial(ours, "simplex"), 10 * own)
    report(
        f"{name}: our simplex alone / ours{' (past the cap)' * (alone == np.inf)}",
        min(alone / own, 10),
        "x",
    )


def images(side: int) -> tuple[lp.Graph, tuple]:
    pair = photographs.camera(), color.rgb2gray(photographs.astronaut())
    scaled = [transform.resize(own, (side, side)).ravel() for own in pair]
    return lp.Graph.from_raster(np.ones((side, side))), tuple(own / own.sum() for own in scaled)


def small() -> None:
    rng = np.random.default_rng(0)
    for size in (30, 1000, 30_000):
        ends = np.append(
            rng.integers(size, size=(2, 7 * size)),
            [np.arange(size), np.roll(np.arange(size), 1)],
            1,
        )
        weight, capacity = rng.uniform(1, 100, 8 * size), rng.integers(1, 8, 8 * size)
        weight[-size:], capacity[-size:] = 1000, 10 * size
        supply = rng.integers(20, size=size) * (rng.random(size) < 0.3)
        graph = lp.Graph.from_arrays(*ends, weight, directed=True)
        race(
            f"random, {size:,} nodes, tight",
            graph,
            (supply, rng.permutation(supply)),
            0.5,
            capacity,
        )
    graph = largest(lp.read(data("paper/athens-1009.csv")))
    race("athens-1009, crowds", graph, amounts(graph, "crowds"), 0.5)


def maps(name: str, file: str, kinds: dict[str, float]) -> None:
    graph = largest(lp.read(data(file), directed=False if name == "VT" else None))
    for kind, target in kinds.items():
        race(f"{name}, {kind}", graph, amounts(graph, kind), target)


def warm() -> None:
    graph, rng = largest(lp.read(data("dimacs/VT.gr.gz"), directed=False)), np.random.default_rng(1)
    for kind in ("crowds", "depots"):
        supply, demand = amounts(graph, kind)
        plan, changed = lp.transport(graph, supply, demand), supply.copy()
        changed[rng.choice(supply.size, supply.size // 100)] *= rng.uniform(
            0, 2, supply.size // 100
        )
        sides = changed / changed.sum(), demand
        cold = seconds(lambda sides=sides: lp.transport(common.numbered(graph), *sides), 3)
        again = seconds(partial(lp.transport, graph, *sides, start=plan), 3)
        report(f"VT, {kind}, 1% changed: cold / warm", cold / again, "x", at_least=5)


def florida() -> None:
    taken, peak = in_process(
        "import numpy as np\n"
        f"graph = lp.read({str(data('large/florida.txt.xz'))!r})\n"
        "rng, demand = np.random.default_rng(0), np.zeros(graph.n_nodes)\n"
        "supply = rng.random(graph.n_nodes)\n"
        "demand[rng.choice(graph.n_nodes, 100, replace=False)] = supply.sum() / 100\n"
        "assert lp.transport(graph, supply, demand).gap == 0"
    )
    report("florida, depots: whole process", taken, "s", at_most=60)
    report("florida, depots: peak", peak, "MB", at_most=2000)


ROADS = {"crowds": 15, "depots": 15, "points": 3}
SECTIONS = {
    "small": small,
    "VT": lambda: maps("VT", "dimacs/VT.gr.gz", ROADS),
    "porto": lambda: maps("porto", "large/porto.csv.gz", ROADS),
    "car": lambda: maps("Porto by car", "osm/porto_portugal.osm.pbf", {"crowds": 5, "depots": 5}),
    "256": lambda: race("256² images", *images(256), 2),
    "512": lambda: race("512² images, to 1e-3", *images(512), 15, method="admm"),
    "warm": warm,
    "florida": florida,
}

if __name__ == "__main__":
    for method in ("auto", "admm"):  # Loads the kernels.
        lp.transport(*images(48)[:1], *images(48)[1], method=method)
    for section in sys.argv[1:] or SECTIONS:
        SECTIONS[section]()
