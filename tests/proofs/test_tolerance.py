"""What `verify` lets pass and what it does not, on either side of each stated tolerance."""

import math
import pickle
from dataclasses import replace
from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lassopath as lp
from lassopath.certificate.arithmetic import SCALE, as_integer, excess_of, sums_by
from tests.support import street_grid


def arcs(*edges):
    return lp.Graph.from_edges(edges, directed=True)


def rejects(graph, result, message):
    with pytest.raises(lp.CertificateError, match=message):
        lp.verify(graph, result)


def route_along(graph, edges, potential, **claims):
    nodes = [graph.nodes[at] for at in [graph.tail[edges[0]], *graph.head[edges]]]
    length = math.fsum(graph.weight[edges])
    claims = {"length": length, "lower_bound": length} | claims
    return lp.Route(nodes=nodes, edges=edges, potential=np.array(potential, float), **claims)


def plan_with(plan, flow, graph, **claims):
    cost = math.fsum(graph.weight * np.abs(flow))
    return replace(plan, flow=np.array(flow, float), **{"cost": cost, "lower_bound": cost} | claims)


FLOATS = st.builds(math.ldexp, st.floats(-1, 1), st.sampled_from([-1074, -60, -1, 0, 1, 53, 900]))


@given(st.lists(st.tuples(st.integers(0, 2), FLOATS), max_size=30))
def test_sums_are_rounded_only_in_proportion_to_themselves(rows):
    rows += [(group, -term) for group, term in rows[::2]]
    groups, terms = np.array([row[0] for row in rows], int), np.array([row[1] for row in rows])
    for group, found in enumerate(sums_by(groups, terms, 3)):
        exact = sum(map(Fraction, terms[groups == group]))
        assert abs(Fraction(found) - exact) <= abs(exact) * Fraction(1e-15)


@given(FLOATS, FLOATS, st.integers(-1, 1))
def test_an_excess_is_rounded_only_in_proportion_to_itself(high, low, ulps):
    step = high - low + ulps * math.ulp(high - low)
    exact = Fraction(high) - Fraction(low) - Fraction(step)
    found = excess_of(*np.array([[high], [low], [step]])).item()
    assert abs(Fraction(found) - exact) <= abs(exact) * Fraction(1e-15)
    assert Fraction(as_integer(high), SCALE) == high


@pytest.mark.parametrize("large", [1e9, 4e15, 2.0**53, 1e18, 1e200])
@pytest.mark.parametrize("shift", [0, -1])
def test_a_route_longer_by_one_is_rejected_at_any_size(large, shift):
    graph = arcs((0, 1, 2 + 2 * shift), (0, 1, 1 + 2 * shift), (1, 2, large))
    honest = lp.shortest_path(graph, 0, 2)
    assert (honest.edges, lp.verify(graph, honest)) == ([1, 2], 0)
    for potential in (honest.potential, [large + 2 + 2 * shift, large, 0]):
        rejects(graph, route_along(graph, [0, 2], potential), "infeasible|proves only")
    detour = route_along(graph, [0, 2], honest.potential, lower_bound=large / 2)
    assert 0 < lp.verify(graph, detour) < 2e-9
    for claimed in (np.nextafter(honest.length, 0), np.nextafter(honest.length, np.inf)):
        rejects(graph, replace(honest, length=claimed), "edges sum to")


@pytest.mark.parametrize("method", ["lars", "dijkstra", "bidirectional", "index"])
def test_routes_tell_whole_lengths_apart_past_2_to_the_53(method):
    for one, other in ((1, 5), (5, 1)):
        graph = arcs((0, 1, 1e18), (1, 2, one), (2, 4, 1), (1, 3, other), (3, 4, 1), (4, 5, 1e18))
        route = lp.shortest_path(graph, 0, 5, method=method)
        assert route.nodes == [0, 1, 2 if one < other else 3, 4, 5]
        assert route.method in (method, "dijkstra")
        ranked = list(lp.k_shortest_paths(graph, 0, 5))
        assert [each.gap == 0 for each in ranked] == [each.nodes == route.nodes for each in ranked]


