"""Small graphs, and results with some of their claims changed."""

import math
from dataclasses import replace

import numpy as np
import pytest

import lassopath as lp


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
    cost = math.fsum(np.where(flow, graph.weight, 0) * np.abs(flow))
    return replace(plan, flow=np.array(flow, float), **{"cost": cost, "lower_bound": cost} | claims)


def without_node(tree, node):
    arrays = {name: getattr(tree, name).copy() for name in ("distance", "edge", "source")}
    arrays["distance"][node], arrays["edge"][node], arrays["source"][node] = np.inf, -1, -1
    return replace(tree, **arrays)


def tree_with(tree, node, distance, edge=None):
    distances, edges = tree.distance.copy(), tree.edge.copy()
    distances[node] = distance
    edges[node] = edges[node] if edge is None else edge
    return replace(tree, distance=distances, edge=edges)


def chain_of(weights, *more):
    return arcs(*((at, at + 1, weight) for at, weight in enumerate(weights)), *more)
