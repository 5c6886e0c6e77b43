"""A real node with the shipped PX4 rules, told nothing but what an autopilot publishes."""

import importlib
import json
import os
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from support import CONFIG
from support.rig import CONTINUE, NO_SAFE_OPTION, RECONFIGURE, UNKNOWN, Rig

# px4_msgs is not among the wheels. The rules find fields by name, so a package with just these will do.
FLAGS = "attitude_invalid local_altitude_invalid local_position_invalid global_position_invalid fd_critical_failure"
MESSAGES = {
    "FailsafeFlags": [*(f"bool {name}" for name in FLAGS.split()), "bool fd_motor_failure", "uint8 battery_warning"],
    "VehicleStatus": ["uint8 arming_state", "uint8 nav_state", "bool failsafe"],
}
CMAKE = """cmake_minimum_required(VERSION 3.16)
project(px4_msgs)
find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
rosidl_generate_interfaces(px4_msgs msg/FailsafeFlags.msg msg/VehicleStatus.msg)
ament_package()
"""
PACKAGE = """<package format="3"><name>px4_msgs</name><version>0.0.0</version><description>for a test</description>
<maintainer email="test@example.invalid">test</maintainer><license>Apache-2.0</license>
<member_of_group>rosidl_interface_packages</member_of_group><export><build_type>ament_cmake</build_type></export></package>
"""
PX4_QOS = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT, durability=DurabilityPolicy.TRANSIENT_LOCAL)
DISARMED, ARMED = 1, 2
MISSION, HOLD, RETURN = 3, 4, 5


@pytest.fixture
def px4_msgs(rig, tmp_path, monkeypatch):
    source = tmp_path / "px4_msgs"
    (source / "msg").mkdir(parents=True)
    (source / "CMakeLists.txt").write_text(CMAKE)
    (source / "package.xml").write_text(PACKAGE)
    for name, fields in MESSAGES.items():
        (source / "msg" / f"{name}.msg").write_text("\n".join(fields))
    build = ["colcon", "build", "--paths", source, "--cmake-args", "-DBUILD_TESTING=OFF"]
    subprocess.run(build, cwd=tmp_path, check=True, capture_output=True)
    prefix = tmp_path / "install" / "px4_msgs"
    (python,) = {path.parent for path in prefix.rglob("px4_msgs") if (path / "msg" / "__init__.py").exists()}
    for name, folder in (("PYTHONPATH", python), ("LD_LIBRARY_PATH", prefix / "lib"), ("AMENT_PREFIX_PATH", prefix)):
        rig.environment[name] = f"{folder}{os.pathsep}{rig.environment.get(name, '')}"


class Autopilot:
    """A process of its own, as the message libraries have to be on its path from the start."""

    def __init__(self, rig):
        self._process = subprocess.Popen(
            [sys.executable, __file__, rig.environment["ROS_DOMAIN_ID"], rig.folder],
            env={**rig.environment, "PYTHONPATH": os.pathsep.join([rig.environment["PYTHONPATH"], *sys.path])},
            stdin=subprocess.PIPE,
            text=True,
        )

    def set(self, **fields):
        print(json.dumps(fields), file=self._process.stdin, flush=True)

    def close(self):
        self._process.communicate()


def test_two_flights_from_the_autopilots_topics_alone(rig, px4_msgs):
    def now(advice, flying, phase=None):
        def fits(advisory):
            platform = advisory.platforms[0] if advisory.platforms else None
            return platform and platform.flying == flying and phase in (None, platform.phase)

        return rig.advisory(advice, fits)

    rig.vehicle(CONFIG / "px4_model.yaml", health=CONFIG / "px4_health.yaml", journal=rig.folder / "journal.jsonl")
    assert "has never been heard" in now(UNKNOWN, False).reason
    with closing(Autopilot(rig)) as px4:
        px4.set(arming_state=DISARMED, nav_state=HOLD, global_position_invalid=True)
        waiting = now(NO_SAFE_OPTION, False)
        assert waiting.reason.startswith("Do not launch") and not waiting.recommended
        px4.set(global_position_invalid=False)
        now(CONTINUE, False)

        px4.set(arming_state=ARMED, nav_state=MISSION)
        now(CONTINUE, True, "mission")
        px4.set(nav_state=RETURN)
        now(CONTINUE, True, "return")
        px4.set(nav_state=MISSION)  # it is called off
        now(CONTINUE, True, "mission")
        px4.set(battery_warning=1)
        assert now(RECONFIGURE, True).recommended == "return_to_launch"
        px4.set(nav_state=RETURN)
        now(UNKNOWN, True, "return")
        px4.set(arming_state=DISARMED)
        now(NO_SAFE_OPTION, False)
        px4.set(battery_warning=0, nav_state=HOLD)  # a new pack
        assert not now(CONTINUE, False).faults

        px4.set(arming_state=ARMED, nav_state=MISSION)
        assert now(CONTINUE, True, "mission").mission_time < 5
        px4.set(fd_motor_failure=True)
        now(NO_SAFE_OPTION, True)
        px4.set(fd_motor_failure=False, arming_state=DISARMED)
        landed = rig.advisory(NO_SAFE_OPTION, lambda advisory: "working again" in " ".join(advisory.warnings))
        assert "uav1.motors failed" in landed.faults[0]
        now(NO_SAFE_OPTION, False)
        assert rig.call("withdraw", subject="motors").success
        now(CONTINUE, False)


def be_the_autopilot(domain, folder):
    """Each line of input sets some fields."""
    px4, rig = importlib.import_module("px4_msgs.msg"), Rig(domain, folder)
    messages = {"/fmu/out/failsafe_flags": px4.FailsafeFlags(), "/fmu/out/vehicle_status_v1": px4.VehicleStatus()}
    for line in sys.stdin:
        for topic, message in messages.items():
            for name, value in json.loads(line).items():
                if hasattr(message, name):
                    setattr(message, name, value)
            rig.publisher(topic, type(message), PX4_QOS)
            rig.repeated[topic] = message
    rig.close()


if __name__ == "__main__":
    be_the_autopilot(int(sys.argv[1]), Path(sys.argv[2]))
