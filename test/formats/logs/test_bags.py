"""A bag's files and metadata, and the damage that is peculiar to each kind of storage."""

import re
import shutil
import sqlite3
import struct
from contextlib import closing

import pytest
from support.logs import (
    EPOCH,
    Types,
    compress,
    cut,
    garbage,
    is_damaged,
    overwrite,
    read_all,
    standard_types,
    storage_file,
    write_bag,
    write_mcap,
)

from pm_reliability.model.errors import InputError

STORAGES = ["mcap", "sqlite3"]
CUSTOM = {"acme_msgs/msg/Note": "string data"}


def notes(seconds, ros1=False, padding=0, types=None, type_name="std_msgs/msg/String"):
    types = types or standard_types(ros1)
    texts = {second: f"note {second} {garbage(padding, second).hex()}" for second in seconds}
    return [(second, {"/note": types.make(type_name, data=text)}) for second, text in texts.items()]


def seconds_of(recording):
    assert all(sample.message.data.startswith(f"note {sample.time - EPOCH:.0f} ") for sample in recording.messages)
    return [round(sample.time - EPOCH) for sample in recording.messages]


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@pytest.fixture(params=STORAGES)
def bag(request, tmp_path):
    return write_bag(tmp_path / "flight", notes(range(20)), request.param).rename(tmp_path / "a #1?")


def test_by_its_folder_its_metadata_or_its_file(bag):
    for path in (bag, bag / "metadata.yaml", storage_file(bag)):
        recording = read_all(path)
        assert seconds_of(recording) == list(range(20)) and recording.warnings == []


def test_without_metadata(bag):
    (bag / "metadata.yaml").unlink()
    recording = read_all(bag)
    assert seconds_of(recording) == list(range(20)) and is_damaged(recording)


@pytest.mark.parametrize("text", ["", "\0\0\0", "[a: {", "a: 1", "rosbag2_bagfile_information:\n"])
def test_with_blank_or_broken_metadata(bag, text):
    (bag / "metadata.yaml").write_text(text)
    recording = read_all(bag)
    assert seconds_of(recording) == list(range(20)) and is_damaged(recording)


@pytest.mark.parametrize(
    ("pattern", "replacement", "is_reported"),
    [
        (r"flight", "renamed", True),
        (r"message_count: 20", "message_count: 25", True),
        (r"message_count: 20", "message_count: 0", False),
        (r"offered_qos_profiles: .*", 'offered_qos_profiles: "- history: 1"', False),
        (r"(nanoseconds\w*): \d+", r"\1: 5", False),
        (r"storage_identifier: \w+", "storage_identifier: ''", False),
        (r"/note", "/other", False),
    ],
)
def test_with_wrong_metadata(bag, pattern, replacement, is_reported):
    text, count = re.subn(pattern, replacement, (bag / "metadata.yaml").read_text())
    (bag / "metadata.yaml").write_text(text)
    recording = read_all(bag)
    assert count and seconds_of(recording) == list(range(20)) and is_damaged(recording) == is_reported
    assert (recording.begins, recording.ends) == (EPOCH, EPOCH + 19)


@pytest.fixture
def split_bag(tmp_path):
    """Its metadata lists only the first of twelve files."""
    bag = write_bag(tmp_path / "flight", notes(range(10)))
    for part in range(1, 12):
        write_mcap(bag / f"flight_{part}.mcap", notes(range(10 * part, 10 * part + 10)))
    return bag


def test_a_split_bag_is_read_in_order(split_bag):
    recording = read_all(split_bag)
    assert seconds_of(recording) == list(range(120)) and recording.warnings == []


def test_a_split_bag_whose_last_file_is_empty(split_bag):
    (split_bag / "flight_12.db3").touch()
    recording = read_all(split_bag)
    assert len(recording.messages) == 120 and "flight_12.db3: is damaged" in recording.warnings[0]


def test_a_split_bag_that_lacks_a_file(split_bag):
    (split_bag / "flight_5.mcap").unlink()
    recording = read_all(split_bag)
    assert len(recording.messages) == 110 and is_damaged(recording)


