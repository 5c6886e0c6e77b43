"""Whether a vehicle grants a request about its flight. Each function gives the life cycle after it, or says why not."""

from __future__ import annotations

from ...model.errors import InputError
from ...model.mission import Model
from ...model.observation import Kind, Observation
from ..link.requests import Request
from ..tracking.life_cycle import LifeCycle, Stage


def granted_start(model: Model, cycle: LifeCycle, request: Request) -> LifeCycle:
    if cycle.number == request.flight_number and cycle.stage is not Stage.READY:
        return cycle
    started = cycle.started(model, request.start, own=False)
    if started.number != request.flight_number:
        raise InputError("it was made for another flight")
    return started


def granted_progress(
    model: Model, cycle: LifeCycle, request: Request, observation: Observation, now: float
) -> LifeCycle:
    if request.flight_number != cycle.number:
        raise InputError("it was made for another flight")
    if observation.kind is Kind.SWITCH:
        observation = observation._replace(at=now)  # until it heard, the vehicle flew on
        if observation.subject == cycle.alternative:
            return cycle
    if request.switches != cycle.switches:
        raise InputError("the plan has changed since")
    after = cycle.after(model, observation)
    has_reported = cycle.reported_at is not None and cycle.reported_at > request.made
    is_overtaken = (
        observation.kind is not Kind.SWITCH or cycle.stage is Stage.LANDED
    )  # a later phase leaves a switch good
    if after != cycle and has_reported and is_overtaken:
        raise InputError("the vehicle has reported its progress since")
    return after
