"""The ground station and its vehicles, joined by a link that can be cut."""

import json
import math

import pytest
import yaml
from support import CASES, SURVEY, model_of
from support.fleets import Fleet, flying

from pm_reliability import load_model
from pm_reliability.flight.events import PhaseReport
from pm_reliability.flight.link.state import SequenceHeader
from pm_reliability.model.observation import Kind, Observation

HANDOVER = load_model(CASES / "handover.yaml")


def pair_data():
    data = yaml.safe_load(SURVEY.read_text())
    data["platforms"]["uav2"] = {"vehicle": "scout"}
    data["mission"]["plans"]["uav2"] = data["mission"]["plans"]["uav1"]
    return data


def pair(together=False):
    data = pair_data()
    for alternative in data["mission"]["alternatives"] if together else ():
        alternative["plans"]["uav2"] = alternative["plans"]["uav1"]
    return model_of(json.dumps(data))


def test_a_commit_is_pending_until_the_vehicle_shows_it():
    fleet = flying()
    fleet.cut = {"uav1"}
    fleet.wait(7)
    assert fleet.tell(None, "switch", "land_now").endswith("pending until it is acknowledged by uav1; uav1 is silent")
    fleet.wait(3)
    assert fleet.advisory().platforms["uav1"].phase == "outbound" and "still pending" in fleet.advisory().warnings[-1]
    fleet.cut = set()
    fleet.wait(2)
    assert [fleet.advisory(name).platforms["uav1"].phase for name in fleet.nodes] == ["land", "land"]
    assert not fleet.advisory().warnings


@pytest.mark.parametrize(
    ("meanwhile", "phase"),
    [
        (lambda fleet: fleet.wait(31), "outbound"),
        (lambda fleet: fleet.tell("uav1", "switch", "return_home"), "transit"),
        (lambda fleet: (fleet.tell("uav1", "finished"), fleet.start("uav1")), "outbound"),
        (lambda fleet: fleet.tell("uav1", "finished"), None),
    ],
    ids=["too old", "another plan", "another flight", "landed"],
)
def test_a_request_that_was_overtaken_is_dropped_with_a_warning(meanwhile, phase):
    fleet = flying()
    fleet.cut = {"uav1"}
    fleet.tell(None, "switch", "land_now"), fleet.wait(1)
    meanwhile(fleet)
    fleet.cut = set()
    fleet.wait(3)
    assert fleet.advisory("uav1").platforms["uav1"].phase == phase
    assert "'switch to land_now for uav1' was dropped" in " ".join(fleet.advisory().warnings)


def test_a_withdrawal_voids_only_what_the_operator_saw():
    fleet = flying()
    fleet.tell("uav1", "probability", "gps", 0.5), fleet.wait(2)
    fleet.cut = {"uav1"}
    fleet.tell("uav1", "failed", "gps"), fleet.wait(1), fleet.tell(None, "withdraw", "uav1.gps")
    fleet.cut = set()
    fleet.wait(3)
    assert [fault.partition(" at")[0] for fault in fleet.advisory().faults] == ["uav1.gps failed"]


def test_bad_news_on_the_ground_counts_at_once_and_becomes_the_vehicles():
    fleet = flying()
    fleet.cut = {"uav1"}
    fleet.tell(None, "failed", "uav1.gps"), fleet.wait(1)
    assert fleet.advisory().advice == "reconfigure"
    fleet.wait(100, step=10)
    fleet.cut = set()
    fleet.wait(3)
    assert fleet.advisory("uav1").advice == "reconfigure"
    fleet.tell("uav1", "withdraw", "gps"), fleet.wait(2)
    assert fleet.advisory().advice == "continue"


def test_a_start_reaches_every_vehicle_and_a_later_one_of_its_own_wins():
    fleet = Fleet(pair())
    fleet.start("uav1"), fleet.wait(100, step=10)
    assert fleet.advisory("uav2").at == pytest.approx(100, abs=0.1)
    fleet.start("uav2"), fleet.wait(550, step=10)
    assert [platform.phase for platform in fleet.advisory().platforms.values()] == ["search", "outbound"]
    assert fleet.start("uav2") == "the mission had started already"


@pytest.mark.parametrize("starter", [None, "uav1"])
def test_a_second_mission_starts_them_all_but_a_relaunch_does_not(starter):
    fleet = flying(pair())
    fleet.tell("uav1", "finished"), fleet.wait(2), fleet.start(starter), fleet.wait(3)
    assert fleet.flying() == (["uav1", "uav2"] if starter else ["uav2"])
    fleet.tell("uav1", "finished"), fleet.tell("uav2", "finished"), fleet.wait(3)
    assert fleet.flying() == []
    fleet.start(starter), fleet.wait(4)
    assert fleet.flying() == ["uav1", "uav2"] and fleet.advisory().at == pytest.approx(4, abs=0.1)