@pytest.mark.parametrize("elsewhere", [0.5, 1e18])
@pytest.mark.parametrize(("sign", "share"), [(1, 2.0**-48), (-1, 2.0**-40)])
def test_a_route_may_be_off_by_its_rounding_on_each_edge(elsewhere, sign, share):
    """Two edges differ."""
    for factor, holds in ((1.5, True), (3, False)):
        graph = arcs((0, 1, 1.5), (0, 1, 1.5 * (1 + factor * share)), (2, 3, sign * elsewhere))
        for offset in (0, 1e6):
            forged = route_along(
                graph, [1], np.array([graph.weight[:2].mean(), 0, 0, elsewhere]) + offset
            )
            if not holds:
                rejects(graph, forged, "infeasible|proves only")
            elif not offset:
                assert lp.verify(graph, forged) == 0


def test_a_fraction_elsewhere_does_not_loosen_whole_routes():
    graph = arcs((0, 1, 4e15), (0, 1, 4e15 + 1), (2, 3, 0.5))
    rejects(graph, route_along(graph, [1], [4e15 + 1, 0, 0, 0]), "infeasible")
    tree = lp.shortest_path_tree(graph.without(edges=[0]), 0)
    rejects(
        graph,
        tree,
        "edge 0 .* is 1 less",
    )


def test_a_potential_is_mended_only_within_its_rounding():
    graph = arcs((0, 1, 1.5), (1, 2, 1.25), (3, 4, 1e9), (4, 5, 0.5))
    potential = np.array([2.75, 1.25, 0, 1e9, 1e9, 1e9 - 0.5])
    assert lp.verify(graph, route_along(graph, [0, 1], potential - [0, 0, 0, 0, 0, 1e-4])) == 0
    rejects(graph, route_along(graph, [0, 1], potential - [0, 0, 0, 0, 0, 1e-3]), "edge 3")
    rejects(graph, route_along(graph, [0, 1], potential + np.eye(6)[0] * 1e-9), "edge 0")
    rejects(graph, route_along(graph, [0, 1], [1e308, -1e308, 0, 0, 0, 0]), "infeasible")
    whole = arcs((0, 1, 1), (2, 3, 1e15))
    rejects(whole, route_along(whole, [0], [1, 0, 1e15 + 1, 0]), "falls by 1.0 more .* edge 1")


def test_the_bound_of_a_longer_route_is_checked_too():
    graph = arcs((0, 1, 1.5), (0, 1, 3))
    assert lp.verify(graph, route_along(graph, [1], [1.5, 0], lower_bound=1.5)) == 0.5
    assert lp.verify(graph, route_along(graph, [1], [0.75, 0], lower_bound=0.0)) == 0.75
    for claim in (1.5 + 1e-12, math.nan):
        rejects(graph, route_along(graph, [1], [1.5, 0], lower_bound=claim), "proves only 1.5")
    rejects(graph, route_along(graph, [0], [1.5, 0], lower_bound=1.5 + 1e-12), "proves only 1.5")
    whole = arcs((0, 1, 1e15), (0, 1, 2e15))
    rejects(whole, route_along(whole, [1], [1e15, 0], lower_bound=1e15 + 1), "proves only")
    rejects(graph, route_along(graph, [0], [1.5, 0], length=1.5 + 1e-14), "edges sum to 1.5")


def test_a_negative_cycle_that_the_potential_hides_is_found():
    graph = arcs((0, 1, 5), (2, 3, 1), (3, 2, -2), (3, 4, -1e18))
    potential = [5, 0, -1e18, -1e18, 0]
    rejects(graph, route_along(graph, [0], potential), "negative cycle")
    with pytest.raises((lp.NegativeCycleError, lp.InputError), match=r"negative cycle|range"):
        lp.shortest_path(graph, 0, 1)


