"""Read an MCAP file from front to back, so that it needs neither footer nor index."""

from __future__ import annotations

import re
import struct
import zlib
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

from .compression import Packed, unpack
from .framing import CUT_SHORT, NO_RECORD, UNDEFINED, Framing
from .recording import Bytes, Damage
from .spool import Spool, channel_of, sound_text

MAGIC = b"\x89MCAP0\r\n"
_RECORD_HEADER = struct.Struct("<BQ")
_MESSAGE_HEADER = struct.Struct("<9xH4xQ8x")  # the channel and the time of logging
_CHUNK_HEADER = struct.Struct("<9x16xQII")  # the size and the CRC of its records, and the length of the method's name
_FOOTER = struct.Struct("<BQQ8xI8s")
_FOOTER_LENGTH = 20
_LONGEST_RECORD = 1 << 32
_FIRST_PRIVATE_OP = 0x80
_BLOCK = 1 << 16
_MANY_ZEROS = 64


class _Op(IntEnum):
    HEADER = 1
    FOOTER = 2
    SCHEMA = 3
    CHANNEL = 4
    MESSAGE = 5
    CHUNK = 6
    MESSAGE_INDEX = 7
    ATTACHMENT = 9
    METADATA = 12
    DATA_END = 15


# A number is a field of that many bytes. A text is the struct code of the length that comes before a field.
_SHAPES: dict[int, tuple[int | str, ...]] = {
    _Op.HEADER: ("I", "I"),
    _Op.SCHEMA: (2, "I", "I", "I"),
    _Op.CHANNEL: (2, 2, "I", "I", "I"),
    _Op.MESSAGE_INDEX: (2, "I"),
    8: (32, "I", 8, "I", 16),  # the index of a chunk
    _Op.ATTACHMENT: (16, "I", "I", "Q", 4),
    10: (40, "I", "I"),  # the index of an attachment
    11: (42, "I"),  # statistics
    _Op.METADATA: ("I", "I"),
    13: (16, "I"),  # the index of metadata
    14: (17,),  # an offset in the summary
    _Op.DATA_END: (4,),
}


class _Schema(NamedTuple):
    name: str
    language: str
    text: str


class _Chunk(NamedTuple):
    size: int
    crc: int
    method: str
    start: int  # of its records
    end: int


class _Declared:
    """The schemas and channels of one file, by id. The first sound declaration stands."""

    def __init__(self, spool: Spool) -> None:
        self.spool = spool
        self.schemas: dict[bytes, _Schema] = {bytes(2): _Schema("", "", "")}
        self.streams: dict[int, int] = {}
        self.is_last_chance = False  # to learn a type's name, even if its definition is damaged

    def take_schema(self, schema_id: bytes, *fields: bytes) -> bool:
        name, language, text = map(sound_text, fields)
        if name is None or language is None:
            return False
        is_sound = text is not None or not language.startswith("ros")
        if is_sound or self.is_last_chance:
            self.schemas.setdefault(schema_id, _Schema(name, language if is_sound else "", text or ""))
        return is_sound

    def take_channel(self, channel_id: bytes, schema_id: bytes, *fields: bytes) -> bool:
        topic, encoding, _ = map(sound_text, fields)
        if topic is None or encoding is None:
            return False
        number = int.from_bytes(channel_id, "little")
        if schema_id in self.schemas and number not in self.streams:
            schema = self.schemas[schema_id]
            channel = channel_of(topic, schema.name, encoding, schema.text, schema.language)
            self.streams[number] = self.spool.stream_of(channel)
        return True


