"""How fast a vehicle really gets along its route. A headwind or a wrong model would otherwise hide in its times."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable
from dataclasses import replace
from itertools import takewhile
from statistics import fmean, median
from typing import NamedTuple

from ...model.geography import Point, distance, east_north
from ...model.route import Headway
from ..events import MeasuredSpeed, Position

_STEP, _LONGEST_STEP = 3.0, 30.0  # seconds between the positions that are compared; noise would add to shorter steps
_LONGEST_SPARSE_STEP = 120.0
_STEPS_KEPT = 60
_MEASURED_OVER, _STALLED_FOR, _LATELY = 24.0, 30.0, 8.0  # seconds of steps
_UNEVEN_FOR = 60.0  # seconds over which gusts and stops are averaged
_CUT_SHORT = 45.0  # seconds of flight
_CREEPS = 0.5  # metres a second, or a quarter of a slow route's speed; any less is no headway at all
_STEADY, _GUST = 1.5, 2.0  # no step of a steady flight is faster than that times the mean, and so many m/s more
_SLOWER, _FASTER = 0.97, 1.05  # a speed is taken anew once it differs by this much
_UNEVEN = 0.8  # of the model's speed; an uneven flight that is faster is not measured
_DIRECTIONS = 6


class _Step(NamedTuple):
    seconds: float
    closing: float  # metres a second towards its next point
    velocity: Headway
    aim: Headway  # towards that point


class Speedometer:
    def __init__(self) -> None:
        self._last: tuple[Position, Point] | None = None  # and the point that it was flying to
        self._steps: deque[_Step] = deque(maxlen=_STEPS_KEPT)
        self._unbroken = 0  # how many of those were flown without a pause

    def stop(self) -> None:
        """It is not flying a route now."""
        self._last, self._unbroken = None, 0

    def note(self, position: Position, target: Point, planned: float) -> bool:
        """Returns whether it has made another step."""
        last, last_target = self._last or (position, None)
        seconds = position.at - last.at
        if target == last_target and 0 <= seconds < _STEP:
            return False
        self._last = position, target
        if target != last_target or not 0 < seconds <= (_LONGEST_SPARSE_STEP if position.is_sparse else _LONGEST_STEP):
            return False
        east, north = east_north(last.point, position.point)
        closing = (distance(last.point, target) - distance(position.point, target)) / seconds
        velocity = Headway(east / seconds, north / seconds, planned)
        self._steps.append(_Step(seconds, closing, velocity, Headway(*east_north(last.point, target), planned)))
        self._unbroken += 1
        return True

    def _unbroken_steps(self) -> list[_Step]:
        return list(self._steps)[-self._unbroken :] if self._unbroken else []

    @property
    def is_closing(self) -> bool:
        """Whether each of its latest steps has brought it closer."""
        steps = self._unbroken_steps()
        return bool(steps) and all(step.closing >= _creeps(step) for step in _latest(steps, _STALLED_FOR) or steps)

    def has_turned_early(self, metres: float) -> bool:
        """Whether it turned a little short of its next point, now `metres` away, and has flown off for 30 s."""
        steps = reversed(self._unbroken_steps())
        leaving = list(takewhile(lambda step: step.closing < -step.aim.planned / 2, steps))
        closest = metres + sum(step.closing * step.seconds for step in leaving)
        return sum(step.seconds for step in leaving) >= _STALLED_FOR and closest <= _CUT_SHORT * leaving[0].aim.planned

    def is_stalled(self, was_stalled: bool) -> bool:
        """Until enough steps have been seen to tell, it stays as it was."""
        steps = self._unbroken_steps()
        lately, longer = _latest(steps, _LATELY), _latest(steps, _STALLED_FOR)
        creeps = _creeps(steps[-1])
        if lately and fmean(step.closing for step in lately) >= 2 * creeps:
            return False
        return fmean(step.closing for step in longer) < creeps if longer else was_stalled

    def measured(self) -> Headway | None:
        """Over its latest steps in the present direction, though they may be from several lanes of a survey.

        None if it has mostly stood still, or has stopped or set off meanwhile.
        """
        aim = self._steps[-1].aim
        alike = [step for step in self._steps if step.aim.planned == aim.planned and _is_alike(step.aim, aim)]
        steps = _latest(alike, _MEASURED_OVER)
        speeds = [step.velocity.speed for step in steps]  # one that cuts across at full speed is not slow
        if not steps or fmean(speeds) < _creeps(steps[0]):
            return None
        speed = max(fmean(speeds), median(speeds))
        if max(speeds) > _STEADY * min(speeds) + _GUST and (longer := _evened_out(alike)):
            steps, speed = longer, fmean(step.velocity.speed for step in longer)
        elif max(speeds) > _STEADY * fmean(speeds) + _GUST:
            return None
        east, north = fmean(step.velocity.east for step in steps), fmean(step.velocity.north for step in steps)
        mean = math.hypot(east, north)
        if fmean(step.closing for step in steps) < max(mean / 2, _creeps(steps[0])):
            return None
        return Headway(east * speed / mean, north * speed / mean, aim.planned)


def with_measure(known: tuple[MeasuredSpeed, ...], new: MeasuredSpeed) -> tuple[MeasuredSpeed, ...]:
    """A direction stays slow until the vehicle is seen to fly faster that way."""
    made = new.headway
    kept = []
    for earlier in known:
        old = earlier.headway
        # How many times as fast it has just flown as the earlier measure allows.
        gain = old.stretch(made.east, made.north, made.planned) * made.speed / made.planned
        if gain > _FASTER:
            earlier = replace(earlier, headway=Headway(old.east * gain, old.north * gain, old.planned))
        if earlier.headway.speed < _SLOWER * old.planned:
            kept.append(earlier)
    stretch = max([1.0, *(one.headway.stretch(made.east, made.north, made.planned) for one in kept)])
    if made.speed < _SLOWER * made.planned / stretch:
        kept = [*(one for one in kept if not _is_alike(one.headway, made)), new]
    return tuple(sorted(kept, key=lambda one: one.headway.speed / one.headway.planned)[:_DIRECTIONS])


def _evened_out(steps: list[_Step]) -> list[_Step]:
    """The latest minute of an uneven flight, if each third of it was about as slow. One stop is no such flight."""
    latest = _latest(steps, _UNEVEN_FOR)
    count = len(latest)
    thirds = [latest[count * part // 3 : count * (part + 1) // 3] for part in range(3)]
    if not all(thirds):
        return []
    speeds = [fmean(step.velocity.speed for step in third) for third in thirds]
    return latest if max(speeds) <= min(_STEADY * min(speeds), _UNEVEN * latest[0].aim.planned) else []


def _is_alike(first: Headway, second: Headway) -> bool:
    return first.share_against(second.east, second.north) == 1


def _creeps(step: _Step) -> float:
    return min(_CREEPS, step.aim.planned / 4)


def _latest(steps: Iterable[_Step], seconds: float) -> list[_Step]:
    """The fewest that cover so long; none if they all do not."""
    found: list[_Step] = []
    for step in reversed(list(steps)):
        found.append(step)
        seconds -= step.seconds
        if seconds <= 0:
            return found
    return []
