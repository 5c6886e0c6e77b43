"""No Gazebo server runs here. The pilot flies a stand-in for the bridge's topics, which the bridge's own file names."""

import json
import math
import os
import subprocess
import sys
import time

import pytest
import yaml
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from support import CONFIG, SURVEY
from support.gazebo_fleet import WORLD
from support.gz_command import put_gz_on_path
from support.multicopter import Multicopter
from support.rig import RECONFIGURE, command, eventually

from pm_reliability.ros.clock import to_stamp

BRIDGE = yaml.safe_load((CONFIG / "gazebo_bridge.yaml").read_text())
TOPICS = {one["ros_type_name"]: one["ros_topic_name"] for one in reversed(BRIDGE)}  # those of uav1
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
        self.now, self.position, self.track = 1.0, [0.0, 0.0, 0.0], []
        self._commands = rig.listen(TOPICS["geometry_msgs/msg/Twist"], Twist, 1)
        self._odometry = rig.publisher(TOPICS["nav_msgs/msg/Odometry"], Odometry)
        self._clock = rig.publisher(TOPICS["rosgraph_msgs/msg/Clock"], Clock)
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


HEXACOPTER = """
format: 1
vehicles:
  hexa:
    speed: 8 m/s
    components:
      motor_3: {rate: 1e-3 /h}
      battery: {endurance: {mean: 20 min, sd: 1 min}}
    tasks:
      search: {or: [motor_3, battery]}
      fly: {or: [battery]}
platforms: {uav1: {vehicle: hexa}}
mission:
  threshold: 1e-3
  places: {home: [0, 30]}
  plans:
    uav1:
      phases:
        - {name: takeoff, task: fly, duration: 8}
        - {task: search, route: [[0, 30.01]]}
        - &land {name: land, task: fly, duration: 12}
  alternatives:
    - name: back
      plans: {uav1: {phases: [{name: inbound, task: fly, route: [home]}, *land]}}
"""
RULES = """
format: 1
platforms:
  uav1:
    hardware_id: uav1
    timeout: 60
    measures:
      - {status: own position, position: [Latitude, Longitude]}
      - {status: battery, time_left: Seconds left, subject: battery}
    rules: [{status: motor_3, subject: motor_3}]
"""
MOTOR_STOPS = "{format: 1, heights: {uav1: 10}, faults: [{at: 20, subject: uav1.motor_3, joint: rotor_2_joint}]}"
HASTY_PILOT = """
import sys, time, types
from pm_reliability.simulation import gazebo_pilot, scripted
scripted.time = types.SimpleNamespace(monotonic=lambda: 200 * time.monotonic())
sys.exit(gazebo_pilot.main())
"""  # for which half a second of real time is longer than its patience


class RigidStandIn:
    """The world's uav1. It takes a step once the pilot has answered the last, and keeps /clock going while paused."""

    def __init__(self, rig, gz_calls):
        self.body, self.now, self.track, self.is_paused = Multicopter(WORLD, "uav1", yaw=1.0), 1.0, [], False
        self._gz_calls, self._stepped_at = gz_calls, 0.0
        self._odometry = rig.publisher(TOPICS["nav_msgs/msg/Odometry"], Odometry)
        self._clock = rig.publisher(TOPICS["rosgraph_msgs/msg/Clock"], Clock)
        self._advisories = rig.advisories("")
        rig.node.create_subscription(Twist, TOPICS["geometry_msgs/msg/Twist"], self._on_command, 1)
        rig.node.create_timer(0.02, self._on_timer)

    def _on_command(self, twist):
        self.body.command = twist.linear.x, twist.linear.y, twist.linear.z
        self._step()

    def _on_timer(self):
        self._clock.publish(Clock(clock=to_stamp(self.now)))
        if self.body.command is None or time.monotonic() - self._stepped_at > 0.2:
            self._step()

    def _step(self):
        advisory = self._advisories[-1]
        if self.is_paused or self.now - advisory.header.stamp.sec > 5:
            return
        if len(self._gz_calls()) == 2:
            self.body.stop_rotor("rotor_2_joint")
        self.body.fly(0.1)
        self.now, self._stepped_at = self.now + 0.1, time.monotonic()
        self._clock.publish(Clock(clock=to_stamp(self.now)))
        message = Odometry()
        where, turn = message.pose.pose.position, message.pose.pose.orientation
        (where.x, where.y, where.z), (turn.x, turn.y, turn.z, turn.w) = self.body.position, self.body.attitude
        self._odometry.publish(message)
        self.track.append((advisory.platforms[0].phase if advisory.platforms else "", tuple(self.body.position)))


def test_a_rigid_body_flies_the_models_route_loses_a_rotor_and_lands_after_a_pause(rig, write, tmp_path, monkeypatch):
    gz_calls = put_gz_on_path(tmp_path, monkeypatch)
    model, journal = write("hexa.yaml", HEXACOPTER), tmp_path / "uav1.jsonl"
    rig.ground(model, use_sim_time=True, period=1, link_timeout=60)
    rig.vehicle(model, use_sim_time=True, period=1, health=write("rules.yaml", RULES), journal=journal)
    given = {"model": model, "script": write("script.yaml", MOTOR_STOPS), "world": WORLD, "reaction": 2}
    words = [sys.executable, "-c", HASTY_PILOT, *command("", use_sim_time=True, **given)[1:]]
    environment = {**rig.environment, "PATH": os.environ["PATH"]}
    log = tmp_path / "pilot.log"
    with log.open("w") as output:
        pilot = subprocess.Popen(words, env=environment, stdout=output, stderr=output)
    pilot.log = log
    rig.processes.append(pilot)

    gazebo = RigidStandIn(rig, gz_calls)
    eventually(lambda: gazebo.body.position[0] > 20, log.read_text)
    gazebo.is_paused = True
    time.sleep(1)
    gazebo.is_paused = False
    eventually(lambda: pilot.poll() is not None, log.read_text)
    assert pilot.returncode == 0, log.read_text()

    assert "Taking back" in log.read_text() and gz_calls()[1]["--req"].startswith("entity {id: 8}")
    phases = [phase for phase, _ in gazebo.track if phase]
    assert list(dict.fromkeys(phases)) == ["takeoff", "search", "inbound", "land"]
    cruise = [position for phase, position in gazebo.track if phase == "search"]
    assert all(abs(north - 6) < 3 and abs(up - 10) < 3 for _, north, up in cruise)
    assert gazebo.body.is_on_the_ground and gazebo.body.hardest_landing < 1
    assert gazebo.body.position[:2] == pytest.approx([0, 6], abs=1)

    records = [json.loads(line) for line in journal.read_text().splitlines()]
    advised = next(record for record in records if record.get("advice") == "reconfigure")
    known = {observation[1]: observation for observation in advised["situation"]["observations"]}
    assert known["remaining"][0] + known["remaining"][3] == pytest.approx(20 * 60, abs=10)
    latitude, longitude = known["position"][6]
    assert abs(latitude) * 111_195 < 3 and 50 < (longitude - 30) * 111_195 <= max(east for east, _, _ in cruise)
