"""The steps between machine numbers and exact ones, each on a few arcs."""

from types import SimpleNamespace

import numpy as np
import pytest

import lassopath as lp
from lassopath.flows.transport import quick, scaling, solving, unrounding
from lassopath.flows.transport.arcs import ENDLESS
from lassopath.flows.transport.crossover import Forest
from lassopath.flows.transport.cuts import CutOffError
from lassopath.flows.transport.exact import Simplex
from lassopath.flows.transport.network import Lift, Network, lift_of
from lassopath.flows.transport.residual import Flow, made_feasible
from lassopath.flows.transport.scaling import Optimum, StalledError
from lassopath.flows.transport.totals import totals_of
from tests.flows.test_transport_pivots import arcs_of
from tests.flows.test_transport_problem import (
    EDGE,
    INF,
    PATH,
    floats,
    integers,
    lists,
    problem_of,
    reading_of,
    task_of,
)


def network_of(*arguments, lift=None, **options):
    task = task_of(*arguments, **options)
    return Network(totals_of(task), lift_of(task) if lift is None else Lift(floats(*lift), True))


def bare_network(rows, net, twin=None, **others):
    """Arcs in the order given, with whole capacities."""
    tail, head, limit = zip(*rows, strict=True)
    return SimpleNamespace(
        tail=np.array(tail, np.uint32),
        head=np.array(head, np.uint32),
        limit=floats(*limit),
        capacity=integers(*(0 if most == INF else most for most in limit)),
        twin=np.array(twin or [-1] * len(rows)),
        net=integers(*net),
        rank=np.arange(len(net))[::-1],
        has_store=False,
        **others,
    )


def flow_on(network, *amounts):
    flow = Flow(network)
    flow.assign(np.arange(len(amounts)), integers(*amounts))
    return flow


@pytest.mark.parametrize(
    ("edges", "capacity", "falls", "is_feasible"),
    [
        ([(0, 1, 2), (1, 0, 1)], None, 0, True),
        ([(0, 1, -2), (1, 0, 3)], [1, 1], -2, True),
        ([(0, 1, -2), (1, 0, 1)], [INF, 1], -2, False),
        ([(0, 1, -2), (1, 0, 1)], [1, INF], 0, False),
    ],
)
def test_the_lift_leaves_out_limited_edges_only_if_it_must(edges, capacity, falls, is_feasible):
    lift = lift_of(task_of(edges, [0, 0], [0, 0], capacity, directed=True))
    assert lift.potential[0] - lift.potential[1] == falls
    assert lift.is_feasible is is_feasible


def test_a_lift_that_floats_cannot_hold_is_flat(monkeypatch):
    def refuse(graph):
        raise lp.InputError("too large")

    monkeypatch.setattr("lassopath.flows.transport.network.reweighting", refuse)
    lift = lift_of(task_of([(0, 1, -1)], [0, 0], [0, 0], directed=True))
    assert (lift.potential.tolist(), lift.is_feasible) == ([0, 0], False)


def test_the_network_holds_the_open_arcs_exactly():
    edges = [(0, 1, 2), (0, 1, INF), (0, 1, 4), (1, 0, -5), (1, 1, -3), (0, 0, 0), (0, 0, 1)]
    network = network_of(edges, [3, 0], [0, 3], [INF, 1, 0, 1, 7, 7, 7], directed=True)
    by_code = network.directions.code.argsort()
    columns = network.directions.code, network.cost, network.capacity, network.limit
    assert lists(column[by_code] for column in columns) == [[0, 6], [2, -5], [0, 1], [INF, 1]]
    assert (network.net[network.rank].tolist(), network.has_store) == ([3, -3], False)
    signed = network.on_edges(integers(4, 1)[by_code.argsort()])
    assert signed.tolist() == [4, 0, 0, 1, 7, 0, 0]
    assert network.cost_of(signed) == 8 - 5 - 21


