"""Read a simulation's script: the faults to inject and, for Gazebo, the routes to fly."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ..model.errors import InputError, unknown_name
from ..model.mission import Model, Subject
from ..model.observation import plans_of
from .document import Node
from .yaml_file import read_yaml

Waypoint = tuple[float | None, ...]  # metres east, north and up; None keeps that coordinate


class Fault(NamedTuple):
    at: float
    subject: Subject
    message: str


@dataclass(frozen=True)
class Script:
    faults: tuple[Fault, ...] = ()
    routes: Mapping[tuple[str, str], tuple[Waypoint, ...]] = field(default_factory=dict)  # by platform and phase


def load_script(path: str | Path, model: Model) -> Script:
    root = read_yaml(Path(path))
    root.check_format()
    root.fields(("format",), ("faults", "routes"))
    root.source.unit = model.seconds
    faults, routes = [], {}
    for node in root["faults"].items():
        at, name = node.fields(("at", "subject"), ("message",))["at"].time(), node["subject"].text()
        try:
            faults += [Fault(at, model.subject(name), node["message"].text("failed"))] if name else []
        except InputError as error:
            node["subject"].refuse(str(error))
    for platform, own in root["routes"].entries().items():
        phases = {phase.name: None for plan in plans_of(model, platform) for phase in plan.phases}
        if platform not in model.platforms:
            own.refuse(unknown_name("platform", platform, model.platforms))
            continue
        for name, route in own.entries().items():
            if name not in phases:
                route.refuse(unknown_name(f"phase of {platform}", name, phases))
            routes[platform, name] = tuple(map(_waypoint, route.items()))
    root.source.finish()
    return Script(tuple(faults), routes)


def _waypoint(node: Node) -> Waypoint:
    if not isinstance(node.value, list) or len(node.value) != 3:
        node.refuse("expected a waypoint, [east, north, up]")
        return ()
    return tuple(None if value.value is None else value.number(signed=True) for value in node.value)
