"""One problem in parts. Each factors its own rows of D and holds a copy of each cut edge.

A cut edge's z thresholds the mean of its two copies, at half the threshold. Per iteration a part
receives that z and returns its copies; whole flows and potentials travel only to check the proof.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from lassopath.flows.admm.iteration import UNBOUNDED, Edges, Iteration, Supply, clip
from lassopath.flows.admm.state import scattered
from lassopath.flows.admm.system import Scaling
from lassopath.flows.component import Component
from lassopath.flows.laplacian import Factorization, Laplacian
from lassopath.graph.links import links_of
from lassopath.index import ordering
from lassopath.results.route import WarmStart
from lassopath.runtime.arrays import Floats, Ints
from lassopath.runtime.threads import Pool, core_count


def cut_conductance(size: int) -> float:
    """The factor on the conductance of cut edges, in a component of `size` nodes.

    Weaker cut edges let the potentials of neighbouring parts drift into agreement sooner. The best
    factor falls with the size: on road graphs, from 0.03 at 10,000 nodes to 0.001 at 300,000.
    """
    return min(max(250 / size, 3e-4), 0.1)


@dataclass(frozen=True)
class Share:
    """All that a part is sent. Its copy of a cut edge leaves `cut_node` if `cut_sign` is 1."""

    size: int
    edges: Edges
    start: Floats
    supply: Supply
    shift: float
    relaxation: float
    cut_node: Ints
    cut_sign: Floats
    cut_conductance: Floats
    cut_start: Floats


class Part:
    """One part's factorization and state. It lives on a worker, or beside the others."""

    def __init__(self, share: Share) -> None:
        self._share, self._copies, edges = share, share.cut_start.copy(), share.edges
        leak = np.bincount(share.cut_node, share.cut_conductance, share.size) + share.shift
        upper = Laplacian(share.size, edges.tail, edges.head).filled(edges.conductance, leak)
        solver = Factorization(upper, floating=False)
        self._iteration = Iteration(edges, share.size, solver, share.relaxation)
        self._iteration.aim(0, share.supply)
        self._iteration.sum[:, 0] = share.start

    def step(self, agreed: Floats) -> Floats:
        """One iteration given z on the cut edges; returns this part's new a for each of them."""
        share, iteration = self._share, self._iteration
        iteration.sweep()
        np.subtract.at(
            iteration.rhs[:, 0], share.cut_node, share.cut_sign * (2 * agreed - self._copies)
        )
        iteration.solve()
        pull = share.cut_conductance * share.cut_sign * iteration.phi[share.cut_node, 0]
        copies: Floats = self._copies + share.relaxation * (agreed - self._copies + pull)
        self._copies = copies
        return copies

    def stiffen(self, factor: float, agreed: Floats) -> None:
        """Multiply κ by `factor`."""
        self._iteration.stiffen(factor)
        self._copies = agreed + factor * (self._copies - agreed)

    def read(self) -> tuple[Floats, Floats]:
        """x on the inner edges, and φ."""
        return self._iteration.flow(), self._iteration.phi[:, 0].copy()

    def split(self) -> tuple[Floats, Floats]:
        """z and u on the inner edges."""
        return self._iteration.split()


class Crew(Protocol):
    """The parts, wherever they live."""

    def call(self, method: str, arguments: Sequence[tuple[Any, ...]]) -> list[Any]:
        """Call a method of every part at once, each with its own arguments."""

    def close(self) -> None:
        """Let the parts go."""


class _Threads:
    def __init__(self, shares: list[Share]) -> None:
        self._pool = Pool(min(len(shares), core_count()))
        self._parts = list(self._pool.map(Part, shares))

    def call(self, method: str, arguments: Sequence[tuple[Any, ...]]) -> list[Any]:
        def call_part(number: int) -> Any:
            return getattr(self._parts[number], method)(*arguments[number])

        return list(self._pool.map(call_part, range(len(self._parts))))

    def close(self) -> None:
        self._pool.stop()


