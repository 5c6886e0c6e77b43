"""Find out whether the vehicles' nodes have read what was last published.

An executor takes a message from each subscription in the same turn as it answers a call. So a node that answers one
call for each message has none waiting. Any call will do, and every node has get_parameters.
"""

from __future__ import annotations

import time
from collections.abc import Iterable
from typing import Any

from rcl_interfaces.srv import GetParameters
from rclpy.node import Node

from ..formats.topic_names import topic_name

_LONGEST_WAIT = 2.0  # real seconds; an answer may be lost


class RollCall:
    def __init__(self, node: Node, platforms: Iterable[str]) -> None:
        """Of the nodes that are there now."""
        topics = (node.resolve_topic_name(topic_name(platform, "advisory")) for platform in platforms)
        publishers = (publisher for topic in topics for publisher in node.get_publishers_info_by_topic(topic))
        names = {f"{publisher.node_namespace.rstrip('/')}/{publisher.node_name}" for publisher in publishers}
        self._clients = [node.create_client(GetParameters, f"{name}/get_parameters") for name in names]
        self._answers: list[Any] = []
        self._called_at = 0.0

    def call(self) -> None:
        for answer in self._answers:
            answer.cancel()
        ready = (client for client in self._clients if client.service_is_ready())
        self._answers = [client.call_async(GetParameters.Request()) for client in ready]
        self._called_at = time.monotonic()

    def is_answered(self) -> bool:
        return all(answer.done() for answer in self._answers) or time.monotonic() - self._called_at > _LONGEST_WAIT