def test_another_recording_in_the_folder_is_not_mixed_in(split_bag):
    write_mcap(split_bag / "yesterday.mcap", notes(range(5)))
    recording = read_all(split_bag)
    assert len(recording.messages) == 120 and "yesterday.mcap: is not read" in recording.warnings[0]


@pytest.mark.parametrize(
    ("kind", "compression"),
    [("mcap", "storage"), *((kind, mode) for kind in STORAGES for mode in ("file", "message"))],
)
def test_compressed(tmp_path, kind, compression):
    bag = write_bag(tmp_path / "bag", notes(range(20)), kind, compression=compression)
    for path in (bag, storage_file(bag)):
        recording = read_all(path)
        assert seconds_of(recording) == list(range(20)) and recording.warnings == []


@pytest.mark.parametrize("filling", [None, bytes(1 << 20), garbage(1 << 16)], ids=["cut", "zeros", "garbage"])
def test_a_compressed_file_gives_what_lies_before_the_damage(tmp_path, filling):
    rows = notes(range(100), padding=4000)
    file = storage_file(write_bag(tmp_path / "bag", rows, compression="file"))
    start = file.stat().st_size * 3 // 4
    recording = read_all(cut(file, start) if filling is None else overwrite(file, start, filling))
    texts = [sample.message.data for sample in recording.messages]
    assert is_damaged(recording) and len(texts) > 30
    assert texts == [row["/note"].data for _, row in rows[: len(texts)]]


def test_a_file_that_was_being_compressed_is_read_once(bag):
    file = storage_file(bag)
    file.with_name(file.name + ".zstd").write_bytes(compress("zstd", file.read_bytes())[:100])
    assert seconds_of(read_all(bag)) == list(range(20))


def test_an_mcap_without_a_footer(tmp_path):
    file = write_mcap(tmp_path / "a.mcap", notes(range(20)))
    recording = read_all(cut(file, file.read_bytes().rindex(b"note 19 ") + 9))
    assert seconds_of(recording) == list(range(20)) and "is damaged: it has no footer" in recording.warnings[0]


def test_a_chunk_with_a_bad_crc_is_skipped(tmp_path):
    file = write_mcap(tmp_path / "a.mcap", notes(range(30)), crc=True)
    recording = read_all(overwrite(file, file.read_bytes().index(b"note 15"), b"m"))
    assert seconds_of(recording) == [*range(10), *range(20, 30)] and is_damaged(recording)


@pytest.mark.parametrize("filling", [b"", bytes(999)], ids=["cut", "zeros"])
def test_an_unfinished_chunk_is_read_although_its_crc_cannot_be_checked(tmp_path, filling):
    file = write_mcap(tmp_path / "a.mcap", notes(range(10)), crc=True)
    file.write_bytes(file.read_bytes().partition(b"te 7")[0] + filling)
    assert seconds_of(read_all(file)) == list(range(7))


@pytest.mark.parametrize("find", [bytes.index, bytes.rindex], ids=["first", "last"])
@pytest.mark.parametrize("kind", ["mcap", "ros1"])
def test_either_copy_of_a_definition_will_do(tmp_path, kind, find):
    types = Types(CUSTOM, ros1=kind == "ros1")
    rows = notes(range(20), types=types, type_name="acme_msgs/msg/Note")
    file = storage_file(write_bag(tmp_path / "a.bag", rows, kind, types))
    recording = read_all(overwrite(file, find(file.read_bytes(), b"string data"), bytes(6)))
    assert seconds_of(recording) == list(range(20)) and is_damaged(recording)


@pytest.mark.parametrize("kind", [*STORAGES, "ros1"])
def test_zeros_inside_a_text(tmp_path, kind):
    file = storage_file(write_bag(tmp_path / "a.bag", notes(range(20), kind == "ros1"), kind))
    recording = read_all(overwrite(file, file.read_bytes().index(b"note 15"), bytes(3)))
    assert seconds_of(recording) == [*range(15), *range(16, 20)] and is_damaged(recording)


