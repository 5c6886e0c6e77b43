"""Write small logs of each kind that `replay` reads, and damage them.

All writers take rows of (seconds, {topic: fields}), and write them in the order given.
"""

import random
import sqlite3
import struct
import zlib
from contextlib import closing
from functools import cache

import numpy as np

from pm_reliability.formats.logs.recorded.opening import open_recording

BOOT = 50  # the second since boot at which a ULog or a .bin begins
EPOCH = 1_700_000_000  # the second at which a bag or a .tlog begins


def read_all(path, wanted=lambda topic: True, definitions=()):
    """The recording, with its messages in a list."""
    with open_recording(path, wanted, definitions) as recording:
        return recording._replace(messages=list(recording.messages))


def is_damaged(recording):
    return any("is damaged: " in warning for warning in recording.warnings)


def cut(path, size):
    path.write_bytes(path.read_bytes()[:size])
    return path


def overwrite(path, start, replacement):
    data = path.read_bytes()
    path.write_bytes((data[:start] + replacement + data[start + len(replacement) :])[: len(data)])
    return path


def garbage(size, seed=0):
    return random.Random(seed).randbytes(size)


# PX4

_ULOG_TYPES = {bool: ("bool", "?"), int: ("int32_t", "i"), float: ("float", "f")}


def ulog_record(kind, body):
    return struct.pack("<Hc", len(body), kind) + body


def write_ulog(path, rows, header_time=BOOT):
    """A topic is a name or (name, instance). Its first row gives its fields, their types, and their usual values.

    A value is a bool, an int, a float, a list of them, or a dict for a nested type. Seconds count from BOOT.
    """
    formats, usual, ids, records = {}, {}, {}, []
    for seconds, samples in rows:
        for topic, fields in samples.items():
            name, instance = (topic, 0) if isinstance(topic, str) else topic
            if name not in usual:
                usual[name] = fields
                formats[name] = "uint64_t timestamp;" + _ulog_format(name, fields, formats)
            if (name, instance) not in ids:
                ids[name, instance] = len(ids)
                records.append(ulog_record(b"A", struct.pack("<BH", instance, ids[name, instance]) + name.encode()))
            start = struct.pack("<HQ", ids[name, instance], round((BOOT + seconds) * 1e6))
            records.append(ulog_record(b"D", start + _ulog_bytes(usual[name], fields)))
    header = b"ULog\x01\x12\x35\x01" + struct.pack("<Q", round(header_time * 1e6)) + ulog_record(b"B", bytes(40))
    definitions = [ulog_record(b"F", f"{name}:{text}".encode()) for name, text in formats.items()]
    path.write_bytes(b"".join([header, *definitions, *records]))
    return path


def _ulog_format(owner, fields, formats):
    text = ""
    for name, value in fields.items():
        element, count = (value[0], f"[{len(value)}]") if isinstance(value, list) else (value, "")
        if isinstance(element, dict):
            type_name = f"{owner}_{name}"
            formats[type_name] = _ulog_format(type_name, element, formats)
        else:
            type_name = _ULOG_TYPES[type(element)][0]
        text += f"{type_name}{count} {name};"
    return text


def _ulog_bytes(usual, value):
    if isinstance(usual, dict):
        assert value.keys() <= usual.keys(), "a topic's first row must have all of its fields"
        return b"".join(_ulog_bytes(usual[name], value.get(name, usual[name])) for name in usual)
    if isinstance(usual, list):
        return b"".join(_ulog_bytes(usual[0], element) for element in value)
    return struct.pack("<" + _ULOG_TYPES[type(usual)][1], value)


# ArduPilot

_BIN_TYPES = {int: ("i", "i"), float: ("f", "f"), str: ("Z", "64s")}


def write_bin(path, rows, clock="TimeUS"):
    """A message's first row gives its fields (int, float or str) and their usual values. Seconds count from BOOT.

    With the clock `TimeMS`, ERR and EV have no stamp, as in logs from before 2015.
    """

    def declare(number, length, name, codes, columns):
        assert len(name) <= 4 and len(codes) <= 16 and len(columns) <= 64, f"{name} does not fit in a FMT record"
        texts = name.encode(), codes.encode(), columns.encode()
        return b"\xa3\x95\x80" + struct.pack("<BB4s16s64s", number, length, *texts)

    declarations = [declare(128, 89, "FMT", "BBnNZ", "Type,Length,Name,Format,Columns")]
    usual, records = {}, []
    for seconds, samples in rows:
        for name, fields in samples.items():
            is_new = name not in usual
            values = usual.setdefault(name, fields) | fields
            types = [_BIN_TYPES[type(value)] for value in usual[name].values()]
            if clock == "TimeUS":
                values, types = {clock: round((BOOT + seconds) * 1e6), **values}, [("Q", "Q"), *types]
            elif name not in ("ERR", "EV"):
                values, types = {clock: round((BOOT + seconds) * 1e3), **values}, [("I", "I"), *types]
            codes, struct_codes = map("".join, zip(*types, strict=True))
            encoded = [value.encode() if isinstance(value, str) else value for value in values.values()]
            number = list(usual).index(name)
            records.append(b"\xa3\x95" + struct.pack("<B" + struct_codes, number, *encoded))
            if is_new:
                declarations.append(declare(number, len(records[-1]), name, codes, ",".join(values)))
    path.write_bytes(b"".join(declarations + records))
    return path


