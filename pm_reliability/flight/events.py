"""What can happen in flight, with a type for each kind. On the wire and in files each is an `Observation`.

Times are seconds of the node's clock. Durations are in the model's unit, as they are in an observation.
"""

from __future__ import annotations

from dataclasses import dataclass

from ..model.geography import Point
from ..model.observation import STREAM, Kind, Observation
from ..model.route import Headway, Work

_TAKE_OFF = "take-off"  # the source of a home that nobody has reported


@dataclass(frozen=True)
class Event:
    at: float

    @property
    def observation(self) -> Observation:
        raise NotImplementedError

    @property
    def words(self) -> str:
        return self.observation.words


@dataclass(frozen=True)
class Switch(Event):
    """A commit of an alternative or a set; or, with a `platform`, that platform's part of it."""

    name: str  # empty for a return to the mission's own plan
    platform: str = ""
    work: tuple[Work, ...] = ()  # that it is handed

    @property
    def observation(self) -> Observation:
        return Observation(self.at, Kind.SWITCH, self.name, label=self.platform, work=self.work)


@dataclass(frozen=True)
class TakeBack(Event):
    """A commit was a mistake."""

    name: str

    @property
    def observation(self) -> Observation:
        return Observation(self.at, Kind.WITHDRAW, self.name, label=Kind.SWITCH.value)


@dataclass(frozen=True)
class PhaseReport(Event):
    platform: str
    phase: str
    remaining: float = 0.0  # 0 if as planned

    @property
    def observation(self) -> Observation:
        return Observation(self.at, Kind.PHASE, self.platform, self.remaining, self.phase)


@dataclass(frozen=True)
class Finished(Event):
    platform: str

    @property
    def observation(self) -> Observation:
        return Observation(self.at, Kind.FINISHED, self.platform)


@dataclass(frozen=True)
class WriteOff(Event):
    platform: str
    is_withdrawn: bool = False

    @property
    def observation(self) -> Observation:
        if self.is_withdrawn:
            return Observation(self.at, Kind.WITHDRAW, self.platform, label=Kind.WRITTEN_OFF.value)
        return Observation(self.at, Kind.WRITTEN_OFF, self.platform)


@dataclass(frozen=True)
class Position(Event):
    platform: str
    point: Point
    waypoint: int = 0  # that it flies to, from 1; one past the last once the route is flown; 0 if there is none
    phase: str = ""  # of that route, as the tracker has found it
    is_stream: bool = False  # it is one of a stream, and so is missed when that stops
    delay: float = 0.0  # how much longer it is expected to stand still
    interval: int = 0  # the usual seconds between the positions of a slow stream; 0 for a quick one

    @property
    def is_sparse(self) -> bool:
        return bool(self.interval) or not self.is_stream

    @property
    def observation(self) -> Observation:
        source = f"{STREAM} {self.interval}" if self.interval else STREAM if self.is_stream else ""
        waypoint = float(self.waypoint)
        return Observation(
            self.at, Kind.POSITION, self.platform, waypoint, self.phase, source, self.point, delay=self.delay
        )


@dataclass(frozen=True)
class Home(Event):
    platform: str
    point: Point
    is_reported: bool = True  # or else it is where the vehicle last stood

    @property
    def observation(self) -> Observation:
        source = "" if self.is_reported else _TAKE_OFF
        return Observation(self.at, Kind.HOME, self.platform, source=source, point=self.point)


@dataclass(frozen=True)
class Pause(Event):
    """The plan has stood still until now, in this phase. The tracker makes one as a pause begins, and as it ends."""

    platform: str
    phase: str
    remaining: float  # of that phase
    delay: float = 0.0  # how much longer it is expected to stand still; 0 once it goes on

    @property
    def observation(self) -> Observation:
        return Observation(self.at, Kind.PAUSE, self.platform, self.remaining, self.phase, delay=self.delay)


@dataclass(frozen=True)
class MeasuredSpeed(Event):
    platform: str
    headway: Headway

    @property
    def observation(self) -> Observation:
        east, north, planned = self.headway
        return Observation(self.at, Kind.SPEED, self.platform, planned, point=(east, north))


@dataclass(frozen=True)
class ChargeReport(Event):
    subject: str
    left: float
    sd: float = 0.0  # 0 for the model's share of `left`
    source: str = ""

    @property
    def observation(self) -> Observation:
        return Observation(self.at, Kind.REMAINING, self.subject, self.left, source=self.source, sd=self.sd)


@dataclass(frozen=True)
class HealthReport(Event):
    """An alarm, a report that a part works, or news of a cause. The engine is given it as it is."""

    report: Observation

    @property
    def observation(self) -> Observation:
        return self.report._replace(at=self.at)


@dataclass(frozen=True)
class Withdrawal(Event):
    """Of the alarms on a subject: those of one source, or all."""

    subject: str
    source: str = ""

    @property
    def observation(self) -> Observation:
        return Observation(self.at, Kind.WITHDRAW, self.subject, source=self.source)


Progress = Switch | TakeBack | PhaseReport | Finished


def event_of(observation: Observation) -> Event:
    """Raises `ValueError` or `TypeError` if a field is not as its kind needs."""
    at, kind, subject, value, label, source, point, sd, work, delay = observation
    match kind:
        case Kind.SWITCH:
            return Switch(at, subject, label, work)
        case Kind.PHASE:
            return PhaseReport(at, subject, label, value)
        case Kind.FINISHED:
            return Finished(at, subject)
        case Kind.WRITTEN_OFF:
            return WriteOff(at, subject)
        case Kind.POSITION:
            name, _, seconds = source.partition(" ")
            interval = int(seconds) if name == STREAM and seconds.isdecimal() else 0
            return Position(at, subject, Point(*point), int(value), label, name == STREAM, delay, interval)
        case Kind.HOME:
            return Home(at, subject, Point(*point), source != _TAKE_OFF)
        case Kind.PAUSE:
            return Pause(at, subject, label, value, delay)
        case Kind.SPEED:
            east, north = point
            return MeasuredSpeed(at, subject, Headway(east, north, value))
        case Kind.REMAINING:
            return ChargeReport(at, subject, value, sd, source)
        case Kind.WITHDRAW if observation.withdraws is Kind.SWITCH:
            return TakeBack(at, subject)
        case Kind.WITHDRAW if observation.withdraws:
            return WriteOff(at, subject, is_withdrawn=True)
        case Kind.WITHDRAW:
            return Withdrawal(at, subject, source)
    return HealthReport(at, observation)
