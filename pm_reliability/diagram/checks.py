"""What a diagram is asked: a list of checks on fault trees."""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple

# Outcomes of a history. A result's last axis has the last three; ruled-out histories are left uncounted.
RULED_OUT, MISSION_FAILURE, PLATFORM_ONLY_FAILURE, SUCCESS = range(4)
# A question about one segment of the mission uses the two ranks of failure for when it fails.
TRANSITION_FAILURE, IN_PHASE_FAILURE = MISSION_FAILURE, PLATFORM_ONLY_FAILURE


class Form(Enum):
    """Which roots a diagram has."""

    STAGED = "staged"  # one per outcome, true for it and for all before it
    WITH_ENTRY = "with entry"  # also one for the TRANSITION_FAILURE checks alone

    __hash__ = object.__hash__  # Enum's own is written in Python, and a form is hashed for every question


class Check(NamedTuple):
    """A check trips if `tree` is `trips_if` at the end of its time slot. The lowest tripped outcome counts."""

    tree: str
    outcome: int = RULED_OUT
    trips_if: bool = True


Checks = tuple[Check, ...]
