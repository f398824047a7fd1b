"""Each stage of transport does its own job, with no more work than it should take."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lassopath as lp
from lassopath.flows.transport import iterate, solving
from lassopath.flows.transport.arcs import Arcs, Hint
from lassopath.flows.transport.exact import Simplex
from lassopath.flows.transport.linear import Highs
from lassopath.flows.transport.network import Network, Reading, lift_of
from lassopath.flows.transport.problem import Problem, whole_costs
from lassopath.flows.transport.quick import rounded_optimum
from lassopath.flows.transport.residual import Flow, made_feasible
from lassopath.flows.transport.rounding import Best
from lassopath.flows.transport.scaling import Optimum
from lassopath.flows.transport.totals import agreed, totals_of
from lassopath.flows.transport.unrounding import unrounded
from lassopath.results.plan import Task
from tests.proofs import oracle
from tests.queries.test_transport import highs, problem
from tests.support import street_grid

SEEDS = st.integers(0, 10**6)
KINDS = ["plain", "whole", "capped", "surplus", "deficit", "sparse", "negative", "cycles"]
each_kind = pytest.mark.parametrize("kind", KINDS)


def grid_task(kind, side=8, seed=0):
    rng, size = np.random.default_rng(seed), side * side
    graph = street_grid(side, seed, directed=kind in ("negative", "cycles", "deficit"))
    supply = rng.random(size) * (rng.random(size) < (0.1 if kind == "sparse" else 1))
    if kind == "whole":
        supply, graph = np.rint(9 * supply), graph.with_weights(np.rint(9 * graph.weight))
    if kind == "negative":
        height = 5 * rng.random(size)
        graph = graph.with_weights(graph.weight + height[graph.tail] - height[graph.head])
    if kind == "cycles":
        graph = graph.with_weights(graph.weight - 3 * (rng.random(graph.n_edges) < 0.1))
    demand = rng.permutation(supply) * {"surplus": 0.7, "deficit": 1.5}.get(kind, 1)
    capacity = rng.uniform(0.4, 1, graph.n_edges) if kind in ("capped", "cycles") else None
    return Task(graph, supply, demand, capacity, kind in ("surplus", "deficit"))


class Counting(Simplex):
    def __init__(self):
        super().__init__()
        self.problems = self.solves = 0

    def begin(self, *arguments):
        self.problems += 1
        super().begin(*arguments)

    def solve(self, cost):
        self.solves += 1
        return super().solve(cost)


def network_of(task):
    return Network(totals_of(task), lift_of(task))


def check_conserved(network, amount):
    assert all(carried >= 0 for carried in amount)
    assert (amount <= network.capacity)[network.limit < np.inf].all()
    sent = np.zeros(network.net.size, object)
    np.add.at(sent, network.tail, amount)
    np.subtract.at(sent, network.head, amount)
    assert sent.tolist() == network.net.tolist()


def check_optimal(network, optimum):
    amount, potential = optimum.flow.amount, optimum.potential
    check_conserved(network, amount)
    reduced = network.cost - potential[network.tail] + potential[network.head]
    forgiven = 0 if (network.weight < 0).any() else abs(network.cost) >> 44
    has_room = (network.limit == np.inf) | (amount < network.capacity)
    assert (reduced >= -forgiven)[has_room].all()
    assert (reduced <= forgiven)[amount > 0].all()
    if not (network.weight < 0).any():
        assert 0 == min(potential) <= max(potential) <= 2 * abs(network.cost).sum()


@each_kind
def test_scaling_needs_few_rounds_on_ordinary_numbers(kind):
    task = grid_task(kind)
    network, solver = network_of(task), Counting()
    check_optimal(network, Optimum(network, solver, None))
    assert solver.problems == 1
    assert solver.solves <= {"whole": 1, "negative": 3, "cycles": 3}.get(kind, 2)
    # From a plan, nothing is left to pivot but ties.
    plan, warm = lp.transport(*task), Counting()
    check_optimal(network, Optimum(network, warm, Reading(plan.flow, plan.potential)))
    assert 8 * warm.iterations <= solver.iterations


@pytest.mark.parametrize("solver", [Counting, lambda: Highs(lp.Linprog())])
@given(SEEDS, st.sampled_from(oracle.KINDS), st.booleans())
def test_scaling_is_exact_on_any_numbers(solver, seed, kind, negative):
    task = Task(*oracle.random_task(np.random.default_rng(seed), kind, negative))
    if not isinstance(oracle.cheapest(*task), str):
        network, solver = network_of(task), solver()
        check_optimal(network, Optimum(network, solver, None))
        assert getattr(solver, "problems", 0) <= 5
        assert getattr(solver, "solves", 0) <= 14


def test_later_rounds_go_on_from_the_tree_of_the_first():
    task = grid_task("plain", 16)
    supply, demand = task.supply.copy(), task.supply[::-1].copy()
    supply[[0, 15, 240, 255]], demand[[0, 15, 240, 255]] = 0, 0
    supply[0] = demand[15] = 1e-30
    network = network_of(task._replace(supply=supply, demand=demand))
    solver, pivots = Counting(), []
    begin = solver.begin
    solver.begin = lambda *arguments: pivots.append(solver.iterations) or begin(*arguments)
    check_optimal(network, Optimum(network, solver, None))
    assert 2 <= len(pivots) <= 3
    assert solver.iterations - pivots[1] <= 15


def test_the_potential_is_no_higher_than_the_flow_needs():
    graph = lp.Graph.from_edges(
        [(0, 1, 0.25), (2, 0, 1e18), (1, 3, 1e18), (4, 5, 3)], directed=True
    )
    task = Task(graph, np.eye(6)[0], np.eye(6)[1], None, False)
    network = network_of(task)
    potential = network.on_positions(Optimum(network, Simplex(), None).potential)
    assert (potential[0], potential.min(), potential.max()) == (0.25, 0, 0.25)


@each_kind
def test_any_flow_is_made_feasible_and_a_near_one_stays_near(kind):
    task = grid_task(kind)
    network, plan = network_of(task), lp.transport(*task)
    along = network.on_arcs(plan.flow)
    check_conserved(network, made_feasible(network, 0 * along).amount)
    check_conserved(network, made_feasible(network, along + 3).amount)
    amount = made_feasible(network, along).amount
    check_conserved(network, amount)
    signed = network.on_edges(amount).astype(float) * 2.0**network.amount_exponent
    assert signed == pytest.approx(plan.flow, abs=1e-12)


def test_an_excess_spreads_as_far_as_the_free_arcs_allow():
    graph = lp.Graph.from_edges([(0, 1, 1), (2, 1, 1), (2, 3, 1)], directed=True)
    task = Task(graph, 9 * np.eye(4)[0], 9 * np.eye(4)[3], np.full(3, 5.0), False)
    network = network_of(task)
    flow = Flow(network)
    flow.assign(np.arange(3), np.full(3, 2, object))
    flow.spread()
    signed = network.on_edges(flow.amount).astype(int)
    sent = np.bincount(graph.tail, signed, 4) - np.bincount(graph.head, signed, 4)
    assert (flow.excess[network.rank] + sent == task.supply - task.demand).all()
    assert signed[1:].tolist() == [0, 5]


@pytest.mark.parametrize("kind", KINDS[:6])
@pytest.mark.parametrize("seed", range(3))
def test_machine_numbers_give_the_exact_answer_to_its_last_digits(kind, seed):
    task = grid_task(kind, seed=seed)
    rounded, solver = Problem(task, lift_of(task)), Counting()
    reading = rounded_optimum(rounded, solver, None, False)
    flow, potential = rounded.restored(Reading(unrounded(rounded, reading), reading.potential))
    exact = lp.transport(*task, "linprog")
    assert solver.solves == (1 if kind == "whole" else 2)
    if kind != "whole":  # Its ties leave a choice.
        assert flow == pytest.approx(exact.flow, rel=3e-16, abs=1e-25)
    graph, is_free = task.graph, (flow != 0) & (np.abs(flow) != task.capacity)
    fall = (potential[graph.tail] - potential[graph.head]) * np.sign(flow)
    assert fall[is_free] == pytest.approx(graph.weight[is_free], abs=3e-15 * np.ptp(potential))
    assert np.ptp(potential) <= 2 * np.ptp(exact.potential) + graph.weight[flow != 0].sum()


def test_amounts_that_differ_by_more_than_rounding_are_left_to_the_exact_solver():
    graph = lp.Graph.from_edges([(0, 1, 1), (1, 2, 1), (2, 3, 1)])
    for share, is_kept in ((2.0**-52, True), (2.0**-47, False)):
        supply = np.array([1.5, 0, 0, 1.5 * (1 + share)])
        task = Task(graph, supply, np.array([0, 1.5, 1.5, 0]), None, False)
        rounded = Problem(task, lift_of(task))
        flow = unrounded(rounded, Reading(np.array([1.5, 0, -1.5]), np.array([1.0, 0, 0, 1])))
        assert (flow is not None) == is_kept


@given(SEEDS)
def test_a_reading_survives_the_way_to_the_rounded_problem_and_back(seed):
    task = Task(*problem(seed))
    if isinstance(highs(*task), str) or not (task.supply.any() and task.demand.any()):
        return
    plan, rounded = lp.transport(*task), Problem(task, lift_of(task))
    reading = rounded.adopted(Reading(plan.flow, plan.potential))
    graph = rounded.graph
    sent = np.bincount(graph.tail, reading.flow, graph.n_nodes)
    sent -= np.bincount(graph.head, reading.flow, graph.n_nodes)
    assert sent == pytest.approx(rounded.y, abs=1e-9)
    assert (rounded.net[rounded.rank] * rounded.unit) == pytest.approx(rounded.y, abs=1e-9)
    assert (rounded.net.sum(), graph.weight.min() >= 0) == (0, True)
    assert rounded.gap_of(reading) == pytest.approx((plan.cost, 0), abs=1e-9)
    flow, potential = rounded.restored(reading)
    assert np.append(flow, potential) == pytest.approx(np.append(plan.flow, plan.potential))


@each_kind
def test_rounding_keeps_an_optimum_and_bounds_a_poor_reading(kind):
    task = grid_task(kind)
    plan, rounded = lp.transport(*task), Problem(task, lift_of(task))
    optimal = rounded.adopted(Reading(plan.flow, plan.potential))
    best = Best(rounded, 1e6)
    best.show(Reading(optimal.flow / 2, 3 * optimal.potential))
    assert best.cost - best.gap - 1e-9 <= plan.cost <= best.cost + 1e-9
    assert best.gap > 1e-3
    best.show(optimal)
    best.show(Reading(0 * optimal.flow, 0 * optimal.potential))
    assert (best.cost, best.gap) == pytest.approx((plan.cost, 0), abs=1e-9)
    assert best.noise == pytest.approx(1e-10 * np.abs(task.graph.weight * plan.flow).sum())


def test_whole_costs_fill_their_bits_and_are_rounded_down():
    cost, unit = whole_costs(np.array([0.1, 3, 4]))
    assert unit == 2.0**-54
    assert cost.tolist() == [int(Fraction(0.1) * 2**54), 3 * 2**54, 4 * 2**54]


def test_totals_within_rounding_leave_the_task_alone(monkeypatch):
    task = grid_task("plain")
    assert totals_of(task._replace(demand=task.demand * (1 + 2e-16))).task.supply is task.supply
    scaled = agreed(task._replace(demand=task.demand * (1 + 1e-12)))
    assert scaled.supply == pytest.approx(task.supply * (1 + 5e-13), rel=1e-15)
    assert scaled.demand == pytest.approx(task.demand * (1 + 5e-13), rel=1e-15)
    monkeypatch.setattr("lassopath.flows.transport.totals.totals_of", None)
    assert all(agreed(each) is each for each in map(grid_task, KINDS))


@pytest.mark.parametrize(
    ("kind", "most"),
    {
        "plain": 60,
        "capped": 50,
        "surplus": 220,
        "deficit": 400,
        "sparse": 90,
        "negative": 210,
    }.items(),
)
def test_admm_proves_a_percent_in_few_iterations_at_any_scale(kind, most):
    task = grid_task(kind, 12)
    plan = lp.transport(*task, lp.Admm(gap=0.01))
    assert 20 <= plan.iterations <= most
    limits = None if task.capacity is None else task.capacity * 2.0**20
    scaled = task.supply * 2.0**20, task.demand * 2.0**20, limits, task.partial
    assert lp.transport(task.graph, *scaled, lp.Admm(gap=0.01)).iterations == plan.iterations
    assert lp.transport(*task, lp.Admm(gap=0.01), lp.transport(*task)).iterations == 1


def test_admm_stops_at_its_limit_and_says_how_far_it_got():
    with pytest.raises(lp.ConvergenceError, match=r"gap of 1e-09 in 7 iterations: .* costs \d"):
        lp.transport(*grid_task("plain"), lp.Admm(gap=1e-9, max_iter=7))


def test_admm_leads_only_on_large_components_that_are_spread_out():
    def iterations(graph, supply):
        task = Task(graph, supply, supply[::-1].copy(), None, False)
        return iterate.head_start(Problem(task, lift_of(task)))[1]

    rng = np.random.default_rng(0)
    assert iterations(street_grid(44), rng.random(44**2)) == 0
    assert iterations(street_grid(45), np.ones(45**2)) == 0
    assert iterations(street_grid(45), rng.random(45**2)) == 20
    assert iterations(street_grid(70, directed=True), rng.random(4900)) == 24
    chain = lp.Graph.from_arrays(np.arange(9999), np.arange(1, 10_000))
    assert iterations(chain, rng.random(10_000)) == 22
    tangle = lp.Graph.from_arrays(np.arange(20_000) % 2500, rng.integers(2500, size=20_000))
    assert iterations(tangle, rng.random(2500)) == 0


def test_rounding_is_forgiven_only_where_it_is_noticed(monkeypatch):
    prices = []
    add_dust = Network.add_dust
    monkeypatch.setattr(
        Network, "add_dust", lambda *given: prices.append(given[1]) or add_dust(*given)
    )
    for bridge, expected in ((1, []), (1e3, []), (1e9, [4.0])):
        graph = lp.Graph.from_edges([(0, 2, 1), (1, 2, 1), (2, 3, bridge), (3, 4, 1), (3, 5, 1)])
        plan = lp.transport(
            graph, {0: 0.1, 1: 0.2, 3: 0.3}, {2: 0.3, 4: 0.1, 5: 0.2}, method="linprog"
        )
        assert (prices, plan.flow[2] == 0) == (expected, bool(expected))
    with pytest.raises(lp.NoPathError):
        lp.transport(graph, {0: 0.3}, {5: 0.3}, {2: 0.3 * (1 - 2.0**-47)})
    assert prices == [4.0]
    assert solving._prohibitive(np.array([-2, 3, np.inf])) == 5


@pytest.mark.parametrize("method", ["auto", "linprog", "admm"])
@pytest.mark.parametrize(
    ("supply", "demand", "partial", "words"),
    [
        ({0: 7}, dict.fromkeys(range(1, 8), 1), False, "supply at 0 cannot all leave;"),
        (dict.fromkeys(range(1, 8), 1), {8: 7}, False, "demand at 8 cannot all be met;"),
        ({0: 9}, dict.fromkeys(range(1, 8), 1), True, r"demand at (\d, ){4}\d and 2 more cannot"),
        ({0: 9}, dict.fromkeys(range(1, 6), 1), True, r"demand at 1, 2, 3, 4, 5 cannot all be met"),
        ({1: 2}, {8: 5, 0: 5}, True, "supply at 1 cannot all leave; missing, .* or capacities"),
    ],
)
def test_the_smaller_side_of_a_cut_is_named(method, supply, demand, partial, words):
    edges = [(0, 1, 1), *((node, node + 1, 1) for node in range(1, 7)), (7, 8, 1)]
    graph = lp.Graph.from_edges(edges, directed=True)
    with pytest.raises(lp.NoPathError, match=words):
        lp.transport(graph, supply, demand, {0: 0.5, 7: 1}, partial, method)


def test_rounding_gives_way_at_its_price_and_within_its_share():
    graph = lp.Graph.from_edges([(0, 1, 3), (1, 2, -0.5), (1, 2, 1)], directed=True)
    supply, demand = np.array([1.5, 0, 0]), np.array([0, 0.5, 1])
    network = network_of(Task(graph, supply, demand, np.array([2, 0.75, np.inf]), False))
    network.add_dust(7.0)
    node = np.append(network.order, [3, 4])
    rows = zip(node[network.tail], node[network.head], network.weight, network.limit, strict=True)
    share = 2.0**-50
    assert sorted(list(rows)[3:]) == [
        (0, 3, 0, 1.5 * share),
        (1, 2, 7.5, 0.75 * share),
        (1, 3, 0, 0.5 * share),
        (3, 4, 14, 0.5 / 8),
        (4, 0, 0, 1.5 * share),
        (4, 1, 0, 0.5 * share),
    ]
    assert network.net[3:].tolist() == [0, 0]


def test_only_negative_fractions_without_capacity_get_a_handicap():
    weights = [-0.5, -0.75, -2, 0.5]
    graph = lp.Graph.from_arrays(range(4), range(1, 5), weights, directed=True)
    limits = np.array([np.inf, 1, np.inf, np.inf])
    network = network_of(Task(graph, np.zeros(5), np.zeros(5), limits, False))
    network.add_handicap()
    costs = (network.cost * Fraction(2) ** network.cost_exponent)[network.directions.code.argsort()]
    assert costs.tolist() == [-0.5 + 2.0**-45, *weights[1:]]


def test_rounding_is_kept_where_leaving_it_out_saves_nothing(monkeypatch):
    graph = lp.Graph.from_edges([(0, 2, 1), (1, 2, 1), (2, 3, 1e9), (3, 4, 1), (3, 5, 1)])
    amounts = np.array([[0.1, 0.2, 0, 0.3, 0, 0], [0, 0, 0.3, 0, 0.1, 0.2]])
    task = Task(graph, *amounts, None, False)
    flow = np.array([0.1, 0.2, 2.0**-55, 0.1, 0.2])
    for second, is_taken in (
        (flow * [1, 1, 0, 1, 1], True),
        (flow * [1, 1, 1 - 1e-6, 1, 1], False),
    ):
        answers = iter([(Reading(flow, amounts[0]), 1.0), (Reading(second, amounts[0]), 2.0)])
        monkeypatch.setattr(solving._Tries, "_optimum", lambda *_, answers=answers: next(answers))
        tries = solving._Tries(totals_of(task), lift_of(task), Simplex(), None)
        assert tries.best()[1] == (2.0 if is_taken else 1.0)


def test_stand_ins_beside_arcs_grow_dearer_and_then_give_way_to_the_root(monkeypatch):
    """On two nodes, the one arc is too narrow, so its stand-in never empties."""
    costs = []
    pivot = Simplex._pivot

    def watched(solver, basis):
        costs.append(basis.cost[solver._beside()].tolist())
        pivot(solver, basis)

    monkeypatch.setattr(Simplex, "_pivot", watched)
    ends = np.array([[0, 2], [1, 3]], np.uint32)
    solver = Simplex()
    hint = Hint(np.ones(2), np.zeros(2, bool))
    solver.begin(Arcs(*ends, np.array([2, 2]), np.array([-1, -1])), np.array([5, -5, 3, -3]), hint)
    assert solver.solve(np.array([4, 10]))[0].tolist() == [2, 2]
    assert costs == [*([2**bits] * 2 for bits in range(7, 59, 3)), []]


def test_a_graph_counts_as_spread_out_from_a_fifth_of_the_root_of_its_size():
    for depth, expected in ((9, False), (10, True)):  # A path, with the other nodes at its start.
        parent = np.append(np.arange(depth), np.zeros(2499 - depth, int))
        graph = lp.Graph.from_arrays(parent, np.arange(1, 2500))
        task = Task(graph, np.zeros(2500), np.zeros(2500), None, False)
        assert iterate._is_spread_out(Problem(task, lift_of(task)), 0) == expected


def test_admm_looks_at_its_proof_ever_more_rarely(monkeypatch):
    looks = []
    show = Best.show
    steps = []
    step = iterate.LaneEngine.step
    monkeypatch.setattr(iterate.LaneEngine, "step", lambda engine: steps.append(1) or step(engine))
    monkeypatch.setattr(Best, "show", lambda *given: looks.append(len(steps)) or show(*given))
    with pytest.raises(lp.ConvergenceError):
        lp.transport(*grid_task("deficit", 12), lp.Admm(gap=1e-12, max_iter=100))
    assert looks == [20, 40, 80, 100]


def test_the_totals_may_differ_by_exactly_a_billionth():
    graph = lp.Graph.from_edges([(0, 1, 1)])
    plan = lp.transport(graph, {0: 5e8}, {1: 5e8 - 0.5})
    assert plan.flow == pytest.approx([5e8 - 0.25], abs=1e-6)
    with pytest.raises(lp.InputError, match="totals"):
        lp.transport(graph, {0: 5e8 - 1}, {1: 5e8 - 1.5})
