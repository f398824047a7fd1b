"""The exact optimum of a Network, from a solver that has only 64 bits.

The flow and the potential are kept exactly. Each round rounds what is still wrong with them to the
solver's bits, solves that, and adds the answer. The outer rounds gain digits of the amounts, and
the inner ones digits of the costs. Whole numbers of ordinary size take one of each.

References
----------
J. Edmonds and R. M. Karp, "Theoretical improvements in algorithmic efficiency for network flow
problems", Journal of the ACM 19 (1972).
"""

import numpy as np

from lassopath.flows.transport.arcs import Hint, Solver, first_ceiling
from lassopath.flows.transport.crossover import scores
from lassopath.flows.transport.integers import Integers, fractions_of, to_integers
from lassopath.flows.transport.network import Network, Reading
from lassopath.flows.transport.residual import Flow, Residual
from lassopath.flows.transport.rounding import lowest_labels
from lassopath.graph import internal
from lassopath.runtime.arrays import Ints

_ROUNDS = 200
"""A round gains at least 20 bits, and floats span 2,100."""
_FORGIVEN_BITS = 47
"""A round may leave a weight with a fraction off by 2^-47 of itself; `verify` allows 2^-40."""
_WHOLE_FORGIVEN = 2.0**-39
"""The most for a whole weight; `verify` allows 2^-32."""
_LABEL_BITS = 58


class StalledError(Exception):
    """The rounds do not converge."""


class Optimum:
    """An exact `flow` and `potential`, such that flow takes only arcs whose reduced cost allows it.

    The solver sets out from the `start`, which is the optimum of a similar problem.
    """

    def __init__(self, network: Network, solver: Solver, start: Reading | None) -> None:
        self._network = network
        self._solver = solver
        self.flow = Flow(network)
        self.potential = to_integers(network.lift, network.cost_exponent)
        self._reduced = network.cost.copy()
        """Each arc's cost less the fall of the potential along it."""
        self._has_negative = internal.has_negative(network.task.graph)
        if self._has_negative:
            self._reduced -= self.potential[network.tail] - self.potential[network.head]
        ceiling = np.array([first_ceiling(network.weight)])
        self._first_ceiling: int = to_integers(ceiling, network.cost_exponent)[0] + 1
        self._run(start)
        self._narrow()

    def _run(self, start: Reading | None) -> None:
        flow = self.flow
        for number in range(_ROUNDS):
            flow.obey(self._reduced)
            flow.spread()
            # Only a solver finds a cycle that has no capacity, so negative weights need one round.
            if flow.is_balanced() and (number or not self._has_negative):
                return
            residual = flow.residual(self._solver.amount_bits)
            hint = self._hint_from_flow(residual) if number else self._hint_from(start, residual)
            self._solver.begin(residual.arcs, residual.net, hint)
            flow.add(residual, self._cheapest(residual))
        raise StalledError

    def _hint_from(self, start: Reading | None, residual: Residual) -> Hint | None:
        if start is None:
            return None
        network = self._network
        along = network.on_arcs(start.flow)
        potential = np.zeros(network.net.size)
        potential[network.rank] = start.potential
        slack = network.weight - potential[network.tail] + potential[network.head]
        score, full = scores(along, network.limit, slack)
        adding, taking = np.split(residual.arc, [residual.n_adding])
        # To empty an arc is to fill the one that takes from it.
        return Hint(score[residual.arc], np.append(full[adding], along[taking] == 0))

    def _hint_from_flow(self, residual: Residual) -> Hint:
        """First the arcs that are free, then the others on which the potential is tight."""
        score = 1.0 * self.flow.is_free() + (self._reduced == 0)
        return Hint(score[residual.arc], np.zeros(residual.arc.size, bool))

    def _cheapest(self, residual: Residual) -> Ints:
        """The cheapest flow of a rounded problem under the exact costs; moves the potential."""
        reduced = residual.signed(self._reduced)
        ceiling = self._first_ceiling
        if self._has_negative:
            ceiling = max(ceiling, -2 * reduced[reduced < 0].sum())
        for _ in range(_ROUNDS):
            clipped = np.clip(reduced, np.array(-ceiling, object), np.array(ceiling, object))
            shift = max(self._solver.excess_bits(clipped), 0)
            # Rounding up makes no cycle negative.
            cost = (-(-clipped >> shift) if shift else clipped).astype(np.int64)
            units, change = self._solver.solve(cost)
            self._raise_potential(change, shift)
            reduced = residual.signed(self._reduced)
            is_wrong = np.where(reduced < 0, units < residual.arcs.capacity, units > 0)
            wrong = np.flatnonzero(is_wrong)
            wrong = wrong[reduced[wrong] != 0]
            errors = abs(reduced[wrong])
            if self._forgive(residual.arc[wrong], errors):
                return units
            # The potential need not move by more than all errors together, so dearer arcs stay
            # as they are however much dearer they are.
            ceiling = 2 * errors.sum()
        raise StalledError

    def _raise_potential(self, change: Ints, shift: int) -> None:
        network = self._network
        self.potential += change.astype(object) << shift
        fall = change[network.tail] - change[network.head]
        moved = np.flatnonzero(fall)
        exact = fall[moved].astype(object)
        self._reduced[moved] -= exact << shift if shift else exact

    def _forgive(self, arcs: Ints, errors: Integers) -> bool:
        """If the errors in these arcs' reduced costs are all rounding, drop them."""
        network = self._network
        if not arcs.size:
            return True
        if self._has_negative:  # Round a cycle, a vast capacity could make much of them.
            return False
        allowed = network.cost[arcs] >> _FORGIVEN_BITS
        whole = to_integers(np.array([_WHOLE_FORGIVEN]), network.cost_exponent)
        is_small = errors <= np.maximum(fractions_of(network.weight[arcs], allowed), whole)
        if not (is_small & (errors <= allowed)).all():
            return False
        self._reduced[arcs] = 0
        return True

    def _narrow(self) -> None:
        """Lower a needlessly high potential, so that floats keep the digits that matter."""
        network, flow = self._network, self.flow
        self.potential -= self.potential.min()
        highest = self.potential.max()
        needed = abs(network.cost[flow.is_used]).sum()
        exists = flow.has_room(), flow.is_used
        while highest > needed:
            shift = max(highest.bit_length() - _LABEL_BITS, 0)
            ahead, back = (
                np.clip(spare >> shift, 0, 1 << _LABEL_BITS).astype(np.int64)
                for spare in (self._reduced, -self._reduced)
            )
            labels = (self.potential >> shift).astype(np.int64)
            self._raise_potential(
                lowest_labels(network, labels, exists, (ahead, back)) - labels, shift
            )
            was, highest = highest, self.potential.max()
            # What rounding left is worth another pass only if it is most of what there is.
            if highest.bit_length() > was.bit_length() - _LABEL_BITS // 2:
                return
