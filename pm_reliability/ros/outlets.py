"""Where a node's advice goes: its topic, the other nodes, /diagnostics, the log, the live page and the pilot."""

from __future__ import annotations

import time

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node
from rclpy.serialization import serialize_message

from pm_reliability import msg

from ..decision.advisory import Advice
from ..decision.situation import Situation
from ..flight.link.state import GroundState, VehicleState
from ..flight.participant import Participant
from ..formats.topic_names import topic_name
from ..health.rules import DIAGNOSTICS
from ..runtime.runtime import Outlet, valid_for
from ..views.live import LivePage
from ..views.terminal import in_full
from ..views.text import printable
from . import conversions
from .clock import FlightClock
from .knowledge import Codec
from .qos import LATEST
from .status_text import StatusTexts


class Outlets(Outlet):
    def __init__(self, node: Node, state: Participant, clock: FlightClock, period: float) -> None:
        self._model, self._platform = model, platform = state.model, state.platform
        self.page: LivePage | None = None
        self.texts: StatusTexts | None = None
        self.codec = Codec(model, clock.stamp)
        self._clock, self._valid_for, self._logger = clock, valid_for(period), node.get_logger()
        self._advisories = node.create_publisher(msg.Advisory, topic_name(platform, "advisory"), LATEST)
        self._knowledge = node.create_publisher(msg.Knowledge, topic_name(platform, "knowledge"), LATEST)
        self._diagnostics = node.create_publisher(DiagnosticArray, DIAGNOSTICS, 10)
        self._logged: object = None
        self._reported_at = 0.0

    def publish(self, advice: Advice, situation: Situation) -> None:
        message = conversions.advisory_message(advice.advisory, situation, self._model, self._platform, self._valid_for)
        message.header.stamp = self._clock.stamp(situation.now)
        self._advisories.publish(message)
        if self.page:
            self.page.show(advice.advisory, situation, self._valid_for)
        if self.texts:
            self.texts.show(advice.advisory, situation)

    def send(self, state: VehicleState | GroundState) -> int:
        message = self.codec.message(state)
        self._knowledge.publish(message)
        return len(serialize_message(message))

    def report(self, advice: Advice, situation: Situation, update_seconds: float) -> None:
        result = advice.advisory
        shown = result.advice, result.recommended, result.warnings, len(result.faults)
        is_new, self._logged = shown != self._logged, shown
        if is_new or time.monotonic() - self._reported_at >= 1.0:
            self._reported_at = time.monotonic()
            array = DiagnosticArray(status=[conversions.own_status(result, self._platform, update_seconds)])
            array.header.stamp = self._clock.stamp(situation.now)
            self._diagnostics.publish(array)
        if is_new:
            self._logger.info(in_full(result))

    def log_error(self, text: str) -> None:
        self._logger.error(printable(text), throttle_duration_sec=10.0)

    def close(self) -> None:
        if self.texts:
            self.texts.close()
        if self.page:
            self.page.close()
