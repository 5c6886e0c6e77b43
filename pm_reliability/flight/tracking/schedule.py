"""When a flight should be over, and what it is taken to be doing after that. Times are seconds of the node's clock."""

from __future__ import annotations

import math

from ...model.mission import Model
from ...model.observation import Kind, Observation, phases_called
from .life_cycle import LifeCycle, Stage, label_of
from .per_cycle import per_cycle


@per_cycle
def schedule_ends(model: Model, cycle: LifeCycle) -> float:
    """Infinity unless it is flying by the schedule."""
    if cycle.stage is not Stage.FLYING or cycle.start is None or not cycle.follows_schedule:
        return math.inf
    return _last_leg(model, cycle, cycle.start)[1] if cycle.plan(model).phases else math.inf


def _last_leg(model: Model, cycle: LifeCycle, start: float) -> tuple[float, float]:
    plan = cycle.plan(model)
    if any(phase.route for phase in plan.phases):
        leg = cycle.final_leg(model)
        return start + leg.start * model.seconds, start + leg.end * model.seconds
    switch = cycle.last(Kind.SWITCH)
    begins = max(switch.at, start) if switch else start
    ends = begins + (plan.start + sum(phase.duration for phase in plan.phases)) * model.seconds
    return ends - plan.phases[-1].duration * model.seconds, ends


@per_cycle
def last_phase_ends(model: Model, cycle: LifeCycle) -> float:
    """Infinity unless it has reported its last phase."""
    plan = cycle.plan(model)
    places = phases_called(plan.phases, cycle.phase or "")
    if cycle.start is None or not places or places[0] + plan.parts(places[0]) < len(plan.phases):
        return math.inf
    return cycle.start + cycle.final_leg(model).end * model.seconds


def as_flown(model: Model, cycle: LifeCycle, now: float) -> list[Observation]:
    """Its events. Only a report ends a flight, so past its schedule it is still in its last phase."""
    if cycle.start is None or now < schedule_ends(model, cycle) - 1e-5:
        return cycle.events()
    plan = cycle.plan(model)
    began = max([_last_leg(model, cycle, cycle.start)[0], *(event.at for event in cycle.progress)])
    last = Observation(began, Kind.PHASE, cycle.platform, label=label_of(plan, len(plan.phases) - 1))
    return cycle._replace(progress=(*cycle.progress, last)).events()
