"""Points on a spherical Earth, and the great circles between them."""

from __future__ import annotations

import math
from typing import NamedTuple

EARTH_RADIUS = 6_371_008.8  # metres


class Point(NamedTuple):
    """In degrees."""

    latitude: float
    longitude: float

    @property
    def is_on_earth(self) -> bool:
        return abs(self.latitude) <= 90 and abs(self.longitude) <= 180


def distance(start: Point, end: Point) -> float:
    """In metres, by the haversine formula."""
    north = math.sin(math.radians(end.latitude - start.latitude) / 2)
    east = math.sin(math.radians(end.longitude - start.longitude) / 2)
    narrowing = math.cos(math.radians(start.latitude)) * math.cos(math.radians(end.latitude))
    return 2 * EARTH_RADIUS * math.asin(min(math.sqrt(north**2 + narrowing * east**2), 1.0))


def between(start: Point, end: Point, share: float) -> Point:
    """That share of the way from `start` to `end`."""
    angle = distance(start, end) / EARTH_RADIUS
    if share <= 0 or angle == 0:
        return start
    if share >= 1:
        return end
    start_weight, end_weight = math.sin((1 - share) * angle), math.sin(share * angle)
    x, y, z = (start_weight * a + end_weight * b for a, b in zip(_vector(start), _vector(end), strict=True))
    return Point(math.degrees(math.atan2(z, math.hypot(x, y))), math.degrees(math.atan2(y, x)))


def _vector(point: Point) -> tuple[float, float, float]:
    latitude, longitude = math.radians(point.latitude), math.radians(point.longitude)
    return math.cos(latitude) * math.cos(longitude), math.cos(latitude) * math.sin(longitude), math.sin(latitude)


def east_north(origin: Point, point: Point) -> tuple[float, float]:
    """Metres from `origin` on a flat map about it, which is good for some tens of kilometres."""
    east = math.radians(_wrapped(point.longitude - origin.longitude)) * math.cos(math.radians(origin.latitude))
    return EARTH_RADIUS * east, EARTH_RADIUS * math.radians(point.latitude - origin.latitude)


def moved(origin: Point, east: float, north: float) -> Point:
    """The inverse of `east_north`."""
    turn = math.degrees(east / EARTH_RADIUS / math.cos(math.radians(origin.latitude)))
    return Point(origin.latitude + math.degrees(north / EARTH_RADIUS), _wrapped(origin.longitude + turn))


def _wrapped(longitude: float) -> float:
    return math.remainder(longitude, 360.0)