COPTER = {"type": 2, "autopilot": 3}  # the heartbeat of ArduCopter


def write_tlog(path, rows, mavlink1=False):
    """A topic is a name, sent by system 1's autopilot, or (name, system, component). Fields left out are 0."""
    from pymavlink.dialects.v20 import ardupilotmega

    packets = []
    for seconds, samples in rows:
        for topic, fields in samples.items():
            name, system, component = (topic, 1, 1) if isinstance(topic, str) else topic
            kind = getattr(ardupilotmega, f"MAVLink_{name.lower()}_message")
            lengths = dict(zip(kind.ordered_fieldnames, kind.array_lengths, strict=True))
            values = {}
            for field, field_type in zip(kind.fieldnames, kind.fieldtypes, strict=True):
                if field_type == "char":
                    values[field] = fields.get(field, "").encode()
                else:
                    values[field] = fields.get(field, [0] * lengths[field] if lengths[field] else 0)
            assert fields.keys() <= values.keys(), f"{name} has no {fields.keys() - values.keys()}"
            packet = kind(**values).pack(ardupilotmega.MAVLink(None, system, component), force_mavlink1=mavlink1)
            packets.append(struct.pack(">Q", round((EPOCH + seconds) * 1e6)) + packet)
    path.write_bytes(b"".join(packets))
    return path


# ROS


class Types:
    """Makes messages of the standard types, and of those in `definitions`: {type: the text of its .msg file}."""

    def __init__(self, definitions=None, ros1=False):
        from rosbags.typesys import Stores, get_types_from_msg, get_typestore

        self.ros1 = ros1
        self.store = get_typestore(Stores.ROS1_NOETIC if ros1 else Stores.ROS2_HUMBLE)
        parsed = {}
        for name, text in (definitions or {}).items():
            parsed |= get_types_from_msg(text, name)
        if parsed:
            self.store.register(parsed)

    def make(self, type_name, /, **fields):
        """A field that is left out is zero or empty. A nested message may be given as a dict."""
        shapes = dict(self.store.fielddefs[type_name][1])
        assert fields.keys() <= shapes.keys(), f"{type_name} has no {fields.keys() - shapes.keys()}"
        values = {name: self._value(*shape, fields.get(name)) for name, shape in shapes.items()}
        return self.store.types[type_name](**values)

    def _value(self, node, detail, given):
        if node.name == "NAME":
            return self.make(detail, **given or {}) if isinstance(given, dict | None) else given
        if node.name == "BASE":
            return ("" if detail[0] == "string" else 0) if given is None else given
        (inner_node, inner_detail), length = detail
        elements = [None] * (length if node.name == "ARRAY" else 0) if given is None else given
        values = [self._value(inner_node, inner_detail, element) for element in elements]
        if inner_node.name == "NAME" or inner_detail[0] == "string":
            return values
        return np.array(values, {"byte": "uint8", "char": "uint8"}.get(inner_detail[0], inner_detail[0]))

    def serialize(self, message):
        serialize = self.store.serialize_ros1 if self.ros1 else self.store.serialize_cdr
        return bytes(serialize(message, message.__msgtype__))


@cache
def standard_types(ros1=False):
    return Types(ros1=ros1)


def _nanoseconds(seconds):
    return EPOCH * 10**9 + round(seconds * 1e9)


def write_bag(path, rows, kind="mcap", types=None, compression=None, chunk_size=None):
    """The fields of a row are messages from `Types.make`. Seconds count from EPOCH.

    `kind` is mcap, sqlite3, humble (sqlite3 without definitions) or ros1. `compression` is file, message or storage for
    ROS 2, and bz2 or lz4 for ROS 1, which alone takes a `chunk_size`.
    """
    from rosbags import rosbag1, rosbag2

    types = types or standard_types(kind == "ros1")
    if kind == "ros1":
        writer = rosbag1.Writer(path)
        writer.chunk_threshold = chunk_size or writer.chunk_threshold
        if compression:
            writer.set_compression(writer.CompressionFormat[compression.upper()])
    else:
        plugin = rosbag2.StoragePlugin.MCAP if kind == "mcap" else rosbag2.StoragePlugin.SQLITE3
        writer = rosbag2.Writer(path, version=8, storage_plugin=plugin)
        if compression:
            writer.set_compression(rosbag2.CompressionMode[compression.upper()], rosbag2.CompressionFormat.ZSTD)
    connections = {}
    with writer:
        for seconds, samples in rows:
            for topic, message in samples.items():
                if topic not in connections:
                    connections[topic] = writer.add_connection(topic, message.__msgtype__, typestore=types.store)
                writer.write(connections[topic], _nanoseconds(seconds), types.serialize(message))
    if kind == "humble":
        with closing(sqlite3.connect(storage_file(path))) as database:
            database.executescript("DROP TABLE message_definitions; UPDATE schema SET schema_version = 3; VACUUM")
    return path


