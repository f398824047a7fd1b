"""The backend's conversion lives inside the user's graph, which is edited, copied and pickled."""

import copy
import inspect
import math
import pickle
import random
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction

import networkx as nx
import numpy as np
import osmnx
import pytest

from lassopath.nx_backend import Backend
from lassopath.nx_backend.calls import Calls
from tests.interrupts import interrupted

pytestmark = pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")

SEARCHES = [name for name in vars(Calls) if "path" in name or "dijkstra" in name or "ford" in name]
WITH_CUTOFF = [
    name for name in SEARCHES if "cutoff" in inspect.signature(getattr(nx, name)).parameters
]
COPIES = {
    "method": lambda graph: graph.copy(),
    "shallow": copy.copy,
    "deep": copy.deepcopy,
    "pickle": lambda graph: pickle.loads(pickle.dumps(graph)),
}


def detour():
    """A search from s to t has no reason to look at the arc from a to b."""
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([("s", "t", 1), ("s", "a", 5), ("a", "b", 1), ("b", "t", 5)])
    return graph


def acyclic(seed):
    """Distinct powers of two, so that no paths tie under any change of sign."""
    rng = random.Random(seed)
    edges = sorted(nx.gnm_random_graph(9, 18, seed).edges)
    rng.shuffle(edges)
    graph = nx.DiGraph()
    graph.add_nodes_from(range(9))
    graph.add_weighted_edges_from((*edge, 2**power) for power, edge in enumerate(edges))
    return graph


def answer(name, graph, backend, **options):
    """What a function gives or raises, with those of the options that it takes.

    NetworkX's Dijkstra raises ValueError or KeyError on some negative weights.
    """
    function = getattr(nx, name)
    given = {"source": 0, "sources": {0, 1}, "target": 8, "weight": "weight", **options}
    taken = inspect.signature(function).parameters
    arguments = {key: value for key, value in given.items() if key in taken}
    try:
        result = function(graph, backend=backend, **arguments)
        return list(result) if isinstance(result, Iterator) else result
    except (nx.NetworkXException, ValueError, KeyError) as error:
        return type(error)


def preferring_us(name, graph, **options):
    with nx.config.backend_priority(algos=["lassopath"]):
        return answer(name, graph, None, **options)


@pytest.mark.parametrize("n_others", [0, 2000])
def test_bellman_ford_sees_a_negative_weight_where_no_search_looked(n_others):
    graph = detour()
    nx.add_path(graph, range(n_others))
    assert nx.bellman_ford_path_length(graph, "s", "t", backend="lassopath") == 1
    graph["a"]["b"]["weight"] = -20
    assert nx.bellman_ford_path_length(graph, "s", "t", backend="lassopath") == -10


@pytest.mark.parametrize("name", SEARCHES)
def test_every_search_follows_edits_in_place(name):
    for seed in range(6):
        graph = acyclic(seed)
        rng = random.Random(seed)
        edges = [data for *_, data in graph.edges(data=True)]
        for power in range(18, 26):
            ours = preferring_us(name, graph, method="bellman-ford")
            assert ours == answer(name, graph, "networkx", method="bellman-ford")
            sign = rng.choice([1, -1])
            rng.choice(edges)["weight"] = sign * 2.0 ** rng.choice([power, -power + 17])


@pytest.mark.parametrize("name", WITH_CUTOFF)
@pytest.mark.parametrize(
    "cutoff",
    [-1, -0.5, -math.inf, 0, -0.0, math.nan, math.inf, 10**400, np.float32(1.5), Fraction(1, 10)],
    ids=lambda cutoff: str(cutoff)[:8],
)
def test_odd_cutoffs_mean_what_they_mean_to_networkx(name, cutoff):
    graph = nx.DiGraph()
    # The float 0.1 is a little more than a tenth.
    graph.add_weighted_edges_from([(0, 1, 0), (0, 2, 0), (1, 3, 0.1), (3, 8, 2)])
    for target in (8, 2, *([] if "astar" in name else [None])):
        ours = preferring_us(name, graph, cutoff=cutoff, target=target)
        assert ours == answer(name, graph, "networkx", cutoff=cutoff, target=target)


def test_a_negative_cutoff_leaves_only_the_source():
    graph = nx.Graph([(0, 1, {"weight": 0})])
    assert nx.single_source_dijkstra_path_length(graph, 0, -1, backend="lassopath") == {0: 0}


@pytest.mark.parametrize("name", [name for name in SEARCHES if "all_pairs" in name])
@pytest.mark.parametrize(
    "edit",
    [
        lambda graph: graph.remove_edge("a", "b"),
        lambda graph: graph["a"]["b"].update(weight=-3),
        lambda graph: graph["a"]["b"].update(weight=Fraction(1, 3)),
    ],
)
def test_all_pairs_follow_an_edit_between_two_sources(name, edit):
    found = []
    for backend in ("lassopath", "networkx"):
        graph = detour()
        rows = getattr(nx, name)(graph, backend=backend)
        next(rows)
        edit(graph)
        found.append(list(rows))
    assert found[0] == found[1]


