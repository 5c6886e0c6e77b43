import re
import subprocess
from xml.etree import ElementTree

import yaml
from support import CONFIG, ROOT

from pm_reliability import __version__, load_model


def test_the_package_files_agree():
    assert ElementTree.parse(ROOT / "package.xml").findtext("version") == __version__
    needed = re.findall(r'"([a-z0-9]+>=[^"]+)"', (ROOT / "setup.py").read_text())
    assert len(needed) == 9 and set(needed) <= set((ROOT / "scripts" / "requirements" / "run.txt").read_text().split())


def test_the_gazebo_world_is_valid_and_matches_the_bridge_and_the_model():
    world = ROOT / "worlds" / "search_and_rescue.sdf"
    assert subprocess.run(["ign", "sdf", "--check", world], capture_output=True, text=True).stdout.strip() == "Valid."
    topics = {"/clock"}
    for name, vehicle in load_model(CONFIG / "search_and_rescue.yaml").platforms.items():
        craft = ElementTree.parse(world).find(f".//model[@name='{name}']")
        control = craft.find("plugin[@name='gz::sim::systems::MulticopterVelocityControl']")
        motors = craft.findall("plugin[@name='gz::sim::systems::MulticopterMotorModel']")
        assert len(motors) == sum(part.startswith("motor_") for part in vehicle.components)
        turning = [
            (one.findtext("jointName"), {"ccw": "1", "cw": "-1"}[one.findtext("turningDirection")]) for one in motors
        ]
        assert turning == [
            (rotor.findtext("jointName"), rotor.findtext("direction")) for rotor in control.iter("rotor")
        ]
        topics |= {
            f"/{control.findtext('robotNamespace')}/{control.findtext('commandSubTopic')}",
            f"/model/{name}/odometry",
        }
    assert {one["gz_topic_name"] for one in yaml.safe_load((CONFIG / "gazebo_bridge.yaml").read_text())} == topics
