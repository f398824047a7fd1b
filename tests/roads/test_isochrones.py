import json
import pickle

import numpy as np
import pytest
import shapely

import lassopath as lp
from standins import data
from tests.roads.osm import NORTH, STEP_M, document, in_both_hemispheres, on_lattice, place

SQUARE = {1: (0, 0), 2: (10, 0), 3: (10, 10), 4: (0, 10)}
RING = [([1, 2],), ([2, 3, 4, 1],)]


@in_both_hemispheres
def test_streets_are_cut_where_the_limit_runs_out_and_a_ring_has_a_hole(roads, at, origin):
    network = roads(SQUARE, RING, weight="length")
    found = pickle.loads(
        pickle.dumps(network.isochrones(at(4, 0), np.array([7, 0, 1, 99]) * STEP_M))
    )
    assert [own.length_m / STEP_M for own in found] == pytest.approx([0, 2, 14, 40], 1e-4)
    assert on_lattice(found[2].streets.bounds, origin) == pytest.approx((0, 0, 10, 3), abs=1e-3)
    assert [len(own.polygon.geoms[0].interiors) for own in found[1:]] == [0, 0, 1]
    assert found[0].polygon.is_empty


@pytest.mark.parametrize(("reverse", "bounds"), [(False, (4, 0, 10, 1)), (True, (0, 0, 4, 3))])
@in_both_hemispheres
def test_one_ways(roads, at, origin, reverse, bounds):
    network = roads(SQUARE, [(way, {"oneway": "yes"}) for (way,) in RING], weight="length")
    (found,) = network.isochrones(at(4, 0), 7 * STEP_M, reverse=reverse)
    assert on_lattice(found.streets.bounds, origin) == pytest.approx(bounds, abs=1e-3)


def test_catchments_share_out_the_streets(cli, write, tmp_path):
    path = write("a.osm", document(SQUARE, RING))
    places = f"id,lat,lon\nw,{place(2, 0)}\nm,{place(4, 0)}\ne,{place(10, 0)}\n"
    outputs = "--json", "--geojson", tmp_path / "a.json", "--plot", tmp_path / "a.png"
    rows = json.loads(
        cli("reach", path, write("p.csv", places), "--weight", "length", *outputs).out
    )
    lengths = {row["source"]: row["length_m"] / STEP_M for row in rows["reached"]}
    assert lengths == pytest.approx({"w": 17, "m": 4, "e": 19}, 1e-4)
    assert all(
        shapely.from_geojson(json.dumps(f)).is_valid
        for f in json.loads(outputs[2].read_text())["features"]
    )


@pytest.mark.filterwarnings("ignore:.*main network")
@pytest.mark.parametrize("reverse", [False, True])
def test_an_isochrone_holds_the_points_that_the_matrix_reaches(reverse):
    network, rng = lp.read_roads(data("osm/krems.osm.gz")), np.random.default_rng(0)
    streets = network._streets
    starts = streets.first[rng.choice(np.flatnonzero(streets.flags & 13 == 12), 300)]
    points = shapely.points((streets.xy[starts] * 0.4 + streets.xy[starts + 1] * 0.6) / 1e7)
    costs = network.distance_matrix(*[points[:1], points][:: -1 if reverse else 1]).ravel()
    limit = np.median(costs)
    inner, found = network.isochrones(points[0], [limit / 2, limit], reverse=reverse)
    on_streets = shapely.distance(points, found.streets) < 1e-8
    assert (on_streets == (costs <= limit))[abs(costs - limit) > 0.1].all()
    assert found.polygon.is_valid
    assert found.polygon.covers(found.streets)
    assert inner.polygon.difference(found.polygon).area < 1e-12


def test_the_k_shortest_trips_and_a_tree_from_the_command_line(cli, write):
    path = write("a.osm", document(SQUARE, RING, origin=NORTH))
    ends = place(2, 0, NORTH), place(4, 0, NORTH)
    found = json.loads(cli("alternatives", path, *ends, "--in-order", "--json").out)
    assert [own["length_m"] / STEP_M for own in found["routes"]] == pytest.approx([2, 38], 1e-4)
    table = cli("reach", write("e.csv", "u,v,w\na,b,1\nb,c,2\nc,d,9\n"), "a", "--cutoff", 3).out
    assert table.split() == [
        "node,distance,source,edge",
        '"a",0,"a",',
        '"b",1,"a",0',
        '"c",3,"a",1',
    ]