@pytest.mark.parametrize("method", ["index", "dijkstra"])
@pytest.mark.parametrize(("unit", "large"), [(1, 1e14), (1, 1e18), (0.3, 1e14)])
def test_a_far_node_does_not_bend_a_tree(method, unit, large):
    graph = arcs((0, 1, unit), (1, 2, unit), (0, 2, 5 * unit), (0, 3, large), (0, 4, -unit))
    tree = lp.shortest_path_tree(graph, 0, method=method)
    assert (tree.route(2).edges, tree.route(2).length) == ([0, 1], 2 * unit)
    assert lp.verify(graph, tree) == lp.verify(graph, tree.route(2)) == 0
    assert tree.method == method or large > 2**53
    edge = tree.edge.copy()
    edge[2] = 2
    rejects(graph, replace(tree, edge=edge), "node 2 does not lie at its distance")


def without_node(tree, node):
    arrays = {name: getattr(tree, name).copy() for name in ("distance", "edge", "source")}
    arrays["distance"][node], arrays["edge"][node], arrays["source"][node] = np.inf, -1, -1
    return replace(tree, **arrays)


@pytest.mark.parametrize("method", ["index", "dijkstra"])
@pytest.mark.parametrize("other", [1, -1])
@pytest.mark.parametrize("weight", [0, 2, 0.1, 1e18])
def test_a_node_exactly_at_the_cutoff_belongs_to_the_tree(method, other, weight):
    graph = arcs((0, 1, weight), (1, 2, weight), (2, 3, 1), (4, 5, other))
    tree = lp.shortest_path_tree(graph, 0, cutoff=2 * weight, method=method)
    assert (tree.distance[:4].tolist(), lp.verify(graph, tree)) == (
        [0, weight, 2 * weight, np.inf],
        0,
    )
    rejects(graph, without_node(tree, 2), "gives .* inf|node 3")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"distance": [0, 1.5, 3.75 + 1e-13, np.inf]}, "node 2 does not lie"),
        ({"distance": [0, 1.5, np.inf, np.inf]}, "node 2 does not lie"),
        ({"distance": [0, np.inf, 3.75, np.inf], "edge": [-1, -1, 1, -1]}, "node 2 does not lie"),
        ({"distance": [0, 1.5, np.nan, np.inf]}, "node 2 has no valid"),
        ({"distance": [0, 1.5, -np.inf, np.inf]}, "node 2 has no valid"),
        ({"distance": [1, 2.5, 4.75, np.inf]}, "node 0 is a source"),
        ({"distance": [-1, 0.5, 2.75, np.inf]}, "node 0 is reached by no edge"),
        ({"distance": [0, 1.5, 3.75, 0]}, "node 3 is reached by no edge"),
        ({"distance": [0, 1.5, 3.75 + 1e-13, np.inf], "edge": [-1, 0, 2, -1]}, "edge 1 .* 3.75,"),
        ({"distance": [0, 1.5, 3.75]}, "other nodes or edges"),
        ({"edge": [-1, 0, 5, -1]}, "other nodes or edges"),
        ({"edge": [-1, 1, 1, -1]}, "node 1 does not lie"),
        ({"edge": [-1, 0, 4, -1]}, "node 2 does not lie"),
        ({"edge": [-1, 3, 1, -1]}, "hangs from a cycle"),
        ({"source": [0, 0, 1, -1]}, "node 2 names another source"),
        ({"source": [0, 0, 0, 0]}, "node 3 names another source"),
        ({"cutoff": 3.0}, "node 2 has no valid"),
    ],
)
def test_a_forged_tree_is_rejected(change, message):
    edges = (0, 1, 1.5), (1, 2, 2.25), (0, 2, 3.75 + 1e-13), (2, 1, 0), (0, 2, np.inf)
    graph = lp.Graph.from_arrays(*zip(*edges, strict=True), directed=True, n_nodes=4)
    tree = lp.shortest_path_tree(graph, 0)
    assert lp.verify(graph, replace(tree, distance=np.array([0, 1.5, 3.75 + 1e-14, np.inf]))) == 0
    forged = {name: np.array(value)[()] for name, value in change.items()}
    rejects(graph, replace(tree, **forged), message)


