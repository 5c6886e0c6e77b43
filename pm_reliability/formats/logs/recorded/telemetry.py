"""Read a ground station's `.tlog`: MAVLink packets, each after a stamp. pymavlink checks and decodes them."""

from __future__ import annotations

import re
import struct
from collections.abc import Iterator
from typing import Any, NamedTuple

from ....model.errors import Problem
from .framing import NO_RECORD, Framing
from .recording import Bytes, Damage, Recorded, Recording, UnreadableError, Wanted, nothing_left
from .samples import SampleIndex

_STAMP = struct.Struct(">Q")
_VERSION_1, _VERSION_2 = 0xFE, 0xFD
_HEADER_1 = struct.Struct("<xBxBBB")
_HEADER_2 = struct.Struct("<xBBxxBBHB")
_CHECKSUM = struct.Struct("<H")
# A stamp of this century, a stray byte or some text, and a stamp that is nearly the same.
_NOISE = re.compile(rb"(?s)(\0[\x03-\x0e].).{5}(?:[^\xfd\xfe]|[\t\r\n -~]{2,255})(?=\1)")
_SIGNED, _SIGNATURE_SIZE = 1, 13
_HEARTBEAT = 0
_AUTOPILOT_COMPONENT = 1
_NO_AUTOPILOT = 8
_GROUND_STATION_SYSTEM = 255
# MAV_TYPE of an antenna tracker, a ground station, a companion, a gimbal, ADS-B and a camera.
# Some of these claim to have an autopilot.
_NO_VEHICLES = frozenset({5, 6, 18, 26, 27, 30})


class _Sender(NamedTuple):
    system: int
    component: int


class _Packet(NamedTuple):
    system: int
    component: int
    message_id: int
    checksum_at: int
    end: int


class _Stream(NamedTuple):
    sender: _Sender
    message_id: int


def _packet_at(data: Bytes, start: int) -> _Packet | None:
    """`start` is where its stamp is."""
    start += _STAMP.size
    if data[start] == _VERSION_1:
        size, system, component, message_id = _HEADER_1.unpack_from(data, start)
        checksum_at = start + _HEADER_1.size + size
        return _Packet(system, component, message_id, checksum_at, checksum_at + _CHECKSUM.size)
    if data[start] == _VERSION_2:
        size, flags, system, component, id_low, id_high = _HEADER_2.unpack_from(data, start)
        checksum_at = start + _HEADER_2.size + size
        end = checksum_at + _CHECKSUM.size + (_SIGNATURE_SIZE if flags == _SIGNED else 0)
        if flags <= _SIGNED:
            return _Packet(system, component, id_high << 16 | id_low, checksum_at, end)
    return None


def _end_of_noise(data: Bytes, start: int) -> int:
    """Some ground stations also stamp and keep what is no packet, such as the text that an autopilot boots with."""
    match = _NOISE.match(data, start)
    return match.end() if match else NO_RECORD


def begins_as_telemetry(head: bytes) -> bool:
    """The format has no magic number, so three records in a row stand for one."""
    position = 0
    for _ in range(3):
        if end := _end_of_noise(head, position):
            position = end
            continue
        packet = _packet_at(head, position) if position + _STAMP.size + _HEADER_2.size <= len(head) else None
        if packet is None:
            return 0 < position == len(head)
        position = packet.end
    return True


class _TelemetryFraming(Framing):
    likely_start = re.compile(rb"(?s).{8}[\xfd\xfe]")

    def __init__(self, data: Bytes) -> None:
        from pymavlink.dialects.v20 import ardupilotmega

        super().__init__(data)
        self.types = ardupilotmega.mavlink_map
        self._crc = ardupilotmega.x25crc
        self._codec = ardupilotmega.MAVLink(None)

    def measure(self, start: int) -> int:
        packet = _packet_at(self.data, start)
        if packet is None:
            return _end_of_noise(self.data, start)
        if packet.end > len(self.data):
            return packet.end
        if packet.message_id not in self.types:  # it is of another dialect, so its checksum cannot be worked out
            following = self.data[packet.end + _STAMP.size : packet.end + _STAMP.size + 1]
            return packet.end if following in (b"", b"\xfd", b"\xfe") else NO_RECORD
        checked = self.data[start + _STAMP.size + 1 : packet.checksum_at]
        checksum = self._crc(checked + bytes([self.types[packet.message_id].crc_extra])).crc
        return packet.end if (checksum,) == _CHECKSUM.unpack_from(self.data, packet.checksum_at) else NO_RECORD

    def has_checksum(self, start: int) -> bool:
        packet = _packet_at(self.data, start)
        return packet is not None and packet.message_id in self.types

    def read(self, start: int) -> dict[str, Any]:
        packet = _packet_at(self.data, start)
        assert packet
        fields = self._codec.decode(bytearray(self.data[start + _STAMP.size : packet.end])).to_dict()
        del fields["mavpackettype"]
        return fields


def read_telemetry(data: Bytes, wanted: Wanted, damage: Damage) -> Recording:
    """The log lasts as long as anyone's packets do, so that a lost link is seen."""
    framing = _TelemetryFraming(data)
    numbers: dict[_Stream, int] = {}
    autopilots: list[_Sender] = []
    others: set[_Sender] = set()
    index = SampleIndex()
    for start, _ in framing.records(0, len(data), damage):
        packet = _packet_at(data, start)
        if packet is None or packet.message_id not in framing.types:
            continue
        sender = _Sender(packet.system, packet.component)
        number = numbers.setdefault(_Stream(sender, packet.message_id), len(numbers))
        index.add(_STAMP.unpack_from(data, start)[0] / 1e6, number, start)
        if packet.message_id == _HEARTBEAT and sender not in autopilots:
            heartbeat = framing.read(start)
            if heartbeat["autopilot"] == _NO_AUTOPILOT or heartbeat["type"] in _NO_VEHICLES:
                others.add(sender)
            else:
                autopilots.append(sender)
    if not index:
        raise nothing_left(begins_as_telemetry(data[:1024]))

    unnamed = [stream.sender for stream in numbers if stream.sender not in others]
    vehicle = _first_vehicle(autopilots, unnamed, damage)
    names = {
        number: framing.types[stream.message_id].msgname
        for stream, number in numbers.items()
        if stream.sender == vehicle
    }
    timeline = index.timeline(damage)
    chosen = [number for number, name in names.items() if wanted(name)]

    def messages() -> Iterator[Recorded]:
        for sample in index.in_order(timeline, chosen):
            yield Recorded(sample.time, names[sample.stream], framing.read(sample.place))

    return Recording(timeline.begins, timeline.ends, sorted(names.values()), messages(), damage.warnings)


def _first_vehicle(autopilots: list[_Sender], unnamed: list[_Sender], damage: Damage) -> _Sender:
    """`autopilots` say in a heartbeat that they are one. `unnamed` have at least not said that they are none."""
    vehicles = [sender for sender in autopilots if sender.component == _AUTOPILOT_COMPONENT] or autopilots
    if not vehicles:
        vehicles = [
            sender
            for sender in unnamed
            if sender.component == _AUTOPILOT_COMPONENT and sender.system != _GROUND_STATION_SYSTEM
        ]
    if not vehicles:
        raise UnreadableError("it has no message from an autopilot")
    systems = sorted({vehicle.system for vehicle in vehicles})
    if len(systems) > 1:
        listed = ", ".join(map(str, systems))
        cause = f"has several vehicles (systems {listed}); only the first to be heard, {vehicles[0].system}, is read"
        damage.warnings.append(str(Problem(cause, str(damage.path))))
    return vehicles[0]