@pytest.mark.parametrize("offset", [1, 2], ids=["single", "array"])
@pytest.mark.parametrize("kind", ["mcap", "ros1"])
def test_a_bool_that_is_neither_true_nor_false(tmp_path, kind, offset):
    types = Types({"acme_msgs/msg/Flags": "uint32 mark\nuint8 count\nbool failed\nbool[2] motors"}, kind == "ros1")
    rows = [(count, {"/flags": types.make("acme_msgs/msg/Flags", mark=0x41414141, count=count)}) for count in range(9)]
    file = storage_file(write_bag(tmp_path / "a.bag", rows, kind, types))
    recording = read_all(overwrite(file, file.read_bytes().index(b"AAAA\x05") + 4 + offset, b"\x07"))
    assert [sample.message.count for sample in recording.messages] == [0, 1, 2, 3, 4, 6, 7, 8] and is_damaged(recording)


def test_a_ros1_bag_that_is_still_active(tmp_path):
    """The recorder has not yet filled in where the index is, or how long the chunk is."""
    file = write_bag(tmp_path / "a.bag", notes(range(20), ros1=True), "ros1")
    data = file.read_bytes()
    overwrite(file, data.index(b"index_pos=") + 10, bytes(8))
    overwrite(file, data.index(b"size=") + 5, bytes(8))
    recording = read_all(cut(file, data.index(b"note 19 ") + 8).rename(tmp_path / "a.bag.active"))
    assert seconds_of(recording) == list(range(20)) and is_damaged(recording)


def test_a_ros1_bag_that_is_cut_where_its_index_begins(tmp_path):
    file = write_bag(tmp_path / "a.bag", notes(range(20), ros1=True), "ros1")
    data = file.read_bytes()
    recording = read_all(cut(file, *struct.unpack_from("<Q", data, data.index(b"index_pos=") + 10)))
    assert seconds_of(recording) == list(range(20)) and is_damaged(recording)


@pytest.mark.parametrize(("mode", "suffix", "count"), [("WAL", "-wal", 40), ("DELETE", "-journal", 20)])
def test_a_database_that_was_not_closed_is_read_and_not_changed(tmp_path, mode, suffix, count):
    bag = write_bag(tmp_path / "bag", notes(range(20)), "sqlite3")
    with closing(sqlite3.connect(storage_file(bag))) as database:
        database.executescript(f"PRAGMA journal_mode = {mode}; PRAGMA cache_size = 1")
        for second, row in notes(range(20, 40), padding=3000):
            values = (EPOCH + second) * 10**9, standard_types().serialize(row["/note"])
            database.execute("INSERT INTO messages (topic_id, timestamp, data) VALUES (1, ?, ?)", values)
        if mode == "WAL":
            database.commit()
        crashed = shutil.copytree(bag, tmp_path / "crashed")
    before = contents(crashed)
    recording = read_all(crashed)
    assert seconds_of(recording) == list(range(count)) and is_damaged(recording)
    assert f"bag.db3{suffix}" in before and contents(crashed) == before


@pytest.mark.parametrize("filling", [None, bytes(5000), garbage(5000)], ids=["cut", "zeros", "garbage"])
def test_a_damaged_database_with_messages_longer_than_a_page(tmp_path, filling):
    rows = notes(range(40), padding=5000)
    file = storage_file(write_bag(tmp_path / "bag", rows, "sqlite3"))
    start = file.stat().st_size * 3 // 4
    recording = read_all(cut(file, start) if filling is None else overwrite(file, start, filling))
    assert {sample.message.data for sample in recording.messages} < {row["/note"].data for _, row in rows}
    assert is_damaged(recording) and len(recording.messages) >= (25 if filling is None else 35)


def test_a_database_that_is_no_bag(tmp_path):
    with closing(sqlite3.connect(tmp_path / "a.db3")) as database:
        database.execute("CREATE TABLE other (x)")
    with pytest.raises(InputError, match="cannot be read as a ROS bag: it is a database without the tables"):
        read_all(tmp_path / "a.db3")


def test_a_bag_without_messages(tmp_path):
    assert read_all(write_bag(tmp_path / "bag", [])) == (0, 0, [], [], [])
