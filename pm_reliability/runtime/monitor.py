"""What a node's threads share: what it knows, its clock and its journal, under one lock."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ..decision.advisor import Advisor
from ..decision.advisory import Advisory
from ..flight.doubts import Doubt, Reason
from ..flight.participant import Participant
from ..flight.situation import Situation
from ..formats.logs.journal import Header
from ..formats.logs.journal_keeper import Journal
from ..ros.clock import FlightClock, uptime
from ..ros.qos import BACKLOG

_CATCH_UP = 0.8  # real seconds after a restart in which publishers may still be being discovered
_DISCOVERY = 0.4  # and after the first message from any of them
_STAYS_LATE = 0.5  # real seconds after a message that had waited long
_JUST_NOW = 0.002  # real seconds


class Settings(NamedTuple):
    start_now: bool
    journal: Path | None
    header: Header
    resume_within: float


class Monitor:
    """Hold `lock` to call anything here, or on `knows`."""

    def __init__(self, knows: Participant, advisor: Advisor, clock: FlightClock, settings: Settings) -> None:
        self.knows, self.advisor, self.clock = knows, advisor, clock
        self.lock = threading.RLock()
        self.news = threading.Event()  # set when the advice has to be worked out again
        self._settings = settings
        self._journal: Journal | None = None
        self._begun = self._awaits_discovery = False
        self.missed_since = clock.born  # on the uptime: what was published from then on is news
        self.behind_until = 0.0  # on the uptime: until then, latched messages may still be on their way
        self.looked_at = clock.born  # for their publishers; a busy node has not caught up merely by waiting
        self._late_until = 0.0  # on the uptime
        self._on_filing: tuple[frozenset[object], float] | None = None  # the concerns then, and until when they will do
        self._early: deque[Callable[[float], object]] = deque(maxlen=BACKLOG)

    @property
    def waits_for_journal(self) -> bool:
        """With no /clock yet it cannot be opened, and what it restores would replace what is filed now."""
        if not self._begun:
            self.now()
        return not self._begun and self._settings.journal is not None

    def now(self) -> float:
        """Once there is a time, the journal is opened and the mission may start."""
        if not self._begun and self.clock.now():
            self._begun = True
            self._begin()
        return self.clock.now()

    def _begin(self) -> None:
        settings = self._settings
        if settings.journal:
            anchor = self.clock.anchor()
            self._journal = Journal(settings.journal, settings.header, self.knows, anchor, settings.resume_within)
            comeback = self._journal.comeback
            self.clock.go_on_from(comeback.now, anchor)
            self.advisor.unacceptable = comeback.unacceptable
            if comeback.resumed:
                self.missed_since = min(anchor.uptime - comeback.downtime, self.clock.born)
                self.behind_until = max(self.behind_until, self.clock.born + _CATCH_UP)
                self._awaits_discovery = True
        if settings.start_now and not self.knows.is_flying():
            self.knows.start(self.clock.now())
        while self._early:
            self._early.popleft()(self.clock.now())

    def file(self, work: Callable[[float], object]) -> None:
        """Let `work` change what is known. It is given the time."""
        with self.lock:
            if self.waits_for_journal:
                self._early.append(work)
                return
            now, revision = self.now(), self.knows.revision
            self._on_filing = None
            work(now)
            if self.knows.revision != revision:
                self._on_filing = self.look(), uptime() + _JUST_NOW
                self.news.set()

    def heard(self) -> None:
        """Something of use has come from another node. The first such message shows that discovery has begun."""
        self.clock.heard()
        if self._awaits_discovery:
            self._awaits_discovery = False
            self.behind_until = max(self.behind_until, uptime() + _DISCOVERY)

    def note_lateness(self) -> None:
        self._late_until = uptime() + _STAYS_LATE

    def _own_doubts(self) -> list[Doubt]:
        catching_up = [Reason.CATCHING_UP.doubt()] if self.looked_at < self.behind_until else []
        overloaded = [Reason.OVERLOADED.doubt()] if uptime() < self._late_until else []
        return [*self.clock.doubts(), *catching_up, *overloaded]

    def look(self) -> frozenset[object]:
        """The concerns that there are now. They are in the journal when this returns."""
        concerns = self.knows.concerns(self.now())
        if self._journal:
            self._journal.note(self.clock.anchor(), concerns)
        return concerns.union(self._own_doubts())

    def glance(self) -> frozenset[object]:
        """Like `look`, but that of news which has only just been filed will do. Look again before publishing."""
        on_filing, self._on_filing = self._on_filing, None
        return on_filing[0] if on_filing and uptime() < on_filing[1] else self.look()

    def situation(self) -> Situation:
        situation = self.knows.situation(self.now()).doubting(*self._own_doubts())
        if self._journal and self._journal.warnings:
            return replace(situation, warnings=(*self._journal.warnings, *situation.warnings))
        return situation

    def record(self, situation: Situation, result: Advisory, last: bool = False) -> None:
        if self._journal:
            self._journal.advised(situation, result, self.advisor.unacceptable, self.now(), last)

    def close(self) -> None:
        if self._journal:
            self._journal.close()
