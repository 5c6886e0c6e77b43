"""Note, as a log is replayed, when each part has a source that would report its failure."""

from __future__ import annotations

import math
from collections.abc import Iterable

from ..health.findings import Finding
from ..health.messages import Message
from ..health.platform import PlatformHealth
from ..health.rules import TIMEOUT, PlatformRules, Reading, Rule
from ..health.source import Source
from ..model.mission import Model
from ..model.observation import Kind
from .logbook import Logbook

_INSTANT = 1e-3  # seconds


def can_fail(rule: Rule) -> bool:
    """Whether it can report a failure, and not just a rate or a suspicion."""
    if rule.measure or not rule.subject:
        return False
    if rule.silence == "failed" or (not rule.alarms and rule.working is not None):
        return True
    return any(alarm.kind is Kind.FAILED for _, alarm in rule.alarms)


def watched_by(rules: Iterable[Rule]) -> set[str]:
    return {rule.subject for rule in rules if can_fail(rule)}


class ListeningHealth(PlatformHealth):
    """A part is watched from one reading to the next, unless its source went stale between them."""

    def __init__(self, model: Model, rules: PlatformRules | None, logbook: Logbook, is_onboard: bool) -> None:
        super().__init__(model, logbook.platform, rules)
        self._logbook = logbook
        self._subjects = watched_by(rules.rules) if rules else None
        self._heard_at: dict[str, float] = {}  # by source
        self._sighted: set[str] = set()  # the subjects of which a source could have reported a failure
        self._alive_at = -math.inf
        # An autopilot writes an event into its own log only when it happens, so a sound flight has none.
        self._events = [rule for rule in (rules.rules if rules else ()) if rule.event and can_fail(rule)]
        self._listening = {rule.subject for rule in self._events if is_onboard and not rule.feed.is_live}

    def take(self, message: Message, now: float, flying: bool) -> list[Finding]:
        readings = self.readings
        findings = super().take(message, now, flying)
        if self.readings == readings:
            return findings
        for entry in self._entries_on[message.topic]:
            watcher = self._watchers.get(entry.rule.name)
            if (
                watcher
                and watcher.rule is entry.rule
                and (self._subjects is None or entry.rule.subject in self._subjects)
            ):
                for source in watcher.sources:
                    self._note(source, now)
        for subject in self._listening:
            self._sighted.add(subject)
            if now - self._alive_at <= TIMEOUT:
                self._logbook.watched(subject, self._alive_at, now)
        self._alive_at = now
        return findings

    def _note(self, source: Source, now: float) -> None:
        rule = source.rule
        if source.reading is Reading.UNMEASURED or not source.is_fresh(now):
            self._heard_at.pop(source.identity, None)
            return
        if not source.is_fresh(now + rule.timeout - _INSTANT):  # this message was not for it
            return
        is_vouched = rule.vouches and source.reading is Reading.WORKING and not rule.event
        if is_vouched:
            self._logbook.vouched.add(rule.subject)
        if can_fail(rule):
            self._sighted.add(rule.subject)
            if rule.event:
                self._listening.add(rule.subject)
        elif not is_vouched:
            self._heard_at.pop(source.identity, None)
            return
        before, self._heard_at[source.identity] = self._heard_at.get(source.identity, -math.inf), now
        if now - before <= rule.timeout:
            self._logbook.watched(rule.subject, before, now)

    def blind(self) -> set[str]:
        """The subjects that were shown to work, but only by sources that cannot report a failure."""
        return self._logbook.vouched - self._sighted
