"""The ArduPilot rules. Numbers are those of its AP_DDS, AP_Logger and GCS_MAVLink libraries, and of ArduCopter."""

import math

import pytest
from support.autopilots import CONTINUE, GONE, LAND, NO_SAFE_OPTION, RETURN, UNKNOWN, each_second, replay
from support.logs import Types, write_bag, write_bin, write_tlog

AUTO, LOITER, RTL, LAND_MODE, FLIP, SMART_RTL = 3, 5, 6, 9, 14, 21

# Its own DDS topics

STATUS, NAVSAT, PACK, SECOND_PACK = "/ap/status", "/ap/navsat", "/ap/battery", "/ap/battery second"
RADIO, BATTERY, GROUND_STATION, EKF = 21, 22, 23, 24
KINDS = {"status": "ardupilot_msgs/msg/Status", "navsat": "sensor_msgs/msg/NavSatFix"}
KINDS |= {"battery": "sensor_msgs/msg/BatteryState", "time": "builtin_interfaces/msg/Time"}
TYPES = Types({KINDS["status"]: "uint8 vehicle_type\nbool armed\nuint8 mode\nbool flying\nuint8[] failsafe"})
DDS = {
    STATUS: {"vehicle_type": 2, "armed": True, "mode": AUTO, "flying": True, "failsafe": []},
    NAVSAT: {"status": {"status": 0}},
    PACK: {"header": {"frame_id": "0"}, "present": True, "percentage": 0.8},
    "/ap/time": {},
}


@pytest.fixture
def dds(run, tmp_path):
    def fly(changes, usual=DDS):
        rows = [
            (second, {topic: TYPES.make(KINDS[topic.split("/")[2]], **fields)})
            for second, sent in each_second(usual, changes, 16)
            for name, fields in sent.items()
            for topic in name.split()[:1]
        ]
        return replay(run, "ardupilot", write_bag(tmp_path / "bag", rows, types=TYPES))

    return fly


def test_dds_a_healthy_flight_continues_and_names_what_is_not_measured(dds):
    flight = dds({})
    assert flight.advice(1, 16) == {CONTINUE}
    assert flight.unmeasured(16) == {"imu", "compass", "barometer", "motors", "attitude_control"}


@pytest.mark.parametrize(
    ("topic", "fields", "advice"),
    [
        (STATUS, {"failsafe": [BATTERY]}, RETURN),
        (STATUS, {"failsafe": [RADIO, EKF]}, LAND),
        (STATUS, {"failsafe": [RADIO, GROUND_STATION], "mode": RTL}, CONTINUE),
        (STATUS, {"failsafe": [RADIO, BATTERY], "mode": LAND_MODE}, UNKNOWN),
        (STATUS, {"failsafe": [EKF], "mode": LAND_MODE}, UNKNOWN),
        (STATUS, GONE, UNKNOWN),
        (NAVSAT, {"status": {"status": -1}}, LAND),
        (NAVSAT, GONE, UNKNOWN),
        (PACK, {"percentage": 0.15}, RETURN),
        (PACK, {"percentage": 0.08}, LAND),
        (PACK, {"percentage": 0.01}, NO_SAFE_OPTION),
        (PACK, {"present": False}, UNKNOWN),
        (PACK, GONE, UNKNOWN),
    ],
)
def test_dds_a_fault(dds, topic, fields, advice):
    flight = dds({8: {topic: fields}})
    assert flight.advice(1, 7) == {CONTINUE}
    assert flight.advice(14, 16) == {advice}
    assert flight.values("state", 1, 16) == {"flying"}


@pytest.mark.parametrize("topic", [STATUS, NAVSAT, PACK])
def test_dds_a_topic_that_is_never_heard_withholds_continue(dds, topic):
    assert dds({0: {topic: GONE}}).advice(0, 16) == {UNKNOWN}


def test_dds_a_monitor_that_counts_no_charge_gets_a_warning(dds):
    flight = dds({0: {PACK: {"percentage": math.nan}}})
    assert flight.advice(1, 16) == {CONTINUE}
    assert "battery" in flight.unmeasured(16)


