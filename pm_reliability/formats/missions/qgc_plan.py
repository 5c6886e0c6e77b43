"""Read QGroundControl's `.plan`. Keys that do not bear on the route or its time are passed over."""

from __future__ import annotations

import math

from ...model.errors import InputError
from ...model.geography import Point
from ..document import Node, Source
from ..yaml_file import parse_yaml
from .commands import Command
from .items import ABOVE_HOME, Airframe, Item, Mission, point_at, value_of, whole_number

_AIRFRAMES = {  # by MAV_TYPE
    **dict.fromkeys((1, 7, 16, 28), Airframe.WING),
    **dict.fromkeys((10, 11, 12), Airframe.SURFACE),
    **dict.fromkeys((*range(19, 26), 47), Airframe.VTOL),
}
_LANDING_PATTERNS = {"fwLandingPattern": Command.NAV_LAND, "vtolLandingPattern": Command.NAV_VTOL_LAND}
_UNSET = (math.nan,) * 3


def read_qgc_plan(text: str, source: Source) -> Mission:
    root = _parsed(text, source)
    mission = root["mission"]
    if not mission["items"]:
        raise InputError(root.problem("is not a QGroundControl plan: it has no 'mission' with 'items'"))
    for part, newest in ((root, 1), (mission, 2)):
        if part["version"].number() > newest:
            part["version"].warn(f"this version is newer than {newest}, the last that is known; check the route")
    items: list[Item] = []
    for node in mission["items"].items():
        items += _items(node, items[-1].number + 1 if items else 1)
    home = mission["plannedHomePosition"]
    rally = [_point(node, "rally point") for node in root["rallyPoints"]["points"].items()]
    return Mission(
        mission,
        tuple(items),
        _point(home, "the planned home"),
        _coordinate(home)[2],
        tuple(filter(None, rally)),
        _AIRFRAMES.get(whole_number(mission["vehicleType"]), Airframe.ROTOR),
        mission["cruiseSpeed"].number(),
        mission["hoverSpeed"].number(),
    )


def _parsed(text: str, source: Source) -> Node:
    """By the reader of models, which keeps the lines."""
    try:
        return parse_yaml(text, source)
    except InputError as error:
        problems = (problem._replace(message=problem.message.replace("YAML", "JSON")) for problem in error.problems)
        raise InputError(*problems) from None


def _coordinate(node: Node) -> tuple[float, ...]:
    """Latitude, longitude and altitude."""
    values = [value_of(value) for value in node.items()]
    if isinstance(node.value, list) and len(values) not in (2, 3):
        node.refuse(f"{node.key or 'a point'}: expected [latitude, longitude, altitude], found {len(values)} values")
        return _UNSET
    return (*values, *_UNSET)[:3]


def _point(node: Node, what: str) -> Point | None:
    return point_at(node, what, *_coordinate(node)[:2])


def _items(node: Node, number: int) -> list[Item]:
    """`number` is the next one, for an item that does not state its own."""
    if not node["complexItemType"]:
        return _simple(node, number)
    pattern = node["complexItemType"].text("ComplexItem")
    if pattern in _LANDING_PATTERNS:
        return _landing(node, number, _LANDING_PATTERNS[pattern])
    items: list[Item] = []
    for inner in node["TransectStyleComplexItem"]["Items"].items():  # surveys and corridor scans
        items += _simple(inner, number + len(items))
    return items or [Item(node["complexItemType"], number, 0, pattern=pattern)]


def _simple(node: Node, number: int) -> list[Item]:
    number = whole_number(node["doJumpId"], number)
    params = [value_of(value) for value in node["params"].items()]
    if node["coordinate"]:  # as older versions wrote it
        params = (params or [value_of(node[f"param{place}"]) for place in (1, 2, 3, 4)])[:4]
        params += _coordinate(node["coordinate"])
    if not node["command"] or not node["frame"] or len(params) != 7:
        node.refuse(f"item {number}: expected a command, a frame and 7 params")
        return []
    command, frame = whole_number(node["command"]), whole_number(node["frame"])
    return [Item(node["command"], number, command, frame, tuple(params), node["autoContinue"].flag(True))]


def _landing(node: Node, number: int, landing: Command) -> list[Item]:
    """The items that QGroundControl makes of a landing pattern when it uploads it."""
    approach = node["landingApproachCoordinate"] or node["loiterCoordinate"]
    if not approach or not node["landCoordinate"]:
        node.refuse(f"item {number} ({node['complexItemType'].text()}): expected an approach and a landing coordinate")
        return []
    none = (0.0,) * 4
    steps: list[tuple[Command, tuple[float, ...]]] = [(Command.DO_LAND_START, (*none, *_UNSET))]
    if node["useDoChangeSpeed"].flag(False):
        steps.append((Command.DO_CHANGE_SPEED, (0.0, node["finalApproachSpeed"].number(), 0.0, 0.0, *_UNSET)))
    arrival = Command.NAV_LOITER_TO_ALT if node["useLoiterToAlt"].flag(True) else Command.NAV_WAYPOINT
    steps.append((arrival, (*none, *_coordinate(approach))))
    steps.append((landing, (*none, *_coordinate(node["landCoordinate"]))))
    frame = ABOVE_HOME if node["altitudesAreRelative"].flag(True) else 0
    return [Item(node, number + place, command, frame, params) for place, (command, params) in enumerate(steps)]
