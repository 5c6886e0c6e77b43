"""Replay bags and PX4 logs. They are written here, by rosbags and by hand."""

import json
import re
import struct

import numpy as np
import pytest
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from support import CONFIG, ROOT, SURVEY, expected

BEGINS = 1_700_000_000
# Knowledge.msg as it was first released.
FIRST_KNOWLEDGE = """
std_msgs/Header header
string model_hash
string flight
bool started
builtin_interfaces/Time start
Observation[] observations
string[] doubts
"""


def write_bag(path, kind, messages):
    """`messages` makes (seconds, topic, message) from a function that makes messages."""
    store = get_typestore(Stores.ROS1_NOETIC if kind == "ros1" else Stores.ROS2_JAZZY)
    first_observation = (ROOT / "pm_reliability" / "data" / "Observation.first.msg").read_text()
    store.register(get_types_from_msg(first_observation, "pm_reliability/msg/Observation"))
    store.register(get_types_from_msg(FIRST_KNOWLEDGE, "pm_reliability/msg/Knowledge"))

    def make(kind_name, at=None, **fields):
        if at is not None:
            stamp = store.types["builtin_interfaces/msg/Time"](BEGINS + int(at), round(at % 1 * 1e9))
            fields["header"] = store.types["std_msgs/msg/Header"](*[0] * (kind == "ros1"), stamp, "")
        return store.types[kind_name](**fields)

    plugins = {"mcap": rosbag2.StoragePlugin.MCAP, "sqlite3": rosbag2.StoragePlugin.SQLITE3}
    serialize, connections = store.serialize_ros1 if kind == "ros1" else store.serialize_cdr, {}
    with (
        rosbag1.Writer(path) if kind == "ros1" else rosbag2.Writer(path, version=9, storage_plugin=plugins[kind]) as bag
    ):
        for seconds, topic, message in messages(make):
            if topic not in connections:
                connections[topic] = bag.add_connection(topic, message.__msgtype__, typestore=store)
            bag.write(
                connections[topic], BEGINS * 10**9 + round(seconds * 1e9), serialize(message, message.__msgtype__)
            )
    return path


def gps_fails_at_900(make):
    for second in [*range(40), *range(897, 904)]:
        level = 2 * (second >= 900)
        one = make(
            "diagnostic_msgs/msg/DiagnosticStatus", level=level, name="gps", message="", hardware_id="uav1", values=[]
        )
        yield second, "/diagnostics", make("diagnostic_msgs/msg/DiagnosticArray", second, status=[one])


def lines(output):
    return [json.loads(line) for line in output.splitlines()]


@pytest.mark.parametrize(("kind", "name"), [("mcap", "flight"), ("sqlite3", "flight"), ("ros1", "flight.bag")])
def test_a_bag_gives_the_exact_advice(run, tmp_path, kind, name):
    bag = write_bag(tmp_path / name, kind, gps_fails_at_900)
    status, output, _ = run("replay", SURVEY, bag, "--json")
    advice = {one["at"]: one for one in lines(output)}
    assert status == 0 and list(advice) == sorted(advice)
    assert [advice[at]["advice"] for at in (0, 44, 45, 899, 900)] == [
        "continue",
        "continue",
        "unknown",
        "continue",
        "reconfigure",
    ]
    assert advice[900]["unreliability"] == pytest.approx(expected("survey.yaml", "redundancy lost")["unreliability"])
    timeline = run("replay", SURVEY, bag if kind == "ros1" else next(bag.glob("flight*")))[1].splitlines()
    assert len(timeline) == 4 and "900.0 s  RECONFIGURE" in timeline[-1] and "uav1.gps failed at 900 s" in timeline[-1]


def test_what_the_nodes_were_told_is_replayed_too(run, tmp_path):
    def flight(make):
        def observation(at, kind, subject):
            return make(
                "pm_reliability/msg/Observation", at, kind=kind, subject=subject, value=0.0, label="", source=""
            )

        yield from list(gps_fails_at_900(make))[:20]
        yield 20, "/uav1/reliability/observations", observation(20, 1, "camera")
        for second in (22, 23):
            fields = {
                "model_hash": "",
                "flight": "",
                "started": True,
                "start": observation(10, 1, "").header.stamp,
                "doubts": [],
            }
            known = make(
                "pm_reliability/msg/Knowledge", second, observations=[observation(22, 8, "return_home")], **fields
            )
            yield second, "/reliability/knowledge", known

    bag = write_bag(tmp_path / "bag", "mcap", flight)
    assert "camera failed at 15 s" in run("replay", SURVEY, bag, "--start", "5")[1]
    advice = lines(run("replay", SURVEY, bag, "--json")[1])
    assert [{one["at"]: one["advice"] for one in advice}[at] for at in (19, 20, 22)] == [
        "continue",
        "reconfigure",
        "continue",
    ]
    assert advice[-1]["at"] == 23 and advice[-1]["faults"] == ["uav1.camera failed at 10 s"]


