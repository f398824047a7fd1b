"""The calls to METIS, which holds the GIL and cannot be interrupted.

A long one runs in a process of its own. That imports this module, which therefore needs only NumPy.
"""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from lassopath.runtime.arrays import Ints
from lassopath.runtime.processes import stoppable

_ORDERING_SECONDS_PER_LINK = 3e-6
_CUTTING_SECONDS_PER_LINK = 4e-7


class Neighbours(NamedTuple):
    """A graph as METIS takes it: ``nodes[first[v]:first[v + 1]]`` are the neighbours of v."""

    first: Ints
    nodes: Ints
    weights: Ints | None = None
    """What it costs to cut the link to each of `nodes`."""


def ordering_seconds(n_links: int, tries: int) -> float:
    """About how long `order` takes."""
    return _ORDERING_SECONDS_PER_LINK * n_links * math.sqrt(tries)


def order(graph: Neighbours, tries: int) -> Ints:
    """The nodes in the order of a nested dissection, with the best of `tries` separators a cut."""
    seconds = ordering_seconds(graph.nodes.size // 2, tries)
    return stoppable(partial(_order, graph, tries), "ordering the nodes", seconds)


def cut(graph: Neighbours, parts: int, **options: int) -> Ints:
    """The part of each node, by repeated halving. `options` are those of METIS."""
    passes = options.get("ncuts", 1) * math.log2(parts)
    seconds = _CUTTING_SECONDS_PER_LINK * (graph.nodes.size // 2) * passes
    return stoppable(partial(_cut, graph, parts, options), "cutting the graph", seconds)


def _adjacency(graph: Neighbours) -> Any:
    import pymetis

    kind = pymetis.zero_copy_dtype()
    return pymetis.CSRAdjacency(np.asarray(graph.first, kind), np.asarray(graph.nodes, kind))


def _order(graph: Neighbours, tries: int) -> Ints:
    import pymetis

    # Ordering components one by one takes METIS time in the square of their number.
    options = pymetis.Options(nseps=tries, ccorder=0, seed=0)
    return np.asarray(pymetis.nested_dissection(_adjacency(graph), options=options)[0])


def _cut(graph: Neighbours, parts: int, options: dict[str, int]) -> Ints:
    import pymetis

    given: dict[str, Any] = {"recursive": True, "options": pymetis.Options(**options)}
    if graph.weights is not None:
        given["eweights"] = np.asarray(graph.weights, pymetis.zero_copy_dtype())
    return np.asarray(pymetis.part_graph(parts, _adjacency(graph), **given).vertex_part, np.int64)
