"""A whole route from the index, from the best of some starts to the best of some ends."""

import threading
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lassopath.errors import InputError
from lassopath.index.hierarchy import find_arc
from lassopath.index.metric import Metric
from lassopath.results.route import Walk
from lassopath.runtime.arrays import Array, Floats, frozen
from lassopath.runtime.jit import inline, kernel, prefetch, signed, unsigned

Seeds = Sequence[tuple[int, float]]
"""Positions, each with the cost of beginning or ending there."""


class _Work(NamedTuple):
    """The working memory of one route. Pages are touched only where a route goes."""

    labels: Array
    chains: Array
    """(2, nodes): for each side, the distance of each ancestor of a seed, and those ancestors."""
    stack: Array
    """(3·nodes,): arcs still to be unpacked, as 2·arc for up and 2·arc + 1 for down. The way up,
    the way down and the depth of a shortcut can each take one for every node."""
    visit: Array
    """(nodes,): where on the route a node was last put."""
    nodes: Array
    edges: Array
    """(nodes,): the route."""


class Routes:
    """Finds routes in a Metric, and reads only the pages of it that a route needs.

    The arrays may come from a file. Their entries are in range, but the kernels trust no more.
    """

    def __init__(self, metric: Metric) -> None:
        tree = metric.hierarchy
        # Plain tuples reach a kernel sooner than named ones.
        self._tree = tree.first, tree.high, tree.order, tree.rank, *metric.ends
        self._metric, self._local = metric, threading.local()

    def _work(self) -> tuple[Array, ...]:
        if not hasattr(self._local, "work"):
            size = self._metric.hierarchy.order.size
            work = _Work(
                labels=np.empty((2, size)),
                chains=np.empty((2, size), np.uint32),
                stack=np.empty(3 * size, np.int64),
                visit=np.zeros(size, np.uint32),
                nodes=np.empty(size, np.int64),
                edges=np.empty(size, np.int64),
            )
            self._local.work = tuple(work)
        arrays: tuple[Array, ...] = self._local.work
        return arrays

    def between(self, starts: Seeds, ends: Seeds, weight: Floats, prune: bool) -> Walk | None:
        """The best walk, in views that this thread's next call reuses.

        Its length leaves out the costs of its seeds.
        """
        if not starts or not ends:
            return None
        work, metric, seeds = self._work(), self._metric, np.array([*starts, *ends], np.float64)
        count, length = _route(
            self._tree,
            metric.cost,
            metric.via,
            work,
            frozen(weight.view()),
            seeds,
            len(starts),
            prune,
        )
        if count < 0:
            raise InputError("the stored index is damaged; prepare the file again")
        return Walk(work[4][:count], work[5][: count - 1], length) if count else None


@inline
def _ancestors(
    first: Array,
    high: Array,
    rank: Array,
    seeds: Array,
    cursors: Array,
    labels: Array,
    chain: Array,
) -> int:
    """List the seeds and their ancestors by rank, give each its first label, and count them."""
    walkers = count = 0
    for at in range(seeds.shape[0]):
        node = signed(rank[signed(seeds[at, 0])])
        if not _holds(cursors, walkers, node):
            cursors[walkers], walkers = node, walkers + 1
    while walkers:
        lowest = 0
        for at in range(1, walkers):
            lowest = at if cursors[at] < cursors[lowest] else lowest
        node = cursors[lowest]
        chain[count], labels[node], count = node, np.inf, count + 1
        parent = signed(high[first[node]]) if first[node] < first[node + 1] else -1
        if parent <= node or _holds(cursors, walkers, parent):
            walkers -= 1
            cursors[lowest] = cursors[walkers]
        else:
            cursors[lowest] = parent
    for at in range(seeds.shape[0]):
        node = rank[signed(seeds[at, 0])]
        labels[node] = min(labels[node], seeds[at, 1])
    return count


@inline
def _holds(values: Array, count: int, value: int) -> bool:
    found = False
    for at in range(count):
        found |= values[at] == value
    return found


