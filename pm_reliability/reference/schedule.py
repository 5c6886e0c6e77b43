"""When each platform flies which phase, worked out apart from the model's timeline.

It follows routes, positions, switches, handovers and write-offs, but not reports of phases, ends and homes.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from ..model.leg import Leg, Legs
from ..model.mission import Model, Phase, Plan
from ..model.observation import Kind, Observation
from ..model.roles import switches_called
from ..model.route import Nearest, Stop
from .sphere import Vector, metres, towards, vector

_FOLLOWED = (Kind.POSITION, Kind.SWITCH, Kind.WRITTEN_OFF)


class _Task(NamedTuple):
    phase: Phase  # its own route is not read
    stops: tuple[Stop | Vector, ...]


class _Stage(NamedTuple):
    task: _Task
    start: float
    end: float
    left_at: float  # when it set out along `points`
    points: list[Vector]  # from where it set out; one alone if it stays there, and none if that is not known
    skipped: int = 0  # the stops that it had passed by then

    def progress(self, at: float) -> tuple[Vector | None, int]:
        """Where the platform is, and how many of its stops it has passed."""
        if len(self.points) < 2:
            return next(iter(self.points), None), self.skipped
        lengths = [metres(*pair) for pair in pairwise(self.points)]
        flown = sum(lengths) * min(max(at - self.left_at, 0.0) / (self.end - self.left_at), 1.0)
        passed = 0
        while passed < len(lengths) - 1 and flown >= lengths[passed]:
            flown -= lengths[passed]
            passed += 1
        return towards(self.points[passed], self.points[passed + 1], flown), self.skipped + passed


def can_follow(events: Iterable[Observation]) -> bool:
    return all(event.kind in _FOLLOWED and not event.label for event in events)


def schedule(model: Model, events: Sequence[Observation]) -> Mapping[str, Legs]:
    schedules = {platform: _PlatformSchedule(model, platform) for platform in model.platforms}
    for event in events:
        if event.kind is Kind.POSITION:
            schedules[event.subject].is_seen(vector(event.point), int(event.value), event.at)
        elif event.kind is Kind.WRITTEN_OFF:
            schedules[event.subject].switch([], 0.0, event.at)
            schedules[event.subject].is_written_off = True
        else:
            plans = [pair for switch in switches_called(model, event.subject) for pair in switch.plans.items()]
            plans = [(platform, plan) for platform, plan in plans if not schedules[platform].is_written_off]
            tasks = {platform: _tasks(model, plan, schedules, event.at) for platform, plan in plans}
            for platform, plan in plans:
                schedules[platform].switch(tasks[platform], plan.start, event.at)
    return {platform: own.legs for platform, own in schedules.items()}


def _tasks(model: Model, plan: Plan, schedules: Mapping[str, _PlatformSchedule], at: float) -> list[_Task]:
    tasks = []
    for phase in plan.phases:
        task = schedules[phase.rest_of].rest(at) if phase.rest_of else _Task(phase, phase.route)
        later = model.later_parts(task.phase) if phase.rest_of else ()
        for part in (task, *(_Task(other, other.route) for other in later)):
            tasks.append(part._replace(phase=replace(part.phase, required=part.phase.required and phase.required)))
    last = max((place for place, task in enumerate(tasks) if task.phase.required), default=0)
    return [*(task._replace(phase=replace(task.phase, required=True)) for task in tasks[:last]), *tasks[last:]]


class _PlatformSchedule:
    def __init__(self, model: Model, platform: str) -> None:
        self._model, self._speed = model, model.platforms[platform].speed
        self._home_name = model.homes.get(platform, "home")
        self.is_written_off = False
        self._dropped: list[Leg] = []
        self._parked = self._place(self._home_name)
        plan = model.plans.get(platform, Plan(()))
        self._stages = self._laid_out(_tasks(model, plan, {}, 0.0), self._parked, plan.start)

    @property
    def legs(self) -> Legs:
        return (*self._dropped, *(Leg(stage.task.phase, stage.start, stage.end) for stage in self._stages))

    def is_seen(self, point: Vector, waypoint: int, at: float) -> None:
        done = [stage for stage in self._stages if stage.end <= at]
        self._parked = point
        if len(done) == len(self._stages):
            return
        stage, *later = self._stages[len(done) :]
        skipped = waypoint - 1 if waypoint else stage.progress(at)[1]
        anew = self._stage(stage.task, point, max(at, stage.start), skipped)._replace(start=stage.start)
        if len(anew.points) < 2:
            anew = anew._replace(end=stage.end)
        self._stages = [*done, anew, *self._laid_out([other.task for other in later], anew.points[-1], anew.end)]
        self._parked = self._stages[-1].points[-1]

    def switch(self, tasks: list[_Task], wait: float, at: float) -> None:
        if self.is_written_off:
            return
        ahead = [stage for stage in self._stages if stage.end > at]
        self._parked = ahead[0].progress(at)[0] if ahead else self._parked
        begun = (leg for leg in self.legs if leg.start < at)
        self._dropped = [Leg(leg.phase, leg.start, min(leg.end, at), in_force=False) for leg in begun]
        self._stages = self._laid_out(tasks, self._parked, _sum(at, wait))

    def rest(self, at: float) -> _Task:
        stage = next(stage for stage in self._stages if stage.start <= at < stage.end)
        here, passed = stage.progress(at)
        stops = (here, *stage.task.stops[passed:]) if here and len(stage.points) > 1 else ()
        return _Task(replace(stage.task.phase, duration=stage.end - at), stops)

    def _laid_out(self, tasks: list[_Task], point: Vector | None, start: float) -> list[_Stage]:
        stages = []
        for task in tasks:
            stages.append(self._stage(task, point, start))
            point, start = next(reversed(stages[-1].points), None), stages[-1].end
        self._parked = point
        return stages

    def _stage(self, task: _Task, point: Vector | None, start: float, skipped: int = 0) -> _Stage:
        points = [point] if point else []
        for stop in task.stops[skipped:] if point else ():
            options = [self._place(option) for option in (stop.options if isinstance(stop, Nearest) else [stop])]
            known = [option for option in options if option]
            if not known:
                points = points[:1]
                break
            points.append(min(known, key=lambda option: metres(points[-1], option)))
        duration = task.phase.duration
        if len(points) > 1:
            seconds = sum(metres(*pair) for pair in pairwise(points)) / (task.phase.speed or self._speed)
            duration = max(seconds, 1.0) / self._model.seconds
        return _Stage(task, start, _sum(start, duration), start, points, skipped)

    def _place(self, stop: str | Sequence[float]) -> Vector | None:
        if not isinstance(stop, str):
            return vector(stop) if len(stop) == 2 else tuple(stop)
        point = self._model.places.get(stop if stop in self._model.places else self._home_name)
        return vector(point) if point else None


def _sum(first: float, second: float) -> float:
    """Round numbers add up to a round number, so that two platforms' boundaries can meet."""
    simple = [Fraction(value).limit_denominator(10**6) for value in (first, second)]
    return float(sum(simple)) if list(map(float, simple)) == [first, second] else first + second
