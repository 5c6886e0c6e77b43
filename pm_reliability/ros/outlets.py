"""Where a node's advice goes: its topic, the other nodes, /diagnostics, the log, the live page and the pilot."""

from __future__ import annotations

import time

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node
from rclpy.serialization import serialize_message

from pm_reliability import msg

from ..decision.advisor import Advice
from ..decision.advisory import Advisory
from ..flight.link.pacing import VEHICLE_BUDGET, Pacer, ground_budget
from ..flight.situation import Situation
from ..formats.topic_names import topic_name
from ..health.rules import DIAGNOSTICS
from ..runtime.monitor import Monitor
from ..views.live import LivePage
from ..views.terminal import in_full
from . import conversions
from .knowledge import Codec
from .qos import LATEST
from .status_text import StatusTexts


class Outlets:
    def __init__(
        self, node: Node, monitor: Monitor, period: float, page: LivePage | None, texts: StatusTexts | None
    ) -> None:
        model, platform = monitor.knows.model, monitor.knows.platform
        self.valid_for = max(3 * period, 2.0)
        self.published_at = 0.0  # real time
        self.codec = Codec(model, monitor.clock.stamp)
        self._monitor, self._page, self._logger = monitor, page, node.get_logger()
        self._texts = texts
        self._pacer = Pacer(period, VEHICLE_BUDGET if platform else ground_budget(len(model.platforms)))
        self._advisories = node.create_publisher(msg.Advisory, topic_name(platform, "advisory"), LATEST)
        self._knowledge = node.create_publisher(msg.Knowledge, topic_name(platform, "knowledge"), LATEST)
        self._diagnostics = node.create_publisher(DiagnosticArray, DIAGNOSTICS, 10)
        self._logged: object = None
        self._reported_at = 0.0

    def advise(self, result: Advisory, situation: Situation) -> None:
        knows = self._monitor.knows
        message = conversions.advisory_message(result, situation, knows.model, knows.platform, self.valid_for)
        message.header.stamp = self._monitor.clock.stamp(situation.now)
        self._advisories.publish(message)
        self.published_at = time.monotonic()
        if self._page:
            self._page.show(result, situation, self.valid_for)
        if self._texts:
            self._texts.show(result, situation)

    def send_state(self, advice: Advice, concerns: frozenset[object], at_once: bool = False) -> None:
        """To the other nodes, if it is due. Hold the monitor's lock."""
        knows, now, real = self._monitor.knows, self._monitor.now(), time.monotonic()
        change_key = knows.change_key(advice, concerns)
        if now and (at_once or self._pacer.is_due(change_key, now, real)):
            message = self.codec.message(knows.state(self._monitor.clock.sequence(now), advice))
            self._knowledge.publish(message)
            self._pacer.sent(change_key, len(serialize_message(message)), now, real)

    def report(self, result: Advisory, situation: Situation, update_seconds: float) -> None:
        """The rest, which is slower and need not hold up the next message."""
        change_key = result.advice, result.recommended, result.warnings, len(result.faults)
        is_new = change_key != self._logged
        self._logged = change_key
        if is_new or self.published_at - self._reported_at >= 1.0:
            self._reported_at = self.published_at
            array = DiagnosticArray(
                status=[conversions.own_status(result, self._monitor.knows.platform, update_seconds)]
            )
            array.header.stamp = self._monitor.clock.stamp(situation.now)
            self._diagnostics.publish(array)
        if is_new:
            self._logger.info(in_full(result))

    def close(self) -> None:
        if self._texts:
            self._texts.close()
