"""A flow taken apart into routes from supplies to demands.

The nodes are visited in the order of the flow. Each holds a queue of *parcels*, which are amounts
from one source each. It fills its smaller outlets from the front of that queue, and hands the rest
to its largest one whole. So a parcel costs nothing along a chain of such *main* arcs, and the work
is not the sum of the routes' lengths unless their edges are asked for.
"""

import math
from typing import NamedTuple

import numpy as np

from lassopath.graph import Graph
from lassopath.runtime.arrays import Array, Floats, Ints, firsts, is_whole
from lassopath.runtime.jit import allocating, inline, kernel, signed

_DUST = 2.0**-46
"""Among fractions, this share of an amount is rounding and no shipment."""

_PARCEL = np.dtype(
    [
        ("source", "i8"),
        ("amount", "f8"),
        # It came from the parcel `before` by the `arc`, or from its source if those are -1.
        ("before", "i8"),
        ("arc", "i8"),
        # There it got to the node `entry` after this `length`, and has taken main arcs since.
        ("entry", "i8"),
        ("length", "f8"),
        ("next", "i8"),
    ]
)
_DELIVERED = -2
"""The `arc` of a parcel that stays at its `entry`."""


class Shipments(NamedTuple):
    """Shipment i takes ``edges[first[i]:first[i + 1]]``, if those were asked for."""

    source: Ints
    target: Ints
    amount: Floats
    length: Floats
    first: Ints
    edges: Ints


class _Arcs(NamedTuple):
    """The edges in use, in the direction of their flow. Those of node v begin at ``first[v]``."""

    first: Ints
    tail: Ints
    head: Ints
    weight: Floats
    amount: Floats


class _Queues(NamedTuple):
    """Over the nodes."""

    front: Ints
    back: Ints
    """The first and the last parcel; the first is -1 if there is none."""
    ahead: Ints
    distance: Floats
    """A node further along the main arcs, and how far it is. A node not yet visited has itself."""


def decompose(
    graph: Graph, flow: Floats, supply: Floats, demand: Floats, with_edges: bool
) -> Shipments:
    """The shipments by source, and then by target. Flow round a cycle belongs to none."""
    used = np.flatnonzero(flow)
    tail = np.where(flow[used] > 0, graph.tail[used], graph.head[used]).astype(np.int64)
    by_tail = tail.argsort(kind="stable")
    used, tail = used[by_tail], tail[by_tail]
    head = tail ^ graph.tail[used] ^ graph.head[used]
    arcs = _Arcs(firsts(tail, graph.n_nodes), tail, head, graph.weight[used], np.abs(flow[used]))
    is_exact = all(is_whole(values).all() for values in (arcs.amount, supply, demand))
    dust = 0.0 if is_exact else _DUST
    net, kept = _net_and_kept(arcs, supply, demand, dust)
    order = _cancel_cycles(arcs)
    nodes = np.arange(graph.n_nodes)
    queues = _Queues(np.full(nodes.size, -1), nodes.copy(), nodes.copy(), np.zeros(nodes.size))
    main = np.full(nodes.size, -1)
    parcels = _deliver(arcs, order, (net, kept), queues, main, dust)
    rows = np.flatnonzero(parcels["arc"] == _DELIVERED)
    found = parcels[rows]
    smaller_end = np.minimum(supply[found["source"]], demand[found["entry"]])
    is_real = found["amount"] > dust * smaller_end
    rows, found = rows[is_real], found[is_real]
    rows = rows[np.lexsort((-found["amount"], found["entry"], found["source"]))]
    first, taken = _arcs_of(parcels, rows[: rows.size * with_edges], arcs, main)
    source, target, amount, length = (
        parcels[name][rows] for name in ("source", "entry", "amount", "length")
    )
    return Shipments(source, target, amount, length, first, used[taken])


