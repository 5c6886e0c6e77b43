"""The figures that advice rests on: of the plan in force, and of each alternative."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from ..model.casting import switches_called
from ..model.mission import Alternative, Plan
from ..model.observation import Observation
from ..model.timeline import timeline
from .engine import Engine
from .evidence import Evidence
from .fleet import Joint
from .flight import Flight
from .questions import Question, ahead, question
from .survival import reconcile, reconcile_alone


class Staggering(NamedTuple):
    """How platforms that do not all fly at once differ from the mission as it was planned."""

    delays: Mapping[str, float] = {}  # of the platforms that started after time 0
    head_start: float = 0.0  # that the mission, and so each cause's window, has over time 0
    landed: frozenset[str] = frozenset()  # these sit out an alternative that names others too
    unlocated: frozenset[str] = frozenset()  # their positions came in a stream, which has stopped

    def switching(self, plans: Mapping[str, Plan]) -> Mapping[str, Plan]:
        return {platform: plan for platform, plan in plans.items() if platform not in self.landed} or plans


AS_PLANNED = Staggering()


@dataclass(frozen=True)
class Figures:
    flight: Flight
    questions: Mapping[str, Question]
    joint: Joint
    staggering: Staggering

    @property
    def unreliability(self) -> float:
        return 1.0 if self.flight.lost else self.joint.first / self.joint.total

    @cached_property
    def platforms(self) -> dict[str, float]:
        broken, figures = {platform for platform, _ in self.flight.broken}, {}
        for platform in self.questions:
            first, second, clear = self.joint.own(platform)
            figures[platform] = 1.0 if platform in broken else (first + second) / (first + second + clear)
        return figures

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
        flight = replace(self.flight, timeline=self.flight.timeline.switched(plans, self.flight.at))
        questions = {**self.questions, **{platform: whole_plan(flight, platform) for platform in plans}}
        return Figures(flight, questions, flight.ask(questions), self.staggering)

    @cached_property
    def alternatives(self) -> dict[str, Figures]:
        """Those of the engine that are on offer now, the most preferred first. A fleet's instances are not here."""
        offers = {name: self.offer(other) for name, other in self.flight.engine.alternatives.items()}
        return {name: self.after_switch(plans) for name, plans in offers.items() if plans}

    def offer(self, switch: Alternative) -> Mapping[str, Plan] | None:
        """The plans that a plain alternative or an instance would give now. None if it is not on offer."""
        if switch.cast and not switch.platforms.isdisjoint(self.staggering.landed):
            return None
        plans = self.flight.timeline.offer(switch, self.flight.at)
        return self.staggering.switching(plans) if plans else None

    def alternative(self, name: str) -> Figures | None:
        """Of a plain alternative, an instance or a set of them, by its name. None if it is not on offer."""
        plans: dict[str, Plan] = {}
        for switch in switches_called(self.flight.engine.model, name):
            offered = self.offer(switch)
            if offered is None:
                return None
            plans.update(offered)
        return self.after_switch(plans)

    def after_switch_at(self, plans: Mapping[str, Plan], at: float) -> Figures:
        """With a later switch, up to which only the platforms in `plans` are known to survive. Good for risks alone."""
        return replace(self, flight=replace(self.flight, at=at)).after_switch(plans)

    def with_reserve(self, share: float) -> Figures:
        """If that share of each charge could not be counted on."""
        return _figures(replace(self.flight, reserve=share), self.staggering)

    def later(self, at: float) -> Figures:
        """If the plan in force is flown on until then and survived, and nothing more is observed."""
        return _figures(replace(self.flight, at=at, cut_short={}, also={}), self.staggering)


def assess(
    engine: Engine, at: float, observations: Iterable[Observation] = (), staggering: Staggering = AS_PLANNED
) -> Figures:
    """The figures of the plan in force at `at`."""
    evidence = Evidence(engine.model, observations, at)
    legs = timeline(engine.model, evidence.progress, at, staggering.delays, staggering.unlocated)
    also: dict[str, frozenset[float]] = {}
    for alternative in engine.alternatives.values():
        for platform, plan in (legs.offer(alternative, at) or {}).items():
            if not engine.lifetimes(platform).hazards.task_rates:  # with those, each plan has hazards of its own
                known = also.get(platform) or frozenset([at, *(leg.end for leg in legs[platform])])
                also[platform] = known.union(leg.end for leg in legs.tracks[platform].if_switched(plan, at).legs)
    return _figures(Flight(engine, evidence, at, legs, {}, also, staggering.head_start), staggering)


def _figures(flight: Flight, staggering: Staggering) -> Figures:
    def asked(flight: Flight) -> Figures:
        questions = {platform: whole_plan(flight, platform) for platform in flight.engine.scope}
        return Figures(flight, questions, flight.ask(questions), staggering)

    survived = asked(flight)
    if survived.joint.total > 0:
        return survived
    in_doubt = [platform for platform, answer in survived.joint.answers.items() if not answer.factors[-1].all()]
    mended = asked(reconcile_alone(flight, in_doubt))
    return mended if mended.joint.total > 0 else asked(reconcile(flight))


def whole_plan(flight: Flight, platform: str) -> Question:
    vehicle = flight.engine.model.platforms[platform]
    # A phase that ends just now stays in: it cannot fail any more, and its diagram serves for the boundary too.
    legs = [leg for leg in flight.timeline[platform] if leg.in_force and leg.end >= flight.at]
    failed = [leg for name, leg in flight.broken if name == platform]
    if failed and (any(leg.phase.required for leg in failed) or not any(leg.phase.required for leg in legs)):
        legs = []  # its figure is 1 whatever follows
    return question([*flight.past(platform), *((leg.end, ahead(vehicle, leg.phase)) for leg in legs)])
