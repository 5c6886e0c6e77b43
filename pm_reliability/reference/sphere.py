"""Great circles by unit vectors, apart from the model's own trigonometry."""

from __future__ import annotations

import math
from collections.abc import Sequence

RADIUS = 6_371_008.8  # metres

Vector = tuple[float, ...]


def vector(point: Sequence[float]) -> Vector:
    """The unit vector of a latitude and a longitude, in degrees."""
    latitude, longitude = map(math.radians, point)
    return math.cos(latitude) * math.cos(longitude), math.cos(latitude) * math.sin(longitude), math.sin(latitude)


def metres(start: Vector, end: Vector) -> float:
    """The great-circle distance. It uses that the chord and the sum of two unit vectors are at right angles."""
    return 2 * RADIUS * math.atan2(math.dist(start, end), math.hypot(*(a + b for a, b in zip(start, end, strict=True))))


def towards(start: Vector, end: Vector, flown: float) -> Vector:
    """The point `flown` metres along the way from `start` to `end`."""
    whole, part = metres(start, end) / RADIUS, flown / RADIUS
    if part <= 0 or part >= whole:
        return start if part <= 0 else end
    mixed = [a * math.sin(whole - part) + b * math.sin(part) for a, b in zip(start, end, strict=True)]
    return tuple(axis / math.hypot(*mixed) for axis in mixed)
