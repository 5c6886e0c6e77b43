"""What each platform has flown and will fly: its plan, changed by switches and by reports of its real progress."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from .mission import Model, Phase, Plan
from .observation import Contradiction, Kind, Observation, phases_called

OVERRUN = 0.1  # a reported phase that is past its time is taken to need this share of its planned duration yet


class Leg(NamedTuple):
    """A phase, placed in time."""

    phase: Phase
    start: float
    end: float
    in_force: bool = True  # it belongs to the plan since the last switch
    overdue: bool = False


Legs = tuple[Leg, ...]
Timeline = Mapping[str, Legs]


def timeline(model: Model, progress: Sequence[Observation], at: float, delays: Mapping[str, float]) -> dict[str, Legs]:
    """Every platform's legs as known at `at`. `delays` are for platforms whose mission clock started late."""
    result = {}
    for platform in model.platforms:
        track = track_of(model, platform, progress, delays.get(platform, 0.0))
        track.hold(at)
        result[platform] = (*track.flown, *track.legs)
    return result


def track_of(model: Model, platform: str, progress: Iterable[Observation], delay: float = 0.0) -> Track:
    """A switch with a `label` is for that platform alone. One with no subject is back to the mission's own plan."""
    track = Track(plan_called(model, platform, None), delay)
    for event in progress:
        if event.kind is not Kind.SWITCH:
            if event.subject == platform:
                track.report(event)
        elif event.label == platform or (not event.label and platform in model.alternatives[event.subject].plans):
            track.switch(plan_called(model, platform, event.subject or None), event.at)
    return track


def plan_called(model: Model, platform: str, alternative: str | None) -> Plan:
    """A platform's plan in an alternative or, for None, in the mission itself. A reserve's has no phases."""
    plans = model.plans if alternative is None else model.alternatives[alternative].plans
    return plans.get(platform, Plan(()))


def boundaries_from(at: float, plan: Plan) -> list[float]:
    """Of a plan's phases, if it were taken at `at`."""
    return list(accumulate([phase.duration for phase in plan.phases], initial=at + plan.start))


def switched(current: Timeline, plans: Mapping[str, Plan], at: float) -> dict[str, Legs]:
    """The timeline if the platforms in `plans` dropped the rest of theirs at `at`."""
    result = dict(current)
    for platform, plan in plans.items():
        times = boundaries_from(at, plan)
        result[platform] = (*_until(current[platform], at, False), *map(Leg, plan.phases, times, times[1:]))
    return result


def current_leg(legs: Legs, at: float) -> Leg | None:
    return next((leg for leg in legs if leg.start <= at < leg.end), None)


def first_start(legs: Legs) -> float:
    return legs[0].start if legs else math.inf


def _until(legs: Iterable[Leg], at: float, in_force: bool) -> list[Leg]:
    return [Leg(leg.phase, leg.start, min(leg.end, at), in_force and leg.in_force) for leg in legs if leg.start < at]


@lru_cache(maxsize=4096)
def _boundaries(base: float, steps: tuple[float, ...]) -> list[float]:
    """Running sums, made in fractions so that 0.1 + 0.2 on one platform is the same moment as 0.3 on another."""
    return [float(total) for total in accumulate(map(_fraction, steps), initial=_fraction(base))]


@lru_cache(maxsize=4096)
def _fraction(value: float) -> Fraction:
    simple = Fraction(value).limit_denominator(10**7)
    return simple if float(simple) == value else Fraction(value)


class Track:
    """One platform's legs, as the events are applied in order of time."""

    def __init__(self, plan: Plan, delay: float) -> None:
        self.flown: list[Leg] = []
        self._reported = False  # once its phases are reported, the schedule no longer moves it on
        self._schedule(plan, 0, delay, plan.start)

    def _schedule(self, plan: Plan, index: int, base: float, wait: float = 0.0, remaining: float = 0.0) -> None:
        phases = plan.phases[index:]
        durations = [phase.duration for phase in phases]
        durations[:1] = [remaining] if remaining else durations[:1]
        times = _boundaries(base, (wait, *durations))
        self._plan, self._index = plan, index
        self.legs = list(map(Leg, phases, times[1:], times[2:]))

    def hold(self, at: float) -> None:
        """Keep a reported phase going, if it is past its time."""
        if self._reported and self.legs and self.legs[0].end <= at:
            self._extend(at, OVERRUN * self.legs[0].phase.duration, overdue=True)

    def position(self, at: float) -> tuple[int, float] | None:
        """The place in its plan of the phase that is being flown or waited for, and the time left of it."""
        self.hold(at)
        for index, leg in enumerate(self.legs, self._index):
            if leg.end > at:
                return index, leg.end - max(leg.start, at)
        return None

    def _extend(self, at: float, remaining: float, overdue: bool = False) -> None:
        start = min(self.legs[0].start, at)
        self._schedule(self._plan, self._index, at, remaining=remaining)
        self.legs[0] = self.legs[0]._replace(start=start, overdue=overdue)

    def switch(self, plan: Plan, at: float) -> None:
        self.hold(at)
        self.flown = _until([*self.flown, *self.legs], at, False)
        self._schedule(plan, 0, at, plan.start)

    def report(self, event: Observation) -> None:
        at = event.at
        if event.kind is Kind.FINISHED:
            self.hold(at)
            self.flown += _until(self.legs, at, True)
            self.legs, self._index = [], len(self._plan.phases)
            return
        index = self.meant(event)
        if self._reported and index == self._index and self.legs[0].start <= at:
            if event.value:
                self._extend(at, event.value)
            return
        self.hold(at)
        ahead = index - self._index
        before = _until(self.legs[:ahead] if ahead >= 0 else self.legs, at, True)
        if before:  # what came before lasted until now, whatever the schedule said
            before[-1] = before[-1]._replace(end=at)
        self.flown += before
        self._schedule(self._plan, index, at, remaining=event.value)
        self._reported = True

    def meant(self, event: Observation) -> int:
        """Which phase of that name: the next one to come or, for a first report, the nearest by the schedule."""
        found = phases_called(self._plan.phases, event.label)
        if not found:
            raise Contradiction([event], "the plan in force has no such phase")
        ahead = [index for index in found if index >= self._index]
        if self._reported or not ahead:
            return ahead[0] if ahead else found[-1]
        legs = {index: self.legs[index - self._index] for index in ahead}
        return min(ahead, key=lambda index: max(legs[index].start - event.at, event.at - legs[index].end))
