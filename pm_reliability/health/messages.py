"""Read health messages by their fields' names, whether they come from rclpy, a bag or a PX4 log."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from .rules import BATTERY_TYPE, LEVELS, Condition, Rule

_OTHER_CLOCK = 3600.0  # a stamp older than this many seconds is taken to be from another clock
_BATTERY_HEALTH = {0: "unknown", 1: "OK"}  # every other POWER_SUPPLY_HEALTH_ value is a fault


class Status(NamedTuple):
    name: str
    hardware_id: str
    level: str
    message: str
    values: Mapping[str, str]


def statuses(array: Any) -> list[Status]:
    """The statuses of a DiagnosticArray, without diagnostic_updater's first one, which is no sign of health."""
    found = []
    for one in array.status:
        level = one.level[0] if isinstance(one.level, bytes) else int(one.level)
        if level or one.message != "Node starting up":
            values = {pair.key.strip(): pair.value for pair in one.values}
            name = LEVELS[level] if 0 <= level < len(LEVELS) else "STALE"
            found.append(Status(one.name.strip(), one.hardware_id.strip(), name, one.message, values))
    return found


def without_path(name: str) -> str:
    """The aggregator puts a path before a name, and turns the slashes in the name itself into spaces."""
    return name.rpartition("/")[2].strip()


def seconds(stamp: Any) -> float:
    return round(int(stamp.sec) + int(stamp.nanosec) * 1e-9, 6)


def stamp_of(message: Any) -> float:
    stamp = getattr(getattr(message, "header", None), "stamp", None)
    return 0.0 if stamp is None else seconds(stamp)


def seen_at(stamp: float, now: float) -> float:
    """When a message was made: its stamp, unless that is zero, in the future or from another clock."""
    return stamp if stamp > 0 and now - _OTHER_CLOCK <= stamp <= now else now


def field(message: Any, path: str) -> object:
    """The value at a path such as `status.cells[2]`. Raises `LookupError` if there is none."""
    if isinstance(message, Mapping):  # a PX4 log's fields are flat
        return message[path]
    try:
        for name, index in re.findall(r"([^.\[\]]+)|\[(\d+)\]", path):
            message = getattr(message, name) if name else message[int(index)]
    except (AttributeError, TypeError) as error:
        raise LookupError(path) from error
    return message[0] if isinstance(message, bytes) and len(message) == 1 else message


def value_for(rule: Rule, message: Any) -> object:
    """What a rule on a topic reads in a message. Raises `LookupError` if the message is not for it."""
    if not all(Condition((wanted,)).holds(field(message, path)) for path, wanted in rule.where):
        raise LookupError(rule.name)
    if rule.message_type == BATTERY_TYPE and not rule.key:
        return _BATTERY_HEALTH.get(int(message.power_supply_health), "ERROR")
    value = field(message, rule.key)
    return (
        "unknown"
        if rule.message_type == BATTERY_TYPE and rule.key == "percentage" and message.percentage < 0
        else value
    )
