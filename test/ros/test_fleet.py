import random

import pytest
from support import CASES, CONFIG, expected
from support.rig import CONTINUE, ERROR, RECONFIGURE, UNKNOWN, status

from pm_reliability import load_model, msg
from pm_reliability.ros.clock import to_stamp
from pm_reliability.ros.qos import LATEST

HANDOVER = CASES / "handover.yaml"


def test_the_ground_station_advises_on_the_mission_and_its_commit_reaches_the_vehicles(rig):
    rig.clock = 100.0
    rig.ground(HANDOVER, use_sim_time=True)
    rig.advisory(UNKNOWN, lambda one: "lead is silent and has never been heard." in one.reason, "")
    rig.statuses = [status("sensor", hardware_id="lead"), status("gear", hardware_id="reserve")]
    rig.vehicle(HANDOVER, "lead", use_sim_time=True)
    reserve = rig.vehicle(HANDOVER, "reserve", use_sim_time=True)
    assert rig.advisory(CONTINUE, platform="").unreliability == pytest.approx(
        expected("handover.yaml", "initial")["unreliability"]
    )
    assert rig.call("start", "").success
    assert not rig.advisory(
        where=lambda one: one.started, platform="lead"
    ).alternatives  # they all name the reserve too

    rig.statuses = [status("gear", hardware_id="reserve")]
    rig.advisory(platform="lead"), rig.at(1900.0, "lead")
    rig.statuses = [status("sensor", ERROR, "lead"), status("gear", hardware_id="reserve")]
    advisory, want = rig.advisory(RECONFIGURE, platform=""), expected("handover.yaml", "sensor fails")
    assert (advisory.mission_time, advisory.time_unit, advisory.lost, advisory.recommended) == (
        0.5,
        "h",
        True,
        "hand_over",
    )
    assert advisory.alternatives[0].unreliability == pytest.approx(want["alternatives"][0]["unreliability"])

    assert rig.call("commit", "", alternative="hand_over").success
    rig.advisory(CONTINUE, platform="")
    rig.advisory(CONTINUE, lambda one: one.platforms[0].phase == "watch", "reserve")
    rig.advisory(CONTINUE, lambda one: one.platforms[0].phase == "land", "lead")
    reserve.kill(), reserve.wait()
    rig.clock += 6
    silent = rig.advisory(UNKNOWN, lambda one: "continue: reserve is silent." in one.reason, "")
    assert [one.link_age for one in silent.platforms] == [0, 6]


def test_a_ground_station_that_joins_late_catches_up(rig):
    rig.clock, rig.statuses = 100.0, [status("gear", hardware_id="lead")]
    rig.vehicle(HANDOVER, "lead", start="now", use_sim_time=True)
    rig.at(100.0, "lead"), rig.at(1900.0, "lead")
    rig.statuses = [status("gear", ERROR, "lead")]
    rig.advisory(where=lambda one: one.faults, platform="lead")
    rig.ground(HANDOVER, start="now", use_sim_time=True)
    advisory, want = rig.advisory(RECONFIGURE, platform=""), expected("handover.yaml", "mission safe, platform not")
    assert (advisory.mission_time, advisory.recommended) == (0.5, want["recommended"])
    assert advisory.unreliability == pytest.approx(want["unreliability"])


def test_one_vehicles_failure_warns_the_others(rig):
    model = CONFIG / "search_and_rescue.yaml"
    rig.clock, rig.statuses = 100.0, [status("frame", hardware_id=name) for name in ("uav1", "uav2")]
    rig.ground(model, start="now", use_sim_time=True)
    for name in ("uav1", "uav2"):
        rig.vehicle(model, name, use_sim_time=True)
    rig.advisory(where=lambda one: one.started, platform="uav2")
    rig.at(1100.0, "uav1"), rig.at(1100.0, "uav2")
    before = rig.advisory(CONTINUE, platform="uav2")
    rig.diagnose(status("visual_odometry", ERROR, "uav1"))
    after = rig.advisory(where=lambda one: one.faults, platform="uav2")
    assert (
        before.causes[0].value < 0.05
        and after.causes[0].value > 0.3
        and after.unreliability > 1.2 * before.unreliability
    )


def test_duplicate_late_and_out_of_order_knowledge_gives_the_clean_result(rig):
    model = CASES / "rendezvous.yaml"
    rig.clock = 100.0 + 1.5 * 3600
    rig.ground(model, use_sim_time=True)
    publisher = rig.publisher("/p1/reliability/knowledge", msg.Knowledge, LATEST)

    def knowledge(*observations):
        message = msg.Knowledge(model_hash=load_model(model).digest, started=True, start=to_stamp(100.0))
        message.header.stamp = to_stamp(100.0 + observations[-1][0] * 3600)
        for hours, kind in observations:
            message.observations.append(msg.Observation(kind=kind, subject="p1.S"))
            message.observations[-1].header.stamp = to_stamp(100.0 + hours * 3600)
        return message

    working, failed = msg.Observation.WORKING, msg.Observation.FAILED
    messages = [knowledge((0.5, working)), knowledge((1, working)), knowledge((1.5, failed))] * 3
    random.Random(1).shuffle(messages)
    for message in [messages[-1], *messages, knowledge((0.5, working))]:
        publisher.publish(message)
        rig.advisory(platform="")
    want = expected("rendezvous.yaml", "subsystem fails in mission phase 2")
    advisory = rig.advisory(platform="")
    assert advisory.unreliability == pytest.approx(want["unreliability"]) and advisory.platforms[0].link_age == 0
