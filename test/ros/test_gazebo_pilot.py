"""No Gazebo server runs here. The pilot flies a stand-in for the bridge's topics, which the bridge's own file names."""

import math

import pytest
import yaml
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from support import CONFIG, SURVEY
from support.rig import RECONFIGURE, eventually

from pm_reliability.ros.clock import to_stamp

SCRIPT = """
format: 1
faults: [{at: 45, subject: uav1.camera, message: no frames}]
routes:
  uav1:
    outbound: [[~, ~, 10], [40, 30, ~]]
    search: [[400, 30, ~]]
    transit: [[2, 0, ~]]
    land: [[~, ~, 0]]
"""


class StandIn:
    """A point that flies at the commanded velocity in its own frame, which is turned against the world's."""

    YAW, STEP = 1.0, 0.25

    def __init__(self, rig):
        bridge = yaml.safe_load((CONFIG / "gazebo_bridge.yaml").read_text())
        topics = {one["ros_type_name"]: one["ros_topic_name"] for one in reversed(bridge)}
        self.now, self.position, self.track = 1.0, [0.0, 0.0, 0.0], []
        self._commands = rig.listen(topics["geometry_msgs/msg/Twist"], Twist, 1)
        self._odometry = rig.publisher(topics["nav_msgs/msg/Odometry"], Odometry)
        self._clock = rig.publisher(topics["rosgraph_msgs/msg/Clock"], Clock)
        self._advisories = rig.advisories("")
        rig.node.create_timer(0.02, self._step)

    def _step(self):
        if not self._advisories or self.now - self._advisories[-1].header.stamp.sec < 3:
            self.now += self.STEP
            speed, cos, sin = (self._commands or [Twist()])[-1].linear, math.cos(self.YAW), math.sin(self.YAW)
            for axis, value in enumerate((speed.x * cos - speed.y * sin, speed.x * sin + speed.y * cos, speed.z)):
                self.position[axis] += value * self.STEP
        self._clock.publish(Clock(clock=to_stamp(self.now)))
        message = Odometry()
        pose = message.pose.pose
        pose.position.x, pose.position.y, pose.position.z = self.position
        pose.orientation.z, pose.orientation.w = math.sin(self.YAW / 2), math.cos(self.YAW / 2)
        self._odometry.publish(message)
        if self._advisories and self._advisories[-1].started and self._advisories[-1].platforms:
            self.track.append((self._advisories[-1].platforms[0].phase, tuple(self.position)))


def test_the_pilot_flies_the_plan_reports_phases_and_obeys(rig, write):
    model = write(
        "short.yaml",
        SURVEY.read_text().replace("10 min", "20").replace("30 min", "200").replace("duration: 60", "duration: 8"),
    )
    rig.ground(model, use_sim_time=True, period=1, link_timeout=60)
    rig.vehicle(model, use_sim_time=True, period=1)
    pilot = rig.start(
        "gazebo_pilot_node", model=model, script=write("script.yaml", SCRIPT), use_sim_time=True, reaction=2
    )
    craft = StandIn(rig)
    eventually(lambda: pilot.poll() is not None, pilot.log.read_text)
    assert pilot.returncode == 0

    entered = dict(reversed(craft.track))
    assert list(dict.fromkeys(phase for phase, _ in craft.track if phase)) == ["outbound", "search", "transit", "land"]
    assert math.dist(entered["search"], (40, 30, 10)) < 12
    assert 50 < max(position[0] for _, position in craft.track) < 150  # it turned back long before the search's end
    assert craft.position == pytest.approx([2, 0, 0], abs=1.5)
    assert any(one.advice == RECONFIGURE and "uav1.camera failed" in one.reason for one in rig.advisories(""))
    assert "Taking return_home" in pilot.log.read_text()
