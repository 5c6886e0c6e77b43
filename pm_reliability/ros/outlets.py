"""Where a node's advice goes: its topic, the other nodes, /diagnostics and the log."""

from __future__ import annotations

import time

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node

from pm_reliability import msg

from ..advice.advisory import Advisory
from ..advice.monitor import Situation
from ..health.peers import Knowledge, topic_name
from ..health.rules import DIAGNOSTICS
from ..model.mission import Model
from ..views.terminal import in_full
from . import conversions
from .clock import FlightClock
from .qos import LATEST


class Outlets:
    def __init__(self, node: Node, model: Model, platform: str, clock: FlightClock, period: float) -> None:
        self.valid_for = max(3 * period, 2.0)
        self.published_at = 0.0  # real time
        self._model, self._platform, self._clock, self._logger = model, platform, clock, node.get_logger()
        self._advisories = node.create_publisher(msg.Advisory, topic_name(platform, "advisory"), LATEST)
        self._knowledge = node.create_publisher(msg.Knowledge, topic_name(platform, "knowledge"), LATEST)
        self._diagnostics = node.create_publisher(DiagnosticArray, DIAGNOSTICS, 10)
        self._told: object = None
        self._reported_at = 0.0

    def advise(self, result: Advisory, situation: Situation) -> None:
        link_ages = None if self._platform else situation.link_ages
        message = conversions.advisory_message(result, self._model, self.valid_for, link_ages)
        message.header.stamp = self._clock.stamp(situation.now)
        message.platform, message.started = self._platform, situation.start is not None
        self._advisories.publish(message)
        self.published_at = time.monotonic()

    def follow_up(self, result: Advisory, knowledge: Knowledge, update_seconds: float) -> None:
        """The rest, which is slower and need not hold up the next message."""
        if knowledge.sent:
            self._knowledge.publish(conversions.knowledge_message(knowledge, self._clock))
        told = result.advice, result.recommended, result.warnings, len(result.faults)
        is_new, self._told = told != self._told, told
        if is_new or self.published_at - self._reported_at >= 1.0:
            self._reported_at = self.published_at
            array = DiagnosticArray(status=[conversions.own_status(result, self._platform, update_seconds)])
            array.header.stamp = self._clock.stamp(knowledge.sent)
            self._diagnostics.publish(array)
        if is_new:
            self._logger.info(in_full(result))
