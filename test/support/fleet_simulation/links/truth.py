"""What has happened, and who has been told. From that alone: why each node must not say CONTINUE now."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

_SLACK = 0.1  # seconds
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


class Heard:
    """The messages of one node that have reached another since that started."""

    def __init__(self):
        self.latest, self._quickest = None, {}

    def add(self, tag, time):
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
        self.restart()

    def is_given_up(self):
        tag = self.at_ground.latest
        return bool(self.written_off) and (tag is None or tag.flight in self.written_off)

    def ground_restarted(self, resumed):
        tag = self.at_ground.latest
        self.known_parked = resumed and (self.known_parked if tag is None else not tag.in_flight)
        self.at_ground = Heard()
        for alarm in self.alarms if not resumed else ():
            alarm.published_by.discard(None)
            alarm.ground_began_anew = True

    def restart(self):
        self.bad, self._heard_at, self._flapping_since = set(), -math.inf, math.inf
        self.from_ground = Heard()

    def diagnosed(self, time, bad, flapping):
        is_new = "cells" in bad and not self._cells_were_bad
        self._cells_were_bad = "cells" in bad
        if is_new and (self.in_flight or not self.has_autopilot):
            self.alarms.append(Alarm("its cells failed", False, time, is_failure=self.in_flight))
        is_unbroken = time - self._heard_at < 1.6
        self._flapping_since = min(self._flapping_since, time) if flapping and is_unbroken else math.inf
        self.bad, self._heard_at = bad, time

    def rate(self, time, source, grave):
        self.alarms = [alarm for alarm in self.alarms if alarm.what != source]
        if grave:
            self.alarms.append(Alarm(source, False, time, is_failure=False))

    def withdrawn_on_vehicle(self):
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
