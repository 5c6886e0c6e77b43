"""The MAVROS rules. Statuses and keys are those of its sys_status and global_position plugins."""

import pytest
from support.autopilots import CONTINUE, GONE, LAND, NO_SAFE_OPTION, RETURN, UNKNOWN, each_second, replay
from support.logs import Types, standard_types, write_bag

LINK, HEARTBEAT, SYSTEM, GPS, BATTERY = "MAVROS UAS", "Heartbeat", "System", "GPS", "Battery"
STATE, EXTENDED, STREAM = "/mavros/state", "/mavros/extended_state", "/mavros/sys_status"
PACK, SECOND_PACK = "/mavros/battery", "/mavros/battery second"
THRUST, AHRS = "propulsion (actuator, esc, motor or propellor)", "AHRS subsystem health"
OUTPUTS, POSITION = "motor outputs / control", "x/y position control"
WARN, ERROR = 1, 2

KINDS = {
    STATE: "mavros_msgs/msg/State",
    EXTENDED: "mavros_msgs/msg/ExtendedState",
    STREAM: "mavros_msgs/msg/SysStatus",
    PACK: "sensor_msgs/msg/BatteryState",
}
TYPES = Types(
    {
        KINDS[STATE]: "bool connected\nbool armed\nstring mode\nuint8 system_status",
        KINDS[EXTENDED]: "uint8 vtol_state\nuint8 landed_state",
        KINDS[STREAM]: "uint32 sensors_enabled\nuint32 sensors_health",
    }
)
SENSORS = ["3D gyro", "3D magnetometer", "absolute pressure", "GPS", "Battery"]
ARDUCOPTER = {
    LINK: {},
    HEARTBEAT: {"Frequency (Hz)": "1.000000", "Mode": "AUTO", "System status": "ACTIVE"},
    SYSTEM: {"Sensor enabled": "0x5321FC2F", "Sensor health": "0x5771FC2F"}
    | dict.fromkeys([*SENSORS, "3D accelerometer", POSITION, OUTPUTS, AHRS, THRUST, "RC receiver"], "Ok"),
    GPS: {"Satellites visible": "14", "Fix type": "3"},
    BATTERY: {"Voltage": "16.40", "Remaining": "80.0"},
}
PX4 = ARDUCOPTER | {
    HEARTBEAT: ARDUCOPTER[HEARTBEAT] | {"Mode": "AUTO.MISSION"},
    SYSTEM: {"Sensor enabled": "0x0200002D", "Sensor health": "0x1321C83F"} | dict.fromkeys(SENSORS, "Ok"),
}
PX4_1_12 = PX4 | {
    SYSTEM: {"Sensor enabled": "0x3221800C", "Sensor health": "0x322F802F"}
    | dict.fromkeys(["3D magnetometer", "absolute pressure", OUTPUTS, AHRS, "Battery"], "Ok")
}
TOPICS = {
    STATE: {"connected": True, "armed": True, "mode": "AUTO", "system_status": 4},
    EXTENDED: {"landed_state": 2},
    STREAM: {"sensors_enabled": 0x5321FC2F, "sensors_health": 0x5771FC2F},
    PACK: {"location": "id0", "percentage": 0.8},
}
STANDBY, ACTIVE = ({HEARTBEAT: {"System status": status}} for status in ("STANDBY", "ACTIVE"))


def keys(key, value):
    return {SYSTEM: {key: value}}


def mode(name):
    return {HEARTBEAT: {"Mode": name}}


def messages(types, sent, hardware_id):
    """What begins with a slash is a topic. The rest are statuses, whose `level` is OK unless it is given."""
    statuses, topics = [], {}
    for name, fields in sent.items():
        if name.startswith("/"):
            topic = name.split()[0]
            topics[name] = topic, types.make(KINDS[topic], **fields)
        else:
            values = [{"key": key, "value": value} for key, value in fields.items() if key != "level"]
            level = fields.get("level", 0)
            statuses.append({"name": f"mavros: {name}", "level": level, "hardware_id": hardware_id, "values": values})
    return [("/diagnostics", types.make("diagnostic_msgs/msg/DiagnosticArray", status=statuses)), *topics.values()]


