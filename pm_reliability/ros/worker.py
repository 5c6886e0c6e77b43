"""The thread that works out a node's advice.

The executor's thread only files messages. So a slow analysis neither loses any, nor leaves an old "continue"
standing: `stand_in`, on a timer, says "unknown" in its place.
"""

from __future__ import annotations

import gc
import threading
import time
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ..advice.advisory import Advisory
from ..advice.monitor import Situation, no_advice, with_doubts
from ..advice.policy import CONTINUE
from ..analysis.prepare import compile_each, needed
from ..model.errors import InputError
from ..views.text import printable

if TYPE_CHECKING:
    from .advising import AdvisingNode

POLL = 0.05  # seconds between looks at what time alone can change
_PATIENCE = 0.25  # how long a "continue" may stand while a new fault is being worked out
_LATE = "the analysis took so long that its figures are out of date"


class Worker:
    def __init__(self, node: AdvisingNode, period: float) -> None:
        self._node, self._period = node, period
        self._wake, self._stopping, self._asked = threading.Event(), False, False
        self._failures = self._failures_advised = 0
        self._latest, self._update_seconds = no_advice(0.0, "the diagrams are being compiled"), 0.0
        self._busy_since: float | None = time.monotonic()
        self._thread = threading.Thread(target=self._run, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def wake(self, failure: bool = False) -> None:
        """There is news. Hold the node's lock."""
        self._failures += failure
        self._wake.set()

    def update_soon(self) -> None:
        self._asked = True

    def _run(self) -> None:
        try:
            self._loop()
        finally:  # without this thread the node can say nothing, so it had better end and be restarted
            self._node.exit_status = None if self._stopping else 1

    def _loop(self) -> None:
        node, engine = self._node, self._node.advisor.engine
        compiling = compile_each(needed(engine))
        while self._compile_one(compiling) and not self._stopping:
            pass
        gc.collect()
        gc.freeze()  # a full collection of all that start-up made would hold up an advisory for tens of milliseconds
        last, last_now, last_time, progress = None, 0.0, 0.0, 0
        while not self._stopping:
            self._wake.clear()
            now, state = node.state()
            if self._asked or state != last or max(abs(now - last_now), time.monotonic() - last_time) >= self._period:
                last, last_now, last_time = state, now, time.monotonic()
                self._update()
                figures = node.advisor.latest
                if figures and len(figures.flight.evidence.progress) != progress:  # what lies ahead has changed
                    progress = len(figures.flight.evidence.progress)
                    compiling = compile_each(needed(engine, figures.flight.timeline))
            else:
                self._busy_since = time.monotonic()
                more, self._busy_since = self._compile_one(compiling), None
                if more:
                    continue
            self._wake.wait(max(min(POLL, last_time + self._period - time.monotonic()), 0.001))

    def _compile_one(self, steps: Iterator[None]) -> bool:
        try:
            return next(steps, False) is None
        except InputError as error:
            self._node.get_logger().error(printable(error))
            return False

    def _update(self) -> None:
        node, started = self._node, time.monotonic()
        with node.lock:
            self._asked, self._busy_since = False, self._busy_since or started
            situation, failures = node.situation(), self._failures
        result = node.advisor.advise(situation)
        with node.lock:
            if self._stopping or (result.advice == CONTINUE and failures != self._failures):
                return  # a fault came in meanwhile, so this "continue" is stale already
            if node.outlets.published_at > started and node.now() - situation.now > node.outlets.valid_for:
                # `stand_in` has spoken since, and a "continue" that has expired must not replace what it said.
                result, situation, self._asked = with_doubts(result, [_LATE]), situation.doubting(_LATE), True
            self._latest, self._failures_advised = result, failures
            self._busy_since, self._update_seconds = None, time.monotonic() - started
            node.publish(result, situation)
            node.record(result, situation)
            knowledge = node.peers.knowledge(situation)
        node.outlets.follow_up(result, knowledge, self._update_seconds)

    def _say(self, result: Advisory, situation: Situation) -> None:
        self._node.publish(result, situation)
        self._node.outlets.follow_up(result, self._node.peers.knowledge(situation), self._update_seconds)

    def stand_in(self) -> None:
        """Keep publishing while the analysis is slow."""
        node = self._node
        with node.lock:
            patience = _PATIENCE if self._failures != self._failures_advised else max(self._period, 1.0)
            busy_since, now = self._busy_since, time.monotonic()
            if (
                busy_since
                and now - busy_since >= patience
                and now - node.outlets.published_at >= min(self._period, patience)
            ):
                self._say(with_doubts(self._latest, ["the analysis is still working"]), node.situation())

    def stop(self) -> None:
        """Take back the last advice, which would otherwise stay on its topic."""
        node, self._stopping = self._node, True
        self._wake.set()
        self._thread.join(2.0)
        with node.lock:
            situation = node.situation()
            self._say(no_advice(situation.at, "the node has stopped"), situation.doubting("its node has stopped"))
            if not self._thread.is_alive():
                node.record(node.advisor.advise(situation), situation, last=True)
