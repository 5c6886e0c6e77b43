"""`until` in flight: worked out apart from the advisories, and shown only while it still holds."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from ..analysis.figures import Figures
from ..decision.decide import Verdict
from ..model.errors import explained
from .drift import BREAK, Baseline, Drift
from .forecast import Forecast, forecast
from .margins import Margins, covers, widest
from .straying import Strays
from .until import Steps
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
    """One other thread may run `work_out`, while this one calls `holding`."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._job: Job | None = None  # the one being done; it is dropped as soon as its result would not hold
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

    def holding(self, verdict: Verdict) -> dict[str, float]:
        """The deadlines that still hold. This asks nothing of the engine. What is being flown already has none."""
        with self._lock:
            options, situation = verdict.options, verdict.situation
            names = [name for name in options.listed if name not in options.unacceptable] if options else []
            names = [name for name in names if not situation.taken.issuperset(name.split(" + "))]
            if options is None or not names or plan_end(options.figures) <= situation.at:
                self._now, self._job, self._forecasts, self._shown, self._wanted = None, None, {}, {}, []
                return {}
            self._basis, now = options.figures, self._move_on_to(Baseline(options.figures, situation))
            self._note_strays(options.figures)
            self._forecasts = {name: self._forecasts[name] for name in names if name in self._forecasts}
            self._shown = {name: found.until for name, found in self._forecasts.items() if self._holds(found, now)}
            due = [name for name in names if name not in self._failed and self._is_due(name, now)]
            self._wanted = sorted(due, key=lambda name: (name in self._shown, name != verdict.recommended))
            if self._job and self._job.name in due and covers(self._job.margin, self._drift(self._job.baseline, now)):
                self._wanted.remove(self._job.name)
            else:
                self._job = None
            return dict(self._shown)

    def work_out(self, on_news: Callable[[], None], on_error: Callable[[str], object]) -> Iterator[None]:
        """All that are due, step by step. `on_news` is called if the latest advisory went without some of them."""
        has_news = False
        while job := self._next_job():
            found = yield from self._done(job, on_error)
            has_news |= found is not None and job.name not in self._shown
            yield
        if has_news:
            on_news()

    def worked_out(self, verdict: Verdict, only: str | None = None) -> dict[str, float]:
        """Like `holding`, for a caller that can wait. So nothing need be renewed ahead of time.

        If every advisory voids them, as in a log of a wild gauge, some go without.
        """
        deadlines = self.holding(verdict)
        self._credit = min(self._credit + _STEPS_EARNED, _STEPS_SAVED)
        while self._credit > 0 and (job := self._next_job()):
            is_fresh = job.name in deadlines and not _is_too_early(self._forecasts[job.name], job.baseline)
            if only in (None, job.name) and not is_fresh:
                self._credit -= sum(1 for _ in self._done(job, lambda _: None))
                found = self._forecasts.get(job.name)
                if found and found.baseline is job.baseline and found.until > job.baseline.at:
                    deadlines[job.name] = found.until
        return deadlines

    def _next_job(self) -> Job | None:
        """The missing deadlines come first, and of those the recommended one's."""
        with self._lock:
            self._job = None
            if self._wanted and self._now and self._basis:
                name = self._wanted.pop(0)
                last = self._forecasts.get(name)
                left = _seconds_left(last, self._now) if last and last.until < math.inf else 0.0
                lasted = bool(last and last.until == math.inf)
                margin = self._margins.for_deadline_in(left)
                self._job = Job(name, self._basis, self._now, margin, lasted, self._speeds)
            return self._job

    def _done(self, job: Job, on_error: Callable[[str], object]) -> Steps[Forecast | None]:
        """Keeps its result. Returns that if it lies ahead; None also if the job failed, or was dropped meanwhile."""
        steps, found = job.steps(), None
        while self._job is job:
            try:
                next(steps)
            except StopIteration as stop:
                found = stop.value
                break
            except Exception as error:
                on_error(f"the deadline of {job.name} could not be worked out: {explained(error)}")
                break
            yield
        with self._lock:
            if self._job is not job:
                return None
            self._job = None
            if found is None:
                self._failed.add(job.name)
                return None
            self._forecasts[job.name] = found
            return found if found.until > job.baseline.at else None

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
            self._job, self._forecasts = None, {}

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
