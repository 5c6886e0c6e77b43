import ast
import re
import subprocess
import sys
from xml.etree import ElementTree

import yaml
from packaging.requirements import Requirement
from support import CONFIG, ROOT

from pm_reliability import __version__, load_model

REQUIRED = re.findall(r'"([a-z0-9]+[<>][^"]+)"', (ROOT / "setup.py").read_text())


def requirements(name):
    lines = (ROOT / "scripts" / "requirements" / f"{name}.txt").read_text().splitlines()
    return [line for line in lines if line and not line.startswith("#")]


def imported(files):
    """The packages that the files import, apart from Python's own."""
    modules = set()
    for file in files:
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Import):
                modules.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.level == 0:
                modules.add(node.module)
    return {module.split(".")[0] for module in modules} - sys.stdlib_module_names


def test_the_package_files_agree():
    assert ElementTree.parse(ROOT / "package.xml").findtext("version") == __version__
    assert len(REQUIRED) == 10 and set(REQUIRED) <= set(requirements("run"))


def test_no_floor_is_above_the_version_that_humble_has():
    pins = dict(line.split("==") for line in requirements("humble"))
    asked = [Requirement(line) for line in requirements("run")]
    pinned = [requirement for requirement in asked if requirement.name in pins]
    assert len(pinned) >= 7
    assert [requirement for requirement in pinned if pins[requirement.name] not in requirement.specifier] == []


def test_package_xml_names_all_that_is_imported_or_launched():
    text = (ROOT / "package.xml").read_text()
    keys = {element.text for element in ElementTree.fromstring(text) if element.tag.endswith("depend")}
    commented = set(re.findall(r"\w+", " ".join(re.findall(r"(?s)<!--(.*?)-->", text))))
    declared = {key.removeprefix("python3-") for key in keys} | {"pm_reliability", "support"}

    launch_files = list(ROOT.glob("launch/*.py"))
    launched = {name for file in launch_files for name in re.findall(r'package="(\w+)"', file.read_text())}
    used = imported([*ROOT.glob("pm_reliability/**/*.py"), *launch_files]) | launched
    assert {"rclpy", "numpy", "ros_gz_bridge"} <= used
    assert used - declared - commented == set()

    paths = re.findall(r"\w+/test_\w+", (ROOT / "CMakeLists.txt").read_text())
    shared = ["conftest", "ros/conftest", "support/__init__", "support/listener"]
    assert paths and imported(ROOT / "test" / f"{path}.py" for path in [*paths, *shared]) <= declared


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
