"""The optimum in machine numbers alone, which is all that ordinary problems need.

The simplex solves the rounded Problem. What rounding took from the amounts is then sent along the
flow's own tree, and what it took from the weights is solved for at a finer scale. Nothing here is
sure to work: the caller checks the result, and otherwise starts the exact solver from it.
"""

import numpy as np

from lassopath.flows.component import typical_weight
from lassopath.flows.transport.arcs import Hint
from lassopath.flows.transport.crossover import Forest, scores, spanning_forest
from lassopath.flows.transport.exact import Simplex
from lassopath.flows.transport.network import DUST_BITS, Reading
from lassopath.flows.transport.problem import Problem, whole_costs
from lassopath.flows.transport.rounding import lowered, lowest_labels
from lassopath.flows.transport.totals import DUST_MARGIN
from lassopath.runtime.arrays import Array, Floats, Ints
from lassopath.runtime.jit import kernel

_CEILING = 1e6
"""In typical weights. Dearer arcs count as this dear; a plan that needs one fails its check."""
_BUSY_SHARE = 0.8
"""With flow at more of the nodes, it does not pay to mend the potential at the others."""
_FINEST_AMOUNT = 2.0**-20
"""A smaller share of a unit may be lost in adding up what rounding took."""
_FINEST_COST = 2.0**-60
"""A unit of the first costs must be a 64-bit number of these."""
_HARMLESS = 2.0**-42
"""The share of the cost by which forgiving the rounding of the amounts may change it."""


def rounded_optimum(
    problem: Problem, solver: Simplex, start: Reading | None, is_basic: bool
) -> Reading:
    """The optimum for the rounded amounts. A start `is_basic` if it is an optimum itself."""
    arcs, weight = problem.arcs, problem.weight
    ceiling = _CEILING * typical_weight(weight[:: weight.size // 4096 + 1])
    cost, unit = whole_costs(weight, ceiling)
    solver.begin(arcs, problem.net, start and _hint(problem, start, is_basic, (cost, unit)))
    units, potential = solver.solve(cost)
    fraction = np.zeros(potential.size)
    lost = np.minimum(weight, ceiling) / unit - cost
    if lost.any():
        reduced = (cost - potential[arcs.tail] + potential[arcs.head]) + lost
        # The potential need not move by more than the losses on the arcs in use together.
        reach = 2 * lost[units > 0].sum() + 2
        fine_unit = max(whole_costs(np.abs(reduced), reach)[1], _FINEST_COST)
        units, finer = solver.solve(
            np.ceil(np.clip(reduced, -reach, reach) / fine_unit).astype(int)
        )
        whole_part, rest = np.divmod(finer, round(1 / fine_unit))
        potential += whole_part
        fraction = rest * fine_unit
    potential -= potential.min()
    if potential.max() > cost[units > 0].sum():  # Floats should keep the digits that matter.
        reduced = cost - potential[arcs.tail] + potential[arcs.head]
        rest = lost - fraction[arcs.tail] + fraction[arcs.head]
        ahead = np.maximum(reduced + np.floor(rest).astype(int), 0)
        back = np.maximum(-reduced + np.floor(-rest).astype(int), 0)
        potential = lowest_labels(
            arcs, potential, (units < arcs.capacity, units > 0), (ahead, back)
        )
    return Reading(problem.on_edges(units), ((potential + fraction) * unit)[problem.rank])


def _hint(problem: Problem, start: Reading, is_basic: bool, costs: tuple[Ints, float]) -> Hint:
    tail, head, capacity, _ = problem.arcs
    along = problem.directions.along(start.flow) / problem.unit
    potential = start.potential[problem.order]
    is_busy = np.zeros(potential.size, bool)
    is_busy[tail[along > 0]] = True
    is_busy[head[along > 0]] = True
    if not is_basic and 0 < is_busy.mean() < _BUSY_SHARE:
        # ADMM leaves the potential loose where nothing flows, and a tree from it would cost many
        # idle pivots. That of a shortest-path forest takes its place there.
        cost, unit = costs
        free = ~scores(along, capacity, along).full
        labels = np.clip(np.nan_to_num(potential / unit), -(2.0**58), 2.0**58)
        labels = np.where(is_busy, labels, 2.0**59).astype(np.int64)
        potential = lowered(labels, head[free], tail[free], cost[free]) * unit
    return scores(along, capacity, problem.weight - potential[tail] + potential[head])


def unrounded(problem: Problem, reading: Reading) -> Floats | None:
    """A flow of the rounded amounts, changed so that it moves the true ones; None if it cannot be.

    Only edges that are neither empty nor full change. The nodes that such edges join must balance
    but for the rounding of their fractions.
    """
    graph, unit = problem.graph, problem.unit
    if problem.least_amount < _FINEST_AMOUNT * unit:
        return None
    units = np.rint(reading.flow / unit).astype(np.int64)
    unmoved = problem.net[problem.rank]
    np.subtract.at(unmoved, graph.tail, units)
    np.add.at(unmoved, graph.head, units)
    is_full = (units != 0) & (np.abs(units) >= np.rint(problem.high / unit))
    flow = np.where(is_full, np.copysign(problem.high, units), units * unit)
    # All that is left is a few units at each node, which floats add up finely enough.
    extra = flow - units * unit
    excess = (problem.y - problem.net[problem.rank] * unit) + unmoved * unit + problem.y_error
    excess -= np.bincount(graph.tail, extra, excess.size) - np.bincount(
        graph.head, extra, excess.size
    )
    if not excess.any():
        return flow
    free = np.flatnonzero((units != 0) & ~is_full)
    forest = spanning_forest(graph.tail.view(np.uint32), graph.head.view(np.uint32), free, unmoved)
    root = np.empty(excess.size, np.int64)
    _find_roots(forest, root)
    # The store of a partial plan takes what is left. Elsewhere, fractions give way in proportion.
    has_store = np.isin(root, root[problem.given.n_nodes :])
    is_store = np.arange(root.size) >= problem.given.n_nodes
    givers = np.where(has_store, is_store, problem.fractions)
    mismatch, room = np.bincount(root, excess), np.bincount(root, givers)
    allowed = np.minimum(room * 2.0**-DUST_BITS, problem.least_amount / DUST_MARGIN)
    forgiven = np.abs(np.bincount(root, excess * ~has_store))
    at_stake = forgiven.sum() * np.ptp(reading.potential)
    if (forgiven > allowed).any() or at_stake > _HARMLESS * np.abs(flow[free]).dot(
        graph.weight[free]
    ):
        return None
    excess -= givers * np.divide(mismatch, room, out=0 * room, where=room > 0)[root]
    _send_to_roots(forest, graph.tail, excess, flow)
    within: Floats = np.clip(flow, problem.low, problem.high)
    return within


@kernel
def _find_roots(forest: Forest, root: Array) -> None:
    for node in forest.order:
        root[node] = node if forest.arc[node] < 0 else root[forest.parent[node]]


@kernel
def _send_to_roots(forest: Forest, tail: Array, excess: Array, flow: Array) -> None:
    """Pass each node's excess to its parent, by changing the `flow` on the edge between them."""
    for node in forest.order[::-1]:
        edge = forest.arc[node]
        if edge >= 0:
            flow[edge] += excess[node] if tail[edge] == node else -excess[node]
            excess[forest.parent[node]] += excess[node]
