"""The iterative solvers: iterations to a proof, time against lars, and against lasso solvers."""

import time
import warnings
from collections.abc import Callable
from functools import partial
from unittest import mock

import celer
import numpy as np
from scipy import sparse
from sklearn import linear_model
from threadpoolctl import threadpool_limits

import lassopath as lp
from benchmarks import common
from benchmarks.common import connected_pairs, report, seconds
from lassopath.flows.reader import FlowReader
from lassopath.paper.graphs import random_geometric
from standins import data

CITIES = ["athens-1009", "amsterdam-1031", "amsterdam-4699", "amsterdam-9379"]
N_LASSO_PAIRS = 5
PEER_CAP_S = 2.0
"""A lasso solver that has run this long is stopped, and not tried at a tighter tolerance."""


def paper_graphs() -> dict[str, lp.Graph]:
    graphs = {name: lp.read(data(f"paper/{name}.csv")) for name in CITIES}
    graphs["van-gogh"] = lp.Scissors(data("paper/van-gogh.png")).graph
    graphs |= {f"geometric-{count}": random_geometric(count) for count in (3000, 6000, 9000)}
    return {name: common.numbered(graph) for name, graph in graphs.items()}


LOWER = FlowReader.make_feasible


def rescaled(reader: FlowReader, phi: np.ndarray, source: int, target: int) -> float:
    """The bound from φ alone: divided by its steepest slope."""
    first, arcs = reader._adjacency.first[0].astype(int), reader._adjacency.arcs
    phi[:] = np.clip(phi, phi[target], phi[source])
    fall = np.repeat(phi, np.diff(first)) - phi[arcs["head"][: first[-1]]]
    phi /= max((fall / arcs["weight"][: first[-1]]).max(), 1e-300)
    return phi[source] - phi[target]


def constant(reader: FlowReader, phi: np.ndarray, source: int, target: int) -> float:
    """The bound without φ: lowering a huge constant is Dijkstra's search."""
    phi[:], phi[target] = 1e300, 0.0
    return LOWER(reader, phi, source, target)


def iterations_to(graph: lp.Graph, pair: tuple[int, int], gap: float) -> int:
    try:
        return lp.shortest_path(graph, *pair, method=lp.Admm(gap=gap)).iterations
    except lp.ConvergenceError:
        return lp.Admm().max_iter


def iterations() -> None:
    for name, graph in paper_graphs().items():
        pairs = connected_pairs(graph, 30)
        for gap, target in ((1e-2, 100), (1e-4, 400)):
            counts = [
                lp.shortest_path(graph, *p, method=lp.Admm(gap=gap)).iterations for p in pairs
            ]
            report(
                f"{name}: median admm iterations to {gap:g}",
                np.median(counts),
                "iterations",
                at_most=target,
            )
        for how, mend in (("φ only rescaled", rescaled), ("φ thrown away", constant)):
            with mock.patch.object(FlowReader, "make_feasible", mend):
                counts = [iterations_to(graph, pair, 1e-2) for pair in pairs]
            report(f"{name}: the same to 0.01, with {how}", np.median(counts), "iterations")


def proven_seconds(graph: lp.Graph, pair: tuple[int, int], method: str) -> float:
    start = time.perf_counter()
    route = lp.shortest_path(graph, *pair, method=method)
    taken = time.perf_counter() - start
    assert lp.verify(graph, route) <= 1e-3
    return taken


def speed() -> None:
    for name, graph in paper_graphs().items():
        pairs = connected_pairs(graph, 30)
        lars = common.medians({"lars": partial(lp.shortest_path, graph)}, pairs)["lars"]
        report(f"{name}: lars", lars * 1e3, "ms")
        for method in ("admm", "basis-pursuit", "inadmm", "linprog"):
            lp.shortest_path(graph, *pairs[0], method=method)
            taken = np.median([proven_seconds(graph, pair, method) for pair in pairs])
            report(f"{name}: {method} / lars, all 30 pairs proven", taken / lars, "x")


def design_matrix(graph: lp.Graph) -> sparse.csc_matrix:
    """The lasso's matrix: a column for each edge, with ±1/weight at its ends."""
    entries = np.append(1 / graph.weight, -1 / graph.weight)
    rows = np.append(graph.tail, graph.head)
    columns = np.tile(np.arange(graph.n_edges, dtype=np.int32), 2)
    return sparse.csc_matrix((entries, (rows, columns)))


