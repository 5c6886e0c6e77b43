"""What the vehicle and the ground station have in common.

The executor's thread only files messages, and the analysis runs on a thread of its own. So a slow analysis neither
loses messages nor leaves an old "continue" standing: a timer says "unknown" in its place.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.clock import Clock, ClockType

from pm_reliability import msg

from ..advice.advisory import Advisory
from ..advice.monitor import HYSTERESIS, Advisor, Doubt, Situation, no_advice, with_doubts
from ..advice.policy import CONTINUE
from ..analysis.engine import Engine
from ..analysis.prepare import compile_each, needed
from ..formats.cache_files import cache_folder, load_cache
from ..formats.journal import Header, Observed, Started
from ..formats.journal_file import RESUME_WITHIN, Journal
from ..health.peers import Peers, topic_name
from ..health.rules import DIAGNOSTICS
from ..health.watch import Watch
from ..model.errors import InputError
from ..model.observation import Kind, Observation
from ..views.text import printable
from . import conversions
from .clock import FlightClock
from .qos import BACKLOG, LATEST
from .running import StoppableNode
from .services import Services

_POLL = 0.05  # seconds between looks at what time alone can change
_PATIENCE = 0.25  # how long a "continue" may stand while a new fault is being worked out


class AdvisingNode(StoppableNode):
    def advise_on(self, watch: Watch, platform: str, origins: list[str], link_timeout: float = 5.0) -> None:
        """Begin. `platform` is "" for the ground station, and `origins` are the nodes whose knowledge it takes."""
        self.watch, self.model, self.platform = watch, watch.model, platform
        start = self.text("start", "wait", "'now' starts the mission clock at once; 'wait' waits to be told")
        if start not in ("now", "wait", ""):
            raise InputError(f"the parameter start must be 'now' or 'wait', not {start!r}")
        self._start_now = start == "now"
        self._period = self.number("period", 1.0, "seconds between advisories when nothing changes", _POLL, 60)
        hysteresis = self.number(
            "hysteresis", HYSTERESIS, "how far below a threshold a plan must return, as a share", 0, 0.9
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
        self._wake, self._stopping = threading.Event(), False
        self._begun, self._recorded_start = False, watch.monitor.start
        self._failures = self._failures_advised = 0
        self._asked_again = False
        self._latest, self._update_seconds = no_advice(0.0, "the diagrams are being compiled"), 0.0
        self._busy_since: float | None = time.monotonic()
        self._published = self._reported = 0.0
        self._logged: object = None
        watch.on_news = self._on_news

        self._advisories = self.create_publisher(msg.Advisory, topic_name(platform, "advisory"), LATEST)
        self._knowledge = self.create_publisher(msg.Knowledge, topic_name(platform, "knowledge"), LATEST)
        self._diagnostics = self.create_publisher(DiagnosticArray, DIAGNOSTICS, 10)
        topic = topic_name(platform, "observations")
        self.create_subscription(msg.Observation, topic, self.guarded(topic, self._on_observation), BACKLOG)
        for origin in origins:
            topic = topic_name(origin, "knowledge")
            self.create_subscription(
                msg.Knowledge, topic, self.guarded(topic, partial(self._on_knowledge, origin)), LATEST
            )
        Services(self)
        self.every(0.1, self._stand_in)
        self._worker = threading.Thread(target=self._work, daemon=True)
        self._worker.start()

    def every(self, seconds: float, callback: Callable[[], None]) -> None:
        """A timer in real time, which goes on when simulated time does not."""
        self.create_timer(seconds, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def now(self) -> float:
        """Once there is a time, the journal is opened and the mission may start. Hold the lock."""
        now, monitor = self.clock.now(), self.watch.monitor
        if now and not self._begun:
            self._begun = True
            if self._journal:
                self._journal.open(now)
                self.advisor.unacceptable = self._journal.unacceptable
            if self._start_now and monitor.start is None:
                monitor.start = now
        return now

    def guarded(self, topic: str, take: Callable[[Any, float], None]) -> Callable[[Any], None]:
        """A callback that no message can stop the node through. One that cannot be used may have been a fault."""

        def callback(message: Any) -> None:
            with self.lock:
                now = self.now()
                try:
                    take(message, now)
                except Exception as error:
                    harmless = isinstance(message, msg.Observation) and message.kind == msg.Observation.WORKING
                    cause = str(error) if isinstance(error, InputError) else repr(error)
                    self.watch.notice(f"a message on {topic} was ignored: {cause[:300]}", now, doubt=not harmless)
                    self._asked_again = True
                self.record_start()

        return callback

    def _on_observation(self, message: Any, now: float) -> None:
        self.clock.heard()
        self.watch.tell(conversions.observation_from(message, self.clock), now, self.platform)
        self._asked_again = True

    def _on_knowledge(self, origin: str, message: Any, now: float) -> None:
        if origin:
            self.clock.heard()
        if now:
            self.peers.hear(origin, conversions.knowledge_from(message, self.clock), now)

    def _on_news(self, observation: Observation) -> None:
        if self._journal:
            self._journal.write(Observed(self.watch.monitor.revision, observation))
        self._failures += observation.kind is Kind.FAILED
        self._wake.set()

    def record_start(self) -> None:
        start = self.watch.monitor.start
        if start is not None and start != self._recorded_start:
            self._recorded_start = start
            if self._journal:
                self._journal.write(Started(start))
            self._wake.set()

    def _outside_doubts(self, now: float) -> list[Doubt]:
        return [*map(Doubt, filter(None, [self.clock.doubt()])), *self.peers.doubts(now)]

    def situation(self) -> Situation:
        with self.lock:
            now = self.now()
            warnings = [*self.peers.warnings(), *(self._journal.warnings if self._journal else ())]
            return self.peers.completed(self.watch.situation(now, self._outside_doubts(now), warnings))

    def _work(self) -> None:
        try:
            compiling: Iterator[None] = compile_each(needed(self.advisor.engine))
            while self._compile(compiling) and not self._stopping:
                pass
            last, last_now, last_time, progress = None, 0.0, 0.0, 0
            while not self._stopping:
                with self.lock:
                    self._wake.clear()
                    now, monitor = self.now(), self.watch.monitor
                    self.record_start()
                    state = self.watch.tick(now), self._outside_doubts(now), monitor.revision, monitor.start
                    due = self._asked_again or max(abs(now - last_now), time.monotonic() - last_time) >= self._period
                if due or state != last:
                    last, last_now, last_time = state, now, time.monotonic()
                    self._update()
                    figures = self.advisor.latest
                    if figures and len(figures.flight.evidence.progress) != progress:  # what lies ahead has changed
                        progress = len(figures.flight.evidence.progress)
                        compiling = compile_each(needed(self.advisor.engine, figures.flight.timeline))
                elif self._compile(compiling):
                    continue
                self._wake.wait(max(min(_POLL, last_time + self._period - time.monotonic()), 0.001))
        finally:
            self.exit_status = None if self._stopping else 1

    def _compile(self, steps: Iterator[None]) -> bool:
        """Compile one more diagram, if there is one."""
        self._busy_since = self._busy_since or time.monotonic()
        try:
            return next(steps, False) is None
        except InputError as error:
            self.get_logger().error(printable(error))
            return False
        finally:
            self._busy_since = None if self._latest.platforms else self._busy_since

    def _update(self) -> None:
        started = self._busy_since = time.monotonic()
        with self.lock:
            self._asked_again = False
            situation, failures = self.situation(), self._failures
        result = self.advisor.advise(situation)
        with self.lock:
            if self._stopping or (result.advice == CONTINUE and failures != self._failures):
                return  # a fault came in meanwhile, so this "continue" is stale already
            self._latest, self._failures_advised = result, failures
            self._busy_since, self._update_seconds = None, time.monotonic() - started
            self._publish(result, situation)
            if self._journal and self._begun:
                self._journal.checkpoint(situation, result, self.advisor.unacceptable)
        if self._journal:
            self._journal.sync()

    def _stand_in(self) -> None:
        """Keep publishing while the analysis is slow."""
        with self.lock:
            fault_waits = self._failures != self._failures_advised
            patience = _PATIENCE if fault_waits else max(self._period, 1.0)
            if self._busy_since is None or time.monotonic() - self._busy_since < patience:
                return
            if time.monotonic() - self._published >= min(self._period, patience):
                self._publish(with_doubts(self._latest, ["the analysis is still working"]), self.situation())

    def _publish(self, result: Advisory, situation: Situation) -> None:
        link_ages = None if self.platform else situation.link_ages
        message = conversions.advisory_message(result, self.model, self.valid_for, link_ages)
        message.header.stamp = self.clock.stamp(situation.now)
        message.platform, message.started = self.platform, situation.start is not None
        self._advisories.publish(message)
        self._published = time.monotonic()
        if self._begun:
            self._knowledge.publish(conversions.knowledge_message(self.peers.knowledge(situation), self.clock))
        self.show(result, situation)
        told = result.advice, result.recommended, result.warnings, len(result.faults)
        if told != self._logged or self._published - self._reported >= 1.0:
            self._reported = self._published
            array = DiagnosticArray(status=[conversions.own_status(result, self.platform, self._update_seconds)])
            array.header.stamp = message.header.stamp
            self._diagnostics.publish(array)
        if told != self._logged:
            self._logged = told
            more = [f"Warning: {warning}." for warning in result.warnings if warning not in result.reason]
            self.get_logger().info(printable(" ".join([result.reason, *more])))

    @property
    def valid_for(self) -> float:
        return max(3 * self._period, 2.0)

    def show(self, result: Advisory, situation: Situation) -> None:
        """Called with each advisory that is published."""

    def stop(self) -> None:
        """Take back the last advice, which would otherwise stay on its topic."""
        self._stopping = True
        self._wake.set()
        self._worker.join(2.0)
        with self.lock:
            situation = self.situation()
            if self._journal and self._begun and not self._worker.is_alive():
                self._journal.checkpoint(
                    situation, self.advisor.advise(situation), self.advisor.unacceptable, last=True
                )
                self._journal.sync()
            self._publish(no_advice(situation.at, "the node has stopped"), situation.doubting("its node has stopped"))
        time.sleep(0.2)  # for those last messages to leave
