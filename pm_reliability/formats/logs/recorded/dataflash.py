"""Read ArduPilot's onboard log, a `.bin`.

pymavlink decodes the messages. Its own walk through the file is not used, as it takes in a half overwritten record.
"""

from __future__ import annotations

import re
import struct
from array import array
from collections.abc import Iterator
from typing import Any, NamedTuple

from .framing import NO_RECORD, UNDEFINED, Framing
from .recording import Bytes, Damage, Recorded, Recording, Wanted, nothing_left
from .samples import UNSTAMPED, SampleIndex

_MARK = b"\xa3\x95"
_FMT = 0x80
MAGIC = _MARK + bytes([_FMT])
_HEADER_SIZE = 3
_LONGEST_RECORD = 255
_FMT_BODY = struct.Struct("<BB4s16s64s")


class _Declaration(NamedTuple):
    """What a FMT record says."""

    type: int
    length: int
    name: str
    codes: str
    columns: str


def _declaration_at(data: Bytes, start: int) -> _Declaration | None:
    message_type, length, *padded = _FMT_BODY.unpack_from(data, start + _HEADER_SIZE)
    name, codes, columns = (text.partition(b"\0")[0].decode("latin-1") for text in padded)
    texts = name + codes + columns
    if name and length >= _HEADER_SIZE and texts.isascii() and texts.isprintable():
        return _Declaration(message_type, length, name, codes, columns)
    return None


class _DataFlashFraming(Framing):
    likely_start = re.compile(re.escape(_MARK))

    def __init__(self, data: Bytes) -> None:
        super().__init__(data)
        self._lengths: dict[int, int] = {}

    def measure(self, start: int) -> int:
        if not _MARK.startswith(self.data[start : start + len(_MARK)]):
            return NO_RECORD
        message_type = self.data[start + len(_MARK)]
        if message_type == _FMT:
            declaration = _declaration_at(self.data, start)
            if declaration is None:
                return NO_RECORD
            self._lengths[declaration.type] = declaration.length
            return start + _HEADER_SIZE + _FMT_BODY.size
        if message_type in self._lengths:
            return start + self._lengths[message_type]
        # Its FMT record is lost, so it lasts until the next mark.
        following = self.data.find(_MARK, start + _HEADER_SIZE, start + _LONGEST_RECORD + len(_MARK))
        if following >= 0:
            return following
        return len(self.data) if len(self.data) - start <= _LONGEST_RECORD else NO_RECORD


class _Stream:
    """One type of message. Raises `ValueError` if its declaration contradicts itself."""

    def __init__(self, declaration: _Declaration) -> None:
        from pymavlink.DFReader import FORMAT_TO_STRUCT, DFFormat, DFMessage

        if not set(declaration.codes) <= FORMAT_TO_STRUCT.keys():
            raise ValueError(declaration.codes)
        self.name = declaration.name
        self.length = declaration.length
        self._message_class = DFMessage
        self._format = DFFormat(declaration.type, self.name, self.length, declaration.codes, declaration.columns)
        self._struct = struct.Struct(self._format.msg_struct)
        columns = self._format.columns
        if _HEADER_SIZE + self._struct.size != self.length or len(columns) != len(declaration.codes):
            raise ValueError(declaration.columns)

        self._stamp = None
        column, self._ticks = _clock_of(self.name, columns)
        if column in columns:
            codes = [FORMAT_TO_STRUCT[code][0] for code in declaration.codes]
            place = columns.index(column)
            offset = _HEADER_SIZE + struct.calcsize("<" + "".join(codes[:place]))
            if codes[place] in "IiQq":
                self._stamp = struct.Struct(f"<{offset}x{codes[place]}")

    def stamp(self, data: Bytes, start: int) -> float:
        return self._stamp.unpack_from(data, start)[0] / self._ticks if self._stamp else UNSTAMPED

    def read(self, data: Bytes, start: int) -> dict[str, Any]:
        values = list(self._struct.unpack_from(data, start + _HEADER_SIZE))
        for place in self._format.a_indexes:
            values[place] = array("h", values[place]).tolist()
        fields = self._message_class(self._format, values, True, None).to_dict()
        del fields["mavpackettype"]
        return fields


def _clock_of(name: str, columns: list[str]) -> tuple[str | None, float]:
    """The column with the time since boot, and its ticks in a second. Logs had milliseconds until 2015."""
    if "TimeUS" in columns:
        return "TimeUS", 1e6
    if name.startswith("GPS"):  # its TimeMS is the time of the week
        return "T", 1e3
    return ("TimeMS" if columns[:1] == ["TimeMS"] else None), 1e3


def read_dataflash(data: Bytes, wanted: Wanted, damage: Damage) -> Recording:
    streams: list[_Stream] = []
    numbers: dict[int, int] = {}  # from a message type to its place in `streams`
    contradictory: dict[int, str] = {}
    passed_over = set()
    index = SampleIndex()
    for start, end in _DataFlashFraming(data).records(0, len(data), damage):
        message_type = data[start + len(_MARK)]
        number = numbers.get(message_type)
        if message_type == _FMT and (declaration := _declaration_at(data, start)):
            try:
                streams.append(_Stream(declaration))
                numbers[declaration.type] = len(streams) - 1
            except ValueError:
                numbers.pop(declaration.type, None)
                contradictory[declaration.type] = declaration.name
        elif number is not None and streams[number].length == end - start:
            index.add(streams[number].stamp(data, start), number, start)
        elif message_type in contradictory:
            passed_over.add(contradictory[message_type])
        else:
            damage.skipped(UNDEFINED)
    if not index and (damage.found or not data):
        raise nothing_left(data[: len(MAGIC)] == MAGIC)
    for name in sorted(filter(wanted, passed_over)):  # some firmware declares a message wrongly
        damage.report(f"its definition of {name} contradicts itself, so those messages were skipped")

    timeline = index.timeline(damage)
    present = index.streams_present()
    chosen = [number for number in present if wanted(streams[number].name)]

    def messages() -> Iterator[Recorded]:
        for sample in index.in_order(timeline, chosen):
            stream = streams[sample.stream]
            yield Recorded(sample.time, stream.name, stream.read(data, sample.place))

    topics = sorted(passed_over | {streams[number].name for number in present})
    return Recording(timeline.begins, timeline.ends, topics, messages(), damage.warnings)
