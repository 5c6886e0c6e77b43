import struct

import pytest
from support.logs import BOOT, garbage, is_damaged, overwrite, read_all, ulog_record, write_ulog

from pm_reliability.model.errors import InputError

ROWS = [(step / 2, {"flags": {"failed": False, "charge": 0.75}, "cpuload": {"load": 0.25}}) for step in range(40)]


@pytest.fixture
def log(tmp_path):
    return write_ulog(tmp_path / "flight.ulg", ROWS)


def flags_at(log, seconds):
    """Where the fields of that sample of `flags` start, after its stamp."""
    return log.read_bytes().index(struct.pack("<HQ", 0, round((BOOT + seconds) * 1e6))) + 10


def times(recording, topic="flags"):
    return [sample.time - BOOT for sample in recording.messages if sample.topic == topic]


def test_fields_are_flat_and_as_pyulog_reads_them(tmp_path):
    import pyulog

    fields = {"current": {"type": 3, "valid": True}, "cell": [4.0, 3.5], "esc": [{"rpm": 1}, {"rpm": 2}]}
    log = write_ulog(tmp_path / "a.ulg", [(0, {"pack": fields}), (1, {("pack", 1): {"cell": [1.0, 2.0]}})])
    messages = read_all(log).messages
    assert [(sample.topic, sample.instance) for sample in messages] == [("pack", 0), ("pack", 1)]
    assert messages[0].message["current.type"] == 3 and messages[1].message["cell[1]"] == 2
    for sample, theirs in zip(messages, pyulog.ULog(str(log)).data_list, strict=True):
        assert sample.message == {name: column[0] for name, column in theirs.data.items()}


def test_padding_and_the_records_that_are_no_samples(log):
    records = [
        ulog_record(b"F", b"padded:uint8_t a;uint8_t[7] _padding0;uint64_t timestamp;uint8_t[3] _padding1;"),
        ulog_record(b"A", b"\0\x09\0padded"),
        ulog_record(b"D", struct.pack("<HB7xQ", 9, 1, 70_000_000)),
        ulog_record(b"L", b"6" + bytes(8) + b"Landing"),
        ulog_record(b"P", b"\x09int32_t X" + bytes(4)),
        ulog_record(b"M", b"\0\x09char[2] yab"),
        ulog_record(b"O", b"\x10\0"),
        ulog_record(b"S", bytes.fromhex("2f731320250cbb12")),
        ulog_record(b"Z", b"of a later version"),
        ulog_record(b"D", struct.pack("<HB7xQ3x", 9, 2, 71_000_000)),
    ]
    log.write_bytes(log.read_bytes() + b"".join(records))
    recording = read_all(log, lambda topic: topic == "padded")
    assert recording.warnings == []
    assert [sample.message for sample in recording.messages] == [
        {"a": 1, "timestamp": 70_000_000},
        {"a": 2, "timestamp": 71_000_000},
    ]


@pytest.mark.parametrize("header_time", [BOOT, 0])
def test_the_old_samples_that_a_log_opens_with_count_at_its_start(tmp_path, header_time):
    old = [(-48, {"home": {"set": True}}), (-BOOT, {"mission": {"count": 3}}), (-47, {"sensors": {"id": 1}})]
    recording = read_all(write_ulog(tmp_path / "a.ulg", old + ROWS, header_time))
    assert recording.warnings == [] and recording.begins == BOOT
    assert times(recording, "home") == times(recording, "mission") == [0]


def test_a_log_begins_at_its_header_and_not_at_its_first_sample(tmp_path):
    assert read_all(write_ulog(tmp_path / "a.ulg", ROWS, BOOT - 8)).begins == BOOT - 8


def test_without_a_header_time_a_wild_first_stamp_is_not_the_start(tmp_path):
    recording = read_all(write_ulog(tmp_path / "a.ulg", [(-45, {"flags": ROWS[0][1]["flags"]}), *ROWS], 0))
    assert is_damaged(recording) and recording.begins == BOOT and len(times(recording)) == 40


def test_a_mission_that_was_saved_in_an_earlier_boot_is_no_damage(tmp_path):
    recording = read_all(write_ulog(tmp_path / "a.ulg", [(1100, {"mission": {"count": 3}}), *ROWS]))
    assert recording.warnings == [] and recording.ends == BOOT + 19.5


def test_a_wild_header_time(tmp_path):
    recording = read_all(write_ulog(tmp_path / "a.ulg", ROWS, 4e9))
    assert is_damaged(recording) and (recording.begins, recording.ends) == (BOOT, BOOT + 19.5)


def test_a_bool_that_is_neither_true_nor_false(log):
    recording = read_all(overwrite(log, flags_at(log, 10), b"\x07"))
    assert is_damaged(recording) and len(times(recording)) == 39 and 10 not in times(recording)


def test_a_half_zeroed_sample_is_no_empty_pack(log):
    recording = read_all(overwrite(log, flags_at(log, 10) + 1, bytes(30)), lambda topic: topic == "flags")
    assert is_damaged(recording) and {sample.message["charge"] for sample in recording.messages} == {0.75}


def test_what_looks_like_a_sample_inside_garbage(log):
    forged = ulog_record(b"D", struct.pack("<HQ?f", 0, (BOOT + 11) * 10**6, True, 0.0))
    recording = read_all(overwrite(log, flags_at(log, 10), garbage(60) + forged + garbage(60, 1)))
    assert is_damaged(recording) and not any(sample.message.get("failed") for sample in recording.messages)


def test_a_lost_subscription_does_not_cost_the_other_topics(log):
    recording = read_all(overwrite(log, log.read_bytes().rindex(b"cpuload"), bytes(7)))
    assert is_damaged(recording) and recording.topics == ["flags"] and len(times(recording)) >= 39


def test_the_report_that_is_appended_after_a_hard_fault(log):
    data = log.read_bytes()[:-5]
    log.write_bytes(data + ulog_record(b"M", b"\0\x17char[2] hardfault_plainab"))
    recording = read_all(overwrite(log, 27, struct.pack("<QQ", 1, len(data))))
    assert len(recording.messages) == 79 and recording.warnings == [f"{log}: is damaged: it is cut short"]


def test_a_later_version_of_the_format_is_refused(log):
    with pytest.raises(InputError, match="cannot be read as a PX4 log: it is of a later version"):
        read_all(overwrite(log, 27, b"\x02"))


def test_a_stamp_of_zero_is_no_damage_on_a_topic_that_is_not_read(tmp_path):
    log = write_ulog(tmp_path / "a.ulg", [*ROWS[:30], (-BOOT, {"cpuload": {"load": 0.5}}), *ROWS[30:]])
    assert read_all(log, lambda topic: topic == "flags").warnings == []
    assert is_damaged(read_all(log))
