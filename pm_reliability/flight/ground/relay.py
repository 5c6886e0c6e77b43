"""What the ground station passes on: the shared components and causes, and whatever tells of a cause."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping

from ...model.mission import Model
from ...model.observation import GOOD_REPORTS, Kind, Observation, is_within
from ..link.state import Relayed, alarm_keys, alarms_in
from ..tracking.life_cycle import LifeCycle, Stage
from ..worst_case import View, running_out

_Topic = tuple[str, Kind]


class Relay:
    def __init__(self, model: Model) -> None:
        self._model = model
        stressed = [subject for cause in model.causes.values() for subject, _ in cause.rates]
        self._stressed = {subject.whole for subject in stressed}
        # The platforms whose phases decide when a cause is on, or how much a failure tells of it.
        self._phases_matter = {cause.phase[0] for cause in model.causes.values() if cause.phase}
        for subject in stressed:
            if any(law.rate_in for law in model.component(subject).laws):
                self._phases_matter.add(subject.platform)
        self.raised = 0  # counts the alarms passed on, so that a vehicle's withdrawal can say which it has seen
        self._standing: set[tuple[str | None, Observation]] = set()
        self._raised_on: dict[str, int] = {}

    def is_common(self, report: Observation) -> bool:
        """A cause, or a shared component."""
        subject = self._model.subjects.get(report.subject)
        return subject is None or not subject.platform

    def _bears_on_others(self, report: Observation, origin: str) -> bool:
        if self.is_common(report):
            return True
        subject = self._model.subjects[report.subject]
        return subject.whole in self._stressed or (subject.platform != origin and report.kind is not Kind.WORKING)

    def passed_on(self, cycles: Mapping[str, LifeCycle], views: Mapping[str, View]) -> tuple[Relayed, ...]:
        """By origin, so that no vehicle takes its own word for another's."""
        if len(self._model.platforms) < 2:
            return ()
        chosen = self._worst_origins(views)
        result = []
        for origin, cycle in cycles.items():
            view = tuple(
                report
                for report in views.get(origin, ())
                if self._bears_on_others(report, origin)
                and (not self.is_common(report) or origin in chosen[report.subject, report.kind])
            )
            if origin in self._phases_matter:
                result.append(Relayed(cycle, view))
            elif view:
                stage = Stage.READY if cycle.start is None else Stage.FLYING
                result.append(Relayed(LifeCycle(origin, stage, start=cycle.start), view))
        return tuple(result)

    def _worst_origins(self, views: Mapping[str, View]) -> dict[_Topic, list[str]]:
        """Two for each alarm, so that each vehicle hears the worst that is not its own. One for "working"."""
        gravity: dict[_Topic, dict[str, tuple[float, float]]] = defaultdict(dict)
        for origin, view in views.items():
            for report in filter(self.is_common, view):
                recency = report.at if report.kind is Kind.WORKING else -report.at
                value = -running_out(self._model, report) if report.kind is Kind.REMAINING else report.value
                gravity[report.subject, report.kind][origin] = value, recency
        return {
            (subject, kind): sorted(each, key=each.__getitem__, reverse=True)[: 1 if kind is Kind.WORKING else 2]
            for (subject, kind), each in gravity.items()
        }

    def change_key(self, views: Iterable[View]) -> list[frozenset[object]]:
        """Changes when an alarm that bears on several platforms comes or goes."""
        subjects = self._model.subjects
        return [
            alarm_keys(
                tuple(
                    report
                    for report in alarms_in(view)
                    if self.is_common(report) or subjects[report.subject].whole in self._stressed
                )
            )
            for view in views
        ]

    def count(self, views: Mapping[str | None, View]) -> None:
        """Number the alarms that are new. None is the ground station's own view."""
        standing = {
            (origin, report._replace(at=round(report.at) if report.kind is Kind.FAILED else 0.0))
            for origin, view in views.items()
            for report in view
            if report.kind not in GOOD_REPORTS
        }
        for _, report in standing - self._standing:
            self.raised += 1
            self._raised_on[report.subject] = self.raised
        self._standing = standing

    def has_news_of(self, subject: str, seen: int) -> bool:
        return any(number > seen and is_within(name, subject) for name, number in self._raised_on.items())