def _net_and_kept(
    arcs: _Arcs, supply: Floats, demand: Floats, dust: float
) -> tuple[Floats, Floats]:
    """What each node sends, less what it gets; and what it supplies to itself."""
    size = supply.size
    leaving = np.bincount(arcs.tail, arcs.amount, size)
    entering = np.bincount(arcs.head, arcs.amount, size)
    sent = leaving - entering
    # The amounts say more than rounded flows do: a node is fully served, or idle, or in between.
    is_surplus = math.fsum(np.append(supply, -demand).tolist()) >= 0
    idle = -demand if is_surplus else supply
    is_full = np.abs(sent - (supply - demand)) <= dust * (leaving + entering + supply + demand)
    is_idle = np.abs(sent - idle) <= dust * (leaving + entering + np.abs(idle))
    net = np.where(is_full, supply - demand, np.where(is_idle, idle, sent))
    net = np.clip(net, -demand, supply)
    partly = demand + np.minimum(net, 0) if is_surplus else supply - np.maximum(net, 0)
    return net, np.where(is_full, np.minimum(supply, demand), partly)


@allocating
def _cancel_cycles(arcs: _Arcs) -> Array:
    """Take the flow round each cycle off `amount`. Return the nodes in the order of what is left.

    A depth-first search cancels a cycle as it closes, and then backs up to where that began.
    """
    first, _, head, _, amount = arcs
    size = first.size - 1
    cursor = first[:-1].copy()
    place = np.full(size, -1)
    is_done = np.zeros(size, np.bool_)
    path = np.empty(size, np.int64)
    order = np.empty(size, np.int64)
    n_waiting = size
    for root in range(size):
        path[0] = root
        depth = -1 if is_done[root] else 0
        while depth >= 0:
            node = path[depth]
            place[node] = depth
            arc = cursor[node]
            if arc == first[node + 1]:
                n_waiting -= 1
                order[n_waiting] = node
                is_done[node] = True
                depth -= 1
            elif amount[arc] == 0 or is_done[head[arc]]:
                cursor[node] += 1
            elif place[head[arc]] < 0:
                depth += 1
                path[depth] = head[arc]
            else:
                start = place[head[arc]]
                least = np.inf
                for at in range(start, depth + 1):
                    least = min(least, amount[cursor[path[at]]])
                for at in range(start, depth + 1):
                    amount[cursor[path[at]]] -= least
                    place[path[at]] = -1
                depth = start
    return order


@inline
def _enqueue(queues: _Queues, parcels: Array, node: int, front: int, back: int) -> None:
    """Put a chain of parcels at the end of a node's queue."""
    if queues.front[node] < 0:
        queues.front[node] = front
    else:
        parcels[queues.back[node]]["next"] = front
    queues.back[node] = back


@inline
def _along_main_arcs(queues: _Queues, node: int) -> float:
    """The length from a node to the one that is being visited. Halves the way for the next call."""
    ahead, distance = queues.ahead, queues.distance
    length = 0.0
    while ahead[node] != node:
        distance[node] += distance[ahead[node]]
        ahead[node] = ahead[ahead[node]]
        length += distance[node]
        node = ahead[node]
    return length


@allocating
def _with_room(parcels: Array, count: int) -> Array:
    return parcels if count < parcels.size else np.concatenate((parcels, parcels))


@inline
def _begin(parcel: Array, source: int, amount: float, arc: int) -> None:
    parcel["source"] = parcel["entry"] = source
    parcel["amount"] = amount
    parcel["before"] = parcel["next"] = -1
    parcel["arc"] = arc
    parcel["length"] = 0.0


