"""Read a PX4 log.

pyulog is not used, as it takes in a record that is half overwritten, loads whole topics into memory, and does not say
in which order their samples were written.
"""

from __future__ import annotations

import re
import struct
from collections.abc import Iterator
from typing import NamedTuple

from .framing import NO_RECORD, UNDEFINED, Framing
from .recording import Bytes, Damage, Recorded, Recording, UnreadableError, Wanted, nothing_left
from .samples import SampleIndex
from .ulog_layouts import CODES, Layout
from .ulog_times import ulog_timeline

MAGIC = b"ULog\x01\x12\x35"
_FILE_HEADER = struct.Struct("<8xQ")
_RECORD_HEADER = struct.Struct("<HB")
_SAMPLE_HEADER = struct.Struct("<3xH")
_FLAGS = struct.Struct("<3x8xQ3Q")  # the incompatible flags, and where data is appended
_STAMP = struct.Struct("<Q")
_SAMPLE = ord("D")
_DATA_APPENDED = 1
_MOST_TOPICS = 2048
_STORED_TOPIC = "mission"  # PX4 loads it from storage, with the stamp that it was saved with
_SYNC = bytes.fromhex("2f731320250cbb12")
_FORMAT = re.compile(rb"([\w/]+):((?:\w+(?:\[\d+\])? \w+(?:;|\Z))+)")
_SUBSCRIPTION = re.compile(rb"(?s)(?P<instance>.)(?P<id>..)(?P<topic>[\w/]+)")
_KEY = re.compile(rb"(?P<type>\w+)(?:\[(?P<count>\d+)\])? [ -~]+")
_LOG_LEVELS = b"01234567" + bytes(range(8))


class _Stream(NamedTuple):
    topic: str
    instance: int
    layout: Layout


class _ULogFraming(Framing):
    likely_start = re.compile(rb"(?s)..[ACDFILMOPQS]")

    def __init__(self, data: Bytes) -> None:
        super().__init__(data)
        self.streams: list[_Stream] = []
        self.numbers: dict[int, int] = {}  # from a message id to its place in `streams`
        self._formats: dict[str, str] = {}

    def measure(self, start: int) -> int:
        size, kind = _RECORD_HEADER.unpack_from(self.data, start)
        end = start + _RECORD_HEADER.size + size
        if kind == _SAMPLE:
            (message_id,) = _SAMPLE_HEADER.unpack_from(self.data, start)
            if message_id in self.numbers:
                layout = self.streams[self.numbers[message_id]].layout
                is_sound = layout.size <= end - start - _SAMPLE_HEADER.size <= layout.padded_size
            else:
                is_sound = message_id < _MOST_TOPICS and size > _STAMP.size and self._may_be_followed(end)
        elif end > len(self.data):
            is_sound = chr(kind) in "ABCFILMPQ" and self._begins_well(chr(kind), self.data[start + 3 : end])
        else:
            is_sound = self._take(chr(kind), self.data[start + _RECORD_HEADER.size : end], end)
        return end if is_sound else NO_RECORD

    def _may_be_followed(self, end: int) -> bool:
        following = self.data[end : end + _RECORD_HEADER.size]
        return following[2:].isupper() or 0 <= len(self.data) - end < _RECORD_HEADER.size

    @staticmethod
    def _begins_well(kind: str, body: bytes) -> bool:
        """For a record that the end of the file cuts. Garbage that only claims to be one is seldom text."""
        return kind == "B" or re.fullmatch(rb"[\t\n -~]*", body[11:24]) is not None

    def _take(self, kind: str, body: bytes, end: int) -> bool:
        """Whether a record that is no sample is sound. A definition is noted."""
        if kind == "F":
            return self._take_format(body)
        if kind == "A":
            return self._take_subscription(body)
        if kind in "IP":
            return _is_key_and_value(body) and self._may_be_followed(end)
        if kind in "MQ":
            return _is_key_and_value(body[1:]) and self._may_be_followed(end)
        if kind in "LC":
            return len(body) > _STAMP.size and body[0] in _LOG_LEVELS and self._may_be_followed(end)
        if kind in "OR":
            return len(body) == 2
        if kind == "S":
            return body == _SYNC
        if kind == "B":
            return end - len(body) == _FILE_HEADER.size + _RECORD_HEADER.size
        # A later version may add kinds of record.
        return "A" <= kind <= "Z" and len(body) < 256 and self._may_be_followed(end)

    def _take_format(self, body: bytes) -> bool:
        match = _FORMAT.fullmatch(body)
        if match:
            self._formats[match[1].decode()] = match[2].decode()
        return match is not None

    def _take_subscription(self, body: bytes) -> bool:
        match = _SUBSCRIPTION.fullmatch(body)
        if not match:
            return False
        topic = match["topic"].decode()
        try:
            layout = Layout(topic, self._formats)
        except (LookupError, RecursionError):
            return True  # its samples are reported, if it has any
        self.numbers[int.from_bytes(match["id"], "little")] = len(self.streams)
        self.streams.append(_Stream(topic, ord(match["instance"]), layout))
        return True


