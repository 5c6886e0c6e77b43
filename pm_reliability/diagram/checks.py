"""What a diagram is asked: a list of checks on fault trees."""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple

# Outcomes of a history. A result's last axis has the last three; ruled-out histories are left uncounted.
RULED_OUT, FIRST, SECOND, CLEAR = range(4)


class Form(Enum):
    """How a diagram tells the outcomes apart."""

    STAGED = "staged"  # a root per outcome, true for it and all before it; small, and the one used in flight
    JOINED = "joined"  # one root and a terminal per outcome; larger, but its derivatives do not cancel
    HEALING = "healing"  # joined, and each state has a twin that the last check reads as working


class Check(NamedTuple):
    """Trips if `tree` has the value `trips_if` at the end of its time slot. The lowest tripped outcome counts."""

    tree: str
    outcome: int = RULED_OUT
    trips_if: bool = True


Checks = tuple[Check, ...]
