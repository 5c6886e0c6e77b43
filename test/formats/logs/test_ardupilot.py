import struct

import pytest
from support.logs import BOOT, COPTER, EPOCH, is_damaged, overwrite, read_all, write_bin, write_tlog

from pm_reliability.model.errors import InputError

GROUND_STATION = {"type": 6, "autopilot": 8}
PACKS = [(second, {"BAT": {"Volt": 16.5, "RemPct": 90}, "MSG": {"Message": "hello"}}) for second in range(10)]
STATUSES = [(second, {"HEARTBEAT": COPTER, "SYS_STATUS": {"battery_remaining": 77}}) for second in range(10)]


def test_a_bin_gives_the_fields_by_name(tmp_path):
    first, second, *_ = read_all(write_bin(tmp_path / "a.bin", PACKS)).messages
    assert first == (BOOT, "BAT", {"TimeUS": 50_000_000, "Volt": 16.5, "RemPct": 90}, 0)
    assert second.message["Message"] == "hello"


def test_an_old_bin_has_events_without_a_stamp(tmp_path):
    rows = [*PACKS[:5], (4.5, {"ERR": {"Subsys": 25, "ECode": 1}}), *PACKS[5:]]
    recording = read_all(write_bin(tmp_path / "a.bin", rows, clock="TimeMS"), lambda topic: topic == "ERR")
    assert recording.messages == [(BOOT + 4, "ERR", {"Subsys": 25, "ECode": 1}, 0)] and recording.warnings == []


def test_a_half_zeroed_record_is_no_empty_pack(tmp_path):
    log = write_bin(tmp_path / "a.bin", PACKS)
    start = log.read_bytes().index(struct.pack("<Qf", 55_000_000, 16.5)) + 12
    recording = read_all(overwrite(log, start, bytes(20)), lambda topic: topic == "BAT")
    assert is_damaged(recording) and [sample.message["RemPct"] for sample in recording.messages] == [90] * 9


@pytest.mark.parametrize("lost", [b"MSG", b",Message"], ids=["name", "column"])
def test_a_damaged_definition_does_not_cost_the_other_messages(tmp_path, lost):
    log = write_bin(tmp_path / "a.bin", [(0, {"MSG": {"Message": "first"}}), *PACKS])
    recording = read_all(overwrite(log, log.read_bytes().index(lost), bytes(3)))
    assert is_damaged(recording) and [sample.topic for sample in recording.messages] == ["BAT"] * 10


@pytest.mark.parametrize("mavlink1", [False, True])
def test_a_tlog_gives_only_the_autopilots_messages(tmp_path, mavlink1):
    others = {
        ("HEARTBEAT", 255, 190): GROUND_STATION,
        ("HEARTBEAT", 1, 154): {"type": 26, "autopilot": 3},
        ("HEARTBEAT", 1, 191): {"type": 0, "autopilot": 0},
        ("STATUSTEXT", 1, 191): {"text": "companion"},
    }
    recording = read_all(write_tlog(tmp_path / "a.tlog", [(-2, others), *STATUSES, (30, others)], mavlink1))
    assert recording.topics == ["HEARTBEAT", "SYS_STATUS"] and recording.warnings == []
    assert [sample.message["type"] for sample in recording.messages if sample.topic == "HEARTBEAT"] == [2] * 10
    assert (recording.begins, recording.ends) == (EPOCH - 2, EPOCH + 30)


def test_of_several_vehicles_the_first_is_read(tmp_path):
    plane = {("HEARTBEAT", 7, 1): {"type": 1, "autopilot": 3}}
    recording = read_all(write_tlog(tmp_path / "a.tlog", [(0, plane), *STATUSES]))
    assert [sample.message["type"] for sample in recording.messages] == [1]
    assert "several vehicles (systems 1, 7)" in recording.warnings[0] and not is_damaged(recording)


def test_a_tlog_of_the_ground_station_alone(tmp_path):
    with pytest.raises(InputError, match="it has no message from an autopilot"):
        read_all(write_tlog(tmp_path / "a.tlog", [(0, {("HEARTBEAT", 255, 1): GROUND_STATION})]))


def test_a_packet_with_a_bad_checksum(tmp_path):
    log = write_tlog(tmp_path / "a.tlog", STATUSES)
    start = log.read_bytes().index(b"\0\0" + bytes([77])) + 2
    recording = read_all(overwrite(log, start, b"\x01"), lambda topic: topic == "SYS_STATUS")
    assert is_damaged(recording) and [sample.message["battery_remaining"] for sample in recording.messages] == [77] * 9


def test_boot_text_and_packets_of_another_dialect_are_no_damage(tmp_path):
    log = write_tlog(tmp_path / "a.log", STATUSES)
    stamp = struct.pack(">Q", EPOCH * 10**6)
    text = b"".join(stamp + bytes([letter]) for letter in b"Init\n")
    foreign = stamp + b"\xfd\x01\0\0\0\x01\x01\xee\xee\xee" + b"abc"
    log.write_bytes(text + foreign + log.read_bytes())
    recording = read_all(log)
    assert recording.warnings == [] and len(recording.messages) == 20