@pytest.fixture
def fly(run, tmp_path):
    def fly(changes, usual=ARDUCOPTER, seconds=20, hardware_id="uas:///uas1", kind="mcap"):
        types = standard_types(ros1=True) if kind == "ros1" else TYPES
        rows = [
            (second, {topic: message})
            for second, sent in each_second(usual, changes, seconds)
            for topic, message in messages(types, sent, hardware_id)
        ]
        return replay(run, "mavros", write_bag(tmp_path / ("a.bag" if kind == "ros1" else "bag"), rows, kind, types))

    return fly


@pytest.mark.parametrize(
    ("usual", "unmeasured"),
    [(ARDUCOPTER, set()), (ARDUCOPTER | TOPICS, set()), (PX4, {"motors"}), (PX4_1_12, {"motors"})],
    ids=["ArduCopter", "with topics", "PX4 1.15", "PX4 1.12"],
)
def test_a_healthy_flight_continues_and_names_what_is_not_measured(fly, usual, unmeasured):
    flight = fly({}, usual)
    assert flight.advice(1, 20) == {CONTINUE}
    assert flight.unmeasured(20) == unmeasured


@pytest.mark.parametrize(
    ("usual", "status", "key", "value", "advice"),
    [
        (ARDUCOPTER, SYSTEM, "3D gyro", "Fail", RETURN),
        (ARDUCOPTER, SYSTEM, "3D accelerometer", "Fail", RETURN),
        (ARDUCOPTER, SYSTEM, "3D magnetometer", "Fail", LAND),
        (ARDUCOPTER, SYSTEM, "absolute pressure", "Fail", UNKNOWN),
        (ARDUCOPTER, SYSTEM, "GPS", "Fail", LAND),
        (ARDUCOPTER, SYSTEM, AHRS, "Fail", LAND),
        (ARDUCOPTER, SYSTEM, THRUST, "Fail", NO_SAFE_OPTION),
        (ARDUCOPTER, SYSTEM, "Battery", "Fail", RETURN),
        (ARDUCOPTER, SYSTEM, "RC receiver", "Fail", CONTINUE),
        (ARDUCOPTER, SYSTEM, "3D gyro", GONE, UNKNOWN),
        (ARDUCOPTER, SYSTEM, "3D accelerometer", GONE, UNKNOWN),
        (ARDUCOPTER, SYSTEM, POSITION, GONE, CONTINUE),
        (ARDUCOPTER, GPS, "level", WARN, LAND),
        (ARDUCOPTER, GPS, "Fix type", "2", LAND),
        (ARDUCOPTER, BATTERY, "Remaining", "15.0", RETURN),
        (ARDUCOPTER, BATTERY, "Remaining", "8.0", LAND),
        (ARDUCOPTER, BATTERY, "Remaining", "1.0", NO_SAFE_OPTION),
        (ARDUCOPTER, BATTERY, "Remaining", "-1.0", UNKNOWN),
        (ARDUCOPTER, BATTERY, "Voltage", "0.00", UNKNOWN),
        (ARDUCOPTER, HEARTBEAT, "System status", "CRITICAL", UNKNOWN),
        (ARDUCOPTER, HEARTBEAT, "Frequency (Hz)", "0.600000", UNKNOWN),
        (ARDUCOPTER, LINK, "level", ERROR, UNKNOWN),
        (ARDUCOPTER | TOPICS, STATE, "system_status", 5, UNKNOWN),
        (PX4, SYSTEM, "3D gyro", "Fail", NO_SAFE_OPTION),
        (PX4, SYSTEM, "3D accelerometer", "Fail", NO_SAFE_OPTION),
        (PX4, SYSTEM, POSITION, "Fail", LAND),
        (PX4, SYSTEM, OUTPUTS, "Fail", NO_SAFE_OPTION),
        (PX4, BATTERY, "Voltage", "65.54", UNKNOWN),
        (PX4, HEARTBEAT, "System status", "FLIGHT_TERMINATION", NO_SAFE_OPTION),
        (PX4_1_12, SYSTEM, "Sensor health", "0x322F802E", NO_SAFE_OPTION),
    ],
)
def test_a_fault(fly, usual, status, key, value, advice):
    flight = fly({11: {status: {key: value}}}, usual, seconds=17)
    assert flight.advice(1, 10) == {CONTINUE}
    assert flight.advice(16, 17) == {advice}


