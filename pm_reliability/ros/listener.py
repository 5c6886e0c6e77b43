"""Hear a topic from every kind of publisher, and each message once.

A reliable subscription loses nothing, but hears no best-effort publisher. A volatile one misses what a latched
publisher has kept, and a latched one hears no volatile publisher. So each kind gets a subscription when it appears.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from ..runtime.monitor import BACKLOG
from .clock import uptime
from .intake import Intake

# The message and, if it was published before this node started, how many seconds ago.
Take = Callable[[Any, float | None], None]

_WAITS = 2.0  # real seconds that a message may spend in the queue


class Listener:
    def __init__(
        self, node: Node, intake: Intake, topic: str, kind: Any, take: Take, born: float, late: Callable[[], None]
    ) -> None:
        """`late` is called for each message that has waited long, as a fault may be waiting behind it."""
        self._intake, self._late = intake, late
        self._node, self._topic, self._kind, self._take, self._born = node, topic, kind, take, born
        self._subscribed: set[tuple[ReliabilityPolicy, DurabilityPolicy]] = set()
        self._seen: dict[tuple[int, object], None] = {}
        self._newest = 0
        self._subscribe(ReliabilityPolicy.RELIABLE, DurabilityPolicy.VOLATILE)

    def match_publishers(self) -> bool:
        """Returns whether it has begun to listen to a latched publisher, whose history is then still to come."""
        before = set(self._subscribed)
        for publisher in self._node.get_publishers_info_by_topic(self._node.resolve_topic_name(self._topic)):
            qos = publisher.qos_profile
            is_best_effort = qos.reliability == ReliabilityPolicy.BEST_EFFORT
            is_latched = qos.durability == DurabilityPolicy.TRANSIENT_LOCAL
            self._subscribe(
                ReliabilityPolicy.BEST_EFFORT if is_best_effort else ReliabilityPolicy.RELIABLE,
                DurabilityPolicy.TRANSIENT_LOCAL if is_latched else DurabilityPolicy.VOLATILE,
            )
        return any(durability == DurabilityPolicy.TRANSIENT_LOCAL for _, durability in self._subscribed - before)

    def _subscribe(self, reliability: ReliabilityPolicy, durability: DurabilityPolicy) -> None:
        if (reliability, durability) in self._subscribed:
            return
        self._subscribed.add((reliability, durability))
        latched = durability == DurabilityPolicy.TRANSIENT_LOCAL

        def hear(message: Any, info: Mapping[str, Any]) -> None:
            self._arrived(message, info, latched)

        qos = QoSProfile(depth=BACKLOG, reliability=reliability, durability=durability)
        self._intake.subscribe(self._kind, self._topic, hear, qos)

    def _arrived(self, message: Any, info: Mapping[str, Any], latched: bool) -> None:
        received = info.get("received_timestamp")
        if received and time.time() - received * 1e-9 > _WAITS:
            self._late()
        published = info.get("source_timestamp") or 0
        identity = published, info.get("publication_sequence_number")
        if not published:  # on Humble, where a message may thus be heard twice
            self._take(message, None)
            return
        if identity in self._seen:
            return
        if latched and published < self._newest:  # what has overtaken it must be heard again, after it
            self._seen = {other: None for other in self._seen if other[0] < published}
        self._newest = published
        age = time.time() - published * 1e-9
        if latched and age > uptime() - self._born:
            self._take(message, age)  # if it only seems old, the volatile subscription hears it as news
            return
        self._seen[identity] = None
        if len(self._seen) > 2 * BACKLOG:
            self._seen = dict.fromkeys(list(self._seen)[BACKLOG:])
        self._take(message, None)
