"""The alarms that stand. Each source has one report on each subject, which only it or an operator can change."""

from __future__ import annotations

import math
from collections.abc import Callable, Container, Iterable
from typing import NamedTuple

from ..decision.inhibits import Code, Inhibit
from ..health.findings import Finding, SourceReport, SourceStatus
from ..health.rules import TIMEOUT
from ..model.mission import Model
from ..model.observation import SUSPICIONS, Kind, Observation, is_within
from .good_news import is_good_news
from .rates import Step, Steps, with_step
from .tracking.life_cycle import Stage
from .worst_case import View

_SOURCES = 32  # for one subject; further ones are filed together, and can only make things worse
_OTHERS = "others"
_WORKING = Kind.WORKING
_BARRIERS = (Kind.FAILED, Kind.PROBABILITY)


class StandingAlarm(NamedTuple):
    number: int  # rises whenever it is news again, so that a withdrawal can tell what its operator saw
    observation: Observation
    latched: bool = False  # it stands even when its source has cleared
    lasting: bool = False  # and does so into the next flight
    cleared: bool = False
    flown: bool = False  # it has stood in or after a flight
    event: bool = False  # its source will never clear it, so a landing does


class Key(NamedTuple):
    """A source may give a subject a failure, a probability, a rate and a state: one of each."""

    subject: str
    source: str
    kind: Kind


def key_of(report: Observation) -> Key:
    return Key(report.subject, report.source, Kind.PROBABILITY if report.kind in SUSPICIONS else report.kind)


class Latching(NamedTuple):
    """Where the vehicle is, which decides what latches."""

    stage: Stage
    grounded: bool = False  # its rules say so, now

    def applies(self, lasting: bool) -> bool:
        if self.grounded:
            return False
        return lasting or self.stage is not Stage.LANDED


