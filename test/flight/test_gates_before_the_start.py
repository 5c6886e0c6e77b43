"""A gate that has failed on the pad, or in an earlier flight. The mission lasts an hour, so a rate is also a hazard."""

import math

import pytest
from support import model_of
from support.fleets import Fleet
from support.flights import ERROR, OK, Flown, diagnostics

MODEL = """
format: 1
time_unit: s
shared: {mast: {rate: 1e-4 /h}}
vehicles:
  quad:
    components:
      camera: {modes: {blind: {rate: 1e-3 /h}, blurred: {rate: 3e-3 /h}}}
      card: {probability: 1e-3}
      antenna: {rate: 2e-3 /h}
      receiver: {rate: 1e-3 /h}
      flow: {rate: 1e-4 /h}
      modem: {rate: 1e-4 /h}
    gates:
      payload: {or: [camera, card]}
      gps: {or: [antenna, receiver]}
      navigation: {and: [gps, flow]}
      link: {and: [mast, modem]}
    tasks:
      fly: {or: [navigation, link]}
      survey: {or: [navigation, link, camera.blind]}
platforms: {a: {vehicle: quad}, b: {vehicle: quad}}
mission:
  threshold: 1e-2
  plans:
    a: {start: START, phases: [{task: fly, duration: 60}, {task: survey, duration: 3540 - START}]}
    b: {phases: [{task: survey, duration: 3600}]}
  alternatives: [{name: home, roles: {x: quad}, plans: {x: {phases: [{task: fly, duration: 100}]}}}]
"""
ARMED = "{topic: /state, type: a/msg/B, field: armed, flying_if: true}"


def model(start=0):
    return model_of(MODEL.replace("3540 - START", str(3540 - start)).replace("START", str(start)))


def chance(hazard):
    return -math.expm1(-hazard)


def reporting(gate):
    flown = Flown(f"{{status: s, subject: {gate}}}", flight=[ARMED], model=model())

    def after(now, armed, level):
        for moment in (now - 1, now):
            flown.publish(moment, "/state", armed=armed)
            flown.vehicle.hear(diagnostics({"s": level}, "a"), moment)
        return flown.advisory(now)

    return after


def test_a_fault_of_the_last_flight_is_not_all_blamed_on_a_probability():
    after = reporting("payload")
    after(2, False, OK), after(4, True, OK)
    assert after(6, True, ERROR).advice == "reconfigure"
    blind = chance(4e-3) / 4 / (1 - (1 - chance(4e-3)) * (1 - 1e-3))
    for now, armed, advice in (8, False, "no_safe_option"), (10, True, "reconfigure"):
        advisory = after(now, armed, ERROR)
        assert (advisory.advice, advisory.warnings) == (advice, [])
        assert advisory.unreliability == pytest.approx(blind, rel=0.01)
        assert [fault.split(" at ")[0] for fault in advisory.faults] == ["a.payload failed"]


@pytest.mark.parametrize("gate", ["navigation", "link"])
def test_a_fatal_gate_on_the_pad(gate):
    after = reporting(gate)
    assert after(2, False, OK).advice == "continue"
    advisory = after(4, False, ERROR)
    assert (advisory.advice, advisory.unreliability, advisory.warnings) == ("no_safe_option", 1, [])
    assert advisory.reason.startswith("Do not launch.")
    assert after(6, False, OK).advice == "continue"


def test_a_gate_that_has_a_backup_is_no_reason_to_stay():
    after = reporting("gps")
    advisory = after(2, False, ERROR)
    assert advisory.advice == "continue"
    assert advisory.unreliability == pytest.approx(chance(1e-4 + chance(4e-3) / 4), rel=0.002)
    assert after(4, True, ERROR).advice == "continue"


def test_a_known_failure_explains_the_gate_and_leaves_the_rest_as_new():
    flown = Flown(model=model(), wait=True)
    flown.tell(1, "failed", "card"), flown.tell(2, "failed", "payload")
    assert flown.advisory(2).unreliability == pytest.approx(chance(4e-3) / 4, rel=0.002)


def test_a_gate_that_fails_while_its_platform_waits_for_its_turn():
    flown = Flown(model=model(start=600))
    flown.tell(10, "working", "navigation"), flown.tell(20, "failed", "navigation")
    advisory = flown.advisory(20)
    assert (advisory.unreliability, advisory.warnings) == (1, [])


def test_faults_that_cannot_both_be_true_are_still_named():
    flown = Flown(model=model(), wait=True)
    flown.tell(1, "failed", "navigation"), flown.tell(2, "working", "gps")
    advisory = flown.advisory(2)
    assert advisory.unreliability == 1
    assert "a.gps working" in advisory.warnings[0] and "suspect" not in advisory.warnings[0]


def test_the_ground_station_hears_of_a_vehicle_that_has_not_left():
    fleet = Fleet(model())
    fleet.start("a"), fleet.wait(10), fleet.tell("b", "failed", "navigation"), fleet.wait(3)
    advisory = fleet.advisory()
    assert (advisory.advice, advisory.platforms["b"].unreliability) == ("no_safe_option", 1)
    assert advisory.platforms["a"].unreliability == pytest.approx(chance(4e-3) / 4, rel=0.01)
