"""Imports point up the list in docs/architecture.md, and only the nodes import ROS."""

import ast
import importlib.util
import re

import pytest
from support import ROOT

from pm_reliability.model.tree import find_cycle

LAYERS = [
    "_version",
    "model",
    "diagram",
    "analysis",
    "decision",
    "deadline",
    "health",
    "flight",
    "formats",
    "runtime",
    "learning",
    "reference",
    "views",
    "api",
    "cli",
    "ros",
    "simulation",
]
ROS = re.compile(r"rclpy|\w+_(msgs|srvs|interfaces)|ament_\w+|launch\w*")
FILES = [*ROOT.glob("pm_reliability/*/**/*.py"), ROOT / "pm_reliability" / "api.py"]
MODULES = {".".join(file.relative_to(ROOT).with_suffix("").parts): file.read_text() for file in FILES}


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
    assert len(MODULES) > 100 and [found for pair in MODULES.items() for found in violations(*pair)] == []


@pytest.mark.parametrize(
    ("module", "source"),
    [
        ("model.x", "from ..diagram import bdd"),
        ("health.x", "def f():\n import rclpy"),
        ("reference.x", "from ..analysis.failure_times import M"),
        ("cli.x", "from pm_reliability import msg"),
    ],
)
def test_the_check_can_fail(module, source):
    assert list(violations(f"pm_reliability.{module}", source))


def imported_modules(module, source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
            yield from (base, *(f"{base}.{alias.name}" for alias in node.names))


def test_no_imports_form_a_circle():
    graph = {module: list(imported_modules(module, source)) for module, source in MODULES.items()}
    assert find_cycle(graph) == []
    assert find_cycle({**graph, "pm_reliability.model.errors": ["pm_reliability.flight.vehicle.vehicle"]})


def test_flight_has_no_clock_thread_or_io():
    allowed = {"__future__", "abc", "collections", "contextlib", "dataclasses", "enum", "itertools", "math"}
    allowed |= {"copy", "functools", "operator", "statistics", "typing"}
    for module, source in MODULES.items():
        if module.startswith("pm_reliability.flight."):
            imported = re.findall(r"(?m)^\s*(?:from (\w+)[\w.]* import|import (\w+))", source)
            assert {first or second for first, second in imported} <= allowed, module
