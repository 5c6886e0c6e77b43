"""The velocity that takes a multicopter along its waypoints on time. Metres east, north and up, and seconds."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

from scipy.spatial.transform import Rotation

Vector = tuple[float, float, float]

_ARRIVED = 1.0  # metres; a hexacopter on five rotors comes no closer
_APPROACH = 2.0  # seconds in which to close the last of the distance
_LOOK_AHEAD = 4.0  # seconds
_BRAKING = 1.5  # metres a second squared, within what the world's controllers allow
_TOUCHDOWN = 3.0  # seconds that it takes to settle on the ground
_SLOWEST, _FASTEST = 0.3, 15.0  # metres a second, as commanded; drag takes some of it
_HURRY = 1.5  # times its planned speed, at most
_SETTLED = 0.02  # metres; one that sinks less in a second is standing on the ground


class FlightPath:
    def __init__(
        self, start: Vector, waypoints: Sequence[Vector], now: float, duration: float, speed: float = 0.0
    ) -> None:
        """`speed` is the model's for this phase, which may be more than a script's route is ever flown at."""
        self.left = list(waypoints)
        self.passed, self._last = 0, start
        self.end = waypoints[-1] if waypoints else start  # where it stays afterwards
        length = _length(start, waypoints)
        stopping = _APPROACH + length / max(duration, 1e-9) / (2 * _BRAKING) + (_TOUCHDOWN if self.end[2] <= 0 else 0)
        cruise = max(duration - stopping, duration / 2, 1e-9)
        self._due, planned = now + cruise, length / cruise
        self._fastest = max(min(_HURRY * planned, _FASTEST), _HURRY * speed, _SLOWEST)
        self._lowest, self._lowest_at = math.inf, now

    def velocity(self, position: Vector, now: float) -> Vector:
        """In the world's frame. It is paced by the distance and the time left, which makes up for drag and turns."""
        while self.left and self._has_reached(self.left[0], position, now):
            self._last = self.left.pop(0)
            self.passed += 1
        target = self.left[0] if self.left else self.end
        gap = max(math.dist(position, target), 1e-9)
        pace = _length(position, self.left or [target]) / max(self._due - now, 1e-9)
        speed = min(max(pace, _SLOWEST), self._fastest, gap / _APPROACH, math.sqrt(2 * _BRAKING * gap))
        aim = _aim(self._last, target, gap - max(speed, 1.0) * _LOOK_AHEAD)
        away = max(math.dist(position, aim), 1e-9)
        east, north, up = (speed * (there - here) / away for there, here in zip(aim, position, strict=True))
        return east, north, up

    def _has_reached(self, waypoint: Vector, position: Vector, now: float) -> bool:
        """One on the ground is reached by touching down."""
        is_near = math.dist(position, waypoint) < _ARRIVED
        if not is_near or position[2] < self._lowest - _SETTLED:
            self._lowest, self._lowest_at = position[2], now
        return is_near and (waypoint[2] > 0 or now - self._lowest_at >= 1.0)


def _aim(start: Vector, end: Vector, short: float) -> Vector:
    """The point of a line that is so far short of its end. Aiming at the end would let a weak craft sag below it."""
    share = min(max(short, 0.0) / max(math.dist(start, end), 1e-9), 1.0)
    east, north, up = (last + share * (first - last) for first, last in zip(start, end, strict=True))
    return east, north, up


def _length(start: Vector, waypoints: Sequence[Vector]) -> float:
    return sum(math.dist(*pair) for pair in pairwise([start, *waypoints]))


def eased(velocity: Vector, climb: float, seconds: float) -> Vector:
    """With its climb changed only gently from the last. A stiff craft whose thrust is cut at once rocks, and rises."""
    east, north, up = velocity
    most = _BRAKING * max(seconds, 0.0)
    return east, north, min(max(up, climb - most), climb + most)


def in_body_frame(velocity: Vector, attitude: Sequence[float]) -> Vector:
    """`attitude` is a quaternion, x y z w. Turned by its yaw alone, a craft that leans into the wind would dive."""
    forward, left, up = map(float, Rotation.from_quat(attitude).inv().apply(velocity))
    return forward, left, up
