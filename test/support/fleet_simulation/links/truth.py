"""What has happened, and who has been told. From that alone: what each node must not say now."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from .commits import CommitTruth

_SLACK = 0.1  # seconds
_RECOVERS = 15.0  # seconds after a passing fault
_SETTLES = 5.0  # seconds of health data
_FLAPPING_SHOWS = 8.0  # seconds of a source that is bad three quarters of the time


@dataclass
class Alarm:
    """Grave news about a battery that stands until an operator who has seen it withdraws it."""

    what: str
    told_ground: bool
    reached_vehicle: float = math.inf
    is_failure: bool = True
    withdrawn: bool = False
    ground_began_anew: bool = False  # so it knows of a landed vehicle's alarms only once it hears it
    published_by: set = field(default_factory=set)


class Tag(NamedTuple):
    """What was so when a message was sent."""

    sent: float
    run: int
    dangers: tuple = ()
    in_flight: bool = False
    link_down: frozenset = frozenset()  # the vehicles that say so
    flight: tuple = ()  # as the vehicle's own node counts them
    is_doomed: bool = False  # no plan could be acceptable


class Heard:
    """The messages of one node that have reached another since that started."""

    def __init__(self, superseded_before=-math.inf):
        """A node that has resumed may remember a later message than one that was sent before that time."""
        self.latest, self._quickest, self.superseded_before = None, {}, superseded_before

    def add(self, tag, time):
        if tag.sent < self.superseded_before:
            tag = tag._replace(dangers=(), link_down=frozenset(), is_doomed=False)
        self._quickest[tag.run] = min(time - tag.sent, self._quickest.get(tag.run, math.inf))
        if self.latest is None or tag.sent > self.latest.sent:
            self.latest = tag

    def is_silent(self, time, timeout):
        """With no common clock, nobody can know how long the quickest message took."""
        return self.latest is None or time - self.latest.sent > timeout + self._quickest[self.latest.run] + _SLACK


class VehicleTruth:
    def __init__(self, name, has_autopilot, timeout, schedule):
        self.name, self.has_autopilot, self._timeout, self._schedule = name, has_autopilot, timeout, schedule
        self.alarms = []
        self.in_flight = False  # as its node has been told, by its own mission manager or autopilot
        self.started = None  # when, if the mission time must count from then
        self.by_schedule = False
        self._cells_were_bad = False  # a restart does not make a fault a new one
        self.at_ground = Heard()
        self.known_parked = False  # to the ground station, from before it restarted
        self.written_off = set()  # the flights that an operator may have given up; () if none had been heard of
        self._surely_written_off = None  # the flight that the ground station must take as given up
        self._write_off_was_withdrawn = False  # the withdrawal may be on its way yet
        self.suspects = set()  # the parts that some node may have an alarm on
        self.was_ever_troubled = False
        self._troubled_at, self._alarmed_at_ground = -math.inf, False
        self.commits = CommitTruth()
        self.restart()

    def write_off(self, flight):
        tag = self.at_ground.latest
        if tag and tag.in_flight and not (self.written_off or self._write_off_was_withdrawn):
            self._surely_written_off = flight
        self.written_off.add(flight)

    def write_off_withdrawn(self):
        self._surely_written_off, self._write_off_was_withdrawn = None, True

    def must_be_written_off(self):
        """Until the ground station hears it on the ground, or on another flight."""
        tag = self.at_ground.latest
        if tag and not (tag.in_flight and tag.flight == self._surely_written_off):
            self._surely_written_off = None
        return self._surely_written_off is not None

    def is_doomed_at_ground(self):
        tag = self.at_ground.latest
        return bool(tag and tag.is_doomed and tag.in_flight and not self.written_off)

    def is_given_up(self):
        tag = self.at_ground.latest
        return bool(self.written_off) and (tag is None or tag.flight in self.written_off)

    def ground_restarted(self, resumed):
        tag = self.at_ground.latest
        self.known_parked = resumed and (self.known_parked if tag is None else not tag.in_flight)
        last_sent = max(self.at_ground.superseded_before, tag.sent if tag else -math.inf)
        self.at_ground = Heard(last_sent) if resumed else Heard()
        self._surely_written_off = self._surely_written_off if resumed else None
        for alarm in self.alarms if not resumed else ():
            alarm.published_by.discard(None)
            alarm.ground_began_anew = True

    def restart(self):
        self.bad, self._heard_at, self._flapping_since = set(), -math.inf, math.inf
        self.from_ground, self._heard_since = Heard(), math.inf

    def diagnosed(self, time, bad, flapping):
        is_new = "cells" in bad and not self._cells_were_bad
        self._cells_were_bad = "cells" in bad
        if is_new and (self.in_flight or not self.has_autopilot):
            self.alarms.append(Alarm("its cells failed", False, time, is_failure=self.in_flight))
        is_unbroken = time - self._heard_at < 1.6
        self._flapping_since = min(self._flapping_since, time) if flapping and is_unbroken else math.inf
        self._heard_since = self._heard_since if is_unbroken else time
        self.bad, self._heard_at = bad, time
        if bad - {"wear"}:
            self._troubled_at, self.was_ever_troubled = time, True
        if "cells" in bad:
            self.suspect("battery")

    def suspect(self, part, told_ground=False):
        self.suspects.add(part)
        self.was_ever_troubled = True
        self._alarmed_at_ground |= told_ground

    def rate(self, time, source, grave):
        self.alarms = [alarm for alarm in self.alarms if alarm.what != source]
        if grave:
            self.alarms.append(Alarm(source, False, time, is_failure=False))
            self.suspect("battery")

    def withdrawn_on_vehicle(self, time, is_sure=True):
        self._troubled_at = time  # a source that has repeated its alarm, however mild, may repeat it again
        if is_sure and not (self._alarmed_at_ground or "cells" in self.bad):
            self.suspects.discard("battery")
        for alarm in self.alarms:  # what the ground station was told may have arrived
            alarm.withdrawn = True

    def withdrawn_on_ground(self, ever_heard_until):
        for alarm in self.alarms:
            if alarm.told_ground or alarm.reached_vehicle <= ever_heard_until:
                alarm.withdrawn = True

    def flight_forgotten(self):
        """Its node came back too late to resume. Only failures from a flight must outlast that."""
        self.alarms = [alarm for alarm in self.alarms if alarm.is_failure]
        self.in_flight, self.started, self.by_schedule = False, None, False

    @property
    def is_doomed(self):
        """Its own node knows of a fault that no way out escapes."""
        return any(not alarm.withdrawn and not alarm.told_ground for alarm in self.alarms)

    def is_sound(self, time):
        """Its node has no ground to leave its plan, unless another vehicle has found the link down."""
        return not self.suspects and time - self._troubled_at > _RECOVERS

    def is_known_sound(self, time):
        """Its node also has no ground to withhold CONTINUE."""
        is_heard = time == self._heard_at and time - self._heard_since > _SETTLES
        return self.is_sound(time) and is_heard and self.by_schedule and time < self.started + self._schedule - _SLACK

    def dangers(self, time):
        found = [alarm.what for alarm in self.alarms if not alarm.withdrawn and not alarm.told_ground]
        found += [f"{source} reports a fault" for source in self.bad & {"cells", "heat"}]
        if "link" in self.bad:
            found.append("the link is down")
        if time - self._heard_at > self._timeout + _SLACK:
            found.append("its health is not known")
        if time - self._flapping_since > _FLAPPING_SHOWS:
            found.append("its GPS mostly fails")
        if self.by_schedule and time > self.started + self._schedule + _SLACK:
            found.append("it is past its schedule")
        return tuple(found)

    def dangers_of_others(self):
        tag = self.from_ground.latest
        return ("another vehicle says that the link is down",) if tag and tag.link_down - {self.name} else ()


def dangers_at_ground(vehicles, time, timeout):
    found = []
    for vehicle in vehicles:
        tag = vehicle.at_ground.latest
        if vehicle.known_parked or vehicle.is_given_up() or (tag and not tag.in_flight):
            continue
        if vehicle.at_ground.is_silent(time, timeout):
            found.append(f"{vehicle.name} is silent")
        else:
            found += [f"{vehicle.name}: {danger}" for danger in tag.dangers]
        found += [alarm.what for alarm in vehicle.alarms if alarm.told_ground and not alarm.withdrawn]
    return found
