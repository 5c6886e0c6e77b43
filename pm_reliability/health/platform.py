"""All the health sources of one platform."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from ..advice.ledger import Ledger
from ..model.mission import Model
from ..model.observation import Observation
from . import messages
from .messages import Status
from .rules import DIAGNOSTIC_TYPE, DIAGNOSTICS, TIMEOUT, PlatformRules, Reading, Rule
from .source import Source


class PlatformHealth:
    def __init__(self, model: Model, platform: str, rules: PlatformRules | None, ledger: Ledger) -> None:
        """Without `rules`, a status named after a component or gate is used if its hardware_id is the platform."""
        self._platform, self._ledger = platform, ledger
        self._hardware_id = rules.hardware_id if rules else platform
        self._sources = {rule.name: Source(rule, platform, ledger) for rule in (rules.rules if rules else ())}
        self._by_default: dict[str, str] = {}
        for name, subject in model.subjects.items() if rules is None else ():
            is_transition = not subject.is_gate and subject.part in model.component(subject).transition_names
            if subject.platform in ("", platform) and not is_transition:
                self._by_default.update({subject.local: name, name: name})
        self.told_at, self.readings = -math.inf, 0  # when an observation last came directly
        self.topics = {source.rule.topic: source.rule.message_type for source in self._sources.values()}
        if rules is None:
            self.topics[DIAGNOSTICS] = DIAGNOSTIC_TYPE

    def restart(self, now: float) -> None:
        for source in self._sources.values():
            source.restart(now)

    def expect(self, known: Iterable[Observation]) -> None:
        """After a restart, the statuses that were heard before are missed until they are heard again."""
        for observation in known if self._by_default else ():
            if observation.source.startswith(f"{self._platform}: "):
                self._default_source(observation.source.removeprefix(f"{self._platform}: "))

    def _may_believe(self, source: Source, now: float) -> bool:
        gate = self._sources.get(source.rule.only_while)
        return gate is None or (gate.is_open(now) and self._may_believe(gate, now))

    def take_statuses(self, topic: str, statuses: list[Status], at: float, now: float) -> list[Observation]:
        own = [status for status in statuses if self._hardware_id in ("*", status.hardware_id)]
        own.sort(key=lambda status: status.level == "ERROR")  # of two that disagree, the fault is read last
        found: list[Observation] = []
        if self._by_default:
            for status in own if topic == DIAGNOSTICS else ():
                if source := self._default_source(status.name):
                    found += self._take(source, status, at, now)
            return found
        called = defaultdict(list)
        for status in own:
            called[status.name].append(status)
            if "/" in status.name:
                called[messages.without_path(status.name)].append(status)
        for source in self._sources.values() if own else ():
            rule = source.rule
            for name in (
                dict.fromkeys((rule.status, rule.status.replace("/", " ").strip())) if rule.topic == topic else ()
            ):
                for status in called.get(name, ()):
                    if self._may_believe(source, now):
                        found += self._take(source, status, at, now)
        return found

    def _default_source(self, name: str) -> Source | None:
        """diagnostic_updater puts its node's name and a colon first. Two nodes on one subject are two sources."""
        subject = self._by_default.get(name) or self._by_default.get(
            messages.without_path(name).rpartition(":")[2].strip()
        )
        if subject is None:
            return None
        name = name if name in self._sources or len(self._sources) < 4 * len(self._by_default) else subject
        if name not in self._sources:
            self._sources[name] = Source(Rule(name, subject, status=name), self._platform, self._ledger)
        return self._sources[name]

    def _take(self, source: Source, status: Status, at: float, now: float) -> list[Observation]:
        rule = source.rule
        self.readings += 1
        if status.level == "STALE":  # the aggregator keeps the old values
            return source.read(Reading.STALE, at, now)
        if rule.key and rule.key not in status.values:
            return []
        value = status.values[rule.key] if rule.key else status.level
        reading = rule.read(value)
        source.note = f"{value} {'' if rule.key else status.message[:100]}".strip() if reading is Reading.ALIVE else ""
        return source.read(reading, at, now)

    def take_message(self, topic: str, message: Any, at: float, now: float) -> list[Observation]:
        found: list[Observation] = []
        for source in self._sources.values():
            if source.rule.topic == topic and self._may_believe(source, now):
                try:
                    value = messages.value_for(source.rule, message)
                except LookupError:
                    continue
                self.readings += 1
                found += source.read(source.rule.read(value), at, now)
        return found

    def tick(self, now: float) -> list[Observation]:
        return [one for source in self._sources.values() if self._may_believe(source, now) for one in source.tick(now)]

    def doubts(self, now: float) -> list[str]:
        if self._by_default and not self._sources and not 0 <= now - self.told_at <= TIMEOUT:
            return [f"no diagnostics have been heard that name a component and have the hardware_id {self._platform}"]
        found = []
        for source in self._sources.values():
            if self._may_believe(source, now):
                found.append(source.doubt(now))
            elif source.rule.silence != "ignore":
                gate = self._sources[source.rule.only_while]
                found.append(gate.doubt(now) or f"what depends on {gate.rule.name} cannot be believed")
        return list(dict.fromkeys(filter(None, found)))

    def never_matched(self) -> list[Rule]:
        return [source.rule for source in self._sources.values() if not source.matched]

    def warnings(self, now: float) -> list[str]:
        sources = self._sources.values()
        unmatched = [s.rule.name for s in sources if not s.matched and not s.doubt(now)]
        notes = [f"{s.rule.name} says {s.note}" for s in sources if s.note and s.is_fresh(now)]
        return notes + ([f"these rules have matched nothing: {', '.join(unmatched)}"] if unmatched else [])
