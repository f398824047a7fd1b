"""Whether a potential proves what it should, decided exactly where its floats leave a doubt.

A potential is feasible on some arcs if it falls by at most the weight along each. One exists just
if no cycle of these arcs has a negative length. Floats cannot hold every potential: beside 1e18, a
fall of 1 is lost. So a potential that misses by no more than its own rounding is mended in whole
numbers of any size, and the allowance on an arc never depends on how large the potential is.
"""

from collections import deque
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from lassopath.certificate.arithmetic import SCALE, as_integer, excess_of
from lassopath.errors import CertificateError
from lassopath.graph import Graph, internal
from lassopath.runtime.arrays import WHOLE_FLOATS, Bools, Floats, Ints, firsts, is_whole

_DOUBT = 2.0**-42
"""A potential that misses by this share of its size is mended; one that misses by more is wrong."""


class Arcs(NamedTuple):
    """Directions of travel. The arrays have one entry for each."""

    tail: Ints
    head: Ints
    weight: Floats
    edge: Ints
    """The graph's edge, for messages; -1 for an arc that is none."""

    def take(self, chosen: Ints | Bools) -> "Arcs":
        """Some of the arcs."""
        return Arcs(self.tail[chosen], self.head[chosen], self.weight[chosen], self.edge[chosen])

    def undone(self) -> "Arcs":
        """The arcs that take back travel on these, and refund its weight."""
        return Arcs(self.head, self.tail, -self.weight, self.edge)

    def excess(self, potential: Floats) -> Floats:
        """By how much more than its weight the potential falls along each arc."""
        return excess_of(potential[self.tail], potential[self.head], self.weight)


def joined(parts: Iterable[Arcs]) -> Arcs:
    """The arcs of all parts, in order."""
    columns: Any = (np.concatenate(column) for column in zip(*parts, strict=True))
    return Arcs(*columns)


def potential_of(graph: Graph, result: Any) -> Floats:
    """A result's potential, if it has the right form."""
    potential = np.asarray(result.potential, dtype=np.float64)
    if potential.shape != (graph.n_nodes,) or not np.isfinite(potential).all():
        raise CertificateError(
            f"the potential must hold one finite number for each of the {graph.n_nodes} nodes"
        )
    return potential


def doubt(graph: Graph, potential: Floats, size: Floats) -> Floats:
    """How far rounding may have moved entries of a potential that have this `size`.

    This chooses between mending a potential and rejecting it. It never makes a result count as
    shorter or cheaper than it is.
    """
    # Sums of negative weights may have cancelled in it.
    largest = np.abs(potential).max(initial=0) - 2 * graph.weight.sum(where=graph.weight < 0)
    if largest < WHOLE_FLOATS / 2 and is_whole(potential).all() and is_whole(graph.weight).all():
        return np.zeros_like(size)
    # No potential needs to be larger than all weights together.
    needed = np.abs(graph.weight).sum(where=graph.weight < np.inf)
    explained: Floats = _DOUBT * np.minimum(size, needed)
    return explained


def infeasible(graph: Graph, arcs: Arcs, excess: Floats, at: int, note: str = "") -> Exception:
    """The error for a potential that falls too steeply along arc number `at`."""
    edge = int(arcs.edge[at])
    where = internal.edge_name(graph, edge) if edge >= 0 else "the way to or from an end"
    return CertificateError(
        f"the potential is infeasible: it falls by {excess[at]} more than the weight "
        f"{arcs.weight[at]} along {where}{note}"
    )


def reach_of_mending(excess: Floats, allowance: Floats) -> float:
    """More than `mended` can move a node. Arcs with so much to spare cannot matter to it."""
    return 2 * float(np.maximum(excess - allowance, 0.0).sum())


def mended(arcs: Arcs, allowance: Floats, potential: Floats) -> Floats | None:
    """What to add to a potential so that it falls by at most weight plus allowance on each arc.

    None if nothing will do, since those sums are negative round a cycle. This is Bellman and
    Ford's method, from the arcs that are violated; it seldom gets far.
    """
    change = np.zeros(potential.size)
    excess = arcs.excess(potential)
    reach = reach_of_mending(excess, allowance)
    if not reach:
        return change
    relevant = np.flatnonzero(allowance - excess <= reach)
    relevant = relevant[arcs.head[relevant].argsort(kind="stable")]
    mending = _Mending(arcs.take(relevant), allowance[relevant], potential)
    if not mending.run(arcs.head[excess > allowance].tolist()):
        return None
    change[list(mending.change)] = [amount / SCALE for amount in mending.change.values()]
    return change


class _Mending:
    """Lowers the tails of violated arcs, in whole numbers. The arcs are sorted by head."""

    def __init__(self, arcs: Arcs, allowance: Floats, potential: Floats) -> None:
        self._first = firsts(arcs.head, potential.size)
        self._tail = arcs.tail
        self._terms = np.column_stack(
            [arcs.weight, allowance, potential[arcs.head], -potential[arcs.tail]]
        )
        self._entering: dict[int, list[tuple[int, int]]] = {}
        self._lowered_by: dict[int, int] = {}
        self.change: dict[int, int] = {}

    def _arcs_into(self, node: int) -> list[tuple[int, int]]:
        """The tail of each arc into a node, and what the given potential has to spare on it."""
        if node not in self._entering:
            some = slice(self._first[node], self._first[node + 1])
            spares = [sum(map(as_integer, terms)) for terms in self._terms[some].tolist()]
            self._entering[node] = list(zip(self._tail[some].tolist(), spares, strict=True))
        return self._entering[node]

    def run(self, heads: list[int]) -> bool:
        """Go on from some nodes until no arc is violated. False if there is a negative cycle."""
        queue = deque(dict.fromkeys(heads))
        waiting = set(queue)
        steps_since_look = 0
        while queue:
            head = queue.popleft()
            waiting.remove(head)
            for tail, spare in self._arcs_into(head):
                needed = self.change.get(head, 0) + spare
                if needed < self.change.get(tail, 0):
                    self.change[tail] = needed
                    self._lowered_by[tail] = head
                    steps_since_look += 1
                    if tail not in waiting:
                        waiting.add(tail)
                        queue.append(tail)
            # A look costs a step for each lowered node, so looks are spaced by as many steps.
            if steps_since_look > len(self.change):
                steps_since_look = 0
                if self._goes_round():
                    return False
        return True

    def _goes_round(self) -> bool:
        """Whether nodes have lowered each other in a circle, which takes a negative cycle."""
        found_from: dict[int, int] = {}
        for start in self._lowered_by:
            node = start
            while node in self._lowered_by and node not in found_from:
                found_from[node] = start
                node = self._lowered_by[node]
            if found_from.get(node) == start:
                return True
        return False
