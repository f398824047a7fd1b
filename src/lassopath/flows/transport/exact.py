"""The network simplex as a solver: its first tree, its stand-ins, and its pivots."""

import math

import numpy as np

from lassopath.flows.transport import simplex
from lassopath.flows.transport.arcs import (
    AMOUNT_BITS,
    COST_BITS,
    ENDLESS,
    Arcs,
    Hint,
    UnboundedError,
)
from lassopath.flows.transport.crossover import PROHIBITIVE, basis_of, spanning_forest
from lassopath.flows.transport.simplex import BASIC, FULL, Basis
from lassopath.runtime import progress
from lassopath.runtime.arrays import Array, Bools, Ints

_WORK_PER_CALL = 10_000_000
_PENALTY = 16
"""The first cost of a stand-in, in mean costs."""
_PENALTY_GROWTH = 8


class Simplex:
    """A `Solver` that goes on from its last tree when the costs change. It counts pivots."""

    amount_bits = AMOUNT_BITS

    def __init__(self) -> None:
        self.iterations = 0

    def begin(self, arcs: Arcs, net: Ints, hint: Hint | None) -> None:
        """Take on a problem. Without a hint, each node is a tree of its own."""
        self._arcs = arcs
        self._net = net
        if hint is None:
            self._plant(np.zeros(0, np.int64), np.zeros(arcs.tail.size, bool), beside=True)
        else:
            self._plant(np.argsort(-hint.score), hint.full, beside=True)

    def _plant(self, ranked: Ints, full: Bools, *, beside: bool) -> None:
        arcs = self._arcs
        forest = spanning_forest(arcs.tail, arcs.head, ranked, self._net)
        self._basis = basis_of(arcs, self._net, forest, full, beside)

    def excess_bits(self, cost: Array) -> int:
        """By how many bits these costs are too large."""
        return int(abs(cost).sum()).bit_length() - COST_BITS

    def solve(self, cost: Ints) -> tuple[Ints, Ints]:
        """The flow and the potential of an optimal tree.

        Stand-ins beside arcs begin cheap, so that they are mended nearby, and grow dearer while
        they carry flow. If that does not empty them, stand-ins to the root take what cannot move.
        """
        count = cost.size
        flow = np.empty(count + self._net.size, np.int64)
        # No stand-in may close a negative cycle of arcs without capacities.
        least = 1 - int(cost.sum(where=(cost < 0) & (self._arcs.capacity == ENDLESS)))
        penalty = max(_PENALTY * (int(np.abs(cost).sum()) // max(count, 1) + 1), least)
        while True:
            beside = self._beside()
            allowed = min(penalty, PROHIBITIVE // max(beside.size, 1))
            if beside.size and allowed < least:
                state = self._basis.state[:count]
                self._plant(np.flatnonzero(state == BASIC), state == FULL, beside=False)
                beside = beside[:0]
            basis = self._basis
            basis.cost[:count] = cost
            basis.cost[beside] = allowed
            simplex.reprice(basis)
            self._pivot(basis)
            simplex.flows(basis, flow)
            if flow.max(initial=0) > ENDLESS // 2:
                raise UnboundedError
            if not flow[beside].any():
                return flow[:count], basis.potential[:-1] - basis.potential[-1]
            least = 2 * allowed
            penalty = _PENALTY_GROWTH * allowed

    def _beside(self) -> Ints:
        """The stand-ins in the tree that do not lead to the root or from it."""
        basis, count = self._basis, self._arcs.tail.size
        is_inner = np.maximum(basis.tail[count:], basis.head[count:]) < self._net.size
        return count + np.flatnonzero(is_inner & (basis.state[count:] == BASIC))

    def _pivot(self, basis: Basis) -> None:
        block = max(math.isqrt(basis.tail.size), 16)
        work = _WORK_PER_CALL + 2 * basis.tail.size
        at = 0
        is_done = False
        with progress.task("simplex") as report:
            while not is_done:
                at, pivots, is_done = simplex.improve(basis, at, block, work)
                self.iterations += pivots
                report(self.iterations, f"{self.iterations:,} pivots")