@inline
def _relax(first: Array, high: Array, cost: Array, labels: Array, node: int) -> None:
    distance = labels[node]
    for arc in range(first[node], first[unsigned(node + 1)]):
        through, known = distance + cost[arc], labels[high[arc]]
        labels[high[arc]] = through if through < known else known


@inline
def _meet(
    first: Array,
    high: Array,
    cost: Array,
    labels: Array,
    chains: Array,
    counts: tuple[int, int],
    prune: bool,
) -> int:
    """Label both sides, and return the ancestor at which the best route turns down, or -1."""
    up, down, from_s, to_t = cost[0], cost[cost.shape[0] - 1], labels[0], labels[1]
    best, top, rising, falling = np.inf, -1, 0, 0
    while rising < counts[0] and falling < counts[1]:
        source, target = chains[0, rising], chains[1, falling]
        if source == target and from_s[source] + to_t[source] < best:
            best, top = from_s[source] + to_t[source], signed(source)
        if source <= target:
            rising += 1
            if from_s[source] < (best if prune else np.inf):
                _relax(first, high, up, from_s, source)
        if target <= source:
            falling += 1
            if to_t[target] < (best if prune else np.inf):
                _relax(first, high, down, to_t, target)
    return top


@inline
def _arc_into(
    first: Array, high: Array, cost: Array, labels: Array, chain: Array, top: int
) -> tuple[int, int]:
    """The arc that gave `top` its label, and its lower end in `chain`; -1 if it is a seed's."""
    at = 0
    while chain[at] < top:
        if labels[chain[at]] < np.inf:
            arc = find_arc(first, high, chain[at], top)
            if arc >= 0 and labels[chain[at]] + cost[arc] == labels[top]:
                return arc, signed(chain[at])
        at += 1
    return -1, top


@kernel
def _route(
    tree: tuple[Array, ...],
    cost: Array,
    via: Array,
    work: tuple[Array, ...],
    weight: Array,
    seeds: Array,
    n_starts: int,
    prune: bool,
) -> tuple[int, float]:
    """Write a route's positions and edges. Return its nodes (0: none; -1: damaged) and length."""
    first, high, order, rank, tail, head = tree
    labels, chains, stack, visit, nodes, edges = work
    counts = (
        _ancestors(first, high, rank, seeds[:n_starts], nodes, labels[0], chains[0]),
        _ancestors(first, high, rank, seeds[n_starts:], nodes, labels[1], chains[1]),
    )
    source = top = _meet(first, high, cost, labels, chains, counts, prune)
    if top < 0:
        return 0, np.inf
    last, size = cost.shape[0] - 1, 0
    for side in range(1, -1, -1):
        source, own = top, cost[side * last]
        while True:
            arc, source = _arc_into(first, high, own, labels[side], chains[side], source)
            if arc < 0:
                break
            if size == stack.size:
                return -1, np.inf
            stack[size] = 2 * arc + side
            size += 1
        if side:
            for at in range(size // 2):
                stack[at], stack[size - 1 - at] = stack[size - 1 - at], stack[at]
    count, fuel, node = 1, 16 * (weight.size + 1), signed(order[source])
    nodes[0], visit[node] = node, 0
    while size:
        size, fuel = size - 1, fuel - 1
        arc, side = stack[size] >> 1, stack[size] & 1
        one, two = via[side * last, arc, 0], via[side * last, arc, 1]
        while 0 <= one < high.size and 0 <= two < high.size and size < stack.size:
            arc, later = (two, one) if side else (one, two)
            stack[size], side = 2 * later, 1
            size += 1
            prefetch(via, 2 * later)
            one, two = via[last, arc, 0], via[last, arc, 1]
        if one >= 0 or not 0 <= two < weight.size or fuel < 0:
            return -1, np.inf
        prefetch(weight, two)
        node ^= tail[two] ^ head[two]
        if not 0 <= node < nodes.size:
            return -1, np.inf
        if visit[node] < count and nodes[visit[node]] == node:
            count = visit[node] + 1  # A cycle of length zero has come round; leave it out.
        else:
            nodes[count], edges[count - 1], visit[node] = node, two, count
            count += 1
    length = 0.0
    for at in range(count - 1):
        length += weight[edges[at]]
    return count, length