def test_a_silent_platform_counts_only_while_it_has_something_to_fly():
    fleet = flying(HANDOVER, absent=["reserve"])
    assert fleet.advisory().advice == "continue"
    fleet.tell("lead", "failed", "sensor"), fleet.wait(2)
    assert fleet.advisory().recommended == "hand_over" and "Caution: reserve is silent" in fleet.advisory().reason
    fleet.tell(None, "switch", "hand_over"), fleet.wait(100, step=4)
    assert fleet.advisory().advice == "unknown" and fleet.flying() == ["lead", "reserve"]
    fleet.launch("reserve"), fleet.wait(5)  # it is switched on only now
    assert (fleet.advisory().advice, fleet.advisory("reserve").platforms["reserve"].phase) == ("continue", "watch")


def test_a_landed_vehicle_may_be_switched_off_while_others_fly():
    fleet = flying(pair())
    fleet.tell("uav1", "finished"), fleet.wait(2)
    fleet.cut = {"uav1"}
    fleet.wait(10)
    assert fleet.advisory().advice == "continue"
    fleet.tell("uav2", "finished"), fleet.wait(2)
    assert fleet.advisory().advice == "unknown"


def test_once_all_have_landed_none_is_told_to_switch():
    fleet = flying(pair(together=True))
    fleet.wait(1000, step=4), fleet.tell("uav1", "failed", "camera"), fleet.wait(2)
    fleet.tell("uav1", "finished"), fleet.wait(2)
    assert fleet.advisory().advice != "continue"
    fleet.tell("uav2", "finished"), fleet.wait(2)
    assert (fleet.advisory().advice, fleet.advisory().recommended) == ("unknown", None)


def test_what_a_vehicle_is_told_of_others_reaches_them():
    fleet = flying(HANDOVER)
    fleet.tell("lead", "switch", "hand_over"), fleet.tell("lead", "failed", "link"), fleet.wait(4)
    assert fleet.advisory("reserve").platforms["reserve"].phase == "watch" and fleet.advisory("reserve").faults
    fleet.tell("reserve", "withdraw", "link"), fleet.wait(5)
    assert [fleet.advisory(name).faults for name in fleet.nodes] == [[], [], []]


def test_nothing_is_sent_back_to_where_it_came_from():
    fleet = flying(HANDOVER)
    fleet.tell("lead", "failed", "link"), fleet.wait(4)
    fleet.cut = {"lead"}
    fleet.tell("lead", "withdraw", "link"), fleet.wait(1)
    assert not fleet.advisory("lead").faults and fleet.advisory("reserve").faults


def test_the_ground_station_does_not_overrule_a_vehicle_or_trust_another_model():
    fleet = flying()
    fleet.launch("uav1", model_of(SURVEY.read_text().replace("threshold: 1e-3", "threshold: 2e-3")))
    fleet.wait(4)
    assert fleet.advisory("uav1").advice == "continue" and "uav1 has a different model" in fleet.advisory().reason


def test_a_failure_that_a_vehicle_forgets_in_flight_is_not_forgotten_on_the_ground():
    fleet = flying()
    fleet.tell("uav1", "failed", "gps"), fleet.wait(2), fleet.launch("uav1"), fleet.wait(4)
    assert "no longer knows that uav1.gps failed" in fleet.advisory().reason
    assert fleet.advisory("uav1").at == pytest.approx(9, abs=0.1)
    fleet.tell("uav1", "finished"), fleet.wait(2), fleet.start("uav1"), fleet.wait(2)
    assert fleet.advisory().advice == "unknown"
    fleet.tell(None, "withdraw", "uav1.gps"), fleet.wait(1)
    assert fleet.advisory().advice == "continue"


@pytest.mark.parametrize("call", ["a second mission", "a hand-over"])
def test_a_silent_vehicle_that_was_asked_to_fly_is_no_longer_excused(call):
    if call == "a hand-over":
        fleet = flying(HANDOVER)
        fleet.cut = {"reserve"}
        fleet.tell(None, "switch", "hand_over")
    else:
        fleet = flying(pair())
        fleet.tell("uav1", "finished"), fleet.tell("uav2", "finished"), fleet.wait(2)
        fleet.cut = {"uav2"}
        fleet.start(None)
    for _ in range(5):
        fleet.wait(10)
        assert fleet.advisory().advice == "unknown" and "is silent" in fleet.advisory().reason


