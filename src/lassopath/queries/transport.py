"""`transport`: the lasso with any y, as λ goes to 0."""

import math
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from lassopath.certificate.plan import Proof, proof_of
from lassopath.errors import CertificateError, InputError
from lassopath.flows.transport.cuts import CutOffError, Names
from lassopath.flows.transport.network import Reading
from lassopath.flows.transport.scaling import StalledError
from lassopath.flows.transport.solving import Candidate, Start, by_admm, by_highs, by_simplex
from lassopath.flows.transport.totals import agreed, amounts_of
from lassopath.graph import Graph, check_graph
from lassopath.methods import METHODS, Iterative, Linprog, Method
from lassopath.queries.amounts import Amounts, Capacities, both_sides, capacities, over_nodes
from lassopath.queries.route import is_partitioned
from lassopath.results.plan import Plan, Task, plan_for, task_of
from lassopath.runtime.arrays import Floats, frozen

TransportMethod = Method | Literal["auto", "simplex"]

_CANCELLED = 1e-9
"""Where costs cancel, no relative gap can be reached; this share of their sizes counts as one."""


def transport(
    graph: Graph,
    supply: Amounts,
    demand: Amounts,
    capacity: Amounts | None = None,
    partial: bool = False,
    method: TransportMethod = "auto",
    start: Plan | None = None,
    *,
    client: Any = None,
) -> Plan:
    """Move supplies to demands at the least cost: a minimum-cost flow.

    The plan has passed the check of `verify` before it is returned.

    Parameters
    ----------
    supply, demand
        Dicts by node, or arrays over ``graph.nodes`` (2-D on a raster). Their totals must agree:
        exactly if all are whole numbers, and otherwise to a relative 1e-9.
    capacity
        The most that each edge carries: an array over the edges, or a dict by edge id.
    partial
        Move the smaller total, and take the larger side as limits.
    method
        "auto" runs ADMM where it helps and then the network simplex. It is exact, and gives whole
        flows for whole amounts, as do "simplex" and "linprog". "admm" and "inadmm" stop once the
        plan is proven within their `gap`.
    start
        An earlier plan on the same edges, with other amounts or weights.
    client
        A Dask client, whose workers hold the parts of ``Admm(parts=k)``.

    Raises
    ------
    NoPathError
        If no plan exists; it names nodes that are cut off.
    NegativeCycleError
        If a negative cycle has no capacity.
    InputError
        If the numbers span too wide a range, as where a whole flow is too large for a float.

    Examples
    --------
    >>> graph = Graph.from_edges([("mill", "town", 2), ("town", "port", 3)])
    >>> plan = transport(graph, {"mill": 5}, {"town": 1, "port": 4})
    >>> plan.cost, plan.flow
    (22.0, array([5., 4.]))
    """
    check_graph(graph)
    if not isinstance(partial, bool | np.bool_):
        raise InputError(f"partial must be True or False, got {partial!r}")
    given = {"supply": supply, "demand": demand}
    amounts = both_sides(lambda side, most: over_nodes(graph, given[side], side, most), partial)
    limits = capacities(graph, capacity)
    task = Task(graph, *amounts, limits.values, bool(partial))
    return solve_task(task, limits, method, start, client)


def solve_task(
    task: Task,
    limits: Capacities,
    method: Any,
    start: Plan | None,
    client: Any,
    names: Names | None = None,
) -> Plan:
    """`transport`, once its amounts are arrays. `names` says how errors call nodes."""
    is_named = isinstance(method, str) and method != "auto"
    settings: Any = METHODS.get(method, method) if is_named else method
    if settings not in ("auto", "simplex") and not isinstance(settings, Iterative | Linprog):
        raise InputError(
            f"transport takes the methods auto, simplex, admm, inadmm and linprog, got {method!r}"
        )
    if client is not None and not is_partitioned(settings):
        raise InputError("transport uses a client only with method=Admm(parts=k), k of 2 or more")
    begin = None if start is None else Start(_reading_of(start, task.graph), not start.gap)
    if not task.graph.n_nodes:
        nothing = frozen(np.zeros(0))
        claims: dict[str, Any] = {
            "cost": 0.0,
            "lower_bound": 0.0,
            "flow": nothing,
            "potential": nothing,
        }
        return plan_for(task, method=getattr(settings, "name", "simplex"), iterations=0, **claims)
    try:
        task = agreed(task)
        if isinstance(settings, Iterative):
            candidates = by_admm(task, settings, begin, client)
        elif isinstance(settings, Linprog):
            candidates = by_highs(task, settings)
        else:
            candidates = by_simplex(task, begin, settings == "auto")
        for candidate in candidates:
            limits.check_none_binds(task.graph, candidate.reading.flow)
            if plan := _checked(task, candidate, settings):
                return plan
    except CutOffError as error:
        limits.check_none_binds(task.graph, np.full(task.graph.n_edges, task.supply.sum()))
        raise error.for_users(task, names) from None
    except (StalledError, OverflowError) as error:
        raise _too_wide(task, settings) from error
    raise _too_wide(task, settings)


def _checked(task: Task, candidate: Candidate, settings: Any) -> Plan | None:
    """The plan with the cost and the bound that its check finds, if they are good enough."""
    plan = plan_for(
        task,
        cost=math.nan,
        flow=frozen(candidate.reading.flow),
        lower_bound=math.nan,
        potential=frozen(candidate.reading.potential),
        method=candidate.method,
        iterations=candidate.iterations,
    )
    try:
        proof = proof_of(task.graph, plan)
    except CertificateError:
        return None
    cost = proof.cost if candidate.cost is None or proof.is_exact else candidate.cost
    if proof.lower_bound == proof.cost:
        return replace(plan, cost=cost, lower_bound=cost)
    if not (isinstance(settings, Iterative) and _is_within(proof, settings.gap)):
        return None
    return replace(plan, cost=proof.cost, lower_bound=proof.lower_bound)


def _is_within(proof: Proof, gap: float) -> bool:
    return proof.cost - proof.lower_bound <= max(gap * abs(proof.cost), _CANCELLED * proof.spent)


def _too_wide(task: Task, settings: Any) -> InputError:
    def span(values: Floats) -> str:
        sizes = np.abs(values[(values != 0) & (values < np.inf)])
        return f"from {sizes.min():g} to {sizes.max():g}" if sizes.size else "nowhere"

    amounts = amounts_of(task)
    remedy = "a flow must fit a float, which holds every whole number only up to 9e15"
    if isinstance(settings, Iterative):
        remedy = f"{settings.name} resolves fewer digits than the method 'auto'"
    kinds = "amounts" if task.capacity is None else "amounts and capacities"
    return InputError(
        f"the range of the numbers is too wide for a proven plan: {kinds} run {span(amounts)} and "
        f"weights {span(task.graph.weight)}, but {remedy}; narrow the range"
    )


def _reading_of(start: Plan, graph: Graph) -> Reading:
    if not isinstance(start, Plan):
        raise InputError(f"start must be an earlier Plan, got {type(start).__name__}")
    earlier = task_of(start).graph
    count, size = earlier.n_edges, earlier.n_nodes
    ends = zip((graph.tail, graph.head), (earlier.tail, earlier.head), strict=True)
    if size > graph.n_nodes or not all(np.array_equal(now[:count], was) for now, was in ends):
        raise InputError("start is a plan for a graph with other edges; leave it out")
    return Reading(
        np.pad(start.flow, (0, graph.n_edges - count)),
        np.pad(start.potential, (0, graph.n_nodes - size)),
    )
