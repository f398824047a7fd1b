"""ADMM on a transport problem: a few iterations for the simplex, or as many as prove a gap."""

import math
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_array

from lassopath.errors import ConvergenceError
from lassopath.flows.admm import system as systems
from lassopath.flows.admm.engine import Engine, LaneEngine
from lassopath.flows.admm.iteration import UNBOUNDED, Supply
from lassopath.flows.component import Component, component_labels, typical_weight
from lassopath.flows.transport.network import Reading
from lassopath.flows.transport.problem import Problem
from lassopath.flows.transport.rounding import Best
from lassopath.graph import Graph, internal
from lassopath.methods import Admm, InAdmm, Iterative
from lassopath.results.route import WarmStart, relative_gap
from lassopath.runtime import progress
from lassopath.runtime.arrays import Floats, distinct

_TUNING = {"map": (2.0, 0.22), "mesh": (0.4, 0.15), "one-way": (0.3, 0.35)}
"""The threshold over the root mean square of the electrical flow; and the number of iterations
before the simplex, over the root of the number of nodes."""
_LEAST_NODES = 2_000
"""On a smaller component the simplex is quicker alone."""
_FIRST_CHECK = 20


class _Run(NamedTuple):
    """The iteration on one component, whose flows count in `scale`."""

    component: Component
    engine: Engine
    scale: float


@contextmanager
def _runs(
    problem: Problem, nodes: list[int], settings: Iterative, start: Reading | None, client: Any
) -> Iterator[list[_Run]]:
    """An iteration on the component of each of `nodes`."""
    with ExitStack() as stack:
        runs = []
        for node in nodes:
            runs.append(_begin(problem, node, settings, start, client))
            stack.callback(runs[-1].engine.close)
        yield runs


def _begin(
    problem: Problem, node: int, settings: Iterative, start: Reading | None, client: Any
) -> _Run:
    graph, y = problem.graph, problem.net[problem.rank] * problem.unit
    parts = settings.parts if isinstance(settings, Admm) else 1
    if parts > 1:  # Only the parts are factored, so conjugate gradients give the scale.
        system = systems.Systems.of(graph).get(graph, node, InAdmm())
    elif settings.rho is not None:
        component = Component(graph, node)
        system = systems.prepare(component, settings, systems.scaling(component, settings, 0.0))
    else:
        system = systems.Systems.of(graph).get(graph, node, settings)
    component = system.component
    scale = 1.0 if settings.rho else _scale(system, y[component.nodes], _tuning(problem.given)[0])
    nodes = np.flatnonzero(y)
    supply, bounds, state = Supply(nodes, y[nodes] / scale), UNBOUNDED, None
    if problem.is_bounded:
        bounds = np.column_stack([problem.low, problem.high])[component.edges] / scale
    if start is not None:
        fall = start.potential[graph.tail] - start.potential[graph.head]
        state = WarmStart(graph.tail, graph.head, start.flow / scale, fall, start.potential)
    if parts == 1:
        return _Run(
            component, LaneEngine.alone(system, settings.relaxation, supply, state, bounds), scale
        )
    from lassopath.flows.admm.partitioned import Partitioned

    setup = component, system.scaling, settings.relaxation, supply, state
    return _Run(component, Partitioned(*setup, parts, client, bounds), scale)


def _tuning(graph: Graph) -> tuple[float, float]:
    is_mesh = graph.n_edges > 1.8 * graph.n_nodes
    return _TUNING["one-way" if graph.directed else "mesh" if is_mesh else "map"]


def _scale(system: systems.System, y: Floats, stiffness: float) -> float:
    """The amount that counts as 1, so that the usual threshold suits the size of the flows."""
    size, solver = float(np.abs(y).max()), system.solver
    phi = np.zeros((y.size, 1))
    solver.solve(y[:, None] / size, phi, solver.workspace())
    # The energy of the electrical flow, Σ x²/c, is yᵀφ.
    energy = float((y / size * phi[:, 0]).sum())
    mean_square = energy / np.minimum(1 / system.scaling.conductance, 20).sum()
    return size * stiffness * math.sqrt(mean_square) / systems.KAPPA if energy > 0 else size


