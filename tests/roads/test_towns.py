"""Trips, matrices and isochrones in random towns, against an independent model."""

from itertools import pairwise, product

import numpy as np
import pytest
import shapely

import lassopath as lp
from tests.roads.osm import NORTH, SOUTH
from tests.roads.towns import SPHERE, Model, Town

pytestmark = [
    pytest.mark.filterwarnings("ignore:.*main network"),
    pytest.mark.parametrize(
        ("seed", "origin", "profile", "weight"),
        [
            (1, NORTH, "car", "time"),
            (2, SOUTH, "car", "time"),
            (3, SOUTH, "bike", "time"),
            (4, NORTH, "car", "length"),
            (5, SOUTH, "bike", "length"),
        ],
    ),
]
CLOSE = {"rel": 1e-4, "abs": 0.01}


@pytest.fixture
def town(seed, origin):
    return Town(seed, origin)


@pytest.fixture
def network(roads, town, profile, weight):
    return roads(town.nodes, town.ways, town.relations(), profile=profile, weight=weight)


@pytest.fixture
def model(town, profile, weight):
    return Model(town, profile, weight)


def test_a_matrix_holds_the_least_costs(town, network, model):
    starts = town.spots(30)
    ends = town.spots(25)
    expected = model.matrix(starts, ends)
    found = network.distance_matrix(*([town.point(*s) for s in side] for side in (starts, ends)))
    is_joined = np.isfinite(expected)
    assert is_joined.mean() > 0.5
    assert found[is_joined] == pytest.approx(expected[is_joined], **CLOSE)


@pytest.mark.parametrize("method", ["lars", "index"])
def test_a_trip_has_the_least_cost_and_its_parts_agree(town, network, model, weight, method):
    pairs = [pair for pair in pairwise(town.spots(25)) if model.cost(*pair) < np.inf]
    assert len(pairs) > 10
    for start, end in pairs:
        ends = [town.point(*start), town.point(*end)]
        trip = network.route(*ends, method=method)
        assert trip.cost == pytest.approx(model.cost(start, end), **CLOSE)
        assert trip.cost == pytest.approx(trip.duration_s if weight == "time" else trip.length_m)
        assert trip.lower_bound == pytest.approx(trip.cost)
        assert lp.verify(network.graph, trip) == 0
        assert trip.length_m == pytest.approx(SPHERE.line_length(*trip.coordinates.T), abs=0.05)
        tips = [(point.lon, point.lat) for point in ends]
        np.testing.assert_allclose(trip.coordinates[[0, -1]], tips, rtol=0, atol=1e-7)
        assert (trip.ways[0], trip.ways[-1]) == (start[0], end[0])
        totals = np.sum([step[2:] for step in trip.steps], axis=0)
        assert totals == pytest.approx([trip.length_m, trip.duration_s])


def test_the_command_line_pairs_points_as_the_matrix_does(town, network, cli, write, tmp_path):
    points = [town.point(*spot) for spot in town.spots(6)]
    points += [town.points[nodes[0]] for nodes, _ in town.ways[:4]]
    rows = [f"{a.lat},{a.lon},{b.lat},{b.lon}" for a, b in product(points, repeat=2)]
    pairs = write("pairs.csv", "\n".join(["from_lat,from_lon,to_lat,to_lon", *rows]))
    lp.Router(network.graph).save(tmp_path / "town.lpg")
    lines = cli("matrix", tmp_path / "town.lpg", "--pairs", pairs).out.splitlines()[1:]
    found = [float(line.rpartition(",")[2] or "inf") for line in lines]
    assert found == pytest.approx(network.distance_matrix(points).ravel())


@pytest.mark.parametrize("reverse", [False, True])
def test_catchments_hold_the_streets_that_each_point_reaches_first(town, network, model, reverse):
    origins = town.spots(3)
    origins.append((origins[0][0], 1 - origins[0][1]))  # Two share a street.
    probes = list(product(range(1, len(town.ways) + 1), np.linspace(0.02, 0.98, 17)))
    costs = model.matrix(probes, origins).T if reverse else model.matrix(origins, probes)
    least, second = np.sort(costs, axis=0)[:2]
    limits = np.quantile(least[np.isfinite(least)], [0.1, 0.45, 0.95]) + 0.1
    places = [town.point(*probe) for probe in probes]
    shapes = shapely.points([(place.lon, place.lat) for place in places])
    sources = [town.point(*spot) for spot in origins]
    found = network.isochrones(sources, limits, reverse=reverse, catchments=True)
    assert [(area.source, area.limit) for area in found] == list(product(range(4), limits))
    for area in found:
        is_clear = (abs(least - area.limit) > 0.05) & (second > least + 0.05)
        is_reached = (costs.argmin(axis=0) == area.source) & (least <= area.limit)
        is_drawn = shapely.dwithin(shapes, area.streets, 1e-7)
        assert (is_drawn == is_reached)[is_clear].all()
        assert area.length_m == pytest.approx(SPHERE.geometry_length(area.streets), **CLOSE)
        assert shapely.dwithin(shapes[is_drawn], area.polygon, 4e-4).all()