@pytest.mark.parametrize("key", ["3D gyro", "3D accelerometer", "3D magnetometer", "absolute pressure"])
def test_a_brief_fault_in_one_of_several_sensors_condemns_nothing(fly, key):
    flight = fly({11: keys(key, "Fail"), 12: keys(key, "Ok"), 15: keys(key, "Fail"), 18: keys(key, "Ok")}, seconds=24)
    assert flight.advice(1, 16) == {CONTINUE}
    assert flight.advice(17, 17.5) == {UNKNOWN}
    assert flight.advice(1, 24) == {CONTINUE, UNKNOWN}
    assert flight.advice(23, 24) == {CONTINUE}


def test_a_moment_of_lost_thrust_is_not_forgotten(fly):
    assert fly({11: keys(THRUST, "Fail"), 12: keys(THRUST, "Ok")}).advice(11, 20) == {NO_SAFE_OPTION}


@pytest.mark.parametrize("key", ["3D accelerometer", AHRS, POSITION])
def test_px4_shows_that_a_fault_is_over_by_leaving_its_key_out(fly, key):
    flight = fly({0: keys(key, "Fail") | STANDBY, 12: keys(key, GONE), 18: ACTIVE}, PX4, seconds=24)
    assert CONTINUE not in flight.advice(0, 11)
    assert flight.advice(17, 24) == {CONTINUE}


def test_what_mavros_makes_up_before_the_streams_begin_is_no_fault(fly):
    made_up = {
        SYSTEM: dict.fromkeys(ARDUCOPTER[SYSTEM], GONE)
        | {"Sensor enabled": "0x00000000", "Sensor health": "0x00000000"},
        GPS: {"level": ERROR, "Fix type": "0"},
        BATTERY: {"level": ERROR, "Voltage": "-1.00", "Remaining": "0.0"},
    }
    flight = fly({0: made_up, 15: {name: ARDUCOPTER[name] | {"level": 0} for name in made_up}})
    assert flight.advice(0, 14) == {UNKNOWN}
    assert flight.advice(16, 20) == {CONTINUE}


def test_a_monitor_that_counts_no_charge_gets_a_warning(fly):
    flight = fly({0: {BATTERY: {"Remaining": "-1.0"}, PACK: {"percentage": -0.01}}}, ARDUCOPTER | TOPICS)
    assert flight.advice(1, 20) == {CONTINUE}
    assert flight.unmeasured(20) == {"battery"}


def test_the_worse_of_two_packs_counts(fly):
    changes = {0: {SECOND_PACK: {"location": "id1", "percentage": 0.8}}, 12: {SECOND_PACK: {"percentage": 0.08}}}
    flight = fly(changes, ARDUCOPTER | TOPICS)
    assert flight.advice(1, 11) == {CONTINUE}
    assert CONTINUE not in flight.advice(14, 20)
    assert flight.advice(17, 20) == {LAND}


@pytest.mark.parametrize("key", ["Battery", AHRS])
def test_a_failsafe_withholds_continue_to_the_end_of_its_landing(fly, key):
    flight = fly({11: keys(key, "Fail"), 14: mode("LAND")})
    assert flight.course() == ["mission", "land"]
    assert flight.advice(14, 20) == {UNKNOWN}


def test_a_status_stream_that_stops_is_seen_though_diagnostics_repeat_it(fly):
    assert fly({11: {STREAM: GONE}}, ARDUCOPTER | TOPICS).advice(16, 20) == {UNKNOWN}


