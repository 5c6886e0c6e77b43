"""Imports point up the list in docs/architecture.md, and only ros/ imports ROS."""

import ast
import importlib.util
import re

import pytest
from support import ROOT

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
    "simulation",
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
            if layer not in ("ros", "simulation") if is_ros else top == "pm_reliability" and inner not in allowed:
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
