"""Sets of switches and write-offs, between nodes. In the patrol a, b and c search for 20, 19 and 17 min."""

import pytest
from support import CASES
from support.fleets import Fleet, flying

from pm_reliability import InputError, load_model
from pm_reliability.flight.memory import Memory
from pm_reliability.formats.logs.plain_data import reader_of, to_plain

PATROL = load_model(CASES / "patrol.yaml")
SET = "cover(a,c) + home(b)"


def at_300(absent=()):
    fleet = flying(PATROL, absent)
    fleet.wait(297, step=99)
    fleet.wait(2)
    return fleet


def ends(fleet, platform, node):
    return fleet.figures(node).flight.timeline[platform][-1].end


def situation(fleet, node=None):
    return fleet.nodes[node].situation(fleet.now(node))


@pytest.mark.parametrize("told", [[None], ["a"], ["b"], ["c"], ["a", "b", "c", None]])
def test_one_commit_takes_a_whole_set_wherever_it_is_told(told):
    fleet = at_300()
    for node in told:
        fleet.tell(node, "switch", "home(b)+cover(a, c)")
    fleet.wait(4)
    seen = situation(fleet)
    assert seen.in_force == {"a": "cover(a,c)", "b": "home(b)", "c": "cover(a,c)"} and not seen.pending
    assert (seen.committed, seen.acknowledged) == (SET, dict.fromkeys("acb", True))
    assert ends(fleet, "c", "c") == pytest.approx(ends(fleet, "c", None)) == pytest.approx(1020 + 898 + 180, abs=3)
    assert ends(fleet, "a", None) == pytest.approx(302 + 180, abs=3)


def test_it_shows_who_has_not_acknowledged_and_a_repeat_hands_over_the_same_work():
    fleet = at_300()
    fleet.cut = {"c"}
    assert "acknowledged by a, c, b" in fleet.tell(None, "switch", SET)
    fleet.wait(3)
    assert situation(fleet).acknowledged == {"a": True, "b": True, "c": False}
    fleet.wait(40)
    assert "c has not taken cover(a,c), which was committed" in fleet.advisory().warnings
    fleet.cut = set()
    fleet.wait(3)
    fleet.tell(None, "switch", SET)
    fleet.wait(3)
    assert all(situation(fleet).acknowledged.values())
    assert ends(fleet, "c", "c") == pytest.approx(1020 + 898 + 180, abs=3)


def test_a_set_that_cannot_be_flown_is_refused_whole():
    fleet = at_300()
    fleet.tell("a", "finished")
    fleet.wait(2)
    with pytest.raises(InputError, match="hands c no phase"):
        fleet.tell(None, "switch", SET)
    with pytest.raises(InputError, match="gives c two plans"):
        fleet.tell(None, "switch", "cover(b,c) + home(c)")
    fleet.wait(2)
    assert situation(fleet).in_force == {}


def test_a_vehicle_commits_its_own_instance_by_either_name():
    fleet = at_300()
    fleet.tell("a", "switch", "home")
    fleet.tell("b", "switch", "home(b)")
    fleet.wait(2)
    assert situation(fleet).in_force == {"a": "home(a)", "b": "home(b)"}


def test_work_that_was_handed_over_outlasts_a_restart_and_needs_no_phase_report():
    fleet = at_300()
    fleet.tell(None, "switch", "cover(a,c)")
    fleet.wait(2)
    fleet.tell("c", "phase", label="search")
    before, identity = ends(fleet, "c", "c"), fleet.nodes["c"].identity
    memory = reader_of(Memory)(to_plain(fleet.nodes["c"].memory()))
    fleet.launch("c")
    fleet.nodes["c"].identity = identity
    fleet.nodes["c"].restore(memory)
    fleet.wait(1000, step=500)
    assert ends(fleet, "c", "c") == pytest.approx(before) and not fleet.advisory("c").warnings


def test_the_set_in_force_is_listed_without_the_switch_of_a_platform_written_off():
    fleet = at_300()
    fleet.tell(None, "switch", SET)
    fleet.wait(4)
    assert SET in [one.name for one in fleet.advisory().alternatives]
    fleet.tell(None, "written_off", "a")
    fleet.wait(3)
    listed = {one.name: one.unreliability for one in fleet.advisory().alternatives}
    assert listed["home(b)"] == fleet.advisory().unreliability
    assert not any("(a" in name for name in listed)


@pytest.mark.parametrize("node", [None, "a", "b"])
def test_a_write_off_gives_the_others_their_advice_back(node):
    fleet = at_300()
    fleet.tell("b", "failed", "motors")
    fleet.wait(2)
    assert fleet.advisory().advice == "no_safe_option"
    fleet.tell(node, "written_off", "b")
    fleet.wait(3)
    assert fleet.advisory().advice == "continue" and fleet.advisory().warnings == [
        "b is written off, and does not count"
    ]
    assert (
        fleet.advisory("b").advice == "no_safe_option"
        and "written this platform off" in fleet.advisory("b").warnings[0]
    )
    assert [one.name for one in fleet.advisory().alternatives] == ["home(a)", "home(c)", "all_home"]
    with pytest.raises(InputError, match="b is written off"):
        fleet.tell(None, "switch", "home(a) + home(b)")
    fleet.tell(node, "withdraw", "b")
    fleet.wait(3)
    assert fleet.advisory().advice == "no_safe_option" and "b.motors failed" in fleet.advisory().reason


@pytest.mark.parametrize("absent", [(), ("b",)])
def test_a_silent_vehicle_stays_written_off_through_a_restart_and_the_next_mission(absent):
    fleet = at_300(absent)
    fleet.cut = {"b"}
    fleet.wait(8)
    assert fleet.advisory().advice == "unknown"
    fleet.tell(None, "written_off", "b")
    memory, identity = reader_of(Memory)(to_plain(fleet.nodes[None].memory())), fleet.nodes[None].identity
    fleet.launch(None)
    fleet.nodes[None].identity = identity
    fleet.nodes[None].restore(memory)
    fleet.wait(3)
    assert fleet.advisory().advice == "continue"
    for name in "ac":
        fleet.tell(name, "finished")
    fleet.wait(3)
    fleet.start(None)
    fleet.wait(3)
    assert (fleet.advisory().advice, fleet.flying()) == ("continue", ["a", "c"])


def test_a_vehicle_that_flies_again_counts_again():
    fleet = Fleet(PATROL)
    fleet.tell(None, "written_off", "b")
    fleet.start(None)
    fleet.wait(3)
    assert fleet.flying() == ["a", "c"]
    fleet.start("b")
    fleet.tell("b", "failed", "motors")
    fleet.wait(2)
    assert fleet.flying() == ["a", "b", "c"] and fleet.advisory().advice == "no_safe_option"
