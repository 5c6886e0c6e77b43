"""Simulated time is read on demand. test_messy_input.py has the nodes under clocks that pause and jump."""

import pytest
import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter
from rosgraph_msgs.msg import Clock
from support.rig import eventually

from pm_reliability.ros.clock import to_stamp
from pm_reliability.ros.running import StoppableNode


@pytest.fixture
def node(domain):
    """Its /clock is remapped."""
    rclpy.init(args=["--ros-args", "-p", "use_sim_time:=true", "-r", "/clock:=/sim/clock"], domain_id=domain)
    node = StoppableNode("reader")
    yield node
    node.destroy_node()
    rclpy.shutdown()


def seconds(node):
    return node.get_clock().now().nanoseconds / 1e9


def test_the_time_is_the_latest_tick_and_no_tick_wakes_the_executor(rig, node):
    ticks = rig.publisher("/sim/clock", Clock)
    assert seconds(node) == 0
    for now in (5.0, 900.0, 20.0):
        eventually(lambda now=now: ticks.publish(Clock(clock=to_stamp(now))) or seconds(node) == now)

    executor = SingleThreadedExecutor()
    executor.add_node(node)
    for step in range(1, 6):
        ticks.publish(Clock(clock=to_stamp(20.0 + step)))
        executor.spin_once(timeout_sec=0.02)
    assert rclpy.node.Node.get_clock(node).now().nanoseconds == 20e9
    eventually(lambda: seconds(node) == 25)
    executor.shutdown()


def test_simulated_time_can_still_be_turned_off(node):
    node.set_parameters([Parameter("use_sim_time", value=False)])
    assert seconds(node) > 1e9