@pytest.mark.parametrize(("fields", "advice"), [({"percentage": 0.08}, LAND), (GONE, UNKNOWN)])
def test_dds_the_worse_of_two_packs_counts(dds, fields, advice):
    flight = dds({0: {SECOND_PACK: DDS[PACK] | {"header": {"frame_id": "1"}}}, 8: {SECOND_PACK: fields}})
    assert flight.advice(14, 16) == {advice}


def test_dds_the_older_names_of_its_topics(dds):
    usual = {STATUS: DDS[STATUS], "/ap/navsat/navsat0": DDS[NAVSAT], "/ap/battery/battery0": DDS[PACK]}
    assert dds({}, usual).advice(1, 16) == {CONTINUE}


def test_dds_two_flights_with_a_return_called_off_and_a_new_pack(dds):
    steps = {
        0: {"armed": False, "flying": False},
        1: {"armed": True},
        2: {"flying": True},
        4: {"mode": SMART_RTL},
        6: {"mode": LOITER},
        8: {"mode": LAND_MODE, "failsafe": [BATTERY]},
        10: {"armed": False, "flying": False},
        12: {"mode": AUTO, "failsafe": []},
        14: {"armed": True, "flying": True},
    }
    flight = dds({second: {STATUS: fields} for second, fields in steps.items()})
    assert flight.course() == ["ground", "mission", "return", "mission", "land", "ground", "mission"]
    assert CONTINUE not in flight.advice(8, 11)
    assert flight.advice(1, 7) == flight.advice(13, 16) == {CONTINUE}


def test_dds_a_plane_numbers_its_modes_otherwise(dds):
    flight = dds({0: {STATUS: {"vehicle_type": 3, "mode": 6}}, 8: {STATUS: {"mode": 11}}})  # FBWB, then RTL
    assert flight.course() == ["mission", "return"]


# Its .bin logs

STREAMS = {
    "GPS": {"I": 0, "Status": 3, "U": 1},
    "BAT": {"Inst": 0, "Volt": 16.4, "RemPct": 80, "H": 1},
    "IMU": {"I": 0, "GH": 1, "AH": 1},
}
ARMED, DISARMED, AUTO_ARMED, LANDED, AIRBORNE = 10, 11, 15, 18, 28


def event(number):
    return {"EV": {"Id": number}}


def error(subsystem, code):
    return {"ERR": {"Subsys": subsystem, "ECode": code}}


def mode(number):
    return {"MODE": {"Mode": number, "ModeNum": number}}


@pytest.fixture
def bin_log(run, tmp_path):
    def fly(events, changes=None):
        events = {0: mode(AUTO) | event(ARMED), 1: event(AIRBORNE), 2: event(AUTO_ARMED)} | events
        rows = []
        for second, sent in each_second(STREAMS, changes or {}, 16):
            rows += [(second, {name.split()[0]: fields}) for name, fields in (sent | events.get(second, {})).items()]
        return replay(run, "ardupilot", write_bin(tmp_path / "flight.bin", rows))

    return fly


@pytest.mark.parametrize(
    ("sent", "advice"),
    [
        (error(3, 4), LAND),  # the compass
        (error(5, 1), CONTINUE),  # the radio
        (error(6, 1), RETURN),  # the battery
        (error(11, 2), LAND),  # a GPS glitch
        (error(12, 1), NO_SAFE_OPTION),  # a crash
        (error(16, 2), LAND),  # the EKF's variances
        (error(17, 1), LAND),  # the EKF failsafe
        (error(18, 4), UNKNOWN),  # the barometer
        (error(19, 1), UNKNOWN),  # the main loop
        (error(24, 1), CONTINUE),  # another EKF has taken over
        (error(25, 1), NO_SAFE_OPTION),  # thrust
        (error(29, 1), UNKNOWN),  # vibration
        (error(30, 1), UNKNOWN),  # an internal error
        (error(31, 1), LAND),  # dead reckoning
        (event(51), NO_SAFE_OPTION),  # the parachute
        (event(54), UNKNOWN),  # an emergency stop
    ],
    ids=str,
)
def test_bin_an_event_is_sent_once_and_stands(bin_log, sent, advice):
    flight = bin_log({7: sent})
    assert flight.advice(1, 6) == {CONTINUE}
    assert advice == CONTINUE or CONTINUE not in flight.advice(9, 16)
    assert flight.advice(11, 16) == {advice}


