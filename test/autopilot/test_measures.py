"""The position, the home and the charge, from PX4's messages to the advice.

The shipped model flies at 10 m/s on a pack of 45 min. Its plan is 12 min, the way home, and 1 min to land.
"""

import math
import random

import pytest
import yaml
from support import CONFIG
from support.autopilots import CONTINUE, LAND, NO_SAFE_OPTION, RETURN, UNKNOWN
from support.px4_flights import FULL, RTL, Px4Flight, changes, north


def out_to(metres):
    return lambda flown: min(10 * flown, metres)


def flown_out(metres=600, share=1.0):
    flight = Px4Flight(share).take_off()
    flight.fly(metres // 50, metres=lambda flown: min(50 * flown, metres), every=1000)
    return flight.wait(1)


def test_the_way_home_is_from_the_position_to_where_it_stood_until_a_home_is_told():
    flight = flown_out(600)
    assert flight.way_home() == pytest.approx(60, abs=0.1)
    flight.hear("home_position", north(-400) | {"valid_hpos": False})
    flight.hear("home_position", {"lat": 0.0, "lon": 0.0, "valid_hpos": True})
    assert flight.way_home() == pytest.approx(60, abs=0.1)
    flight.hear("home_position", north(-400) | {"valid_hpos": True})
    assert flight.way_home() == pytest.approx(100, abs=0.1)


@pytest.mark.parametrize(
    ("position", "flags"),
    [
        (north(0) | {"lat_lon_valid": False}, {}),
        ({"lat": 0.0, "lon": 0.0}, {}),
        ({"lat": math.nan}, {}),
        ({"lat": 470000000.0}, {}),
        (north(0), {"global_position_invalid": True}),
    ],
)
def test_a_position_that_is_none_never_shortens_the_way_home(position, flags):
    flight = flown_out(600)
    flight.position, flight.flags = position, flags
    assert flight.wait(2).way_home() >= 59.9
    assert flight.wait(18).way_home() == pytest.approx(80, abs=1)
    flight.position, flight.flags = {}, {}
    assert flight.wait(2).way_home() == pytest.approx(60, abs=0.1)


def test_one_wild_fix_is_passed_over():
    flight = flown_out(600)
    flight.position = north(0)
    assert flight.wait(1).way_home() == pytest.approx(60, abs=0.1)


def test_a_node_that_starts_in_the_air_takes_no_position_for_the_home():
    flight = Px4Flight()
    flight.armed, flight.metres = True, 3000
    flight.hear("vehicle_global_position", north(3000))
    flight.hear("vehicle_global_position", north(3000))
    assert flight.wait(8).way_home() == pytest.approx(180)
    assert flight.warns("the home is not known")


def test_a_pack_that_runs_down_quickly_brings_a_return_in_time_and_for_good():
    chance, flight = random.Random(3), Px4Flight().take_off()

    def share(flown):
        return 0.0 if flown % 25 == 24 else 1 - flown / 600 + chance.gauss(0, 0.02)

    advice = flight.fly(220, share, out_to(1500), step=2)
    (_, first), (turned, second) = changes(advice)
    assert (first, second) == (CONTINUE, RETURN) and flight.warns("faster than the model says")
    assert turned + 150 + 60 < 0.8 * 600
    flight.mode = RTL  # it takes the advice late, and is not told to land on the way
    assert set(flight.fly(140, share, lambda flown: 1500 - 10 * (flown - 221), every=20, step=2).values()) == {CONTINUE}


def test_near_the_threshold_the_advice_to_return_does_not_flip_back():
    chance, flight = random.Random(4), flown_out(600, share=0.41)
    advice = flight.fly(200, lambda flown: 0.41 - 1.9 * flown / FULL + chance.gauss(0, 0.03), every=8, step=2)
    assert [word for _, word in changes(advice)] == [CONTINUE, RETURN]


def test_a_pack_that_outlasts_the_model_flies_on_and_turns_back_before_it_must(write):
    """The plan's time is long past, too."""
    text = (CONFIG / "px4_model.yaml").read_text().replace("45 min, sd: 3 min", "600, sd: 40").replace("11 min", "60")
    lasts, flight = 1200, Px4Flight(model=write("model.yaml", text)).take_off()
    advice = flight.fly(780, lambda flown: 1 - flown / lasts, out_to(600), every=60, step=3)
    (_, first), (turned, second), *_ = changes(advice)
    assert (first, second) == (CONTINUE, RETURN)
    assert 600 < turned < lasts - 60 - 60


def test_a_low_pack_far_from_home_still_returns_if_its_charge_will_do():
    flight = flown_out(2500, share=0.25)
    flight.flags = {"battery_warning": 1}
    assert flight.wait(1).advice() == RETURN
    flight.share = 0.1
    assert flight.wait(12).advice() == LAND


def test_a_pack_too_low_for_the_plan_is_no_go_until_it_is_swapped():
    flight = Px4Flight(0.3).wait(1)
    assert flight.advice() == NO_SAFE_OPTION and flight.advisory().reason.startswith("Do not launch")
    assert flight.take_off().advice() == RETURN
    flight.armed, flight.battery = False, {"connected": False, "remaining": 0.0}
    assert flight.wait(10).advice() != CONTINUE
    flight.share, flight.battery = 0.5, {}
    assert flight.wait(5).advice() == CONTINUE
    assert flight.take_off().advice() == CONTINUE and flight.charge_left() == pytest.approx(FULL / 2, abs=5)


@pytest.mark.parametrize(
    ("pack", "left"),
    [
        ({"remaining": 0.3}, 0.3 * FULL),
        ({"remaining": 0.0, "connected": False}, 0.9 * FULL),
        ({"remaining": -1.0}, 0.9 * FULL),
        ({"remaining": math.nan}, 0.9 * FULL),
        ({"remaining": 0.9, "time_remaining_s": 600.0}, 600),
        ({"remaining": 0.9, "time_remaining_s": -1.0}, 0.9 * FULL),
    ],
)
def test_the_least_of_what_two_packs_say_counts(pack, left):
    flight = Px4Flight(0.9)
    flight.second_pack = pack
    assert flight.take_off().charge_left() == pytest.approx(left, abs=2)


@pytest.mark.parametrize("share", [None, -1.0])
def test_a_charge_that_is_no_longer_told_goes_on_running_down(share):
    flight = flown_out(100, share=0.6)
    before, flight.share = flight.charge_left(), share
    assert flight.wait(30).charge_left() == pytest.approx(before - 30, abs=1)
    assert flight.advice() == UNKNOWN and "charge_lost" in flight.advisory().inhibits


def test_a_restart_in_flight_forgets_neither_the_pace_nor_the_home():
    flight = Px4Flight().take_off()
    flight.fly(140, lambda flown: 1 - flown / 600, out_to(500), every=1000, step=2)
    flight.restart()
    assert set(flight.fly(20, lambda flown: 1 - flown / 600).values()) == {RETURN}
    assert flight.way_home() == pytest.approx(50, abs=0.1)


def test_a_quick_stream_is_thinned():
    flight, told = Px4Flight().take_off(), []
    flight.vehicle.tell = lambda observation, now: told.append(observation.kind.value)
    revision = flight.vehicle.batteries.revision
    for _ in range(200):
        flight.step(0.05)
    assert 15 <= told.count("position") <= 23 and 1 <= flight.vehicle.batteries.revision - revision <= 3


def test_rules_with_no_measures_leave_the_models_figures(write):
    rules = yaml.safe_load((CONFIG / "px4_health.yaml").read_text())
    del rules["platforms"]["uav1"]["measures"]
    flight = Px4Flight(0.3, rules=write("rules.yaml", yaml.safe_dump(rules))).take_off()
    assert flight.advice() == CONTINUE and flight.way_home() == pytest.approx(180)


def test_a_model_with_no_endurance_and_no_places_works_and_is_told_what_it_misses(run, write):
    model = yaml.safe_load((CONFIG / "px4_model.yaml").read_text())
    vehicle, mission = model["vehicles"]["multicopter"], model["mission"]
    del vehicle["speed"], vehicle["components"]["battery"]["endurance"], mission["places"]
    for plans in (mission["plans"], mission["alternatives"][0]["plans"]):
        phase = plans["uav1"]["phases"][-2]
        del phase["route"]
        phase["duration"] = phase.pop("otherwise")
    path = write("model.yaml", yaml.safe_dump(model))
    status, _, errors = run("check", path, "--health", CONFIG / "px4_health.yaml")
    assert status == 0 and "uav1.battery has no endurance in the model" in errors
    flight = Px4Flight(0.3, model=path).take_off()
    assert flight.advice() == CONTINUE and not flight.warns("not heard") and not flight.warns("home")