class AlarmBook:
    def __init__(self, model: Model) -> None:
        self._model = model
        self.raised = 0
        self.revision = 0  # counts the changes that are more than a report of "working"
        self.alarms: dict[Key, StandingAlarm] = {}
        self.rates: dict[str, Steps] = {}  # by subject: the highest of its sources', over time
        self.working: dict[str, float] = {}  # by subject: the last report that was believed
        self.withdrawn: dict[str, float] = {}  # by subject: when an operator last withdrew its alarms
        self.ended: dict[str, float] = {}  # by subject: when its alarms were last handed over, or taken back unlatched
        self._told_at: dict[Key, float] = {}
        self._repeats_until: dict[Key, float] = {}
        self._voided: set[Key] = set()  # by an operator, and not raised since

    def view(self) -> View:
        """What every source says. `worst_case` makes one view of it."""
        alarms = (alarm.observation for alarm in self.alarms.values())
        reports = [report._replace(source="") for report in alarms if report.kind is not Kind.RATE]
        for subject, steps in self.rates.items():
            reports += [Observation(step.at, Kind.RATE, subject, step.rate) for step in steps]
        return (*reports, *(Observation(at, _WORKING, subject) for subject, at in self.working.items()))

    # What the rules find.

    def find(self, finding: Finding, latching: Latching) -> None:
        rule, source = finding.rule, finding.source
        if finding.alarm is None:
            for key in self._keys(rule.subject, source):
                self._source_cleared(key, may_end=finding.settled, latch=rule.latch)
            if rule.vouches:
                self._works(rule.subject, finding.at)
            return
        kind, value, label = finding.alarm
        since = finding.since
        if since <= self.withdrawn.get(rule.subject, -math.inf):  # it is still being reported, so it comes back
            since = finding.at
        report = Observation(since, kind, rule.subject, value, label, source)
        latched = rule.latch and latching.applies(finding.is_lasting)
        self._raise(StandingAlarm(0, report, latched, finding.is_lasting, event=rule.ends_with_flight), latching)
        if finding.settled:  # the source has gone over from its other alarms to this one
            for key in self._keys(rule.subject, source):
                if key != key_of(report) and not (self.alarms[key].latched and rule.latch):
                    self._end(key)

    # What the node is told directly.

    def tell(self, report: Observation, latching: Latching, now: float, delayed: bool = False) -> None:
        """A `delayed` observation was kept for us by its publisher, and may be one that was dealt with long ago."""
        sources = {key.source for key in self.alarms if key.subject == report.subject}
        if report.kind is not Kind.WORKING and report.source not in sources and len(sources) >= _SOURCES:
            report = report._replace(source=_OTHERS)
            standing = self.alarms.get(key_of(report))
            if standing and standing.observation.value >= report.value:
                return
        if report.kind is Kind.WORKING:
            self._told_working(report, delayed)
            return
        key = key_of(report)
        standing = self.alarms.get(key)
        if delayed and report.at <= max(self._dealt_with(report), standing.observation.at if standing else -math.inf):
            return
        if not delayed:
            self._note_repeat(key, now)
        failure = report.kind is Kind.FAILED
        latched = latching.applies(lasting=True) if failure else report.kind not in SUSPICIONS
        self._raise(StandingAlarm(0, report, latched, lasting=failure), latching, told=True)

    def _dealt_with(self, report: Observation) -> float:
        times = [at for subject, at in self.withdrawn.items() if is_within(report.subject, subject)]
        if report.subject in self.ended:
            times.append(self.ended[report.subject])
        return max(times, default=-math.inf)

    def _told_working(self, report: Observation, delayed: bool) -> None:
        """It takes back its source's suspicion. A rate or a state can go with working, and stays."""
        for key in self._keys(report.subject, report.source):
            if key.kind is Kind.STATE or (delayed and report.at < self.alarms[key].observation.at):
                continue
            if key.kind is Kind.FAILED and not self.alarms[key].latched:
                self.ended[key.subject] = report.at
            self._source_cleared(key, may_end=key.kind is not Kind.RATE)
        for kind in (Kind.FAILED, Kind.PROBABILITY):
            self._repeats_until.pop(Key(report.subject, report.source, kind), None)
        self._works(report.subject, report.at)

    def _note_repeat(self, key: Key, now: float) -> None:
        self._told_at = {other: at for other, at in self._told_at.items() if 0 <= now - at <= TIMEOUT}
        self._repeats_until = {other: until for other, until in self._repeats_until.items() if until > now}
        if key.kind in (Kind.FAILED, Kind.PROBABILITY, Kind.RATE):
            if key in self._told_at:  # if it keeps its pace, it will have spoken again by then
                self._repeats_until[key] = now + min(3 * (now - self._told_at[key]) + 0.5, 2 * TIMEOUT)
            self._told_at[key] = now

    # What both come to.

    def _raise(self, alarm: StandingAlarm, latching: Latching, told: bool = False) -> None:
        report, key = alarm.observation, key_of(alarm.observation)
        old = self.alarms.get(key)
        self._voided.discard(key)
        alarm = alarm._replace(flown=latching.stage is not Stage.READY)
        is_news = True
        if old:
            was = old.observation
            same = (was.kind, was.value, was.label) == (report.kind, report.value, report.label)
            if same and not (told and report.kind in SUSPICIONS):
                report = was._replace(at=min(was.at, report.at))
            is_news = told or old.cleared or not same  # a rule says the same with each reading, which is no news
            latched = old.latched or (alarm.latched and latching.stage is Stage.FLYING)
            flown = old.flown or alarm.flown
            alarm = alarm._replace(observation=report, number=old.number, latched=latched, flown=flown)
        if is_news:
            self.raised += 1
            alarm = alarm._replace(number=self.raised)
        if alarm != old:
            self.alarms[key] = alarm
            self.revision += 1
            if report.kind is Kind.RATE:
                self._rate_changed(report.subject, report.at)

    def _source_cleared(self, key: Key, may_end: bool, latch: bool = True) -> None:
        alarm = self.alarms[key]
        if may_end and not (alarm.latched and latch):
            self._end(key)
        elif not alarm.cleared:
            self.alarms[key] = alarm._replace(cleared=True)
            self.revision += 1

    def _end(self, key: Key) -> None:
        """As if it had never been raised."""
        del self.alarms[key]
        self.revision += 1
        if key.kind is Kind.RATE and self._rates_of(key.subject):
            self._rate_changed(key.subject, -math.inf)
        elif key.kind is Kind.RATE:
            del self.rates[key.subject]

    def _end_all(self, ends: Callable[[StandingAlarm], bool]) -> None:
        for key in [key for key, alarm in self.alarms.items() if ends(alarm)]:
            self._end(key)

    def _keys(self, subject: str, source: str) -> list[Key]:
        return [key for key in self.alarms if key.subject == subject and key.source == source]

    def _rates_of(self, subject: str) -> list[Step]:
        own = (alarm.observation for key, alarm in self.alarms.items() if key.subject == subject)
        return sorted(Step(report.at, report.value) for report in own if report.kind is Kind.RATE)

    def _rate_changed(self, subject: str, at: float) -> None:
        worst = max(step.rate for step in self._rates_of(subject))
        self.rates[subject] = with_step(self.rates.get(subject, ()), at, worst)

    def _begin_rates_anew(self, subject: str) -> None:
        self.rates.pop(subject, None)
        worst = 0.0
        for step in self._rates_of(subject):
            worst = max(worst, step.rate)
            self.rates[subject] = with_step(self.rates.get(subject, ()), step.at, worst)

    def mend_rates(self) -> None:
        """After a restart from a journal that has lost a line, the alarms count."""
        for subject in {*self.rates, *(key.subject for key in self.alarms if key.kind is Kind.RATE)}:
            current = [step.rate for step in self.rates.get(subject, ())[-1:]]
            if current != sorted(step.rate for step in self._rates_of(subject))[-1:]:
                self._begin_rates_anew(subject)

    def _works(self, subject: str, at: float) -> None:
        """The last such report before a failure or a suspicion is kept, as it brackets it."""
        subjects = self._model.subjects
        for key, alarm in self.alarms.items():
            is_barrier = alarm.observation.at < at and key.kind in _BARRIERS
            if is_barrier and subjects[key.subject].whole == subjects[subject].whole:
                return
        self.working[subject] = max(at, self.working.get(subject, at))

    # The operator, and the life cycle.

    def withdraw(self, report: Observation, seen: float = math.inf, also: Container[int] = ()) -> bool:
        """Void the alarms that it covers, up to the number `seen`. Returns whether that was all of them."""
        covered = [alarm for alarm in self.alarms.values() if report.voids(alarm.observation._replace(at=report.at))]
        voided = [alarm for alarm in covered if alarm.number <= seen or alarm.number in also]
        self._end_all(lambda alarm: alarm in voided)
        self._voided.update(key_of(alarm.observation) for alarm in voided)
        if len(voided) == len(covered):
            self.withdrawn[report.subject] = report.at
        self.revision += 1
        return len(voided) == len(covered)

    def withdraw_earlier(self, report: Observation) -> None:
        """For a withdrawal from the past: it voids only the alarms that there were at its time."""
        earlier = [alarm.number for alarm in self.alarms.values() if alarm.observation.at <= report.at]
        self.withdraw(report, seen=0, also=earlier)

    def hand_over(self, subject: str, now: float) -> None:
        """Another node owns these alarms now."""
        self._end_all(lambda alarm: alarm.observation.subject == subject)
        self.ended[subject] = now

    def take_off(self) -> None:
        self._end_all(lambda alarm: alarm.cleared and not alarm.latched and alarm.observation.kind is not Kind.RATE)
        self.alarms = {key: alarm._replace(flown=True) for key, alarm in self.alarms.items()}
        for subject in list(self.rates):
            self._begin_rates_anew(subject)

    def land(self) -> None:
        """A latched failure stands until it is withdrawn. Any other alarm ends once its source has cleared."""
        for key, alarm in self.alarms.items():
            if not alarm.lasting:
                self.alarms[key] = alarm._replace(latched=False)
        self._end_all(lambda alarm: not alarm.latched and (alarm.cleared or alarm.event))
        self._end_all(lambda alarm: is_good_news(self._model, alarm.observation))
        self.revision += 1

    def unlatch(self, since: float) -> None:
        """What was raised from then on turns out to have been raised on the ground."""
        for key, alarm in self.alarms.items():
            if alarm.observation.at >= since:
                self.alarms[key] = alarm._replace(latched=False, flown=False)
        self.revision += 1

    def forget_working_after(self, at: float) -> None:
        self.working = {subject: seen for subject, seen in self.working.items() if seen <= at}

    def forget_working_until(self, at: float) -> None:
        self.working = {subject: seen for subject, seen in self.working.items() if seen > at}

    # What follows from it.

    def inhibits(self, sources: Iterable[SourceReport], now: float) -> list[Inhibit]:
        """Of the health sources that something is wrong with, and of withdrawn alarms that are still being repeated."""
        found = []
        for status, name, subject, source in sources:
            standing = self._keys(subject, source)
            if status is SourceStatus.IN_ALARM:
                found += [] if standing else [Code.STILL_REPORTED.inhibit(name)]
            elif not any(key.kind is Kind.FAILED for key in standing):  # or else the worst is assumed already
                found.append(Code[status.name].inhibit(name))
        for key, until in self._repeats_until.items():
            if now < until and key in self._voided and key not in self.alarms:
                found.append(Code.STILL_REPORTED.inhibit(key.source or f"the source of {key.subject}"))
        return found

    def warnings(self) -> list[str]:
        """Of the failures that stand although the sources that raised them have cleared."""
        failures = [alarm for alarm in self.alarms.values() if alarm.observation.kind is Kind.FAILED]
        still = {alarm.observation.subject for alarm in failures if not alarm.cleared}
        again = sorted({alarm.observation.subject for alarm in failures if alarm.latched} - still)
        return [f"{subject} is reported working again; its fault stands until it is withdrawn" for subject in again]
