"""The entry points for one pair: they check the input and hand it to a solver."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from lassopath.graph import Graph, check_graph
from lassopath.labels import Node
from lassopath.route import Route
from lassopath.solvers.exact import exact_route
from lassopath.solvers.settings import Exact, Method, resolve


def shortest_path(
    graph: Graph,
    source: Node,
    target: Node,
    *,
    method: Method = "lars",
    start: Route | Sequence[Node] | None = None,
    client: Any = None,
) -> Route:
    """Find a lightest route; among equally light ones, any may be returned."""
    check_graph(graph)
    settings = resolve(method)
    s, t = graph._position(source), graph._position(target)
    assert isinstance(settings, Exact)
    return exact_route(graph, s, t, settings.name)
