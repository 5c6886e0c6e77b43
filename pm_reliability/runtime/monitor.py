"""What a node's threads share under one lock: its state, its clock and its journal. It says when an update is due."""

from __future__ import annotations

import math
import threading
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, Protocol

from ..decision.advisor import HYSTERESIS
from ..decision.inhibits import Code, Inhibit
from ..decision.situation import Situation
from ..flight.participant import Participant
from ..formats.logs.journal import Header
from ..formats.logs.journal_file import JournalFile
from ..formats.logs.journal_keeper import Journal
from ..formats.logs.journal_start import RESUME_WITHIN
from .clock import Clock

BACKLOG = 4096  # messages that may wait, so that a fault in a flood is not pushed out
_CATCH_UP = 0.8  # real seconds after a restart in which publishers may still be being discovered
_DISCOVERY = 0.4  # and after the first message from any of them
_STAYS_LATE = 0.5  # real seconds after a message that had waited long
_JUST_NOW = 0.002  # real seconds

Concerns = frozenset[object]


class State(Protocol):
    """A `Participant`, or what stands in for one in a replay."""

    @property
    def revision(self) -> int: ...

    def concerns(self, now: float) -> Concerns: ...

    def situation(self, now: float) -> Situation: ...


class Settings(NamedTuple):
    period: float = 1.0  # seconds between advisories when nothing changes
    hysteresis: float = HYSTERESIS
    start_now: bool = False
    journal: Path | None = None
    resume_within: float = RESUME_WITHIN
    open_journal: Callable[[Path], JournalFile] = JournalFile


class Monitor:
    """Hold `lock` to call anything here, or on the state."""

    def __init__(self, state: State, clock: Clock, settings: Settings) -> None:
        self.state, self.clock, self.period, self._settings = state, clock, settings.period, settings
        self.node = state if isinstance(state, Participant) else None
        self.lock = threading.RLock()
        self.news = threading.Event()  # set when the advice has to be worked out again
        self.journal: Journal | None = None
        self._has_begun = self._awaits_discovery = False
        # These are real times.
        self.missed_since = self.born = clock.real()  # what was published from then on is news
        self.behind_until = -math.inf  # until then, latched messages may still be on their way
        self.looked_at = self.born  # for their publishers; a busy node has not caught up merely by waiting
        self.rests_until = -math.inf  # until then, figures that have only moved bring no update
        self._late_until = -math.inf
        self._on_filing: tuple[Concerns, float] | None = None  # the concerns then, and until when they will do
        self._early: deque[Callable[[float], object]] = deque(maxlen=BACKLOG)
        # Of the latest update.
        self.advised_on: Concerns | None = None
        self.updated_at = self.really_updated_at = -math.inf
        self._revision = -1

    @property
    def waits_for_journal(self) -> bool:
        """With no /clock yet it cannot be opened, and what it restores would replace what is filed now."""
        if not self._has_begun:
            self.now()
        return not self._has_begun and self._settings.journal is not None

    def now(self) -> float:
        """Once there is a time, the journal is opened and the mission may start."""
        if not self._has_begun and self.node and self.clock.now():
            self._has_begun = True
            self._begin(self.node)
        return self.clock.now()

    def _begin(self, node: Participant) -> None:
        settings, clock = self._settings, self.clock
        if settings.journal:
            anchor, name = clock.anchor(), node.identity.flight_name
            header = Header(node.model.digest, node.platform or "", name, settings.hysteresis, clock.simulated)
            self.journal = Journal(
                settings.journal, header, node, anchor, settings.resume_within, settings.open_journal
            )
            comeback = self.journal.comeback
            clock.go_on_from(comeback.now, anchor)
            if comeback.resumed:
                self.missed_since = min(anchor.uptime - comeback.downtime, self.born)
                self.behind_until = max(self.behind_until, self.born + _CATCH_UP)
                self._awaits_discovery = True
        if settings.start_now and not node.is_flying():
            node.start(clock.now())
        while self._early:
            self._early.popleft()(clock.now())

    def file(self, work: Callable[[float], object]) -> None:
        """Let `work` change the state. It is given the time."""
        with self.lock:
            if self.waits_for_journal:
                self._early.append(work)
                return
            now, revision = self.now(), self.state.revision
            self._on_filing = None
            work(now)
            if self.state.revision != revision:
                self._on_filing = self.snapshot(), self.clock.real() + _JUST_NOW
                self.news.set()

    def heard(self) -> None:
        """Something of use has come from another node. The first such message shows that discovery has begun."""
        if self._awaits_discovery:
            self._awaits_discovery = False
            self.behind_until = max(self.behind_until, self.clock.real() + _DISCOVERY)

    def note_lateness(self) -> None:
        self._late_until = self.clock.real() + _STAYS_LATE

    def _inhibits(self) -> list[Inhibit]:
        catching_up = [Code.CATCHING_UP.inhibit()] if self.looked_at < self.behind_until else []
        overloaded = [Code.OVERLOADED.inhibit()] if self.clock.real() < self._late_until else []
        return [*self.clock.inhibits(), *catching_up, *overloaded]

    def snapshot(self) -> Concerns:
        """The concerns that there are now. They are in the journal when this returns."""
        concerns = self.state.concerns(self.now())
        if self.journal:
            self.journal.note(self.clock.anchor(), concerns)
        return concerns.union(self._inhibits())

    def situation(self) -> Situation:
        situation = self.state.situation(self.now()).inhibiting(*self._inhibits())
        return situation.warning(*self.journal.warnings) if self.journal else situation

    def poll(self, force: bool = False) -> tuple[Concerns, Situation | None]:
        """The concerns and, if there is news or a period has passed, the situation to advise on."""
        on_filing, self._on_filing = self._on_filing, None
        is_fresh = on_filing is not None and self.clock.real() < on_filing[1]
        concerns = on_filing[0] if on_filing and is_fresh else self.snapshot()
        now, real = self.now(), self.clock.real()
        has_moved = self.state.revision != self._revision and real >= self.rests_until
        is_due = not self.updated_at - self.period < now < self.updated_at + self.period
        if force or has_moved or is_due or concerns != self.advised_on or real >= self.really_updated_at + self.period:
            situation = self.situation()
            self.advised_on, self._revision = concerns, self.state.revision
            self.updated_at, self.really_updated_at = now, real
            return concerns, situation
        return concerns, None

    def update_again(self) -> None:
        """The latest update is out of date already."""
        self.advised_on = None
        self.news.set()
