"""The platforms that do not move as their plans say. A deadline must allow for their going on like that."""

from __future__ import annotations

from collections import deque
from itertools import pairwise
from statistics import median

from ..analysis.figures import Figures
from ..model.geography import Point, distance
from ..model.leg import current_leg

_STEP = 3.0  # seconds between the positions that are compared; noise would add to shorter steps
_STEPS = 4
_MOVES = 1.5  # metres a second; a hover's noise comes to less
_HOVERS = 0.15  # of the model's speed


class Strays:
    def __init__(self) -> None:
        self._seen: dict[str, tuple[float, deque[tuple[float, Point]]]] = {}  # the planned speed, and positions at it

    def speeds(self, figures: Figures) -> dict[str, float]:
        """Call it with each advisory. 0 for one that stands still on a route; more for one that moves on none."""
        flight, found = figures.flight, {}
        seconds = flight.engine.model.seconds
        for platform in flight.engine.scope:
            track = flight.timeline.tracks[platform]
            if track.is_paused:
                found[platform] = 0.0
            if track.sighting is None or (leg := current_leg(track.legs, flight.at)) is None:
                continue
            planned = (leg.phase.speed or track.chart.speed) if leg.phase.route and not track.is_paused else 0.0
            speed = self._speed(platform, track.sighting.at * seconds, track.sighting.point, planned)
            if speed is None or (flight.at - track.sighting.at) * seconds > 2 * _STEP:
                continue
            if not planned and speed > _MOVES:
                found[platform] = speed
            elif speed < _HOVERS * planned:
                found[platform] = 0.0
        return found

    def _speed(self, platform: str, at: float, point: Point, planned: float) -> float | None:
        """None until it has made enough steps since its planned speed changed, or since a gap."""
        was_planned, seen = self._seen.get(platform, (planned, deque(maxlen=_STEPS + 1)))
        self._seen[platform] = planned, seen
        if seen and (planned != was_planned or not 0 <= at - seen[-1][0] <= 2 * _STEP):
            seen.clear()
        if not seen or at - seen[-1][0] >= _STEP:
            seen.append((at, point))
        if len(seen) <= _STEPS:
            return None
        return median(distance(start, end) / (ended - began) for (began, start), (ended, end) in pairwise(seen))
