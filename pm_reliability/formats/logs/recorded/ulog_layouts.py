"""The layout of a ULog topic's samples, from the log's own formats."""

from __future__ import annotations

import re
import struct
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from .recording import Bytes

CODES = {
    "int8_t": "b",
    "uint8_t": "B",
    "int16_t": "h",
    "uint16_t": "H",
    "int32_t": "i",
    "uint32_t": "I",
    "int64_t": "q",
    "uint64_t": "Q",
    "float": "f",
    "double": "d",
    "bool": "B",
    "char": "b",
}
FIELD = re.compile(r"(?P<type>\w+)(?:\[(?P<count>\d{1,5})\])? (?P<name>\w+)", re.ASCII)
_LARGEST_SAMPLE = 0xFFFF


class _Field(NamedTuple):
    name: str
    type: str

    @property
    def is_padding(self) -> bool:
        return self.name.rpartition(".")[2].startswith("_padding")

    @property
    def size(self) -> int:
        return struct.calcsize("<" + CODES[self.type])


class Layout:
    """Raises `LookupError` or `RecursionError` if the formats do not define the topic."""

    def __init__(self, topic: str, formats: Mapping[str, str]) -> None:
        fields = []
        for field in _flattened(topic, "", formats):
            fields.append(field)
            if len(fields) > _LARGEST_SAMPLE:
                raise LookupError(topic)
        self.padded_size = sum(field.size for field in fields)
        while fields and fields[-1].is_padding:  # the logger need not write these
            fields.pop()
        self.size = sum(field.size for field in fields)

        self.stamp_offset = None
        stamp = _Field("timestamp", "uint64_t")
        if stamp in fields:
            self.stamp_offset = sum(field.size for field in fields[: fields.index(stamp)])

        codes = [f"{field.size}x" if field.is_padding else CODES[field.type] for field in fields]
        self._struct = struct.Struct("<" + "".join(codes))
        shown = [field for field in fields if not field.is_padding]
        self._names = [field.name for field in shown]
        self._bools = [place for place, field in enumerate(shown) if field.type == "bool"]

    def read(self, data: Bytes, start: int) -> dict[str, float] | None:
        """The sample's fields, or None if a bool is neither 0 nor 1."""
        values = self._struct.unpack_from(data, start)
        if any(values[place] > 1 for place in self._bools):
            return None
        return dict(zip(self._names, values, strict=True))


def _flattened(format_name: str, prefix: str, formats: Mapping[str, str]) -> Iterator[_Field]:
    for field in FIELD.finditer(formats[format_name]):
        names = [prefix + field["name"]]
        if field["count"]:
            names = [f"{prefix}{field['name']}[{place}]" for place in range(int(field["count"]))]
        for name in names:
            if field["type"] in CODES:
                yield _Field(name, field["type"])
            else:
                yield from _flattened(field["type"], name + ".", formats)
