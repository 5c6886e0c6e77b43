"""What is asked of one platform: timed checks of its trees."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from operator import itemgetter
from typing import NamedTuple

from ..diagram.checks import MISSION_FAILURE, PLATFORM_ONLY_FAILURE, Check, Checks, Form
from ..model.leg import Leg, Legs
from ..model.mission import Phase, VehicleType

Timed = tuple[float, Check]


class Question(NamedTuple):
    checks: Checks
    times: tuple[float, ...]
    form: Form = Form.STAGED


class InPhase(NamedTuple):
    """A question about a whole plan, as it was put at some time inside a leg."""

    legs: Legs
    leg: Leg
    question: Question
    now: int  # the check that is made at that time


check_of = lru_cache(maxsize=4096)(Check)  # a fleet's questions are made of the same few


def question(timed: Iterable[Timed], form: Form = Form.STAGED) -> Question:
    """Put checks in order of time, without those that others imply.

    Nothing is repaired, so a tree that is false at one time was false before, and one that is true stays true.
    """
    kept: dict[Check, float] = {}
    for time, check in sorted(timed, key=itemgetter(0)):
        if check.trips_if or check not in kept:
            kept.pop(check, None)
            kept[check] = time
    return Question(tuple(kept), tuple(kept.values()), form)


def ahead(vehicle: VehicleType, phase: Phase) -> Check:
    """The check of a phase still to be flown. A required phase fails the mission, and any other only the platform."""
    return check_of(vehicle.tasks[phase.task], MISSION_FAILURE if phase.required else PLATFORM_ONLY_FAILURE)


def structure(vehicle: VehicleType, flown: Sequence[Phase], rest: Sequence[Phase]) -> Checks:
    """The checks that an advisory needs once `flown` has been entered, whatever the times."""
    checks = [Check(vehicle.tasks[phase.task]) for phase in flown] + [ahead(vehicle, phase) for phase in rest]
    return question(enumerate(checks)).checks
