"""Elimination orders and partitions, from the structure of a graph alone."""

import numpy as np

from lassopath.graph.links import Links, links_of
from lassopath.index import metis
from lassopath.runtime.arrays import Array, Bools, Ints, distinct, firsts
from lassopath.runtime.jit import kernel, signed
from lassopath.runtime.processes import side_by_side

HALVED_FROM = 700_000
"""With more links, the two halves of the first cut are ordered side by side."""


def for_metis(graph: Links, weight: Ints | None = None) -> metis.Neighbours:
    """Each link, and its weight if given, from both of its ends."""
    ends = np.append(graph.low, graph.high)
    by_end = ends.argsort(kind="stable")
    neighbours = np.append(graph.high, graph.low)[by_end]
    weights = None if weight is None else np.tile(weight, 2)[by_end]
    return metis.Neighbours(firsts(ends, graph.size), neighbours, weights)


def among(graph: Links, chosen: Bools) -> tuple[Links, Bools]:
    """The graph on some of the nodes, and which links it has."""
    number, inside = np.cumsum(chosen) - 1, chosen[graph.low] & chosen[graph.high]
    return Links(int(chosen.sum()), number[graph.low[inside]], number[graph.high[inside]]), inside


def partition(graph: Links, parts: int) -> Ints:
    """The part of each node, numbered from 0 with none empty. METIS keeps the cut small."""
    if 2 * parts > graph.size:
        part: Ints = np.arange(graph.size) * min(parts, graph.size) // graph.size
    else:
        part = metis.cut(for_metis(graph), parts)
    return np.unique(part, return_inverse=True)[1]


def dissection_order(graph: Links, tries: int = 1) -> Ints:
    """The nodes in an order of elimination with little fill and a shallow elimination tree.

    Chains and dead ends go first; METIS dissects what is left, trying `tries` separators a cut.
    """
    peeled, core, graph, _ = peel(graph)
    if graph.low.size < HALVED_FROM:
        return np.concatenate([*peeled, core[_dissected(graph, tries)]])
    side = partition(graph, 2)
    is_cut = side[graph.low] != side[graph.high]
    ends = distinct(np.append(graph.low[is_cut], graph.high[is_cut]))
    side[min(ends[side[ends] == 0], ends[side[ends] == 1], key=len)] = 2
    jobs = [(among(graph, side == half)[0], tries) for half in (0, 1)]
    seconds = metis.ordering_seconds(graph.low.size // 2, tries)
    orders = side_by_side(_dissected, jobs, "ordering the nodes", seconds)
    return np.concatenate(
        [*peeled, *(core[side == at][orders[at]] for at in (0, 1)), core[side == 2]]
    )


def _dissected(graph: Links, tries: int) -> Ints:
    return metis.order(for_metis(graph), tries) if graph.low.size else np.arange(graph.size)


def peel(graph: Links) -> tuple[list[Ints], Ints, Links, Ints]:
    """Eliminate nodes of degree 2 or less, which adds no links.

    Each round takes nodes that are not neighbours, so a chain of k nodes gets depth O(log k).
    Returns the rounds, the remaining nodes, the links between those, and for each node of a round
    a neighbour that it had then, or itself.
    """
    rng, names = np.random.default_rng(0), np.arange(graph.size)
    rounds: list[Ints] = []
    neighbour = names.copy()
    while True:
        size, low, high = graph
        degree = np.bincount(low, minlength=size) + np.bincount(high, minlength=size)
        chosen, turn = degree <= 2, rng.random(size) + degree
        both = chosen[low] & chosen[high]
        chosen[np.where(turn[low] < turn[high], high, low)[both]] = False
        if chosen.sum() <= size // 200:
            return rounds, names, graph, neighbour
        gone = chosen[low] | chosen[high]
        middle = np.where(chosen[low], low, high)[gone]
        other = (low + high)[gone] - middle
        inside = degree[middle] == 2
        bridges = other[inside][middle[inside].argsort()]
        number = np.cumsum(~chosen) - 1
        tail, head = np.append(low[~gone], bridges[0::2]), np.append(high[~gone], bridges[1::2])
        rounds.append(names[chosen])
        neighbour[names[middle]] = names[other]
        names = names[~chosen]
        graph = links_of(names.size, number[tail], number[head])


def elimination_tree(graph: Links, max_fill: int) -> tuple[Ints, Ints] | None:
    """For elimination in the order 0..n-1: each node's parent (-1 for a root) and later neighbours.

    The second array counts those neighbours, fill included. None if they exceed `max_fill`, which
    is found in time proportional to `max_fill`.
    """
    parent, counts = np.full(graph.size, -1, np.int32), np.zeros(graph.size, np.int64)
    fits = walk_rows(graph.low, graph.high, parent, parent.copy(), counts, parent[:0], max_fill)
    return (parent, counts) if fits else None


@kernel
def walk_rows(
    low: Array, high: Array, parent: Array, mark: Array, cursor: Array, heads: Array, limit: int
) -> bool:
    """Visit each link of the filled graph, and advance `cursor` at its lower end.

    Fills in `parent`. Unless `heads` is empty, the upper end is written there at the cursor.
    """
    for link in range(low.size):
        node, row = signed(low[link]), high[link]
        while node != row and mark[node] != row:
            mark[node] = row
            if heads.size:
                heads[cursor[node]] = row
            cursor[node] += 1
            limit -= 1
            if parent[node] < 0:
                parent[node] = row
            node = signed(parent[node])
        if limit < 0:
            return False
    return True


def ranks(order: Ints) -> Ints:
    """The inverse of a permutation."""
    rank = np.zeros(order.size, np.int32)
    rank[order] = np.arange(order.size, dtype=np.int32)
    return rank
