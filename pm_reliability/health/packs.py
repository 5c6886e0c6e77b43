"""All the gauges of one component's charge. The one that may run out first counts."""

from __future__ import annotations

import math
from collections.abc import Hashable

from ..flight.battery.gauge import Gauge
from ..model.lifetime import Endurance
from ..model.mission import Model
from ..model.observation import Kind, Observation
from .rules import Gives, Measure

_GAUGES = 16  # further ones are not read
_GIVEN_EVERY = 0.9  # seconds
_OVERFULL = 1.05  # a share above this is a code for "unknown", such as 255%
_LONGEST = 10.0  # times the endurance; a longer time is such a code too, or is of a pack with no load
_REMOVED = 7.0  # seconds of silence on the ground
_DEVIATIONS = 3.0  # below its mean is about where a charge meets a threshold
_RELEARNT = 300.0  # seconds after a restart, by which a quick pace or a stuck counter shows again
_QUICK = 1.3  # times the model's pace


class Packs:
    def __init__(self, model: Model, platform: str, subject: str, law: Endurance) -> None:
        self._subject, self._source, self._seconds = subject, f"{platform}: charge left", model.seconds
        self._full = Endurance(law.mean * model.seconds, law.sd * model.seconds)
        self.restart()

    def restart(self) -> None:
        self._gauges: dict[tuple[str, Hashable], Gauge] = {}
        self._given_at = -math.inf
        self._flying = False
        self._resumed: Observation | None = None

    def resume(self, report: Observation) -> None:
        """What was given before the node restarted in flight. New gauges have yet to learn what it rested on."""
        if (report.subject, report.source) == (self._subject, self._source):
            self._resumed = report

    def forget(self, name: str) -> None:
        self._gauges = {key: gauge for key, gauge in self._gauges.items() if key[0] != name}

    def can_be(self, measure: Measure, value: float) -> bool:
        return 0 <= value <= (_LONGEST * self._full.mean if measure.gives is Gives.TIME_LEFT else _OVERFULL)

    def read(self, name: str, instance: Hashable, measure: Measure, value: float, now: float, flying: bool) -> None:
        """`value` is a share, or seconds."""
        is_time = measure.gives is Gives.TIME_LEFT
        self._follow_flight(flying)
        key = name, instance
        if key not in self._gauges and len(self._gauges) < _GAUGES:
            self._gauges[key] = Gauge(self._full, is_time)
        if key in self._gauges:
            self._gauges[key].read(value / self._full.mean if is_time else min(value, 1.0), now, flying)

    def _follow_flight(self, flying: bool) -> None:
        if self._flying and not flying:
            for gauge in self._gauges.values():
                gauge.begin_anew()
        if not flying:
            self._resumed = None
        self._flying = flying

    def report(self, now: float, flying: bool) -> Observation | None:
        """About once a second. In flight, a gauge that has fallen silent goes on counting down."""
        if now - self._given_at < _GIVEN_EVERY:
            return None
        self._follow_flight(flying)
        had_gauges = bool(self._gauges)
        if not flying:
            self._forget_removed(now)
        estimates = [left for gauge in self._gauges.values() if (left := gauge.left(now))]
        if had_gauges and not self._gauges:
            estimates = [self._full]
        if not estimates:
            return None
        mean, sd = min([*estimates, *self._as_before(now)], key=lambda left: left.mean - _DEVIATIONS * left.sd)
        self._given_at = now
        return Observation(
            now, Kind.REMAINING, self._subject, mean / self._seconds, source=self._source, sd=sd / self._seconds
        )

    def _forget_removed(self, now: float) -> None:
        """A pack that falls silent while another goes on has been taken off. A time is often given only in flight."""
        silent = [key for key, gauge in self._gauges.items() if now - gauge.heard > _REMOVED]
        others_go_on = len(silent) < len(self._gauges)
        for key in silent:
            if others_go_on or self._gauges[key].is_time:
                del self._gauges[key]

    def _is_stuck(self, now: float) -> bool:
        return any(gauge.is_stuck(now) for gauge in self._gauges.values())

    def warnings(self, now: float) -> list[str]:
        """A time left is given only when the autopilot can tell it, so it is not missed beside a share."""
        gauges = [gauge for gauge in self._gauges.values() if not gauge.is_time] or list(self._gauges.values())
        found = []
        if any(gauge.is_silent(now) for gauge in gauges):
            found.append(f"the charge of {self._subject} is no longer heard, so it is reckoned from its last reading")
        elif any(gauge.is_stuck(now) for gauge in gauges):
            found.append(f"the charge of {self._subject} does not fall, so it is counted down instead")
        if any(gauge.pace > _QUICK for gauge in gauges):
            found.append(f"{self._subject} runs down faster than the model says")
        return found

    def _as_before(self, now: float) -> list[Endurance]:
        before = self._resumed
        if before is None:
            return []
        if now - before.at > _RELEARNT and self._gauges and not self._is_stuck(now):
            self._resumed = None
        return [Endurance(max(before.value * self._seconds - (now - before.at), 0.0), before.sd * self._seconds)]