class Partitioned:
    """The coordinator: an `Engine` whose work is done by the parts."""

    def __init__(
        self,
        component: Component,
        scaling: Scaling,
        relaxation: float,
        supply: Supply,
        start: WarmStart | None,
        parts: int,
        client: Any,
        bounds: Floats = UNBOUNDED,
    ) -> None:
        size, tail, head = component.nodes.size, component.tail, component.head
        owner = ordering.partition(links_of(size, tail, head), parts)
        if not owner.any():
            owner[0] = 1
        is_cut = owner[tail] != owner[head]
        conductance = np.where(is_cut, cut_conductance(size), 1.0) * scaling.conductance
        self.scaling = scaling = replace(scaling, conductance=conductance)
        self._component, self._unit, self.cut = component, scaling.unit, np.flatnonzero(is_cut)
        threshold = scaling.threshold(component.reduced)
        zeros = np.zeros(tail.size)
        flow, force, phi = scattered(start, component) if start else (zeros, zeros, np.zeros(size))
        total = flow + scaling.threshold(force)
        # Copies are listed for the tails of all cut edges, then for their heads.
        copy_edge, sign = np.tile(self.cut, 2), np.repeat([1.0, -1.0], self.cut.size)
        copy_node = np.append(tail[self.cut], head[self.cut])
        level = (phi - phi.mean())[copy_node] / scaling.unit
        self._copies = flow[copy_edge] + conductance[copy_edge] * sign * level
        self._threshold = threshold[self.cut] / 2
        self._bounds = bounds[self.cut] if bounds.size else bounds
        self._members: list[tuple[Ints, Ints, Ints]] = []
        shares = []
        for number in range(owner.max() + 1):
            mine = owner == number
            nodes, inner = np.flatnonzero(mine), np.flatnonzero(mine[tail] & ~is_cut)
            copies, local = np.flatnonzero(mine[copy_node]), np.where(mine, np.cumsum(mine) - 1, -1)
            self._members.append((nodes, inner, copies))
            tails, heads = (
                local[tail[inner]].astype(np.uint32),
                local[head[inner]].astype(np.uint32),
            )
            shares.append(
                Share(
                    size=nodes.size,
                    edges=Edges(
                        tails,
                        heads,
                        conductance[inner],
                        threshold[inner],
                        component.directed,
                        bounds[inner] if bounds.size else bounds,
                    ),
                    start=total[inner],
                    supply=supply.within(component.local).within(local),
                    shift=scaling.shift,
                    relaxation=relaxation,
                    cut_node=local[copy_node[copies]],
                    cut_sign=sign[copies],
                    cut_conductance=conductance[copy_edge[copies]],
                    cut_start=self._copies[copies],
                )
            )
        if client is None:
            self._crew: Crew = _Threads(shares)
        else:
            from lassopath.runtime.cluster import Actors

            self._crew = Actors(client, Part, shares)

    def _agreed(self) -> Floats:
        """z for each copy."""
        mean = self._copies.reshape(2, -1).mean(axis=0)
        return np.tile(
            mean - clip(mean, self._threshold, self._component.directed, self._bounds), 2
        )

    def step(self) -> int:
        agreed = self._agreed()
        results = self._crew.call("step", [(agreed[copies],) for *_, copies in self._members])
        for (*_, copies), values in zip(self._members, results, strict=True):
            self._copies[copies] = values
        return 0

    def read(self) -> tuple[Floats, Floats]:
        flow, potential = np.empty(self._component.edges.size), np.empty(self._component.nodes.size)
        flow[self.cut] = self._agreed()[: self.cut.size]
        results = self._crew.call("read", [()] * len(self._members))
        for (nodes, inner, _), result in zip(self._members, results, strict=True):
            flow[inner], potential[nodes] = result
        return flow, potential * self._unit

    def state(self) -> tuple[Floats, Floats, Floats]:
        flow, potential = self.read()
        multiplier = np.empty_like(flow)
        multiplier[self.cut] = (self._copies - self._agreed()).reshape(2, -1).sum(axis=0)
        results = self._crew.call("split", [()] * len(self._members))
        for (_, inner, _), result in zip(self._members, results, strict=True):
            flow[inner], multiplier[inner] = result
        return flow, multiplier / self.scaling.conductance * self._unit, potential

    def stiffen(self, factor: float) -> None:
        agreed = self._agreed()
        self._crew.call("stiffen", [(factor, agreed[copies]) for *_, copies in self._members])
        self._copies = agreed + factor * (self._copies - agreed)
        self._threshold = self._threshold * factor
        self._unit /= factor

    def close(self) -> None:
        self._crew.close()
