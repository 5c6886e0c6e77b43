"""Tell the pilot of each change of advice, through MAVROS. This commands nothing."""

from __future__ import annotations

import math
import threading
import time

from rclpy.exceptions import InvalidTopicNameException
from rclpy.node import Node

from ..decision.advisory import Advisory
from ..decision.situation import Situation
from ..model.errors import InputError
from ..views.announcer import Announcer
from ..views.status_text import Status, status_of
from .clock import FlightClock
from .watchdog import PATIENCE, Watchdog

TOPIC = "/mavros/statustext/send"
LOOK_EVERY = 0.2  # seconds
_MATCHING = 1.0  # seconds; MAVROS listens at best effort, and drops what comes before it too has found us


class StatusTexts:
    def __init__(self, node: Node, topic: str, clock: FlightClock, unit: float) -> None:
        try:
            from mavros_msgs.msg import StatusText
        except ImportError as error:
            raise InputError(
                f"the parameter status_text needs the ROS package mavros_msgs: install and source it ({error})"
            ) from None
        try:
            self._publisher = node.create_publisher(StatusText, topic, 10)
        except InvalidTopicNameException:
            raise InputError(f"the parameter status_text_topic must be a topic's name, not {topic!r}") from None
        self._kind, self._clock, self._unit = StatusText, clock, unit
        self._lock = threading.Lock()
        self._announcer = Announcer()
        self._listeners = 0
        self._afresh_at = math.inf  # when to tell the advice afresh
        self._is_heard = False
        self._watchdog = Watchdog(node, self._publisher.topic_name)
        self._looked_at = math.inf

    def show(self, result: Advisory, situation: Situation) -> None:
        with self._lock:
            self._announcer.hear(status_of(result, situation, self._unit), time.monotonic())
            self._send_due()

    def look(self) -> None:
        """For a MAVROS that has started since, and for a text that has had to wait."""
        with self._lock:
            real, listeners = time.monotonic(), self._publisher.get_subscription_count()
            watchdog_may_have_spoken = real - self._looked_at > PATIENCE - _MATCHING
            self._looked_at = real
            self._watchdog.feed()
            if listeners > self._listeners or watchdog_may_have_spoken:
                self._afresh_at = real + _MATCHING
            self._listeners = listeners
            if real >= self._afresh_at:
                self._afresh_at, self._is_heard = math.inf, True
                self._announcer.forget()
            if not listeners:
                self._is_heard = False
            self._send_due()

    def close(self) -> None:
        """The node's last word cannot wait for its turn."""
        with self._lock:
            if self._announcer.latest:
                self._send(self._announcer.latest)
            self._watchdog.dismiss()

    def _send_due(self) -> None:
        if self._is_heard and (status := self._announcer.take_due(self._clock.now(), time.monotonic())):
            self._send(status)

    def _send(self, status: Status) -> None:
        now = self._clock.now()
        message = self._kind(severity=int(status.severity), text=status.text(now))
        message.header.stamp = self._clock.stamp(now)
        self._publisher.publish(message)
