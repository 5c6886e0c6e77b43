"""`until` in flight: worked out apart from the advisories, and shown only while it still holds."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

from ..analysis.figures import Figures
from ..decision.advisor import Advice
from ..flight.situation import Situation
from ..model.errors import InputError
from .drift import BREAK, Baseline, Drift
from .forecast import Forecast, forecast
from .margins import Margins, covers, widest
from .straying import Strays
from .until import Steps, with_deadlines
from .way_out import plan_end

_GAIN = 2.0  # seconds of charge gained that are worth a later deadline,
_GAIN_SHARE = 0.005  # or this share of the time left
_STALE_GAIN = 3  # times as much voids the deadline
_RENEWED = 10.0  # seconds after which other good news is worth a later deadline,
_RENEWED_SHARE = 0.1  # or this share of the time left
_STEPS_EARNED = 12  # with each advisory, by a caller that waits; it takes about as long as those do
_STEPS_SAVED = 3000


class Job(NamedTuple):
    """It shares nothing that changes with the `DeadlineCache`, so another thread can do it."""

    name: str
    figures: Figures
    baseline: Baseline
    margin: Drift
    lasted_to_the_end: bool
    strays: Mapping[str, float]

    def steps(self) -> Steps[Forecast]:
        if self.lasted_to_the_end and any(self.margin):  # if it does so easily, that will hold for long
            found = yield from forecast(self.figures, self.baseline, self.name, widest(self.margin), self.strays)
            if found.until == math.inf:
                return found
        return (yield from forecast(self.figures, self.baseline, self.name, self.margin, self.strays))


class DeadlineCache:
    def __init__(self) -> None:
        self.job: Job | None = None  # the one being done; it is dropped as soon as its result would not hold
        self._now: Baseline | None = None  # of the latest advisory
        self._basis: Figures | None = None  # likewise
        self._margins = Margins()
        self._strays = Strays()
        self._speeds: Mapping[str, float] = {}  # of those
        self._drifts: dict[Baseline, Drift] = {}  # from each to `_now`
        self._forecasts: dict[str, Forecast] = {}
        self._shown: dict[str, float] = {}
        self._wanted: list[str] = []
        self._credit = _STEPS_SAVED
        self._failed: set[str] = set()  # not tried again until there is real news

    def added_to(self, advice: Advice, basis: Figures | None, situation: Situation) -> Advice:
        """With the deadlines that still hold. This asks nothing of the engine. `basis` is the advisor's.

        What is being flown already has none.
        """
        result = advice.advisory
        names = [other.name for other in result.alternatives if other.acceptable]
        names = [name for name in names if not situation.taken.issuperset(name.split(" + "))]
        if basis is None or not names or plan_end(basis) <= result.at:
            self._now, self.job, self._forecasts, self._shown, self._wanted = None, None, {}, {}, []
            return advice
        self._basis, now = basis, self._move_on_to(Baseline(basis, situation))
        self._note_strays(basis)
        self._forecasts = {name: self._forecasts[name] for name in names if name in self._forecasts}
        self._shown = {name: found.until for name, found in self._forecasts.items() if self._holds(found, now)}
        due = [name for name in names if name not in self._failed and self._is_due(name, now)]
        self._wanted = sorted(due, key=lambda name: (name in self._shown, name != result.recommended))
        if self.job and self.job.name in due and covers(self.job.margin, self._drift(self.job.baseline, now)):
            self._wanted.remove(self.job.name)
        else:
            self.job = None
        return _with(advice, self._shown) if self._shown else advice

    def next_job(self) -> Job | None:
        """The missing deadlines come first, and of those the recommended one's."""
        self.job = None
        if self._wanted and self._now and self._basis:
            name = self._wanted.pop(0)
            last = self._forecasts.get(name)
            left = _seconds_left(last, self._now) if last and last.until < math.inf else 0.0
            lasted = bool(last and last.until == math.inf)
            margin = self._margins.for_deadline_in(left)
            self.job = Job(name, self._basis, self._now, margin, lasted, self._speeds)
        return self.job

    def file(self, job: Job, found: Forecast | None) -> bool:
        """None if the job failed. Returns whether this is a deadline that the latest advisory went without."""
        if job is not self.job:
            return False
        self.job = None
        if found is None:
            self._failed.add(job.name)
            return False
        self._forecasts[job.name] = found
        return job.name not in self._shown and found.until > job.baseline.at

    def worked_out(self, advice: Advice, basis: Figures | None, situation: Situation) -> Advice:
        """Like `added_to`, for a caller that can wait. So nothing need be renewed ahead of time.

        If every advisory voids them, as in a log of a wild gauge, some go without.
        """
        self.added_to(advice, basis, situation)
        deadlines = dict(self._shown)
        self._credit = min(self._credit + _STEPS_EARNED, _STEPS_SAVED)
        while self._credit > 0 and (job := self.next_job()):
            if job.name in deadlines and not _is_too_early(self._forecasts[job.name], job.baseline):
                continue
            found = self._done(job)
            self.file(job, found)
            if found and found.until > job.baseline.at:
                deadlines[job.name] = found.until
        return _with(advice, deadlines)

    def _done(self, job: Job) -> Forecast | None:
        steps = job.steps()
        try:
            while True:
                next(steps)
                self._credit -= 1
        except StopIteration as stop:
            found: Forecast = stop.value
            return found
        except InputError:
            return None

    def _move_on_to(self, now: Baseline) -> Baseline:
        self._drifts = {}
        step = self._drift(self._now, now) if self._now else BREAK
        self._margins.note(step)
        if step == BREAK:
            self._failed.clear()
        self._now = now
        return now

    def _note_strays(self, figures: Figures) -> None:
        """A deadline is too late once a platform begins to stray, or to move. A change of pace shows as drift."""
        before, self._speeds = self._speeds, self._strays.speeds(figures)
        if any(name not in before or (speed and not before[name]) for name, speed in self._speeds.items()):
            self.job, self._forecasts = None, {}

    def _drift(self, old: Baseline, now: Baseline) -> Drift:
        if old not in self._drifts:
            self._drifts[old] = now.drift_since(old)
        return self._drifts[old]

    def _holds(self, found: Forecast, now: Baseline) -> bool:
        if found.until <= now.at or not covers(found.margin, self._drift(found.baseline, now)):
            return False
        return now.charge_gained_since(found.baseline) <= _STALE_GAIN * _gain_that_counts(found, now)

    def _is_due(self, name: str, now: Baseline) -> bool:
        """One that still holds is renewed in time, so that no advisory need go without."""
        if name not in self._shown:
            return True
        found = self._forecasts[name]
        return self._margins.is_nearly_spent(found.margin, self._drift(found.baseline, now)) or _is_too_early(
            found, now
        )


def without_deadlines(advice: Advice) -> Advice:
    return _with(advice, {})


def _with(advice: Advice, deadlines: Mapping[str, float]) -> Advice:
    """In doubt, a time to be gone by is still of use. A promise that there is none is not."""
    kept = {name: until for name, until in deadlines.items() if until < math.inf or not advice.doubts}
    return advice._replace(advisory=with_deadlines(advice.advisory, kept))


def _is_too_early(found: Forecast, now: Baseline) -> bool:
    if now.charge_gained_since(found.baseline) > _gain_that_counts(found, now):
        return True
    age = (now.at - found.baseline.at) * now.seconds
    if age < max(_RENEWED, _RENEWED_SHARE * _seconds_left(found, now)):
        return False
    return any(found.margin) or found.baseline.observed != now.observed


def _gain_that_counts(found: Forecast, now: Baseline) -> float:
    return found.margin.charge + max(_GAIN, _GAIN_SHARE * _seconds_left(found, now))


def _seconds_left(found: Forecast, now: Baseline) -> float:
    return max(found.until - now.at, 0.0) * now.seconds