def test_a_lost_link_is_no_landing(fly):
    lost = {LINK: {"level": ERROR}, STATE: {"connected": False, "armed": False, "mode": "", "system_status": 0}}
    back = {LINK: {"level": 0}} | TOPICS
    flight = fly({3: lost | {EXTENDED: GONE, STREAM: GONE, PACK: GONE}, 15: back}, ARDUCOPTER | TOPICS)
    assert flight.course() == ["mission"]
    assert flight.advice(3, 14) == {UNKNOWN}
    assert flight.advice(16, 20) == {CONTINUE}


@pytest.mark.parametrize(
    ("modes", "course"),
    [
        ("AUTO.TAKEOFF AUTO.MISSION AUTO.RTL AUTO.LAND", "takeoff mission return land"),
        ("AUTO.MISSION AUTO.RTL POSCTL", "mission return mission"),
        ("GUIDED CMODE(21) LOITER LAND", "mission return mission land"),
        ("AUTO RTL FLIP", "mission return"),
    ],
)
def test_the_flight_is_followed_on_diagnostics_alone(fly, modes, course):
    first, *later = modes.split()
    changes = {0: STANDBY, 2: mode(first), 3: ACTIVE, 16: STANDBY}
    flight = fly(changes | {6 + 3 * step: mode(name) for step, name in enumerate(later)})
    assert flight.course() == ["ground", *course.split(), "ground"]
    assert flight.advice(1, 20) == {CONTINUE}


def test_the_topics_tell_more_of_the_flight(fly):
    landed = {second: {EXTENDED: {"landed_state": state}} for second, state in {0: 1, 3: 3, 6: 2, 12: 4, 15: 1}.items()}
    flight = fly(landed | {9: {STATE: {"mode": "RTL"}}}, ARDUCOPTER | TOPICS)
    assert flight.course()[-5:] == ["takeoff", "mission", "return", "land", "ground"]
    assert flight.values("state", 1, 2) == {"ground"}


def test_a_take_off_during_a_failsafe_is_seen(fly):
    critical = {HEARTBEAT: {"System status": "CRITICAL"}, STATE: {"armed": True, "system_status": 5}}
    flight = fly({0: STANDBY | {STATE: {"armed": False}}, 3: critical}, ARDUCOPTER | {STATE: TOPICS[STATE]}, seconds=6)
    assert flight.course() == ["ground", "mission"]


def test_a_landed_state_that_is_not_asked_for_again_after_a_reboot_is_done_without(fly):
    changes = {0: STANDBY | {EXTENDED: {"landed_state": 1}}, 2: {EXTENDED: GONE}, 9: ACTIVE}
    flight = fly(changes, ARDUCOPTER | TOPICS, seconds=12)
    assert flight.values("state", 9, 12) == {"flying"}
    assert flight.advice(1, 12) == {CONTINUE}
    assert "landed state is stale" in flight.at(12)["warnings"]


def test_a_second_flight_on_a_new_pack(fly):
    flight = fly(
        {5: {BATTERY: {"Remaining": "2.0"}}, 11: STANDBY, 15: {BATTERY: {"Remaining": "99.0"}}, 21: ACTIVE}, seconds=23
    )
    assert flight.course() == ["mission", "ground", "mission"]
    assert flight.advice(10, 15) == {NO_SAFE_OPTION}
    assert flight.advice(20, 23) == {CONTINUE}


@pytest.mark.parametrize("url", ["/dev/ttyACM0:57600", "udp://:14540@localhost:14557"])
def test_mavros_1(fly, url):
    usual = {"FCU connection" if name == LINK else name: fields for name, fields in ARDUCOPTER.items()}
    changes = {0: {HEARTBEAT: {"System status": "Active"}}, 15: {HEARTBEAT: {"System status": "Critical"}}}
    flight = fly(changes, usual, hardware_id=url, kind="ros1")
    assert flight.advice(1, 14) == {CONTINUE}
    assert flight.advice(15, 20) == {UNKNOWN}


def test_another_vehicle_is_not_listened_to(fly):
    assert fly({}, hardware_id="uas:///uas12").advice(0, 20) == {UNKNOWN}


def status(name):
    return {HEARTBEAT: {"System status": name}}


