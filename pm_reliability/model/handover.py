"""`rest_of`: the work that is left of one platform's phase, as a phase of another's plan."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from .leg import Leg
from .mission import Model, Phase, Plan
from .route import SHORTEST, Work


def work_left(model: Model, platform: str, leg: Leg, at: float) -> Work:
    handed = leg.phase.work
    work = Work(platform, handed.phase if handed else model.phase_places[leg.phase], leg.end - at)
    if leg.path is None or not leg.path.is_route:
        return work
    here, waypoint = leg.path.point(at), leg.path.next_waypoint(at)
    if handed is None:
        return work._replace(waypoint=waypoint, lead=(here,))
    passed = max(waypoint - 1 - len(handed.lead), 0)  # of the points of the phase that it was all taken from
    return work._replace(waypoint=handed.waypoint + passed, lead=(here, *handed.lead[waypoint - 1 :]))


def with_work(model: Model, platform: str, plan: Plan, work: Iterable[Work]) -> Plan | None:
    """The plan with each `rest_of` filled in. None if some is not among `work`, or the platform cannot fly it."""
    if not plan.rests:
        return plan
    left = {rest.platform: rest for rest in work}
    parts: list[Phase | None] = []
    for phase in plan.phases:
        if not phase.rest_of:
            parts.append(phase)
        elif phase.rest_of in left and 0 <= left[phase.rest_of].phase < len(model.phases):
            parts += [_filled(model, platform, phase, part) for part in _parts(model, left[phase.rest_of])]
        else:
            return None
    phases: list[Phase] = []
    for filled in reversed(parts):
        if filled is None:
            return None
        if phases and phases[-1].required and not filled.required:  # only trailing phases can be optional
            filled = replace(filled, required=True)
        phases.append(filled)
    return Plan(tuple(reversed(phases)), plan.start)


def _parts(model: Model, work: Work) -> Iterator[Work]:
    yield work
    for part in model.later_parts(model.phases[work.phase]):
        yield Work(
            work.platform, model.phase_places[part], part.duration or SHORTEST / model.seconds, 1 if part.route else 0
        )


def _filled(model: Model, platform: str, rest: Phase, work: Work) -> Phase | None:
    if not work.duration > 0:
        return None
    source, vehicle = model.phases[work.phase], model.platforms[platform]
    if source.task not in vehicle.tasks or not 0 <= work.waypoint <= len(source.route):
        return None
    route = (*work.lead, *source.route[work.waypoint - 1 :]) if work.waypoint else ()
    if route and not (source.speed or vehicle.speed):
        return None
    return replace(source, duration=work.duration, route=route, required=source.required and rest.required, work=work)