class _McapFraming(Framing):
    likely_start = re.compile(rb"(?s)[\x02-\x0f]....\0\0\0\0")

    def __init__(self, data: Bytes, declared: _Declared) -> None:
        super().__init__(data)
        self.declared = declared

    @cached_property
    def written(self) -> int:
        """The size of the file, less the zeros that a loss of power leaves at its end."""
        size = len(self.data)
        while size and not self.data[max(size - _BLOCK, 0) : size].strip(b"\0"):
            size = max(size - _BLOCK, 0)
        last_block = self.data[max(size - _BLOCK, 0) : size]
        size -= len(last_block) - len(last_block.rstrip(b"\0"))
        return size if len(self.data) - size >= _MANY_ZEROS else len(self.data)

    def is_cut(self, chunk: _Chunk) -> bool:
        return chunk.end > len(self.data) or self.written < chunk.end < len(self.data)

    def measure(self, start: int) -> int:
        op, length = _RECORD_HEADER.unpack_from(self.data, start)
        end = start + _RECORD_HEADER.size + length
        if length >= _LONGEST_RECORD:
            return NO_RECORD
        if op == _Op.MESSAGE:
            return end if end - start >= _MESSAGE_HEADER.size else NO_RECORD
        if op == _Op.CHUNK:
            return self._measure_chunk(start, end)
        if op == _Op.FOOTER:
            return end + len(MAGIC) if length == _FOOTER_LENGTH else NO_RECORD
        if op >= _FIRST_PRIVATE_OP:  # unless it is a message whose first byte is overwritten
            channel_id = int.from_bytes(self.data[start + 9 : start + 11], "little")
            return NO_RECORD if channel_id in self.declared.streams or end > len(self.data) else end
        if op not in _SHAPES:
            return NO_RECORD
        if end > len(self.data):
            return end
        return end if self._take(op, start + _RECORD_HEADER.size, end) else NO_RECORD

    def has_checksum(self, start: int) -> bool:
        chunk = self.chunk_at(start) if self.data[start] == _Op.CHUNK else None
        return chunk is not None and chunk.crc != 0

    def chunk_at(self, start: int) -> _Chunk | None:
        size, crc, name_length = _CHUNK_HEADER.unpack_from(self.data, start)
        name_at = start + _CHUNK_HEADER.size
        method = self.data[name_at : name_at + min(name_length, 8)]
        if name_length and not (len(method) == name_length and method.isalnum()):
            return None
        (packed_size,) = struct.unpack_from("<Q", self.data, name_at + name_length)
        records_at = name_at + name_length + 8
        return _Chunk(size, crc, method.decode(), records_at, records_at + packed_size)

    def _measure_chunk(self, start: int, end: int) -> int:
        chunk = self.chunk_at(start)
        if chunk is None or chunk.end != end:
            return NO_RECORD
        if not chunk.method and (not chunk.crc or self.is_cut(chunk)):
            return chunk.start  # there is nothing to unpack or to check, so its records are read like any others
        return min(end, len(self.data))

    def _take(self, op: int, position: int, end: int) -> bool:
        """Whether the record's fields fill it exactly. A declaration is noted."""
        fields = []
        for size in _SHAPES[op]:
            if isinstance(size, str):
                length_at, position = position, position + struct.calcsize("<" + size)
                size = int.from_bytes(self.data[length_at:position], "little")
            if position + size > end:
                return False
            if op in (_Op.SCHEMA, _Op.CHANNEL):
                fields.append(self.data[position : position + size])
            position += size
        if position != end:
            return False
        if op == _Op.SCHEMA:
            return self.declared.take_schema(*fields)
        return self.declared.take_channel(*fields) if op == _Op.CHANNEL else True


def read_mcap(data: Bytes, spool: Spool, damage: Damage) -> None:
    framing = _McapFraming(data, _Declared(spool))
    if data[: len(MAGIC)] != MAGIC:
        damage.report("its header is lost")
    _read_summary(framing, damage)
    framing.declared.is_last_chance = True
    for start, end in framing.records(len(MAGIC), len(data), damage):
        if data[start] == _Op.MESSAGE:
            _add_message(framing, start, end, damage)
        elif data[start] == _Op.CHUNK and (chunk := framing.chunk_at(start)) and end > chunk.start:
            _read_chunk(framing, chunk, damage)


def _read_summary(framing: _McapFraming, damage: Damage) -> None:
    """It repeats the declarations, which saves the later chunks if the first is lost."""
    data = framing.data
    footer_at = len(data) - _FOOTER.size
    op, length, summary_at, crc, magic = _FOOTER.unpack(data[-_FOOTER.size :].rjust(_FOOTER.size))
    if (op, length, magic) != (_Op.FOOTER, _FOOTER_LENGTH, MAGIC):
        damage.report("it has no footer, so its end may be missing")
    elif summary_at and crc and zlib.crc32(data[summary_at : -len(MAGIC) - 4]) != crc:
        damage.report("its index fails its checksum")
    elif summary_at:
        for _ in framing.records(summary_at, footer_at, Damage(damage.path, [])):
            pass


def _add_message(framing: _McapFraming, start: int, end: int, damage: Damage) -> None:
    channel_id, nanoseconds = _MESSAGE_HEADER.unpack_from(framing.data, start)
    stream = framing.declared.streams.get(channel_id)
    if stream is None:
        damage.skipped(UNDEFINED)
    else:
        framing.declared.spool.add(stream, nanoseconds, framing.data, start + _MESSAGE_HEADER.size, end)


def _read_chunk(framing: _McapFraming, chunk: _Chunk, damage: Damage) -> None:
    """One wrong byte may spoil all that is unpacked after it, and a CRC does not say where: it is all or nothing."""
    is_cut = framing.is_cut(chunk)
    packed = framing.data[chunk.start : framing.written if is_cut else chunk.end]
    plain = unpack(chunk.method, packed, Packed.CUT if is_cut else Packed.WHOLE) if chunk.method else packed
    if is_cut:
        damage.report(CUT_SHORT)
    elif plain is not None and (len(plain) != chunk.size or chunk.crc not in (0, zlib.crc32(plain))):
        plain = None
    if plain is None:
        damage.skipped("corrupt chunks")
        return
    inner = _McapFraming(plain, framing.declared)
    inner_damage = Damage(damage.path, [])
    records = list(inner.records(0, len(plain), inner_damage))
    if inner_damage.found and not is_cut:
        damage.skipped("corrupt chunks")
        return
    for start, end in records:
        if plain[start] == _Op.MESSAGE:
            _add_message(inner, start, end, damage)
