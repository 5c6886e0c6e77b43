"""How fast a platform really moves, by its last few positions."""

from __future__ import annotations

from collections import deque
from itertools import pairwise

from ...model.geography import Point, distance

_STEP = 3.0  # seconds between the positions that are compared; noise would add to shorter steps


class Motion:
    def __init__(self, steps: int) -> None:
        self._seen: deque[tuple[float, Point]] = deque(maxlen=steps + 1)
        self.planned = 0.0

    def note(self, at: float, point: Point, planned: float) -> None:
        """`at` is in seconds. `planned` is the speed of the route that it flies, or 0 if it flies none."""
        gap = at - self._seen[-1][0] if self._seen else _STEP
        if planned != self.planned or not 0 <= gap <= 2 * _STEP:
            self._seen.clear()
            self.planned = planned
        if gap >= _STEP or not self._seen:
            self._seen.append((at, point))

    def speeds(self, now: float) -> list[float]:
        """Of its steps, the slowest first. There are none until it has made all of them, nor once they are old."""
        if len(self._seen) != self._seen.maxlen or now - self._seen[-1][0] > 2 * _STEP:
            return []
        steps = pairwise(self._seen)
        return sorted(distance(start, end) / (ended - began) for (began, start), (ended, end) in steps)
