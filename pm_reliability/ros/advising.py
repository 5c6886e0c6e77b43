"""What the vehicle's node and the ground station's have in common: their parameters, and what they take in."""

from __future__ import annotations

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from rclpy.clock import Clock, ClockType
from rclpy.executors import Executor

from pm_reliability import msg

from ..analysis.engine import Engine
from ..decision.advisor import HYSTERESIS
from ..flight.participant import Identity, Participant
from ..formats.cache_files import cache_folder, load_cache
from ..formats.logs.journal_start import RESUME_WITHIN
from ..formats.topic_names import topic_name
from ..health.messages import stamp_of
from ..health.stamps import seen_at
from ..model.errors import InputError, explained
from ..runtime.monitor import Settings
from ..runtime.runtime import Runtime
from ..runtime.threads import POLL, Threads
from ..views.live import LivePage
from ..views.text import printable
from . import conversions
from .clock import FlightClock, uptime
from .intake import Intake
from .listener import Listener
from .outlets import Outlets
from .qos import STATES
from .running import StoppableNode
from .services import Services
from .status_text import StatusTexts

# The message; the time; and, if the message was published before this node started, how many seconds ago.
Take = Callable[[Any, float, float | None], None]

_HARMLESS = (msg.Observation.WORKING, msg.Observation.POSITION)  # to go without
_STARTING = 10.0  # seconds; a latched publisher that is found later is new, and has no history that we missed
_HISTORY_COMES = 1.2  # seconds from subscribing
_BEAT = 0.1  # seconds


class AdvisingNode(StoppableNode):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.clock, self._born = FlightClock(self), uptime()
        flight = self.text("flight", "", "a name for this flight; journals and nodes of any other are not believed")
        self.identity = Identity(self.clock.run, flight, self.clock.simulated)
        self._intake = Intake(self)
        self._listeners: list[Listener] = []
        self._chores: list[tuple[int, Callable[[], None]]] = []  # each with the beats between its turns
        self._beats = 0
        self.create_timer(_BEAT, self._on_beat, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def advise_on(self, state: Participant, page: LivePage | None = None, texts: StatusTexts | None = None) -> None:
        start = self.text("start", "wait", "'now' starts the mission clock at once; 'wait' waits to be told")
        if start not in ("now", "wait", ""):
            raise InputError(f"the parameter start must be 'now' or 'wait', not {start!r}")
        period = self.number("period", 1.0, "seconds between advisories when nothing changes", POLL, 60)
        hysteresis = self.number("hysteresis", HYSTERESIS, "the share below a threshold to come back to", 0, 0.9)
        journal = self.text("journal", "", "the file to record the flight in and to restart from; empty for none")
        resume = self.number("resume_within", RESUME_WITHIN, "seconds of downtime that end an unnamed flight", 0)
        cache = self.text("cache", "", "the folder that `pm-reliability compile` wrote to, if not the usual one")

        model, platform = state.model, state.platform
        engine = Engine(model, [platform] if platform else None)
        for warning in (*model.warnings, *load_cache(engine, cache_folder(cache))[1]):
            self.get_logger().warning(printable(warning))
        settings = Settings(period, hysteresis, start == "now", Path(journal).expanduser() if journal else None, resume)
        self._state, self.outlets = state, Outlets(self, state, self.clock, period)
        self.outlets.page, self.outlets.texts = page, texts
        runtime = Runtime(state, engine, self.clock, settings, self.outlets)
        self.monitor, self._threads = runtime.monitor, Threads(runtime, state.gates, self._on_death)
        self.monitor.missed_since = self.monitor.born = self._born

        self.listen(topic_name(platform, "observations"), msg.Observation, self._on_observation)
        Services(self, state, runtime, self._intake.wake)
        self.every(0.1, runtime.stand_in)
        self.every(0.2, self._match_publishers)
        self._threads.start()

    def _on_death(self) -> None:
        self.exit_status = 1

    def heard(self) -> None:
        """Something of use has come from another node."""
        self.clock.heard()
        self.monitor.heard()

    def spin_once(self, executor: Executor, timeout: float) -> None:
        self._intake.spin_once(executor, timeout)

    def every(self, seconds: float, callback: Callable[[], None]) -> None:
        """In real time, which goes on when simulated time does not. All share one timer, as waking costs the most."""
        self._chores.append((max(round(seconds / _BEAT), 1), callback))

    def _on_beat(self) -> None:
        self._beats += 1
        for beats, callback in self._chores:
            if self._beats % beats == 0:
                callback()

    def guarded(self, topic: str, take: Take) -> Callable[[Any, float | None], None]:
        """No message can stop the node. One that cannot be used may have been a fault, so it raises an inhibit."""

        def callback(message: Any, age: float | None) -> None:
            def work(now: float) -> None:
                try:
                    take(message, now, age)
                except Exception as error:
                    harmless = isinstance(message, msg.Observation) and message.kind in _HARMLESS
                    self._state.ignored(topic, explained(error), now, harmless)

            self.monitor.file(work)

        return callback

    def listen(self, topic: str, kind: Any, take: Take) -> None:
        callback = self.guarded(topic, take)
        listener = Listener(self, self._intake, topic, kind, callback, self._born, self.monitor.note_lateness)
        self._listeners.append(listener)
        self._match(listener)

    def _match_publishers(self) -> None:
        for listener in self._listeners:
            self._match(listener)
        self.monitor.looked_at = uptime()

    def _match(self, listener: Listener) -> None:
        if listener.match_publishers() and uptime() < self._born + _STARTING:
            with self.monitor.lock:
                self.monitor.behind_until = max(self.monitor.behind_until, uptime() + _HISTORY_COMES)

    def listen_to_node(self, platform: str | None, receive: Callable[[Any, float], None]) -> None:
        def take(message: Any, now: float, _: float | None) -> None:
            if now:
                receive(message, now)

        topic = topic_name(platform, "knowledge")
        callback = self.guarded(topic, take)
        self._intake.subscribe(msg.Knowledge, topic, lambda message, _: callback(message, None), STATES)

    def _on_observation(self, message: Any, now: float, age: float | None) -> None:
        self.heard()
        stamp = self.clock.own(stamp_of(message))
        if age is None:
            at = seen_at(stamp, now)
        elif stamp is not None and stamp <= now:
            at = stamp
        else:
            at = now - age
        self._state.tell(conversions.observation_from(message, at), now, delayed=age is not None)

    def stop(self) -> None:
        self._threads.stop()
        self.outlets.close()
        self._intake.close()
        time.sleep(0.2)  # for the last messages to leave