def test_a_tree_of_huge_whole_weights_is_added_up_exactly():
    graph = lp.Graph.from_edges([(0, 1, 1e18), (2, 1, 2), (2, 1, 1), (2, 3, 200)])
    tree = lp.shortest_path_tree(graph, 0)
    assert (tree.edge.tolist(), lp.verify(graph, tree)) == ([-1, 0, 2, 3], 0)
    rejects(
        graph,
        replace(tree, edge=np.array([-1, 0, 1, 3])),
        "edge 2 .* is 1 less than the tree.s 1e.18",
    )
    distance = np.array([0, 1e18, 1e18, 1e18 + 128])
    rejects(graph, replace(tree, distance=distance), "node 3 does not lie")
    rejects(graph, without_node(tree, 3), "tree.s inf")


def test_a_flow_on_a_loop_moves_nothing():
    graph = lp.Graph.from_edges([(0, 1, 5), (1, 1, 0)])
    plan = lp.transport(graph, {0: 1}, {1: 1})
    rejects(graph, plan_with(plan, [0, 1e14], graph, potential=np.zeros(2)), "not conserved")


@pytest.mark.parametrize("amount", [1, 0.5, 1e-15])
@pytest.mark.parametrize("circling", [1e17, 1e60])
def test_a_huge_flow_round_a_cycle_hides_nothing(amount, circling):
    graph = arcs((0, 1, 5), (0, 2, 0), (2, 0, 0), (1, 3, 0), (3, 1, 0))
    plan = lp.transport(graph, {0: amount}, {1: amount})
    assert lp.verify(graph, plan_with(plan, [amount, *[circling] * 4], graph)) == 0
    forged = plan_with(plan, [0, *[circling] * 4], graph, potential=np.zeros(4))
    rejects(graph, forged, f"node 0 sends 0.0, with a supply of {float(amount)} and a demand of 0")


def test_a_huge_flow_round_a_cycle_does_not_hide_a_dear_supplier():
    graph = arcs((0, 2, 5), (1, 2, 1), (0, 3, 0), (3, 0, 0))
    plan = lp.transport(graph, {0: 0.5, 1: 0.5}, {2: 0.5}, partial=True)
    potential = np.array([5.0, 0, 0, 5])
    for shift in (0, -5):
        forged = plan_with(plan, [0.5, 0, 1e17, 1e17], graph, potential=potential + shift)
        rejects(graph, forged, "proves only")


@pytest.mark.parametrize("unit", [1, 1e-15])
@pytest.mark.parametrize("potential", [[1e18, 0, 0], [1e18, 1e18, 1e18], [10, 9, 0]])
def test_a_huge_potential_proves_no_dear_plan(unit, potential):
    graph = arcs((0, 1, unit), (1, 2, unit), (1, 2, 9 * unit), (3, 4, 1e19))
    plan = lp.transport(graph, {0: 1}, {2: 1}, {0: 1})
    forged = plan_with(plan, [1, 0, 1, 0], graph, potential=np.array([*potential, 0, 0]) * unit)
    rejects(graph, forged, "proves only|infeasible")


@pytest.mark.parametrize("amount", [2e9, 4e15])
def test_whole_amounts_are_checked_exactly(amount):
    graph = arcs((0, 1, 1), (2, 3, 1))
    plan = lp.transport(graph, {0: amount, 2: 0.5}, {1: amount, 3: 0.5})
    for short in (1, 0.5):
        rejects(graph, plan_with(plan, [amount - short, 0.5], graph), "not conserved")
    plan = lp.transport(graph, {0: amount}, {1: amount})
    rejects(graph, replace(plan, cost=amount + 1), "claims the cost")
    rejects(graph, replace(plan, lower_bound=amount + 1), "proves only")


