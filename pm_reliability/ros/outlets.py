"""Where a node's advice goes: its topic, the other nodes, /diagnostics, the log, the live page and the pilot."""

from __future__ import annotations

import time

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node
from rclpy.serialization import serialize_message

from pm_reliability import msg

from ..advice.advisory import Advisory
from ..flight.advisor import Advice
from ..flight.pacing import VEHICLE_BUDGET, Pacer, ground_budget
from ..flight.situation import Situation
from ..formats.topic_names import topic_name
from ..health.rules import DIAGNOSTICS
from ..views.live import LivePage
from ..views.terminal import in_full
from . import conversions
from .desk import Desk
from .knowledge import Codec
from .qos import LATEST
from .status_text import StatusTexts


class Outlets:
    def __init__(self, node: Node, desk: Desk, period: float, page: LivePage | None, texts: StatusTexts | None) -> None:
        model, platform = desk.knows.model, desk.knows.platform
        self.valid_for = max(3 * period, 2.0)
        self.published_at = 0.0  # real time
        self.codec = Codec(model, desk.clock.stamp)
        self._desk, self._page, self._logger = desk, page, node.get_logger()
        self._texts = texts
        self._pacer = Pacer(period, VEHICLE_BUDGET if platform else ground_budget(len(model.platforms)))
        self._advisories = node.create_publisher(msg.Advisory, topic_name(platform, "advisory"), LATEST)
        self._knowledge = node.create_publisher(msg.Knowledge, topic_name(platform, "knowledge"), LATEST)
        self._diagnostics = node.create_publisher(DiagnosticArray, DIAGNOSTICS, 10)
        self._logged: object = None
        self._reported_at = 0.0

    def advise(self, result: Advisory, situation: Situation) -> None:
        knows = self._desk.knows
        message = conversions.advisory_message(result, situation, knows.model, knows.platform, self.valid_for)
        message.header.stamp = self._desk.clock.stamp(situation.now)
        self._advisories.publish(message)
        self.published_at = time.monotonic()
        if self._page:
            self._page.show(result, situation, self.valid_for)
        if self._texts:
            self._texts.show(result, situation)

    def send_state(self, advice: Advice, concerns: frozenset[object], at_once: bool = False) -> None:
        """To the other nodes, if it is due. Hold the desk's lock."""
        knows, now, real = self._desk.knows, self._desk.now(), time.monotonic()
        gist = knows.gist(advice, concerns)
        if now and (at_once or self._pacer.is_due(gist, now, real)):
            message = self.codec.message(knows.state(self._desk.clock.postmark(now), advice))
            self._knowledge.publish(message)
            self._pacer.sent(gist, len(serialize_message(message)), now, real)

    def report(self, result: Advisory, situation: Situation, update_seconds: float) -> None:
        """The rest, which is slower and need not hold up the next message."""
        gist = result.advice, result.recommended, result.warnings, len(result.faults)
        is_new = gist != self._logged
        self._logged = gist
        if is_new or self.published_at - self._reported_at >= 1.0:
            self._reported_at = self.published_at
            array = DiagnosticArray(status=[conversions.own_status(result, self._desk.knows.platform, update_seconds)])
            array.header.stamp = self._desk.clock.stamp(situation.now)
            self._diagnostics.publish(array)
        if is_new:
            self._logger.info(in_full(result))

    def close(self) -> None:
        if self._texts:
            self._texts.close()
