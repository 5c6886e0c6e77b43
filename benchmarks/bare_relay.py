"""The least that an rclpy node can do with a DiagnosticArray: publish it again. nodes.py measures against this."""

from __future__ import annotations

from contextlib import suppress

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.executors import ExternalShutdownException

INTO, OUT_OF = "/bare_relay/in", "/bare_relay/out"

if __name__ == "__main__":
    rclpy.init()
    node = rclpy.create_node("bare_relay")
    publisher = node.create_publisher(DiagnosticArray, OUT_OF, 10)
    node.create_subscription(DiagnosticArray, INTO, lambda array: publisher.publish(array), 10)
    with suppress(ExternalShutdownException):
        rclpy.spin(node)
