"""A task solved by one of the methods: in machine numbers, and exactly if that fails its check."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from lassopath.flows.transport.arcs import Solver, UnboundedError
from lassopath.flows.transport.cuts import CutOffError
from lassopath.flows.transport.exact import Simplex
from lassopath.flows.transport.integers import Integers, to_floats
from lassopath.flows.transport.iterate import head_start, within_gap
from lassopath.flows.transport.network import (
    DUST_BITS,
    Lift,
    Network,
    Reading,
    lift_of,
    without_capacities,
)
from lassopath.flows.transport.problem import Problem
from lassopath.flows.transport.quick import rounded_optimum
from lassopath.flows.transport.residual import made_feasible
from lassopath.flows.transport.scaling import Optimum, StalledError
from lassopath.flows.transport.totals import (
    DUST_MARGIN,
    Totals,
    least_amount,
    totals_of,
)
from lassopath.flows.transport.unrounding import unrounded
from lassopath.graph import internal
from lassopath.methods import Iterative, Linprog
from lassopath.results.plan import Task
from lassopath.runtime.arrays import Floats
from lassopath.search.exact import ExactSearch
from lassopath.search.resolution import has_whole_weights

_DUST = 2.0 ** (1 - DUST_BITS)
"""At most this share of all amounts can be their rounding."""
_NOTICEABLE = 2.0**-40
"""Rounding that makes up less of the cost is left in the plan."""


class Candidate(NamedTuple):
    """What a method found. Nothing here has been checked."""

    reading: Reading
    cost: float | None
    """Given where negative weights may cancel, which the rounded flows would blur."""
    method: str
    iterations: int


class Start(NamedTuple):
    """An earlier plan, which `is_basic` if it was optimal."""

    reading: Reading
    is_basic: bool


def by_simplex(task: Task, start: Start | None, may_iterate: bool) -> Iterator[Candidate]:
    """The network simplex, after some iterations of ADMM if those pay and there is no start."""
    lift = lift_of(task)
    problem = Problem(task, lift)
    solver = Simplex()
    begin = start and problem.adopted(start.reading)
    admm_iterations = 0
    if may_iterate and start is None:
        begin, admm_iterations = head_start(problem)

    def candidate(reading: Reading, cost: float | None) -> Candidate:
        if admm_iterations:
            return Candidate(reading, cost, "admm+simplex", admm_iterations)
        return Candidate(reading, cost, "simplex", solver.iterations)

    rounded = rounded_optimum(problem, solver, begin, start is not None and start.is_basic)
    if reading := _for_true_amounts(problem, rounded):
        yield candidate(reading, None)
    yield candidate(*_Tries(totals_of(task), lift, solver, problem.restored(rounded)).best())


def by_highs(task: Task, settings: Linprog) -> Iterator[Candidate]:
    """The linear program."""
    from lassopath.flows.transport.linear import Highs

    solver = Highs(settings)
    reading, cost = _Tries(totals_of(task), lift_of(task), solver, None).best()
    yield Candidate(reading, cost, settings.name, solver.iterations)


def by_admm(
    task: Task, settings: Iterative, start: Start | None, client: Any
) -> Iterator[Candidate]:
    """ADMM's flow moves the rounded amounts, and is then made to move the true ones."""
    lift = lift_of(task)
    problem = Problem(task, lift)
    rounded = Reading(np.zeros(problem.graph.n_edges), np.zeros(problem.graph.n_nodes))
    iterations = 0
    if problem.net.any():
        begin = start and problem.adopted(start.reading)
        rounded, iterations = within_gap(problem, settings, begin, client)
    if reading := _for_true_amounts(problem, rounded):
        yield Candidate(reading, None, settings.name, iterations)
    reading = problem.restored(rounded)
    totals = totals_of(task)
    network = Network(totals, lift)
    try:
        flow = made_feasible(network, network.on_arcs(reading.flow))
    except CutOffError as error:
        if not _may_be_dust(totals, error):
            raise
        network.add_dust(_prohibitive(task.graph.weight))
        flow = made_feasible(network, network.on_arcs(reading.flow))
    yield Candidate(*_rounded(network, flow.amount, reading.potential), settings.name, iterations)


