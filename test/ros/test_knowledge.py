"""States come through their message as they were, whatever the sender's wall clock says."""

import pytest
from rclpy.serialization import deserialize_message, serialize_message
from support import CONFIG
from support.fleets import flying
from support.flights import OK, diagnostics

from pm_reliability import load_model, msg
from pm_reliability.decision.advisor import no_advice
from pm_reliability.decision.inhibits import Code
from pm_reliability.decision.situation import Situation
from pm_reliability.flight.ground.station import GroundStation
from pm_reliability.flight.link.state import SequenceHeader
from pm_reliability.flight.participant import Identity
from pm_reliability.flight.vehicle.vehicle import Vehicle
from pm_reliability.model.observation import Kind, Observation
from pm_reliability.ros.clock import to_stamp
from pm_reliability.ros.knowledge import Codec

MODEL = load_model(CONFIG / "search_and_rescue.yaml")
ADVICE = no_advice(Situation(0.0, 0.0), Code.ANALYSIS_FAILED.inhibit("it is a test")).verdict


def through(state, wall_less_own):
    codec = Codec(MODEL, lambda own: to_stamp(own + wall_less_own))
    return codec, deserialize_message(serialize_message(codec.message(state)), msg.Knowledge)


@pytest.mark.parametrize("wall_less_own", [0.0, 1.7e9, -90.5])
def test_a_state_comes_through(wall_less_own):
    vehicle, ground = Vehicle(MODEL, "uav2", None, Identity(7, "f")), GroundStation(MODEL, Identity(8))
    vehicle.start(100.0)
    for at, *said in [
        (110.0, Kind.PHASE, "", 0.0, "search"),
        (111.25, Kind.RATE, "gps_a", 2**-20),
        (112.0, Kind.FAILED, "data_link"),
        (113.0, Kind.PROBABILITY, "gimbal.stuck", 0.25),
        (114.0, Kind.WITHDRAW, "frame"),
        (115.0, Kind.SWITCH, "all_return"),
    ]:
        vehicle.tell(Observation(at, *said), at)
    vehicle.hear(diagnostics({"imu_a": OK}, "uav2"), 116.5)
    state = vehicle.state(SequenceHeader(1, 7, 5, 117.0), ADVICE)
    codec, message = through(state, wall_less_own)
    unsent = {"own_start": False, "reported_at": None, "left": ()}
    received = codec.vehicle_state(message, "uav2")
    assert received._replace(view=set(received.view)) == state._replace(
        cycle=state.cycle._replace(**unsent),
        view=set(state.view),
        inhibits=(Code.ANALYSIS_FAILED.inhibit("it is a test", platform="uav2"),),
    )
    assert len(state.requests) == 2 and len(state.view) == 4

    ground.receive(received, 117.0)
    ground.receive(received._replace(sequence=SequenceHeader(1, 7, 6, 117.5)), 117.5)
    ground.tell(Observation(118.0, Kind.CAUSE, "squall", 1.0), 118.0)
    ground.tell(Observation(118.0, Kind.WITHDRAW, "uav2.gimbal"), 118.0)
    state = ground.state(SequenceHeader(2, 8, 9, 119.0), ADVICE)
    codec, message = through(state, wall_less_own)
    received = codec.ground_state(message)
    assert received._replace(relayed=()) == state._replace(relayed=())
    assert [(cycle, set(view)) for cycle, view in received.relayed] == [(c, set(view)) for c, view in state.relayed]
    assert state.relayed and state.requests and state.receipts and state.view


def test_positions_charges_work_and_write_offs_come_through():
    fleet = flying(MODEL)
    fleet.tell("uav2", "home", point=(46.8, 9.8))
    for name, latitude in [("uav1", 46.8026), ("uav2", 46.7974)]:
        fleet.tell(name, "phase", label="search")
        fleet.tell(name, "position", value=2.0, point=(latitude, 9.81))
        fleet.tell(name, "remaining", "battery_a", 1500.0, sd=75.0)
    fleet.wait(1)
    fleet.tell(None, "switch", "cover(uav2,uav1)")
    fleet.tell(None, "written_off", "uav3")
    state = fleet.nodes[None].state(SequenceHeader(2, 8, 9, fleet.now(None)), ADVICE)
    codec, message = through(state, 1.7e9)
    assert codec.ground_state(message)._replace(relayed=()) == state._replace(relayed=())
    assert state.written_off == ("uav3",) and state.requests[1].told.work[0].lead

    fleet.wait(2)
    for name in ("uav1", "uav2"):
        state = fleet.nodes[name].state(SequenceHeader(1, 7, 5, fleet.now(name)), ADVICE)
        codec, message = through(state, 1.7e9)
        received = codec.vehicle_state(message, name)
        assert received.cycle.events == state.cycle.events and received.view == state.view
        assert state.cycle.positions and state.view[0].sd == 75


def test_the_speed_of_a_slow_vehicle_comes_through():
    fleet = flying(MODEL)
    fleet.tell("uav1", "phase", label="search")
    for second in range(40):
        fleet.tell("uav1", "position", value=1.0, point=(46.8026, 9.806 + second * 1.6e-5))  # 1.2 m/s, of 2.5
        fleet.wait(1)
    state = fleet.nodes["uav1"].state(SequenceHeader(1, 7, 5, fleet.now("uav1")), ADVICE)
    codec, message = through(state, 1.7e9)
    assert state.cycle.speeds[0].headway.speed == pytest.approx(1.2, abs=0.05)
    assert codec.vehicle_state(message, "uav1").cycle.events == state.cycle.events
