"""One rule and its sources: the entry of its `first_of` that counts, and a source for each instance."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace

from .findings import Finding, SourceReport, SourceStatus
from .rules import Alarm, Reading, Rule
from .source import Source

_INSTANCES = 16  # further ones share a source
_WORKING = Reading.WORKING
_NOT_MEASURING = (None, Reading.UNMEASURED)


class Watcher:
    def __init__(self, platform: str, entries: Sequence[Rule]) -> None:
        self.entries, self.name = tuple(entries), entries[0].name
        self.may_be_missing = all(rule.optional or rule.may_be_silent for rule in entries)
        self._platform = platform
        self.restart()

    def restart(self) -> None:
        self.matched = False
        self.rule = self.entries[0]  # the entry that counts
        self.calm_until = -math.inf  # up to then, it need be asked for neither findings nor the status of its sources
        self.all_is_well = False  # its one source vouches that its subject works, so there is nothing to warn of
        self._chosen: int | None = None
        self._sources: dict[Hashable, Source] = {}
        self._unheard = self._new_source(self.entries[0], None)
        self.forgotten: dict[Hashable, str] = {}  # the names of the instances that are no longer expected

    @property
    def sources(self) -> list[Source]:
        return list(self._sources.values())

    def _new_source(self, rule: Rule, instance: Hashable) -> Source:
        name = self.name if instance is None else f"{self.name} ({instance})"
        return Source(rule, f"{self._platform}: {name}", name)

    def read(
        self, entry: int, instance: Hashable, reading: Alarm | Reading, stamp: float | None, now: float, flying: bool
    ) -> list[Finding]:
        source = self._sources.get(instance)
        if source and entry == self._chosen and len(self._sources) == 1 and not self.forgotten:
            findings = source.read(reading, stamp, now, flying)
            calm_until = source.calm_until()
            self.all_is_well = source.reading is _WORKING and self.rule.vouches and not self.rule.event
        else:
            findings = self._read_among_others(entry, instance, reading, stamp, now, flying)
            self.all_is_well = False
            calm_until = min((other.calm_until() for other in self._sources.values()), default=-math.inf)
        self.calm_until = -math.inf if self.rule.only_while else calm_until
        return findings

    def _read_among_others(
        self, entry: int, instance: Hashable, reading: Alarm | Reading, stamp: float | None, now: float, flying: bool
    ) -> list[Finding]:
        """Its source may be new, replace others, or show that others have gone."""
        if reading is Reading.ABSENT and entry != self._chosen:
            return []
        self.matched = True
        if reading is Reading.UNREADABLE or (self._chosen is not None and entry > self._chosen):
            return []
        dropped: list[Source] = []
        if entry != self._chosen:
            dropped, self._chosen, self._sources = self.sources, entry, {}
            self.rule = self.entries[entry]
        if instance not in self._sources and len(self._sources) >= _INSTANCES:
            instance = "others"
        if instance not in self._sources:
            self._sources[instance] = self._new_source(self.rule, instance)
        source = self._sources[instance]
        # A source that gives way takes its word back, unless its successor has its name, and so can.
        gone = [Finding(old.identity, old.rule, now, settled=True) for old in dropped if old.name != source.name]
        findings = source.read(reading, stamp, now, flying)
        self.forgotten.pop(instance, None)
        if len(self._sources) > 1 and source.is_steady(now):
            gone += self._forget_removed(now, flying)
        return [*gone, *findings]

    def _forget_removed(self, now: float, flying: bool) -> list[Finding]:
        """An instance that falls silent on the ground, while another goes on, has been taken off the vehicle."""
        if self.rule.event or self.rule.silence == "failed":
            return []
        findings = []
        for instance, source in list(self._sources.items()):
            if source.is_fresh(now) or source.reading is None:
                continue
            if flying:
                source.missed_in_flight = True
            elif not source.missed_in_flight:
                del self._sources[instance]
                if len(self.forgotten) < _INSTANCES:
                    self.forgotten[instance] = source.name
                findings.append(Finding(source.identity, replace(source.rule, vouches=False), now, settled=True))
        return findings

    def note(self, instance: Hashable, text: str) -> None:
        if instance in self._sources:
            self._sources[instance].note = text
        if text:
            self.all_is_well = False

    def tick(self, now: float) -> list[Finding]:
        if self._sources:
            return [finding for source in self._sources.values() for finding in source.tick(now)]
        if self.rule.optional and not self.matched:
            return []
        self._unheard.expect_by(now + self.rule.grace + self.rule.timeout)
        return self._unheard.tick(now)

    def excuse(self, now: float) -> None:
        for source in self._sources.values():
            source.excuse(now)
        self._unheard = self._new_source(self.entries[0], None)

    def is_open(self, now: float) -> bool:
        """Whether the rules that this one gates may be believed."""
        sources = self._sources.values()
        return bool(sources) and all(source.is_fresh(now) and not source.alarm for source in sources)

    def source_reports(self, now: float) -> list[SourceReport]:
        rule = self.rule
        found = []
        for source in self._sources.values():
            if status := source.status(now):
                found.append(SourceReport(status, source.name, rule.subject, source.identity))
            if rule.subject and source.withholds(now):  # with no subject, so that no standing alarm excuses it
                found.append(SourceReport(SourceStatus.FAULT, source.name))
        if not any(source.reading for source in self._sources.values()):
            if self.matched and not rule.may_be_silent:
                return [SourceReport(SourceStatus.STALE, self.name, rule.subject, self._unheard.identity)]
            if not self.may_be_missing:
                return [SourceReport(SourceStatus.NEVER_HEARD, self.name, rule.subject, self._unheard.identity)]
        return found

    def measures(self) -> bool:
        """Whether it has been heard, and can tell that its subject works."""
        if not self.rule.vouches or self.rule.event:
            return False
        return any(source.reading not in _NOT_MEASURING for source in self._sources.values())
