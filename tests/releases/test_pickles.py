"""Each check runs on a release's stored pickle, and on one made now."""

import io
import pickle
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest

import lassopath as lp
from tests.releases.samples import COST, EDGES, HOME, WORK, samples
from tests.support import ROOT, edge_list, nicholson

STORED = sorted((ROOT / "tests" / "fixtures").glob("pickles-*"))


def release_of(folder):
    return folder.name if folder else "now"


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    made = samples(tmp_path_factory.mktemp("samples"))
    return {name: pickle.dumps(value) for name, value in made.items()}


SINCE_0_2 = pytest.mark.parametrize("load", [*STORED[1:], None], indirect=True, ids=release_of)


@pytest.fixture(params=[*STORED, None], ids=release_of)
def load(request, fresh):
    def call(name):
        folder = request.param
        data = (folder / f"{name}.pickle").read_bytes() if folder else fresh[name]
        # What has been opened can be stored again.
        return pickle.loads(pickle.dumps(pickle.loads(data)))

    return call


def test_graphs(load):
    graph = load("graph")
    assert (edge_list(graph), graph.directed) == (EDGES, False)
    assert lp.shortest_path(graph, "a", (1, "x")).length == 3
    assert not graph.weight.flags.writeable
    assert load("nodes") == graph.nodes
    assert lp.shortest_path(load("graph-negative"), 0, 1).length == 1
    assert lp.shortest_path(load("graph-sparse-ids"), 5, 70).nodes == [5, 900, 70]
    route = lp.shortest_path(load("graph-coordinates"), HOME, lp.Point(lat=45.0011, lon=7.001))
    assert route.length == pytest.approx(189.8, abs=0.1)


def test_rasters(load):
    assert edge_list(load("raster")) == edge_list(lp.Graph.from_raster(COST, cut_corners=False))
    assert lp.shortest_path(load("raster"), (0, 0), (0, 2)).length == pytest.approx(2 + 8**0.5)
    image = load("raster-of-an-image")
    assert lp.verify(image, lp.shortest_path(image, (0, 0), (4, 4))) == 0


def test_routes(load):
    route = load("route")
    assert (route.nodes, route.edges, route.length) == (["a", "é", 7, (1, "x")], [0, 1, 2], 3)
    assert (route.method, lp.verify(load("graph"), route)) == ("lars", 0)


def test_a_route_keeps_its_admm_state(load):
    route = load("route-admm")
    assert lp.verify(nicholson(), route) <= 1e-3
    warm, from_nodes = (
        lp.shortest_path(nicholson(), "v1", "v9", method="admm", start=start).iterations
        for start in (route, route.nodes)
    )
    assert warm == 1 < from_nodes


def test_routers(load):
    router = load("router")
    assert (router.method, router.route("a", "new").length) == ("index", 5.5)
    router.reopen([1])
    assert router.route("a", "new").length == 5
    assert load("router-admm").route("a", 7).method == "admm"


@pytest.mark.parametrize("name", ["roads", "roads-used"])
def test_roads(load, name, tmp_path):
    roads, stored, router = load(name), load("trip"), load("router-roads")
    trip = roads.route(HOME, WORK)
    assert (trip.geojson()["geometry"], trip.ways) == (stored.geojson()["geometry"], stored.ways)
    assert trip.route.edges == stored.route.edges
    assert (trip.length_m, trip.cost) == pytest.approx((stored.length_m, stored.cost), 1e-12)
    assert lp.verify(roads.graph, stored.route) == 0
    assert roads.route(HOME, WORK, method=router).duration_s > trip.duration_s
    lp.Router(roads.graph).save(tmp_path / "again.lpg")
    assert lp.read_roads(tmp_path / "again.lpg", "car").route(HOME, WORK).ways == trip.ways


def test_lasso_results(load):
    path, now = load("lasso-path"), lp.lasso_path(nicholson(), "v1", "v9")
    assert path.events == load("events") == now.events
    np.testing.assert_allclose(path.beta(0.1), now.beta(0.1))
    np.testing.assert_allclose(path.potential(0.3), now.potential(0.3))
    solution = load("solution")
    assert (solution.lam, solution.status, solution.iterations) == (0.1, "max_iter", 3)
    np.testing.assert_allclose(solution.beta, solution.flow * nicholson().weight)


