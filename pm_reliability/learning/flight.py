"""What one file tells of one flight of one platform, on that file's clock."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from enum import Enum, IntEnum, auto

from .spans import Span, Spans


class Witness(IntEnum):
    """The most trusted first."""

    VEHICLE = auto()  # its own node's journal
    LOG = auto()  # a bag or an autopilot's log
    GROUND = auto()  # the ground station's journal


class Onset(Enum):
    IN_FLIGHT = auto()
    BEFORE = auto()  # on the ground, after the part was seen sound
    FOUND = auto()  # it was there when the part was first seen, so it may be from another file's flight
    CARRIED = auto()  # it stood in an earlier flight of this file
    AFTER = auto()  # on the ground, and it was never flown with


class Outcome(Enum):
    STANDS = auto()
    ENDED = auto()  # by itself: the part recovered, or was swapped
    MENDED = auto()  # withdrawn, but only once the vehicle had landed and been restarted
    WITHDRAWN = auto()


@dataclass
class Failure:
    subject: str  # the full name of a component, a mode or a gate
    since: float
    until: float = math.inf
    outcome: Outcome = Outcome.STANDS
    onset: Onset = Onset.IN_FLIGHT
    ran_empty: bool = False  # its charge was all but gone

    @property
    def span(self) -> Span:
        return Span(self.since, self.until)

    def shifted(self, seconds: float) -> Failure:
        return replace(self, since=self.since + seconds, until=self.until + seconds)


@dataclass
class Origin:
    """A file, and what can show that another is about the same flights."""

    file: str
    witness: Witness
    flight_name: str = ""
    is_simulated: bool = False  # as a journal says of itself
    is_damaged: bool = False
    digest: bytes = b""  # of a bag: all the messages that were read
    marks: frozenset[int] = frozenset()  # hashes of what no file of other flights has
    first_record: float = math.inf
    last_record: float = -math.inf


@dataclass
class LoggedFlight:
    origin: Origin
    platform: str
    memory: int | None  # of its vehicle's node, if that is known
    number: int
    start: float  # of its mission clock
    to_wall: float | None  # the wall clock less this file's, if that is known
    flying: Spans = field(default_factory=list)  # as far as this file saw it
    has_landed: bool = False
    has_autopilot: bool = False  # which said that it was in the air
    watched: dict[str, Spans] = field(default_factory=dict)  # by subject, while flying
    vouched: set[str] = field(default_factory=set)  # the subjects that a source has shown to work
    blind: set[str] = field(default_factory=set)  # those whose sources could not have reported a failure
    failures: list[Failure] = field(default_factory=list)

    @property
    def begin(self) -> float:
        return self.flying[0].begin

    @property
    def end(self) -> float:
        return self.flying[-1].end

    @property
    def on_the_wall(self) -> Span | None:
        return None if self.to_wall is None else Span(self.begin + self.to_wall, self.end + self.to_wall)