@pytest.mark.parametrize("partial", [False, True])
def test_an_amount_with_a_fraction_may_be_off_by_2_to_the_minus_40(partial):
    graph = arcs((0, 1, 1), (2, 3, 1))
    plan = lp.transport(graph, {0: 1.5, 2: 1e18}, {1: 1.5, 3: 1e18 / (1 + partial)}, None, partial)
    for sign in (1, -1):
        near, far = ([1.5 * (1 + sign * factor * 2.0**-40), plan.flow[1]] for factor in (0.9, 1.1))
        assert lp.verify(graph, plan_with(plan, near, graph)) == 0
        rejects(graph, plan_with(plan, far, graph), "not conserved")


def test_a_flow_may_be_off_by_its_rounding():
    graph = arcs((0, 1, 1), (1, 2, 1), (2, 3, 1))
    plan = lp.transport(graph, {0: 1.5}, {3: 1.5})
    near, far = ([1.5, 1.5 * (1 + factor * 2.0**-48), 1.5] for factor in (1.8, 2.2))
    assert lp.verify(graph, plan_with(plan, near, graph)) == 0
    rejects(graph, plan_with(plan, far, graph), "node 1 sends")
    rejects(graph, replace(plan, cost=4.5 * (1 + 2.0**-47)), "claims the cost")


@pytest.mark.parametrize(
    ("weight", "near", "far"),
    [(1.5, 1.8 * 1.5 * 2.0**-40, 2.2 * 1.5 * 2.0**-40), (4e15, 0, 1), (1e18, 0, 128)],
)
def test_a_weight_may_be_off_by_its_own_leeway(weight, near, far):
    for more, holds in ((near, True), (far, False)):
        graph = arcs((0, 1, weight), (0, 1, weight + more), (2, 3, 1e18))
        plan = lp.transport(graph, {0: 1, 2: 1}, {1: 1, 3: 1})
        forged = plan_with(plan, [0, 1, 1], graph)
        if holds:
            assert lp.verify(graph, forged) == 0
        else:
            rejects(graph, forged, "proves only")
            assert 0 < lp.verify(graph, replace(forged, lower_bound=-math.inf)) < 1e-15


def test_the_gap_of_a_dearer_plan_is_what_its_potential_proves():
    graph = lp.Graph.from_edges([(0, 1, 1.5), (1, 0, 2.5), (2, 1, 0.5)])
    plan = lp.transport(graph, {0: 4, 2: 1}, {1: 4}, {0: 1, 2: 1e18}, partial=True)
    assert (plan.cost, plan.flow.tolist()) == (7, [1, -2, 1])
    dearer = plan_with(plan, [0, -4, 0], graph, lower_bound=7.0)
    assert lp.verify(graph, dearer) == pytest.approx(0.3)
    rejects(graph, replace(dearer, lower_bound=7 + 1e-10), "proves only 7")
    # A miss by rounding on an edge with a vast capacity costs nothing.
    nudged = replace(dearer, potential=plan.potential + np.array([0, 0, 1e-13]))
    assert lp.verify(graph, replace(nudged, lower_bound=6.9)) == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("flow", "message"),
    [
        ([1, 1], "other nodes or edges"),
        ([2, -1, 0], "edge 1 .* cannot carry -1"),
        ([np.nan, 0, 0], "edge 0 .* cannot carry nan"),
        ([0, 0, 1], "edge 2 .* cannot carry 1"),
        ([0, np.nextafter(1, 2), 0], "edge 1 .* cannot carry"),
        ([1e308, 0, 0], "too large"),
    ],
)
def test_a_flow_that_an_edge_cannot_carry_is_rejected(flow, message):
    graph = arcs((0, 1, 1), (0, 1, 2), (0, 1, np.inf))
    plan = lp.transport(graph, {0: 1}, {1: 1}, {1: 1})
    rejects(graph, replace(plan, flow=np.array(flow, float)), message)


