"""Which messages speak about which component or gate, or about the flight, and what their values mean."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property
from typing import NamedTuple

from ..model.errors import Problem
from ..model.lifetime import Endurance
from ..model.observation import Kind
from .conditions import NEVER, Condition, is_no_value

DIAGNOSTICS = "/diagnostics"
DIAGNOSTIC_TYPE = "diagnostic_msgs/msg/DiagnosticArray"
BATTERY_TYPE = "sensor_msgs/msg/BatteryState"
LEVELS = ("OK", "WARN", "ERROR", "STALE")
TIMEOUT = 5.0
_OK = Condition(("OK",))


class Alarm(NamedTuple):
    kind: Kind
    value: float = 0.0
    label: str = ""


class Reading(Enum):
    """What a value says, if it raises no alarm."""

    WORKING = "working"
    ALIVE = "alive"  # the source is there, but says neither good nor bad
    UNMEASURED = "unmeasured"  # the source is there, but does not measure the part
    UNREADABLE = "unreadable"  # as good as no message
    ABSENT = "absent"  # the status came without the key
    STALE = "stale"


def without_version(topic: str) -> str:
    return re.sub(r"_v\d+$", "", topic)


@dataclass(frozen=True)
class Feed:
    """Where a rule's values come from."""

    topic: str = DIAGNOSTICS  # with no slash in front, the name of a message in an autopilot's log
    message_type: str = DIAGNOSTIC_TYPE
    any_version: bool = False
    status: str = ""
    key: str = ""  # of a status, or the path of a message's field; "" means the status's level
    where: tuple[tuple[str, Condition], ...] = ()
    each: str = ""  # the field that tells one instance from another
    instance: int | None = None  # in a PX4 log

    @property
    def is_live(self) -> bool:
        return self.topic.startswith("/")

    @cached_property
    def status_names(self) -> tuple[str, ...]:
        """Its own, and what the aggregator makes of it."""
        return tuple(dict.fromkeys((self.status, self.status.replace("/", " ").strip())))

    def is_on(self, topic: str) -> bool:
        """A log knows /fmu/out/battery_status_v1 as battery_status."""
        if topic == self.topic:
            return True
        if not topic.startswith("/"):
            return not self.status and topic == without_version(self.topic.rpartition("/")[2])
        return self.any_version and without_version(topic) == without_version(self.topic)


@dataclass(frozen=True)
class FlightMeaning:
    """What the values of an entry under `flight` mean."""

    flying: Condition | None = None
    ground: Condition | None = None
    phases: tuple[tuple[str, Condition], ...] = ()
    alternatives: tuple[tuple[str, Condition], ...] = ()
    paused: Condition | None = None

    @property
    def tells_if_airborne(self) -> bool:
        return self.flying is not None or self.ground is not None

    def is_airborne(self, value: object) -> bool | None:
        if self.flying and self.flying.holds(value):
            return True
        if self.ground and self.ground.holds(value):
            return False
        if self.flying and not self.ground:
            return False
        if self.ground and not self.flying:
            return True
        return None


class Gives(Enum):
    POSITION = "position"
    HOME = "home"
    SHARE_LEFT = "share_left"
    TIME_LEFT = "time_left"


class Measure(NamedTuple):
    """What an entry under `measures` gives. Its feed reads the charge, or the latitude."""

    gives: Gives
    longitude: str = ""  # a key or a field
    scale: float = 1.0  # to degrees, a share or seconds
    valid: tuple[tuple[str, Condition], ...] = ()
    subject: str = ""  # the full name of the component with the charge
    full: Endurance | None = None  # that component's, in the model's unit

    @property
    def is_of_no_use(self) -> bool:
        return bool(self.subject) and self.full is None

    @property
    def what(self) -> str:
        return f"the charge of {self.subject}" if self.subject else f"the {self.gives.value}"


@dataclass(frozen=True)
class Rule:
    """The entries of a `first_of` are rules with one name."""

    name: str
    subject: str = ""  # a full name; "" for a rule that only watches a source, tells of the flight, or measures
    feed: Feed = Feed()
    alarms: tuple[tuple[Condition, Alarm], ...] = ((Condition(("ERROR",)), Alarm(Kind.FAILED)),)
    working: Condition | None = _OK  # None means any readable value that raises no alarm
    unknown: Condition = NEVER
    unmeasured: Condition = NEVER
    flight: FlightMeaning | None = None
    measure: Measure | None = None
    only_while: str = ""
    latch: bool = True
    swapped: bool = False
    vouches: bool = True
    event: bool = False
    absent_clears: bool = False
    withhold_after: float = math.inf
    debounce: float = 0.0
    grace: float = 0.0
    timeout: float = TIMEOUT
    silence: str = "unknown"  # or failed, or ignore
    optional: bool = False

    @property
    def may_be_silent(self) -> bool:
        return self.event or self.silence == "ignore"

    @property
    def ends_with_flight(self) -> bool:
        """An event that nothing can resolve."""
        return self.event and self.working is None

    def read(self, value: object) -> Alarm | Reading:
        if isinstance(value, str) and value in LEVELS:
            return self._by_level[value]
        return self._read(value)

    @cached_property
    def _by_level(self) -> dict[str, Alarm | Reading]:
        """Most of what a node hears is a level."""
        return {level: self._read(level) for level in LEVELS}

    def _read(self, value: object) -> Alarm | Reading:
        if self.unknown.holds(value):
            return Reading.UNREADABLE
        if self.unmeasured.holds(value):
            return Reading.UNMEASURED
        for condition, alarm in self.alarms:
            if condition.holds(value):
                return alarm
        if self.working is not None and self.working.holds(value):
            return Reading.WORKING
        if is_no_value(value) or not all(condition.can_test(value) for condition, _ in self.alarms):
            return Reading.UNREADABLE
        if not self.alarms and self.working is not None:  # the rule says only what working looks like
            return Alarm(Kind.FAILED)
        if self.working is None and not self.event:
            return Reading.WORKING
        return Reading.ALIVE


@dataclass(frozen=True)
class PlatformRules:
    hardware_ids: tuple[str, ...]  # a * in one stands for any text
    rules: tuple[Rule, ...]  # one that gates others comes before them
    unwatched: tuple[str, ...] = ()  # subjects that have rules, though none that can be heard here

    def live(self) -> PlatformRules:
        """Without those that only read logs."""
        kept = [rule for rule in self.rules if rule.feed.is_live]
        names = {rule.name for rule in kept}
        ungated = (rule if rule.only_while in names else replace(rule, only_while="") for rule in kept)
        watched = {"", *(rule.subject for rule in kept)}
        unwatched = dict.fromkeys(rule.subject for rule in self.rules if rule.subject not in watched)
        return PlatformRules(self.hardware_ids, tuple(ungated), tuple(unwatched))


@dataclass(frozen=True)
class Rules:
    platforms: Mapping[str, PlatformRules]
    warnings: tuple[Problem, ...] = ()
