"""What comes from another node or from a journal is checked against our own model, once."""

from __future__ import annotations

import math

from ..model.errors import InputError
from ..model.mission import Model
from ..model.observation import OF_PLATFORMS, TRACKING, Kind, Observation, validated
from ..model.roles import alternative_called
from ..model.timeline import plan_after
from .tracking.life_cycle import LifeCycle
from .worst_case import View

_WORKING = Kind.WORKING


def checked(model: Model, observation: Observation, now: float, platform: str = "") -> Observation:
    """With its subject's full name, and not later than now. Raises `InputError` if it makes no sense."""
    if not math.isfinite(observation.at):
        raise InputError(f"the time must be a finite number, not {observation.at}")
    return validated(model, observation._replace(at=0.0), platform)._replace(at=min(observation.at, now))


def makes_sense(model: Model, observation: Observation) -> bool:
    if observation.kind in TRACKING:
        numbers = (observation.at, observation.value, observation.delay, *observation.point)
        is_moving = observation.kind is Kind.PAUSE or (len(observation.point) == 2 and any(observation.point))
        return (
            observation.subject in model.platforms
            and all(map(math.isfinite, numbers))
            and is_moving
            and observation.value > 0
        )
    if observation.kind is Kind.SWITCH and observation.label:  # of one platform, perhaps back to its own plan
        if not observation.subject:
            return observation.label in model.platforms
        alternative = alternative_called(model, observation.subject)
        return alternative is not None and observation.label in alternative.plans and _has_its_work(model, observation)
    if observation.kind is Kind.POSITION:  # a node labels it with its phase
        observation = observation._replace(label="")
    try:
        return checked(model, observation, math.inf) == observation
    except InputError:
        return False


def _has_its_work(model: Model, switch: Observation) -> bool:
    try:
        plan_after(model, switch)
    except InputError:
        return False
    return all(point.is_on_earth for work in switch.work for point in work.lead)


def known_part(model: Model, view: View) -> View:
    return tuple(report for report in view if _is_plainly_working(model, report) or _is_sound_report(model, report))


def _is_plainly_working(model: Model, observation: Observation) -> bool:
    """Nearly all reports are, and a station hears thousands a second."""
    if observation.kind is not _WORKING or observation.value or observation.sd:
        return False
    subject = model.subjects.get(observation.subject)
    return subject is not None and not subject.part and math.isfinite(observation.at)


def _is_sound_report(model: Model, report: Observation) -> bool:
    return report.kind not in OF_PLATFORMS and report.kind is not Kind.WITHDRAW and makes_sense(model, report)


def fits(model: Model, cycle: LifeCycle) -> bool:
    if cycle.platform not in model.platforms or not all(
        makes_sense(model, event.observation) for event in cycle.events
    ):
        return False
    try:
        cycle.schedule(model)
    except InputError:
        return False
    return True