def test_an_edge_is_full_within_the_leeway_of_a_capacity_with_a_fraction():
    graph = arcs((0, 1, 1), (0, 1, 9))
    for capacity, short, holds in ((1.5, 1e-12, True), (1.5, 2e-12, False), (1.0, 1e-13, False)):
        plan = lp.transport(graph, {0: 2.5}, {1: 2.5}, {0: capacity})
        forged = plan_with(plan, plan.flow + np.array([-short, short]), graph)
        if holds:
            assert lp.verify(graph, forged) == 0
        else:
            rejects(graph, forged, "and not that it is cheapest")


RATES = [1, 0.92, 0.79, 149.5, 0.88, 1.36, 1.52, 7.24]


def test_exchange_rates_without_arbitrage_are_answered_by_every_method():
    """Their cycles are zero but for rounding, which the index would take for gains."""
    pairs = list(permutations(range(len(RATES)), 2))
    graph = arcs(*((a, b, -math.log(RATES[b] / RATES[a])) for a, b in pairs))
    router = lp.Router(graph)
    batch = lp.shortest_paths(graph, pairs, method="index")
    for pair, weight, batched in zip(pairs, graph.weight, batch, strict=True):
        for route in (router.route(*pair), lp.shortest_path(graph, *pair, method="index"), batched):
            assert (route.nodes[0], route.nodes[-1], route.method == "index") == (*pair, False)
            assert (route.length, lp.verify(graph, route)) == (pytest.approx(weight), 0)
    assert router.distances(pairs) == pytest.approx(graph.weight)
    assert lp.verify(graph, lp.shortest_path_tree(graph, 0, method="index")) == 0
    router.set_weights(graph.weight + 0.01)  # With a fee, the index can answer again.
    assert router.route(0, 3).method == "index"


def test_distances_by_differences_of_height_do_not_drift():
    grid = street_grid(30, directed=True)
    height = 100 * np.random.default_rng(0).random(900)
    graph = grid.with_weights(1.1 * height[grid.head] - 1.1 * height[grid.tail] - 1e-15)
    for found in (
        lp.Router(graph).distance_matrix([0]),
        lp.distance_matrix(graph, [0], method="index"),
    ):
        assert found[0] == pytest.approx(1.1 * (height - height[0]), abs=1e-9)


@pytest.mark.parametrize("elsewhere", [0.5, -0.5])
@pytest.mark.parametrize("large", [1e9 + 0.5, 1e13, 1e13 + 0.5, 2e13, 1e17])
@pytest.mark.parametrize("method", ["dijkstra", "index"])
def test_whole_detours_are_exact_beside_fractions(elsewhere, large, method):
    graph = arcs((0, 1, large), (1, 2, 3), (1, 3, 1), (3, 2, 1), (4, 5, elsewhere))
    tree = lp.shortest_path_tree(graph, 0, method=method)
    for route in (lp.shortest_path(graph, 0, 2, method=method), tree.route(2)):
        assert (route.edges, lp.verify(graph, route)) == ([0, 2, 3], 0)
    assert (lp.Router(graph).route(0, 2).edges, lp.verify(graph, tree)) == ([0, 2, 3], 0)
    other = graph.without(edges=[2])
    rejects(graph, lp.shortest_path(other, 0, 2), "infeasible|proves only")
    edge, distance = tree.edge.copy(), tree.distance.copy()
    edge[2], distance[2] = 1, large + 3
    rejects(graph, replace(tree, edge=edge, distance=distance), "edge 3 .* gives")


@pytest.mark.parametrize(("more", "holds"), [(0.12, True), (0.13, False)])
def test_no_edge_hides_more_than_a_sixteenth(more, holds):
    graph = arcs((0, 1, 1e18), (1, 2, 1.5), (1, 2, 1.5 + more))
    forged = route_along(graph, [0, 2], [1e18, 1.5 + more / 2, 0])
    tree = replace(lp.shortest_path_tree(graph, 0), edge=np.array([-1, 0, 2]))
    if holds:
        assert lp.verify(graph, forged) == 0
    else:
        rejects(graph, forged, "infeasible|proves only")
    rejects(graph, tree, "edge 1 .* is 0.1")


