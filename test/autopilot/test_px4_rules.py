"""The PX4 rules. Names and numbers are those of px4_msgs for each release."""

import pytest
from support.autopilots import CONTINUE, DESCEND, GONE, LAND, NO_SAFE_OPTION, RETURN, UNKNOWN, each_second, replay
from support.logs import Types, write_bag, write_ulog

FLAGS, STATUS, LANDED = "failsafe_flags", "vehicle_status", "vehicle_land_detected"
BATTERY, SETPOINT, OLD_FLAGS = "battery_status", "position_setpoint_triplet", "vehicle_status_flags"
POSITION_MODE, MISSION, HOLD, RTL, BLIND_DESCENT, TERMINATION, TAKEOFF, AUTO_LAND = 2, 3, 4, 5, 12, 13, 17, 18

FLAGS_1_14 = """angular_velocity_invalid attitude_invalid local_altitude_invalid local_position_invalid
local_velocity_invalid global_position_invalid manual_control_signal_lost gcs_connection_lost
offboard_control_signal_lost battery_low_remaining_time battery_unhealthy vtol_fixed_wing_system_failure
fd_critical_failure fd_esc_arming_failure fd_imbalanced_prop fd_motor_failure"""
FLAGS_1_18 = FLAGS_1_14 + " fd_alt_loss gnss_lost parachute_unhealthy navigator_failure position_accuracy_low"
VALID = ["angular_velocity", "attitude", "local_altitude", "local_position", "local_velocity", "global_position"]
COMMON = {
    STATUS: {"arming_state": 2, "nav_state": MISSION, "failsafe": False},
    LANDED: {"landed": False},
    BATTERY: {"connected": True, "warning": 0, "remaining": 0.8},
    SETPOINT: {"current": {"type": 0, "valid": True}},
    "cpuload": {"load": 0.3},
}
OLD_STATUS = COMMON[STATUS] | {
    "failure_detector_status": 0,
    "engine_failure": False,
    "onboard_control_sensors_health": 0x322F802F,
}
RELEASES = {
    "1.12": COMMON
    | {
        STATUS: OLD_STATUS,
        OLD_FLAGS: {f"condition_{name}_valid": name != "attitude" for name in VALID}
        | {"condition_escs_failure": False},
    },
    "1.13": COMMON
    | {STATUS: OLD_STATUS, OLD_FLAGS: {f"{name}_valid": True for name in VALID} | {"escs_failure": False}},
    "1.14": COMMON
    | {
        FLAGS: dict.fromkeys([*FLAGS_1_14.split(), "local_position_accuracy_low"], False) | {"battery_warning": 0},
        "actuator_armed": {"manual_lockdown": False},
    },
    "1.18": COMMON
    | {FLAGS: dict.fromkeys(FLAGS_1_18.split(), False) | {"battery_warning": 0}, "actuator_armed": {"kill": False}},
}
PARKED = {STATUS: {"arming_state": 1, "nav_state": HOLD}, LANDED: {"landed": True}}
FLYING = {STATUS: {"arming_state": 2, "nav_state": MISSION}, LANDED: {"landed": False}}


def mode(nav_state):
    return {STATUS: {"nav_state": nav_state}}


def setpoint(kind, valid=True):
    return {SETPOINT: {"current": {"type": kind, "valid": valid}}}


@pytest.fixture
def fly(run, tmp_path):
    def fly(changes, release="1.18", seconds=14):
        rows = each_second(RELEASES[release], changes, seconds)
        return replay(run, "px4", write_ulog(tmp_path / "flight.ulg", rows))

    return fly


@pytest.mark.parametrize(
    ("release", "unmeasured"),
    [("1.12", {"motors", "attitude_estimate"}), ("1.13", {"motors"}), ("1.14", {"motors"}), ("1.18", {"motors"})],
)
def test_a_healthy_flight_continues_and_names_what_is_not_measured(fly, release, unmeasured):
    flight = fly({}, release)
    assert flight.advice(1, 14) == {CONTINUE}
    assert flight.unmeasured(14) == unmeasured