def test_a_corridor(load):
    corridor = load("corridor")
    assert (corridor.shortest, corridor.longest) == (8, 10)
    np.testing.assert_allclose(np.abs(corridor.flow[corridor.edges]), corridor.share)
    routes = corridor.routes()
    assert sum(share for _, share in routes) == pytest.approx(1)
    assert max(lp.verify(nicholson(), route) for route, _ in routes) == pytest.approx(0.2)


def test_settings_points_and_errors(load, fresh):
    assert load("settings") == pickle.loads(fresh["settings"])
    assert load("settings")[4] == lp.Admm(gap=0.01, parts=2)
    assert load("point") == HOME
    absent, cycle, stopped = load("errors")
    assert isinstance(absent, lp.NodeNotFoundError)
    assert (len(cycle.cycle), stopped.route.nodes[0]) == (3, "v1")


@SINCE_0_2
def test_a_tree_and_a_plan(load):
    tree = load("tree")
    assert (tree.route(7).nodes, lp.verify(load("graph"), tree)) == (["a", "é", 7], 0)
    assert tree.to_table()["distance"].to_pylist() == [0, 1, 2]
    plan = load("plan")
    assert (plan.cost, lp.verify(nicholson(), plan)) == (18, 0)
    assert sorted(route.length for route, _ in plan.shipments()) == [8, 10]
    assert sum(plan.to_table()["amount"].to_pylist()) == 2
    again = lp.transport(nicholson(), {"v1": 2}, {"v9": 2}, start=plan)
    assert again.cost == 16


@SINCE_0_2
def test_results_on_roads(load):
    roads = load("roads")
    trip = roads.route(HOME, WORK)
    plan = load("road-plan")
    ((shipped, amount),) = plan.shipments()
    assert (shipped.ways, amount, lp.verify(roads.graph, plan)) == (trip.ways, 2, 0)
    errand = load("trip-with-a-stop")
    assert (errand.legs[0].ways, lp.verify(roads.graph, errand)) == (trip.ways, 0)
    assert load("road-corridor").shortest == pytest.approx(trip.cost)
    (area,) = load("isochrones")
    assert area.streets.length == pytest.approx(roads.isochrones(HOME, 20)[0].streets.length)
    assert load("nearest").way == roads.nearest(HOME).way
    assert load("profile").avoid == {"ferry"}


@pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")
@pytest.mark.parametrize("folder", STORED, ids=release_of)
def test_a_networkx_graph_that_the_backend_had_used(folder):
    graph = pickle.loads((folder / "networkx.pickle").read_bytes())
    assert nx.bellman_ford_path_length(graph, "s", "t", "signed", backend="lassopath") == -1
    assert nx.dijkstra_path_length(graph, "s", "t", backend="lassopath") == 6
    assert nx.utils.graphs_equal(pickle.loads(pickle.dumps(graph)), graph)


def test_they_open_in_a_process_that_has_imported_nothing():
    files = [str(file) for folder in STORED for file in folder.glob("*.pickle")]
    code = (
        "import pickle, sys\n"
        "for name in sys.argv[1:]:\n"
        "    pickle.load(open(name, 'rb'))\n"
        "print(len(sys.argv) - 1)"
    )
    done = subprocess.run([sys.executable, "-c", code, *files], capture_output=True, text=True)
    assert int(done.stdout or 0) == len(files) > 0, done.stderr


def test_new_pickles_name_only_public_paths(fresh):
    named = set()

    class Spy(pickle.Unpickler):
        def find_class(self, module, name):
            named.add(f"{module}.{name}")
            return super().find_class(module, name)

    for data in fresh.values():
        Spy(io.BytesIO(data)).load()
    ours = {name for name in named if name.startswith("lassopath")}
    assert "lassopath.Router" in ours
    assert ours - {f"lassopath.{name}" for name in lp.__all__} == set()
