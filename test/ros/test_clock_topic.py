"""Simulated time is read on demand. test_messy_input.py has the nodes under clocks that pause and jump."""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import rclpy
from rclpy.callback_groups import ReentrantCallbackGroup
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


class Counter(ReentrantCallbackGroup):
    """An executor asks about each entity whenever it is about to wait."""

    waits = 0

    def can_execute(self, entity):
        self.waits += 1
        return True


def seconds(node):
    return node.get_clock().now().nanoseconds / 1e9


def test_the_time_is_the_latest_tick_and_no_tick_wakes_the_executor(rig, node):
    ticks = rig.publisher("/sim/clock", Clock)
    assert seconds(node) == 0
    for now in (5.0, 900.0, 20.0):
        eventually(lambda now=now: ticks.publish(Clock(clock=to_stamp(now))) or seconds(node) == now)

    counter, executor = Counter(), SingleThreadedExecutor()
    node.create_guard_condition(lambda: None, callback_group=counter)
    executor.add_node(node)
    executor.spin_once(timeout_sec=0)
    counter.waits, sent = 0, []
    rig.node.create_timer(0.004, lambda: sent.append(ticks.publish(Clock(clock=to_stamp(25.0)))))
    spins = 0
    while len(sent) < 100:
        executor.spin_once(timeout_sec=0.2)
        spins += 1
    executor.shutdown()
    assert counter.waits <= 3 * spins + 5 < 100
    assert seconds(node) == 25


def test_time_does_not_run_ahead_of_an_executor_that_is_held_up(rig, node):
    ticks = rig.publisher("/sim/clock", Clock)
    eventually(lambda: ticks.publish(Clock(clock=to_stamp(5.0))) or seconds(node) == 5)
    ticks.publish(Clock(clock=to_stamp(60.0)))
    time.sleep(0.3)
    with ThreadPoolExecutor() as other:
        assert other.submit(seconds, node).result() == 5
    eventually(lambda: seconds(node) == 60)


def test_simulated_time_can_still_be_turned_off(node):
    node.set_parameters([Parameter("use_sim_time", value=False)])
    assert seconds(node) > 1e9
