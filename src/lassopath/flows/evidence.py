"""The proof of a route from a solver's flows and potentials."""

import math

import numpy as np

from lassopath.certificate.route import as_proven
from lassopath.flows.component import Component
from lassopath.flows.reader import FlowReader
from lassopath.graph import Graph, internal
from lassopath.results.route import Route, Walk, WarmStart, labelled, relative_gap
from lassopath.runtime.arrays import Floats, Ints
from lassopath.search.johnson import reweighting

_ROUNDING = 2e-13
"""A bound this near the length ends the iteration."""
_SURE = 2.0**-49
"""A bound this near the length proves the route shortest."""
_LONG = 2.0**40
"""From this length on, rounding may hide a whole unit."""


class Evidence:
    """The best route and the best bound that a solver's flows and potentials have shown so far."""

    def __init__(
        self,
        graph: Graph,
        component: Component,
        source: int,
        target: int,
        reader: FlowReader | None = None,
    ) -> None:
        self.graph, self.component = graph, component
        self.source, self.target = int(component.local[source]), int(component.local[target])
        self._reader = reader or FlowReader(component.adjacency, component.tail)
        self._lift = float(component.lifted[self.source] - component.lifted[self.target])
        self._potential = np.zeros(component.nodes.size)
        self._nodes: Ints = np.zeros(0, np.int64)
        self.edges: Ints = np.zeros(0, np.int64)
        self.length, self._bound, self._rounding = math.inf, self._lift, 0.0

    @property
    def bound(self) -> float:
        """The lower bound; one within rounding of the length is the length."""
        return self.length if self.length - self._bound <= self._rounding else self._bound

    @property
    def gap(self) -> float:
        """The proven gap, inf without a route."""
        return relative_gap(self.length, self.bound)

    def read_flow(self, flow: Floats) -> None:
        """Keep the route in `flow` if it is the shortest yet."""
        found = self._reader.route(flow, self.source, self.target)
        if found is not None:
            self._reader.lighten(*found)
            weights = self.component.weight[found[1]]
            length = (
                math.fsum(weights)
                if internal.has_negative(self.graph)
                else float(weights.cumsum()[-1])
            )
            if length < self.length - self._rounding:
                self._nodes, self.edges = found
                self.length, self._rounding = length, _ROUNDING * float(np.abs(weights).sum())

    def read_potential(self, potential: Floats) -> None:
        """Mend a `potential` of the reduced weights in place, and keep it if it proves most."""
        claimed = potential[self.source] - potential[self.target] + self._lift
        if claimed > self._bound and math.isfinite(potential.sum()):
            bound = self._reader.make_feasible(potential, self.source, self.target) + self._lift
            if bound > self._bound:
                self._bound, self._potential = bound, potential

    def moved_to(self, component: Component) -> "Evidence":
        """The same evidence on a component that has been built anew."""
        ends = self.component.nodes[[self.source, self.target]]
        moved = Evidence(self.graph, component, ends[0], ends[1])
        flow, potential = np.zeros(self.graph.n_edges), np.zeros(self.graph.n_nodes)
        along = self.component.tail[self.edges] == self._nodes[:-1]
        flow[self.component.edges[self.edges]] = np.where(along, 1.0, -1.0)
        potential[self.component.nodes] = self._potential
        moved.read_flow(flow[component.edges])
        moved.read_potential(potential[component.nodes])
        return moved

    def route(self, method: str, iterations: int, state: WarmStart | None = None) -> Route | None:
        """The best route with its proof, if there is a route."""
        if not self.edges.size:
            return None
        graph, component = self.graph, self.component
        potential = np.zeros(graph.n_nodes)
        potential[component.nodes] = self._potential
        if internal.has_negative(graph):
            potential += reweighting(graph).potential
        potential.flags.writeable = False
        nodes, edges = component.nodes[self._nodes], component.edges[self.edges]
        walk = Walk(nodes, edges, self.length, iterations, self.bound)
        route = labelled(graph, walk, method, potential, state)
        return route if self._is_sure() else as_proven(graph, route)

    def _is_sure(self) -> bool:
        """Whether rounding cannot have made the bound look better than it is."""
        if internal.has_negative(self.graph) or self.length >= _LONG:
            return False
        return not _SURE * self.length < self.length - self._bound <= self._rounding
