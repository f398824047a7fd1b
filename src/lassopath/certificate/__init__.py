"""The check of a result and its proof. It trusts no solver and shares no code with one."""

from lassopath.certificate.plan import check_plan
from lassopath.certificate.route import check_route, check_trip
from lassopath.certificate.tree import check_tree
from lassopath.graph import Graph, check_graph
from lassopath.results.plan import Plan
from lassopath.results.route import Route
from lassopath.results.tree import PathTree
from lassopath.results.trip import Trip


def verify(graph: Graph, route: Route | Trip | Plan | PathTree) -> float:
    """Check a route and its potential in one pass over the edges, and return the proven gap.

    The gap is ``(length - bound) / |length|``, where the bound is the fall of the potential from
    source to target; 0 means that no route is shorter. A Trip on ``roads.graph`` is checked whole:
    each leg, with the pieces of road at both its ends. A Plan must conserve the amounts and keep
    to the capacities. Of a PathTree, every distance is proven. A route whose `lower_bound` is -inf
    claims no proof: it is checked as a walk, and its gap is inf.

    Whole numbers are compared exactly, at any size. Others may be off by the rounding at their own
    node or edge; the manual's page on the method gives the figures.

    Raises
    ------
    CertificateError
        If the route is broken or closed, its length is wrong, the potential is infeasible, or the
        route claims a higher bound than the potential proves.

    Examples
    --------
    >>> from lassopath import shortest_path
    >>> graph = Graph.from_edges([(0, 1, 2.0), (1, 2, 3.0), (0, 2, 6.0)])
    >>> verify(graph, shortest_path(graph, 0, 2))
    0.0
    """
    check_graph(graph)
    if isinstance(route, Trip):
        return check_trip(graph, route)
    if isinstance(route, Plan):
        return check_plan(graph, route)
    if isinstance(route, PathTree):
        return check_tree(graph, route)
    return check_route(graph, route)