@pytest.mark.parametrize("subsystem", [3, 11, 16, 17, 18, 29])
def test_bin_an_error_is_resolved_by_its_own_subsystem_alone(bin_log, subsystem):
    flight = bin_log({7: error(subsystem, 1), 9: error(5, 0), 12: error(subsystem, 0)})
    assert CONTINUE not in flight.advice(9, 11)
    assert flight.advice(13, 16) == {CONTINUE}


@pytest.mark.parametrize(
    ("name", "fields", "advice"),
    [
        ("GPS", {"Status": 2}, LAND),
        ("GPS", GONE, UNKNOWN),
        ("GPS second", {"I": 1, "Status": 1, "U": 0}, CONTINUE),
        ("BAT", {"RemPct": 15}, RETURN),
        ("BAT", {"RemPct": 8}, LAND),
        ("BAT", {"RemPct": 255}, CONTINUE),
        ("BAT", {"H": 0}, UNKNOWN),
        ("IMU second", {"I": 1, "GH": 0, "AH": 1}, RETURN),
        ("IMU", {"AH": 0}, RETURN),
    ],
)
def test_bin_a_fault_in_a_stream(bin_log, name, fields, advice):
    assert bin_log({}, {7: {name: fields}}).advice(13, 16) == {advice}


def test_bin_the_flight_is_followed(bin_log):
    later = {4: mode(RTL), 6: mode(LOITER), 7: mode(FLIP), 8: mode(LAND_MODE), 10: event(LANDED), 11: event(DISARMED)}
    flight = bin_log(later | {12: mode(AUTO) | event(ARMED), 14: event(AIRBORNE)})
    assert flight.course() == ["ground", "mission", "return", "mission", "land", "ground", "mission"]
    assert flight.advice(1, 16) == {CONTINUE}


def test_bin_waiting_for_a_fix_before_the_first_event_is_on_the_ground(bin_log):
    parameters = {"PARM": {"Name": "FORMAT_VERSION", "Value": 120.0}}
    events = {0: parameters, 1: {}, 2: event(8), 14: event(ARMED), 15: event(AIRBORNE)}
    flight = bin_log(events, {0: {"GPS": {"Status": 1}}, 10: {"GPS": {"Status": 3}}})
    assert flight.values("recommended", 0, 16) == {None}
    assert CONTINUE not in flight.advice(0, 9)
    assert flight.advice(13, 16) == {CONTINUE}


def test_bin_a_battery_failsafe_withholds_continue_to_the_end_of_its_landing(bin_log):
    assert bin_log({7: error(6, 1) | mode(LAND_MODE)}).advice(8, 16) == {UNKNOWN}


@pytest.mark.parametrize("subsystem", [3, 11, 18])
def test_bin_a_brief_error_of_a_sensor_is_passed_over(bin_log, subsystem):
    assert bin_log({7: error(subsystem, 2), 8: error(subsystem, 0)}).advice(1, 16) == {CONTINUE}


@pytest.mark.parametrize("subsystem", [3, 6, 17, 30])
def test_bin_an_error_that_is_not_resolved_outlasts_a_landing(bin_log, subsystem):
    flight = bin_log(
        {3: error(subsystem, 1), 8: event(LANDED), 9: event(DISARMED), 11: event(ARMED), 12: event(AIRBORNE)}
    )
    assert flight.course() == ["ground", "mission", "ground", "mission"]
    assert CONTINUE not in flight.advice(5, 16)


