"""Follow one source of one rule over time: debounce, grace, flapping and silence."""

from __future__ import annotations

import math
from typing import NamedTuple

from ..model.observation import Kind
from .findings import Finding, SourceStatus
from .rules import Alarm, Reading, Rule
from .stamps import Stamps

_FAILED = Alarm(Kind.FAILED)
_WORKING = Reading.WORKING
_INSTANT = 1e-6


class _Onset(NamedTuple):
    at: float  # by its stamp
    arrived: float


class Source:
    def __init__(self, rule: Rule, identity: str, name: str) -> None:
        self.rule, self.identity, self.name = rule, identity, name
        self.note = ""  # the source's own words, while it is neither working nor in alarm
        self.reading: Alarm | Reading | None = None  # the latest
        self.missed_in_flight = False  # since its latest reading
        self._debounce = 0.0 if rule.ends_with_flight else rule.debounce
        self._reading_since = math.inf
        self._fresh_since = math.inf
        self._stamps = Stamps(rule.timeout)
        self._latest = -math.inf  # when the latest reading was made
        self._fresh_until = -math.inf
        self._excused_until = -math.inf
        self._grace_ends = -math.inf
        self._waiting: dict[Alarm, _Onset] = {}  # each alarm since the last good reading
        self._confirmed: set[Alarm] = set()  # those of them that have lasted
        self._excess = 0.0  # seconds by which the faults have lately outweighed the good readings
        self._weighed_at = math.inf
        self._flapping = False
        self._fault_since = math.inf  # when the present run of faults began to arrive
        self._cleared_by_absence = False

    @property
    def alarm(self) -> Alarm | None:
        return self.reading if isinstance(self.reading, Alarm) else None

    def _is_settled(self, at: float) -> bool:
        """Whether its latest reading has lasted. An event is not repeated, so that counts as it is."""
        return self.rule.event or at >= self._reading_since + self._debounce

    def read(self, reading: Alarm | Reading, stamp: float | None, now: float, flying: bool) -> list[Finding]:
        if reading is _WORKING and self.reading is _WORKING and now <= self._fresh_until and not self._excess:
            return self._still_working(stamp, now)
        if reading is Reading.UNREADABLE or (reading is Reading.ALIVE and self.rule.event):
            return []
        if reading is Reading.ABSENT and not (self.alarm or self._cleared_by_absence):
            return []
        at, heard = self._stamps.date(stamp, now)
        if at < self._latest:
            return self._overtaken(reading, at, now)
        if reading is Reading.STALE:
            if self.is_fresh(now):
                self._fresh_until = now - _INSTANT
            return []
        self._cleared_by_absence = reading is Reading.ABSENT
        if self._cleared_by_absence:
            reading = Reading.WORKING
        if isinstance(reading, Alarm) and not self.alarm:
            self._fault_since = now
        comes_back = not self.is_fresh(now) and not flying and not self.rule.may_be_silent
        if not self.rule.event and (self.reading is None or comes_back):
            self._grace_ends = now + self.rule.grace
            self._waiting.clear()
            self._confirmed.clear()
        if not self.is_fresh(now):
            self._fresh_since = now
        self.missed_in_flight = False
        self._weigh(now)
        if reading != self.reading:
            self._reading_since = at
        self.reading, self._latest = reading, at
        self._fresh_until = heard + self.rule.timeout
        if isinstance(reading, Alarm):
            return self._bad(reading, at, now)
        return self._good(reading, at)

    def _still_working(self, stamp: float | None, now: float) -> list[Finding]:
        """Nearly every reading is this one. Only its times are new."""
        at, heard = self._stamps.date(stamp, now)
        if at < self._latest:
            return []
        self._cleared_by_absence = self.missed_in_flight = self._flapping = False
        self._weighed_at, self._latest, self._fresh_until = now, at, heard + self.rule.timeout
        return [Finding(self.identity, self.rule, at, None, 0.0, self._is_settled(at))]

    def _overtaken(self, reading: Alarm | Reading, at: float, now: float) -> list[Finding]:
        """Newer news came first, so this counts only if it is a fault, and one reading is enough."""
        if isinstance(reading, Alarm) and not self._debounce and now >= self._grace_ends:
            return [Finding(self.identity, self.rule, at, reading, since=at)]
        return []

    def _bad(self, alarm: Alarm, at: float, now: float) -> list[Finding]:
        onset = self._waiting.setdefault(alarm, _Onset(at, now))
        if at >= onset.at + self._debounce and now >= self._grace_ends:
            self._confirmed.add(alarm)
        findings = self._confirm(now)
        if alarm in self._confirmed:
            settled = self._is_settled(at)
            findings.append(Finding(self.identity, self.rule, at, alarm, onset.at, settled))
            if settled:
                self._waiting, self._confirmed = {alarm: onset}, {alarm}
        return findings

    def _good(self, reading: Reading, at: float) -> list[Finding]:
        if self._confirmed:  # that fault was not passed over, so it shows flapping only if more follows soon
            self._excess, self._flapping = min(self._excess, self._debounce), False
        self._waiting.clear()
        self._confirmed.clear()
        if reading is not Reading.WORKING:
            return []
        return [Finding(self.identity, self.rule, at, settled=self._is_settled(at))]

    def _weigh(self, now: float) -> None:
        """Add the time since the last reading to the faults' side or to the other."""
        passed = min(max(now - self._weighed_at, 0.0), self.rule.timeout)
        self._weighed_at = now
        if self.alarm and now >= self._grace_ends:
            self._excess = min(self._excess + passed, 2 * self._debounce)
        else:
            self._excess = max(self._excess - passed, 0.0)
        if self._excess > self._debounce:
            self._flapping = True
        elif self._excess == 0:
            self._flapping = False

    def _confirm(self, now: float) -> list[Finding]:
        """The alarms that nothing has taken back for a whole debounce."""
        findings = []
        for alarm, onset in self._waiting.items():
            if alarm not in self._confirmed and now >= max(onset.arrived + self._debounce, self._grace_ends):
                self._confirmed.add(alarm)
                settled = self.rule.event and alarm == self.alarm
                findings.append(Finding(self.identity, self.rule, self._latest, alarm, onset.at, settled))
        return findings

    def tick(self, now: float) -> list[Finding]:
        """What the passing of time alone shows."""
        findings = self._confirm(now) if self._waiting else []
        silent_from = max(self._fresh_until, self._excused_until)
        if self.rule.silence == "failed" and not self.rule.event and now > silent_from > -math.inf:
            findings.append(Finding(self.identity, self.rule, now, _FAILED, since=silent_from))
        return findings

    def excuse(self, now: float) -> None:
        """It is not being listened to, so its silence is not its fault."""
        self._excused_until = now + self.rule.timeout

    def expect_by(self, deadline: float) -> None:
        """If it has not been heard by then, it has been silent from then."""
        if self._fresh_until == -math.inf and self.rule.silence == "failed":
            self._fresh_until = deadline

    def end_flight(self) -> None:
        """An event that nothing can resolve does not outlast its flight."""
        if self.rule.ends_with_flight:
            self.reading = Reading.ALIVE if self.reading else None

    def is_fresh(self, now: float) -> bool:
        return self.reading is not None and now <= self._fresh_until

    def calm_until(self) -> float:
        """Up to then, unless it is read again, `tick` finds nothing and nothing is wrong with it."""
        if self.reading is None or self._waiting or self._flapping or isinstance(self.reading, Alarm):
            return -math.inf
        return self._fresh_until

    def is_steady(self, now: float) -> bool:
        """Fresh for so long that any other source which came back with it would have been heard."""
        return self.is_fresh(now) and now >= self._fresh_since + self.rule.timeout

    def withholds(self, now: float) -> bool:
        """Whether its fault forbids CONTINUE, whatever the risk that is left."""
        return self.alarm is not None and now >= max(self._fault_since + self.rule.withhold_after, self._grace_ends)

    def status(self, now: float) -> SourceStatus | None:
        rule = self.rule
        if self.alarm and now < self._grace_ends:
            return SourceStatus.STARTING
        if self.alarm and not rule.subject:
            return SourceStatus.FAULT
        if not self.is_fresh(now):
            return None if rule.may_be_silent else SourceStatus.STALE
        if self.alarm in self._confirmed:
            return None if rule.event else SourceStatus.IN_ALARM
        return SourceStatus.FLAPPING if self._flapping else None
