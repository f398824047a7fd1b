"""From a flow and a potential that are nearly right to ones that are feasible."""

import numpy as np

from lassopath.flows.transport.arcs import Arcs
from lassopath.flows.transport.crossover import scores, spanning_forest
from lassopath.flows.transport.cuts import CutOffError
from lassopath.flows.transport.network import Network, Reading
from lassopath.flows.transport.problem import Problem, whole_costs
from lassopath.flows.transport.pushing import closure, conserving
from lassopath.runtime.arrays import Array, Bools, Ints, firsts
from lassopath.runtime.jit import kernel
from lassopath.search import heap
from lassopath.search.heap import ROOT


def lowered(labels: Array, tail: Ints, head: Ints, length: Ints) -> Array:
    """The greatest labels, up to those given, that rise by at most `length` along each arc."""
    base, entries = labels.min(initial=0), tail.size + labels.size + heap.PADDING
    order, labels = tail.argsort(kind="stable"), labels - base
    queue = np.empty(entries), np.empty(entries, np.uint32)
    _lower(firsts(tail, labels.size), head[order], length[order], labels, *queue)
    own: Array = labels + base
    return own


def lowest_labels(
    arcs: Arcs | Network, labels: Ints, exists: tuple[Bools, Bools], spare: tuple[Ints, Ints]
) -> Ints:
    """The least potential of 0 or more that proves the same flow as `labels`, which are so too.

    The pairs are for the way along each arc and the way back: whether flow can still take it, and
    its reduced cost.
    """
    ahead, back = exists
    starts = np.append(arcs.tail[ahead], arcs.head[back])
    ends = np.append(arcs.head[ahead], arcs.tail[back])
    least: Ints = labels - lowered(labels, starts, ends, np.append(spare[0][ahead], spare[1][back]))
    return least


@kernel
def _lower(
    first: Array, head: Array, length: Array, labels: Array, keys: Array, items: Array
) -> None:
    """Dijkstra's search from every node. As the bits of floats, the labels keep their order."""
    end = heap.clear(keys)
    for node in range(labels.size):
        for arc in range(first[node], first[node + 1]):
            if labels[node] + length[arc] < labels[head[arc]]:
                end = heap.push(keys, items, end, np.int64(labels[node]).view(np.float64), node)
                break
    while end > ROOT:
        node, label = items[ROOT], np.float64(keys[ROOT]).view(np.int64)
        end = heap.pop(keys, items, end)
        for arc in range(first[node], first[node + 1] if label == labels[node] else 0):
            through = label + length[arc]
            if through < labels[head[arc]]:
                labels[head[arc]] = through
                end = heap.push(keys, items, end, np.int64(through).view(np.float64), head[arc])


class Best:
    """The cheapest feasible flow and the potential with the best bound, of all that were shown."""

    def __init__(self, problem: Problem, ceiling: float) -> None:
        self._problem = problem
        self._costs, self._unit = whole_costs(np.minimum(problem.weight, ceiling))
        self.reading: Reading | None = None
        self.cost, self.gap = np.inf, np.inf
        """The gap is absolute."""
        self.noise = 0.0
        """The gap that rounding explains, where costs cancel."""

    def show(self, reading: Reading) -> None:
        """Make a flow and a potential feasible, and keep what improves."""
        problem, (tail, head, capacity) = self._problem, self._problem.arcs[:3]
        along = problem.directions.along(reading.flow) / problem.unit
        heights = reading.potential[problem.order]
        score, full = scores(along, problem.limit, problem.weight - heights[tail] + heights[head])
        most = np.minimum(capacity, 2 * problem.total / problem.unit)
        flow = np.rint(np.clip(along, 0, most)).astype(np.int64)
        forest = spanning_forest(tail, head, np.argsort(-score), problem.net)
        unmoved = conserving(problem.arcs, problem.net, flow, forest)
        if unmoved[unmoved > 0].sum() > problem.slack:
            inside = closure(problem.arcs, flow, unmoved)[problem.rank]
            raise CutOffError(inside, 1.0, problem.has_store)
        scaled = np.nan_to_num(heights / self._unit)
        labels = np.clip(scaled, -(2.0**59), 2.0**59).astype(np.int64)
        tail, head, costs = tail[~full], head[~full], self._costs[~full]
        middle: Array = (
            lowered(labels, head, tail, costs) - lowered(-labels, tail, head, costs) >> 1
        )
        potential = (middle - middle[np.abs(problem.net).argmax()])[problem.rank] * self._unit
        moved = problem.on_edges(flow)
        self._offer(Reading(moved, self.reading.potential if self.reading else potential))
        assert self.reading is not None
        self._offer(Reading(self.reading.flow, potential))
        if not self.reading.flow[problem.graph.weight > 0].any():  # No relative gap proves a 0.
            self._offer(Reading(self.reading.flow, 0 * potential))

    def _offer(self, reading: Reading) -> None:
        cost, gap = self._problem.gap_of(reading)
        if gap <= self.gap or self.reading is None:
            self.reading, self.cost, self.gap = reading, cost, gap
            flow = self._problem.restored(reading).flow
            self.noise = (
                1e-10 * np.abs(self._problem.given.weight[flow != 0] * flow[flow != 0]).sum()
            )
