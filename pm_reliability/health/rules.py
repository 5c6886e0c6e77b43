"""Which messages speak about which component or gate, and what their values mean."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from ..model.errors import Problem
from ..model.observation import Kind

DIAGNOSTICS = "/diagnostics"
DIAGNOSTIC_TYPE = "diagnostic_msgs/msg/DiagnosticArray"
BATTERY_TYPE = "sensor_msgs/msg/BatteryState"
LEVELS = ("OK", "WARN", "ERROR", "STALE")
TIMEOUT = 5.0

_NO_VALUE = ("", "unknown", "none", "n/a", "nan")


def as_number(value: object) -> float | None:
    """Diagnostics carry numbers as text: decimal, hexadecimal, or true and false."""
    text = str(value).strip().lower()
    try:
        return float(int(text, 16) if text.startswith("0x") else {"true": "1", "false": "0"}.get(text, text))
    except (ValueError, OverflowError):
        return None


@dataclass(frozen=True)
class Condition:
    """A value is one of `values`, or is below `below` or above `above`."""

    values: tuple[str, ...] = ()
    below: float = -math.inf
    above: float = math.inf

    def holds(self, value: object) -> bool:
        number, text = as_number(value), str(value).strip().casefold()
        if number is not None and (number < self.below or number > self.above):
            return True
        return any(text == one.casefold() or (number is not None and number == as_number(one)) for one in self.values)


class Alarm(NamedTuple):
    kind: Kind
    value: float = 0.0
    label: str = ""


class Reading(Enum):
    """What a value says, if it raises no alarm."""

    WORKING = "working"
    ALIVE = "alive"  # the source is there, but vouches for nothing
    UNREADABLE = "unreadable"  # as good as no message
    STALE = "stale"


@dataclass(frozen=True)
class Rule:
    name: str  # unique on its platform
    subject: str  # a full name; "" for a rule that only watches a source
    topic: str = DIAGNOSTICS
    message_type: str = DIAGNOSTIC_TYPE
    status: str = ""
    key: str = ""  # of a status, or the path of a message's field; "" means the status's level
    where: tuple[tuple[str, str], ...] = ()
    alarms: tuple[tuple[Condition, Alarm], ...] = ((Condition(("ERROR",)), Alarm(Kind.FAILED)),)
    working: Condition | None = Condition(("OK",))  # None means any readable value that raises no alarm
    unknown: Condition = Condition()
    only_while: str = ""
    latch: bool = True
    debounce: float = 0.0
    grace: float = 0.0
    timeout: float = TIMEOUT
    silence: str = "unknown"  # or failed, or ignore
    optional: bool = False

    def read(self, value: object) -> Alarm | Reading:
        if self.unknown.holds(value):
            return Reading.UNREADABLE
        for condition, alarm in self.alarms:
            if condition.holds(value):
                return alarm
        number = as_number(value)
        wants_number = any(not condition.values for condition, _ in self.alarms)
        if self.working is not None and self.working.holds(value):
            return Reading.WORKING
        if str(value).strip().lower() in _NO_VALUE or (wants_number if number is None else not math.isfinite(number)):
            return Reading.UNREADABLE
        if not self.alarms:  # the rule says only what working looks like
            return Alarm(Kind.FAILED)
        return Reading.WORKING if self.working is None else Reading.ALIVE


@dataclass(frozen=True)
class PlatformRules:
    hardware_id: str  # "*" matches any
    rules: tuple[Rule, ...]  # one that gates others comes before them


@dataclass(frozen=True)
class Rules:
    platforms: Mapping[str, PlatformRules]
    warnings: tuple[Problem, ...] = ()
