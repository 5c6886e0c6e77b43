"""Every reason to withhold CONTINUE.

A doubt turns CONTINUE into UNKNOWN. Advice to leave the plan stands, with the doubt as a caution. Every doubt is made
from a `Reason`. Besides them there is only having no figures at all: while compiling, or if the analysis fails.
"""

from __future__ import annotations

from collections.abc import Iterable
from enum import Enum
from typing import NamedTuple

from ..decision.policy import CONTINUE, UNKNOWN
from ..health.findings import SourceReport, SourceStatus
from ..model.mission import Model
from ..model.observation import Kind
from .alarms import AlarmBook
from .link.reception import Link
from .link.state import VehicleState
from .tracking import schedule
from .tracking.life_cycle import LifeCycle

_LAST_PHASE_GRACE = 120.0  # seconds, on top of twice its planned duration


class Weight(str, Enum):
    WITHHOLDS = "withholds"
    IDLE = "idle"  # its platform has nothing to fly: a warning, and a caution if it would be given work
    DISSENT = "dissent"  # it counts only against CONTINUE


class Doubt(NamedTuple):
    text: str
    platform: str | None = None
    weight: Weight = Weight.WITHHOLDS


class Reason(Enum):
    # Health data that is missing, or cannot be relied on.
    NO_DATA = "no diagnostics have been heard that name a component and have the hardware_id {}"
    NEVER_HEARD = "{} has never been heard"
    STALE = "{} is stale"
    STARTING = "{} reports a fault while it starts up"
    FAULT = "{} reports a fault"
    FLAPPING = "{} mostly reports a fault, though never for a whole debounce"
    GATING = "what depends on {} cannot be believed"
    STILL_REPORTED = "{} still reports the fault that was withdrawn"
    IGNORED = "a message on {} was ignored: {}"
    CONTRADICTION = "{}: {} (ignoring {})"

    # It is not known where the flight is.
    PAST_SCHEDULE = "{} is past the end of its plan, and has not reported that it finished"
    NO_PLAN = "{} is flying, but has no plan"
    OTHER_PHASE = "{} is said to be in the phase {}, which the plan in force does not have"
    NEXT_FLIGHT = "another flight would not be within the thresholds (risk {:.2e})"

    # At the ground station.
    UNHEARD = "{} is silent and has never been heard"
    SILENT = "{} is silent"
    JUST_HEARD = "{} has only just been heard"
    JUST_HEARD_SKEWED = "{} has only just been heard, with stamps {:.0f} s {} our clock"
    RIVAL = "two nodes speak for {}"
    OTHER_FLIGHT = "{} is on another flight, so what it says is ignored"
    OTHER_MODEL = "{} has a different model"
    UNKNOWN_NAMES = "it reports things that this model does not have"
    FORGOTTEN = "{} came back without its journal, and no longer knows that {} failed; withdraw that if it was false"
    VEHICLE_DOUBTS = "{}: {}"
    VEHICLE_DISSENTS = "{} itself advises {}"

    # The node itself.
    NO_CLOCK = "no /clock has been heard"
    CLOCK_STILL = "the clock stands still"
    CLOCK_BACK = "some records are later than the clock, which has jumped back"
    CATCHING_UP = "the node has just started, and may not have heard all that it missed"
    OVERLOADED = "the node cannot keep up with its messages, so a fault may still be waiting among them"
    STILL_WORKING = "the analysis is still working"
    OUT_OF_DATE = "the analysis took so long that its figures are out of date"
    STOPPED = "its node has stopped"
    JOURNAL_ENDS = "the journal ends here"

    def doubt(self, *words: object) -> Doubt:
        return Doubt(self.value.format(*words))


def of_health(source_reports: Iterable[SourceReport], book: AlarmBook, now: float) -> list[Doubt]:
    doubts = []
    for trouble, name, subject, source in source_reports:
        if trouble is SourceStatus.IN_ALARM:
            if not book.stands(subject, source):
                doubts.append(Reason.STILL_REPORTED.doubt(name))
        elif not book.stands(subject, source, [Kind.FAILED]):  # or else the worst is assumed already
            doubts.append(Reason[trouble.name].doubt(name))
    return doubts + of_withdrawals(book, now)


def of_withdrawals(book: AlarmBook, now: float) -> list[Doubt]:
    keys = book.withdrawn_but_repeated(now)
    return [Reason.STILL_REPORTED.doubt(key.source or f"the source of {key.subject}") for key in keys]


def of_schedule(model: Model, cycle: LifeCycle, now: float) -> list[Doubt]:
    if now >= schedule.schedule_ends(model, cycle) - 1e-5:
        return [Reason.PAST_SCHEDULE.doubt(cycle.platform)]
    return []


def of_own_flight(model: Model, cycle: LifeCycle, now: float) -> list[Doubt]:
    phases = cycle.plan(model).phases
    if not phases:
        return [Reason.NO_PLAN.doubt(cycle.platform)] if cycle.airborne else []
    if now > schedule.last_phase_ends(model, cycle) + phases[-1].duration * model.seconds + _LAST_PHASE_GRACE:
        return [Reason.PAST_SCHEDULE.doubt(cycle.platform)]
    return of_schedule(model, cycle, now)


def of_records(times: Iterable[float], now: float) -> list[Doubt]:
    """Only a simulated clock can do this."""
    return [Reason.CLOCK_BACK.doubt()] if any(time > now + 1.0 for time in times) else []


def of_vehicle(model: Model, platform: str, state: VehicleState | None, link: Link, now: float) -> list[Doubt]:
    """What the ground station doubts of a vehicle, by its latest state."""
    if state is None:
        return [Reason.UNHEARD.doubt(platform)]
    doubts = []
    if link.is_new(now) and link.first_skew:
        side = "ahead of" if link.first_skew > 0 else "behind"
        doubts.append(Reason.JUST_HEARD_SKEWED.doubt(platform, abs(link.first_skew), side))
    elif link.is_new(now):
        doubts.append(Reason.JUST_HEARD.doubt(platform))
    elif link.is_silent(now):
        doubts.append(Reason.SILENT.doubt(platform))
    else:
        doubts += [Reason.VEHICLE_DOUBTS.doubt(platform, text) for text in state.doubts]
    if link.has_rival(now):
        doubts.append(Reason.RIVAL.doubt(platform))
    if state.model_hash != model.digest:
        doubts.append(Reason.OTHER_MODEL.doubt(platform))
    doubts = doubts or of_schedule(model, state.cycle, now)
    if state.advice != CONTINUE and not (state.advice == UNKNOWN and doubts):
        dissent = Reason.VEHICLE_DISSENTS.doubt(platform, state.advice.upper())
        doubts.append(dissent._replace(weight=Weight.DISSENT))
    return doubts


def about(platform: str, doubts: Iterable[Doubt], idle: bool) -> list[Doubt]:
    """In advice on a whole mission, the doubts of one platform count only while it has something to fly."""
    return [Doubt(doubt.text, platform, Weight.IDLE if idle else doubt.weight) for doubt in doubts]
