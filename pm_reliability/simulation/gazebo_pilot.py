"""gazebo_pilot_node: flies each platform through ros_gz_bridge, and reports its phases and positions from odometry."""

from __future__ import annotations

import math
import threading
from collections.abc import Mapping
from functools import partial
from typing import Any

from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.clock import Clock, ClockType
from rclpy.qos import qos_profile_sensor_data

from ..formats.script_file import Fault
from ..formats.topic_names import token
from ..model.mission import Plan
from ..ros.running import run
from ..views.text import printable
from .craft import Craft, hand_over
from .rotors import RotorError, stop_rotor
from .scripted import ScriptedNode
from .steering import in_body_frame

_STEP = 0.5  # simulated seconds between reports
_REMINDER = 10.0  # seconds


class GazeboPilotNode(ScriptedNode):
    def __init__(self) -> None:
        super().__init__("gazebo_pilot_node")
        self._world = self.text("world", "", "the world's file, for faults that stop a rotor")
        self._crafts: dict[str, Craft] = {}  # those that have been heard
        self._commands = {}
        for platform in self.model.platforms:
            base = f"/{token(platform)}"
            self._commands[platform] = self.create_publisher(Twist, f"{base}/cmd_vel", 10)
            self.create_subscription(
                Odometry, f"{base}/odometry", partial(self._on_odometry, platform), qos_profile_sensor_data
            )
        self._now = 0.0
        self._stepped_at = -math.inf
        self._counted_to: float | None = None  # of the wait for the other nodes
        self.create_timer(_REMINDER, self._say_who_is_unheard, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def _say_who_is_unheard(self) -> None:
        if unheard := [name for name in self.model.platforms if name not in self._crafts]:
            self.get_logger().info(printable(f"waiting for the odometry of {', '.join(unheard)}"))

    def waited(self, real_seconds: float) -> float:
        """Simulated time, as Gazebo may be paused. One that runs faster than real time leaves the nodes no less."""
        before, self._counted_to = self._counted_to, self._now
        return 0.0 if before is None else min(max(self._now - before, 0.0), real_seconds)

    def phase_is_done(self, platform: str, at: float) -> bool:
        return self._crafts[platform].is_done(at)

    def entered(self, platform: str) -> None:
        self._crafts[platform].enter(self._now)

    def switching(self, switches: str, plans: Mapping[str, Plan]) -> None:
        hand_over(self.model, switches, plans, self._crafts)
        for platform in plans:
            self._crafts[platform].stay(self._now)

    def struck(self, fault: Fault) -> None:
        if fault.joint:
            threading.Thread(target=self._stop_rotor, args=(fault.subject.platform, fault.joint), daemon=True).start()

    def _stop_rotor(self, platform: str, joint: str) -> None:
        try:
            stop_rotor(self._world, platform, joint)
        except RotorError as error:
            self.get_logger().error(printable(f"{joint} of {platform} still turns: {error}"))
        else:
            self.get_logger().info(printable(f"Gazebo has been told to stop {joint} of {platform}"))

    def _on_odometry(self, platform: str, odometry: Any) -> None:
        """It paces the whole pilot, which so stands still whenever Gazebo does."""
        self._now = float(self.get_clock().now().nanoseconds * 1e-9)
        self._steer(platform, odometry)
        if len(self._crafts) == len(self.sorties) and abs(self._now - self._stepped_at) >= _STEP:
            self._stepped_at = self._now
            self.step(self._now)

    def _steer(self, platform: str, odometry: Any) -> None:
        where, turn = odometry.pose.pose.position, odometry.pose.pose.orientation
        position, attitude = (where.x, where.y, where.z), (turn.x, turn.y, turn.z, turn.w)
        if not (math.hypot(*position) < 1e7 and 0.5 < math.hypot(*attitude) < 2):  # which no NaN is
            return
        if platform not in self._crafts:
            self._crafts[platform] = Craft(self.model, self.script, self.sorties[platform], position)
        velocity = self._crafts[platform].steer(position, self._now)
        if velocity is not None:
            command = Twist()  # MulticopterVelocityControl takes velocities in the body's frame
            command.linear.x, command.linear.y, command.linear.z = in_body_frame(velocity, attitude)
            self._commands[platform].publish(command)


def main() -> int:
    return run(GazeboPilotNode)
