"""The check of a whole tree of shortest routes."""

from typing import NamedTuple

import numpy as np

from lassopath.certificate.arithmetic import SCALE, as_integer, excess_of
from lassopath.certificate.tolerance import EPSILON, MOST_ROUNDING, ROUNDING, leeway
from lassopath.errors import CertificateError
from lassopath.graph import Graph, internal
from lassopath.results.tree import PathTree, parts_of
from lassopath.runtime.arrays import FINE_SUMS, WHOLE_FLOATS, Array, Bools, Floats, Ints, is_whole


class _Claims(NamedTuple):
    """What a tree says of each node, and how far it goes."""

    distance: Floats
    edge: Ints
    source: Ints
    cutoff: float


class _Routes(NamedTuple):
    """For each node, what its route in the tree is like. A node without an edge is its own root."""

    parent: Ints
    last_weight: Floats
    n_edges: Ints
    is_whole: Bools
    """Whether all its weights are whole numbers."""


def check_tree(graph: Graph, tree: PathTree) -> float:
    """Each distance must be that of a route in the tree, and no edge may offer less."""
    claims = _claims_of(graph, tree)
    distance = claims.distance
    is_source = np.isin(np.arange(graph.n_nodes), tree.sources)
    is_root = is_source & (distance == 0)
    is_near = (distance <= 0) | (claims.cutoff < 0)
    _require(graph, ~is_source | is_near, "is a source, but lies at a distance")
    _require(graph, (claims.edge >= 0) | (distance == np.inf) | is_root, "is reached by no edge")
    routes = _follow_edges(graph, claims, tree.reverse)
    directions = [(graph.head, graph.tail) if tree.reverse else (graph.tail, graph.head)]
    if not graph.directed:
        directions.append(directions[0][::-1])
    sizes = np.abs(np.append(distance, tree.cutoff))
    largest = sizes.max(where=sizes < np.inf, initial=0)
    if largest >= FINE_SUMS and (largest >= WHOLE_FLOATS or not is_whole(graph.weight).all()):
        _check_in_integers(graph, claims, routes, directions, tree.cutoff)
    else:
        _check_in_floats(graph, claims, routes, directions)
    return 0.0


def _require(graph: Graph, holds: Bools, fault: str) -> None:
    if not holds.all():
        raise CertificateError(f"node {graph.nodes[int(holds.argmin())]!r} {fault}")


def _claims_of(graph: Graph, tree: PathTree) -> _Claims:
    distance = np.array(tree.distance, np.float64)
    edge = np.array(tree.edge)
    source = np.array(tree.source)
    shapes = {distance.shape, edge.shape, source.shape}
    if shapes != {(graph.n_nodes,)} or edge.max(initial=-1) >= graph.n_edges:
        raise CertificateError("the tree is for a graph with other nodes or edges")
    is_within = (distance > -np.inf) & (distance <= tree.cutoff)
    _require(graph, is_within | (distance == np.inf), "has no valid distance")
    if not internal.has_negative(graph):
        return _Claims(distance, edge, source, tree.cutoff)
    # A route may pass the cutoff and come back, so the tree must hold beyond it too.
    branches = parts_of(tree)[1]
    is_past = branches.distance > tree.cutoff
    past = branches.node[is_past]
    distance[past] = branches.distance[is_past]
    edge[past] = branches.edge[is_past]
    source[past] = branches.source[is_past]
    return _Claims(distance, edge, source, np.inf)


def _follow_edges(graph: Graph, claims: _Claims, reverse: bool) -> _Routes:
    """Check that the edges lead from each node that is reached back to its source."""
    nodes = np.arange(graph.n_nodes)
    has_edge = claims.edge >= 0
    is_reached = claims.distance < np.inf
    children = nodes[has_edge]
    used = claims.edge[has_edge]
    near, far = (graph.head, graph.tail) if reverse else (graph.tail, graph.head)
    is_along = far[used] == children
    is_against = (near[used] == children) & (not graph.directed)
    parent = nodes.copy()
    parent[has_edge] = np.where(is_along, near[used], far[used])
    last_weight = np.zeros(graph.n_nodes)
    last_weight[has_edge] = graph.weight[used]
    fits = ~has_edge
    fits[has_edge] = (is_along | is_against) & is_reached[children] & is_reached[parent[has_edge]]
    _require(graph, fits & (last_weight < np.inf), "does not lie at its distance along its edge")
    # Each round doubles the length of the step towards the root.
    root = parent
    n_edges = has_edge.astype(np.int64)
    all_whole = is_whole(last_weight)
    for _ in range(graph.n_nodes.bit_length()):
        if not has_edge[root].any():
            break
        n_edges = n_edges + n_edges[root]
        all_whole = all_whole & all_whole[root]
        root = root[root]
    _require(graph, ~has_edge[root], "hangs from a cycle")
    named_rightly = claims.source == np.where(is_reached, root, -1)
    _require(graph, named_rightly, "names another source than its route has")
    return _Routes(parent, last_weight, n_edges, all_whole)