def storage_file(bag):
    """The file that holds a bag's messages."""
    return bag if bag.is_file() else next(file for file in sorted(bag.iterdir()) if file.name != "metadata.yaml")


def write_mcap(path, rows, types=None, rows_per_chunk=10, compression="", crc=False):
    """A single file with what rosbags does not write: small chunks or none (0), lz4, and CRCs."""

    def record(op, body):
        return struct.pack("<BQ", op, len(body)) + body

    def texts(*values):
        return b"".join(struct.pack("<I", len(value.encode())) + value.encode() for value in values)

    def chunk(records):
        plain = b"".join(records)
        packed = compress(compression, plain)
        start = struct.pack("<16xQI", len(plain), zlib.crc32(plain) if crc else 0)
        return record(6, start + texts(compression) + struct.pack("<Q", len(packed)) + packed)

    types = types or standard_types()
    magic = b"\x89MCAP0\r\n"
    ids, declarations, body, pending = {}, [], [magic, record(1, texts("ros2", "test"))], []
    for count, (seconds, samples) in enumerate(rows, 1):
        for topic, message in samples.items():
            if topic not in ids:
                ids[topic] = len(ids) + 1
                number = struct.pack("<H", ids[topic])
                definition, _ = types.store.generate_msgdef(message.__msgtype__, ros_version=2)
                schema = record(3, number + texts(message.__msgtype__, "ros2msg", definition))
                declarations.append(schema + record(4, number + number + texts(topic, "cdr", "")))
                pending.append(declarations[-1])
            start = struct.pack("<HIQQ", ids[topic], count, _nanoseconds(seconds), _nanoseconds(seconds))
            pending.append(record(5, start + types.serialize(message)))
        if rows_per_chunk and count % rows_per_chunk == 0:
            body.append(chunk(pending))
            pending = []
    body += [chunk(pending)] if pending and rows_per_chunk else pending
    data = b"".join([*body, record(15, bytes(4))])
    path.write_bytes(data + b"".join(declarations) + record(2, struct.pack("<Q12x", len(data))) + magic)
    return path


def compress(method, data):
    import lz4.frame
    from rosbags.rosbag2.writer import zstd

    return {"": bytes, "lz4": lz4.frame.compress, "zstd": zstd.compress}[method](data)


# The same flight in every format


def write_flight(folder, kind, times):
    """Two topics at each time, `a` then `b`, whose values differ from row to row. A time may be (seconds, "a")."""
    topics = dict(zip("ab", FLIGHT_TOPICS[kind.partition("-")[0]], strict=True))
    rows = []
    for count, time in enumerate(times, 1):
        seconds, which = time if isinstance(time, tuple) else (time, "ab")
        rows.append((seconds, {topics[letter]: _flight_sample(kind, letter, count) for letter in which}))
    match kind.split("-"):
        case ["ulog"]:
            return write_ulog(folder / "flight.ulg", rows)
        case ["ulog", "headless"]:
            return write_ulog(folder / "flight.ulg", rows, header_time=0)
        case ["bin"]:
            return write_bin(folder / "flight.bin", rows)
        case ["tlog"]:
            return write_tlog(folder / "flight.tlog", rows)
        case ["ros1", *compression]:
            return write_bag(folder / "flight.bag", rows, "ros1", compression="".join(compression), chunk_size=4000)
        case ["mcap", "unchunked"]:
            return write_mcap(folder / "flight.mcap", rows, rows_per_chunk=0)
        case ["mcap", method, *crc]:
            return write_mcap(folder / "flight.mcap", rows, compression=method.replace("plain", ""), crc=bool(crc))
    return write_bag(folder / "flight", rows, kind)


FLIGHT_TOPICS = {
    "ulog": ("battery_status", "cpuload"),
    "bin": ("BAT", "PM"),
    "tlog": ("SYS_STATUS", "HEARTBEAT"),
    **dict.fromkeys(["mcap", "sqlite3", "humble", "ros1"], ("/battery", "/note")),
}


def _flight_sample(kind, letter, count):
    level = count + 0.3
    if kind.startswith("ulog"):
        return {"connected": True, "voltage_v": level, "remaining": 0.9} if letter == "a" else {"load": level}
    if kind == "bin":
        return {"Volt": level, "RemPct": 90} if letter == "a" else {"Load": level}
    if kind == "tlog":
        return {"voltage_battery": count, "battery_remaining": 90} if letter == "a" else COPTER | {"custom_mode": count}
    types = standard_types(kind.startswith("ros1"))
    if letter == "a":
        return types.make("sensor_msgs/msg/BatteryState", voltage=level, percentage=0.9, present=True, location="front")
    return types.make("std_msgs/msg/String", data=f"note {count}")
