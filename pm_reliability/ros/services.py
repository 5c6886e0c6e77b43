"""The services of a vehicle or of the ground station."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future
from std_srvs.srv import Trigger

from pm_reliability import srv

from ..advice.advisory import platform_risks
from ..advice.next_failure import next_failures
from ..advice.policy import acceptable
from ..formats.model.plans import plans_from
from ..health.peers import topic_name
from ..model.errors import InputError, explained, unknown_name
from ..model.observation import Kind, Observation
from . import conversions

if TYPE_CHECKING:
    from .advising import AdvisingNode

Handler = Callable[[Any, Any], str]  # fills in the response, and returns its message
_SLOW_AT_ONCE = 4


class Services:
    def __init__(self, node: AdvisingNode) -> None:
        self._node, self._running = node, 0
        handler: Handler
        for kind, leaf, handler in (
            (Trigger, "start", self._start),
            (srv.ReportPhase, "report_phase", self._report_phase),
            (srv.Commit, "commit", self._commit),
            (srv.Withdraw, "withdraw", self._withdraw),
        ):
            node.create_service(kind, topic_name(node.platform, leaf), self._quick(handler))
        group = ReentrantCallbackGroup()
        for kind, leaf, handler in (
            (srv.EvaluatePlan, "evaluate_plan", self._evaluate),
            (srv.WhatIf, "what_if", self._what_if),
        ):
            node.create_service(kind, topic_name(node.platform, leaf), self._slow(handler), callback_group=group)

    def _quick(self, handler: Handler) -> Callable[[Any, Any], Any]:
        def callback(request: Any, response: Any) -> Any:
            with self._node.lock:
                return _answer(handler, request, response)

        return callback

    def _slow(self, handler: Handler) -> Callable[[Any, Any], Any]:
        """Work on another thread, so that the node goes on receiving and advising."""

        async def callback(request: Any, response: Any) -> Any:
            if self._running >= _SLOW_AT_ONCE:
                response.message = f"{_SLOW_AT_ONCE} requests are being worked on already; try again"
                return response
            done = Future(executor=self._node.executor)
            self._running += 1
            threading.Thread(target=lambda: done.set_result(_answer(handler, request, response)), daemon=True).start()
            await done
            self._running -= 1
            return response

        return callback

    def _start(self, _: Any, __: Any) -> str:
        now, monitor = self._node.now(), self._node.watch.monitor
        if not now:
            raise InputError("no /clock has been heard")
        if monitor.start is not None:
            return "the mission had started already"
        monitor.start = now
        self._node.record_start()
        return "the mission has started"

    def _tell(self, kind: Kind, subject: str, value: float = 0.0, label: str = "") -> str:
        node = self._node
        return node.watch.tell(Observation(0.0, kind, subject, value, label), node.now(), node.platform).words

    def _report_phase(self, request: Any, _: Any) -> str:
        if request.finished:
            return self._tell(Kind.FINISHED, request.platform)
        return self._tell(Kind.PHASE, request.platform, request.remaining, request.phase)

    def _commit(self, request: Any, _: Any) -> str:
        return self._tell(Kind.SWITCH, request.alternative)

    def _withdraw(self, request: Any, _: Any) -> str:
        return self._tell(Kind.WITHDRAW, request.subject)

    def _evaluate(self, request: Any, response: Any) -> str:
        node, data = self._node, {}
        response.unreliability = 1.0
        for plan in request.plans:
            platform = plan.platform or node.platform
            if platform not in node.advisor.engine.scope:
                raise InputError(unknown_name("platform", platform, node.advisor.engine.scope))
            if platform in data:
                raise InputError(f"there are two plans for {platform}")
            phases = [
                {"name": p.name or p.task, "task": p.task, "duration": p.duration, "required": p.required}
                for p in plan.phases
            ]
            data[platform] = {"start": plan.start, "phases": phases}
        plans, situation = plans_from(data, node.model), node.situation()
        current, doubts, _ = node.advisor.figures(situation)
        figures = current.after_switch(plans)
        response.unreliability, response.acceptable = figures.unreliability, acceptable(figures) and not doubts
        response.platforms = conversions.platform_messages(
            platform_risks(figures), None if node.platform else situation.link_ages
        )
        return "; ".join(doubts)

    def _what_if(self, request: Any, response: Any) -> str:
        figures, doubts, _ = self._node.advisor.figures(self._node.situation())
        response.failures = [
            conversions.next_failure_message(one, bool(doubts))
            for one in next_failures(figures, [request.platform] if request.platform else ())
        ]
        return "; ".join(doubts)


def _answer(handler: Handler, request: Any, response: Any) -> Any:
    try:
        response.message, response.success = handler(request, response), True
    except Exception as error:
        response.message = explained(error)
    return response
