import math

import pytest

from tests.roads.osm import STEP_M, at, in_both_hemispheres

STEP_S = STEP_M / 30 * 3.6
ROUNDABOUT = {"junction": "roundabout"}


def toward(degrees, steps=1.0):
    """The place so far from (0, 0), so many degrees to the left of east."""
    return steps * math.cos(math.radians(degrees)), steps * math.sin(math.radians(degrees))


def words(trip):
    return [step[:2] for step in trip.steps]


@in_both_hemispheres
@pytest.mark.parametrize("heading", [0, 115])
@pytest.mark.parametrize("name", ["Main", "Other"])
def test_a_turn_is_named_by_its_angle_and_costs_its_square(roads, at, heading, name):
    turns = {0: "straight", 24.5: "straight", 25.5: "slight {}", 54.5: "slight {}", 55.5: "{}"}
    turns |= {129.5: "{}", 130.5: "sharp {}", 175: "sharp {}"}
    angles = sorted({sign * angle for angle in turns for sign in (1, -1)})
    nodes = {1: (0, 0), 2: toward(heading + 180)}
    ways = [([2, 1], {"name": "Main"})]
    for node, angle in enumerate(angles, 3):
        nodes[node] = toward(heading + angle)
        ways.append(([1, node], {"name": name}))
    network = roads(nodes, ways)
    for angle in angles:
        trip = network.route(at(*nodes[2]), at(*toward(heading + angle)))
        turn = turns[abs(angle)].format("left" if angle > 0 else "right")
        is_said = name != "Main" or abs(angle) > 55
        assert words(trip) == [("Main", "depart"), (name, turn)][: 1 + is_said]
        assert trip.duration_s == pytest.approx(2 * STEP_S + 5 * (angle / 90) ** 2, 1e-3)


@in_both_hemispheres
@pytest.mark.parametrize(("corner_m", "turn"), [(11.7, "left"), (12.3, "slight left")])
@pytest.mark.parametrize("heading", [-40, 50])
def test_a_rounded_corner_is_passed_over_for_12_m(roads, at, heading, corner_m, turn):
    nodes = {1: (0, 0), 2: toward(heading + 180), 3: toward(heading - 90), 5: toward(heading + 90)}
    nodes[4] = toward(heading + 40, corner_m / STEP_M)
    network = roads(nodes, [([2, 1],), ([1, 3],), ([1, 4, 5], {"name": "Bent"})])
    assert words(network.route(at(*nodes[2]), at(*nodes[5])))[1] == ("Bent", turn)


def test_a_street_shorter_than_12_m_is_judged_by_its_far_end(roads):
    nodes = {1: (0, 0), 2: (-1, 0), 3: (0, -1), 4: (0.02, 0), 5: (0.02, 0.01), 6: (0, 0.06)}
    network = roads(nodes, [([2, 1],), ([1, 3],), ([1, 4, 5, 6], {"name": "Stub"})])
    assert words(network.route(at(-1, 0), at(0, 0.06)))[1] == ("Stub", "left")


@pytest.mark.parametrize("weight", ["time", "length"])
def test_each_step_has_its_own_length_and_the_time_of_its_turn(roads, weight):
    nodes = {1: (0, 0), 2: (2, 0), 3: (2, 4), 4: (3, 0), 5: (5, 4)}
    ways = [
        ([1, 2, 4], {"name": "A", "ref": "1"}),
        ([2, 3], {"name": "B"}),
        ([3, 5], {"name": "B"}),
    ]
    trip = roads(nodes, ways, weight=weight).route(at(0.5, 0), at(3, 4))
    assert words(trip) == [("A", "depart"), ("B", "left")]
    assert trip.steps[0][2:] == pytest.approx((1.5 * STEP_M, 1.5 * STEP_S), 1e-3)
    assert trip.steps[1][2:] == pytest.approx((5 * STEP_M, 5 * STEP_S + 5), 1e-3)


def test_turning_back_at_a_dead_end_is_a_step(roads):
    nodes = {1: (0, 0), 2: (1, 0), 3: (2, 0), 4: (1, 1)}
    ban = (1, ("node", 2), 3, {"restriction": "no_left_turn"})
    trip = roads(nodes, [([1, 2],), ([2, 3],), ([2, 4],)], [ban]).route(at(0, 0), at(1, 1))
    assert [step.turn for step in trip.steps] == ["depart", "u-turn", "right"]
    assert trip.duration_s == pytest.approx(4 * STEP_S + 20 + 5, 1e-3)


@pytest.fixture
def circle(roads):
    """A roundabout with the arms A to F; C only leads in, and D is drawn in but leads out."""
    nodes = {arm + 1: toward(60 * arm) for arm in range(6)}
    nodes |= {arm + 11: toward(60 * arm, 3) for arm in range(6)}
    ways = [([1, 2, 3, 4, 5, 6, 1], {**ROUNDABOUT, "name": "Circle"})]
    for arm, (name, oneway) in enumerate(
        zip("ABCDEF", ["no", "no", "yes", "-1", "no", "no"], strict=True)
    ):
        ways.append(([arm + 11, arm + 1], {"name": name, "oneway": oneway}))
    nodes[20] = toward(60, 5)
    ways.append(([12, 20], {"name": "Beyond B"}))
    return roads(nodes, ways)


@pytest.mark.parametrize(("arm", "name", "number"), [(1, "B", 1), (3, "D", 2), (5, "F", 4)])
def test_the_exits_of_a_roundabout(circle, arm, name, number):
    trip = circle.route(at(*toward(0, 3)), at(*toward(60 * arm, 3)))
    assert words(trip) == [("A", "depart"), (name, f"roundabout exit {number}")]
    assert trip.steps[1].length_m == pytest.approx((arm + 2) * STEP_M, 1e-3)


def test_after_a_roundabout_steps_go_on_as_before(circle):
    trip = circle.route(at(*toward(0, 3)), at(*toward(60, 4)))
    assert words(trip)[1:] == [("B", "roundabout exit 1"), ("Beyond B", "straight")]


def test_a_trip_that_begins_or_ends_on_a_roundabout(circle):
    arm, ring = at(*toward(0, 3)), at(*toward(240))
    assert words(circle.route(arm, ring)) == [("A", "depart"), ("Circle", "roundabout")]
    assert words(circle.route(ring, arm)) == [("Circle", "depart"), ("A", "right")]
    assert circle.route(ring, ring).length_m == 0
