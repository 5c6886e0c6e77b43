"""What the nodes send each other: each its own state, whole and numbered."""

from __future__ import annotations

from typing import NamedTuple

from ...decision.decide import UNKNOWN
from ...decision.inhibits import Inhibit
from ...model.observation import GOOD_REPORTS, Kind, Observation
from ..tracking.life_cycle import LifeCycle, retimed
from ..worst_case import View
from .requests import Receipt, Request


class SequenceHeader(NamedTuple):
    boot: int  # changes when the sender's computer starts
    run: int  # changes when the sender starts
    number: int  # rises with every message, for as long as `boot` stays
    sent: float  # on the sender's clock, like every time in the message
    simulated: bool = False


class VehicleState(NamedTuple):
    sequence: SequenceHeader
    model_hash: str
    flight_name: str
    memory: int  # changes when the node starts without its journal
    cycle: LifeCycle
    view: View = ()
    alarms_raised: int = 0
    withdrawals: View = ()  # the latest, for the replay of a bag
    advice: str | None = UNKNOWN  # None from a sender that does not say
    inhibits: tuple[Inhibit, ...] = ()
    requests: tuple[Request, ...] = ()
    receipts: tuple[Receipt, ...] = ()

    def shifted(self, seconds: float) -> VehicleState:
        """On the receiver's clock."""
        return self._replace(
            cycle=self.cycle.shifted(seconds),
            view=shifted(self.view, seconds),
            withdrawals=(),
            requests=tuple(request.shifted(seconds) for request in self.requests),
        )


class Relayed(NamedTuple):
    """What one platform has to say that bears on the others."""

    cycle: LifeCycle
    view: View


class GroundState(NamedTuple):
    sequence: SequenceHeader
    model_hash: str
    flight_name: str
    start: float | None = None  # of the mission
    view: View = ()  # what the ground station itself was told of shared components and causes
    relayed: tuple[Relayed, ...] = ()
    alarms_raised: int = 0
    requests: tuple[Request, ...] = ()
    receipts: tuple[Receipt, ...] = ()
    memory: int = 0
    is_running: bool = False  # some vehicle is under way
    written_off: tuple[str, ...] = ()

    def shifted(self, seconds: float) -> GroundState:
        return self._replace(
            start=None if self.start is None else self.start + seconds,
            view=shifted(self.view, seconds),
            relayed=tuple(Relayed(cycle.shifted(seconds), shifted(view, seconds)) for cycle, view in self.relayed),
            requests=tuple(request.shifted(seconds) for request in self.requests),
        )


def shifted(view: View, seconds: float) -> View:
    return tuple(retimed(report, round(report.at + seconds, 6)) for report in view)


def charges_in(view: View) -> View:
    return tuple(report for report in view if report.kind is Kind.REMAINING)


def alarms_in(view: View) -> View:
    return tuple(observation for observation in view if observation.kind not in GOOD_REPORTS)


def alarm_keys(view: View) -> frozenset[object]:
    """Changes when an alarm comes or goes, but not as a stream of rates or probabilities moves on."""
    return frozenset(
        (alarm.subject, alarm.kind, alarm.label, alarm.value if alarm.kind is Kind.CAUSE else None)
        for alarm in alarms_in(view)
    )


def covers(withdrawal: Observation, observation: Observation) -> bool:
    """Whether a withdrawal is about something in another node's view, which does not name its sources."""
    return withdrawal._replace(source="").voids(observation._replace(at=withdrawal.at))


def without(view: View, withdrawal: Observation) -> View:
    if withdrawal.source:
        return view
    return tuple(observation for observation in view if not covers(withdrawal, observation))
