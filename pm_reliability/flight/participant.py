"""What a vehicle and the ground station have in common."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import NamedTuple, TypeVar

from ..decision.decide import Verdict
from ..decision.inhibits import Code, Inhibit
from ..decision.situation import Situation
from ..model.mission import Model, Subject
from ..model.observation import Kind, Observation
from .alarms import AlarmBook
from .battery.battery import Batteries, Load
from .checks import checked
from .events import (
    ChargeReport,
    Finished,
    HealthReport,
    Home,
    PhaseReport,
    Position,
    Progress,
    Switch,
    TakeBack,
    Withdrawal,
    WriteOff,
    event_of,
)
from .link.requests import REQUEST_LIFE, Inbox, Outbox, Request
from .link.state import GroundState, SequenceHeader, VehicleState
from .memory import Memory, memory_of, restore_book
from .orders import switches_of
from .worst_case import View, worst_case

_NOTICE_LASTS = 60.0  # seconds
_NOTICES = 8
_SLOW_REQUEST = 2.0  # seconds after which a pending request is also a warning

_Shown = TypeVar("_Shown", str, Inhibit)


class Identity(NamedTuple):
    run: int  # a random number, drawn when the node starts
    flight_name: str = ""
    simulated: bool = False


class Participant(ABC):
    def __init__(self, model: Model, identity: Identity, platform: str | None) -> None:
        """`platform` is None for the ground station."""
        self.model, self.identity, self.platform = model, identity, platform
        self.gates: frozenset[Subject] = frozenset()  # those that its rules name
        self.book = AlarmBook(model)
        self.batteries = Batteries(model, [platform] if platform else model.platforms, self._load_on)
        self._memory = identity.run
        self._outbox = Outbox(identity.run)
        self._inbox = Inbox(runs_kept=8 + 2 * len(model.platforms))
        self._notices: dict[str, float] = {}  # warnings, and until when each is shown
        self._ignored: dict[Inhibit, float] = {}  # likewise
        self._changes = 0
        self._now = -math.inf

    @property
    def revision(self) -> int:
        """Rises when the advice has to be worked out again."""
        return self._changes + self.book.revision + self.batteries.revision

    @abstractmethod
    def start(self, now: float) -> str:
        """Start the mission clock, and return the answer."""

    @abstractmethod
    def is_flying(self) -> bool:
        """Whether the mission has started, and has not ended."""

    def tell(self, observation: Observation, now: float, delayed: bool = False) -> str:
        """Take an observation from a user, and return the answer. Raises `InputError` if it is no good.

        A `delayed` one was kept for us by its publisher, and may have been dealt with before a restart.
        """
        self._advance(now)
        event = event_of(checked(self.model, observation._replace(work=()), now, self.platform or ""))
        match event:
            case Switch() | TakeBack() | PhaseReport() | Finished():
                return self._told_progress(event, now, delayed)
            case WriteOff():
                return self._told_write_off(event, now, delayed)
            case Position() | Home():
                self._told_position(event, now)
            case ChargeReport():
                self._told_charge(event, now, delayed)
            case HealthReport():
                self._told_report(event.observation, now, delayed)
            case Withdrawal() if not delayed:
                return self._told_withdrawal(event.observation._replace(at=now), now)
            case Withdrawal() if event.at > self.book.withdrawn.get(event.subject, -math.inf):
                self.book.withdraw_earlier(event.observation)
        return event.words

    @abstractmethod
    def _told_progress(self, event: Progress, now: float, delayed: bool) -> str: ...

    @abstractmethod
    def _told_write_off(self, event: WriteOff, now: float, delayed: bool) -> str: ...

    @abstractmethod
    def _told_position(self, event: Position | Home, now: float) -> None: ...

    @abstractmethod
    def _told_charge(self, event: ChargeReport, now: float, delayed: bool) -> None: ...

    @abstractmethod
    def _told_report(self, report: Observation, now: float, delayed: bool) -> None: ...

    @abstractmethod
    def _told_withdrawal(self, withdrawal: Observation, now: float) -> str: ...

    @abstractmethod
    def _load_on(self, platform: str, now: float) -> Load: ...

    def _platforms_of(self, event: Progress) -> list[str]:
        return list(switches_of(self.model, event.name)) if isinstance(event, Switch | TakeBack) else [event.platform]

    def tick(self, now: float) -> None:
        """Let time pass."""
        self._advance(now)
        self._notices = {text: until for text, until in self._notices.items() if until > now}
        self._ignored = {inhibit: until for inhibit, until in self._ignored.items() if until > now}
        for request in self._outbox.remove(lambda request: request.is_too_old(now)):
            self._dropped(request, f"it was not acknowledged within {REQUEST_LIFE:g} s", now)

    def _advance(self, now: float) -> None:
        if now < self._now - 1.0:
            self.batteries.rewind(now, was=self._now)
            self._now = now
            self._clock_jumped_back(now)
        self._now = max(self._now, now)

    def _clock_jumped_back(self, now: float) -> None:
        """Health must be heard anew. The faults stay."""
        self.book.forget_working_after(now)
        self._notices = dict.fromkeys(self._notices, now + _NOTICE_LASTS)
        self._ignored = dict.fromkeys(self._ignored, now + _NOTICE_LASTS)
        self.notice("the clock jumped back", now)

    def notice(self, text: str, now: float) -> None:
        """Show a warning for a while."""
        self._show(self._notices, text, now)

    def ignored(self, topic: str, cause: str, now: float, harmless: bool = False) -> None:
        """A message that could not be used may have been a fault."""
        inhibit = Code.IGNORED.inhibit(topic, cause[:300])
        if harmless:
            self.notice(inhibit.words, now)
        else:
            self._show(self._ignored, inhibit, now)

    def _show(self, shown: dict[_Shown, float], item: _Shown, now: float) -> None:
        self._changes += item not in shown
        shown[item] = now + _NOTICE_LASTS
        if len(shown) > _NOTICES:
            del shown[min(shown, key=shown.__getitem__)]

    def _dropped(self, request: Request, why: str, now: float) -> None:
        self.notice(f"the request '{request.words}' was dropped: {why}", now)

    def _inhibits(self, times: Iterable[float], now: float) -> list[Inhibit]:
        """Those that any node can have. `times` are of its records, which a simulated clock can jump back before."""
        times = [*times, *(alarm.observation.at for alarm in self.book.alarms.values())]
        jumped_back = [Code.CLOCK_BACK.inhibit()] if any(time > now + 1.0 for time in times) else []
        return [*self._ignored, *jumped_back, *self.batteries.inhibits(now)]

    def view(self, now: float) -> View:
        """Its own alarms and charges, with the worst source counting."""
        return worst_case(self.model, [self.book.view(), self.batteries.view(now)])

    def _warnings(self, now: float) -> list[str]:
        slow = [request for request in self._pending() if now - request.made >= _SLOW_REQUEST]
        return [
            *self._notices,
            *(f"the request '{request.words}' is still pending" for request in slow),
            *self.book.warnings(),
            *self.batteries.warnings(now),
        ]

    def _pending(self) -> list[Request]:
        """Not the streams, of which some part is always on its way."""
        return [request for request in self._outbox.requests if not request.is_of_stream]

    @abstractmethod
    def inhibits(self, now: float) -> list[Inhibit]: ...

    @abstractmethod
    def situation(self, now: float) -> Situation: ...

    def concerns(self, now: float) -> frozenset[object]:
        """All that bears on the advice, but for what streams in. A CONTINUE from before a new concern is stale."""
        self.tick(now)
        alarms = [(key, one.observation.label, one.latched, one.cleared) for key, one in self.book.alarms.items()]
        causes = [alarm.observation for key, alarm in self.book.alarms.items() if key.kind is Kind.CAUSE]
        requests = [request.words for request in self._pending() if request.kind is not Kind.PROBABILITY]
        return frozenset(
            [*alarms, *causes, *requests, *self.inhibits(now), *self.batteries.concerns(), *self._own_concerns()]
        )

    @abstractmethod
    def _own_concerns(self) -> Iterable[object]: ...

    @abstractmethod
    def state(self, sequence: SequenceHeader, verdict: Verdict) -> VehicleState | GroundState:
        """What it sends to the other nodes."""

    def change_key(self, verdict: Verdict, concerns: frozenset[object]) -> object:
        """Changes when the other nodes should hear from this one at once."""
        return tuple(request.serial for request in self._outbox.requests), tuple(self._inbox.receipts.values())

    def memory(self) -> Memory:
        memory = memory_of(self.book)
        memory.packs = self.batteries.memory()
        memory.counters["memory"] = self._memory
        memory.requests = {f"{request.run}.{request.serial}": request for request in self._outbox.requests}
        memory.receipts = {str(run): receipt for run, receipt in self._inbox.receipts.items()}
        return memory

    def restore(self, memory: Memory) -> None:
        restore_book(self.book, memory)
        self.batteries.restore(memory.packs)
        self._memory = memory.counters.get("memory", self._memory)
        self._outbox.requests = sorted(memory.requests.values(), key=lambda request: (request.made, request.serial))
        self._inbox.receipts = {receipt.run: receipt for receipt in memory.receipts.values()}
        self._changes += 1
