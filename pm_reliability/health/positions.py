"""Which of the positions and homes that an autopilot sends can be believed."""

from __future__ import annotations

import math
from typing import NamedTuple

from ..model.geography import Point, distance
from ..model.mission import Model
from ..model.observation import STREAM, Kind, Observation

_GIVEN_EVERY = 0.45  # seconds
_SCATTER = 50.0  # metres between two fixes of a vehicle that stands still, at most
_FASTEST = 60.0  # metres a second, or four times the model's speed
_LONGEST_GAP = 5.0  # seconds that a move is put down to
_JUMP_LASTS = 1.5  # seconds, before the vehicle is taken to be there
_OLD_HOME = 60.0  # seconds
_ELSEWHERE, _ANOTHER_SITE = 500.0, 10e3  # metres from its home


class _Fix(NamedTuple):
    at: float
    point: Point


def is_fix(point: Point) -> bool:
    """A receiver with no fix says 0, 0."""
    return point.is_on_earth and point != (0.0, 0.0)


class PositionFilter:
    def __init__(self, model: Model, platform: str) -> None:
        self._platform = platform
        self._fastest = max(_FASTEST, 4 * model.platforms[platform].speed)
        self.restart()

    def restart(self) -> None:
        self._last: _Fix | None = None
        self._stamp: float | None = None
        self._jump: _Fix | None = None  # the latest of the fixes that do not follow from `_last`
        self._jumped_at = self._given_at = -math.inf
        self._home: Point | None = None
        self._home_is_old = self._home_is_left_over = False

    def position(self, point: Point, stamp: float | None, now: float, is_parked: bool) -> list[Observation]:
        is_repeat = stamp is not None and stamp == self._stamp
        self._stamp = stamp
        if is_repeat or not self._is_believed(_Fix(now, point)):
            return []
        self._last, self._jump = _Fix(now, point), None
        if now - self._given_at < _GIVEN_EVERY:
            return []
        self._given_at = now
        homes = self._home_when_parked(point, now) if is_parked else []
        return [*homes, Observation(now, Kind.POSITION, self._platform, source=STREAM, point=point)]

    def _is_believed(self, fix: _Fix) -> bool:
        """The first fix needs a second to bear it out, and a jump must last."""
        last, jump = self._last, self._jump
        if last and self._follows(last, fix):
            return True
        self._jump = fix
        if jump and self._follows(jump, fix):
            return last is None or fix.at - self._jumped_at >= _JUMP_LASTS
        if jump and last and distance(jump.point, fix.point) < 0.75 * distance(last.point, fix.point):
            return fix.at - self._jumped_at >= _JUMP_LASTS  # it goes on that way, faster than was thought possible
        self._jumped_at = fix.at
        return False

    def _follows(self, earlier: _Fix, later: _Fix) -> bool:
        reach = _SCATTER + self._fastest * min(later.at - earlier.at, _LONGEST_GAP)
        return distance(earlier.point, later.point) <= reach

    def home(self, point: Point, stamp: float | None, now: float) -> list[Observation]:
        """It holds until the next, however old: an autopilot sends it when it changes."""
        self._home_is_old = self._home is None and stamp is not None and now - stamp > _OLD_HOME
        self._home, self._home_is_left_over = point, False
        return [Observation(now, Kind.HOME, self._platform, point=point)]

    def _home_when_parked(self, point: Point, now: float) -> list[Observation]:
        """An old home, far from where the vehicle is first seen parked, was latched on a flight from another site."""
        if self._home_is_old and self._home:
            self._home_is_left_over = distance(point, self._home) > _ANOTHER_SITE
        self._home_is_old = False
        if not (self._home_is_left_over and self._home and distance(point, self._home) > _SCATTER):
            return []
        self._home = point
        return [Observation(now, Kind.HOME, self._platform, point=point)]

    def took_off(self) -> None:
        """Where it lands next says nothing of its home."""
        self._home_is_old = self._home_is_left_over = False

    def warnings(self, is_parked: bool) -> list[str]:
        if self._home_is_left_over:
            return ["the home that was heard is old and far away, so where the vehicle stands is taken for its home"]
        if not (is_parked and self._home and self._last) or distance(self._last.point, self._home) <= _ELSEWHERE:
            return []
        return [f"{self._platform} is parked {distance(self._last.point, self._home) / 1000:.1f} km from its home"]
