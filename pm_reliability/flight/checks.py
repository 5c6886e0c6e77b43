"""What comes from another node or from a journal is checked against our own model, once."""

from __future__ import annotations

import math

from ..model.errors import InputError
from ..model.mission import Model
from ..model.observation import PROGRESS, Kind, Observation, validated
from ..model.timeline import track_of
from .gravest import View
from .life_cycle import LifeCycle


def checked(model: Model, said: Observation, now: float, platform: str = "") -> Observation:
    """With its subject's full name, and not later than now. Raises `InputError` if it makes no sense."""
    if not math.isfinite(said.at):
        raise InputError(f"the time must be a finite number, not {said.at}")
    return validated(model, said._replace(at=0.0), platform)._replace(at=min(said.at, now))


def makes_sense(model: Model, said: Observation) -> bool:
    if said.kind is Kind.SWITCH and said.label:  # of one platform, and perhaps back to the mission's own plan
        if not said.subject:
            return said.label in model.platforms
        return said.subject in model.alternatives and said.label in model.alternatives[said.subject].plans
    try:
        return checked(model, said, math.inf) == said
    except InputError:
        return False


def known_part(model: Model, view: View) -> View:
    return tuple(
        said
        for said in view
        if said.kind not in PROGRESS and said.kind is not Kind.WITHDRAW and makes_sense(model, said)
    )


def fits(model: Model, cycle: LifeCycle) -> bool:
    if cycle.platform not in model.platforms or not all(makes_sense(model, event) for event in cycle.progress):
        return False
    try:
        track_of(model, cycle.platform, cycle.progress)
    except InputError:
        return False
    return True
