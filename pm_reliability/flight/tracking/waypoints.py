"""Which point of its route a vehicle is flying to, as its positions show. A real one cuts corners and skips points."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from ...model.geography import Point, distance, east_north

_REACH = 2.0  # seconds of flight within which a point counts as reached
_LEAST_REACH = 8.0  # metres
_NEAR = 5.0  # times that: a point that it came this near to, and then leaves, has been passed too
_TURN = 2.0  # times that: so near to the point that it has just passed, its direction says nothing yet
_CORRIDOR = 3.0  # times that: how far it may be from a part of the route that it flies along
_ALIKE = 5.0  # metres; two parts of the route that are this nearly as close cannot be told apart
_ALONG = math.cos(math.radians(30))

_Vector = tuple[float, float]


def reach(speed: float) -> float:
    """In metres, for a speed in metres a second."""
    return max(_REACH * speed, _LEAST_REACH)


class Move(NamedTuple):
    """To the latest position, from an earlier one."""

    start: Point
    end: Point
    is_steady: bool = False  # it is long enough for its direction to be more than noise
    is_hovering: bool = False  # it is short, and has taken long

    def leaves(self, point: Point, share: float = 0.0) -> bool:
        """Whether it gets farther from the point, by that share of its length."""
        gain = distance(self.end, point) - distance(self.start, point)
        return self.is_steady and gain > share * distance(self.start, self.end)


def next_waypoint(points: Sequence[Point], waypoint: int, move: Move, within: float) -> int:
    """From 1, given the last answer. One more than there are points means that the route has been flown."""
    target = points[waypoint - 1]
    is_turning = waypoint > 1 and distance(move.end, points[waypoint - 2]) <= _TURN * within
    if move.leaves(target) and not is_turning:
        if rejoined := _rejoined(points, waypoint, move, within):
            waypoint = rejoined
        elif move.leaves(target, share=0.5) and is_near(move.start, target, within):
            waypoint += 1
    elif move.is_hovering and waypoint == len(points) and is_near(move.end, target, within):
        waypoint += 1
    start = east_north(move.end, move.start)
    while waypoint <= len(points) and _gap(start, (0.0, 0.0), east_north(move.end, points[waypoint - 1])) <= within:
        waypoint += 1
        start = (0.0, 0.0)  # the way that it came says nothing of the points after that one
    return waypoint


def is_near(position: Point, point: Point, within: float) -> bool:
    return distance(position, point) <= _NEAR * within


def off_line(position: Point, start: Point, end: Point, within: float) -> float:
    """How far it is from the line between two points. Up to 1, it may be flying along that line."""
    return _gap(east_north(position, start), east_north(position, end), (0.0, 0.0)) / (_CORRIDOR * within)


def part_flown_along(points: Sequence[Point], waypoint: int, move: Move, within: float) -> int | None:
    """The end of the part of the route that it flies along. Of several, the least far on or back."""
    return _likeliest(_gaps(points, move), waypoint, within)


def _rejoined(points: Sequence[Point], waypoint: int, move: Move, within: float) -> int | None:
    """The same, or the first point if it heads for that: it is not known where that part began."""
    gaps = _gaps(points, move)
    heads_for_it = _is_along(_heading(move), east_north(move.end, points[0]))
    if heads_for_it and not is_near(move.start, points[waypoint - 1], within):
        gaps[1] = _CORRIDOR * within
    return _likeliest(gaps, waypoint, within)


def _gaps(points: Sequence[Point], move: Move) -> dict[int, float]:
    """To each part that goes the way that it does, by the number of that part's end."""
    heading, flat = _heading(move), [east_north(move.end, point) for point in points]
    gaps = {}
    for number, (start, end) in enumerate(pairwise(flat), 2):
        if _is_along(heading, (end[0] - start[0], end[1] - start[1])) and _is_along(heading, end, least=0.0):
            gaps[number] = _gap(start, end, (0.0, 0.0))
    return gaps


def _likeliest(gaps: Mapping[int, float], waypoint: int, within: float) -> int | None:
    least = min(gaps.values(), default=math.inf)
    if least > _CORRIDOR * within:
        return None
    alike = (number for number, gap in gaps.items() if gap <= least + _ALIKE or number == 1 == waypoint - 1)
    return min(alike, key=lambda number: (abs(number - waypoint), number))


def _heading(move: Move) -> _Vector:
    east, north = east_north(move.end, move.start)
    return -east, -north


def _is_along(heading: _Vector, direction: _Vector, least: float = _ALONG) -> bool:
    product = heading[0] * direction[0] + heading[1] * direction[1]
    return product > least * math.hypot(*heading) * math.hypot(*direction)


def _gap(start: _Vector, end: _Vector, point: _Vector) -> float:
    """From `point` to the line between the other two."""
    east, north = end[0] - start[0], end[1] - start[1]
    square = east**2 + north**2
    share = ((point[0] - start[0]) * east + (point[1] - start[1]) * north) / square if square else 0.0
    share = min(max(share, 0.0), 1.0)
    return math.hypot(start[0] + share * east - point[0], start[1] + share * north - point[1])