@pytest.mark.parametrize(
    ("release", "topic", "field", "value", "advice"),
    [
        ("1.18", FLAGS, "attitude_invalid", True, NO_SAFE_OPTION),
        ("1.18", FLAGS, "angular_velocity_invalid", True, NO_SAFE_OPTION),
        ("1.18", FLAGS, "local_altitude_invalid", True, DESCEND),
        ("1.18", FLAGS, "local_position_invalid", True, DESCEND),
        ("1.18", FLAGS, "local_velocity_invalid", True, DESCEND),
        ("1.18", FLAGS, "global_position_invalid", True, LAND),
        ("1.18", FLAGS, "gnss_lost", True, RETURN),
        ("1.18", FLAGS, "position_accuracy_low", True, RETURN),
        ("1.14", FLAGS, "local_position_accuracy_low", True, RETURN),
        ("1.18", FLAGS, "fd_critical_failure", True, NO_SAFE_OPTION),
        ("1.18", FLAGS, "fd_motor_failure", True, NO_SAFE_OPTION),
        ("1.18", FLAGS, "fd_esc_arming_failure", True, NO_SAFE_OPTION),
        ("1.18", FLAGS, "fd_alt_loss", True, NO_SAFE_OPTION),
        ("1.18", FLAGS, "fd_imbalanced_prop", True, LAND),
        ("1.18", FLAGS, "battery_low_remaining_time", True, RETURN),
        ("1.18", FLAGS, "battery_warning", 1, RETURN),
        ("1.18", FLAGS, "battery_warning", 2, LAND),
        ("1.18", FLAGS, "battery_warning", 3, NO_SAFE_OPTION),
        ("1.18", FLAGS, "battery_unhealthy", True, NO_SAFE_OPTION),
        ("1.18", BATTERY, "remaining", 0.01, LAND),
        ("1.18", FLAGS, "parachute_unhealthy", True, UNKNOWN),
        ("1.18", FLAGS, "navigator_failure", True, UNKNOWN),
        ("1.18", FLAGS, "vtol_fixed_wing_system_failure", True, UNKNOWN),
        ("1.18", STATUS, "failsafe", True, UNKNOWN),
        ("1.18", STATUS, "nav_state", BLIND_DESCENT, UNKNOWN),
        ("1.18", STATUS, "nav_state", TERMINATION, NO_SAFE_OPTION),
        ("1.18", "actuator_armed", "kill", True, UNKNOWN),
        ("1.14", "actuator_armed", "manual_lockdown", True, UNKNOWN),
        ("1.13", OLD_FLAGS, "attitude_valid", False, NO_SAFE_OPTION),
        ("1.13", OLD_FLAGS, "global_position_valid", False, LAND),
        ("1.13", OLD_FLAGS, "escs_failure", True, NO_SAFE_OPTION),
        ("1.13", STATUS, "failure_detector_status", 128, LAND),  # an imbalanced propeller
        ("1.12", OLD_FLAGS, "condition_local_position_valid", False, DESCEND),
        ("1.12", STATUS, "failure_detector_status", 2, NO_SAFE_OPTION),  # pitch
        ("1.12", STATUS, "failure_detector_status", 16, NO_SAFE_OPTION),  # an ESC did not arm
        ("1.12", STATUS, "engine_failure", True, NO_SAFE_OPTION),
        ("1.12", BATTERY, "warning", 1, RETURN),
        ("1.12", BATTERY, "warning", 3, NO_SAFE_OPTION),
    ],
)
def test_a_fault(fly, release, topic, field, value, advice):
    flight = fly({8: {topic: {field: value}}}, release)
    assert flight.advice(1, 7) == {CONTINUE}
    assert flight.advice(12, 14) == {advice}


def test_links_that_the_vehicle_never_had_are_no_fault(fly):
    lost = ["manual_control_signal_lost", "gcs_connection_lost", "offboard_control_signal_lost"]
    assert fly({0: {FLAGS: dict.fromkeys(lost, True)}}).advice(1, 14) == {CONTINUE}


@pytest.mark.parametrize("flag", [{"battery_low_remaining_time": True}, {"battery_warning": 1}, {"gnss_lost": True}])
def test_a_failsafe_withholds_continue_to_the_end_of_its_return(fly, flag):
    flight = fly({8: {FLAGS: flag}, 9: mode(RTL), 12: setpoint(4)})
    assert flight.course() == ["mission", "return", "land"]
    assert flight.advice(9, 14) == {UNKNOWN}


def test_a_failsafe_that_outlasts_its_flag_still_withholds_continue(fly):
    begins = {FLAGS: {"gnss_lost": True}, STATUS: {"failsafe": True, "nav_state": RTL}}
    assert fly({8: begins, 10: {FLAGS: {"gnss_lost": False}}}).advice(8, 14) == {UNKNOWN}


