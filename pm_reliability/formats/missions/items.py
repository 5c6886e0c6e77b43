"""What both formats come to: a list of MAVLink mission items, and a few settings."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from ...model.geography import Point
from ..document import Node
from .commands import name_of

ABOVE_SEA = frozenset({0, 5})  # values of MAV_FRAME
ABOVE_HOME = 3
GLOBAL_FRAMES = frozenset({*ABOVE_SEA, 2, ABOVE_HOME, 6, 10, 11})


class Airframe(Enum):
    ROTOR = "rotor"  # also where the file does not say
    WING = "wing"
    VTOL = "vtol"
    SURFACE = "surface"


class Item(NamedTuple):
    node: Node  # where it stands
    number: int  # as the ground station shows it
    command: int
    frame: int = ABOVE_HOME
    params: tuple[float, ...] = (math.nan,) * 7  # NaN where one is not set
    continues: bool = True  # by itself, to the next item
    pattern: str = ""  # of a complex item whose path is not in the file, in place of a command

    def __str__(self) -> str:
        return f"item {self.number} ({self.pattern or name_of(self.command)})"

    def param(self, number: int) -> float:
        """From 1, as MAVLink counts them; 0 if it is not set."""
        value = self.params[number - 1]
        return 0.0 if math.isnan(value) else value

    @property
    def point(self) -> Point | None:
        """None for "where the vehicle is", which is written as zeros or left unset."""
        return point_at(self.node, str(self), *self.params[4:6])

    def refuse(self, why: str) -> None:
        self.node.refuse(f"{self} cannot be timed: {why}")


@dataclass(frozen=True)
class Mission:
    root: Node
    items: tuple[Item, ...]
    home: Point | None
    home_altitude: float  # metres above the sea; NaN if it is not known
    rally: tuple[Point, ...] = ()
    airframe: Airframe = Airframe.ROTOR
    cruise_speed: float = 0.0  # the ground station's estimates, which the autopilot is not told
    hover_speed: float = 0.0


def point_at(node: Node, what: str, latitude: float, longitude: float) -> Point | None:
    if all(value == 0 or math.isnan(value) for value in (latitude, longitude)):
        return None
    point = Point(latitude, longitude)
    if not point.is_on_earth:
        node.refuse(f"{what}: {latitude:g}, {longitude:g} is not a latitude within 90 and a longitude within 180")
        return None
    return point


def value_of(node: Node) -> float:
    """NaN stands for a parameter that is not set."""
    is_unset = node.value is None or (isinstance(node.value, str) and node.value.lower().lstrip("+-") == "nan")
    return math.nan if is_unset else node.number(signed=True)


def whole_number(node: Node, default: int = 0) -> int:
    value = node.number(default)
    if value != int(value):
        node.refuse(f"{node.key}: expected a whole number, found {value:g}")
    return int(value)
