"""When floats suffice to find a shortest route, and what takes their place when they do not.

They fail in two cases. Sums of whole numbers lose their last digits from 2^53 on. And beside large
negative weights, the reweighted arcs of a short route are rounded at the size of those weights.
"""

import math

import numpy as np

from lassopath.graph import Graph, internal
from lassopath.results.route import Walk
from lassopath.results.tree import Branches
from lassopath.runtime.arrays import WHOLE_FLOATS, Floats, Ints
from lassopath.search.exact import ExactSearch
from lassopath.search.johnson import reweighting

_BLUR = 2.0**-42
"""Reweighting may blur a route by this share of its length, a quarter of what `verify` allows."""
_TIE = 2.0**-49
"""Routes with fractions are tied if they differ by this share, half of what `verify` allows."""


def has_whole_weights(graph: Graph) -> bool:
    """Whether every weight is a whole number."""

    def look() -> bool:
        return bool((np.rint(graph.weight) == graph.weight).all())

    return internal.derived(graph, "whole weights", look)


def floats_resolve(graph: Graph, length: float) -> bool:
    """Whether a search in floats is sure to find a shortest route, if that has this length."""
    if not internal.has_negative(graph):
        return length < WHOLE_FLOATS or not has_whole_weights(graph)
    johnson = reweighting(graph)
    if has_whole_weights(graph):
        return abs(length) + 2 * johnson.depth < WHOLE_FLOATS / 2
    return johnson.blur <= _BLUR * abs(length)


def resolved(graph: Graph, walk: Walk) -> Walk:
    """A shortest walk between the ends of one that floats found; that one if it is."""
    if not walk.edges.size or floats_resolve(graph, walk.length):
        return walk
    target = int(walk.nodes[-1])
    johnson = reweighting(graph) if internal.has_negative(graph) else None
    search = ExactSearch(graph, walk.nodes[:1], False, johnson and johnson.potential)
    search.run(target, johnson.blur * graph.n_nodes if johnson else 0.0)
    if not search.is_as_good(walk.edges, target):
        nodes, edges = search.way_to(target)
        walk = walk._replace(nodes=nodes, edges=edges, method="dijkstra")
    return walk._replace(length=math.fsum(graph.weight[walk.edges].tolist()))


def bound_beside(weights: Floats, length: float, shortest: Floats) -> float:
    """The lower bound of a route of this `length`, given its weights and those of a shortest one.

    It is the length itself if the two are tied.
    """
    terms = np.append(weights, -shortest)
    is_whole = (np.rint(terms) == terms).all()
    if math.fsum(terms.tolist()) <= (0.0 if is_whole else _TIE * abs(length)):
        return length
    return min(math.fsum(shortest.tolist()), math.nextafter(length, -math.inf))


def exact_branches(graph: Graph, roots: Ints, backward: bool, cutoff: float) -> Branches:
    """The whole tree from some positions or into them, found in whole numbers."""
    guide = reweighting(graph).potential if internal.has_negative(graph) else None
    return Branches(*ExactSearch(graph, roots, backward, guide).run().tree(cutoff))
