"""Whether a vehicle makes the speed that its routes are timed by. A headwind or a wrong model would hide in them."""

from __future__ import annotations

from collections import deque
from itertools import pairwise

from ..model.geography import Point, distance
from ..model.observation import Observation

_STEP = 3.0  # seconds between the positions that are compared; noise would add to shorter steps
_STEPS = 10
_SLOW = 0.7  # of the model's speed
_HOLDS = 0.15  # of it; any slower, it is hovering


class Headway:
    def __init__(self) -> None:
        self._seen: deque[Observation] = deque(maxlen=_STEPS + 1)
        self._planned = 0.0

    def note(self, position: Observation, planned: float) -> None:
        """`planned` is the speed of the route that it flies, or 0 if it flies none."""
        gap = position.at - self._seen[-1].at if self._seen else _STEP
        if planned != self._planned or not 0 <= gap <= 2 * _STEP:
            self._seen.clear()
            self._planned = planned
        if planned and (gap >= _STEP or not self._seen):
            self._seen.append(position)

    def warnings(self, now: float) -> list[str]:
        """It is slow if even its fastest step was, so that turns do not count."""
        if len(self._seen) <= _STEPS or now - self._seen[-1].at > 2 * _STEP:
            return []
        speeds = sorted(_speed(*step) for step in pairwise(self._seen))
        usual, fastest = speeds[len(speeds) // 2], speeds[-1]
        if usual < _HOLDS * self._planned or fastest > _SLOW * self._planned:
            return []
        return [f"it makes under {_SLOW:.0%} of the model's {self._planned:g} m/s, so its routes will take longer"]


def _speed(before: Observation, after: Observation) -> float:
    return distance(Point(*before.point), Point(*after.point)) / (after.at - before.at)
