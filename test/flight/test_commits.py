"""Taking a commit back, a commit that comes too late, and the end of a write-off."""

import pytest
from support import CASES
from support.driven import ARMED, MODE, Driven, out_and_back
from support.fleets import flying

from pm_reliability import InputError, load_model

PATROL = load_model(CASES / "patrol.yaml")


def test_a_commit_that_is_taken_back_resumes_the_plan_where_it_was_left():
    node = Driven().start().fly(400).tell("switch", "return_home").fly(20).tell("withdraw", "return_home")
    assert node.advisory().platforms["uav1"].phase == "inspect" and node.time_left() == pytest.approx(530)


def test_it_goes_back_to_the_alternative_before():
    node = Driven().start().fly(400).tell("switch", "return_home").fly(20).tell("switch", "land_now")
    assert node.fly(5).tell("withdraw", "land_now").advisory().platforms["uav1"].phase == "return"


def test_past_its_schedule_it_goes_back_to_the_last_phase():
    node = Driven().start().fly(940).tell("switch", "land_now").tell("withdraw", "land_now")
    assert node.advisory().platforms["uav1"].phase == "land"


def test_with_the_position_lost_the_route_stays_where_it_was_last_seen():
    node = Driven()
    node.east = 0.0
    node.fly(2).start().fly(100, speed=10).east = None
    node.fly(60).tell("switch", "return_home").tell("withdraw", "return_home")
    assert node.fly(60).time_left() == pytest.approx(830 + 60, abs=1)  # it may have strayed until the commit


def test_only_the_alternative_in_force_can_be_taken_back():
    with pytest.raises(InputError, match="uav1 is not flying land_now"):
        Driven().start().tell("switch", "return_home").tell("withdraw", "land_now")


def test_not_while_the_autopilot_flies_it():
    node = Driven(flight=[ARMED, MODE])
    node.streams = {"/armed": True, "/mode": "RTL"}
    with pytest.raises(InputError, match="says that it is flying return_home"):
        node.fly(2).tell("withdraw", "return_home")


@pytest.mark.parametrize("node", [None, "a"])
def test_a_set_is_taken_back_at_any_node(node):
    fleet = flying(PATROL)
    fleet.tell(None, "switch", "cover(a,c) + home(b)")
    fleet.wait(3)
    fleet.tell(node, "withdraw", "cover(a,c) + home(b)")
    fleet.wait(4)
    assert [fleet.advisory(name).platforms[name].phase for name in "abc"] == ["search"] * 3
    assert fleet.advice[None].verdict.situation.in_force == {} and fleet.advisory().advice == "continue"


@pytest.mark.parametrize("node", [None, "uav1"])
def test_a_commit_after_finished_is_refused(node):
    fleet = flying()
    fleet.tell("uav1", "finished")
    fleet.wait(2)
    with pytest.raises(InputError, match="uav1 has landed"):
        fleet.tell(node, "switch", "return_home")


def test_a_commit_that_waited_for_the_station_does_not_reach_the_next_flight():
    fleet = flying(out_and_back(["uav1", "uav2"]))
    fleet.cut = {None}
    fleet.tell("uav2", "switch", "return_home")
    fleet.wait(2)
    fleet.tell("uav1", "finished")
    fleet.start("uav1")
    fleet.cut = {"uav2"}
    fleet.wait(2)
    fleet.cut = set()
    fleet.wait(4)
    assert fleet.advisory("uav1").platforms["uav1"].phase == "outbound"


def test_the_fleets_way_home_is_offered_without_a_platform_that_is_written_off():
    fleet = flying(out_and_back(["uav1", "uav2"]))
    fleet.cut = {"uav1"}
    fleet.tell(None, "written_off", "uav1")
    fleet.tell("uav2", "failed", "camera")
    fleet.wait(2)
    assert (fleet.advisory().advice, fleet.advisory().recommended) == ("reconfigure", "return_home")
    fleet.tell(None, "switch", "return_home")
    fleet.wait(3)
    assert fleet.advisory().advice == "continue"


def test_a_write_off_ends_when_the_vehicle_is_heard_on_the_ground():
    fleet = flying(PATROL)
    fleet.tell("a", "failed", "motors")
    fleet.tell(None, "written_off", "a")
    fleet.wait(3)
    assert fleet.advisory().advice == "continue"
    fleet.tell("a", "finished")
    fleet.wait(3)
    assert fleet.advisory().advice == "continue"  # the others are not called back for a flight that was given up
    for name in "bc":
        fleet.tell(name, "finished")
    fleet.wait(3)
    assert "next_flight" in fleet.advisory().inhibits
    fleet.tell(None, "withdraw", "a.motors")
    fleet.wait(3)
    fleet.start(None)
    fleet.wait(3)
    assert (fleet.advisory().advice, fleet.flying()) == ("continue", ["a", "b", "c"])


def test_the_hysteresis_of_one_flight_does_not_abort_the_next():
    """The first flight with one switch, and the second with none. The risk is 95% of the threshold in the second."""
    node = Driven().start().tell("switch", "return_home").tell("rate", "battery", 1e-3)
    assert node.advice() != "continue"
    node.tell("finished").tell("withdraw", "battery").start().tell("rate", "camera", 0.95e-3 / 600)
    assert node.advice() == "continue"
