"""From a flow of the rounded amounts to one of the true amounts, in machine numbers."""

import numpy as np

from lassopath.flows.transport.crossover import Forest, spanning_forest
from lassopath.flows.transport.network import DUST_BITS, Reading
from lassopath.flows.transport.problem import Problem
from lassopath.flows.transport.totals import DUST_MARGIN
from lassopath.runtime.arrays import Array, Floats, Ints
from lassopath.runtime.jit import kernel

_FINEST_AMOUNT = 2.0**-20
"""A smaller share of a unit may be lost in adding up what rounding took."""
_HARMLESS = 2.0**-42
"""The share of the cost by which forgiving the rounding of the amounts may change it."""


def unrounded(problem: Problem, reading: Reading) -> Floats | None:
    """The reading's flow, changed so that it moves the true amounts; None if it cannot be.

    Only edges that are neither empty nor full change. The nodes that such edges join must balance
    but for the rounding of their fractions.
    """
    graph, unit = problem.graph, problem.unit
    if problem.least_amount < _FINEST_AMOUNT * unit:
        return None
    units = np.rint(reading.flow / unit).astype(np.int64)
    most = np.rint(np.minimum(problem.high, 2 * problem.total) / unit)
    is_full = (units != 0) & (np.abs(units) >= most) & (problem.high < np.inf)
    flow = np.where(is_full, np.copysign(problem.high, units), units * unit)
    excess = _excess(problem, units, flow - units * unit)
    if not excess.any():
        return flow
    free = np.flatnonzero((units != 0) & ~is_full)
    tail, head = graph.tail.view(np.uint32), graph.head.view(np.uint32)
    forest = spanning_forest(tail, head, free, np.zeros(excess.size, np.int64))
    given_way = _given_way(problem, forest, excess)
    if given_way is None:
        return None
    at_stake = np.abs(given_way[: problem.given.n_nodes]).sum() * np.ptp(reading.potential)
    if at_stake > _HARMLESS * np.abs(flow[free]).dot(graph.weight[free]):
        return None
    _send_to_roots(forest, graph.tail, excess - given_way, flow)
    within: Floats = np.clip(flow, problem.low, problem.high)
    return within


def _excess(problem: Problem, units: Ints, extra: Floats) -> Floats:
    """What each node has yet to send, if the edges carry so many units and an `extra`.

    That is a few units at most, which floats add up finely enough.
    """
    tail, head = problem.graph.tail, problem.graph.head
    net = problem.net[problem.rank]
    rounded_off = (problem.y - net * problem.unit) + problem.y_error
    np.subtract.at(net, tail, units)
    np.add.at(net, head, units)
    extra_sent = np.bincount(tail, extra, net.size) - np.bincount(head, extra, net.size)
    excess: Floats = rounded_off + net * problem.unit - extra_sent
    return excess


def _given_way(problem: Problem, forest: Forest, excess: Floats) -> Floats | None:
    """How each tree's total excess is shared among its nodes; None if it is more than rounding.

    The store of a partial plan takes all that is left in its tree. In the others, the amounts with
    fractions give way in proportion.
    """
    root = np.empty(excess.size, np.int64)
    _find_roots(forest, root)
    is_store = np.arange(root.size) >= problem.given.n_nodes
    has_store = np.isin(root, root[is_store])
    share = np.where(has_store, is_store, problem.fractions)
    tree_excess = np.bincount(root, excess)[root]
    tree_share = np.bincount(root, share)[root]
    allowed = tree_share * 2.0**-DUST_BITS
    # One tree's excess is the difference of the totals. Several may owe each other a real amount.
    if is_store.any() or np.count_nonzero(np.bincount(root, excess)) > 1:
        allowed = np.minimum(allowed, problem.least_amount / DUST_MARGIN)
    if ((np.abs(tree_excess) > allowed) & ~has_store).any():
        return None
    given_way: Floats = share * tree_excess / np.where(tree_share > 0, tree_share, 1.0)
    return given_way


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
