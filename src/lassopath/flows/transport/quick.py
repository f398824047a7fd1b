"""The optimum of the rounded Problem, in machine numbers alone.

What rounding took from the weights is solved for at a finer scale; `unrounding` restores the
amounts. That is all that ordinary problems need. The caller checks the result, and if it fails,
starts the exact solver from it.
"""

from typing import NamedTuple

import numpy as np

from lassopath.flows.transport.arcs import Arcs, Hint, first_ceiling
from lassopath.flows.transport.crossover import scores
from lassopath.flows.transport.exact import Simplex
from lassopath.flows.transport.network import Reading
from lassopath.flows.transport.problem import Problem, whole_costs
from lassopath.flows.transport.rounding import lowered, lowest_labels
from lassopath.runtime.arrays import Floats, Ints

_BUSY_SHARE = 0.8
"""With flow at more of the nodes, it does not pay to mend the potential at the others."""
_FINEST_COST = 2.0**-60
"""A unit of the first costs must be a 64-bit number of these."""


def rounded_optimum(
    problem: Problem, solver: Simplex, start: Reading | None, is_basic: bool
) -> Reading:
    """The optimum for the rounded amounts. A start `is_basic` if it is an optimum itself."""
    arcs = problem.arcs
    weight = np.minimum(problem.weight, first_ceiling(problem.weight))
    cost, unit = whole_costs(weight)
    solver.begin(arcs, problem.net, start and _hint(problem, start, is_basic, cost, unit))
    units, whole = solver.solve(cost)
    potential = _InUnits(whole, np.zeros(whole.size))
    true_cost = _InUnits(cost, weight / unit - cost)
    if true_cost.fraction.any():
        units, potential = _refined(solver, _reduced(arcs, true_cost, potential), units, potential)
    if np.ptp(potential.whole) > cost[units > 0].sum():
        potential = _narrowed(arcs, _reduced(arcs, true_cost, potential), units, potential)
    # In a partial plan the store's potential is to be zero, and floats would round a later shift.
    zero = problem.rank[-1] if problem.has_store else potential.whole.argmin()
    heights = (potential.whole - potential.whole[zero]) + (
        potential.fraction - potential.fraction[zero]
    )
    return Reading(problem.on_edges(units), (heights * unit)[problem.rank])


class _InUnits(NamedTuple):
    """Costs or potentials with more digits than a float has: the sums of two arrays."""

    whole: Ints
    fraction: Floats


def _reduced(arcs: Arcs, cost: _InUnits, potential: _InUnits) -> _InUnits:
    """Each arc's cost less the fall of the potential along it."""
    whole = cost.whole - potential.whole[arcs.tail] + potential.whole[arcs.head]
    fraction = cost.fraction - potential.fraction[arcs.tail] + potential.fraction[arcs.head]
    return _InUnits(whole, fraction)


def _refined(
    solver: Simplex, reduced: _InUnits, units: Ints, potential: _InUnits
) -> tuple[Ints, _InUnits]:
    """The flow and the potential once the fractions of the costs are solved for too."""
    # The potential need not move by more than the fractions on the arcs in use together.
    reach = 2 * reduced.fraction[units > 0].sum() + 2
    clipped = np.clip(reduced.whole + reduced.fraction, -reach, reach)
    fine_unit = max(whole_costs(np.abs(clipped))[1], _FINEST_COST)
    units, change = solver.solve(np.ceil(clipped / fine_unit).astype(np.int64))
    whole, rest = np.divmod(change, round(1 / fine_unit))
    return units, _InUnits(potential.whole + whole, rest * fine_unit)


def _narrowed(arcs: Arcs, reduced: _InUnits, units: Ints, potential: _InUnits) -> _InUnits:
    """A potential no higher than the flow needs, so that floats keep the digits that matter."""
    ahead = np.maximum(reduced.whole + np.floor(reduced.fraction).astype(np.int64), 0)
    back = np.maximum(np.floor(-reduced.fraction).astype(np.int64) - reduced.whole, 0)
    exists = units < arcs.capacity, units > 0
    whole = lowest_labels(arcs, potential.whole - potential.whole.min(), exists, (ahead, back))
    return _InUnits(whole, potential.fraction)


def _hint(problem: Problem, start: Reading, is_basic: bool, cost: Ints, unit: float) -> Hint:
    tail, head, _, _ = problem.arcs
    along = problem.directions.along(start.flow) / problem.unit
    potential = start.potential[problem.order]
    is_busy = np.zeros(potential.size, bool)
    is_busy[tail[along > 0]] = True
    is_busy[head[along > 0]] = True
    if not is_basic and 0 < is_busy.mean() < _BUSY_SHARE:
        # ADMM leaves the potential loose where nothing flows, and a tree from it would cost many
        # idle pivots. That of a shortest-path forest takes its place there.
        free = ~scores(along, problem.limit, along).full
        labels = np.clip(np.nan_to_num(potential / unit), -(2.0**58), 2.0**58)
        labels = np.where(is_busy, labels, 2.0**59).astype(np.int64)
        potential = lowered(labels, head[free], tail[free], cost[free]) * unit
    return scores(along, problem.limit, problem.weight - potential[tail] + potential[head])
