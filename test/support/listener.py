"""Hear a node over DDS, with nothing but what package.xml names."""

import rclpy
from rclpy.executors import SingleThreadedExecutor

from pm_reliability.msg import Advisory


def first_advisory(domain, topic):
    """The first one that holds a risk. A node that is slow to compile says so before that."""
    context = rclpy.Context()
    rclpy.init(args=[], context=context, domain_id=domain)
    node = rclpy.create_node("listener", context=context)
    heard = rclpy.Future()

    def hear(advisory):
        if advisory.platforms and not heard.done():
            heard.set_result(advisory)

    try:
        node.create_subscription(Advisory, topic, hear, 10)
        executor = SingleThreadedExecutor(context=context)
        executor.add_node(node)
        executor.spin_until_future_complete(heard, timeout_sec=60)
        assert heard.done(), f"no advisory on {topic}"
        return heard.result()
    finally:
        node.destroy_node()
        rclpy.shutdown(context=context)
