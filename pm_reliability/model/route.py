"""Routes: the stops that a model names, and the path that they come to from where a platform is."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Mapping
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

from .geography import Point, between, distance, east_north

HOME = "home"
SHORTEST = 1.0  # seconds that a route lasts at least
ALIKE = math.radians(20)  # directions that differ by no more than this are flown at the same speed


def planned_home(platform: str) -> str:
    """The name of the home in a platform's mission file."""
    return f"{platform}.{HOME}"


class Nearest(NamedTuple):
    options: tuple[Point | str, ...]


Stop = Point | str | Nearest
Route = tuple[Stop, ...]
Places = Mapping[str, Point | None]  # None for a home that only the vehicle can report


class Work(NamedTuple):
    """What is left of the phase that a platform is flying. It is small, since it crosses links."""

    platform: str
    phase: int  # its place in `Model.phases`
    duration: float
    waypoint: int = 0  # from 1, the first point of that phase's route that is left; 0 if no route is handed over
    lead: tuple[Point, ...] = ()  # flown before it, beginning with where the platform is


class Path(NamedTuple):
    """Where a platform is during a leg. With one point, it stays there."""

    points: tuple[Point, ...]
    metres: tuple[float, ...] = (0.0,)  # to each point; a leg that is flown slowly counts as that much longer
    waypoint: int = 1  # the number, in the phase's route, of the second point
    begins: float = 0.0
    ends: float = 0.0

    @property
    def is_route(self) -> bool:
        return len(self.points) > 1

    def _flown(self, at: float) -> float:
        if at >= self.ends:
            return self.metres[-1]
        return self.metres[-1] * (at - self.begins) / (self.ends - self.begins) if at > self.begins else 0.0

    def _next(self, at: float) -> int:
        return min(bisect_right(self.metres, self._flown(at)), len(self.points) - 1)

    def point(self, at: float) -> Point:
        if not self.is_route:
            return self.points[0]
        place = self._next(at)
        before, after = self.metres[place - 1 : place + 1]
        share = (self._flown(at) - before) / (after - before) if after > before else 1.0
        return between(self.points[place - 1], self.points[place], share)

    def next_waypoint(self, at: float) -> int:
        return self.waypoint + self._next(at) - 1

    def ahead(self, at: float) -> tuple[Point, ...]:
        """Where it is, and then the points that are left."""
        return (self.point(at), *self.points[self._next(at) :]) if self.is_route else self.points

    def times(self) -> list[float]:
        """When it is at each point."""
        pace = (self.ends - self.begins) / (self.metres[-1] or 1.0)
        return [self.begins + metres * pace for metres in self.metres]


class Headway(NamedTuple):
    """The velocity that a platform was measured to make, where that was less than its route's speed."""

    east: float  # metres a second
    north: float
    planned: float

    @property
    def speed(self) -> float:
        return math.hypot(self.east, self.north)

    def share_against(self, east: float, north: float) -> float:
        """How much of a move in that direction is held back like this one: 1 if alike, and 0 from 110 degrees on."""
        angle = abs(math.atan2(self.east * north - self.north * east, self.east * east + self.north * north))
        return max(math.cos(max(angle - ALIKE, 0.0)), 0.0)

    def stretch(self, east: float, north: float, speed: float) -> float:
        """How many times as long a leg in that direction takes, if it is planned at `speed`. It may be under 1.

        A leg's time stays convex in its two ends, which the search for a deadline relies on.
        """
        return self.share_against(east, north) * min(speed, self.planned) / self.speed


class Chart(NamedTuple):
    """What the names of places mean to one platform, and how fast it flies."""

    places: Places
    home_name: str
    home: Point | None
    speed: float  # metres a second
    seconds: float  # in the model's time unit
    headways: tuple[Headway, ...] = ()

    def place(self, stop: Point | str) -> Point | None:
        """`home` is the platform's own, unless that is the name of another place."""
        if isinstance(stop, Point):
            return stop
        return self.home if stop == self.home_name or stop not in self.places else self.places[stop]

    def points(self, route: Route, start: Point) -> tuple[Point, ...] | None:
        """None if a place is not known."""
        points: list[Point] = []
        for stop in route:
            if isinstance(stop, Nearest):
                point = self._nearest(stop, points[-1] if points else start)
            else:
                point = self.place(stop)
            if point is None:
                return None
            points.append(point)
        return tuple(points)

    def _nearest(self, stop: Nearest, start: Point) -> Point | None:
        known = filter(None, map(self.place, stop.options))
        return min(known, key=lambda option: distance(start, option), default=None)

    def path(self, route: Route, start: Point | None, waypoint: int = 1, speed: float = 0.0) -> Path | None:
        """From `start` on to that waypoint and the rest. With no route, or an unknown place, it stays at `start`."""
        if start is None:
            return None
        points = self.points(route[waypoint - 1 :], start)
        if not points:
            return Path((start,))
        lengths = [distance(start, points[0]), *_lengths(points)]
        if self.headways:
            for place, ends in enumerate(pairwise((start, *points))):
                lengths[place] *= self.stretch(*east_north(*ends), speed or self.speed)
        return Path((start, *points), (0.0, *accumulate(lengths)), waypoint)

    def stretch(self, east: float, north: float, speed: float) -> float:
        """By the slowest of the measured velocities that bear on that direction."""
        return max([1.0, *(headway.stretch(east, north, speed) for headway in self.headways)])

    def duration(self, path: Path, speed: float = 0.0) -> float:
        """In the model's time unit. A phase's own `speed` takes the place of the vehicle's."""
        return max(path.metres[-1] / (speed or self.speed), SHORTEST) / self.seconds


@lru_cache(maxsize=1024)
def _lengths(points: tuple[Point, ...]) -> tuple[float, ...]:
    return tuple(distance(start, end) for start, end in pairwise(points))