def test_an_estimate_that_comes_back_is_forgiven_but_a_rollover_is_not(fly):
    for flag, afterwards in [("global_position_invalid", CONTINUE), ("fd_critical_failure", NO_SAFE_OPTION)]:
        flight = fly({8: {FLAGS: {flag: True}}, 10: {FLAGS: {flag: False}}})
        assert CONTINUE not in flight.advice(9, 10)
        assert flight.advice(12, 14) == {afterwards}


def test_a_charge_that_sags_for_a_moment_is_no_fault(fly):
    assert fly({8: {BATTERY: {"remaining": 0.0}}, 10: {BATTERY: {"remaining": 0.34}}}).advice(1, 14) == {CONTINUE}


def test_no_battery_sensor_withholds_continue(fly):
    assert fly({0: {BATTERY: {"connected": False, "remaining": 0.0}}}).advice(0, 14) == {UNKNOWN}


@pytest.mark.parametrize("unused", [0, 1])
def test_an_unused_power_port_is_no_fault(fly, unused):
    ports = [BATTERY, (BATTERY, 1)]
    packs = dict.fromkeys(ports, COMMON[BATTERY]) | {ports[unused]: {"connected": False, "remaining": 0.0}}
    assert fly({0: packs}).advice(1, 14) == {CONTINUE}


def test_the_worse_of_two_packs_counts(fly):
    flight = fly({0: {(BATTERY, 1): COMMON[BATTERY]}, 8: {(BATTERY, 1): {"warning": 2}}}, "1.13")
    assert flight.advice(9, 14) == {LAND}


@pytest.mark.parametrize("topic", [FLAGS, STATUS, BATTERY])
def test_a_topic_that_stops_withholds_continue_and_is_no_landing(fly, topic):
    flight = fly({6: {topic: GONE}})
    assert flight.advice(11, 14) == {UNKNOWN}
    assert flight.course() == ["mission"]


def test_new_firmware_without_its_flags_is_not_taken_for_old(fly):
    assert fly({0: {FLAGS: GONE}}).advice(0, 14) == {UNKNOWN}


@pytest.mark.parametrize(
    ("changes", "course"),
    [
        ({2: mode(TAKEOFF), 3: {LANDED: {"landed": False}}, 6: mode(HOLD), 9: mode(AUTO_LAND)}, "takeoff mission land"),
        ({2: mode(MISSION) | setpoint(3), 3: FLYING, 6: setpoint(0), 9: setpoint(4)}, "takeoff mission land"),
        ({3: FLYING, 6: mode(RTL), 9: setpoint(4)}, "mission return land"),
        ({3: FLYING, 6: mode(RTL), 9: mode(MISSION)}, "mission return mission"),
        ({3: FLYING, 6: mode(RTL), 9: mode(POSITION_MODE)}, "mission return mission"),
        ({3: FLYING, 6: mode(AUTO_LAND), 9: mode(HOLD)}, "mission land mission"),
        ({3: FLYING, 6: setpoint(4), 9: mode(HOLD) | setpoint(2)}, "mission land mission"),
        ({3: FLYING, 6: mode(AUTO_LAND) | setpoint(4), 9: mode(RTL) | setpoint(2)}, "mission land return"),
        ({3: FLYING, 6: setpoint(4), 9: mode(RTL) | setpoint(2)}, "mission land return"),
        ({3: FLYING, 6: mode(AUTO_LAND) | setpoint(4), 9: mode(POSITION_MODE)}, "mission land mission"),  # no reset
        ({3: FLYING, 6: setpoint(4), 9: setpoint(4, valid=False)}, "mission land mission"),
        ({3: FLYING, 6: mode(RTL), 9: mode(23) | setpoint(5, valid=False)}, "mission return"),
        ({3: FLYING, 6: mode(RTL), 9: mode(23)}, "mission return"),  # an external mode, which the rules do not name
    ],
)
def test_the_flight_is_followed(fly, changes, course):
    flight = fly({0: PARKED, 1: {STATUS: {"arming_state": 2}}, **changes, 12: PARKED})
    assert flight.course() == ["ground", *course.split(), "ground"]
    assert flight.advice(1, 14) == {CONTINUE}


