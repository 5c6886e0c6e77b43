"""A mission as the phases of a plan: routes, and times for which the vehicle stays where it is."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from ...model.geography import Point, distance
from ...model.route import HOME

TAKEOFF, MISSION, RETURN, LAND = STAGES = ("takeoff", "mission", "return", "land")


class Stretch(NamedTuple):
    stage: str  # which decides its task
    route: tuple[Point, ...] = ()
    seconds: float = 0.0  # if it has no route
    speed: float = 0.0  # if it is not the usual one
    goes_home: bool = False  # its route is the home alone, wherever that turns out to be


@dataclass(frozen=True)
class FlightPlan:
    home: Point
    rally: tuple[Point, ...]
    stretches: tuple[Stretch, ...]
    speed: float  # the ground station's estimate of the usual one; 0 if it has none

    @property
    def lands(self) -> bool:
        return self.stretches[-1].stage == LAND

    @property
    def names(self) -> list[str]:
        """All between a take-off and a landing are parts of one phase, as an autopilot reports them."""
        return [MISSION if stretch.stage == RETURN else stretch.stage for stretch in self.stretches]

    @property
    def rally_places(self) -> dict[str, Point]:
        return {f"rally_{number}": point for number, point in enumerate(self.rally, 1)}

    @property
    def places(self) -> dict[str, Point]:
        return {HOME: self.home, **self.rally_places}

    @property
    def lengths(self) -> list[float]:
        """Of each stretch, in metres."""
        lengths, here = [], self.home
        for stretch in self.stretches:
            lengths.append(sum(distance(start, end) for start, end in pairwise((here, *stretch.route))))
            here = stretch.route[-1] if stretch.route else here
        return lengths


def with_fewer_holds(stretches: list[Stretch], point_limit: int) -> list[Stretch]:
    """Every other hold is put off until the next one. The path and the whole time stay the same."""
    fewer: list[Stretch] = []
    place = 0
    while place < len(stretches):
        four = stretches[place : place + 4]
        if _can_be_joined(four, point_limit):
            route, hold, next_route, next_hold = four
            fewer.append(route._replace(route=route.route + next_route.route))
            fewer.append(hold._replace(seconds=hold.seconds + next_hold.seconds))
            place += 4
        else:
            fewer.append(stretches[place])
            place += 1
    return fewer


def _can_be_joined(four: list[Stretch], point_limit: int) -> bool:
    if [bool(stretch.route) for stretch in four] != [True, False, True, False]:
        return False
    first, _, second, _ = four
    is_alike = first.speed == second.speed and all(stretch.stage == MISSION for stretch in four)
    return is_alike and len(first.route) + len(second.route) <= point_limit
