"""What holds for every format: the same flight, whole and with each kind of damage."""

import random
import shutil
from functools import cache

import pytest
from support.logs import (
    BOOT,
    EPOCH,
    FLIGHT_TOPICS,
    cut,
    garbage,
    is_damaged,
    overwrite,
    read_all,
    storage_file,
    write_flight,
)

from pm_reliability.model.errors import InputError

TIMES = [step / 2 for step in range(100)]
FORMATS = ["ulog", "ulog-headless", "bin", "tlog", "mcap", "sqlite3", "ros1"]
VARIANTS = [*FORMATS, "mcap-unchunked", "mcap-plain-crc", "mcap-zstd", "mcap-lz4-crc", "humble", "ros1-bz2", "ros1-lz4"]


def origin(kind):
    return BOOT if kind.startswith(("ulog", "bin")) else EPOCH


def span(recording, kind):
    return recording.begins - origin(kind), recording.ends - origin(kind)


def values(message):
    fields = message if isinstance(message, dict) else vars(message)
    return repr([value for name, value in fields.items() if not name.isupper() and name != "header"])


def samples(recording):
    return {(sample.time, sample.topic, values(sample.message)) for sample in recording.messages}


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    @cache
    def original(kind):
        file = storage_file(write_flight(tmp_path_factory.mktemp(kind), kind, TIMES))
        return file, read_all(file)

    return original


@pytest.fixture
def flight(originals, kind, tmp_path):
    """A copy to damage, and the samples that it has."""
    file, recording = originals(kind)
    return shutil.copyfile(file, tmp_path / file.name), samples(recording)


@pytest.mark.parametrize("kind", VARIANTS)
def test_a_whole_log_gives_all_and_no_warning(originals, kind):
    _, recording = originals(kind)
    topics = FLIGHT_TOPICS[kind.partition("-")[0]]
    assert recording.warnings == [] and recording.topics == sorted(topics)
    assert span(recording, kind) == (0, 49.5)
    expected = [(time, topic) for time in TIMES for topic in topics]
    assert [(sample.time - origin(kind), sample.topic) for sample in recording.messages] == expected


@pytest.mark.parametrize("kind", FORMATS)
def test_the_content_tells_the_format(flight):
    file, whole = flight
    assert samples(read_all(file.rename(file.with_name("flight.txt")))) == whole


@pytest.mark.parametrize("kind", FORMATS)
def test_a_log_lasts_longer_than_a_source_that_dies(tmp_path, kind):
    log = write_flight(tmp_path, kind, [time if time < 20 else (time, "b") for time in TIMES])
    dying, lasting = FLIGHT_TOPICS[kind.partition("-")[0]]
    recording = read_all(log, lambda topic: topic == dying)
    assert {sample.topic for sample in recording.messages} == {dying} and lasting in recording.topics
    assert recording.messages[-1].time - origin(kind) == 19.5 and span(recording, kind) == (0, 49.5)


@pytest.mark.parametrize("kind", FORMATS)
def test_wild_stamps_are_skipped_wherever_they_are(tmp_path, kind):
    behind = -49 if origin(kind) == BOOT else -1e6
    times = [(9e5, "a"), *TIMES[:30], (behind, "a"), (2e9, "b"), *TIMES[30:60], (45, "a"), *TIMES[60:], (5000, "b")]
    topic = FLIGHT_TOPICS[kind.partition("-")[0]][0]
    recording = read_all(write_flight(tmp_path, kind, times), lambda name: name == topic)
    assert [sample.time - origin(kind) for sample in recording.messages] == TIMES
    assert span(recording, kind) == (0, 49.5)
    assert [warning.partition(": ")[2] for warning in recording.warnings] == [
        "is damaged: samples with a wild stamp were skipped (5)"
    ]


@pytest.mark.parametrize("kind", FORMATS)
def test_a_long_gap_is_no_damage(tmp_path, kind):
    recording = read_all(write_flight(tmp_path, kind, [*TIMES[:20], 7200, 7201, 7202]))
    assert recording.warnings == [] and span(recording, kind) == (0, 7202) and len(recording.messages) == 46


@pytest.mark.parametrize("kind", VARIANTS)
def test_a_cut_log_gives_its_beginning(flight, kind):
    file, whole = flight
    recording = read_all(cut(file, file.stat().st_size * 4 // 5 + 1))
    assert is_damaged(recording) and samples(recording) <= whole
    assert set(sorted(whole)[:60]) <= samples(recording)


@pytest.mark.parametrize("kind", VARIANTS)
def test_a_log_that_ends_in_zeros_gives_its_beginning(flight):
    file, whole = flight
    size = file.stat().st_size
    recording = read_all(overwrite(file, size * 4 // 5, bytes(size)))
    assert is_damaged(recording) and set(sorted(whole)[:60]) <= samples(recording) <= whole


@pytest.mark.parametrize("filling", [bytes(600), garbage(600)], ids=["zeros", "garbage"])
@pytest.mark.parametrize("kind", VARIANTS)
def test_what_follows_a_damaged_stretch_is_read(flight, kind, filling):
    file, whole = flight
    share = 0.8 if kind in ("sqlite3", "humble") else 0.65 if kind.startswith("ros1") else 0.5
    recording = read_all(overwrite(file, int(file.stat().st_size * share), filling))
    assert is_damaged(recording) and samples(recording) <= whole
    assert span(recording, kind) == (0, 49.5) and len(recording.messages) >= 120


@pytest.mark.parametrize("kind", ["ulog", "bin", "tlog", "mcap-unchunked", "ros1"])
def test_bytes_that_are_missing_from_the_middle(flight, kind):
    file, whole = flight
    data = file.read_bytes()
    file.write_bytes(data[: len(data) // 2] + data[len(data) // 2 + 301 :])
    recording = read_all(file)
    assert is_damaged(recording) and samples(recording) < whole and len(recording.messages) >= 175


@pytest.mark.parametrize("kind", FORMATS)
def test_the_name_tells_the_format_if_the_first_bytes_are_lost(flight):
    file, whole = flight
    recording = read_all(overwrite(file, 0, b"\xff" * 9))
    assert is_damaged(recording) and samples(recording) <= whole and len(recording.messages) >= 199


@pytest.mark.parametrize("kind", VARIANTS)
def test_no_seeded_damage_gives_a_false_sample(flight, kind):
    file, whole = flight
    data = file.read_bytes()
    recovered = 0
    for seed in range(90 if kind in ("ulog", "bin") else 9):
        chance = random.Random(f"{kind} {seed}")
        start, size = chance.randrange(len(data) - 200), chance.choice([200, 512, 4096])
        file.write_bytes(data)
        if seed % 3:
            overwrite(file, start, bytes(size) if seed % 3 == 1 else garbage(size, seed))
        else:
            cut(file, start)
        try:
            recording = read_all(file)
        except InputError as error:
            assert "cannot be read as" in str(error), seed
            continue
        times = [recording.begins, *(sample.time for sample in recording.messages), recording.ends]
        assert samples(recording) <= whole and times == sorted(times), seed
        assert is_damaged(recording) or samples(recording) == whole or seed % 3 == 0, seed  # a cut may leave no trace
        recovered += len(recording.messages)
    assert recovered > len(whole)
