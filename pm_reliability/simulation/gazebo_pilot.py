"""gazebo_pilot_node: flies each platform's routes through ros_gz_bridge, and reports its phases from odometry."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import Any

from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data

from ..formats.topic_names import token
from ..ros.running import run
from .scripted import ScriptedNode

Point = tuple[float, float, float]
_ARRIVED = 0.5  # metres
_APPROACH = 2.0  # seconds in which to close the last of the distance
_SLOWEST, _FASTEST = 0.3, 12.0  # metres a second


@dataclass
class _Craft:
    commands: Any
    position: Point | None = None
    route: list[Point] = field(default_factory=list)  # the waypoints left
    hold: Point | None = None  # where to stay when there are none
    speed: float = _SLOWEST
    has_route: bool = False


class GazeboPilotNode(ScriptedNode):
    def __init__(self) -> None:
        super().__init__("gazebo_pilot_node")
        self._crafts = {}
        for platform in self.model.platforms:
            base = f"/{token(platform)}"
            self._crafts[platform] = _Craft(self.create_publisher(Twist, f"{base}/cmd_vel", 10))
            self.create_subscription(
                Odometry, f"{base}/odometry", partial(self._steer, platform), qos_profile_sensor_data
            )
        self.create_timer(0.5, self._tick)

    def _tick(self) -> None:
        unheard = [name for name, craft in self._crafts.items() if craft.position is None]
        if unheard:
            self.get_logger().info(f"waiting for the odometry of {', '.join(unheard)}", throttle_duration_sec=10)
        else:
            self.step(self.get_clock().now().nanoseconds * 1e-9)

    def entered(self, platform: str) -> None:
        craft, phase = self._crafts[platform], self.progress[platform].phase
        points = [craft.position or (0.0, 0.0, 0.0)]
        for waypoint in self.script.routes.get((platform, phase.name), ()) if phase else ():
            x, y, z = (last if value is None else value for value, last in zip(waypoint, points[-1], strict=True))
            points.append((x, y, z))
        craft.route, craft.hold, craft.has_route = points[1:], points[-1], len(points) > 1
        if phase:
            length = sum(math.dist(*pair) for pair in pairwise(points))
            craft.speed = min(max(length / (phase.duration * self.model.seconds), _SLOWEST), _FASTEST)

    def phase_is_done(self, platform: str, elapsed: float) -> bool:
        """At the route's last waypoint. A phase with no route is a hover for its planned time."""
        craft, phase = self._crafts[platform], self.progress[platform].phase
        return not craft.route if craft.has_route or phase is None else elapsed >= phase.duration * self.model.seconds

    def _steer(self, platform: str, odometry: Any) -> None:
        craft, where, turn = self._crafts[platform], odometry.pose.pose.position, odometry.pose.pose.orientation
        if not all(map(math.isfinite, (where.x, where.y, where.z, turn.x, turn.y, turn.z, turn.w))):
            return
        craft.position = position = where.x, where.y, where.z
        while craft.route and math.dist(position, craft.route[0]) < _ARRIVED:
            del craft.route[0]
        target = craft.route[0] if craft.route else craft.hold
        if target is None:
            return
        gain = min(craft.speed / max(math.dist(position, target), 1e-9), 1 / _APPROACH)
        east, north, up = (gain * (there - here) for there, here in zip(target, position, strict=True))
        yaw = math.atan2(2 * (turn.w * turn.z + turn.x * turn.y), 1 - 2 * (turn.y**2 + turn.z**2))
        command = Twist()  # MulticopterVelocityControl takes velocities in the body's frame
        command.linear.x = east * math.cos(yaw) + north * math.sin(yaw)
        command.linear.y = north * math.cos(yaw) - east * math.sin(yaw)
        command.linear.z = up
        craft.commands.publish(command)


def main() -> int:
    return run(GazeboPilotNode)
