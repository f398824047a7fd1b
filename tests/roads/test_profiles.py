import dataclasses
import math

import pytest

import lassopath as lp
from tests.roads.osm import CROSS, at

CAR = lp.Profile.named("car")
WAYS = [([1, 2, 3],), ([2, 4],)]


def plain_fields(profile):
    return {name: value for name, value in vars(profile).items() if isinstance(value, float | bool)}


def test_the_built_in_numbers_and_the_defaults():
    defaults = {"is_vehicle": True, "is_motorized": False, "max_kph": 300, "ferry_kph": 15}
    defaults |= dict.fromkeys(("max_sac_scale", "right_angle_s", "signal_s", "gate_s"), 0)
    defaults |= dict.fromkeys(("width_m", "height_m", "length_m", "weight_t"), 0)
    assert plain_fields(lp.Profile(name="horse", modes=["horse"], speeds={})) == defaults
    car = {"is_motorized": True, "max_kph": 105, "right_angle_s": 5, "signal_s": 4, "gate_s": 30}
    car |= {"width_m": 1.9, "height_m": 1.8, "length_m": 4.8, "weight_t": 2}
    bike = {"max_sac_scale": 1, "right_angle_s": 2, "signal_s": 4, "width_m": 0.6}
    foot = {"is_vehicle": False, "max_sac_scale": 3, "signal_s": 4}
    for name, changes in (("car", car), ("bike", bike), ("foot", foot)):
        assert plain_fields(lp.Profile.named(name)) == defaults | changes


def test_a_profile_is_a_frozen_value_that_shows_its_changes():
    van = CAR.replace(speeds={"road": 0.5}, height_m=1, avoid=["tolls, ferries"], gate_s=30)
    changes = '{"avoid": ["ferry", "toll"], "height_m": 1.0, "speeds": {"road": 0.5}}'
    assert (repr(CAR), repr(van)) == ("<Profile: car>", f"<Profile: car {changes}>")
    assert len({CAR, CAR.replace(), van}) == 2
    assert '"modes": ["motorcar", ' in repr(CAR.replace(name="van"))
    with pytest.raises(dataclasses.FrozenInstanceError):
        van.height_m = 3
    with pytest.raises(TypeError):
        lp.Profile("horse", ["horse"], {})


def test_lists_of_words_may_be_text():
    lorry = CAR.replace(modes="hgv, vehicle", blocked_by="gate")
    assert (lorry.modes, lorry.blocked_by) == (("hgv", "vehicle"), frozenset({"gate"}))
    assert CAR.replace(blocked_by=[]).blocked_by == frozenset()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        *(({"gate_s": bad}, "gate_s must be a number of 0") for bad in (-0.5, True, "3", math.inf)),
        ({"max_kph": math.nan}, "max_kph must be a number"),
        ({"speeds": 5}, "speeds must map tag values to km/h, got 5"),
        ({"modes": []}, "modes must be a list of words"),
        ({"blocked_by": 5}, "blocked_by must be a list of words, got 5"),
        ({"name": True}, "name must be text"),
        ({"is_vehicle": "yes"}, "is_vehicle must be true or false"),
        ({"avoid": ["toll", "hills", "mud"]}, "avoid takes ferry, motorway, toll; got 'hills'"),
        ({"xyz": 1}, "no 'xyz'; try name, modes, speeds"),
        ({"gate": 1}, "no 'gate'; try gate_s"),
    ],
)
def test_a_bad_value_is_named(changes, message):
    with pytest.raises(lp.InputError, match=message):
        CAR.replace(**changes)


def test_a_class_that_is_unlike_all_others_is_no_typo():
    assert CAR.replace(speeds={"raceway": 99, "cycleway": 9}).speeds["raceway"] == 99


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_toml_file_may_come_from_windows_and_name_its_base(roads, write, encoding):
    mark = "\ufeff" if encoding == "utf-16-be" else ""
    path = write("Slow.TOML", f'{mark}name = "bike"\nmax_kph = 2\n'.encode(encoding))
    trip = roads(CROSS, WAYS, profile=str(path)).route(at(0, 1), at(0.5, 1))
    assert 3.6 * trip.length_m / trip.duration_s == pytest.approx(2)


def test_a_toml_file_that_is_missing_or_too_large(roads, write, tmp_path):
    with pytest.raises(lp.InputError, match=r"cannot read .*none\.toml: No such file"):
        roads(CROSS, WAYS, profile=tmp_path / "none.toml")
    largest = 'base = "foot"\n#'.ljust(2**20, "x")
    assert "foot" in repr(roads(CROSS, WAYS, profile=write("a.toml", largest)))
    with pytest.raises(lp.InputError, match="more than 1 MiB"):
        roads(CROSS, WAYS, profile=write("a.toml", largest + "x"))


def test_a_mode_of_ones_own_reads_its_own_tags(roads):
    lorry = CAR.replace(modes=["hgv", "motor_vehicle"], avoid="ferry")
    ways = [([1, 2],), ([2, 3], {"hgv": "no"}), ([2, 4], {"toll": "yes"}), ([2, 5],)]
    network = roads(CROSS, ways, profile=lorry, avoid=["toll", "ferry"])
    assert set(network._streets.way) == {1, 4}


def test_a_prepared_file_takes_only_the_options_that_made_it(roads, tmp_path):
    path = tmp_path / "a.lpg"
    lp.Router(roads(CROSS, WAYS, weight="length", avoid=["toll", "ferry"]).graph).save(path)
    for options in (
        {},
        {"weight": "length"},
        {"avoid": "ferries,toll"},
        {"profile": "car", "avoid": ["toll", "ferry"]},
    ):
        assert repr(lp.read_roads(path, **options)) == "<Roads: car by length, 0.3 km, 4 junctions>"
    for options, message in (
        ({"weight": "time"}, "a.lpg was prepared with the weight 'length', not 'time'"),
        ({"avoid": "toll"}, "the roads to avoid 'ferry,toll', not 'toll'"),
        ({"profile": "bike"}, "the profile 'car {.*}', not 'bike'"),
        ({"weight": "hops"}, "weight must be one of time, length; got 'hops'"),
    ):
        with pytest.raises(lp.InputError, match=message):
            lp.read_roads(path, **options)
