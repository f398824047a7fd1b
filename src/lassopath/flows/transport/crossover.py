"""From an approximate flow to a spanning tree, and the flow that the supplies fix on it."""

from typing import NamedTuple

import numpy as np

from lassopath.flows.transport.arcs import ENDLESS, Arcs, Hint
from lassopath.flows.transport.simplex import BASIC, EMPTY, FULL, NODE, Basis, adopt
from lassopath.runtime.arrays import Array, Bools, Floats, Ints
from lassopath.runtime.jit import allocating, inline, kernel, signed

PROHIBITIVE = 1 << 59
"""More than any path costs."""


class Forest(NamedTuple):
    """Each node comes in `order` after its `parent`, to which `arc` joins it; -1 for a root."""

    order: Array
    parent: Array
    arc: Array


def scores(along: Floats, limit: Floats, slack: Floats) -> Hint:
    """The hint in a flow over the arcs, where the potential falls by the weight less `slack`.

    Arcs with flow score by their distance from their bounds, and the others below them, by how
    nearly the potential falls by their weight.
    """
    full = along >= limit * (1 - 1e-12)
    is_free = (along > 0) & ~full
    return Hint(np.where(is_free, np.minimum(along, limit - along), -np.abs(slack)), full)


def spanning_forest(tail: Array, head: Array, ranked: Ints, net: Ints) -> Forest:
    """Kruskal's, on some arcs from the best on. Each tree is rooted at its least `net`."""
    return Forest(*_kruskal(tail, head, ranked, net))


@inline
def _leader(leaders: Array, node: int) -> int:
    while leaders[node] != node:
        leaders[node] = leaders[leaders[node]]
        node = leaders[node]
    return node


@allocating
def _kruskal(tail: Array, head: Array, ranked: Array, net: Array) -> tuple[Array, Array, Array]:
    size = net.size
    leaders, degree = np.arange(size).astype(np.int32), np.zeros(size, np.int32)
    # A leaf's one arc and one neighbour are the exclusive or of all that it has had.
    parent, arcs = np.zeros(size, np.int32), np.zeros(size, np.int64)
    for arc in ranked:
        u, v = signed(tail[arc]), signed(head[arc])
        one, two = _leader(leaders, u), _leader(leaders, v)
        if one != two:
            leaders[max(one, two)] = min(one, two)
            for node, other in ((u, v), (v, u)):
                degree[node] += 1
                parent[node] ^= other
                arcs[node] ^= arc
    # Each tree is rooted at its greatest demand, to which most arcs lead.
    root = np.arange(size)
    for node in range(size):
        one = _leader(leaders, signed(node))
        root[one] = node if net[node] < net[root[one]] else root[one]
    order, top = np.empty(size, np.int32), 0
    for node in range(size):
        if leaders[node] == node:
            order[top], degree[root[node]], top = root[node], -1, top + 1
    end = size
    for leaf in range(size):
        node = leaf
        while degree[node] == 1:
            above, end = parent[node], end - 1
            order[end], degree[node] = node, 0
            degree[above] -= 1
            parent[above] ^= node
            arcs[above] ^= arcs[node]
            node = above
    for at in range(top):
        parent[order[at]] = arcs[order[at]] = -1
    return order, parent, arcs


def basis_of(arcs: Arcs, net: Ints, forest: Forest, full: Bools, beside: bool) -> Basis:
    """The tree of a forest whose other arcs are empty or `full`.

    Where the supplies ask of an arc what it cannot carry, a stand-in takes the rest: `beside` it,
    or else to the root. The caller sets all costs but those of the latter, and then `reprice`s.
    """
    count = arcs.tail.size
    size = net.size
    basis = Basis(
        tail=np.append(arcs.tail, np.zeros(size, np.uint32)),
        head=np.append(arcs.head, np.zeros(size, np.uint32)),
        capacity=np.append(arcs.capacity, np.full(size, ENDLESS)),
        cost=np.zeros(count + size, np.int64),
        state=np.full(count + size, EMPTY, np.int8),
        nodes=np.zeros(size + 1, NODE),
        arc=np.zeros(size + 1, np.int64),
        family=np.full((size + 1, 3), -1, np.int32),
        potential=np.zeros(size + 1, np.int64),
        stack=np.empty(size + 2, np.int32),
    )
    basis.state[:count][full] = FULL
    _grow(basis, forest, arcs.twin, net.copy(), beside)
    return basis


@kernel
def _grow(basis: Basis, forest: Forest, twin: Array, excess: Array, beside: bool) -> None:
    """Fill in the tree from its leaves, so that every node can send more flow to the root."""
    tail, head, capacity, cost, state, nodes, arcs, family, _, _ = basis
    root, count = excess.size, twin.size
    for node in range(root):
        arc = forest.arc[node]
        if arc >= 0:
            state[arc] = state[twin[arc] if twin[arc] >= 0 else arc] = EMPTY
    for arc in range(count):
        if state[arc] == FULL:
            excess[tail[arc]] -= capacity[arc]
            excess[head[arc]] += capacity[arc]
    nodes[root]["size"] = 1
    for at in range(root - 1, -1, -1):
        node = forest.order[at]
        parent, arc, left = forest.parent[node], forest.arc[node], excess[node]
        if arc >= 0 and (tail[arc] == node) != (left >= 0):
            arc = twin[arc]
        if arc >= 0 and abs(left) > capacity[arc] - (left >= 0):
            state[arc], sent = FULL, capacity[arc] if left >= 0 else -capacity[arc]
            excess[parent] += sent
            arc, left = -1, left - sent
        if arc < 0:
            arc, is_beside = count + node, beside and parent >= 0
            parent = parent if is_beside else root
            tail[arc], head[arc] = (node, parent) if left >= 0 else (parent, node)
            cost[arc] = 0 if is_beside or left >= 0 else PROHIBITIVE
        own, spare = nodes[node], capacity[arc] - abs(left)
        own["up"], own["down"] = (spare, left) if left >= 0 else (-left, spare)
        own["parent"], arcs[node], state[arc] = parent, arc, BASIC
        own["size"] += 1
        nodes[parent]["size"] += own["size"]
        adopt(family, parent, node)
        if parent != root:
            excess[parent] += left