@pytest.mark.parametrize("weight", [20, Fraction(41, 2)])
def test_simple_paths_read_the_graph_when_the_first_is_wanted(weight):
    graph = detour()
    paths = nx.shortest_simple_paths(graph, "s", "t", "weight", backend="lassopath")
    graph["s"]["t"]["weight"] = weight
    assert list(paths) == [["s", "a", "b", "t"], ["s", "t"]]


@pytest.mark.parametrize("kind", COPIES)
def test_a_copy_and_its_original_each_follow_their_own_edits(kind):
    graph = acyclic(0)
    for name in SEARCHES:
        answer(name, graph, "lassopath")
    twin = COPIES[kind](graph)
    edits = [
        lambda: twin.add_edge(0, 8, weight=0.5),
        lambda: twin[0][8].update(weight=2.0**20),
        lambda: graph.add_edge(0, 8, weight=0.25),
        lambda: twin.remove_edge(0, 8),
    ]
    for edit in [lambda: None, *edits]:
        edit()
        for name in SEARCHES:
            for each in (twin, graph):
                assert answer(name, each, "lassopath") == answer(name, each, "networkx")


def test_a_pickle_holds_nothing_of_ours_and_opens_without_us():
    graph = nx.path_graph(1000, nx.DiGraph)
    size = len(pickle.dumps(graph))
    nx.dijkstra_path(graph, 0, 999, backend="lassopath")
    nx.min_cost_flow(graph, backend="lassopath")
    data = pickle.dumps(graph)
    assert len(data) < size + 1000
    code = (
        "import pickle, sys; sys.modules['lassopath'] = None;"
        "print(pickle.load(sys.stdin.buffer).number_of_edges())"
    )
    done = subprocess.run([sys.executable, "-c", code], input=data, capture_output=True)
    assert done.stdout.split() == [b"999"], done.stderr


def test_osmnx_sends_a_used_graph_to_its_processes():
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from([(1, 2, 1.0), (2, 3, 1.0), (1, 3, 5.0)], "length")
    nx.shortest_path(graph, 1, 3, "length", backend="lassopath")
    assert osmnx.routing.shortest_path(graph, [1, 2], [3, 3], cpus=2) == [[1, 2, 3], [2, 3]]


@pytest.mark.parametrize("is_edited", [False, True])
@pytest.mark.parametrize(
    "errors", [(KeyboardInterrupt, MemoryError), (MemoryError, KeyboardInterrupt)]
)
def test_the_conversion_survives_an_error_at_any_point(is_edited, errors):
    def make():
        graph = detour()
        if is_edited:
            nx.dijkstra_path(graph, "s", "t", backend="lassopath")
            graph["a"]["b"]["weight"] = -20
        return graph

    def ask(graph, backend="lassopath"):
        return (
            nx.bellman_ford_path(graph, "s", "t", backend=backend),
            nx.single_source_bellman_ford(graph, "s", backend=backend),
        )

    expected = ask(make(), "networkx")
    for graph in interrupted(make, ask, within=("nx_backend/", "search/"), errors=errors):
        assert ask(graph) == expected


def test_a_conversion_that_ran_out_of_memory_is_tried_again(monkeypatch):
    def failing(*_, **__):
        raise MemoryError

    graph = detour()
    with monkeypatch.context() as patch:
        patch.setattr(Backend, "convert_from_nx", failing)
        with pytest.raises(MemoryError):
            nx.dijkstra_path(graph, "s", "t", backend="lassopath")
    assert nx.dijkstra_path(graph, "s", "t", backend="lassopath") == ["s", "t"]


def test_reading_a_weight_adds_no_attribute():
    class Counting(nx.Graph):
        def edge_attr_dict_factory(self):
            return defaultdict(int)

    graph = Counting([(0, 1), (1, 2)])
    assert nx.dijkstra_path_length(graph, 0, 2, backend="lassopath") == 2
    assert [data for *_, data in graph.edges(data=True)] == [{}, {}]


def test_large_ints_beside_floats_stay_exact():
    graph = nx.DiGraph([(0, 8, {"weight": 2**60 + 1}), (1, 2, {"weight": 0.5})])
    assert preferring_us("dijkstra_path_length", graph) == 2**60 + 1


def test_another_spelling_of_an_accent_is_another_node():
    graph = nx.Graph([("\u00e9", "b")])
    for ends in ({"source": "e\u0301", "target": "b"}, {"source": "b", "target": "e\u0301"}):
        assert answer("bidirectional_dijkstra", graph, "lassopath", **ends) is nx.NodeNotFound