def test_flows_against_an_edge_are_negative_and_cost_as_much():
    network = network_of([(0, 1, 0.75), (0, 1, 3)], [0, 2.5], [2.5, 0])
    code, unit = network.directions.code, 1 << -network.amount_exponent
    signed = network.on_edges(integers(1, 4, 2, 0)[code] * unit)
    assert signed.tolist() == [-3 * unit, 2 * unit]
    assert network.cost_of(signed) == 3 * 0.75 + 2 * 3
    assert network.on_arcs(floats(-3, 2)).tolist() == floats(0, 3, 2, 0)[code].tolist()


@pytest.mark.parametrize("sign", [1, -1])
def test_the_store_joins_the_larger_side(sign):
    amounts = ([4, 3, 0], [1, 0, 5])[::sign]
    network = network_of([(0, 2, 1), (1, 2, 1)], *amounts, partial=True, lift=[2, 9, -4])
    assert (network.net[3], network.lift[3]) == (-sign, 9 if sign > 0 else -4)
    nodes, store = (network.tail[4:], network.head[4:])[::sign]
    arcs = 4 + network.order[nodes].argsort()
    assert (sorted(network.order[nodes]), store.tolist()) == ([0, 1], [3, 3])
    columns = network.capacity, network.limit, network.cost, network.twin
    assert lists(column[arcs] for column in columns) == [[4, 3], [4, 3], [0, 0], [-1, -1]]
    assert network.on_arcs(sign * floats(2.5, 1))[arcs].tolist() == [0.5, 2]
    assert network.on_arcs(sign * floats(9, -9))[arcs].tolist() == [0, 3]
    potential = np.append(integers(10, 20, 30)[network.order], 4)
    assert network.on_positions(potential).tolist() == [6, 16, 26]


def test_a_flow_obeys_the_sign_of_each_reduced_cost():
    flow = flow_on(bare_network([(0, 1, 5)] * 5 + [(0, 1, INF)], [20, -20]), 2, 2, 2, 0, 5, 2)
    assert flow.is_free().tolist() == [True, True, True, False, False, True]
    flow.obey(integers(-1, 0, 1, -2, 2, -1))
    assert lists([flow.amount, flow.excess]) == [[5, 2, 0, 5, 0, 2], [6, -6]]
    assert flow.is_used.tolist() == [True, True, False, True, False, True]
    assert flow.has_room().tolist() == [False, True, True, False, True, True]


@pytest.mark.parametrize("ends", [(0, 1), (1, 0)])
@pytest.mark.parametrize("limit", [5, INF])
def test_an_excess_spreads_up_to_the_bounds_of_a_free_arc(ends, limit):
    for wanted in range(-2, 8):
        flow = flow_on(bare_network([(*ends, limit)], [wanted, -wanted][:: 1 - 2 * ends[0]]), 2)
        flow.spread()
        carried = min(max(wanted, 0), limit)
        assert (flow.amount[0], flow.is_used[0]) == (carried, carried > 0)
        assert flow.excess[list(ends)].tolist() == [wanted - carried, carried - wanted]


def test_nothing_spreads_while_an_excess_lies_off_the_free_arcs():
    flow = flow_on(bare_network([(0, 1, 9), (1, 2, 9)], [4, -3, -1]), 2, 0)
    flow.spread()
    assert flow.amount.tolist() == [2, 0]


@pytest.mark.parametrize(
    ("bits", "shift", "net", "room", "refund"),
    [
        (9, 0, [22, 1, -23], [12, 49], [8, 49, 3]),
        (5, 0, [22, 1, -23], [12, 49], [8, 49, 3]),
        (4, 1, [11, 1, -11], [6, 25], [4, 25, 1]),
        (3, 2, [6, 0, -6], [3, 13], [2, 13]),
    ],
)
def test_the_residual_problem_is_rounded_to_its_bits(bits, shift, net, room, refund):
    rows = [(0, 1, 20), (1, 0, INF), (1, 2, 900), (0, 2, 3)]
    flow = flow_on(bare_network(rows, [33, 193, -226], [1, 0, -1, -1]), 8, 0, 200, 3)
    residual = flow.residual(bits)
    count = 3 + len(refund)
    assert (residual.shift, residual.n_adding, residual.net.tolist()) == (shift, 3, net)
    assert residual.arcs.capacity.tolist() == [room[0], ENDLESS, room[1], *refund]
    assert residual.arc.tolist() == [0, 1, 2, 0, 2, 3][:count]
    assert residual.arcs.tail.tolist() == [0, 1, 1, 1, 2, 2][:count]
    assert residual.arcs.head.tolist() == [1, 0, 2, 0, 1, 0][:count]
    assert residual.arcs.twin.tolist() == [3, -1, 4, 0, 2, -1][:count]
    assert residual.signed(integers(5, 6, 7, 8)).tolist() == [5, 6, 7, -5, -7, -8][:count]