def test_bin_a_bounce_is_no_landing_but_a_disarm_counts_at_once(bin_log):
    flight = bin_log({5: event(LANDED), 6: event(AIRBORNE), 12: event(DISARMED)})
    assert flight.values("state", 1, 11) == {"flying"}
    assert flight.values("state", 12, 16) == {"ground"}


# A ground station's .tlog

ALL_WELL, HEALTH = 0x5321FC2F, "onboard_control_sensors_health"
TELEMETRY = {
    "HEARTBEAT": {"type": 2, "autopilot": 3, "base_mode": 0x81, "custom_mode": AUTO, "system_status": 4},
    ("HEARTBEAT", 255, 190): {"type": 6, "autopilot": 8},
    "SYS_STATUS": {
        "onboard_control_sensors_enabled": ALL_WELL,
        HEALTH: ALL_WELL,
        "voltage_battery": 16400,
        "battery_remaining": 80,
    },
    "GPS_RAW_INT": {"fix_type": 3},
    "EKF_STATUS_REPORT": {"flags": 831},
}


@pytest.fixture
def tlog(run, tmp_path):

    def fly(changes):
        return replay(run, "ardupilot", write_tlog(tmp_path / "flight.tlog", each_second(TELEMETRY, changes, 16)))

    return fly


@pytest.mark.parametrize(
    ("name", "field", "value", "advice"),
    [
        ("SYS_STATUS", HEALTH, ALL_WELL - 0x1, RETURN),  # a gyro
        ("SYS_STATUS", HEALTH, ALL_WELL - 0x2, RETURN),  # an accelerometer
        ("SYS_STATUS", HEALTH, ALL_WELL - 0x4, LAND),  # the compass
        ("SYS_STATUS", HEALTH, ALL_WELL - 0x8, UNKNOWN),  # a barometer
        ("SYS_STATUS", HEALTH, ALL_WELL - 0x20, LAND),  # GPS
        ("SYS_STATUS", HEALTH, ALL_WELL - 0x10000, CONTINUE),  # the radio
        ("SYS_STATUS", HEALTH, ALL_WELL - 0x200000, LAND),  # the estimator
        ("SYS_STATUS", HEALTH, ALL_WELL - 0x2000000, RETURN),  # the battery
        ("SYS_STATUS", HEALTH, ALL_WELL - 0x40000000, NO_SAFE_OPTION),  # thrust
        ("SYS_STATUS", "battery_remaining", 15, RETURN),
        ("SYS_STATUS", "battery_remaining", 8, LAND),
        ("SYS_STATUS", "voltage_battery", 0, UNKNOWN),
        ("GPS_RAW_INT", "fix_type", 2, LAND),
        ("EKF_STATUS_REPORT", "flags", 167, LAND),  # it holds its last position
        ("HEARTBEAT", "system_status", 5, UNKNOWN),
    ],
)
def test_tlog_a_fault(tlog, name, field, value, advice):
    flight = tlog({8: {name: {field: value}}})
    assert flight.advice(1, 7) == {CONTINUE}
    assert flight.advice(13, 16) == {advice}


def test_tlog_the_flight_is_followed_through_a_lost_link(tlog):
    silence = {name: GONE for name in TELEMETRY if isinstance(name, str)}
    back = TELEMETRY | {"HEARTBEAT": {"custom_mode": RTL}}
    flight = tlog({3: silence, 11: back, 12: {"HEARTBEAT": {"system_status": 3}}})
    assert flight.course() == ["mission", "return", "ground"]
    assert flight.advice(8, 10) == {UNKNOWN}
    assert flight.advice(12, 16) == {CONTINUE}


def test_tlog_a_bounce_is_no_landing(tlog):
    def state(system_status, landed_state):
        return {"HEARTBEAT": {"system_status": system_status}, "EXTENDED_SYS_STATE": {"landed_state": landed_state}}

    assert tlog({0: state(4, 2), 8: state(3, 1), 9: state(4, 2)}).values("state", 1, 16) == {"flying"}
