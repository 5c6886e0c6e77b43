"""Read a simulation's script: the faults to inject and, for Gazebo, heights and routes of its own."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ..model.errors import InputError, unknown_name
from ..model.mission import Model, Subject
from ..model.observation import phase_names
from .document import Node
from .yaml_file import read_yaml

Waypoint = tuple[float | None, ...]  # metres east, north and up; None keeps that coordinate


class Fault(NamedTuple):
    at: float
    subject: Subject
    message: str
    remaining: float = 0.0  # the flying time that it leaves the subject; 0 if that fails outright
    joint: str = ""  # of the rotor that stops in Gazebo


@dataclass(frozen=True)
class Script:
    faults: tuple[Fault, ...] = ()
    routes: Mapping[tuple[str, str], tuple[Waypoint, ...]] = field(default_factory=dict)  # by platform and phase
    heights: Mapping[tuple[str, str], float] = field(default_factory=dict)  # the same; "" for any phase


def load_script(path: str | Path, model: Model) -> Script:
    root = read_yaml(Path(path))
    root.check_format()
    root.fields(("format",), ("faults", "routes", "heights"))
    root.source.unit = model.seconds
    faults = [_fault(node, model) for node in root["faults"].items()]
    routes, heights = {}, {}
    for platform, node in _by_platform(root["routes"], model):
        for phase, route in _by_phase(node, model, platform):
            routes[platform, phase] = tuple(map(_waypoint, route.items()))
    for platform, node in _by_platform(root["heights"], model):
        if isinstance(node.value, dict):
            heights.update({(platform, phase): height.number() for phase, height in _by_phase(node, model, platform)})
        else:
            heights[platform, ""] = node.positive(node.number(1.0))
    root.source.finish()
    return Script(tuple(filter(None, faults)), routes, heights)


def _fault(node: Node, model: Model) -> Fault | None:
    node.fields(("at", "subject"), ("message", "remaining", "joint"))
    at, name = node["at"].time(), node["subject"].text()
    if not name:
        return None
    try:
        subject = model.subject(name)
    except InputError as error:
        node["subject"].refuse(str(error))
        return None
    if node["joint"] and not subject.platform:
        node["joint"].refuse(f"{subject} is shared, so it has no rotor to stop")
    if not node["remaining"]:
        return Fault(at, subject, node["message"].text("failed"), joint=node["joint"].text())
    if node["joint"]:
        node["joint"].refuse("remaining and joint cannot stand together")
    if subject.is_gate or subject.part or not subject.platform:
        node["remaining"].refuse(f"remaining is for a whole component of one platform, which {subject} is not")
    remaining = node["remaining"].positive(node["remaining"].time(1.0))
    return Fault(at, subject, node["message"].text("running down"), remaining)


def _by_platform(node: Node, model: Model) -> Iterator[tuple[str, Node]]:
    for platform, entry in node.entries().items():
        if platform in model.platforms:
            yield platform, entry
        else:
            entry.refuse(unknown_name("platform", platform, model.platforms))


def _by_phase(node: Node, model: Model, platform: str) -> Iterator[tuple[str, Node]]:
    phases = phase_names(model, platform)
    for name, entry in node.entries().items():
        if name not in phases:
            entry.refuse(unknown_name(f"phase of {platform}", name, phases))
        yield name, entry


def _waypoint(node: Node) -> Waypoint:
    if not isinstance(node.value, list) or len(node.value) != 3:
        node.refuse("expected a waypoint, [east, north, up]")
        return ()
    return tuple(None if value.value is None else value.number(signed=True) for value in node.value)