def until_close(
    solve: Callable[[float], np.ndarray], excess: Callable[[np.ndarray], float]
) -> tuple[float, bool]:
    """Tighten a solver to within 1e-6: its last run's seconds, and whether it got there."""
    for tolerance in 10.0 ** -np.arange(2, 11, 0.5):
        taken, beta = common.stopped_at(PEER_CAP_S, partial(solve, tolerance))
        if beta is None:
            break
        if excess(beta) <= 1e-6:
            return taken, True
    return taken, False


def lasso_times(graph: lp.Graph, pair: tuple[int, int]) -> dict[str, tuple[float, bool]]:
    """What `until_close` gives for each solver, at half the λ at which the pair joins."""
    design = design_matrix(graph)
    y = np.zeros(graph.n_nodes)
    y[list(pair)] = 1, -1
    path = lp.lasso_path(graph, *pair)
    lam = path.breakpoints[-1] / 2

    def objective(beta: np.ndarray) -> float:
        return np.square(y - design @ beta).sum() / 2 + lam * np.abs(beta).sum()

    def excess(beta: np.ndarray) -> float:
        return objective(beta) / objective(path.beta(lam)) - 1

    options = {"alpha": lam / graph.n_nodes, "fit_intercept": False}
    solvers = {
        "admm": lambda tol: lp.lasso(graph, *pair, lam, method=lp.Admm(rel_tol=tol)).beta,
        "scikit-learn": lambda tol: (
            linear_model.Lasso(tol=tol, max_iter=10**6, **options).fit(design, y).coef_
        ),
        "celer": lambda tol: celer.Lasso(tol=tol, **options).fit(design, y).coef_,
    }
    solvers["admm"](1e-2)  # Loads the kernels.
    return {name: until_close(solve, excess) for name, solve in solvers.items()}


def lasso_solvers() -> None:
    graph = common.numbered(lp.read(data("paper/athens-1009.csv")))
    with warnings.catch_warnings(action="ignore"), threadpool_limits(1):
        runs = [lasso_times(graph, pair) for pair in connected_pairs(graph, N_LASSO_PAIRS)]
    times = {}
    for name in runs[0]:
        taken, is_close = zip(*(run[name] for run in runs), strict=True)
        times[name] = np.median(taken)
        title = f"athens-1009, λ_c/2: {name}, within 1e-6 on {sum(is_close)} of {len(runs)}"
        report(title, times[name] * 1e3, "ms")
    ours = times.pop("admm")
    report("faster lasso solver / admm, at least", min(times.values()) / ours, "x", at_least=5)


def whole_path() -> None:
    graph = common.numbered(lp.read(data("paper/athens-1009.csv")))
    pairs = connected_pairs(graph, 21)
    n_events = {pair: lp.shortest_path(graph, *pair).iterations for pair in pairs}
    # Scaled up, since lars_path stops at an absolute threshold on alpha.
    dense = design_matrix(graph).toarray() * 1e4

    def by_scikit_learn(source: int, target: int) -> None:
        y = np.zeros(graph.n_nodes)
        y[[source, target]] = 1, -1
        linear_model.lars_path(dense, y, method="lasso", max_iter=n_events[source, target])

    jobs = {"ours": partial(lp.lasso_path, graph), "theirs": by_scikit_learn}
    with warnings.catch_warnings(action="ignore"), threadpool_limits(1):
        times = common.medians(jobs, pairs)
    report("athens-1009: lars_path", times["theirs"] * 1e3, "ms")
    report("lars_path / lasso_path", times["theirs"] / times["ours"], "x", at_least=1000)


def large() -> None:
    porto = common.numbered(lp.read(data("large/porto.csv.gz")))
    pairs = common.far_pairs(porto, 11)
    # A copy of the graph has no factorization yet.
    solve = partial(lp.shortest_path, method=lp.Admm(gap=0.01))
    took = np.median([seconds(partial(solve, common.numbered(porto), *pair)) for pair in pairs])
    report("porto, far pairs: admm to 1%, factorization included", took, "s", at_most=5)
    lars = common.medians({"lars": partial(lp.shortest_path, porto)}, pairs)["lars"]
    report("porto: that / lars", took / lars, "x")


def florida() -> None:
    took, peak = common.in_process(
        f"graph = lp.read({str(data('large/florida.txt.xz'))!r})\n"
        "lp.shortest_path(graph, 1, 1070376, method=lp.InAdmm(gap=0.01))"
    )
    report("florida: inadmm to 1%, whole process", took, "s")
    report("florida: inadmm to 1%, peak", peak, "MB", at_most=2000)


if __name__ == "__main__":
    iterations()
    speed()
    lasso_solvers()
    whole_path()
    large()
    florida()
