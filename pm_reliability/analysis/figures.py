"""The figures that advice rests on: of the plan in force, and of each alternative."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from ..model.leg import first_start
from ..model.mission import Alternative, Plan
from ..model.observation import Observation
from ..model.roles import switches_called
from ..model.timeline import Timeline, timeline
from .answers import Answer
from .cases import with_times
from .earlier_use import allow_for_use
from .engine import Also, Engine
from .evidence import Evidence
from .fleet import Joint
from .flight import Flight
from .questions import InPhase, Question, ahead, question
from .survival import reconcile, reconcile_alone


class Staggering(NamedTuple):
    """How platforms that do not all fly at once differ from the mission as it was planned."""

    delays: Mapping[str, float] = {}  # of the platforms that started after time 0
    head_start: float = 0.0  # that the mission, and so each cause's window, has over time 0
    landed: frozenset[str] = frozenset()  # these sit out an alternative that names others too
    unlocated: frozenset[str] = frozenset()  # their positions came in a stream, which has stopped
    is_used: bool = False  # the parts are real ones, which can have failed before the start

    def switching(self, plans: Mapping[str, Plan]) -> Mapping[str, Plan]:
        return {platform: plan for platform, plan in plans.items() if platform not in self.landed} or plans


AS_PLANNED = Staggering()
_FEW_PLATFORMS = 3
_FEW_CASES = 10_000  # that the answers of some switches tell apart; with more, fewer switches are taken at once


class Risks(NamedTuple):
    """The risks as the diagrams give them, which takes no account of a phase that has failed already."""

    mission: float
    platforms: Mapping[str, float]


@dataclass(frozen=True)
class Figures:
    flight: Flight
    questions: Mapping[str, Question]
    answers: Mapping[str, Answer]
    staggering: Staggering
    derived: Risks | None = None  # from the joint answer of the plan that it differs from

    @cached_property
    def joint(self) -> Joint:
        return self.flight.join(self.answers)

    @property
    def unreliability(self) -> float:
        if self.flight.lost:
            return 1.0
        return self.derived.mission if self.derived else self.joint.mission_failure / self.joint.total

    @cached_property
    def _own(self) -> Mapping[str, float]:
        if self.derived:
            return self.derived.platforms
        own = zip(self.answers, self.joint.own.tolist(), strict=True)
        return {name: (mission + alone) / (mission + alone + success) for name, (mission, alone, success) in own}

    @cached_property
    def platforms(self) -> dict[str, float]:
        return {**self._own, **{platform: 1.0 for platform, _ in self.flight.broken}}

    @cached_property
    def causes(self) -> dict[str, float]:
        """The probability of each cause, given everything known."""
        names = self.flight.engine.model.causes
        if not names:
            return {}
        chances, on = self.joint.scenario_probabilities(), self.flight.scenarios.on
        return dict(zip(names, (chances @ on / (chances @ on + chances @ ~on)).tolist(), strict=True))

    def after_switch(self, plans: Mapping[str, Plan]) -> Figures:
        """The same history, with a switch to `plans` now."""
        return self.after_switches([plans])[0]

    def after_switches(self, switches: Sequence[Mapping[str, Plan]]) -> list[Figures]:
        """The figures after each switch alone. Most change only their own platforms' answers, and need no new join."""
        found = self._answered(switches, self.flight.at)
        pairs = enumerate(zip(switches, found, strict=True)) if len(self.answers) > 1 else ()
        apart = [place for place, (plans, after) in pairs if self._leaves_the_rest(plans, after.flight)]
        changes = [{platform: found[place].answers[platform] for platform in switches[place]} for place in apart]
        for place, risks in zip(apart, self._derived(changes), strict=True):
            if risks:
                after = found[place]
                found[place] = Figures(after.flight, after.questions, after.answers, self.staggering, risks)
        for after in found:
            if after.derived is None:
                after.joint  # noqa: B018, so that a limit is met here and not wherever a figure is first read
        return found

    def _answered(self, switches: Sequence[Mapping[str, Plan]], at: float) -> list[Figures]:
        flights, changed, queries = [], [], []
        for plans in switches:
            flight = self.flight.switched(plans, at)
            questions = {platform: whole_plan(flight, platform) for platform in plans}
            if not self.flight.engine.tying.isdisjoint(plans):
                questions = {**self.questions, **questions}
            flights.append(flight)
            changed.append(questions)
            queries += [flight.query(platform, asked) for platform, asked in questions.items()]
        answers = iter(self.flight.work_out(queries))
        return [
            Figures(
                flight,
                {**self.questions, **questions},
                {**self.answers, **dict(zip(questions, answers, strict=False))},
                self.staggering,
            )
            for flight, questions in zip(flights, changed, strict=True)
        ]

    def _leaves_the_rest(self, plans: Mapping[str, Plan], after: Flight) -> bool:
        """Whether a switch moves no cause that acts on others, nor the first use of a shared component."""
        flight = self.flight
        if not flight.engine.tying.isdisjoint(plans):
            return False
        for platform in plans:
            was, now = first_start(flight.timeline[platform]), first_start(after.timeline[platform])
            uses = (flight.first_uses[name] for name in flight.engine.model.platforms[platform].shared)
            if now != was and any(first >= was or first > now for first in uses):
                return False
        return True

    def _derived(self, changes: Sequence[Mapping[str, Answer]]) -> list[Risks | None]:
        if not changes:
            return []
        joint = self.joint
        stack = joint.before_and_after(changes)
        cases = math.prod(len(times) + 1 for times in stack.read.values())
        if len(changes) > 1 and cases > _FEW_CASES:
            return self._derived(changes[: len(changes) // 2]) + self._derived(changes[len(changes) // 2 :])
        if cases > _FEW_CASES:
            return [None]
        finer = self.flight.axes(with_times(joint.stack.read, stack.read))[1]
        return [
            one and Risks(one.mission_failure, {**self._own, **one.own})
            for one in joint.switched(changes, stack, finer)
        ]

    @cached_property
    def alternatives(self) -> dict[str, Figures]:
        """The engine's alternatives that are on offer now, the most preferred first, without a fleet's instances."""
        offers = {name: self.offer(other) for name, other in self.flight.engine.alternatives.items()}
        offered = {name: plans for name, plans in offers.items() if plans}
        return dict(zip(offered, self.after_switches(list(offered.values())), strict=True))

    def offer(self, switch: Alternative) -> Mapping[str, Plan] | None:
        """The plans that a plain alternative or an instance would give now. None if it is not on offer."""
        if switch.assignment and not switch.platforms.isdisjoint(self.staggering.landed):
            return None
        plans = self.flight.timeline.offer(switch, self.flight.at)
        return self.staggering.switching(plans) if plans else None

    def alternative(self, name: str) -> Figures | None:
        """The figures of a plain alternative, an instance or a set of them, by name. None if it is not on offer."""
        plans: dict[str, Plan] = {}
        for switch in switches_called(self.flight.engine.model, name):
            offered = self.offer(switch)
            if offered is None:
                return None
            plans.update(offered)
        return self.after_switch(plans)

    def after_switch_at(self, plans: Mapping[str, Plan], at: float) -> Figures:
        """The risks (no other figures) of a later switch, until which only those in `plans` are known to survive."""
        return self._answered([plans], at)[0]

    def with_reserve(self, share: float) -> Figures:
        """The figures if that share of each charge could not be counted on."""
        return _figures(replace(self.flight, reserve=share), self.staggering)

    def later(self, at: float) -> Figures:
        """The figures if the plan in force is flown on until then and survived, and nothing more is observed."""
        return _figures(replace(self.flight, at=at, cut_short={}, also={}), self.staggering)


def assess(
    engine: Engine, at: float, observations: Iterable[Observation] = (), staggering: Staggering = AS_PLANNED
) -> Figures:
    """The figures of the plan in force at `at`."""
    evidence = Evidence(engine.model, observations, at)
    legs = timeline(engine.model, evidence.progress, at, staggering.delays, staggering.unlocated, engine.tracks)
    if staggering.is_used and evidence.gates:
        starts = {platform: first_start(legs[platform]) for platform in engine.scope if platform in evidence.gates}
        allow_for_use(engine.model, evidence, starts)
    also = _times_asked(engine, legs, at)
    return _figures(Flight(engine, evidence, at, legs, {}, also, staggering.head_start), staggering)


def _times_asked(engine: Engine, legs: Timeline, at: float) -> Also:
    """The times asked of each platform, if there are too few for batches. Those with rates by task are left out."""
    if len(engine.scope) > _FEW_PLATFORMS:
        return {}
    alike = (platform for platform in engine.scope if not engine.lifetimes[platform].hazards.task_rates)
    times = {platform: {at, *(leg.end for leg in legs[platform])} for platform in alike}
    for alternative in engine.alternatives.values() if times else ():
        for platform, plan in (legs.offer(alternative, at) or {}).items():
            if platform in times:
                times[platform].update(legs.tracks[platform].ends_if_switched(plan, at))
    return {platform: frozenset(own) for platform, own in times.items()}


def _figures(flight: Flight, staggering: Staggering) -> Figures:
    def asked(flight: Flight) -> Figures:
        questions = _whole_plans(flight)
        return Figures(flight, questions, flight.answers(questions), staggering)

    survived = asked(flight)
    if survived.joint.total > 0:
        return survived
    suspects = [platform for platform, (batch, item) in survived.answers.items() if batch.has_ruled_out[item]]
    mended = asked(reconcile_alone(flight, suspects))
    return mended if mended.joint.total > 0 else asked(reconcile(flight))


def _whole_plans(flight: Flight) -> dict[str, Question]:
    """While a platform flies on in one phase, its question stays the same but for the time."""
    at, kept, questions = flight.at, flight.engine.questions, {}
    unusual = {*flight.evidence.gates, *(platform for platform, _ in flight.cut_short)}
    for platform, leg in flight.current_legs.items():
        if leg is None or leg.start == at or platform in unusual:
            questions[platform] = whole_plan(flight, platform)
            continue
        legs, last = flight.timeline[platform], kept.get(platform)
        if last and last.legs is legs and last.leg is leg:
            checks, times, form = last.question
            questions[platform] = Question(checks, (*times[: last.now], at, *times[last.now + 1 :]), form)
        else:
            questions[platform] = asked = whole_plan(flight, platform)
            kept[platform] = InPhase(legs, leg, asked, asked.times.index(at))
    return questions


def whole_plan(flight: Flight, platform: str) -> Question:
    vehicle = flight.engine.model.platforms[platform]
    # A phase that ends just now stays in: it cannot fail any more, and its diagram serves for the boundary too.
    legs = [leg for leg in flight.timeline[platform] if leg.in_force and leg.end >= flight.at]
    failed = [leg for name, leg in flight.broken if name == platform]
    if failed and (any(leg.phase.required for leg in failed) or not any(leg.phase.required for leg in legs)):
        legs = []  # its figure is 1 whatever follows
    return question([*flight.past(platform), *((leg.end, ahead(vehicle, leg.phase)) for leg in legs)])
