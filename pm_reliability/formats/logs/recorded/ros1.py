"""Read a ROS 1 bag from front to back, so that it needs no index."""

from __future__ import annotations

import re
import struct
from enum import IntEnum
from typing import NamedTuple

from .compression import Packed, unpack
from .framing import CUT_SHORT, NO_RECORD, UNDEFINED, Framing
from .recording import Bytes, Damage
from .spool import Spool, channel_of, sound_text

MAGIC = b"#ROSBAG V2.0\n"
_LENGTH = struct.Struct("<I")
_TIME = struct.Struct("<II")
_LONGEST_HEADER = 1 << 16


class _Op(IntEnum):
    MESSAGE = 2
    BAG_HEADER = 3
    INDEX = 4
    CHUNK = 5
    CHUNK_INFO = 6
    CONNECTION = 7


_REQUIRED: dict[int, set[bytes]] = {
    _Op.MESSAGE: {b"conn", b"time"},
    _Op.BAG_HEADER: {b"index_pos", b"chunk_count"},
    _Op.INDEX: {b"conn", b"count"},
    _Op.CHUNK: {b"compression", b"size"},
    _Op.CHUNK_INFO: {b"chunk_pos"},
    _Op.CONNECTION: {b"conn", b"topic"},
}


class _Record(NamedTuple):
    op: int
    fields: dict[bytes, bytes]
    start: int  # of its data
    end: int

    def number(self, name: bytes) -> int:
        return int.from_bytes(self.fields[name], "little")


def _fields_of(header: bytes) -> dict[bytes, bytes]:
    """Empty unless they fill it exactly."""
    fields = {}
    position = 0
    while position + _LENGTH.size <= len(header):
        start = position + _LENGTH.size
        position = start + _LENGTH.unpack_from(header, position)[0]
        name, equals, value = header[start:position].partition(b"=")
        if not equals:
            return {}
        fields[name] = value
    return fields if position == len(header) else {}


class _Ros1Framing(Framing):
    likely_start = re.compile(rb"(?s)[^\0].\0\0[^\0]\0\0\0[a-z_]{2,11}=")

    def __init__(self, data: Bytes, spool: Spool, streams: dict[bytes, int]) -> None:
        super().__init__(data)
        self.spool = spool
        self.streams = streams  # by the id of their connection

    def record_at(self, start: int) -> _Record | None:
        (header_size,) = _LENGTH.unpack_from(self.data, start)
        if header_size > _LONGEST_HEADER:
            return None
        header_end = start + _LENGTH.size + header_size
        (size,) = _LENGTH.unpack_from(self.data, header_end)
        fields = _fields_of(self.data[start + _LENGTH.size : header_end])
        op = int.from_bytes(fields.get(b"op", b""), "little")
        if op not in _REQUIRED or not _REQUIRED[op] <= fields.keys():
            return None
        if op == _Op.MESSAGE and len(fields[b"time"]) != _TIME.size:
            return None
        return _Record(op, fields, header_end + _LENGTH.size, header_end + _LENGTH.size + size)

    def measure(self, start: int) -> int:
        record = self.record_at(start)
        if record is None:
            return NO_RECORD
        if record.op == _Op.CHUNK:
            return self._measure_chunk(record)
        if record.op == _Op.CONNECTION and record.end <= len(self.data) and not self._take_connection(record):
            return NO_RECORD
        return record.end

    def has_checksum(self, start: int) -> bool:
        record = self.record_at(start)
        return record is not None and record.fields.get(b"compression") == b"bz2"

    def _measure_chunk(self, chunk: _Record) -> int:
        method = chunk.fields[b"compression"]
        if method == b"none":
            return chunk.start  # its records are read like any others
        if method not in (b"bz2", b"lz4"):
            return NO_RECORD
        if chunk.start == chunk.end:  # the recorder fills in the size when it closes the chunk
            return len(self.data)
        return min(chunk.end, len(self.data))

    def _take_connection(self, record: _Record) -> bool:
        details = _fields_of(self.data[record.start : record.end])
        topic = sound_text(record.fields[b"topic"])
        type_name = sound_text(details.get(b"type", b""))
        definition = sound_text(details.get(b"message_definition", b""))
        if not topic or not type_name or definition is None:
            return False
        if record.fields[b"conn"] not in self.streams:
            channel = channel_of(topic, type_name, "ros1", definition)
            self.streams[record.fields[b"conn"]] = self.spool.stream_of(channel)
        return True


def read_ros1(data: Bytes, spool: Spool, damage: Damage) -> None:
    framing = _Ros1Framing(data, spool, {})
    if data[: len(MAGIC)] != MAGIC:
        damage.report("its header is lost")
    is_indexed = False
    for start, end in framing.records(len(MAGIC), len(data), damage):
        record = framing.record_at(start)
        assert record
        if record.op == _Op.MESSAGE:
            _add_message(framing, record, damage)
        elif record.op == _Op.CHUNK and end > record.start:
            _read_chunk(framing, record, end, damage)
        elif record.op == _Op.BAG_HEADER:
            is_indexed = _read_index(framing, record, damage)
    if not is_indexed:
        damage.report("it has no whole index, so its end may be missing")


def _read_index(framing: _Ros1Framing, header: _Record, damage: Damage) -> bool:
    """Whether it is whole. It repeats the connections, which saves the later chunks if the first is lost."""
    index_at = header.number(b"index_pos")
    if not header.end <= index_at <= len(framing.data):
        return False
    chunks = 0
    for start, _ in framing.records(index_at, len(framing.data), Damage(damage.path, [])):
        record = framing.record_at(start)
        if record and record.op == _Op.CHUNK_INFO:
            chunks += 1
    return chunks == header.number(b"chunk_count")


def _add_message(framing: _Ros1Framing, record: _Record, damage: Damage) -> None:
    stream = framing.streams.get(record.fields[b"conn"])
    if stream is None:
        damage.skipped(UNDEFINED)
    else:
        seconds, nanoseconds = _TIME.unpack(record.fields[b"time"])
        framing.spool.add(stream, seconds * 10**9 + nanoseconds, framing.data, record.start, record.end)


def _read_chunk(framing: _Ros1Framing, chunk: _Record, end: int, damage: Damage) -> None:
    """One wrong byte may spoil all that is unpacked after it: it is all or nothing."""
    is_cut = end != chunk.end
    method = chunk.fields[b"compression"].decode()
    plain = unpack(method, framing.data[chunk.start : end], Packed.CUT if is_cut else Packed.WHOLE)
    if is_cut:
        damage.report(CUT_SHORT)
    if plain is None or (not is_cut and len(plain) != chunk.number(b"size")):
        damage.skipped("corrupt chunks")
        return
    inner = _Ros1Framing(plain, framing.spool, framing.streams)
    inner_damage = Damage(damage.path, [])
    records = [inner.record_at(start) for start, _ in inner.records(0, len(plain), inner_damage)]
    if inner_damage.found and not is_cut:
        damage.skipped("corrupt chunks")
        return
    for record in records:
        if record and record.op == _Op.MESSAGE:
            _add_message(inner, record, damage)
