"""The baseline: a transport problem as a linear program on HiGHS."""

from functools import partial

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from lassopath.errors import ConvergenceError
from lassopath.flows.linprog import HIGHS, interruptible
from lassopath.flows.transport.arcs import ENDLESS, Arcs, Hint, UnboundedError
from lassopath.flows.transport.pushing import push
from lassopath.methods import Linprog
from lassopath.runtime.arrays import Array, Ints

_COST_BITS = 32
_UNIT = 2.0**-18
"""A whole unit to HiGHS: far above its tolerances, with the largest numbers still modest."""
_INFEASIBLE, _UNBOUNDED = 2, 3


class Highs:
    """A `Solver` in floats. The numbers are whole and small, so a vertex rounds exactly."""

    amount_bits = 32

    def __init__(self, settings: Linprog) -> None:
        self._algorithm = HIGHS[settings.algorithm]
        self.iterations = 0

    def begin(self, arcs: Arcs, net: Ints, hint: Hint | None) -> None:
        """Take on a problem, less what no flow can move. SciPy's HiGHS takes no hint."""
        count = arcs.tail.size
        unmoved = net.copy()
        push(arcs, np.zeros(count, np.int64), unmoved)
        rows = np.append(arcs.tail, arcs.head).astype(np.int32)
        columns = np.tile(np.arange(count, dtype=np.int32), 2)
        entries = np.repeat([1.0, -1.0], count)
        most = np.where(arcs.capacity < ENDLESS, arcs.capacity * _UNIT, np.inf)
        self._capacity = arcs.capacity
        self._size = net.size
        self._program = {
            "A_eq": sparse.csc_array((entries, (rows, columns)), (net.size, count)),
            "b_eq": (net - unmoved) * _UNIT,
            "bounds": np.column_stack([np.zeros(count), most]),
        }

    def excess_bits(self, cost: Array) -> int:
        """By how many bits these costs are too large."""
        return int(abs(cost).max(initial=0)).bit_length() - _COST_BITS

    def solve(self, cost: Ints) -> tuple[Ints, Ints]:
        """The program's solution and its duals."""
        if not cost.size:
            return cost, np.zeros(self._size, np.int64)
        solve = partial(linprog, cost * _UNIT, **self._program, method=self._algorithm)
        result = interruptible(solve, cost.size)
        # The program is feasible, but presolving may not tell the two faults apart.
        if result.status in (_INFEASIBLE, _UNBOUNDED) and (cost < 0).any():
            raise UnboundedError
        if not result.success:
            raise ConvergenceError(f"HiGHS stopped: {result.message}; use the method 'auto'", None)
        self.iterations += result.nit
        flow = np.clip(np.rint(result.x / _UNIT).astype(np.int64), 0, self._capacity)
        return flow, np.rint(result.eqlin.marginals / _UNIT).astype(np.int64)
