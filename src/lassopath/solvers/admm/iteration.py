"""The ADMM iteration, in flow variables.

    φ ← (D C Dᵀ + λI)⁻¹ (y − D(z − u))
    x ← z − u + C Dᵀφ
    a ← αx + (1 − α)z + u
    z ← soft(a, c·w)            directed: max(a − c·w, 0)
    u ← a − z

Since z and u both follow from a, only a is stored. One pass over the edges does the last four
lines and gathers the next right-hand side.
"""

from typing import NamedTuple

import numpy as np

from lassopath.arrays import Array, Floats, Ints
from lassopath.jit import inline, kernel
from lassopath.solvers.linear import Lanes, LinearSolver


class Edges(NamedTuple):
    """What the iteration knows of the edges."""

    tail: Ints
    head: Ints
    conductance: Floats
    threshold: Floats
    directed: bool


class Iteration:
    """`width` problems on the same edges, each in its own lane. A step allocates no array."""

    def __init__(
        self, edges: Edges, size: int, solver: LinearSolver, relaxation: float, width: int = 1
    ) -> None:
        self.edges, self._solver, self._relaxation = edges, solver, relaxation
        self.sum = np.zeros((edges.tail.size, width))
        """a = z + u."""
        self.phi, self.rhs = np.zeros((size, width)), np.zeros((size, width))
        self._ends = np.full((width, 2), -1, np.int64)
        self._work, self._lanes, self._begun = solver.workspace(), (0,) * width, False

    def aim(self, lane: int, source: int, target: int) -> None:
        """Start a lane from zero. An end that lies in another part of the graph is -1."""
        self._ends[lane] = source, target
        self.sum[:, lane] = self.phi[:, lane] = 0.0

    def sweep(self) -> None:
        """Update a from φ, and write y − D(z − u) to `rhs`. The first sweep has no φ yet."""
        relaxation, self._begun = self._relaxation if self._begun else 0.0, True
        vectors = self.sum.ravel(), self.phi.ravel(), self.rhs.ravel()
        _sweep(*self.edges, relaxation, self._ends, *vectors, self._lanes)

    def solve(self) -> int:
        """Update φ from `rhs`, and return the number of CG steps."""
        return self._solver.solve(self.rhs, self.phi, self._work)

    def step(self) -> int:
        """One iteration."""
        self.sweep()
        return self.solve()

    def flow(self, lane: int = 0) -> Floats:
        """The flow x, which is conserved at the nodes though not yet sparse."""
        flow = np.empty(self.sum.shape[0])
        _flow(*self.edges, self.sum, self.phi, lane, flow)
        return flow

    def split(self, lane: int = 0) -> tuple[Floats, Floats]:
        """The sparse flow z and the scaled multiplier u."""
        total = self.sum[:, lane]
        multiplier = clip(total, self.edges.threshold, self.edges.directed)
        return total - multiplier, multiplier

    def stiffen(self, factor: float) -> None:
        """Multiply κ by `factor`. The factorization stays, since φ is merely rescaled."""
        self.sum[:, 0] += (factor - 1) * self.split()[1]
        self.phi *= factor
        self.edges = self.edges._replace(threshold=self.edges.threshold * factor)


def clip(total: Floats, threshold: Floats, directed: bool) -> Floats:
    """u = a − soft(a, threshold)."""
    return np.minimum(total, threshold) if directed else np.clip(total, -threshold, threshold)


@inline
def _clip(total: float, low: float, high: float) -> float:
    above = total if total > low else low
    return above if above < high else high


@kernel
def _sweep(
    tail: Array,
    head: Array,
    conductance: Array,
    threshold: Array,
    directed: bool,
    relaxation: float,
    ends: Array,
    total: Array,
    phi: Array,
    rhs: Array,
    lanes: Lanes,
) -> None:
    """Overwrite `total` and `rhs`."""
    width = np.uint64(len(lanes))
    for at in range(rhs.size):
        rhs[at] = 0.0
    for edge in range(np.uint64(tail.size)):
        own, start, end = edge * width, tail[edge] * width, head[edge] * width
        high, factor = threshold[edge], conductance[edge]
        low = -np.inf if directed else -high
        for lane in range(width):
            a = total[own + lane]
            a += relaxation * (factor * (phi[start + lane] - phi[end + lane]) - _clip(a, low, high))
            total[own + lane] = a
            reflected = a - 2.0 * _clip(a, low, high)
            rhs[start + lane] -= reflected
            rhs[end + lane] += reflected
    for column in range(len(lanes)):
        for side in range(2):
            if ends[column, side] >= 0:
                rhs[ends[column, side] * len(lanes) + column] += 1.0 - 2.0 * side


@kernel
def _flow(
    tail: Array,
    head: Array,
    conductance: Array,
    threshold: Array,
    directed: bool,
    total: Array,
    phi: Array,
    lane: int,
    out: Array,
) -> None:
    for edge in range(tail.size):
        a, high = total[edge, lane], threshold[edge]
        fall = phi[tail[edge], lane] - phi[head[edge], lane]
        out[edge] = (
            a - 2.0 * _clip(a, -np.inf if directed else -high, high) + conductance[edge] * fall
        )
