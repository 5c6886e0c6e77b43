"""What the vehicle and the ground station have in common: their parameters, and what they take in."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from rclpy.clock import Clock, ClockType

from pm_reliability import msg

from ..advice.advisory import Advisory
from ..advice.monitor import HYSTERESIS, Advisor, Doubt, Situation
from ..analysis.engine import Engine
from ..formats.cache_files import cache_folder, load_cache
from ..formats.logs.journal import Header, Observed, Started
from ..formats.logs.journal_file import RESUME_WITHIN, Journal
from ..health.peers import Peers, topic_name
from ..health.watch import Watch
from ..model.errors import InputError, explained
from ..model.observation import Kind, Observation
from ..views.text import printable
from . import conversions
from .clock import FlightClock
from .outlets import Outlets
from .qos import BACKLOG, LATEST
from .running import StoppableNode
from .services import Services
from .worker import POLL, Worker


class AdvisingNode(StoppableNode):
    """`lock` guards the watch, the peers, the journal and the clock."""

    def advise_on(self, watch: Watch, platform: str, origins: list[str], link_timeout: float = 5.0) -> None:
        """Begin. `platform` is "" for the ground station, and `origins` are the nodes whose knowledge it takes."""
        self.watch, self.model, self.platform = watch, watch.model, platform
        start = self.text("start", "wait", "'now' starts the mission clock at once; 'wait' waits to be told")
        if start not in ("now", "wait", ""):
            raise InputError(f"the parameter start must be 'now' or 'wait', not {start!r}")
        period = self.number("period", 1.0, "seconds between advisories when nothing changes", POLL, 60)
        hysteresis = self.number(
            "hysteresis", HYSTERESIS, "the share below a threshold that a plan must return to", 0, 0.9
        )
        flight = self.text("flight", "", "a name for this flight; journals and nodes of any other are not believed")
        journal = self.text("journal", "", "the file to record the flight in and to restart from; empty for none")
        resume = self.number(
            "resume_within", RESUME_WITHIN, "seconds of downtime after which an unnamed flight is over", 0
        )
        cache = self.text("cache", "", "the folder that `pm-reliability compile` wrote to, if not the usual one")

        self.advisor = Advisor(Engine(self.model, [platform] if platform else None), hysteresis)
        for warning in (*self.model.warnings, *load_cache(self.advisor.engine, cache_folder(cache))[1]):
            self.get_logger().warning(printable(warning))
        self.peers = Peers(watch, platform, flight, link_timeout)
        header = Header(self.model.digest, platform, flight, hysteresis)
        self._journal = Journal(Path(journal).expanduser(), header, watch.monitor, resume) if journal else None
        self.clock, self.lock = FlightClock(self), threading.RLock()
        self._start_now, self._begun, self._recorded_start = start == "now", False, watch.monitor.start
        self.outlets, self._worker = Outlets(self, self.model, platform, self.clock, period), Worker(self, period)
        watch.on_news = self._on_news

        self.listen(topic_name(platform, "observations"), msg.Observation, BACKLOG, self._on_observation)
        for origin in origins:
            self.listen(topic_name(origin, "knowledge"), msg.Knowledge, LATEST, partial(self._on_knowledge, origin))
        Services(self)
        self.every(0.1, self._worker.stand_in)
        self._worker.start()

    def every(self, seconds: float, callback: Callable[[], None]) -> None:
        """A timer in real time, which goes on when simulated time does not."""
        self.create_timer(seconds, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def listen(self, topic: str, kind: Any, qos: Any, take: Callable[[Any, float], None]) -> None:
        """No message can stop the node. One that cannot be used may have been a fault, so it raises a doubt."""

        def callback(message: Any) -> None:
            with self.lock:
                now = self.now()
                try:
                    take(message, now)
                except Exception as error:
                    harmless = kind is msg.Observation and message.kind == msg.Observation.WORKING
                    cause = explained(error)
                    self.watch.notice(f"a message on {topic} was ignored: {cause[:300]}", now, doubt=not harmless)
                    self._worker.update_soon()
                self.record_start()

        self.create_subscription(kind, topic, callback, qos)

    def now(self) -> float:
        """Once there is a time, the journal is opened and the mission may start. Hold the lock."""
        now, monitor = self.clock.now(), self.watch.monitor
        if now and not self._begun:
            self._begun = True
            if self._journal:
                self._journal.open(now)
                self.advisor.unacceptable = self._journal.unacceptable
                for health in self.watch.health.values():
                    health.expect(monitor.ledger.effective()[0])
            if self._start_now and monitor.start is None:
                monitor.start = now
            self.record_start()
        return now

    def _on_observation(self, message: Any, now: float) -> None:
        self.clock.heard()
        self.watch.tell(conversions.observation_from(message, self.clock), now, self.platform)
        self._worker.update_soon()

    def _on_knowledge(self, origin: str, message: Any, now: float) -> None:
        if origin:
            self.clock.heard()
        if now:
            self.peers.hear(origin, conversions.knowledge_from(message, self.clock), now)

    def _on_news(self, observation: Observation) -> None:
        if self._journal:
            self._journal.write(Observed(self.watch.monitor.revision, observation))
        self._worker.wake(failure=observation.kind is Kind.FAILED)

    def record_start(self) -> None:
        start = self.watch.monitor.start
        if start is not None and start != self._recorded_start:
            self._recorded_start = start
            if self._journal:
                self._journal.write(Started(start))
            self._worker.wake()

    def _outside_doubts(self, now: float) -> list[Doubt]:
        return [*map(Doubt, filter(None, [self.clock.doubt()])), *self.peers.doubts(now)]

    def state(self) -> tuple[float, object]:
        """The time, and something that changes whenever the advice has to be worked out again at once."""
        with self.lock:
            now, monitor = self.now(), self.watch.monitor
            return now, (self.watch.tick(now), self._outside_doubts(now), monitor.revision, monitor.start)

    def situation(self) -> Situation:
        with self.lock:
            now = self.now()
            warnings = [*self.peers.warnings(), *(self._journal.warnings if self._journal else ())]
            return self.peers.completed(self.watch.situation(now, self._outside_doubts(now), warnings))

    def publish(self, result: Advisory, situation: Situation) -> None:
        self.outlets.advise(result, situation)

    def record(self, result: Advisory, situation: Situation, last: bool = False) -> None:
        if self._journal and self._begun:
            self._journal.checkpoint(situation, result, self.advisor.unacceptable, last)

    def stop(self) -> None:
        self._worker.stop()
        if self._journal:
            self._journal.close()
        time.sleep(0.2)  # for the last messages to leave
