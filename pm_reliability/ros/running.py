"""Declare a node's parameters, run it, and stop it cleanly."""

from __future__ import annotations

import gc
import math
import signal
import sys
from collections.abc import Callable

import rclpy
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock
from rclpy.executors import Executor, SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from ..cli.common import exit_status
from ..model.errors import InputError
from .clock_topic import ClockTopic


class StoppableNode(Node):
    exit_status: int | None = None  # setting it stops the node
    _clock_topic: ClockTopic | None = None

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._clock_topic = ClockTopic(self)

    def get_clock(self) -> Clock:
        """Call it for each reading: this is what brings simulated time up to date."""
        self.read_clock()
        return super().get_clock()

    def read_clock(self) -> None:
        if self._clock_topic is not None:
            self._clock_topic.read()

    def _declare(self, name: str, default: object, description: str) -> object:
        descriptor = ParameterDescriptor(description=description, read_only=True, dynamic_typing=True)
        return self.declare_parameter(name, default, descriptor).value

    def text(self, name: str, default: str | None, description: str) -> str:
        """A text parameter. With no default it must be given."""
        value = str(self._declare(name, default or "", description))
        if default is None and not value:
            raise InputError(f"the parameter {name} must be set: {description}")
        return value

    def number(self, name: str, default: float, description: str, least: float, most: float = math.inf) -> float:
        value = self._declare(name, default, description)
        if isinstance(value, bool) or not isinstance(value, (int, float)) or not least <= value <= most:
            raise InputError(f"the parameter {name} must be a number from {least:g} to {most:g}, not {value!r}")
        return float(value)

    def flag(self, name: str, description: str) -> bool:
        """Off unless it is set."""
        value = self._declare(name, False, description)
        if not isinstance(value, bool):
            raise InputError(f"the parameter {name} must be true or false, not {value!r}")
        return value

    def spin_once(self, executor: Executor, timeout: float) -> None:
        executor.spin_once(timeout_sec=timeout)

    def stop(self) -> None:
        """Called once, while the node can still publish."""


def run(make_node: Callable[[], StoppableNode]) -> int:
    sys.setswitchinterval(0.001)  # or a fault could wait 5 ms each time that the two threads trade places
    gc.set_threshold(20_000)  # or a fleet's reports, which are soon freed, are searched for cycles again and again
    signalled = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: signalled.append(True))

    def spin() -> int | None:
        try:
            rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
        except RuntimeError as error:
            raise InputError(f"the ROS arguments or the parameter file cannot be read: {error}") from None
        node = make_node()
        executor = SingleThreadedExecutor()
        executor.add_node(node)
        try:
            while not signalled and node.exit_status is None:
                node.read_clock()  # for timers on simulated time, which are thus at most one wait late
                node.spin_once(executor, 0.1)
        finally:
            node.stop()
            executor.shutdown()
            node.destroy_node()
        return node.exit_status

    try:
        return exit_status(spin)
    finally:
        rclpy.try_shutdown()