def _for_true_amounts(problem: Problem, rounded: Reading) -> Reading | None:
    """A reading on the given graph, if machine numbers are likely to do."""
    if problem.is_whole and has_whole_weights(problem.given):
        return problem.restored(rounded)
    if internal.has_negative(problem.given):  # What cancels would leave mostly rounding.
        return None
    flow = unrounded(problem, rounded)
    return None if flow is None else problem.restored(Reading(flow, rounded.potential))


class _Tries:
    """The exact optimum; or, where the rounding of the input spoils that, one that forgives it."""

    def __init__(self, totals: Totals, lift: Lift, solver: Solver, start: Reading | None) -> None:
        self._totals = totals
        self._lift = lift
        self._solver = solver
        self._start = start
        self._has_handicap = False

    def best(self) -> tuple[Reading, float | None]:
        weight = self._totals.task.graph.weight
        try:
            reading, cost = self._bounded(None)
        except CutOffError as error:
            if not _may_be_dust(self._totals, error):
                raise
            reading, cost = self._bounded(_prohibitive(weight))
        if (price := self._price_to_avoid_dust(reading.flow)) is None:
            return reading, cost
        self._start = reading
        other, other_cost = self._bounded(price)
        changed = np.flatnonzero(reading.flow != other.flow)
        saved = weight[changed].dot(np.abs(reading.flow[changed]) - np.abs(other.flow[changed]))
        if saved > _NOTICEABLE * _spent(weight, reading.flow).sum():
            return other, other_cost
        return reading, cost

    def _price_to_avoid_dust(self, flow: Floats) -> float | None:
        """The weight of the edges in real use, if mere rounding takes one that outweighs them."""
        task = self._totals.task
        if not self._totals.exponent:
            return None
        weight = task.graph.weight
        rounding = _DUST * min(task.supply.sum(), task.demand.sum())
        is_real = np.abs(flow) > min(rounding, least_amount(task) / DUST_MARGIN)
        real_weight = float(np.abs(weight[is_real | (weight < 0)]).sum())
        is_vast = ~is_real & (flow != 0) & (weight > 4 * real_weight)
        spent = _spent(weight, flow)
        if not spent[is_vast].sum() > _NOTICEABLE * spent.sum():
            return None
        return real_weight or float(weight[is_vast].min()) / 4

    def _bounded(self, dust_price: float | None) -> tuple[Reading, float | None]:
        try:
            return self._optimum(dust_price)
        except UnboundedError:
            if self._has_handicap:
                graph = without_capacities(self._totals.task)
                # This names the cycle, unless it lies within what rounding can explain.
                ExactSearch(graph, np.arange(graph.n_nodes), True, self._lift.potential).run()
                raise StalledError from None
        self._has_handicap = True
        return self._bounded(dust_price)

    def _optimum(self, dust_price: float | None) -> tuple[Reading, float | None]:
        network = Network(self._totals, self._lift)
        if self._has_handicap:
            network.add_handicap()
        if dust_price is not None:
            network.add_dust(dust_price)
        optimum = Optimum(network, self._solver, self._start)
        return _rounded(network, optimum.flow.amount, network.on_positions(optimum.potential))


def _may_be_dust(totals: Totals, error: CutOffError) -> bool:
    """Whether what cannot be moved may be the rounding of fractions."""
    return totals.exponent < 0 and error.share <= _DUST


def _prohibitive(weight: Floats) -> float:
    return float(np.abs(weight).sum(where=weight < np.inf))


def _spent(weight: Floats, flow: Floats) -> Floats:
    with np.errstate(over="ignore"):
        spent: Floats = np.abs(np.where(flow != 0, weight, 0.0) * flow)
    return spent


def _rounded(network: Network, flow: Integers, potential: Floats) -> tuple[Reading, float | None]:
    signed = network.on_edges(flow)
    cost = network.cost_of(signed) if internal.has_negative(network.task.graph) else None
    return Reading(to_floats(signed, network.amount_exponent), potential), cost
