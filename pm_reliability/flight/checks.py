"""What comes from another node or from a journal is checked against our own model, once."""

from __future__ import annotations

import math

from ..model.casting import alternative_called
from ..model.errors import InputError
from ..model.mission import Model
from ..model.observation import OF_PLATFORMS, Kind, Observation, validated
from ..model.timeline import plan_after
from .gravest import View
from .life_cycle import LifeCycle

_WORKING = Kind.WORKING


def checked(model: Model, said: Observation, now: float, platform: str = "") -> Observation:
    """With its subject's full name, and not later than now. Raises `InputError` if it makes no sense."""
    if not math.isfinite(said.at):
        raise InputError(f"the time must be a finite number, not {said.at}")
    return validated(model, said._replace(at=0.0), platform)._replace(at=min(said.at, now))


def makes_sense(model: Model, said: Observation) -> bool:
    if said.kind is Kind.SWITCH and said.label:  # of one platform, and perhaps back to the mission's own plan
        if not said.subject:
            return said.label in model.platforms
        alternative = alternative_called(model, said.subject)
        return alternative is not None and said.label in alternative.plans and _has_its_work(model, said)
    if said.kind is Kind.POSITION:  # a node labels it with its phase
        said = said._replace(label="")
    try:
        return checked(model, said, math.inf) == said
    except InputError:
        return False


def _has_its_work(model: Model, switch: Observation) -> bool:
    try:
        plan_after(model, switch)
    except InputError:
        return False
    return all(point.is_on_earth for work in switch.work for point in work.lead)


def known_part(model: Model, view: View) -> View:
    return tuple(said for said in view if _is_plainly_working(model, said) or _is_sound_report(model, said))


def _is_plainly_working(model: Model, said: Observation) -> bool:
    """Nearly all reports are, and a station hears thousands a second."""
    if said.kind is not _WORKING or said.value or said.sd:
        return False
    subject = model.subjects.get(said.subject)
    return subject is not None and not subject.part and math.isfinite(said.at)


def _is_sound_report(model: Model, said: Observation) -> bool:
    return said.kind not in OF_PLATFORMS and said.kind is not Kind.WITHDRAW and makes_sense(model, said)


def fits(model: Model, cycle: LifeCycle) -> bool:
    events = (*cycle.progress, *cycle.positions, *filter(None, [cycle.home]))
    if cycle.platform not in model.platforms or not all(makes_sense(model, event) for event in events):
        return False
    try:
        cycle.track(model)
    except InputError:
        return False
    return True
