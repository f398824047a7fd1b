"""The linear program of section 3 of the paper, on HiGHS.

Equation (3b) is min wᵀξ subject to [D, −D]ξ = y and ξ ≥ 0: the problem (3a) on the flows (2).
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from lassopath.errors import ConvergenceError
from lassopath.flows.component import Component, check_reachable, typical_weight
from lassopath.flows.evidence import Evidence
from lassopath.graph import Graph
from lassopath.methods import Linprog
from lassopath.results.route import Route
from lassopath.runtime.processes import stoppable

HIGHS = {"dual-simplex": "highs-ds", "interior-point": "highs-ipm"}
_SECONDS_PER_VARIABLE = 4e-5
_GAP = 1e-9
_ROUNDS = 6
_SPAN = 1e6
"""HiGHS has absolute tolerances, so costs are scaled, and capped at this many units."""


def interruptible(solve: Callable[[], Any], n_variables: int) -> Any:
    """Solve a linear program where Ctrl-C can end it. `solve` must pickle, as a `partial` does."""
    return stoppable(solve, "solving the program", _SECONDS_PER_VARIABLE * n_variables)


def linprog_route(graph: Graph, source: int, target: int, settings: Linprog) -> Route:
    """The route in the program's solution, proven by its duals."""
    check_reachable(graph, source, target)
    component = Component(graph, source)
    evidence = Evidence(graph, component, source, target)
    size, count = component.nodes.size, component.edges.size
    entries = (np.append(component.tail, component.head), np.tile(np.arange(count), 2))
    incidence = sparse.csc_array((np.repeat([1.0, -1.0], count), entries), (size, count))
    copies = 1 if graph.directed else 2
    matrix = incidence if graph.directed else sparse.hstack([incidence, -incidence])
    supply = np.zeros(size)
    supply[[evidence.source, evidence.target]] = 1, -1
    unit, iterations = typical_weight(component.reduced), 0
    for _ in range(_ROUNDS):
        cost = np.tile(np.minimum(component.reduced, _SPAN * unit) / unit, copies)
        solve = partial(linprog, cost, A_eq=matrix, b_eq=supply, method=HIGHS[settings.algorithm])
        result = interruptible(solve, count)
        if not result.success:
            problem = f"HiGHS stopped: {result.message}"
            break
        iterations += result.nit
        evidence.read_flow(result.x if graph.directed else result.x[:count] - result.x[count:])
        evidence.read_potential(result.eqlin.marginals * unit)
        route = evidence.route(settings.name, iterations)
        if route is not None and route.gap <= _GAP:
            return route
        problem = f"HiGHS proved a gap of only {evidence.gap:.3g}"
        # The weights span more than the tolerances can tell apart; look again at the route's scale.
        unit = float(component.reduced[evidence.edges].sum()) * 10 / _SPAN or unit
    raise ConvergenceError(
        f"{problem}; use the method 'lars'", evidence.route(settings.name, iterations)
    )
