"""Read health messages by their fields' names, whether they come from rclpy, a bag or an autopilot's log."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from .rules import BATTERY_TYPE, LEVELS, Feed

_BATTERY_HEALTH = {0: "unknown", 1: "OK"}  # every other POWER_SUPPLY_HEALTH_ value is a fault


class Message(NamedTuple):
    topic: str
    content: Any
    stamp: float | None = None  # on the node's clock
    instance: int = 0  # in a PX4 log


class Status(NamedTuple):
    name: str
    hardware_id: str
    level: str
    message: str
    values: Mapping[str, str]


def statuses(array: Any) -> list[Status]:
    """The statuses of a DiagnosticArray, without diagnostic_updater's first one, which is no sign of health."""
    found = []
    for status in array.status:
        code, words, pairs = status.level, status.message, status.values
        level = code[0] if isinstance(code, bytes) else int(code)
        if level or words != "Node starting up":
            values = {pair.key.strip(): pair.value for pair in pairs} if len(pairs) else {}
            name = LEVELS[level] if 0 <= level < len(LEVELS) else "STALE"
            found.append(Status(status.name.strip(), status.hardware_id.strip(), name, words, values))
    return found


def without_path(name: str) -> str:
    """The aggregator puts a path before a name, and turns the slashes in the name itself into spaces."""
    return name.rpartition("/")[2].strip()


def seconds(stamp: Any) -> float:
    return round(int(stamp.sec) + int(stamp.nanosec) * 1e-9, 6)


def stamp_of(message: Any) -> float | None:
    """None if it has no header, or its stamp is zero."""
    stamp = getattr(getattr(message, "header", None), "stamp", None)
    return None if stamp is None else seconds(stamp) or None


def field(message: Any, path: str) -> object:
    """The value at a path such as `status.cells[2]`. Raises `LookupError` if there is none."""
    if isinstance(message, Mapping):
        return _flat_field(message, path)
    try:
        for name, index in re.findall(r"([^.\[\]]+)|\[(\d+)\]", path):
            message = getattr(message, name) if name else message[int(index)]
    except (AttributeError, TypeError) as error:
        raise LookupError(path) from error
    return message[0] if isinstance(message, bytes) and len(message) == 1 else message


def _flat_field(message: Mapping[str, object], path: str) -> object:
    """A log's fields are flat, and each item of a list is a field of its own."""
    if path in message or f"{path}[0]" not in message:
        return message[path]
    return [value for name, value in message.items() if name.rpartition("[")[0] == path]


def value_for(feed: Feed, message: Any) -> object:
    """What a rule on a topic reads in a message. Raises `LookupError` if the message is not for it."""
    for path, wanted in feed.where:
        if not wanted.holds(field(message, path)):
            raise LookupError(path)
    if feed.message_type == BATTERY_TYPE and not feed.key:
        return _BATTERY_HEALTH.get(int(message.power_supply_health), "ERROR")
    if feed.message_type == BATTERY_TYPE and feed.key == "percentage" and message.percentage < 0:
        return "unknown"
    return field(message, feed.key)