def test_the_last_edge_of_a_large_graph_is_checked_too():
    size = 140_000
    tail, head = np.append(np.arange(2, size), [0, 0]), np.append(np.arange(3, size + 1), [1, 1])
    graph = lp.Graph.from_arrays(tail, head, np.append(np.ones(size - 2), [5, 1]), directed=True)
    forged = route_along(graph, [size - 2], 5 * (np.arange(size + 1) == 0))
    rejects(graph, forged, f"falls by 4.0 more than the weight 1.0 along edge {size - 1} ")


@pytest.mark.parametrize("order", list(permutations([0.1, -1e5, 1e5])))
def test_large_weights_that_cancel_do_not_blur_a_route(order):
    graph = arcs(*((at, at + 1, weight) for at, weight in enumerate(order)), (0, 3, 0.1 + 1e-12))
    for route in (lp.Router(graph).route(0, 3), lp.shortest_path(graph, 0, 3)):
        assert (route.edges, route.length, lp.verify(graph, route)) == ([0, 1, 2], 0.1, 0)


def test_a_plan_stored_by_release_0_2_keeps_its_own_tolerance():
    graph = arcs((0, 1, 1), (2, 3, 1))
    plan = lp.transport(graph, {0: 1.5, 2: 4e9}, {1: 1.5, 3: 4e9})

    def stored(flow, is_old):
        state = plan_with(plan, flow, graph).__getstate__()
        if is_old:
            del state["_amount_error"]
        opened = lp.Plan.__new__(lp.Plan)
        opened.__setstate__(state)
        return pickle.loads(pickle.dumps(opened))

    assert lp.verify(graph, stored([1.5 + 1e-9, 4e9], True)) == 0
    for flow, is_old in (
        ([1.5 + 1e-9, 4e9], False),
        ([1.5 + 2e-9, 4e9], True),
        ([1.5, 4e9 - 1], True),
    ):
        rejects(graph, stored(flow, is_old), "not conserved")


def test_mending_a_potential_on_a_vast_edge_moves_the_bound():
    """The miss on edge 1 is within the rounding of a potential of 1e12, but worth a tenth."""
    graph = arcs((0, 1, 4.5), (0, 1, 1.5), (2, 3, 1e12))
    plan = lp.transport(graph, {0: 2}, {1: 2})
    potential = np.array([1.625, 0, 0, 0]) + 1e12
    dearer = plan_with(plan, [2, 0, 0], graph, potential=potential, lower_bound=0.0)
    assert lp.verify(graph, dearer) == pytest.approx(6 / 9)
    detour = route_along(graph, [0], potential, lower_bound=0.0)
    assert lp.verify(graph, detour) == pytest.approx(3 / 4.5)


def test_a_whole_potential_is_mended_only_if_floats_may_have_rounded_it():
    for deep, holds in ((-1e15, False), (-2e15, True)):
        graph = arcs((0, 1, 1), (2, 3, 1), (3, 4, deep))
        forged = route_along(graph, [0], [1, 0, deep + 2, deep, 0])
        if holds:
            assert lp.verify(graph, forged) == 0
        else:
            rejects(graph, forged, "falls by 1.0 more")


def test_a_plan_on_a_negative_cycle_without_capacity_has_no_bound():
    graph = arcs((0, 1, 5), (0, 1, 1), (2, 3, 1), (3, 2, 1), (4, 5, 1e18))
    plan = lp.transport(graph, {0: 1}, {1: 1})
    potential = np.array([1, 0, 1e18, 1e18, 0, 0])
    forged = plan_with(plan, [1, 0, 0, 0, 0], graph, potential=potential, lower_bound=0.0)
    assert lp.verify(graph, forged) == 0.8
    rejects(graph.with_weights({3: -2}), forged, "negative cycle that no capacity limits")
