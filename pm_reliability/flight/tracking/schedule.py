"""When a flight should be over, and what it is taken to be doing after that. Times are seconds of the node's clock."""

from __future__ import annotations

import math

from ...decision.inhibits import Code, Inhibit
from ...model.leg import first_start
from ...model.mission import Model
from ...model.observation import Observation, phases_called
from ..events import PhaseReport, Switch
from .life_cycle import LifeCycle, Stage, label_of, time_since
from .per_cycle import per_cycle

_LAST_PHASE_GRACE = 120.0  # seconds, on top of twice its planned duration


@per_cycle
def schedule_ends(model: Model, cycle: LifeCycle) -> float:
    """Infinity unless it is flying by the schedule."""
    if cycle.stage is not Stage.FLYING or cycle.start is None or not cycle.follows_schedule or cycle.is_paused:
        return math.inf
    return _last_leg(model, cycle, cycle.start)[1] if cycle.plan(model).phases else math.inf


def _last_leg(model: Model, cycle: LifeCycle, start: float) -> tuple[float, float]:
    plan = cycle.plan(model)
    if cycle.pauses or any(phase.route for phase in plan.phases):
        leg = cycle.schedule(model).legs[-1]
        return start + leg.start * model.seconds, start + leg.end * model.seconds
    switch = cycle.last(Switch)
    begins = max(switch.at, start) if switch else start
    ends = begins + (plan.start + sum(phase.duration for phase in plan.phases)) * model.seconds
    return ends - plan.phases[-1].duration * model.seconds, ends


@per_cycle
def last_phase_ends(model: Model, cycle: LifeCycle) -> float:
    """Infinity unless it has reported its last phase."""
    plan = cycle.plan(model)
    places = phases_called(plan.phases, cycle.phase or "")
    if cycle.start is None or cycle.is_paused or not places or places[0] + plan.parts(places[0]) < len(plan.phases):
        return math.inf
    return cycle.start + cycle.schedule(model).legs[-1].end * model.seconds


def launched_at(model: Model, cycle: LifeCycle, now: float) -> float | None:
    """When its first phase began. None unless it is flying by now, as far as its plan can tell."""
    if cycle.start is None or not cycle.is_under_way(model):
        return None
    launch = cycle.start + first_start(cycle.schedule(model).all_legs) * model.seconds
    return min(launch, now) if launch <= now + 1e-5 or cycle.airborne else None


def inhibits(model: Model, cycle: LifeCycle, now: float) -> list[Inhibit]:
    """A flight may run late, but not for ever."""
    phases = cycle.plan(model).phases
    if not phases:
        return [Code.NO_PLAN.inhibit(platform=cycle.platform)] if cycle.airborne else []
    grace = phases[-1].duration * model.seconds + _LAST_PHASE_GRACE
    if now > last_phase_ends(model, cycle) + grace or now >= schedule_ends(model, cycle) - 1e-5:
        return [Code.PAST_SCHEDULE.inhibit(platform=cycle.platform)]
    return []


def is_lost_with_a_route_ahead(model: Model, cycle: LifeCycle, now: float) -> bool:
    if not cycle.is_unlocated(now):
        return False
    seen_at = time_since(model, cycle.start, cycle.positions[-1].at)
    return any(leg.phase.route and leg.end > seen_at for leg in cycle.schedule(model).legs)


def as_flown(model: Model, cycle: LifeCycle, now: float) -> list[Observation]:
    """Its events. Only a report ends a flight, so past its schedule it is still in its last phase.

    Time does not bring it there while its position is lost.
    """
    if cycle.start is None or now < schedule_ends(model, cycle) - 1e-5 or is_lost_with_a_route_ahead(model, cycle, now):
        return cycle.observations()
    plan = cycle.plan(model)
    began = max([_last_leg(model, cycle, cycle.start)[0], *(event.at for event in cycle.progress)])
    last = PhaseReport(began, cycle.platform, label_of(plan, len(plan.phases) - 1))
    return cycle._replace(progress=(*cycle.progress, last)).observations()
