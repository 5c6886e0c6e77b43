"""The orders of tasks that a platform can be switched to, whoever hands it work, and whatever that is."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product

from ..diagram.checks import Checks
from ..model.handover import with_work
from ..model.mission import Alternative, Model, Phase
from ..model.roles import eligible
from ..model.route import Work
from .questions import structure

Phases = tuple[Phase, ...]
PlanRef = tuple[Alternative, str]  # and the role or platform whose plan is meant


class ReachablePlans:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._templates = [other for other in model.alternatives.values() if other.roles]
        self._done: set[object] = set()
        self._work: dict[tuple[str, str], list[Work]] = {}

    def plans(self, platform: str, parts: Sequence[PlanRef], flying: Phases) -> Iterator[Phases]:
        """The phases of `parts`, for each way to fill in their `rest_of` while the platform is in one of `flying`."""
        for owner, name in parts:
            plan = owner.plans[name]
            own = [self._work_of(name, phase) for phase in flying] if name in plan.rests else []
            givers = dict.fromkeys(plan.rests)
            for work in product(*(own if giver == name else self._work_given(owner, giver) for giver in givers)):
                if filled := with_work(self._model, platform, plan, work):
                    yield filled.phases

    def with_instances(
        self, platform: str, listed: Sequence[PlanRef], flown: Phases, flying: Phases
    ) -> Iterator[Checks]:
        """The checks to offer each instance after `flown`, to fly it, and to offer the ways out meanwhile."""
        return self.after_switch(platform, list(self._parts(platform)), listed, flown, flying)

    def ways_out(self, platform: str, listed: Sequence[PlanRef]) -> list[PlanRef]:
        """The `listed` plans, and those of the instances that switch this platform alone."""
        return [*listed, *((template, name) for template, name in self._parts(platform) if len(template.plans) == 1)]

    def after_switch(
        self, platform: str, parts: Sequence[PlanRef], listed: Sequence[PlanRef], flown: Phases, flying: Phases
    ) -> Iterator[Checks]:
        """The checks to offer and to fly any `parts`. Nothing is yielded twice for platforms that are alike."""
        vehicle, later = self._model.platforms[platform], self.ways_out(platform, listed)
        names = tuple((owner.name, name) if owner.roles or owner.when else None for owner, name in parts)
        flown = _last_of_each(flown)
        outlines = tuple(outline(owner.plans[name].phases) for owner, name in (*parts, *later))
        key = vehicle.name, names, outlines, outline(flown), outline(flying)
        if not parts or key in self._done:
            return
        self._done.add(key)
        offered = [part for part in parts if _may_be_offered(part, flying)]
        for plan in self.plans(platform, offered, flying):
            for entered in range(len(plan) + 1):
                past = (*flown, *plan[:entered])
                for rest in (plan[max(entered - 1, 0) :], (), *self.plans(platform, later, around(plan, entered))):
                    yield structure(vehicle, past, rest)

    def _parts(self, platform: str) -> Iterator[PlanRef]:
        for template in self._templates:
            roles = [role for role, _ in template.roles if eligible(self._model, template, role, [platform])]
            yield from ((template, name) for name in (*roles, platform) if name in template.plans)

    def _work_of(self, giver: str, phase: Phase) -> Work:
        return Work(giver, phase.work.phase if phase.work else self._model.phase_places[phase], 1.0)

    def _work_given(self, owner: Alternative, giver: str) -> list[Work]:
        """The work left of each task that a role or a platform may be flying while the alternative is on offer."""
        if (owner.name, giver) not in self._work:
            phases = self._flyable(dict(owner.roles).get(giver) or self._model.platforms[giver].name)
            if {who for who, _ in owner.when} == {giver}:
                phases = [phase for phase in phases if (giver, phase.name) in owner.when]
            different = {(phase.task, phase.required): phase for phase in phases}
            self._work[owner.name, giver] = [self._work_of(giver, phase) for phase in different.values()]
        return self._work[owner.name, giver]

    def _flyable(self, vehicle: str) -> list[Phase]:
        types = {platform: own.name for platform, own in self._model.platforms.items()}
        plans = [plan for name, plan in self._model.plans.items() if types[name] == vehicle]
        for other in self._model.alternatives.values():
            assignment = {**types, **dict(other.roles)}
            plans += [plan for name, plan in other.plans.items() if assignment[name] == vehicle]
        return [phase for plan in plans for phase in plan.phases if not phase.rest_of]


def around(phases: Phases, entered: int) -> Phases:
    """The phases that may be under way once `entered` have begun: the last of those or, as it ends, the next."""
    return phases[max(entered - 1, 0) : entered + 1]


def _last_of_each(flown: Phases) -> Phases:
    """Of the phases with one task, only the last makes a check of its own."""
    return tuple(reversed({phase.task: phase for phase in reversed(flown)}.values()))


def _may_be_offered(part: PlanRef, flying: Phases) -> bool:
    template, name = part
    if {who for who, _ in template.when} != {name}:
        return True
    return any((name, phase.name) in template.when for phase in flying)


def outline(phases: Phases) -> tuple[object, ...]:
    return tuple((phase.name, phase.task, phase.required, phase.rest_of) for phase in phases)
