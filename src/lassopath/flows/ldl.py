"""The call to QDLDL, which cannot be interrupted.

A long one runs in a process of its own. That imports this module, which therefore needs no Numba.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from lassopath.runtime.arrays import Array, Floats
from lassopath.runtime.processes import stoppable

_SECONDS_PER_NODE = 3e-7
_SECONDS_PER_CYCLE = 7e-6
"""On maps and meshes, the time grows with the links that a spanning tree leaves out."""


class Factor(NamedTuple):
    """LDLᵀ. Column j of L is for node ``order[j]``, with the entries ``first[j]:first[j + 1]``."""

    order: Array
    first: Array
    rows: Array
    values: Array
    """The node and the value of each entry below the diagonal."""
    inverse_pivots: Array


def factor(upper: Any, rhs: Floats | None, least_seconds: float) -> tuple[Factor, Floats]:
    """Factor a matrix, given by its upper triangle, and solve it for `rhs` if there is one."""
    size = upper.shape[0]
    n_cycles = max(upper.nnz - 2 * size, 0)
    seconds = max(_SECONDS_PER_NODE * size + _SECONDS_PER_CYCLE * n_cycles, least_seconds)
    return stoppable(partial(_factor, upper, rhs), "factoring", seconds)


def _factor(upper: Any, rhs: Floats | None) -> tuple[Factor, Floats]:
    import qdldl

    solver = qdldl.Solver(upper, upper=True)
    lower, pivots, order = solver.factors()
    lower = lower.tocsc()
    order = np.asarray(order, np.uint32)
    first = lower.indptr.astype(np.uint32)
    solution = np.zeros(0) if rhs is None else solver.solve(rhs)
    return Factor(order, first, order[lower.indices], lower.data, 1 / pivots), solution