@allocating
def _deliver(
    arcs: _Arcs,
    order: Array,
    amounts: tuple[Array, Array],
    queues: _Queues,
    main: Array,
    dust: float,
) -> Array:
    """All parcels that come about. Writes each node's `main` arc, if it has one."""
    net, kept = amounts
    parcels = np.empty(order.size + 1, _PARCEL)
    count = 0
    for node in order:
        if kept[node] > 0:
            parcels = _with_room(parcels, count)
            _begin(parcels[count], node, kept[node], _DELIVERED)
            count += 1
        if net[node] > 0:
            parcels = _with_room(parcels, count)
            _begin(parcels[count], node, net[node], -1)
            _enqueue(queues, parcels, node, count, count)
            count += 1
        largest = max(-net[node], 0.0)
        for arc in range(arcs.first[node], arcs.first[node + 1]):
            if arcs.amount[arc] > largest:
                largest = arcs.amount[arc]
                main[node] = arc
        for arc in range(arcs.first[node], arcs.first[node + 1]):
            if arc != main[node]:
                outlet = arc, arcs.amount[arc], False
                parcels, count = _fill(arcs, queues, parcels, count, node, outlet, dust)
        outlet = _DELIVERED, -net[node], main[node] < 0
        parcels, count = _fill(arcs, queues, parcels, count, node, outlet, dust)
        if main[node] >= 0:
            _pass_on(arcs, queues, parcels, net, node, main[node])
    return parcels[:count]


@allocating
def _fill(
    arcs: _Arcs,
    queues: _Queues,
    parcels: Array,
    count: int,
    node: int,
    outlet: tuple[int, float, bool],
    dust: float,
) -> tuple[Array, int]:
    """Split parcels off a node's queue. Returns all parcels and their number.

    The `outlet` is an arc or the node's own demand, its amount, and whether it takes all there is.
    """
    arc, need, takes_all = outlet
    if need <= 0:
        return parcels, count
    sliver = dust * need
    while queues.front[node] >= 0 and (need > sliver or takes_all):
        parcels = _with_room(parcels, count)
        old, new = parcels[queues.front[node]], parcels[count]
        is_used_up = takes_all or old["amount"] <= need + sliver
        _begin(new, old["source"], old["amount"] if is_used_up else need, arc)
        new["before"] = queues.front[node]
        new["entry"] = node
        new["length"] = old["length"] + _along_main_arcs(queues, old["entry"])
        if arc >= 0:
            new["entry"] = arcs.head[arc]
            new["length"] += arcs.weight[arc]
            _enqueue(queues, parcels, arcs.head[arc], count, count)
        if is_used_up:
            queues.front[node] = old["next"]
        old["amount"] -= new["amount"]
        need -= new["amount"]
        count += 1
    return parcels, count


@kernel
def _pass_on(arcs: _Arcs, queues: _Queues, parcels: Array, net: Array, node: int, arc: int) -> None:
    """Hand a node's whole queue to the head of its main arc."""
    queues.ahead[node] = arcs.head[arc]
    queues.distance[node] = arcs.weight[arc]
    front, back = queues.front[node], queues.back[node]
    if front == back >= 0:  # This sheds what the rounding of larger amounts has left in it.
        parcels[front]["amount"] = min(arcs.amount[arc], net[parcels[front]["source"]])
    if front >= 0:
        _enqueue(queues, parcels, arcs.head[arc], front, back)


@allocating
def _arcs_of(parcels: Array, rows: Array, arcs: _Arcs, main: Array) -> tuple[Array, Array]:
    """Where the arcs of each of some delivered parcels begin, and the arcs of all."""
    first = np.zeros(rows.size + 1, np.int64)
    taken = [0][:0]
    for row in range(rows.size):
        history = [signed(rows[row])]
        while parcels[history[-1]]["before"] >= 0:
            history.append(parcels[history[-1]]["before"])
        node = parcels[history.pop()]["entry"]
        while history:
            parcel = parcels[history.pop()]
            left_at = arcs.tail[parcel["arc"]] if parcel["arc"] >= 0 else parcel["entry"]
            while node != left_at:
                taken.append(main[node])
                node = arcs.head[main[node]]
            if parcel["arc"] >= 0:
                taken.append(parcel["arc"])
            node = parcel["entry"]
        first[row + 1] = len(taken)
    return first, np.array(taken)
