"""The thread that works out a node's advice.

The executor's thread only files messages. So a slow analysis neither loses any, nor leaves an old CONTINUE
standing: `stand_in`, on a timer, says UNKNOWN in its place.
"""

from __future__ import annotations

import gc
import threading
import time
from collections.abc import Iterator

from ..deadline.cache import without_deadlines
from ..decision.advisor import Advice, no_advice, with_doubts
from ..decision.policy import CONTINUE
from ..flight.doubts import Reason
from ..flight.situation import Situation
from ..model.errors import InputError, explained
from ..ros.deadlines import Deadlines
from ..ros.outlets import Outlets
from ..ros.running import StoppableNode
from ..views.text import printable
from .monitor import Monitor
from .precompiler import Precompiler
from .spare_time import SpareTime

POLL = 0.05  # seconds between looks at what time alone can change
_PATIENCE = 0.25  # how long a CONTINUE may stand while a new concern is being worked out
_REST = 4  # times an update's length, before one for figures that have only moved, as a fleet's rates always have


class Worker:
    def __init__(self, node: StoppableNode, monitor: Monitor, outlets: Outlets, period: float) -> None:
        self._node, self._monitor, self._outlets, self._period = node, monitor, outlets, period
        self._stopping = False
        self._latest = no_advice(0.0, "the diagrams are being compiled")
        self._advised_on: frozenset[object] = frozenset()  # the concerns that `_latest` took into account
        self._revision = -1
        self._update_seconds = 0.0
        self._busy_since: float | None = time.monotonic()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._precompiler = Precompiler(monitor.advisor.engine, monitor.knows.gates)
        self._deadlines = Deadlines(self._on_deadlines, self._log_error)
        platforms = len(monitor.advisor.engine.scope)
        self._for_deadlines = SpareTime(self._deadlines.work_out, platforms)
        self._for_diagrams = SpareTime(self._compile_spare, platforms)
        self._has_deadlines = False  # that the latest advisory went without
        self._was_for_deadlines = False  # the latest advisory was; so they cannot set off one after another

    def _on_deadlines(self) -> None:
        self._has_deadlines = not self._was_for_deadlines
        self._monitor.news.set()

    def _log_error(self, text: str) -> None:
        self._node.get_logger().error(printable(text), throttle_duration_sec=10.0)

    def start(self) -> None:
        self._for_deadlines.start()
        self._for_diagrams.start()
        self._thread.start()

    def _run(self) -> None:
        try:
            self._loop()
        finally:  # without this thread the node can say nothing, so it had better end and be restarted
            self._node.exit_status = None if self._stopping else 1

    def _loop(self) -> None:
        monitor = self._monitor
        while self._compile_one() and not self._stopping:
            pass
        gc.collect()
        gc.freeze()  # a full collection of all that start-up made would hold up an advisory for tens of milliseconds
        updated_at, really_updated_at, rested_at = 0.0, 0.0, 0.0
        while not self._stopping:
            monitor.news.clear()
            with monitor.lock:
                concerns, now = monitor.glance(), monitor.now()
                has_moved = monitor.knows.revision != self._revision
                is_news = concerns != self._advised_on or (has_moved and time.monotonic() >= rested_at)
                is_due = max(abs(now - updated_at), time.monotonic() - really_updated_at) >= self._period
                situation = self._begin_update() if is_news or is_due or self._has_deadlines else None
                if situation is None:
                    self._outlets.send_state(self._latest, concerns)
            if situation:
                updated_at, really_updated_at = now, time.monotonic()
                self._was_for_deadlines, self._has_deadlines = not (is_news or is_due), False
                self._update(situation, concerns)
                rested_at = time.monotonic() + min(_REST * self._update_seconds, _PATIENCE)
                figures = monitor.advisor.latest
                self._for_diagrams.resume(has_work=figures is not None and self._precompiler.follow(figures.flight))
                self._for_deadlines.resume()
            else:
                self._busy_since = time.monotonic()
                more = self._compile_one()
                self._busy_since = None
                if more:
                    continue
            monitor.news.wait(max(min(POLL, really_updated_at + self._period - time.monotonic()), 0.001))

    def _compile_one(self) -> bool:
        try:
            return self._precompiler.compile_needed()
        except InputError as error:
            self._node.get_logger().error(printable(error))
            return False

    def _compile_spare(self) -> Iterator[None]:
        try:
            while self._precompiler.compile_spare():
                yield
        except Exception as error:
            self._log_error(f"some diagrams could not be compiled ahead: {explained(error)}")

    def _begin_update(self) -> Situation:
        self._for_deadlines.pause()
        self._for_diagrams.pause()
        self._busy_since = self._busy_since or time.monotonic()
        self._revision = self._monitor.knows.revision
        return self._monitor.situation()

    def _update(self, situation: Situation, concerns: frozenset[object]) -> None:
        monitor, outlets, started = self._monitor, self._outlets, time.monotonic()
        advice = monitor.advisor.advise(situation)
        advice = self._deadlines.added_to(advice, monitor.advisor.basis, situation)
        with monitor.lock:
            latest_concerns = monitor.look()
            if self._stopping or (advice.advisory.advice == CONTINUE and not latest_concerns <= concerns):
                self._revision = -1  # bad news came in meanwhile, so this CONTINUE is stale already
                monitor.news.set()
                return
            if latest_concerns != concerns:
                advice = without_deadlines(advice)
            if outlets.published_at > started and monitor.now() - situation.now > outlets.valid_for:
                # `stand_in` has spoken since, and a CONTINUE that has expired must not replace what it said.
                late = Reason.OUT_OF_DATE.doubt()
                advice = without_deadlines(with_doubts(advice, [late.text]))
                situation, self._revision = situation.doubting(late), -1
            self._latest, self._advised_on = advice, concerns
            self._busy_since, self._update_seconds = None, time.monotonic() - started
            outlets.advise(advice.advisory, situation)
            monitor.record(situation, advice.advisory)
            outlets.send_state(advice, latest_concerns)
        outlets.report(advice.advisory, situation, self._update_seconds)

    def _say(self, advice: Advice, at_once: bool = False) -> None:
        concerns, situation = self._monitor.look(), self._monitor.situation()
        self._outlets.advise(advice.advisory, situation)
        self._outlets.send_state(advice, concerns, at_once)
        self._outlets.report(advice.advisory, situation, self._update_seconds)

    def stand_in(self) -> None:
        """Keep publishing while the analysis is slow."""
        with self._monitor.lock:
            now, busy_since = time.monotonic(), self._busy_since  # the worker clears it without the lock
            if busy_since is None or now - busy_since < _PATIENCE:
                return
            patience = max(self._period, 1.0) if self._monitor.look() <= self._advised_on else _PATIENCE
            if now - busy_since >= patience and now - self._outlets.published_at >= min(self._period, patience):
                self._say(without_deadlines(with_doubts(self._latest, [Reason.STILL_WORKING.value])))

    def stop(self) -> None:
        """Take back the last advice, which would otherwise stay on its topic."""
        monitor, self._stopping = self._monitor, True
        monitor.news.set()
        self._thread.join(2.0)
        self._for_deadlines.stop()
        self._for_diagrams.stop()
        with monitor.lock:
            situation = monitor.situation()
            stopped = no_advice(situation.at, "the node has stopped")._replace(doubts=(Reason.STOPPED.value,))
            self._say(stopped, at_once=True)
            if not self._thread.is_alive():
                monitor.record(situation, monitor.advisor.advise(situation).advisory, last=True)
