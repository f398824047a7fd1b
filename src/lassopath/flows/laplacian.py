"""Solving (D C Dᵀ + diag) φ = b: by one factorization, or by conjugate gradients.

This is the matrix QQᵀ + ρI of the identity (18) in the paper, which is over nodes and not edges.
ADMM factors it, and InADMM (section 6.1) solves it approximately. Vectors have one column, a
*lane*, for each problem that is solved at once.
"""

import math
from typing import Any, Protocol

import numpy as np
from scipy import sparse

from lassopath.errors import InputError
from lassopath.flows import ldl
from lassopath.graph.links import links_of
from lassopath.index import ordering
from lassopath.runtime import progress
from lassopath.runtime.arrays import Array, Floats, Ints
from lassopath.runtime.jit import kernel
from lassopath.runtime.limits import memory_bytes
from lassopath.runtime.notices import warn
from lassopath.runtime.vectors import Lanes, load, plus, scaled, store

_MAX_FACTOR_WORK = 1e11
_MAX_FACTOR_LINKS = 20_000_000
_WORK_PER_SECOND = 1e9
_MAX_CG_STEPS = 2_000


class LinearSolver(Protocol):
    """A prepared matrix. Threads may share it."""

    def workspace(self) -> Floats:
        """Memory for `solve`, for one thread."""

    def solve(self, rhs: Floats, out: Floats, work: Floats) -> int:
        """Overwrite `out`, which holds the last solution, and perhaps `rhs`; count the CG steps."""


class Laplacian:
    """The upper triangle of D C Dᵀ + diag, as a sparse matrix whose pattern never changes."""

    def __init__(self, size: int, tail: Ints, head: Ints) -> None:
        """The pattern of some edges that are not loops."""
        self._tail, self._head, nodes = tail, head, np.arange(size)
        low, high = np.minimum(tail, head), np.maximum(tail, head).astype(np.int64)
        cells = np.append(high << 32 | low, nodes << 32 | nodes)
        cells, self._slots = np.unique(cells, return_inverse=True)
        first = cells.searchsorted(np.arange(size + 1) << 32)
        self._upper = sparse.csc_matrix(
            (np.zeros(cells.size), cells & 0xFFFFFFFF, first), (size, size)
        )

    def filled(self, conductance: Floats, diagonal: Any) -> Any:
        """The matrix, with these values in place of the last ones."""
        size = self._upper.shape[0]
        degree = sum(np.bincount(end, conductance, size) for end in (self._tail, self._head))
        self._upper.data[:] = np.bincount(self._slots, np.append(-conductance, degree + diagonal))
        return self._upper


def _ground(upper: Any) -> tuple[Any, Floats]:
    """Tie the best-connected node to ground; also return the diagonal that was added."""
    diagonal = upper.diagonal()
    added = np.where(np.arange(diagonal.size) == diagonal.argmax(), diagonal, 0.0)
    return upper + sparse.diags(added, format="csc"), added


class Factorization:
    """A sparse LDLᵀ factorization from QDLDL, applied by a kernel that takes many lanes.

    A `floating` matrix is a connected Laplacian plus λI, with λ zero or lost in rounding, and its
    right-hand sides sum to zero. It is factored with one node grounded. The true solution, which
    sums to zero too, differs from the grounded one by a multiple of one fixed vector.
    """

    def __init__(self, upper: Any, *, floating: bool) -> None:
        seconds = _factoring_seconds(upper)
        added = None
        if floating:
            upper, added = _ground(upper)
        self._factor, self._mode = ldl.factor(upper, added, seconds)
        if floating:
            self._mode /= self._mode.sum()

    def workspace(self) -> Floats:
        return np.zeros(0)

    def solve(self, rhs: Floats, out: Floats, work: Floats) -> int:
        _substitute(self._factor, self._mode, rhs, out, (0,) * out.shape[1])
        return 0


