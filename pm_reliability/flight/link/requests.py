"""What one node is told about a platform of another. It is repeated until the other acknowledges it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

from ...model.observation import ALARMS, POSITION_AND_HOME, Kind, Observation
from ..events import Event, event_of

REQUEST_LIFE = 30.0  # seconds
_DROPPED_KEPT = 8
_REPORTS = ALARMS | {Kind.CAUSE, Kind.REMAINING}
_STREAMS = POSITION_AND_HOME | {Kind.RATE, Kind.WORKING, Kind.REMAINING}


class Request(NamedTuple):
    platform: str  # "" for a withdrawal on its way from a vehicle to the ground station
    made: float
    told: Observation | None = None  # None for a start
    start: float = 0.0
    # What it was made against.
    memory: int = 0
    alarms_raised: int = 0
    flight_number: int = 0
    switches: int = 0
    # The outbox gives it these.
    run: int = 0
    serial: int = 0

    @property
    def kind(self) -> Kind | None:
        return self.told.kind if self.told else None

    @property
    def event(self) -> Event | None:
        return event_of(self.told) if self.told else None

    @property
    def addressee(self) -> str | int:
        """A platform, or one run of a ground station."""
        return self.platform or self.memory

    @property
    def is_alarm(self) -> bool:
        return self.kind in _REPORTS

    @property
    def is_report(self) -> bool:
        return self.is_alarm or self.kind is Kind.WORKING

    @property
    def is_of_stream(self) -> bool:
        return self.kind in _STREAMS

    @property
    def words(self) -> str:
        if self.told is None:
            return f"start of {self.platform}"
        if Kind.SWITCH in (self.kind, self.told.withdraws):
            return f"{self.told.words} for {self.platform}"
        return self.told.words

    def is_too_old(self, now: float) -> bool:
        """Never bad news; nor the word that takes it back, or the alarm would arrive without it."""
        return not self.is_report and abs(now - self.made) > REQUEST_LIFE

    def shifted(self, seconds: float) -> Request:
        told = self.told and self.told._replace(at=round(self.told.at + seconds, 6))
        return self._replace(made=self.made + seconds, told=told, start=round(self.start + seconds, 6))


class Receipt(NamedTuple):
    run: int
    serial: int  # all up to this one are dealt with
    dropped: tuple[int, ...] = ()


class Outbox:
    def __init__(self, run: int) -> None:
        self._run, self._serial = run, 0
        self.requests: list[Request] = []

    def add(self, request: Request) -> None:
        self._serial += 1
        self.requests.append(request._replace(run=self._run, serial=self._serial))

    def remove(self, which: Callable[[Request], bool]) -> list[Request]:
        removed = [request for request in self.requests if which(request)]
        self.requests = [request for request in self.requests if request not in removed]
        return removed

    def remove_like(self, new: Request) -> None:
        """Those that a repeat takes the place of."""
        self.remove(lambda old: (old.addressee, old.words) == (new.addressee, new.words))

    def settle(self, receipts: Iterable[Receipt], platform: str | None = None) -> tuple[list[Request], list[Request]]:
        """Take out those that have a receipt. Returns the ones that were carried out, and the ones dropped."""
        by_run = {receipt.run: receipt for receipt in receipts}

        def has_receipt(request: Request) -> bool:
            receipt = by_run.get(request.run)
            return receipt is not None and request.serial <= receipt.serial and platform in (None, request.platform)

        settled = self.remove(has_receipt)
        dropped = [request for request in settled if request.serial in by_run[request.run].dropped]
        return [request for request in settled if request not in dropped], dropped


class Inbox:
    """Each message has all its sender's open requests, in order. So one serial says which have been dealt with."""

    def __init__(self, runs_kept: int) -> None:
        self._runs_kept = runs_kept
        self.receipts: dict[int, Receipt] = {}

    def is_new(self, request: Request) -> bool:
        receipt = self.receipts.get(request.run)
        return receipt is None or request.serial > receipt.serial

    def acknowledge(self, request: Request, carried_out: bool) -> None:
        dropped = self.receipts.pop(request.run, Receipt(request.run, 0)).dropped
        if not carried_out:
            dropped = (*dropped, request.serial)[-_DROPPED_KEPT:]
        self.receipts[request.run] = Receipt(request.run, request.serial, dropped)
        if len(self.receipts) > self._runs_kept:
            del self.receipts[next(iter(self.receipts))]

    def receipts_for(self, requests: Iterable[Request]) -> tuple[Receipt, ...]:
        runs = {request.run for request in requests}
        return tuple(receipt for receipt in self.receipts.values() if receipt.run in runs)