def _check_in_floats(
    graph: Graph, claims: _Claims, routes: _Routes, directions: list[tuple[Ints, Ints]]
) -> None:
    is_reached = claims.distance < np.inf
    distance = np.where(is_reached, claims.distance, 0.0)
    at_parent = distance[routes.parent]
    size = np.maximum(np.abs(distance), np.abs(at_parent))
    # The index adds a route's weights in another order than a search does.
    rounding = (ROUNDING + routes.n_edges * EPSILON) * size
    rounding = np.minimum(rounding, 0.5)
    is_exact = routes.is_whole
    error = np.abs(excess_of(distance, at_parent, routes.last_weight))
    _require(graph, error <= rounding * ~is_exact, "does not lie at its distance along its edge")
    for near, far in directions:
        offer = claims.distance[near] + graph.weight
        _refuse_offers(graph, ~is_reached[far] & _is_within(offer, claims.cutoff), offer, np.inf)
        edges = np.flatnonzero(is_reached[far] & (offer <= distance[far]))
        starts, ends, weight = near[edges], far[edges], graph.weight[edges]
        both_exact = is_exact[starts] & is_exact[ends] & is_whole(weight)
        allowance = np.maximum(rounding[starts], rounding[ends])
        if internal.has_negative(graph):
            allowance += leeway(weight)
        is_better = np.zeros(graph.n_edges, bool)
        gain = excess_of(distance[ends], distance[starts], weight)
        is_better[edges] = gain > allowance * ~both_exact
        _refuse_offers(graph, is_better, offer, claims.distance[far])


def _check_in_integers(
    graph: Graph,
    claims: _Claims,
    routes: _Routes,
    directions: list[tuple[Ints, Ints]],
    cutoff: float,
) -> None:
    """For sums so large that floats lose whole units: add them up again, exactly."""
    is_reached = claims.distance < np.inf
    is_open = graph.weight < np.inf
    has_leeway = internal.has_negative(graph)
    steps = _integers(routes.last_weight)
    exact = np.zeros(graph.n_nodes, object)
    size = np.abs(routes.last_weight)
    given_way = leeway(routes.last_weight) * has_leeway
    for node in routes.n_edges.argsort().tolist():
        parent = routes.parent[node]
        exact[node] = exact[parent] + steps[node]
        size[node] += size[parent]
        given_way[node] += given_way[parent]
    nearest = (exact / SCALE).astype(np.float64)
    limit = as_integer(cutoff) if abs(cutoff) < np.inf else cutoff
    # A distance past the cutoff must not be rounded down to it.
    nearest[(nearest == cutoff) & (exact > limit)] = np.nextafter(cutoff, np.inf)
    rounding = (ROUNDING + routes.n_edges * EPSILON) * size * ~routes.is_whole
    is_right = ~is_reached | (np.abs(nearest - claims.distance) <= rounding)
    _require(graph, is_right, "does not lie at its distance along its edge")
    weight = np.where(is_open, graph.weight, 0.0)
    for near, far in directions:
        offer = exact[near] + _integers(weight)
        allowance = np.minimum(np.maximum(rounding[near], rounding[far]), MOST_ROUNDING)
        allowance += given_way[near] + leeway(weight) * has_leeway
        is_shorter = offer + _integers(allowance) < exact[far]
        is_within = offer <= limit if claims.cutoff < np.inf else True
        is_better = np.where(is_reached[far], is_shorter, is_within) & is_open & is_reached[near]
        if is_better.any():
            edge = int(is_better.argmax())
            gain = (exact[far[edge]] - offer[edge]) / SCALE if is_reached[far[edge]] else np.inf
            raise CertificateError(
                f"{internal.edge_name(graph, edge)} gives a distance that is {gain:g} less than "
                f"the tree's {claims.distance[far[edge]]}"
            )


def _integers(values: Floats) -> Array:
    return np.array([*map(as_integer, values.tolist())], object)


def _is_within(offer: Floats, cutoff: float) -> Bools:
    return (offer <= cutoff) & (offer < np.inf)


def _refuse_offers(graph: Graph, is_better: Bools, offer: Floats, has: Floats | float) -> None:
    if is_better.any():
        edge = int(is_better.argmax())
        raise CertificateError(
            f"{internal.edge_name(graph, edge)} gives the distance {offer[edge]}, but the tree "
            f"has {np.broadcast_to(has, offer.shape)[edge]}"
        )
