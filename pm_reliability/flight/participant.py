"""What a vehicle and the ground station have in common."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import NamedTuple

from ..decision.advisor import Advice
from ..model.mission import Model, Subject
from ..model.observation import POSITION_AND_HOME, PROGRESS, Kind, Observation
from .alarms import AlarmBook
from .checks import checked
from .doubts import Doubt, Reason
from .link.requests import REQUEST_LIFE, Inbox, Outbox, Request
from .link.state import GroundState, SequenceHeader, VehicleState
from .memory import Memory, memory_of, restore_book
from .orders import switches_of
from .situation import Situation

_NOTICE_LASTS = 60.0  # seconds
_NOTICES = 8
_SLOW_REQUEST = 2.0  # seconds after which a pending request is also a warning


class Identity(NamedTuple):
    run: int  # a random number, drawn when the node starts
    flight_name: str = ""
    simulated: bool = False


class _Notice(NamedTuple):
    is_doubt: bool
    until: float


class Participant(ABC):
    def __init__(self, model: Model, identity: Identity, platform: str | None) -> None:
        """`platform` is None for the ground station."""
        self.model, self.identity, self.platform = model, identity, platform
        self.gates: frozenset[Subject] = frozenset()  # those that its rules name
        self.book = AlarmBook(model)
        self._memory = identity.run
        self._outbox = Outbox(identity.run)
        self._inbox = Inbox(runs_kept=8 + 2 * len(model.platforms))
        self._notices: dict[str, _Notice] = {}
        self._changes = 0
        self._now = -math.inf

    @property
    def revision(self) -> int:
        """Rises when the advice has to be worked out again."""
        return self._changes + self.book.revision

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
        event = checked(self.model, observation, now, self.platform or "")
        if event.kind in PROGRESS:
            return self._told_progress(event._replace(work=()), now, delayed)
        if event.kind in POSITION_AND_HOME:
            self._told_whereabouts(event, now)
            return event.words
        if event.kind is Kind.WRITTEN_OFF or event.reinstates:
            return self._told_write_off(event, now, delayed)
        if event.kind is not Kind.WITHDRAW:
            self._told_report(event, now, delayed)
            return event.words
        if not delayed:
            return self._told_withdrawal(event._replace(at=now), now)
        if event.at > self.book.withdrawn.get(event.subject, -math.inf):
            self.book.withdraw_earlier(event)
        return event.words

    @abstractmethod
    def _told_progress(self, observation: Observation, now: float, delayed: bool) -> str: ...

    @abstractmethod
    def _told_whereabouts(self, observation: Observation, now: float) -> None: ...

    @abstractmethod
    def _told_write_off(self, observation: Observation, now: float, delayed: bool) -> str:
        """Or the withdrawal of one."""

    @abstractmethod
    def _told_report(self, observation: Observation, now: float, delayed: bool) -> None: ...

    @abstractmethod
    def _told_withdrawal(self, observation: Observation, now: float) -> str: ...

    def _platforms_of(self, observation: Observation) -> list[str]:
        """Those that a switch, a phase or an end is about."""
        return list(switches_of(self.model, observation)) if observation.kind is Kind.SWITCH else [observation.subject]

    def tick(self, now: float) -> None:
        """Let time pass."""
        self._advance(now)
        self._notices = {text: notice for text, notice in self._notices.items() if notice.until > now}
        for request in self._outbox.remove(lambda request: request.is_too_old(now)):
            self._dropped(request, f"it was not acknowledged within {REQUEST_LIFE:g} s", now)

    def _advance(self, now: float) -> None:
        if now < self._now - 1.0:
            self._now = now
            self._clock_jumped_back(now)
        self._now = max(self._now, now)

    def _clock_jumped_back(self, now: float) -> None:
        """Health must be heard anew. The faults stay."""
        self.book.forget_working_after(now)
        self._notices = {text: notice._replace(until=now + _NOTICE_LASTS) for text, notice in self._notices.items()}
        self.notice("the clock jumped back", now)

    def notice(self, text: str, now: float, is_doubt: bool = False) -> None:
        """Show a warning for a while."""
        if text not in self._notices:
            self._changes += 1
        self._notices[text] = _Notice(is_doubt, now + _NOTICE_LASTS)
        if len(self._notices) > _NOTICES:
            del self._notices[min(self._notices, key=self._notices.__getitem__)]

    def ignored(self, topic: str, cause: str, now: float, harmless: bool = False) -> None:
        """A message that could not be used may have been a fault."""
        self.notice(Reason.IGNORED.doubt(topic, cause[:300]).text, now, is_doubt=not harmless)

    def _dropped(self, request: Request, why: str, now: float) -> None:
        self.notice(f"the request '{request.words}' was dropped: {why}", now)

    def _noticed_doubts(self) -> list[Doubt]:
        return [Doubt(text) for text, notice in self._notices.items() if notice.is_doubt]

    def _warnings(self, now: float) -> list[str]:
        slow = [request for request in self._pending() if now - request.made >= _SLOW_REQUEST]
        return [
            *(text for text, notice in self._notices.items() if not notice.is_doubt),
            *(f"the request '{request.words}' is still pending" for request in slow),
            *self.book.warnings(),
        ]

    def _pending(self) -> list[Request]:
        """Not the streams, of which some part is always on its way."""
        return [request for request in self._outbox.requests if not request.is_of_stream]

    @abstractmethod
    def doubts(self, now: float) -> list[Doubt]: ...

    @abstractmethod
    def situation(self, now: float) -> Situation: ...

    def concerns(self, now: float) -> frozenset[object]:
        """All that bears on the advice, but for what streams in. A CONTINUE from before a new concern is stale."""
        self.tick(now)
        alarms = [
            (key, alarm.observation.label, alarm.latched, alarm.cleared) for key, alarm in self.book.alarms.items()
        ]
        causes = [alarm.observation for key, alarm in self.book.alarms.items() if key.kind is Kind.CAUSE]
        requests = [request.words for request in self._pending() if request.kind is not Kind.PROBABILITY]
        return frozenset([*alarms, *causes, *requests, *self.doubts(now), *self._own_concerns()])

    @abstractmethod
    def _own_concerns(self) -> Iterable[object]: ...

    @abstractmethod
    def state(self, sequence: SequenceHeader, advice: Advice) -> VehicleState | GroundState:
        """What it sends to the other nodes."""

    def change_key(self, advice: Advice, concerns: frozenset[object]) -> object:
        """Changes when the other nodes should hear from this one at once."""
        return tuple(request.serial for request in self._outbox.requests), tuple(self._inbox.receipts.values())

    def memory(self) -> Memory:
        memory = memory_of(self.book)
        memory.counters["memory"] = self._memory
        memory.requests = {f"{request.run}.{request.serial}": request for request in self._outbox.requests}
        memory.receipts = {str(run): receipt for run, receipt in self._inbox.receipts.items()}
        return memory

    def restore(self, memory: Memory) -> None:
        restore_book(self.book, memory)
        self._memory = memory.counters.get("memory", self._memory)
        self._outbox.requests = sorted(memory.requests.values(), key=lambda request: (request.made, request.serial))
        self._inbox.receipts = {receipt.run: receipt for receipt in memory.receipts.values()}
        self._changes += 1
