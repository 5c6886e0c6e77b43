"""All the health sources of one platform."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from ..model.mission import Model
from ..model.observation import Observation
from . import messages
from .autopilot import FlightWatcher, together
from .findings import AutopilotSays, Finding, GaugeReading, SourceReport, SourceStatus
from .measures import Measures
from .messages import Message, Status
from .nearest import Heard
from .rules import DIAGNOSTIC_TYPE, DIAGNOSTICS, TIMEOUT, Feed, FlightMeaning, PlatformRules, Reading, Rule
from .values import reading_of, values_for
from .watcher import Watcher

_ALIVE = Reading.ALIVE


class _Entry(NamedTuple):
    watcher: Watcher | FlightWatcher
    place: int  # in its `first_of`
    rule: Rule


class PlatformHealth:
    def __init__(self, model: Model, platform: str, rules: PlatformRules | None) -> None:
        """Without `rules`, a status named after a component or gate is used if its hardware_id is the platform."""
        self.heard = Heard()
        self.readings = 0
        self._platform = platform
        self._hardware_ids = rules.hardware_ids if rules else (platform,)
        self._is_ours = _matcher(self._hardware_ids)
        self._unwatched = rules.unwatched if rules else ()
        self._by_default = {} if rules else _named_after(model, platform)
        self._told_at = -math.inf
        self._watchers: dict[str, Watcher] = {}
        self._flight: list[FlightWatcher] = []
        self._said = AutopilotSays()
        self._entries: list[_Entry] = []
        self._entries_on: dict[str, list[_Entry]] = {}
        by_name = defaultdict(list)
        for rule in rules.rules if rules else ():
            if not rule.measure:
                by_name[rule.name].append(rule)
        for entries in by_name.values():
            self._watch(entries)
        self.tells_if_paused = any(meaning.paused for meaning in self.flight_meanings)
        self._measures = Measures(model, platform, rules.rules if rules else ())
        self.feeds = [*(entry.rule.feed for entry in self._entries), *self._measures.feeds] if rules else [Feed()]

    def _watch(self, entries: list[Rule]) -> None:
        watcher: Watcher | FlightWatcher
        if entries[0].flight:
            watcher = FlightWatcher(entries)
            self._flight.append(watcher)
        else:
            watcher = self._watchers[entries[0].name] = Watcher(self._platform, entries)
        self._entries += [_Entry(watcher, place, rule) for place, rule in enumerate(entries)]
        self._entries_on.clear()

    @property
    def flight_meanings(self) -> list[FlightMeaning]:
        return [rule.flight for watcher in self._flight for rule in watcher.entries if rule.flight]

    def tells_if_airborne(self, topics: Sequence[str]) -> bool:
        """Whether one of these topics is there to say so. Which statuses a topic of diagnostics has is not known."""
        rules = (rule for watcher in self._flight for rule in watcher.entries)
        feeds = [rule.feed for rule in rules if rule.flight and rule.flight.tells_if_airborne and not rule.feed.status]
        return any(feed.is_on(topic) for feed in feeds for topic in topics)

    @property
    def default_statuses(self) -> tuple[str, ...]:
        """Without rules: the statuses that are listened for, because they have been heard."""
        return tuple(self._watchers) if self._by_default else ()

    def expect(self, statuses: Iterable[str]) -> None:
        """Without rules: listen for these statuses from now on, if they are named after a component.

        diagnostic_updater puts its node's name and a colon first. Two nodes on one subject are two sources.
        """
        for name in statuses:
            if name in self._watchers or len(self._watchers) >= 4 * len(self._by_default) + 100:
                continue
            bare = messages.without_path(name).rpartition(":")[2].strip()
            if subject := self._by_default.get(name) or self._by_default.get(bare):
                self._watch([Rule(name, subject, Feed(status=name))])

    def told(self, now: float) -> None:
        """Without rules, a direct observation counts as health data for a while."""
        self._told_at = now

    def restart(self) -> None:
        self._told_at = -math.inf
        self._said = AutopilotSays()
        for entry in self._entries:
            entry.watcher.restart()
        self._measures.restart()

    def end_flight(self) -> None:
        for watcher in self._watchers.values():
            for source in watcher.sources:
                source.end_flight()

    def take(self, message: Message, now: float, flying: bool) -> list[Finding]:
        statuses = self._statuses_by_name(message)
        if message.topic not in self._entries_on:
            self._entries_on[message.topic] = [e for e in self._entries if e.rule.feed.is_on(message.topic)]
        findings = []
        for watcher, place, rule in self._entries_on[message.topic]:
            for value in values_for(rule, message, statuses):
                if rule.only_while and not self._may_believe(rule, now):
                    continue
                self.readings += 1
                if isinstance(watcher, FlightWatcher):
                    if not value.is_stale:
                        watcher.read(place, value.value, now)
                    continue
                reading = reading_of(rule, value)
                findings += watcher.read(place, value.instance, reading, message.stamp, now, flying)
                is_odd = reading is _ALIVE and rule.feed.status
                watcher.note(value.instance, f"{value.value} {value.words}".strip() if is_odd else "")
        if self._measures.take(message, statuses, now, flying, self._may_believe):
            self.readings += 1
        return [finding for finding in findings if finding.rule.subject]

    def measured(self) -> list[Observation | GaugeReading]:
        """The positions, homes and charges that the rules have read since the last call."""
        return self._measures.take_out()

    def _statuses_by_name(self, message: Message) -> dict[str, list[Status]]:
        if not any(feed.is_on(message.topic) and feed.message_type == DIAGNOSTIC_TYPE for feed in self.feeds):
            return {}
        every = messages.statuses(message.content)
        self.heard.statuses(every)
        own = [status for status in every if self._is_ours(status.hardware_id)]
        own.sort(key=lambda status: status.level == "ERROR")  # of two that disagree, the fault is read last
        if self._by_default and message.topic == DIAGNOSTICS:
            self.expect(status.name for status in own)
        by_name = defaultdict(list)
        for status in own:
            by_name[status.name].append(status)
            if "/" in status.name and not self._by_default:
                by_name[messages.without_path(status.name)].append(status)
        return by_name

    def _may_believe(self, rule: Rule, now: float) -> bool:
        if not rule.only_while:
            return True
        gate = self._watchers[rule.only_while]
        return gate.is_open(now) and self._may_believe(gate.rule, now)

    def _unsettled(self, now: float) -> list[Watcher]:
        return [watcher for watcher in self._watchers.values() if now > watcher.calm_until]

    def tick(self, now: float) -> list[Finding]:
        findings = []
        for watcher in self._unsettled(now):
            if self._may_believe(watcher.rule, now):
                findings += watcher.tick(now)
            else:
                watcher.excuse(now)
        return [finding for finding in findings if finding.rule.subject]

    def autopilot_says(self, now: float) -> AutopilotSays:
        if not self._flight:
            return self._said
        says = together([watcher.says(now) for watcher in self._flight])
        if says.airborne is False:
            for watcher in self._flight:
                watcher.on_the_ground()
        elif self._said.airborne and any(watcher.is_touching_down(now) for watcher in self._flight):
            return self._said  # the autopilot no longer names the landing, but is not back in its mission
        self._said = says
        self._measures.is_parked = says.airborne is False
        return says

    def source_reports(self, now: float) -> list[SourceReport]:
        if self._by_default and not self._watchers and not 0 <= now - self._told_at <= TIMEOUT:
            return [SourceReport(SourceStatus.NO_DATA, self._platform)]
        found = []
        replaced = self._replaced(now)
        watchers: list[Watcher | FlightWatcher] = [*self._unsettled(now), *self._flight]
        for watcher in watchers:
            if watcher in replaced:
                continue
            if self._may_believe(watcher.rule, now):
                found += watcher.source_reports(now)
            elif watcher.rule.silence != "ignore" and not watcher.rule.event:
                gate = self._watchers[watcher.rule.only_while]
                if watcher.matched or not watcher.may_be_missing:
                    found += gate.source_reports(now) or [SourceReport(SourceStatus.GATING, gate.name)]
                    if gate.rule.subject:  # its own alarm may be no reason to withhold anything
                        found.append(SourceReport(SourceStatus.GATING, gate.name))
        return list(dict.fromkeys(found))

    def _replaced(self, now: float) -> list[FlightWatcher]:
        """Optional entries that no longer tell whether the vehicle flies, while another still does."""
        stale = [watcher for watcher in self._flight if watcher.matched and not watcher.is_fresh(now)]
        streams = (watcher for watcher in self._flight if not watcher.rule.may_be_silent)
        if not stale or all(watcher.says(now).airborne is None for watcher in streams):
            return []
        return [watcher for watcher in stale if watcher.rule.optional and watcher.tells_if_airborne]

    def _all(self) -> list[Watcher | FlightWatcher]:
        return [*self._watchers.values(), *self._flight]

    def never_matched(self) -> list[str]:
        """Not the rules that only add what they can: events, and optional flags and flight states."""
        return [watcher.name for watcher in self._all() if not watcher.matched and _is_missed(watcher)]

    def nearest(self) -> str:
        """What was heard in place of what the rules need."""
        if self._by_default and not self._watchers:
            missed = [Feed(status=name) for name in list(self._by_default)[:20]]
        else:
            needed = (watcher for watcher in self._all() if not watcher.matched and not watcher.may_be_missing)
            missed = [rule.feed for watcher in needed for rule in watcher.entries]
        return self.heard.nearest(missed, self._hardware_ids[0]) if missed else ""

    def warnings(self, now: float) -> list[str]:
        found = [f"{watcher.name} is stale" for watcher in self._replaced(now)]
        measured = defaultdict(bool, dict.fromkeys(self._unwatched, False))
        for watcher in self._watchers.values():
            if watcher.all_is_well:
                measured[watcher.rule.subject] = True
                continue
            sources = watcher.sources
            for source in sources:
                if source.note and source.is_fresh(now):
                    found.append(f"{source.name} says {source.note}")
            if watcher.rule.subject and (sources or watcher.may_be_missing):
                measured[watcher.rule.subject] |= watcher.measures()
        if forgotten := [name for watcher in self._watchers.values() for name in watcher.forgotten.values()]:
            found.append(f"no longer expected, after falling silent on the ground: {', '.join(forgotten)}")
        optional = [watcher for watcher in self._all() if watcher.may_be_missing]
        if unmatched := [watcher.name for watcher in optional if not watcher.matched and _is_missed(watcher)]:
            found.append(f"these rules have matched nothing: {', '.join(unmatched)}")
        if unmeasured := [subject for subject, is_measured in measured.items() if not is_measured]:
            found.append(f"not measured: {', '.join(unmeasured)}")
        if namespaced := self.heard.namespaced(self.feeds):
            found.append(f"not read, as the rules name them without their namespace: {', '.join(namespaced)}")
        if nearest := self.nearest():
            found.append(f"some rules match nothing; {nearest}")
        return found + self._measures.warnings()


def _is_missed(watcher: Watcher | FlightWatcher) -> bool:
    if not watcher.may_be_missing:
        return True
    return any(rule.vouches and not rule.event and not rule.flight for rule in watcher.entries)


def _named_after(model: Model, platform: str) -> dict[str, str]:
    """The subjects that a status can be named after, by their full and their local names."""
    names = {}
    for name, subject in model.subjects.items():
        is_transition = not subject.is_gate and subject.part in model.component(subject).transition_names
        if subject.platform in ("", platform) and not is_transition:
            names[subject.local] = names[name] = name
    return names


def _matcher(patterns: Iterable[str]) -> Callable[[str], object]:
    """Tests a text against patterns in which * stands for anything."""
    expressions = (re.escape(pattern).replace(r"\*", ".*") for pattern in patterns)
    return re.compile("|".join(expressions), re.DOTALL).fullmatch