def _read(problem: Problem, runs: list[_Run]) -> Reading:
    """The sparse flow z and the potential."""
    flow, potential = np.zeros(problem.graph.n_edges), np.zeros(problem.graph.n_nodes)
    for component, engine, scale in runs:
        sparse, _, potential[component.nodes] = engine.state()
        flow[component.edges] = sparse * scale
    return Reading(flow, potential)


def _with_supply(problem: Problem, least: int) -> list[int]:
    """A node of each component that has something to move, and so many nodes."""
    labels = component_labels(problem.graph)
    member, counts = np.zeros(labels.max(initial=0) + 1, np.int64), np.bincount(labels)
    member[labels] = np.arange(labels.size)
    busy = distinct(labels[problem.order[problem.net != 0]])
    nodes: list[int] = member[busy[counts[busy] >= least]].tolist()
    return nodes


def _is_spread_out(problem: Problem, node: int) -> bool:
    """Whether a component is as wide as a map or an image, whose factor stays sparse."""
    graph, stored = problem.given, internal.adjacency(problem.given)
    entries = (
        np.ones(stored.first[0, -1], bool),
        stored.arcs["head"][: stored.first[0, -1]].astype(np.int32),
    )
    matrix = csr_array((*entries, stored.first[0].astype(np.int32)), (stored.size, stored.size))
    start = (
        stored.rank[node] if node < graph.n_nodes else stored.rank[np.abs(problem.y[:-1]).argmax()]
    )
    order, parent = csgraph.breadth_first_order(matrix, start, directed=not graph.directed)
    far, hops, enough = order[-1], 0, 0.2 * math.sqrt(order.size)
    while far != start and hops < enough:
        far, hops = parent[far], hops + 1
    return hops >= enough


def head_start(problem: Problem) -> tuple[Reading | None, int]:
    """A few iterations on each component where they pay, and their number."""
    if problem.graph.n_nodes < _LEAST_NODES:
        return None, 0
    nodes = [own for own in _with_supply(problem, _LEAST_NODES) if _is_spread_out(problem, own)]
    if not nodes:
        return None, 0
    count = min(max(int(_tuning(problem.given)[1] * math.sqrt(problem.graph.n_nodes)), 20), 300)
    with _runs(problem, nodes, Admm(), None, None) as runs, progress.task("admm", count) as report:
        for done in range(count):
            for run in runs:
                run.engine.step()
            report(done, "")
        return _read(problem, runs), count


def within_gap(
    problem: Problem, settings: Iterative, start: Reading | None, client: Any
) -> tuple[Reading, int]:
    """Iterate until a feasible flow is proven within the gap; also count the iterations."""
    best = Best(problem, systems.CAP * typical_weight(problem.graph.weight))
    done, check = 0, 1 if start else _FIRST_CHECK
    with (
        _runs(problem, _with_supply(problem, 0), settings, start, client) as runs,
        progress.task(settings.name) as report,
    ):
        gap = math.inf
        while gap > settings.gap and done < settings.max_iter:
            for run in runs:
                run.engine.step()
            done += 1
            if done >= min(check, settings.max_iter):
                best.show(_read(problem, runs))
                gap = (
                    relative_gap(best.cost, best.cost - best.gap) if best.gap > best.noise else 0.0
                )
                # A check costs many iterations, so it waits for what the gap lets one expect.
                check = done + max(
                    10, int(done * min(math.sqrt(gap / settings.gap) - 1, 1)), done // 5
                )
            report(done, f"iteration {done}, gap {gap:.2g}")
    if gap > settings.gap:
        raise ConvergenceError(
            f"{settings.name} did not prove a gap of {settings.gap:g} in {done} iterations: its "
            f"best plan costs {best.cost:g}, proven only within {gap:.3g}; raise max_iter or gap, "
            "or use the method 'auto'",
            None,
        )
    assert best.reading is not None
    return best.reading, done
