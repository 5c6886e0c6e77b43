"""What health rules give out."""

from __future__ import annotations

from enum import Enum, auto
from typing import NamedTuple

from ..model.observation import Kind
from .rules import Alarm, Rule


class Finding(NamedTuple):
    """What a source says of its rule's subject. It is given again with each reading."""

    source: str
    rule: Rule
    at: float
    alarm: Alarm | None = None  # None: it sees no fault
    since: float = 0.0  # when the alarm was first seen
    settled: bool = False  # the source has said this and nothing else for a whole `debounce`

    @property
    def is_lasting(self) -> bool:
        """A failure of a part that stays on the vehicle between flights."""
        return self.alarm is not None and self.alarm.kind is Kind.FAILED and not self.rule.swapped


class GaugeReading(NamedTuple):
    """What an entry under `measures` has just read of a charge."""

    subject: str
    rule: str
    instance: str
    value: float  # a share, or seconds
    is_time: bool
    replaces: bool = False  # it comes from a better entry of its `first_of` than the readings before it


class SourceStatus(Enum):
    """What may be wrong with a source. All but IN_ALARM bring the inhibit of the same name."""

    NO_DATA = auto()  # there are no rules, and no status is named after a component
    NEVER_HEARD = auto()
    STALE = auto()
    STARTING = auto()  # it reports a fault within its `grace`
    FAULT = auto()  # a rule with no subject reports a fault
    FLAPPING = auto()  # it mostly reports a fault, but never for a whole `debounce`
    IN_ALARM = auto()  # it reports a fault now, which ought to stand
    GATING = auto()  # the rules that depend on it cannot be believed


class SourceReport(NamedTuple):
    status: SourceStatus
    name: str  # of the rule, and of the instance if there are several
    subject: str = ""
    source: str = ""


class AutopilotSays(NamedTuple):
    """What the entries under `flight` say together. None where they say nothing."""

    airborne: bool | None = None
    alternative: str | None = None
    phase: str | None = None
    paused: bool | None = None  # it holds, or is flown by hand, so its plan waits
