"""Gathers the messages of a bag's files: the stamps of all, and the bytes of the wanted ones."""

from __future__ import annotations

import struct
from typing import IO, NamedTuple

import numpy as np

from .compression import ZSTD_MAGIC, unpack
from .recording import Bytes, Wanted
from .samples import SampleIndex

_SIZE = struct.Struct("<Q")
_NOT_KEPT = -1


class Channel(NamedTuple):
    topic: str
    type: str  # such as sensor_msgs/msg/BatteryState
    encoding: str  # cdr or ros1
    definition: str = ""  # as the bag holds it
    language: str = ""  # of the definition, such as ros2msg or ros2idl


def channel_of(topic: str, type_name: str, encoding: str, definition: str = "", language: str = "") -> Channel:
    """With the names as ROS 2 spells them."""
    if type_name.count("/") == 1:
        type_name = type_name.replace("/", "/msg/")
    return Channel("/" + topic.lstrip("/"), type_name, encoding, definition, language)


def sound_text(raw: bytes) -> str | None:
    """None for what zeros or garbage have touched."""
    try:
        return None if b"\0" in raw else raw.decode()
    except UnicodeDecodeError:
        return None


class Spool:
    """A stream is a place in `channels`."""

    def __init__(self, wanted: Wanted, scratch: IO[bytes]) -> None:
        self.index = SampleIndex()
        self.channels: list[Channel] = []
        self.is_wanted: list[bool] = []
        self._streams: dict[Channel, int] = {}
        self._wanted = wanted
        self._scratch = scratch

    def stream_of(self, channel: Channel) -> int:
        if channel not in self._streams:
            self._streams[channel] = len(self.channels)
            self.channels.append(channel)
            self.is_wanted.append(self._wanted(channel.topic))
        return self._streams[channel]

    def add(self, stream: int, nanoseconds: int, data: Bytes, start: int, end: int) -> None:
        place = _NOT_KEPT
        if self.is_wanted[stream]:
            place = self._scratch.tell()
            self._scratch.write(_SIZE.pack(end - start) + data[start:end])
        self.index.add((nanoseconds + 500) // 1000 / 1e6, stream, place)

    def payload(self, place: int) -> bytes:
        """Only once all has been added."""
        self._scratch.seek(place)
        (size,) = _SIZE.unpack(self._scratch.read(_SIZE.size))
        payload = self._scratch.read(size)
        if payload.startswith(ZSTD_MAGIC):  # rosbag2 can compress each message
            return unpack("zstd", payload) or payload
        return payload

    def spread_of(self, stream: int, most: int) -> list[int]:
        """The places of some of a stream's messages, from first to last."""
        places = self.index.places[self.index.streams == stream]
        return places[np.linspace(0, len(places) - 1, min(most, len(places)), dtype=int)].tolist()
