"""An exact flow on a Network, and what remains to be done as a problem in 64 bits."""

from typing import NamedTuple

import numpy as np

from lassopath.flows.transport.arcs import AMOUNT_BITS, ENDLESS, Arcs, kept
from lassopath.flows.transport.crossover import spanning_forest
from lassopath.flows.transport.cuts import CutOffError
from lassopath.flows.transport.integers import Integers, to_integers
from lassopath.flows.transport.network import Network
from lassopath.flows.transport.pushing import closure, conserving
from lassopath.runtime.arrays import Bools, Floats, Ints


class Residual(NamedTuple):
    """Arcs that add to a flow, and after them arcs that take from it, in units of 2^shift."""

    arcs: Arcs
    net: Ints
    arc: Ints
    """The network's arc under each."""
    n_adding: int
    shift: int

    def signed(self, cost: Integers) -> Integers:
        """Costs of the network's arcs, on these."""
        signed = cost[self.arc]
        signed[self.n_adding :] *= -1
        return signed


class Flow:
    """What each arc carries (`amount`), and what each node has yet to send (`excess`)."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._limited = np.flatnonzero(network.limit < np.inf)
        self.amount: Integers = np.zeros(network.tail.size, object)
        self.excess = network.net.copy()
        self.is_used = np.zeros(network.tail.size, bool)
        """Which arcs carry something."""

    def is_balanced(self) -> bool:
        """Whether every amount is moved."""
        return not self.excess.any()

    def has_room(self) -> Bools:
        """Which arcs can carry more."""
        has_room = np.ones(self.amount.size, bool)
        limited = self._limited
        has_room[limited] = self.amount[limited] < self._network.capacity[limited]
        return has_room

    def is_free(self) -> Bools:
        """Which arcs can carry both more and less."""
        return self.is_used & self.has_room()

    def _set(self, arcs: Ints, amounts: Integers) -> None:
        self.amount[arcs] = amounts
        self.is_used[arcs] = amounts.astype(bool)

    def assign(self, arcs: Ints, amounts: Integers) -> None:
        """Give some distinct arcs other amounts."""
        change = amounts - self.amount[arcs]
        self._set(arcs, amounts)
        np.subtract.at(self.excess, self._network.tail[arcs], change)
        np.add.at(self.excess, self._network.head[arcs], change)

    def obey(self, reduced: Integers) -> None:
        """Fill the arcs whose reduced cost is negative, and empty those whose is positive."""
        gaining = self._limited[reduced[self._limited] < 0]
        self.assign(gaining, self._network.capacity[gaining])
        used = np.flatnonzero(self.is_used)
        losing = used[reduced[used] > 0]
        self.assign(losing, np.zeros(losing.size, object))

    def spread(self) -> None:
        """Pass each excess along a forest of free arcs, which nearly always disposes of it."""
        network = self._network
        free = np.flatnonzero(self.is_free())
        is_joined = np.zeros(self.excess.size, bool)
        is_joined[network.tail[free]] = True
        is_joined[network.head[free]] = True
        # With an excess off the forest, another round is needed anyway.
        if self.is_balanced() or self.excess[~is_joined].any():
            return
        forest = spanning_forest(network.tail, network.head, free, np.zeros(self.excess.size, int))
        nodes = forest.order[::-1]
        nodes = nodes[forest.arc[nodes] >= 0]
        arcs = forest.arc[nodes]
        is_upward = network.tail[arcs] == nodes
        amounts = self.amount[arcs]
        most = np.where(network.limit[arcs] < np.inf, network.capacity[arcs], np.inf)
        rows = zip(nodes.tolist(), forest.parent[nodes].tolist(), is_upward.tolist(), strict=True)
        excess = self.excess.tolist()
        carried = []
        for (node, parent, upward), amount, limit in zip(rows, amounts, most, strict=True):
            sent = excess[node]
            wanted = amount + sent if upward else amount - sent
            if not 0 <= wanted <= limit:
                wanted = 0 if wanted < 0 else limit
                sent = wanted - amount if upward else amount - wanted
            carried.append(wanted)
            excess[node] -= sent
            excess[parent] += sent
        self._set(arcs, np.array(carried, object))
        self.excess = np.array(excess, object)

    def residual(self, bits: int) -> Residual:
        """What is left to move, rounded so that it totals at most 2^bits."""
        network = self._network
        total = self.excess[self.excess > 0].sum() or 0
        shift = max(total.bit_length() - bits, 0)
        net = ((self.excess + (1 << shift >> 1)) >> shift).astype(np.int64)
        # No arc need carry more than all that is to be moved, and its rounding.
        most = 2 * (total >> shift) + net.size
        room = np.full(self.amount.size, ENDLESS)
        limited = self._limited
        room[limited] = np.minimum(
            (network.capacity[limited] - self.amount[limited]) >> shift, most
        )
        used = np.flatnonzero(self.is_used)
        refund = np.minimum(self.amount[used] >> shift, most).astype(np.int64)
        undoing = room.size + np.arange(used.size)
        twin = np.append(np.where(np.isin(network.twin, used), -1, network.twin), used)
        twin[used] = undoing
        tail = np.append(network.tail, network.head[used])
        head = np.append(network.head, network.tail[used])
        capacity = np.append(room, refund)
        keep = capacity > 0
        arcs = Arcs(tail[keep], head[keep], capacity[keep], kept(twin, keep))
        arc = np.append(np.arange(room.size), used)[keep]
        return Residual(arcs, net, arc, int(np.count_nonzero(room)), shift)

    def add(self, residual: Residual, units: Ints) -> None:
        """Add a flow of the residual problem, which moves as much of it as any can.

        Raises
        ------
        CutOffError
            If it leaves more unmoved than rounding explains.
        """
        arcs, net, _, n_adding, shift = residual
        sent = np.zeros(net.size, np.int64)
        np.add.at(sent, arcs.tail, units)
        np.subtract.at(sent, arcs.head, units)
        unmoved = net - sent
        rounding = net.size + 2 * self.amount.size if shift else 0
        if unmoved[unmoved > 0].sum() > rounding:
            raise self._cut_off(closure(arcs, units, unmoved), int(unmoved.max()) << shift)
        change = np.zeros(self.amount.size, np.int64)
        change[residual.arc[:n_adding]] = units[:n_adding]
        change[residual.arc[n_adding:]] -= units[n_adding:]
        changed = np.flatnonzero(change)
        self._set(changed, self.amount[changed] + (change[changed].astype(object) << shift))
        self.excess -= sent.astype(object) << shift

    def _cut_off(self, inside: Bools, unmoved: int) -> CutOffError:
        network = self._network
        by_position = np.append(inside[network.rank], inside[network.rank.size :])
        share = unmoved / max(abs(network.net).sum(), unmoved)
        return CutOffError(by_position, share, network.has_store)


def made_feasible(network: Network, along: Floats) -> Flow:
    """A flow that is near one over the arcs and moves the amounts exactly, whatever it costs."""
    flow = Flow(network)
    used = np.flatnonzero(along)
    amounts = to_integers(along[used], network.amount_exponent)
    is_over = (network.limit[used] < np.inf) & (amounts > network.capacity[used])
    flow.assign(used, np.where(is_over, network.capacity[used], amounts))
    flow.spread()
    while not flow.is_balanced():
        residual = flow.residual(AMOUNT_BITS)
        arcs = residual.arcs
        light_first = np.argsort(network.weight[residual.arc] * ~flow.is_free()[residual.arc])
        forest = spanning_forest(arcs.tail, arcs.head, light_first, residual.net)
        units = np.zeros(arcs.tail.size, np.int64)
        conserving(arcs, residual.net, units, forest)
        flow.add(residual, units)
        flow.spread()
    return flow
