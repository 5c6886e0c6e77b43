"""A vehicle's advice as one line for its pilot, short enough for a MAVLink STATUSTEXT."""

from __future__ import annotations

import unicodedata
from enum import IntEnum
from typing import NamedTuple

from ..decision.advisory import Advisory, AlternativeRisk
from ..decision.decide import CONTINUE, NO_SAFE_OPTION, RECONFIGURE
from ..decision.situation import Situation
from .text import clock

LONGEST = 49  # the field has 50 bytes, and MAVROS keeps one for the terminator
_NO_ADVICE = "No advice: "


class Severity(IntEnum):
    """MAVLink's MAV_SEVERITY. The lower, the graver."""

    ALERT = 1
    CRITICAL = 2
    WARNING = 4
    NOTICE = 5


class Status(NamedTuple):
    severity: Severity
    words: str
    name: str = ""  # of the alternative that follows the words
    why: str = ""  # there is no advice
    way_out: str = ""  # the alternative that the deadline is for
    deadline: float | None = None  # seconds, on the node's clock
    flying: bool = False

    @property
    def change_key(self) -> tuple[str, str]:
        """The advice has changed when this has."""
        return self.words, self.name

    @property
    def is_go(self) -> bool:
        return self.severity is Severity.NOTICE

    def text(self, now: float) -> str:
        """A name is cut short before a time is."""
        advice = self.words + self.name + self.why
        if self.deadline is None:
            return _fitted(advice)
        left = clock(self.deadline - now)
        if self.is_go:
            return _fitted(f"{advice}; {self.way_out}", f" open {left}")
        return _fitted(advice, f" within {left}")


def status_of(result: Advisory, situation: Situation, unit: float) -> Status:
    """Of a vehicle's own advisory. `unit` is the model's time unit, in seconds."""
    status = _status(result, situation)._replace(flying=bool(situation.flying))
    way_out = _way_out(result, situation)
    if way_out is None:
        return status
    deadline = None if way_out.until is None else situation.now + (way_out.until - result.at) * unit
    return status._replace(way_out=way_out.name, deadline=deadline)


def _way_out(result: Advisory, situation: Situation) -> AlternativeRisk | None:
    """The alternative whose deadline the pilot needs: the one to take now, or else the first to fall back on."""
    if not situation.flying:
        return None
    if result.advice == RECONFIGURE:
        return next((other for other in result.alternatives if other.name == result.recommended), None)
    if result.advice == CONTINUE and not situation.in_force:
        return next((other for other in result.alternatives if other.acceptable), None)
    return None


def _status(result: Advisory, situation: Situation) -> Status:
    in_force = next(iter(situation.in_force.values()), "")
    if result.advice == CONTINUE:
        if situation.grounded:
            return Status(Severity.NOTICE, "Advice: fit to launch")
        if in_force:  # a bare "continue" would be heard as "go back to the mission"
            return Status(Severity.NOTICE, "Advice: keep to ", in_force)
        return Status(Severity.NOTICE, "Advice: continue")
    if result.advice == RECONFIGURE:
        return Status(Severity.CRITICAL, "Advice: switch to ", result.recommended or "")
    if result.advice == NO_SAFE_OPTION:
        if situation.grounded:
            return Status(Severity.WARNING, "Advice: do not launch")
        least_risky = result.recommended or in_force or "the present plan"
        return Status(Severity.ALERT, "No safe option. Least risk: ", least_risky)
    why = result.warnings[0] if result.inhibits and result.warnings else "the flight is over"
    return Status(Severity.WARNING, _NO_ADVICE, why=why)


def _fitted(start: str, end: str = "") -> str:
    """In ASCII, so that a character is a byte, and every ground station reads it alike."""
    letters = (letter for letter in unicodedata.normalize("NFKD", start) if not unicodedata.combining(letter))
    start = "".join(letter if " " <= letter <= "~" else "?" for letter in letters)
    room = LONGEST - len(end)
    if len(start) > room:
        start = start[: room - 2].rstrip() + ".."
    return start + end