def test_a_return_begun_during_a_landing_is_flown_from_its_start(fly):
    landing = {STATE: {"mode": "LAND"}, EXTENDED: {"landed_state": 4}}
    flight = fly({4: landing, 8: {STATE: {"mode": "RTL"}}, 9: {EXTENDED: {"landed_state": 2}}}, ARDUCOPTER | TOPICS)
    assert flight.course()[-3:] == ["mission", "land", "return"]


@pytest.mark.parametrize(
    ("usual", "landed", "flying"),
    [
        (PX4, STANDBY, ACTIVE),
        (PX4 | TOPICS, {EXTENDED: {"landed_state": 1}}, {EXTENDED: {"landed_state": 2}}),
    ],
)
def test_a_moment_of_landed_ends_neither_the_flight_nor_its_alarms(fly, usual, landed, flying):
    flight = fly({2: keys("Battery", "Fail"), 6: keys("Battery", "Ok"), 12: landed, 13: flying}, usual)
    assert flight.values("state", 1, 20) == {"flying"}
    assert flight.advice(4, 20) == {RETURN}


@pytest.mark.parametrize(
    ("usual", "parked"),
    [(PX4, {"System status": "UNINIT"}), (ARDUCOPTER, {"System status": "CRITICAL", "Mode": "STABILIZE"})],
)
def test_a_vehicle_that_is_not_ready_is_parked_on_diagnostics_alone(fly, usual, parked):
    flight = fly(
        {0: {HEARTBEAT: parked, GPS: {"Fix type": "0"}}, 13: STANDBY | {GPS: {"Fix type": "3"}}, 17: ACTIVE}, usual
    )
    assert flight.course() == ["ground", "mission"]
    assert flight.values("recommended", 0, 20) == {None}
    assert CONTINUE not in flight.advice(0, 12)
    assert flight.advice(17, 20) == {CONTINUE}


@pytest.mark.parametrize(
    "changes",
    [{0: {HEARTBEAT: {"System status": "CRITICAL", "Mode": "RTL"}}}, {0: mode("LOITER"), 3: status("CRITICAL")}],
    ids=["from the start", "later"],
)
def test_a_failsafe_in_the_air_is_not_taken_for_parked(fly, changes):
    assert fly(changes).values("state", 0, 20) == {"flying"}


def test_a_px4_that_lands_unfit_to_fly_again_has_landed(fly):
    assert fly({8: status("UNINIT")}, PX4).values("state", 8, 20) == {"ground"}


def test_the_kill_switch_does_not_condemn_the_next_flight(fly):
    flight = fly({4: status("FLIGHT_TERMINATION"), 8: STANDBY, 15: ACTIVE}, PX4)
    assert flight.advice(4, 10) == {NO_SAFE_OPTION}
    assert flight.advice(12, 20) == {CONTINUE}


def test_a_charge_that_sags_is_no_fault(fly):
    def charge(share):
        return {BATTERY: {"Remaining": str(100 * share)}, PACK: {"percentage": share}}

    flight = fly({11: charge(0.0), 14: charge(0.34)}, PX4 | TOPICS)
    assert flight.advice(1, 20) == {CONTINUE, UNKNOWN}
    assert flight.advice(15, 20) == {CONTINUE}


def test_a_low_pack_that_sags_has_not_failed(fly):
    charges = {second: {BATTERY: {"Remaining": left}} for second, left in {0: "8.0", 11: "0.0", 13: "8.0"}.items()}
    assert fly(charges, PX4).advice(5, 20) == {LAND}


def test_a_second_flight_with_one_pack_of_two(fly):
    empty = {SECOND_PACK: {"location": "id1", "percentage": 0.01}}
    changes = {0: empty, 7: {STATE: {"armed": False}}, 9: {SECOND_PACK: GONE}, 18: {STATE: {"armed": True}}}
    flight = fly(changes, ARDUCOPTER | TOPICS)
    assert flight.advice(5, 14) == {NO_SAFE_OPTION}
    assert flight.advice(17, 20) == {CONTINUE}
    assert any("no longer expected" in text and "(id1)" in text for text in flight.at(20)["warnings"])
