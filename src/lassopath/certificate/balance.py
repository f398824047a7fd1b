"""The check that a flow moves the amounts, at each node and across each cut."""

import math
from typing import NamedTuple

import numpy as np

from lassopath.certificate.arithmetic import sums_by
from lassopath.certificate.tolerance import ROUNDING, WHOLE_LEEWAY, is_whole, leeway
from lassopath.errors import CertificateError
from lassopath.graph import Graph
from lassopath.results.plan import Task
from lassopath.runtime.arrays import Bools, Floats, Ints

_LEVEL = 2.0**12
"""Flows that lie within this factor of each other join their nodes into groups at one time."""


class Usage(NamedTuple):
    """In a partial plan, how much of its limit each node of the larger side uses and leaves.

    What rounding explains counts as nothing.
    """

    is_surplus: bool
    """Whether the larger side is the supply."""
    taken: Floats
    left: Floats


class Balance:
    """How well a flow meets the amounts of a task.

    A flow may be off by its rounding. Alone, that would let a huge flow round a cycle hide what
    is missing at its nodes. So nodes that larger flows join are also checked as a group, in which
    those flows cancel.
    """

    def __init__(self, graph: Graph, task: Task, flow: Floats) -> None:
        self._graph = graph
        self._task = task
        used = np.flatnonzero((flow != 0) & (graph.tail != graph.head))
        self._tail = graph.tail[used]
        self._head = graph.head[used]
        self._flow = flow[used]
        surplus = _total(np.append(task.supply, -task.demand)) if task.partial else 0.0
        self._is_free = surplus != 0
        self._is_surplus = surplus >= 0
        self._larger = task.supply if self._is_surplus else task.demand
        self._smaller = task.demand if self._is_surplus else task.supply
        in_fractions = _in_fractions(graph, task)
        self.is_whole = not in_fractions.any() and bool(is_whole(flow).all())
        self._smaller_slack = _amount_slack(self._smaller, in_fractions)
        self._both_slack = self._smaller_slack + _amount_slack(self._larger, in_fractions)
        self._flow_slack = ROUNDING * np.abs(self._flow)
        is_exact = ~in_fractions[self._tail]
        self._flow_slack[is_exact] = np.minimum(self._flow_slack[is_exact], WHOLE_LEEWAY)

    def _taken(self, group: Ints, less: Floats | None = None) -> Floats:
        """What each group takes from the larger side, less some amounts of its nodes.

        It takes what it sends on, and what it needs itself.
        """
        tails, heads = group[self._tail], group[self._head]
        crosses = np.flatnonzero(tails != heads)
        sent = self._flow[crosses] if self._is_surplus else -self._flow[crosses]
        groups = [tails[crosses], heads[crosses], group]
        terms = [sent, -sent, self._smaller]
        if less is not None:
            groups.append(group)
            terms.append(-less)
        return sums_by(np.concatenate(groups), np.concatenate(terms), group.size)

    def check(self) -> None:
        """Raise CertificateError unless every node, and every group of nodes, is in balance."""
        group: Ints = np.arange(self._graph.n_nodes)
        sizes = np.abs(self._flow)
        while (errors := self._errors(group)).max(initial=0) > 0:
            holds = errors <= self._crossing(group)
            if not holds.all():
                members = np.flatnonzero(group == holds.argmin())
                alone = self._errors(np.arange(group.size))
                raise self._not_conserved(int(members[alone[members].argmax()]))
            # The largest flows that still cross between groups join them.
            least = sizes.max(where=group[self._tail] != group[self._head], initial=0) / _LEVEL
            joins = sizes >= least
            group = _components(group.size, self._tail[joins], self._head[joins])

    def _errors(self, group: Ints) -> Floats:
        """By how much more than its amounts' slack each group is out of balance."""
        over = self._taken(group, self._larger)
        slack = np.bincount(group, self._both_slack, group.size)
        if not self._is_free:
            return np.abs(over) - slack
        short = -self._taken(group) - np.bincount(group, self._smaller_slack, group.size)
        return np.maximum(over - slack, short)

    def _crossing(self, group: Ints) -> Floats:
        """For each group, the rounding of the flows between it and others."""
        tails, heads = group[self._tail], group[self._head]
        slack = self._flow_slack * (tails != heads)
        crossing = np.bincount(tails, slack, group.size) + np.bincount(heads, slack, group.size)
        return crossing.astype(np.float64)

    def _not_conserved(self, node: int) -> CertificateError:
        sent = _total(np.append(self._flow[self._tail == node], -self._flow[self._head == node]))
        return CertificateError(
            f"the plan is not conserved: node {self._graph.nodes[node]!r} sends {sent}, with a "
            f"supply of {self._task.supply[node]} and a demand of {self._task.demand[node]}"
        )

    def usage(self) -> Usage | None:
        """What a partial plan makes of its freedom; None if it has none."""
        if not self._is_free:
            return None
        size = self._graph.n_nodes
        # What circles among some nodes is no reason to doubt what they take.
        group = _components(size, self._tail, self._head)
        moved = np.bincount(group, self._smaller)[group]
        nodes = np.arange(size)
        rounding = np.minimum(self._crossing(nodes), 2 * ROUNDING * moved)
        taken = np.minimum(self._taken(nodes), self._larger)
        left = np.minimum(-self._taken(nodes, self._larger), self._larger)
        taken[taken <= self._smaller_slack + rounding] = 0.0
        left[left <= self._both_slack + rounding] = 0.0
        # No node can take more than all that is moved.
        return Usage(self._is_surplus, taken, np.minimum(left, 2 * self._smaller.sum()))


def _total(terms: Floats) -> float:
    return math.fsum(terms[terms != 0].tolist())


def _amount_slack(amounts: Floats, in_fractions: Bools) -> Floats:
    """How far each amount may be off. Among fractions, a whole one may be a rounded sum."""
    return leeway(amounts) + ROUNDING * amounts * in_fractions


def _in_fractions(graph: Graph, task: Task) -> Bools:
    """Which nodes are connected to an amount or a capacity that is not whole."""
    is_open = graph.weight < np.inf
    has_fraction = ~(is_whole(task.supply) & is_whole(task.demand))
    if task.capacity is not None:
        has_fraction[graph.tail[is_open & ~is_whole(task.capacity)]] = True
    if has_fraction.all() or not has_fraction.any():
        return has_fraction
    component = _components(graph.n_nodes, graph.tail[is_open], graph.head[is_open])
    return np.isin(component, component[has_fraction])


def _components(size: int, tail: Ints, head: Ints) -> Ints:
    """For each node, the number of its component under some edges, ignoring direction."""
    from scipy.sparse import coo_array, csgraph

    links = coo_array((np.ones(tail.size, bool), (tail, head)), (size, size))
    component: Ints = csgraph.connected_components(links, directed=False)[1]
    return component
