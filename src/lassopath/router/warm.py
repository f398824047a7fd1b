"""What an iterative method keeps from one query of a Router to the next.

It only speeds the iteration up, so whatever part of it survives an exception is as good as all.
"""

from lassopath.graph import Graph
from lassopath.results.route import Route

Pair = tuple[int, int]

_MAX_PAIRS = 64
_MAX_BYTES = 1 << 28
_BYTES_PER_ENTRY = 16


class WarmStarts:
    """The last routes of recent pairs, and the graph that has the last factorizations."""

    def __init__(self, graph: Graph) -> None:
        self.routes: dict[Pair, Route] = {}
        """The oldest comes first."""
        self._solved_on = graph

    def remember(self, pair: Pair, route: Route, graph: Graph) -> None:
        """Keep a route that was found on `graph`, in place of the oldest if there is no room."""
        size = _BYTES_PER_ENTRY * (graph.n_edges + graph.n_nodes)
        room = min(max(_MAX_BYTES // size, 1), _MAX_PAIRS)
        others = [entry for entry in self.routes.items() if entry[0] != pair]
        self.routes = dict([*others, (pair, route)][-room:])

    def move_to(self, graph: Graph) -> None:
        """Make `graph` heir to the factorizations."""
        if graph is not self._solved_on:
            from lassopath.flows.admm.system import Systems

            Systems.of(self._solved_on).bequeath(graph)
            self._solved_on = graph
