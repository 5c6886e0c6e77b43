"""The services of a vehicle or of the ground station."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.task import Future
from std_srvs.srv import Trigger

from pm_reliability import srv

from ..decision.advisory import platform_risks
from ..decision.inhibits import Code
from ..decision.situation import Situation
from ..decision.thresholds import acceptable
from ..flight.participant import Participant
from ..formats.model.plans import plans_from
from ..formats.topic_names import topic_name
from ..model.errors import InputError, explained, unknown_name
from ..model.observation import Kind, Observation
from ..runtime.runtime import Runtime
from . import conversions

Handler = Callable[[Any, Any], str]  # fills in the response, and returns its message
_SLOW_AT_ONCE = 4


class Services:
    def __init__(self, node: Node, state: Participant, runtime: Runtime, wake: Callable[[], None]) -> None:
        """`wake` is called from another thread when an answer is ready to be sent."""
        self._node, self._monitor, self._wake, self._running = node, runtime.monitor, wake, 0
        self._state, self._advisor, platform = state, runtime.advisor, state.platform
        handler: Handler
        for kind, leaf, handler in (
            (Trigger, "start", self._start),
            (srv.ReportPhase, "report_phase", self._report_phase),
            (srv.Commit, "commit", self._commit),
            (srv.Withdraw, "withdraw", self._withdraw),
            (srv.WriteOff, "write_off", self._write_off),
        ):
            node.create_service(kind, topic_name(platform, leaf), self._quick(handler))
        group = ReentrantCallbackGroup()
        for kind, leaf, handler in (
            (srv.EvaluatePlan, "evaluate_plan", self._evaluate),
            (srv.WhatIf, "what_if", self._what_if),
        ):
            node.create_service(kind, topic_name(platform, leaf), self._slow(handler), callback_group=group)

    def _quick(self, handler: Handler) -> Callable[[Any, Any], Any]:
        def callback(request: Any, response: Any) -> Any:
            with self._monitor.lock:
                if self._monitor.waits_for_journal:
                    response.message = Code.NO_CLOCK.words
                else:
                    self._monitor.file(lambda _: _answer(handler, request, response))
            return response

        return callback

    def _slow(self, handler: Handler) -> Callable[[Any, Any], Any]:
        """Work on another thread, so that the node goes on receiving and advising."""

        async def callback(request: Any, response: Any) -> Any:
            if self._running >= _SLOW_AT_ONCE:
                response.message = f"{_SLOW_AT_ONCE} requests are being worked on already; try again"
                return response
            done = Future(executor=self._node.executor)

            def work() -> None:
                done.set_result(_answer(handler, request, response))
                self._wake()

            self._running += 1
            threading.Thread(target=work, daemon=True).start()
            await done
            self._running -= 1
            return response

        return callback

    def _start(self, _: Any, __: Any) -> str:
        now = self._monitor.now()
        if not now:
            raise InputError(Code.NO_CLOCK.words)
        return self._state.start(now)

    def _tell(self, kind: Kind, subject: str, value: float = 0.0, label: str = "") -> str:
        now = self._monitor.now()
        return self._state.tell(Observation(now, kind, subject, value, label), now)

    def _report_phase(self, request: Any, _: Any) -> str:
        if request.finished:
            return self._tell(Kind.FINISHED, request.platform)
        return self._tell(Kind.PHASE, request.platform, request.remaining, request.phase)

    def _commit(self, request: Any, _: Any) -> str:
        return self._tell(Kind.SWITCH, request.alternative)

    def _withdraw(self, request: Any, _: Any) -> str:
        return self._tell(Kind.WITHDRAW, request.subject)

    def _write_off(self, request: Any, _: Any) -> str:
        return self._tell(Kind.WRITTEN_OFF, request.platform)

    def _situation(self) -> Situation:
        with self._monitor.lock:
            return self._monitor.situation()

    def _evaluate(self, request: Any, response: Any) -> str:
        state, advisor, data = self._state, self._advisor, {}
        response.unreliability = 1.0
        for plan in request.plans:
            platform = plan.platform or state.platform or ""
            if platform not in advisor.engine.scope:
                raise InputError(unknown_name("platform", platform, advisor.engine.scope))
            if platform in data:
                raise InputError(f"there are two plans for {platform}")
            data[platform] = {"start": plan.start, "phases": [_phase(phase) for phase in plan.phases]}
        plans, situation = plans_from(data, state.model), self._situation()
        figures, objections = advisor.evaluate(situation, plans)
        response.unreliability, response.acceptable = figures.unreliability, acceptable(figures) and not objections
        response.platforms = conversions.platform_messages(platform_risks(figures), situation, bool(state.platform))
        return "; ".join(objections)

    def _what_if(self, request: Any, response: Any) -> str:
        failures, inhibits = self._advisor.what_if(self._situation(), [request.platform] if request.platform else [])
        response.failures = [conversions.next_failure_message(failure) for failure in failures]
        return "; ".join(inhibit.words for inhibit in inhibits)


def _phase(message: Any) -> dict[str, object]:
    """As a model file has it."""
    phase = {"name": message.name or message.task, "task": message.task, "required": message.required}
    if not message.route:
        return {**phase, "duration": message.duration}
    phase["route"] = [stop.place or [stop.latitude, stop.longitude] for stop in message.route]
    return {**phase, "otherwise": message.duration} if message.duration else phase


def _answer(handler: Handler, request: Any, response: Any) -> Any:
    try:
        response.message, response.success = handler(request, response), True
    except Exception as error:
        response.message = explained(error)
    return response
