"""The charge that is left, as each source last reported it."""

from __future__ import annotations

from collections.abc import Callable

from ...model.mission import Model
from ...model.observation import Observation

_SOURCES = 8  # for one subject; the one that has been silent longest makes room
_NOTICEABLE = 0.02  # of the time left
_NEWS_EVERY = 5.0  # seconds
_STREAMS = 10.0  # seconds; a report as recent as this at a landing is of a stream, and holds until the next


class Charges:
    def __init__(self, model: Model) -> None:
        self._seconds = model.seconds
        self.reports: dict[str, Observation] = {}  # by subject and source
        self._noticed: dict[str, Observation] = {}

    def tell(self, observation: Observation) -> bool:
        """Returns whether it is worth an advisory of its own. Most of a stream waits for the next."""
        key = f"{observation.subject} {observation.source}"
        if key in self.reports and observation.at < self.reports[key].at:
            return False
        self.reports[key] = observation
        others = [other for other, report in self.reports.items() if report.subject == observation.subject]
        if len(others) > _SOURCES:
            oldest = self.reports[min(others, key=lambda other: self.reports[other].at)]
            self.forget(lambda report: report == oldest)
        noticed = self._noticed.get(key)
        if noticed and observation.at - noticed.at < _NEWS_EVERY:
            expected = noticed.value - (observation.at - noticed.at) / self._seconds
            if abs(observation.value - expected) <= _NOTICEABLE * noticed.value:
                return False
        self._noticed[key] = observation
        return True

    def forget(self, which: Callable[[Observation], bool]) -> None:
        self.reports = {key: observation for key, observation in self.reports.items() if not which(observation)}
        self._noticed = {key: observation for key, observation in self._noticed.items() if key in self.reports}

    def land(self, now: float) -> None:
        """The pack may be swapped."""
        self.forget(lambda observation: now - observation.at > _STREAMS)