def test_waiting_for_a_fix_on_the_ground_is_no_go_and_leaves_no_mark(fly):
    flags = ["local_position_invalid", "global_position_invalid"]
    flight = fly({0: PARKED | {FLAGS: dict.fromkeys(flags, True)}, 8: {FLAGS: dict.fromkeys(flags, False)}, 11: FLYING})
    assert CONTINUE not in flight.advice(0, 7)
    assert flight.values("recommended", 0, 14) == {None}
    assert flight.advice(10, 14) == {CONTINUE}


@pytest.mark.parametrize(
    ("flag", "value", "second_flight"),
    [
        ("battery_warning", 1, {CONTINUE}),
        ("battery_warning", 3, {CONTINUE}),
        ("fd_motor_failure", True, {NO_SAFE_OPTION}),
    ],
)
def test_a_pack_is_swapped_between_flights_but_a_motor_is_not(fly, flag, value, second_flight):
    cleared = {FLAGS: {flag: type(value)()}}
    flight = fly({6: {FLAGS: {flag: value}}, 8: PARKED, 10: cleared, 13: FLYING}, seconds=16)
    assert flight.course() == ["mission", "ground", "mission"]
    assert CONTINUE not in flight.advice(6, 9)
    assert flight.advice(12, 16) == second_flight


@pytest.mark.parametrize(
    ("release", "suffixes", "unmeasured"),
    [
        ("1.14", {FLAGS: "", STATUS: ""}, {"motors", "battery"}),
        ("1.18", {FLAGS: "", STATUS: "_v4", BATTERY: "_v1", LANDED: ""}, {"motors"}),
    ],
)
def test_the_topics_that_each_release_bridges(run, tmp_path, release, suffixes, unmeasured):
    kinds = {topic: "px4_msgs/msg/" + topic.title().replace("_", "") for topic in suffixes}
    names = {bool: "bool", int: "uint8", float: "float32"}
    usual = {topic: RELEASES[release][topic] for topic in suffixes}
    types = Types({kinds[t]: "\n".join(f"{names[type(v)]} {k}" for k, v in usual[t].items()) for t in usual})
    rows = [
        (second, {f"/fmu/out/{t}{suffixes[t]}": types.make(kinds[t], **fields) for t, fields in sent.items()})
        for second, sent in each_second(usual, {8: {FLAGS: {"battery_warning": 1}}, 11: mode(RTL)}, 14)
    ]
    flight = replay(run, "px4", write_bag(tmp_path / "bag", rows, types=types))
    assert flight.advice(1, 7) == {CONTINUE}
    assert flight.unmeasured(7) == unmeasured
    assert flight.advice(9, 10) == {RETURN}
    assert flight.course()[-2:] == ["mission", "return"]


def test_the_flags_alone_are_enough_but_get_a_warning(run, tmp_path):
    rows = each_second({FLAGS: RELEASES["1.14"][FLAGS]}, {}, 8)
    flight = replay(run, "px4", write_ulog(tmp_path / "flight.ulg", rows))
    assert flight.advice(0, 8) == {CONTINUE}
    assert "matched nothing: failsafe" in flight.at(8)["warnings"][0]


def test_a_moment_of_landed_ends_neither_the_flight_nor_its_alarms(fly):
    emergency = {3: {FLAGS: {"battery_warning": 3}}, 4: {FLAGS: {"battery_warning": 0}}}
    flight = fly(emergency | {7: {LANDED: {"landed": True}}, 8: FLYING})
    assert flight.course() == ["mission"]
    assert flight.advice(3, 14) == {NO_SAFE_OPTION}


def test_a_landing_that_lasts_ends_the_flight_without_a_return_to_the_mission(fly):
    flight = fly({4: setpoint(4), 7: {LANDED: {"landed": True}}, 8: setpoint(5, valid=False)})
    assert flight.course() == ["mission", "land", "ground"]
    assert flight.values("state", 10, 14) == {"ground"}


def test_a_disarm_counts_at_once_and_arming_again_is_no_take_off(fly):
    flight = fly({7: PARKED, 8: {STATUS: {"arming_state": 2}}})
    assert flight.values("state", 7, 14) == {"ground"}


@pytest.mark.parametrize("flag", ["fd_motor_failure", "fd_critical_failure"])
def test_a_brief_failure_just_after_lift_off_stands(fly, flag):
    flight = fly({0: {LANDED: {"landed": True}}, 2: FLYING, 3: {FLAGS: {flag: True}}, 4: {FLAGS: {flag: False}}})
    assert flight.advice(3, 14) == {NO_SAFE_OPTION}
