"""Moving what is left of the amounts, at any cost."""

import numpy as np

from lassopath.flows.transport.arcs import Arcs
from lassopath.flows.transport.crossover import Forest
from lassopath.runtime.arrays import Array, Bools, Ints, firsts
from lassopath.runtime.jit import allocating, kernel


def conserving(arcs: Arcs, net: Ints, flow: Ints, forest: Forest) -> Ints:
    """Change `flow` so that it meets the supplies as far as any can. Returns what stays unmoved."""
    excess = net.copy()
    _along_tree(arcs, arcs.twin, forest, flow, excess)
    if excess.any():
        push(arcs, flow, excess)
    return excess


def push(arcs: Arcs, flow: Ints, excess: Ints) -> None:
    """Move as much of `excess` as can be moved, by adding to `flow`; both are overwritten."""
    first, moves = _moves(arcs, excess.size)
    while _push_relabel(arcs, first, moves, flow, excess):
        pass


def closure(arcs: Arcs, flow: Ints, unmoved: Ints) -> Bools:
    """The node at which most stays unmoved, and all to which it can still send."""
    marks = np.zeros(unmoved.size, bool)
    marks[unmoved.argmax()] = True
    return _closure(arcs, *_moves(arcs, marks.size), flow, marks)


def _moves(arcs: Arcs, size: int) -> tuple[Ints, Ints]:
    """Where each node's moves begin, and the moves sorted by their start."""
    starts = np.column_stack([arcs.tail, arcs.head]).ravel()
    return firsts(starts, size), starts.argsort(kind="stable")


@kernel
def _along_tree(arcs: Arcs, twin: Array, forest: Forest, flow: Array, excess: Array) -> None:
    """Pass each node's excess to its parent, as far as the edge between them allows."""
    for arc in range(flow.size):
        excess[arcs.tail[arc]] -= flow[arc]
        excess[arcs.head[arc]] += flow[arc]
    for at in range(excess.size - 1, -1, -1):
        node = forest.order[at]
        ahead, amount = forest.arc[node], abs(excess[node])
        if ahead < 0:
            continue
        back = twin[ahead]
        if (arcs.tail[ahead] == node) != (excess[node] > 0):
            ahead, back = back, ahead
        undone = min(amount, flow[back]) if back >= 0 else 0
        more = min(amount - undone, arcs.capacity[ahead] - flow[ahead]) if ahead >= 0 else 0
        flow[back] -= undone
        flow[ahead] += more
        sent = (undone + more) * (1 if excess[node] > 0 else -1)
        excess[node] -= sent
        excess[forest.parent[node]] += sent


@kernel
def _move(arcs: Arcs, flow: Array, move: int) -> tuple[int, int]:
    """Where a move leads, and its room. Move 2·arc goes along an arc, and 2·arc + 1 against it."""
    arc = move >> 1
    if move & 1:
        return arcs.tail[arc], flow[arc]
    return arcs.head[arc], arcs.capacity[arc] - flow[arc]


@allocating
def _closure(arcs: Arcs, first: Array, moves: Array, flow: Array, marks: Array) -> Bools:
    """The marked nodes, and all to which they can still send."""
    stack = list(np.flatnonzero(marks))
    while stack:
        node = stack.pop()
        for move in moves[first[node] : first[node + 1]]:
            other, room = _move(arcs, flow, move)
            if room and not marks[other]:
                marks[other] = True
                stack.append(np.int64(other))
    return marks


@allocating
def _push_relabel(arcs: Arcs, first: Array, moves: Array, flow: Array, excess: Array) -> bool:
    """Label nodes by their hops to a demand, and push downhill. Tells whether anything moved."""
    size = excess.size
    height, queue, count = np.full(size, size, np.int32), np.empty(size, np.int32), 0
    for node in np.flatnonzero(excess < 0):
        height[node], queue[count], count = 0, node, count + 1
    at = 0
    while at < count:
        node, at = queue[at], at + 1
        for move in moves[first[node] : first[node + 1]]:
            other = _move(arcs, flow, move)[0]
            if height[other] == size and _move(arcs, flow, move ^ 1)[1]:
                height[other], queue[count], count = height[node] + 1, other, count + 1
    waiting = [np.int64(node) for node in queue[:count][::-1] if excess[node] > 0]
    at = 0
    while at < min(len(waiting), 2 * size + 1):
        node, at, lowest = waiting[at], at + 1, size
        for move in moves[first[node] : first[node + 1]]:
            other, room = _move(arcs, flow, move)
            if room and excess[node] > 0 and height[other] < height[node]:
                amount = min(room, excess[node])
                flow[move >> 1] += -amount if move & 1 else amount
                if excess[other] <= 0 < excess[other] + amount:
                    waiting.append(np.int64(other))
                excess[node] -= amount
                excess[other] += amount
            elif room:
                lowest = min(lowest, height[other] + 1)
        if excess[node] > 0:
            height[node] = lowest
            if lowest < size:
                waiting.append(node)
    return len(waiting) > 0
