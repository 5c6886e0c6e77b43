"""A vehicle's advice as one line for its pilot, short enough for a MAVLink STATUSTEXT."""

from __future__ import annotations

import unicodedata
from enum import IntEnum
from typing import NamedTuple

from ..advice.advisory import Advisory
from ..advice.policy import CONTINUE, NO_SAFE_OPTION, RECONFIGURE
from ..flight.situation import Situation
from .text import clock

LONGEST = 49  # the field has 50 bytes, and MAVROS keeps one for the terminator
_NO_ADVICE = "No advice: "


class Severity(IntEnum):
    """MAVLink's MAV_SEVERITY. The lower, the graver."""

    ALERT = 1
    CRITICAL = 2
    WARNING = 4
    NOTICE = 5


class Deadline(NamedTuple):
    alternative: str
    at: float  # seconds, on the node's clock


class Status(NamedTuple):
    severity: Severity
    words: str
    name: str = ""  # of the alternative that follows the words
    why: str = ""  # there is no advice; or that follows them
    deadline: Deadline | None = None
    flying: bool = False

    @property
    def gist(self) -> tuple[str, str]:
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
        left = clock(self.deadline.at - now)
        if self.is_go:
            return _fitted(f"{advice}; {self.deadline.alternative}", f" open {left}")
        return _fitted(advice, f" within {left}")


def status_of(result: Advisory, situation: Situation, unit: float) -> Status:
    """Of a vehicle's own advisory. `unit` is the model's time unit, in seconds."""
    status = _status(result, situation)._replace(flying=bool(situation.flying))
    if not status.flying:
        return status
    for alternative in result.alternatives:
        if result.advice == RECONFIGURE:
            is_way_out = alternative.name == result.recommended
        else:
            is_way_out = status.is_go and not status.name and alternative.acceptable
        if is_way_out:
            if alternative.until is None:
                break
            at = situation.now + (alternative.until - result.at) * unit
            return status._replace(deadline=Deadline(alternative.name, at))
    return status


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
        if result.recommended:
            return Status(Severity.ALERT, "No safe option. Least risk: ", result.recommended)
        return Status(Severity.ALERT, "No safe option. Least risk: ", in_force or "the present plan")
    doubt = result.warnings[0] if result.warnings and not result.reason.startswith(_NO_ADVICE) else result.reason
    return no_advice(doubt.removeprefix(_NO_ADVICE).removesuffix("."))


def no_advice(why: str) -> Status:
    return Status(Severity.WARNING, _NO_ADVICE, why=why)


def _fitted(start: str, end: str = "") -> str:
    """In ASCII, so that a character is a byte, and every ground station reads it alike."""
    letters = (letter for letter in unicodedata.normalize("NFKD", start) if not unicodedata.combining(letter))
    start = "".join(letter if " " <= letter <= "~" else "?" for letter in letters)
    room = LONGEST - len(end)
    if len(start) > room:
        start = start[: room - 2].rstrip() + ".."
    return start + end