def test_a_vehicle_that_never_reported_its_end_does_not_keep_the_others_from_starting():
    fleet = flying(pair())
    fleet.cut = {"uav2"}
    fleet.tell("uav1", "finished"), fleet.wait(10), fleet.start(None), fleet.wait(3)
    assert fleet.advisory("uav1").platforms["uav1"].phase == "outbound" and fleet.advisory().advice == "unknown"


def test_a_landed_vehicle_sits_out_a_switch_of_the_fleet():
    fleet = flying(pair(together=True))
    fleet.tell("uav1", "finished"), fleet.wait(1)
    fleet.tell("uav1", "failed", "battery"), fleet.tell("uav2", "failed", "camera"), fleet.wait(2)
    assert fleet.advisory().recommended == "return_home" and "uav1 has landed" in " ".join(fleet.advisory().warnings)
    fleet.tell(None, "switch", "return_home"), fleet.wait(3)
    assert (fleet.advisory().advice, fleet.flying()) == ("continue", ["uav2"])


@pytest.mark.parametrize("forgetful", [None, "reserve"])
def test_a_shared_failure_outlasts_the_node_that_was_told_of_it(forgetful):
    fleet = flying(HANDOVER)
    fleet.tell(None, "switch", "hand_over"), fleet.wait(2)
    fleet.tell(forgetful, "failed", "link"), fleet.wait(3), fleet.launch(forgetful)
    for _ in range(12):
        fleet.wait(1)
        assert "link failed" in " ".join(fleet.advisory("lead").faults)
    fleet.tell(None, "withdraw", "link"), fleet.wait(4)
    assert [fleet.advisory(name).faults for name in fleet.nodes] == [[], [], []]


def test_a_suspicion_that_was_cleared_in_a_long_dropout_arrives_cleared():
    fleet = flying()
    fleet.cut = {"uav1"}
    fleet.tell(None, "probability", "uav1.camera", 0.5), fleet.wait(1), fleet.tell(None, "working", "uav1.camera")
    fleet.wait(60, step=10)
    fleet.cut = set()
    fleet.wait(3)
    assert [fleet.advisory(name).advice for name in fleet.nodes] == ["continue", "continue"]


def stormy():
    data = pair_data()
    data["mission"]["causes"] = {"storm": {"probability": 0.5, "during": [3100, 4000], "rates": {"uav2.battery": 1e-4}}}
    return model_of(json.dumps(data))


def test_a_vehicle_that_launches_late_meets_a_cause_when_the_fleet_does():
    fleet = flying(stormy())
    assert fleet.advisory("uav2").advice == "continue"
    fleet.wait(1000, step=250), fleet.start("uav2"), fleet.wait(3)
    assert fleet.advisory("uav2").at == pytest.approx(3, abs=0.1)
    assert fleet.advisory("uav2").unreliability == pytest.approx(0.5 * (1 - math.exp(-900e-4)), rel=0.02)


def test_an_all_clear_from_a_ground_station_ends_with_the_flight():
    fleet = flying(stormy())
    fleet.tell(None, "cause", "storm", 0.0), fleet.wait(2)
    assert fleet.advisory("uav2").causes == {"storm": 0}
    fleet.cut = {None}
    fleet.tell("uav2", "finished"), fleet.start("uav2"), fleet.wait(1)
    assert fleet.advisory("uav2").causes == {"storm": pytest.approx(0.5)}


def test_a_new_ground_station_that_starts_at_once_does_not_relaunch_a_landed_vehicle():
    fleet = flying(pair())
    fleet.tell("uav1", "finished"), fleet.wait(2), fleet.launch(None), fleet.start(None), fleet.wait(5)
    assert fleet.flying() == ["uav2"]


@pytest.mark.parametrize(
    ("odd", "progress"),
    [
        ({"subject": "uav1.anchor"}, ()),
        ({"at": math.nan}, ()),
        ({"value": -1.0}, ()),
        ({"sd": math.nan}, ()),
        ({}, (PhaseReport(0.0, "uav1", "loiter"),)),
    ],
)
def test_a_state_that_makes_no_sense_is_doubted_each_time_that_it_comes(odd, progress):
    fleet = flying()
    ground, vehicle = fleet.nodes[None], fleet.nodes["uav1"]
    for _ in range(2):
        fleet.time += 1
        now = fleet.now("uav1")
        state = vehicle.state(
            SequenceHeader(1, vehicle.identity.run, round(fleet.time * 1e6), now), fleet.advice["uav1"].verdict
        )
        view = (Observation(now, Kind.WORKING, "uav1.gps")._replace(**odd),)
        ground.receive(state._replace(view=view, cycle=state.cycle._replace(progress=progress)), fleet.now(None))
        assert [str(inhibit.code) for inhibit in ground.inhibits(fleet.now(None))] == ["unknown_names"]
