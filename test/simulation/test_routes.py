"""Which way the Gazebo pilot sends each platform, with today's files and with those that were released before."""

import math

import pytest
from support import CASES, CONFIG
from support.gazebo_fleet import Dot, Fleet, demo

MODEL, SCRIPT = "search_and_rescue.yaml", "search_and_rescue_script.yaml"
RELEASED = CASES / "released"
PADS = {"uav1": (0, 6), "uav2": (0, -6), "uav3": (-6, 0)}
# The demo's lanes, in metres from the world's origin at 46.8, 9.8. A degree there is 111,195 m north or 76,118 m east.
WEST, EAST = 380.6, 913.4
LANES = 289.1, 222.4, 155.7, 89.0


def assert_on_their_pads(fleet):
    for name, body in fleet.bodies.items():
        assert math.dist(body.position, (*PADS[name], 0.1)) < 0.2, name
        assert body.command[2] < 0  # it is held down, and not given a new place to hover at


def test_the_demos_plans_are_flown_on_time():
    fleet = Fleet(CONFIG / MODEL, CONFIG / SCRIPT, Dot, 0.5)
    fleet.fly_to_the_end()
    assert_on_their_pads(fleet)
    for phase in (phase for phases in fleet.flown.values() for phase in phases):
        assert phase.took == pytest.approx(phase.planned, abs=4), phase.name
    for name, side, height in (("uav1", 1, 40), ("uav2", -1, 50)):
        search = fleet.flown[name][2]
        assert all(search.passes(east, side * north) for east in (WEST, EAST) for north in LANES)
        assert all(abs(position[2] - height) < 1 for _, position in search.track)
    assert fleet.closest > 5


def test_a_cover_flies_the_rest_of_the_others_lanes():
    fleet = Fleet(CONFIG / MODEL, CONFIG / SCRIPT, Dot, 0.5)
    fleet.fly_until(520)  # each is on its second lane
    left_off = fleet.bodies["uav2"].position[:2]
    fleet.switch("cover(uav2,uav1)")
    fleet.fly_to_the_end()
    own, others = fleet.flown["uav1"][3:5]
    assert own.passes(WEST, LANES[3]) and not own.passes(EAST, LANES[0]) and not own.passes(EAST, LANES[1])
    assert others.passes(*left_off) and not others.passes(EAST, -LANES[0]) and not others.passes(EAST, -LANES[1])
    assert all(others.passes(east, -north) for east in (WEST, EAST) for north in LANES[2:])
    assert_on_their_pads(fleet)


def test_both_acts_end_on_the_pads():
    fleet = demo(Dot, 0.5)
    assert [phase.name for phase in fleet.flown["uav1"][-3:]] == ["search", "inbound", "land"]
    assert fleet.closest > 5
    assert_on_their_pads(fleet)


@pytest.mark.parametrize(("folder", "cover"), [(RELEASED, "uav1_covers_for_uav2"), (CONFIG, "cover(uav2,uav1)")])
def test_a_released_scripts_routes_are_flown_and_handed_over(folder, cover):
    fleet = Fleet(folder / MODEL, RELEASED / SCRIPT, Dot, 0.5)
    fleet.fly_until(760)  # each is on its second lane
    fleet.switch(cover)
    fleet.fly_to_the_end()
    before, *after = (phase for phase in fleet.flown["uav1"] if phase.name == "search")
    assert before.passes(700, 100) and not any(phase.passes(700, 100) or phase.passes(700, -100) for phase in after)
    for point in [(700, 220), (500, 250), (300, -220), (700, -220), (500, -250)]:
        assert any(phase.passes(*point) for phase in after), point
    assert_on_their_pads(fleet)


def test_a_ditching_comes_down_where_it_is():
    fleet = Fleet(CONFIG / MODEL, CONFIG / SCRIPT, Dot, 0.5)
    fleet.fly_until(300)
    east, north, _ = fleet.bodies["uav1"].position
    fleet.switch("ditch(uav1)")
    fleet.fly_until(340)
    assert fleet.sorties["uav1"].has_finished
    *landed_at, height = fleet.bodies["uav1"].position
    assert math.dist(landed_at, (east, north)) < 2 and height == 0.1
