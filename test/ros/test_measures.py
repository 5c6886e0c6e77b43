"""A real node that takes the position, the home and the charge from topics."""

import random
import time

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy, qos_profile_sensor_data
from sensor_msgs.msg import BatteryState, NavSatFix
from support import CONFIG
from support.px4_flights import north
from support.rig import CONTINUE, RECONFIGURE, UNKNOWN

RULES = """format: 1
platforms:
  uav1:
    any_version: true
    rules: []
    flight:
      - {topic: /pack, type: sensor_msgs/msg/BatteryState, field: current, flying_if: {below: -1}}
    measures:
      - {topic: /fix, type: sensor_msgs/msg/NavSatFix, position: [latitude, longitude]}
      - {topic: /home, type: sensor_msgs/msg/NavSatFix, home: [latitude, longitude]}
      - {topic: /pack, type: sensor_msgs/msg/BatteryState, share_left: percentage, subject: battery}
"""
MAVROS_HOME_QOS = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
PX4_QOS = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def fix(metres):
    return NavSatFix(latitude=north(metres)["lat"], longitude=north(metres)["lon"])


def test_a_noisy_pack_is_weighed_against_the_way_to_a_home_that_was_latched_before(rig):
    """A fifth of a pack is enough for 600 m, and for the 3 min that stand for an unknown way, but not for 6 km."""
    chance, pack = random.Random(1), BatteryState(current=-20.0, percentage=0.9)

    def sends(share, seconds):
        for _ in range(5 * seconds):
            pack.percentage = max(share + chance.gauss(0, 0.01), 0.0)
            time.sleep(0.2)

    rig.publisher("/home_v1", NavSatFix, MAVROS_HOME_QOS).publish(fix(0))
    rig.publisher("/fix", NavSatFix, qos_profile_sensor_data)
    rig.publisher("/pack_v1", BatteryState, PX4_QOS)
    rig.repeated.update({"/fix": fix(6000), "/pack_v1": pack})
    (rig.folder / "rules.yaml").write_text(RULES)
    rig.vehicle(CONFIG / "px4_model.yaml", health=rig.folder / "rules.yaml")
    rig.advisory(CONTINUE, lambda advisory: "not heard" not in " ".join(advisory.warnings))
    first = len(rig.advisories())
    sends(0.9, 3)
    sends(0.0, 1)
    sends(0.22, 2)
    assert {advisory.advice for advisory in rig.advisories()[first:]} <= {CONTINUE, UNKNOWN}
    rig.advisory(RECONFIGURE, lambda advisory: advisory.recommended == "land_now")
    rig.repeated["/fix"] = fix(600)
    rig.advisory(RECONFIGURE, lambda advisory: advisory.recommended == "return_to_launch")
