"""Imports point up the list in docs/architecture.md, and only ros/ imports ROS."""

import ast
import importlib.util
import re
import subprocess
from xml.etree import ElementTree

import pytest
import yaml
from support import CONFIG, ROOT

from pm_reliability import __version__, load_model

LAYERS = [
    "_version",
    "model",
    "diagram",
    "analysis",
    "advice",
    "health",
    "formats",
    "reference",
    "views",
    "api",
    "cli",
    "ros",
]
ROS = re.compile(r"rclpy|\w+_(msgs|srvs|interfaces)|ament_\w+|launch\w*")


def violations(module, source):
    layer = module.split(".")[1]
    allowed = {"model", "reference"} if layer == "reference" else set(LAYERS[: LAYERS.index(layer) + 1])
    for node in ast.walk(ast.parse(source)):
        names = [alias.name for alias in getattr(node, "names", []) if isinstance(alias, ast.alias)]
        if isinstance(node, ast.ImportFrom):
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
            names = [f"{base}.{name}" for name in names]
        for top, inner, *_ in (f"{name}.".split(".") for name in names):
            is_ros = ROS.fullmatch(top) or (top == "pm_reliability" and inner in ("msg", "srv"))
            if layer != "ros" if is_ros else top == "pm_reliability" and inner not in allowed:
                yield f"{module} imports {top}.{inner}"


def test_imports_follow_the_layout():
    files = [*ROOT.glob("pm_reliability/*/**/*.py"), ROOT / "pm_reliability" / "api.py"]
    modules = {".".join(file.relative_to(ROOT).with_suffix("").parts): file.read_text() for file in files}
    assert len(modules) > 100 and [found for pair in modules.items() for found in violations(*pair)] == []


@pytest.mark.parametrize(
    ("module", "source"),
    [
        ("model.x", "from ..diagram import bdd"),
        ("health.x", "def f():\n import rclpy"),
        ("reference.x", "from ..analysis.masses import M"),
        ("cli.x", "from pm_reliability import msg"),
    ],
)
def test_the_check_can_fail(module, source):
    assert list(violations(f"pm_reliability.{module}", source))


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