def _factoring_seconds(upper: Any) -> float:
    """An estimate, or 0. A long one is announced, and one of hours or all the memory refused."""
    size, count = upper.shape[0], upper.nnz - upper.shape[0]
    if size < 6_000 or count < 1.3 * size + 3_000:
        return 0.0
    if count <= _MAX_FACTOR_LINKS:
        from scipy.sparse.csgraph import breadth_first_order

        # Only graphs of small diameter lack small separators; the others are spared the count.
        order, parent = breadth_first_order(upper, 0, directed=False)
        node, hops = order[-1], 0
        while node and hops < 50:
            node, hops = parent[node], hops + 1
        if node:
            return 0.0
        entries = upper.tocoo()
        rank = ordering.ranks(ordering.dissection_order(links_of(size, entries.row, entries.col)))
        ranked = links_of(size, rank[entries.row], rank[entries.col])
        tree = ordering.elimination_tree(ranked, min(memory_bytes() // 100, 200_000_000))
        work = math.inf if tree is None else float(np.square(tree[1], dtype=np.float64).sum())
        if 2 * _WORK_PER_SECOND < work <= _MAX_FACTOR_WORK:
            warn(
                "this graph is so entangled that factoring takes about "
                f"{work / _WORK_PER_SECOND:.0f} s, "
                "and the iterations as long again; the methods 'inadmm' and 'lars' are quicker"
            )
        if work <= _MAX_FACTOR_WORK:
            return work / _WORK_PER_SECOND
    raise InputError(
        f"this graph ({size:,} nodes, {count:,} links) is too large or too entangled to factor; "
        "use the method 'inadmm' or 'lars'"
    )


@kernel
def _substitute(factor: ldl.Factor, mode: Array, rhs: Array, out: Array, lanes: Lanes) -> None:
    """Write the solution to `out`; `rhs` is overwritten. Both have the shape (nodes, lanes)."""
    order, first, rows, values, inverse_pivots = factor
    for column in range(order.size):
        own = load(rhs, order[column], lanes)
        for entry in range(first[column], first[column + 1]):
            store(rhs, rows[entry], plus(load(rhs, rows[entry], lanes), -values[entry], own))
    total = scaled(0.0, load(rhs, 0, lanes))
    for column in range(order.size - 1, -1, -1):
        own = scaled(inverse_pivots[column], load(rhs, order[column], lanes))
        for entry in range(first[column], first[column + 1]):
            own = plus(own, -values[entry], load(out, rows[entry], lanes))
        store(out, order[column], own)
        total = plus(total, 1.0, own)
    for node in range(mode.size):
        store(out, node, plus(load(out, node, lanes), -mode[node], total))


class ConjugateGradients:
    """Warm-started preconditioned CG on a floating matrix (see `Factorization`), in one lane.

    With "approx-chol" it stops when the error has shrunk by a fixed factor, so that its accuracy
    follows that of the outer iteration. With "diagonal" it has the paper's relative residual 1e-8.
    """

    def __init__(self, upper: Any, preconditioner: str) -> None:
        matrix = (upper + sparse.triu(upper, 1).T).tocsr()
        self._matrix = (
            matrix.indptr.astype(np.uint32),
            matrix.indices.astype(np.uint32),
            matrix.data,
        )
        self._inverse_diagonal = 1 / matrix.diagonal()
        self._factor = None
        if preconditioner == "approx-chol":
            import approx_chol

            grounded = (matrix + sparse.diags(_ground(upper)[1])).tocsr()
            # This factor cannot be sent between processes, so Ctrl-C has to wait for it.
            self._factor = approx_chol.factorize(grounded)

    def workspace(self) -> Floats:
        return np.zeros((4, self._inverse_diagonal.size))

    def solve(self, rhs: Floats, out: Floats, work: Floats) -> int:
        residual, preconditioned, direction, product = work
        rhs, out = rhs.ravel(), out.ravel()
        _multiply(*self._matrix, out, product)
        np.subtract(rhs, product, out=residual)
        residual -= residual.mean()
        norm = np.einsum("i,i", residual, residual)
        enough = np.einsum("i,i", rhs, rhs) * (1e-28 if self._factor else 1e-16)
        energy, goal = math.inf, 0.0
        for step in range(_MAX_CG_STEPS):
            progress.checkpoint()
            if not norm > enough:
                return step
            if self._factor:
                self._factor.solve_into(residual, preconditioned)
            else:
                np.multiply(residual, self._inverse_diagonal, out=preconditioned)
            energy = _turn(residual, preconditioned, direction, energy)
            if not energy > goal:
                return step
            if self._factor and not step:
                goal = energy * 1e-3
            curvature = _multiply(*self._matrix, direction, product)
            if not curvature > 0:
                return step
            norm = _advance(energy / curvature, direction, product, out, residual)
        return _MAX_CG_STEPS


@kernel
def _multiply(first: Array, columns: Array, values: Array, vector: Array, out: Array) -> float:
    """Write A·vector to `out`, and return its dot product with `vector`."""
    dot = 0.0
    for row in range(vector.size):
        total = 0.0
        for entry in range(first[row], first[row + 1]):
            total += values[entry] * vector[columns[entry]]
        out[row] = total
        dot += total * vector[row]
    return dot


@kernel
def _turn(residual: Array, preconditioned: Array, direction: Array, last_energy: float) -> float:
    """Overwrite `direction` with the next one, which sums to zero; return rᵀM⁻¹r."""
    energy = mean = 0.0
    for row in range(residual.size):
        mean += preconditioned[row]
    mean /= residual.size
    for row in range(residual.size):
        energy += residual[row] * (preconditioned[row] - mean)
    keep = energy / last_energy
    for row in range(residual.size):
        direction[row] = preconditioned[row] - mean + keep * direction[row]
    return energy


@kernel
def _advance(step: float, direction: Array, product: Array, out: Array, residual: Array) -> float:
    """Move `out` and `residual` along the direction, and return the residual's squared norm."""
    norm = 0.0
    for row in range(out.size):
        out[row] += step * direction[row]
        residual[row] -= step * product[row]
        norm += residual[row] * residual[row]
    return norm
