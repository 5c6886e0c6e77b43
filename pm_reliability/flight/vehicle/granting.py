"""Whether a vehicle grants a request about its flight. Each function gives the life cycle after it, or says why not."""

from __future__ import annotations

from dataclasses import replace

from ...model.errors import InputError
from ...model.mission import Model
from ..events import Progress, Switch, TakeBack
from ..link.requests import Request
from ..tracking.life_cycle import LifeCycle, Stage


def granted_start(model: Model, cycle: LifeCycle, request: Request) -> LifeCycle:
    if cycle.number == request.flight_number and cycle.stage is not Stage.READY:
        return cycle
    started = cycle.started(model, request.start, own=False)
    if started.number != request.flight_number:
        raise InputError("it was made for another flight")
    return started


def granted_progress(model: Model, cycle: LifeCycle, request: Request, event: Progress, now: float) -> LifeCycle:
    if request.flight_number != cycle.number:
        raise InputError("it was made for another flight")
    if isinstance(event, Switch) and event.name == cycle.alternative:
        return cycle
    if request.switches != cycle.switches:
        raise InputError("the plan has changed since")
    changes_plan = isinstance(event, Switch | TakeBack)
    after = cycle.after(model, replace(event, at=now) if changes_plan else event)  # until it heard, it flew on
    has_reported = cycle.reported_at is not None and cycle.reported_at > request.made
    if after != cycle and has_reported and (not changes_plan or cycle.stage is Stage.LANDED):
        raise InputError("the vehicle has reported its progress since")
    return after
