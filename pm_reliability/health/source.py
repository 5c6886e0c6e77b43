"""Follow one rule over time: debounce, grace, latching and silence."""

from __future__ import annotations

import math

from ..advice.ledger import Ledger
from ..model.observation import Kind, Observation
from .rules import Alarm, Reading, Rule

_FAILED = Alarm(Kind.FAILED)


class Source:
    """The ledger remembers which alarms stand, so they outlive a restart and an operator can withdraw them."""

    def __init__(self, rule: Rule, platform: str, ledger: Ledger) -> None:
        self.rule = rule
        self.note = ""  # the source's own words, while it is neither working nor in alarm
        self._id, self._ledger = f"{platform}: {rule.name}", ledger
        self.restart(None)

    def restart(self, now: float | None) -> None:
        self.matched = False
        self._watched_since = now
        self._grace_ends = math.inf
        self._latest = self._heard = -math.inf
        self._good_since = math.inf
        self._pending: dict[Alarm, float] = {}  # each alarm since the last good reading, and when it was first seen
        self._current: Alarm | None = None

    def read(self, reading: Alarm | Reading, at: float, now: float) -> list[Observation]:
        rule = self.rule
        if not self.matched:
            self.matched, self._grace_ends = True, at + rule.grace
        late, self._latest = at < self._latest, max(at, self._latest)
        if isinstance(reading, Alarm):
            if late:  # newer news has overtaken it, so it counts only if one reading is enough
                return (
                    self._raise(reading, at) if not rule.debounce and (not rule.grace or at >= self._grace_ends) else []
                )
            self._pending.setdefault(reading, at)
            self._current, self._good_since = reading, math.inf
            if at >= self._grace_ends:
                self._heard = at
            return self._confirmed(at if rule.debounce else now, seen=at)
        if late or reading is Reading.UNREADABLE:
            return []
        self._heard = -math.inf if reading is Reading.STALE else at
        if reading is Reading.STALE:
            return []
        self._pending, self._current = {}, None
        if reading is Reading.ALIVE or not rule.subject:
            return []
        self._good_since = min(self._good_since, at)
        working, standing = Observation(at, Kind.WORKING, rule.subject, source=self._id), self._standing()
        if not standing:
            return [working]
        if not rule.latch and at >= self._good_since + rule.debounce and all(one.at < at for one in standing):
            return [working._replace(kind=Kind.WITHDRAW), working]
        return [] if any(one.kind is Kind.PROBABILITY for one in standing) else [working]

    def tick(self, now: float) -> list[Observation]:
        """What the passing of time alone confirms: an alarm that nothing took back, or silence that means failure."""
        rule = self.rule
        self._watched_since = now if self._watched_since is None else self._watched_since
        found = self._confirmed(now)
        if rule.silence == "failed" and (self.matched or not rule.optional):
            last = self._heard if self._heard > -math.inf else self._watched_since + rule.grace
            if now > last + rule.timeout:
                found += self._raise(_FAILED, last + rule.timeout, again=now)
        return found

    def _confirmed(self, now: float, seen: float | None = None) -> list[Observation]:
        found = []
        for alarm, first in list(self._pending.items()):
            if now >= max(first + self.rule.debounce, self._grace_ends):
                found += self._raise(alarm, first, again=seen)
                self._heard = max(self._heard, first)
                if alarm != self._current:
                    del self._pending[alarm]
        return found

    def _standing(self) -> list[Observation]:
        return self._ledger.alarms(self.rule.subject, self._id)

    def _raise(self, alarm: Alarm, first: float, again: float | None = None) -> list[Observation]:
        """The alarm at the time it was first seen. If that was withdrawn, only one seen `again` since will stand."""
        if not self.rule.subject or any((one.kind, one.value, one.label) == alarm for one in self._standing()):
            return []
        raised = Observation(first, alarm.kind, self.rule.subject, alarm.value, alarm.label, self._id)
        return [raised._replace(at=again) if again is not None and self._ledger.is_withdrawn(raised) else raised]

    def is_fresh(self, now: float) -> bool:
        return now - self._heard <= self.rule.timeout

    def is_open(self, now: float) -> bool:
        """Whether the rules that this one gates may be believed."""
        return self.is_fresh(now) and self._current is None

    def doubt(self, now: float) -> str:
        """Why this source keeps the advice from being "continue", if it does."""
        rule = self.rule
        if self._current and now < self._grace_ends:
            return f"{rule.name} reports a fault while it starts up"
        if self._current and not rule.subject:
            return f"{rule.name} reports a fault"
        confirmed = self._current is not None and now >= self._pending[self._current] + rule.debounce
        if confirmed and self.is_fresh(now) and not self._standing():
            return f"{rule.name} still reports the fault that was withdrawn"
        if self.is_fresh(now) or rule.silence == "ignore" or (rule.optional and not self.matched):
            return ""
        if any(one.kind is Kind.FAILED for one in self._standing()):
            return ""  # the worst is assumed already
        return f"{rule.name} is stale" if self.matched else f"{rule.name} has never been heard"
