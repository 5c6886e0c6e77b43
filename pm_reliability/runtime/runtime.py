"""All that stands between a message and an advisory.

A driver files each message with `monitor.file`, and calls `step` as time passes. `threads.py` does that for a node.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

from ..analysis.engine import Engine
from ..deadline.cache import DeadlineCache
from ..decision.advisor import Advisor, no_advice
from ..decision.advisory import Advice
from ..decision.decide import CONTINUE, Verdict, with_inhibits
from ..decision.inhibits import Code
from ..decision.situation import Situation
from ..flight.link.pacing import VEHICLE_BUDGET, Pacer, ground_budget
from ..flight.link.state import GroundState, VehicleState
from ..model.errors import explained
from .clock import Clock
from .monitor import Concerns, Monitor, Settings, State

_PATIENCE = 0.25  # real seconds for which a CONTINUE may stand while a new concern is being worked out
_REST = 4  # times an update's length, before one for figures that have only moved, as a fleet's rates always have


class Outlet:
    """Where the advice goes. This one drops it."""

    def publish(self, advice: Advice, situation: Situation) -> None:
        """`situation` is the present one, which is later than the advice's while an analysis is slow."""

    def report(self, advice: Advice, situation: Situation, update_seconds: float) -> None:
        """Whatever is slower, and need not hold up the next message."""

    def send(self, state: VehicleState | GroundState) -> int:
        """To the other nodes. Returns its size in bytes."""
        return 0

    def log_error(self, text: str) -> None:
        """Of work that the advice can go without."""


def valid_for(period: float) -> float:
    return max(3 * period, 2.0)


class Runtime:
    def __init__(
        self, state: State, engine: Engine, clock: Clock, settings: Settings, outlet: Outlet | None = None
    ) -> None:
        self.monitor, self.advisor = Monitor(state, clock, settings), Advisor(engine, settings.hysteresis)
        self.outlet, self.cache = outlet or Outlet(), DeadlineCache()
        self.deadlines: Callable[[Verdict], Mapping[str, float]] = self.cache.worked_out
        self.latest = no_advice(Situation(0.0, 0.0), Code.COMPILING.inhibit())
        self.busy_since: float | None = None  # real time, like the next
        self._published_at = -math.inf
        self._clock, self._period, self._update_seconds = clock, settings.period, 0.0
        self._latest_on: Concerns = frozenset()  # the concerns that `latest` took into account
        self._is_first, self.is_stopping = True, False
        node = self.monitor.node
        budget = VEHICLE_BUDGET if node and node.platform else ground_budget(len(engine.model.platforms))
        self._pacer = Pacer(settings.period, budget)

    def step(self, force: bool = False, on_update: Callable[[], None] = lambda: None) -> Advice | None:
        """Advise if that is due, and send the state if that is. Returns the advice, if any was published."""
        with self.monitor.lock:
            concerns, situation = self.monitor.poll(force)
            if situation is None:
                self._send_state(self.latest.verdict, concerns)
                return None
            on_update()
            self.busy_since = self.busy_since or self._clock.real()
            if self._is_first and self.monitor.journal:
                self._is_first = False
                self.advisor.last = self.advisor.last._replace(unacceptable=self.monitor.journal.comeback.unacceptable)
        return self._update(situation, concerns)

    def _update(self, situation: Situation, concerns: Concerns) -> Advice | None:
        """The analysis runs without the lock, so messages are filed meanwhile."""
        monitor, started = self.monitor, self._clock.real()
        advice = self.advisor.advise(situation)
        try:
            advice = replace(advice, deadlines=self.deadlines(advice.verdict))
        except Exception as error:
            self.outlet.log_error(f"the deadlines could not be checked: {explained(error)}")
        with monitor.lock:
            latest_concerns = monitor.snapshot()
            if self.is_stopping or (advice.verdict.advice == CONTINUE and not latest_concerns <= concerns):
                monitor.update_again()  # bad news came in meanwhile, so this CONTINUE is stale already
                return None
            if self._published_at > started and monitor.now() - situation.now > valid_for(self._period):
                # `stand_in` has spoken since, and a CONTINUE that has expired must not replace what it said.
                advice = _inhibited(advice, Code.OUT_OF_DATE)
                monitor.update_again()
            elif latest_concerns != concerns:
                advice = replace(advice, deadlines={})
            self.latest, self._latest_on = _in_words(advice), concerns
            self.busy_since, self._update_seconds = None, self._clock.real() - started
            monitor.rests_until = self._clock.real() + min(_REST * self._update_seconds, _PATIENCE)
            self._publish(self.latest, situation, latest_concerns)
            self._record(self.latest)
        self.outlet.report(self.latest, situation, self._update_seconds)
        return self.latest

    def _publish(self, advice: Advice, situation: Situation, concerns: Concerns, at_once: bool = False) -> None:
        self.outlet.publish(advice, situation)
        self._published_at = self._clock.real()
        self._send_state(advice.verdict, concerns, at_once)

    def _record(self, advice: Advice, last: bool = False) -> None:
        if journal := self.monitor.journal:
            verdict = advice.verdict
            journal.advised(
                verdict.situation, advice.advisory, self.advisor.last.unacceptable, self.monitor.now(), last
            )

    def _send_state(self, verdict: Verdict, concerns: Concerns, at_once: bool = False) -> None:
        node, now, real = self.monitor.node, self.monitor.now(), self._clock.real()
        if node and now:
            change_key = node.change_key(verdict, concerns)
            if at_once or self._pacer.is_due(change_key, now, real):
                self._pacer.sent(
                    change_key, self.outlet.send(node.state(self._clock.sequence(now), verdict)), now, real
                )

    def _say(self, advice: Advice, at_once: bool = False) -> None:
        concerns, situation, advice = self.monitor.snapshot(), self.monitor.situation(), _in_words(advice)
        self._publish(advice, situation, concerns, at_once)
        self.outlet.report(advice, situation, self._update_seconds)

    def stand_in(self) -> None:
        """Call it on a timer. While the analysis is slow it keeps publishing, but never a CONTINUE."""
        with self.monitor.lock:
            now, busy_since = self._clock.real(), self.busy_since  # the worker sets it without the lock too
            if busy_since is None or now - busy_since < _PATIENCE:
                return
            patience = max(self._period, 1.0) if self.monitor.snapshot() <= self._latest_on else _PATIENCE
            if now - busy_since >= patience and now - self._published_at >= min(self._period, patience):
                self._say(_inhibited(self.latest, Code.STILL_WORKING))

    def stop(self, can_analyse: bool = True) -> None:
        """Take back the last advice, which would otherwise stay on its topic, and close the journal."""
        with self.monitor.lock:
            self.is_stopping, situation = True, self.monitor.situation()
            self._say(no_advice(situation, Code.STOPPED.inhibit()), at_once=True)
            if self.monitor.journal and can_analyse:
                self._record(_in_words(self.advisor.advise(situation)), last=True)
            if self.monitor.journal:
                self.monitor.journal.close()


def _inhibited(advice: Advice, code: Code) -> Advice:
    return Advice(with_inhibits(advice.verdict, [code.inhibit()]), advice.contributors)


def _in_words(advice: Advice) -> Advice:
    try:
        advice.advisory  # noqa: B018, as this is where they are made
    except Exception as error:
        return no_advice(advice.verdict.situation, Code.ANALYSIS_FAILED.inhibit(explained(error)))
    return advice