def write_ulog(path, flags, seconds):
    """A PX4 log of failsafe_flags at 2 Hz. `flags` gives each set field its (from, until)."""
    estimates = ["attitude", "local_altitude", "local_position", "global_position"]
    names = ["fd_critical_failure", *(f"{estimate}_invalid" for estimate in estimates)]

    def record(kind, payload):
        return struct.pack("<Hc", len(payload), kind) + payload

    data = b"ULog\x01\x12\x35\x01" + struct.pack("<Q", 50_000_000)
    data += record(
        b"F", ("failsafe_flags:uint64_t timestamp;" + "".join(f"uint8_t {name};" for name in names)).encode()
    )
    data += record(b"A", struct.pack("<BH", 0, 0) + b"failsafe_flags")
    for time in np.arange(-0.4, seconds, 0.5):
        values = bytes(int(name in flags and flags[name][0] <= time < flags[name][1]) for name in names)
        data += record(b"D", struct.pack("<HQ", 0, round((50 + time) * 1e6)) + values)
    path.write_bytes(data)
    return path


def px4(run, log):
    return run("replay", CONFIG / "px4_model.yaml", log, "--health", CONFIG / "px4_health.yaml", "--json")


def test_px4_start_up_flags_are_no_fault_but_a_brief_critical_failure_is(run, tmp_path):
    flags = {"local_position_invalid": (-1, 1), "global_position_invalid": (-1, 3), "fd_critical_failure": (68, 68.5)}
    advice = lines(px4(run, write_ulog(tmp_path / "a.ulg", flags, 75))[1])
    assert {one["advice"] for one in advice if one["at"] < 3} == {"unknown"}
    assert {one["advice"] for one in advice if 3.1 <= one["at"] < 68.1} == {"continue"}
    first = next(one for one in advice if one["faults"])
    assert first["at"] == pytest.approx(68.1) and first["advice"] == advice[-1]["advice"] == "no_safe_option"


def test_px4_position_that_is_never_valid_is_never_continue(run, tmp_path):
    advice = lines(px4(run, write_ulog(tmp_path / "b.ulg", {"global_position_invalid": (-1, 99)}, 20))[1])
    assert {one["advice"] for one in advice} == {"unknown", "reconfigure"} and advice[-1]["recommended"] == "land_now"


def test_a_log_that_lacks_the_topics_says_so(run, tmp_path, write):
    status, _, errors = px4(run, write_bag(tmp_path / "bag", "mcap", gps_fails_at_900))
    assert status == 2 and "/fmu/out/failsafe_flags" in errors and "; it has /diagnostics" in errors
    status, _, errors = run("replay", SURVEY, write_ulog(tmp_path / "c.ulg", {}, 3))
    assert status == 2 and "has no messages on /diagnostics; it has failsafe_flags; say with --health" in errors
    rules = write("rules.yaml", "{format: 1, platforms: {uav1: {rules: [{status: gsp, subject: gps}]}}}")
    _, output, errors = run("replay", SURVEY, tmp_path / "bag", "--health", rules)
    assert "the rule gsp of uav1 never matched" in errors and "CONTINUE" not in output


@pytest.mark.parametrize("name", ["x.bag", "x.mcap", "x.db3", "x.ulg", "x.txt"])
def test_a_file_that_is_no_log(run, write, name):
    status, _, errors = run("replay", SURVEY, write(name, "nothing of the kind, whatever its name"))
    assert status == 2 and f"{name}: cannot be read as" in errors


def test_a_recorded_flight_gets_a_report(run, tmp_path):
    run("replay", SURVEY, write_bag(tmp_path / "bag", "mcap", gps_fails_at_900), "--report", tmp_path / "r.html")
    assert "RECONFIGURE: land_now" in re.sub("<[^>]*>", "", (tmp_path / "r.html").read_text())