def _is_key_and_value(body: bytes) -> bool:
    key = _KEY.fullmatch(body[1 : 1 + body[0]]) if body else None
    if not key:
        return False
    code = CODES.get(key["type"].decode())
    if code is None or key["count"]:  # loggers are loose about the length of a text
        return True
    return len(body) == 1 + body[0] + struct.calcsize("<" + code)


def read_ulog(data: Bytes, wanted: Wanted, damage: Damage) -> Recording:
    is_recognised = data[: len(MAGIC)] == MAGIC and len(data) >= _FILE_HEADER.size
    header_time = 0.0
    if is_recognised:
        header_time = _FILE_HEADER.unpack_from(data)[0] / 1e6
    else:
        damage.report("its header is lost")

    framing = _ULogFraming(data)
    index = SampleIndex()
    for first, stop in _sections(data):
        _index_samples(framing, framing.records(first, stop, damage), index, damage)
    if damage.found and not index:
        raise nothing_left(is_recognised)

    present = {number: framing.streams[number] for number in index.streams_present()}
    stored = [number for number, stream in present.items() if stream.topic == _STORED_TOPIC]
    chosen = [number for number, stream in present.items() if wanted(stream.topic)]
    timeline = ulog_timeline(index, header_time, stored, chosen, damage)

    def messages() -> Iterator[Recorded]:
        for sample in index.in_order(timeline, chosen):
            stream = present[sample.stream]
            fields = stream.layout.read(data, sample.place)
            if fields is None:
                damage.skipped(f"samples of {stream.topic} with impossible values")
            else:
                yield Recorded(sample.time, stream.topic, fields, stream.instance)

    topics = sorted({stream.topic for stream in present.values()})
    return Recording(timeline.begins, timeline.ends, topics, messages(), damage.warnings)


def _index_samples(
    framing: _ULogFraming, records: Iterator[tuple[int, int]], index: SampleIndex, damage: Damage
) -> None:
    data = framing.data
    for start, end in records:
        if data[start + 2] != _SAMPLE:
            continue
        number = framing.numbers.get(_SAMPLE_HEADER.unpack_from(data, start)[0])
        place = start + _SAMPLE_HEADER.size
        if number is None:
            damage.skipped(UNDEFINED)
            continue
        layout = framing.streams[number].layout
        # The record after this one may have given its id to another topic.
        if layout.stamp_offset is not None and layout.size <= end - place <= layout.padded_size:
            index.add(_STAMP.unpack_from(data, place + layout.stamp_offset)[0] / 1e6, number, place)


def _sections(data: Bytes) -> list[tuple[int, int]]:
    """After a hard fault, PX4 appends its report to the log, which may end in the middle of a record."""
    first = _FILE_HEADER.size
    appended = []
    if data[first : first + _RECORD_HEADER.size] == b"\x28\0B" and len(data) >= first + _FLAGS.size:
        incompatible, *offsets = _FLAGS.unpack_from(data, first)
        if _DATA_APPENDED < incompatible <= 0xFF:  # any more bits than these are garbage
            raise UnreadableError("it is of a later version of the format")
        if incompatible == _DATA_APPENDED:
            appended = sorted(offset for offset in offsets if first < offset < len(data))
    return list(zip([first, *appended], [*appended, len(data)], strict=True))