def test_a_balanced_flow_leaves_room_only_for_rounding():
    residual = flow_on(bare_network([(0, 1, 20)], [8, -8]), 8).residual(0)
    assert (residual.shift, residual.arcs.capacity.tolist()) == (0, [2, 2])


def test_a_residual_flow_is_added_in_its_unit():
    flow = flow_on(bare_network([(0, 1, INF), (1, 0, INF)], [81, -81]), 4, 24)
    flow.add(flow.residual(5), np.array([20, 0, 1, 6]))
    assert lists([flow.amount, flow.excess, flow.is_used]) == [[80, 0], [1, -1], [True, False]]


@pytest.mark.parametrize(("bits", "unit", "most"), [(7, 1, 0), (5, 4, 2 + 2 * 3)])
def test_more_than_rounding_may_not_stay_unmoved(bits, unit, most):
    def leave(unmoved):
        room = 100 - unit * unmoved
        flow = Flow(bare_network([(0, 1, room), (1, 0, INF), (1, 0, INF)], [100, -100]))
        flow.add(flow.residual(bits), np.array([room // unit, 0, 0]))
        return flow.excess[0]

    assert leave(most) == most * unit
    with pytest.raises(CutOffError) as caught:
        leave(most + 1)
    assert caught.value.inside.tolist() == [False, True]
    assert caught.value.share == (most + 1) * unit / 200


@pytest.mark.parametrize(
    ("along", "expected"),
    [
        ([0, 0, 0], [0, 5, 0]),
        ([1, 0, 0], [5, 0, 0]),
        ([0, 0, 9], [0, 3, 2]),
        ([3, 1, 1], [3, 1, 1]),
    ],
)
def test_a_flow_is_made_feasible_on_its_free_arcs_or_else_the_lightest(along, expected):
    rows = [(0, 1, INF), (0, 1, INF), (0, 1, 2)]
    network = bare_network(rows, [5, -5], weight=floats(3, 2, 4), amount_exponent=0)
    assert made_feasible(network, floats(*along)).amount.tolist() == expected


def in_units(whole, fraction):
    return quick._InUnits(np.array(whole), floats(*fraction))


def test_reduced_costs_keep_whole_parts_and_fractions_apart():
    potential = in_units([2**60 + 7, 2**60 + 2], [0.5, 0.125])
    reduced = quick._reduced(arcs_of((0, 1, 1)), in_units([9], [0.25]), potential)
    assert lists(reduced) == [[4], [-0.125]]


def test_fractions_of_costs_are_solved_for_within_their_reach():
    costs = []
    change = np.array([3 * 2**53 + 2**52, -(2**51)])
    solver = SimpleNamespace(solve=lambda cost: costs.append(cost) or ("units", change))
    reduced = in_units([0, 0, 99, -99, 0], [0.25, 0.5, 0.5, 0, 2.0**-70])
    potential = in_units([10, 20], [0, 0])
    units, potential = quick._refined(solver, reduced, np.array([1, 2, 0, 0, 0]), potential)
    # The reach is 3.5, and the costs then total 7.75, so they count in 2^-54.
    assert costs[0].tolist() == [2**52, 2**53, 7 * 2**53, -7 * 2**53, 1]
    assert (units, lists(potential)) == ("units", [[11, 19], [0.75, 0.875]])
    quick._refined(solver, in_units([0], [2.0**-50]), np.array([1]), potential)
    assert costs[1].tolist() == [2**10]


@pytest.mark.parametrize(
    ("units", "whole", "fraction", "expected"),
    [
        (1, 0, 0, [40, 0]),
        (0, 5, 0.5, [0, 0]),
        (2, -7, 0, [33, 0]),
        (2, -7, 0.25, [34, 0]),
        (2, -7, -1.25, [32, 0]),
        (1, 0, 0.25, [40, 0]),
    ],
)
def test_a_potential_is_narrowed_as_far_as_the_reduced_costs_allow(
    units, whole, fraction, expected
):
    potential = in_units([140, 100], [0.5, 0.25])
    reduced = in_units([whole], [fraction])
    found = quick._narrowed(arcs_of((0, 1, 2)), reduced, np.array([units]), potential)
    assert lists(found) == [expected, [0.5, 0.25]]


@pytest.mark.parametrize(
    ("units", "whole", "fraction", "height"),
    [(0, 7, 0.75, 33), (0, 7, -0.25, 34), (1, 0, -0.25, 40), (2, -3, 0, 0)],
)
def test_an_arc_with_room_holds_up_its_head(units, whole, fraction, height):
    potential = in_units([-9, 31], [0, 0])
    reduced = in_units([whole], [fraction])
    found = quick._narrowed(arcs_of((0, 1, 2)), reduced, np.array([units]), potential)
    assert found.whole.tolist() == [0, height]


@pytest.mark.parametrize(
    ("busy", "is_basic", "is_mended"),
    [(1, False, True), (2, False, True), (3, False, False), (0, False, False), (1, True, False)],
)
def test_a_hint_mends_the_potential_where_nothing_flows(busy, is_basic, is_mended):
    edges = [(node + 1, node, 2) for node in range(4)]
    problem = problem_of(edges, [0, 1, 0, 0, 0], [1, 0, 0, 0, 0], directed=True)
    is_used = np.arange(4) < busy
    start = reading_of(1.0 * is_used, np.where(np.arange(5) <= busy, 2 * np.arange(5) - 9, -20))
    score, full = quick._hint(problem, start, is_basic, np.full(4, 8), 0.25)
    slack = 0 if is_mended else 2 - np.diff(start.potential)
    assert score[problem.directions.code.argsort()].tolist() == [*np.where(is_used, 1, -slack)]
    assert not full.any()


@pytest.mark.parametrize(("demand", "expected"), [(3, [5, 3, 0]), (2, [0, -2, -5])])
def test_the_potential_starts_from_its_lowest_node_or_the_store(demand, expected):
    problem = problem_of([(0, 1, 2), (1, 2, 3)], [3, 0, 0], [0, 0, demand], partial=True)
    flow, potential = quick.rounded_optimum(problem, Simplex(), None, False)
    assert lists([flow[:2], potential[:3]]) == [[demand] * 2, expected]


def test_the_excess_counts_units_extras_and_what_rounding_took():
    problem = problem_of(PATH, [1.5, 0, 0], [0, 0, 1.5])
    problem.unit = 0.5
    problem.net = np.array([2, 1, -3])[problem.order]
    problem.y_error = floats(1 / 64, 0, 0)
    excess = unrounding._excess(problem, np.array([2, -1]), floats(0.125, 0.25))
    assert excess.tolist() == [1.5 + 1 / 64 - 1.125, 1.125 + 0.25, -1.5 - 0.25]


def two_trees():
    """Nodes 0 and 1, and 2 and 3; node 4 is alone."""
    order, parent = np.array([[0, 4, 3, 1, 2], [-1, 0, 3, -1, -1]], np.int32)
    return Forest(order, parent, np.array([-1, 0, 1, -1, -1]))


@pytest.mark.parametrize(("least", "most"), [(1, 2.0**-51), (2.0**-50, 2.0**-53)])
def test_fractions_give_way_in_proportion_and_the_store_without_limit(least, most):
    fractions = floats(0.125, 0.375, 9, 0, 0)
    problem = SimpleNamespace(given=SimpleNamespace(n_nodes=5), least_amount=least)
    problem.fractions = fractions
    for sign in 1, -1:
        excess = sign * floats(3 * most, -2 * most, 2.0**-60, 0, 0)
        given_way = unrounding._given_way(problem, two_trees(), excess)
        assert given_way.tolist() == [sign * most / 4, sign * most * 0.75, sign * 2.0**-60, 0, 0]
        assert unrounding._given_way(problem, two_trees(), excess * 1.0625) is None
    # The excess of a single tree is the difference of the totals, and no small amount.
    assert unrounding._given_way(problem, two_trees(), floats(2.0**-51, 0, 0, 0, 0)) is not None
    assert unrounding._given_way(problem, two_trees(), floats(0, 0, 0, 0, 1e-99)) is None
    problem.given.n_nodes = 3
    given_way = unrounding._given_way(problem, two_trees(), floats(0, 0, 5, 2, 1))
    assert given_way.tolist() == [0, 0, 0, 7, 1]


def test_each_excess_goes_to_its_root():
    flow, excess = floats(10, 20), floats(1, 2, 3, 4, 5)
    unrounding._send_to_roots(two_trees(), np.array([0, 2]), excess, flow)
    assert lists([flow, excess[[0, 3, 4]]]) == [[8, 23], [3, 7, 5]]


@pytest.mark.parametrize(("share", "is_kept"), [(1, True), (0.75, False)])
def test_amounts_far_below_a_unit_are_left_to_the_exact_solver(share, is_kept):
    problem = problem_of(EDGE * 2, [1.5, 0], [0, 1.5], [INF, share * 2.0**-71])
    assert (unrounding.unrounded(problem, reading_of([1.5, 0], [1, 0])) is not None) == is_kept


@pytest.mark.parametrize("sign", [1, -1])
def test_a_full_edge_gets_its_true_capacity_and_a_free_one_the_rest(sign):
    limit = 0.125 + 2.0**-55
    problem = problem_of(EDGE * 3, [0.5, 0][::sign], [0, 0.5][::sign], [limit, 0.25, 9])
    flow = unrounding.unrounded(problem, reading_of(sign * floats(0.125, 0.25, 0.125), [0, 0]))
    assert (sign * flow).tolist() == [limit, 0.25, 0.125 - 2.0**-55]


@pytest.mark.parametrize(("height", "is_kept"), [(4608, True), (4609, False)])
def test_rounding_is_forgiven_only_if_it_hardly_changes_the_cost(height, is_kept):
    # 2^-52 gives way, and the plan costs 4.5, of which 2^-42 is 4608 times that.
    problem = problem_of([(0, 1, 3)], [1.5 + 2.0**-52, 0], [0, 1.5])
    problem.fractions = floats(1.5, 1.5)
    assert (unrounding.unrounded(problem, reading_of([1.5], [height, 0])) is not None) == is_kept


def optimum_on(network, reduced, *amounts, has_negative=False):
    """An `Optimum` that has not run."""
    optimum = object.__new__(Optimum)
    optimum._network = network
    optimum._reduced = integers(*reduced)
    optimum._has_negative = has_negative
    optimum.flow = flow_on(network, *amounts)
    optimum.potential = np.zeros(network.net.size, object)
    return optimum


def test_a_later_round_prefers_free_arcs_and_then_tight_ones():
    network = bare_network([(0, 1, 5)] * 4, [20, -20])
    optimum = optimum_on(network, [0, 0, 1, -1], 2, 0, 0, 5)
    hint = optimum._hint_from_flow(optimum.flow.residual(52))
    assert lists(hint) == [[2, 1, 0, 2, 0], [False] * 5]


def test_a_start_tells_which_arcs_to_fill_and_which_to_empty():
    network = bare_network([(0, 1, 5)] * 4, [20, -20], weight=floats(1, 3, 9, 7), on_arcs=np.copy)
    optimum = optimum_on(network, [0] * 4, 0, 5, 5, 0)
    residual = optimum.flow.residual(52)
    assert optimum._hint_from(None, residual) is None
    hint = optimum._hint_from(reading_of([5, 1, 0, 0], [2, 5]), residual)
    assert lists(hint) == [[-2, -4, 1, -6], [True, False, False, True]]


@pytest.mark.parametrize("shift", [0, 1, 70])
def test_raising_the_potential_keeps_the_reduced_costs(shift):
    optimum = optimum_on(bare_network([(0, 1, 5), (1, 0, 5)], [0, 0]), [4, 6], 0, 0)
    optimum._raise_potential(np.array([5, 2]), shift)
    assert optimum.potential.tolist() == [5 << shift, 2 << shift]
    assert optimum._reduced.tolist() == [4 - (3 << shift), 6 + (3 << shift)]


@pytest.mark.parametrize(
    ("weight", "most"), [(0.5, 2**12), (3, 3 * 2**13), (2**20, 2**21), (2**20 + 0.5, 2**33 + 2**12)]
)
def test_only_the_rounding_of_a_weight_is_forgiven(weight, most):
    cost = integers(int(weight * 2**60), 2**60)
    network = bare_network(EDGE * 2, [0, 0], weight=floats(weight, 1), cost=cost, cost_exponent=-60)
    optimum, arcs = optimum_on(network, [7, 8], 0, 0), np.arange(2)
    assert optimum._forgive(arcs[:0], integers())
    assert not optimum._forgive(arcs, integers(most + 1, 1))
    assert not optimum_on(network, [7, 8], 0, has_negative=True)._forgive(arcs, integers(1, 1))
    assert optimum._reduced.tolist() == [7, 8]
    assert optimum._forgive(arcs, integers(most, 1))
    assert optimum._reduced.tolist() == [0, 0]


@pytest.mark.parametrize(("has_negative", "ceiling"), [(False, 12), (True, 2 * (9 + 1))])
def test_costs_are_clipped_and_rounded_up_until_no_arc_is_wrong(has_negative, ceiling):
    network = bare_network([(0, 1, 5)] * 5, [20, -20])
    optimum = optimum_on(network, [-9, 1, 99, 0, -1], 0, has_negative=has_negative)
    optimum._first_ceiling = 12
    optimum._forgive = lambda arcs, errors: not arcs.size
    costs, shifts = [], iter([2, -1])
    answers = iter(np.array([[5, 1, 0, 2, 4], [5, 0, 0, 2, 5]]))
    optimum._solver = SimpleNamespace(
        excess_bits=lambda _: next(shifts),
        solve=lambda cost: costs.append(cost.tolist()) or (next(answers), np.zeros(2, int)),
    )
    assert optimum._cheapest(optimum.flow.residual(52)).tolist() == [5, 0, 0, 2, 5]
    # The first answer has two arcs that are wrong by 1, so the second ceiling is 4.
    assert costs == [[-2, 1, ceiling // 4, 0, 0], [-4, 1, 4, 0, -1]]


@pytest.mark.parametrize(("height", "expected"), [(3, 3), (4, 0), (2**200 + 2**100 + 7, 0)])
def test_a_potential_higher_than_the_used_arcs_weigh_is_lowered(height, expected):
    network = bare_network([(0, 1, 5), (1, 2, 5)], [1, -1, 0], cost=integers(3, 2**300))
    optimum = optimum_on(network, [0, 2**300 + height], 1, 0)
    optimum.potential = integers(3, 0, height) + 11
    optimum._narrow()
    assert optimum.potential.tolist() == [3, 0, expected]


def test_rounds_that_gain_nothing_come_to_an_end(monkeypatch):
    rounds = []
    monkeypatch.setattr(scaling, "_ROUNDS", 3)
    monkeypatch.setattr(Flow, "add", lambda *_: rounds.append(1))
    with pytest.raises(StalledError):
        Optimum(network_of(EDGE, [1, 0], [0, 1]), Simplex(), None)
    assert len(rounds) == 3


@pytest.mark.parametrize(
    ("exponent", "share", "is_dust"),
    [(-1, 2.0**-49, True), (-1, 1.1 * 2.0**-49, False), (0, 0, False)],
)
def test_only_a_tiny_share_of_fractions_may_be_dust(exponent, share, is_dust):
    error = CutOffError(None, share, False)
    assert solving._may_be_dust(SimpleNamespace(exponent=exponent), error) == is_dust


@pytest.mark.parametrize(
    ("amount", "weights", "flow", "price"),
    [
        (1.5, [3, 1e9, -2], [1.5, 3 * 2.0**-50, 0], 5),
        (1.5, [3, 1e9, -2], [1.5, 3.1 * 2.0**-50, 0], None),
        (2, [3, 1e9, -2], [2, 2.0**-60, 0], None),
        (1.5, [0, 1e9, 800], [1.5, -(2.0**-50), 2.0**-50], 200),
        (1.5, [0, 1e9, 800], [1.5, 2.0**-50, 0], 2.5e8),
        (1.5, [0, 12, -3], [1.5, 2.0**-50, 0], None),
        (1.5, [0, 12.5, -3], [1.5, 2.0**-50, 0], 3),
        (1.5, [1, 1024, 0], [1, 2.0**-50, 0], None),
        (1.5, [1, 1025, 0], [1, 2.0**-50, 0], 1),
        (1.5, [0, 1, INF], [1.5, 0, 0], None),
    ],
)
def test_dust_has_a_price_if_it_takes_an_edge_that_outweighs_the_rest(amount, weights, flow, price):
    edges = [(0, 1, weight) for weight in weights]
    task = task_of(edges, [amount, 0], [0, amount], directed=True)
    tries = solving._Tries(totals_of(task), None, None, None)
    assert tries._price_to_avoid_dust(floats(*flow)) == price


@pytest.mark.parametrize(
    ("weight", "amount", "way"),
    [
        (2, 3, "as it is"),
        (-2, 3, "as it is"),
        (2, 1.5, "mended"),
        (0.5, 3, "mended"),
        (-2, 1.5, ""),
    ],
)
def test_machine_numbers_do_unless_negative_weights_meet_fractions(
    monkeypatch, weight, amount, way
):
    monkeypatch.setattr(solving, "unrounded", lambda *_: floats(7))
    problem = problem_of([(0, 1, weight)], [amount, 0], [0, amount], directed=True)
    reading = solving._for_true_amounts(problem, reading_of([5], [0, 0]))
    assert (reading and reading.flow[0]) == {"as it is": 5, "mended": 7}.get(way)


@pytest.mark.parametrize(("weight", "cost"), [(2, None), (-2, -6)])
def test_the_simplex_offers_a_quick_plan_and_then_an_exact_one(monkeypatch, weight, cost):
    monkeypatch.setattr(solving, "head_start", lambda _: (None, 9))
    task = task_of([(0, 1, weight)], [3, 0], [0, 3], directed=True)
    found = [(each.reading.flow[0], *each[1:]) for each in solving.by_simplex(task, None, True)]
    assert found == [(3, None, "admm+simplex", 9), (3, cost, "admm+simplex", 9)]
    assert next(solving.by_simplex(task, None, False))[2:] == ("simplex", 1)
    start = solving.Start(reading_of([3], [weight, 0]), True)
    assert next(solving.by_simplex(task, start, True))[2:] == ("simplex", 0)


def test_an_edge_without_capacity_is_never_full():
    problem = problem_of([(0, 1, 1), (1, 0, 1)], [1.5, 0], [0, 1.5], directed=True)
    hint = quick._hint(problem, reading_of([1e6, 1e6], [1, 0]), True, np.ones(2, int), 1.0)
    assert not hint.full.any()
    assert unrounding.unrounded(problem, reading_of([4.5, 3], [1, 0])).tolist() == [4.5, 3]
