"""Where each platform has been reported, in a bounded number of points. A situation has only its latest positions."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..model.geography import Point, east_north
from ..model.observation import Kind, Observation

_KEPT = 400  # points of a trail
_JITTER = 1.0  # seconds by which the time of one position may differ from one situation to the next
_STREAM_GAP = 30.0  # seconds; positions that are closer together than this, on average, show the way that was flown
_STREAM_REPORTS = 5


class Fix(NamedTuple):
    at: float
    point: Point


class Trail:
    def __init__(self, seconds: float) -> None:
        """The model's time unit lasts that many seconds."""
        self.fixes: list[Fix] = []
        self.stream_gap = _STREAM_GAP / seconds
        self._jitter = _JITTER / seconds
        self._reports = 0

    @property
    def is_stream(self) -> bool:
        if self._reports < _STREAM_REPORTS:
            return False
        return self.fixes[-1].at - self.fixes[0].at <= self.stream_gap * self._reports

    def follow(self, known: Sequence[Fix]) -> None:
        """`known` is in order of time. Whatever is later than all of it belongs to an earlier flight."""
        while self.fixes and self.fixes[-1].at > known[-1].at + self._jitter:
            self.fixes.pop()
            self._reports = self._reports - 1 if self.fixes else 0
        for fix in known:
            if self._is_new(fix):
                self.fixes.append(fix)
                self._reports += 1
            if len(self.fixes) > _KEPT:
                self._thin_out()

    def _is_new(self, fix: Fix) -> bool:
        if not self.fixes:
            return True
        last = self.fixes[-1]
        return fix.at >= last.at + (self._jitter if fix.point == last.point else 0.0)

    def _thin_out(self) -> None:
        """Drop the quarter that bend it least. No two are neighbours, so that corners stay."""
        candidates = sorted(range(1, len(self.fixes) - 2, 2), key=self._bend)
        dropped = set(candidates[: _KEPT // 4])
        self.fixes = [fix for place, fix in enumerate(self.fixes) if place not in dropped]

    def _bend(self, place: int) -> float:
        """Twice the area that dropping a point would cut off, and more if the trail turns back there."""
        before, here, after = (fix.point for fix in self.fixes[place - 1 : place + 2])
        (back_east, back_north), (on_east, on_north) = east_north(here, before), east_north(here, after)
        turning_back = max(back_east * on_east + back_north * on_north, 0.0)
        return abs(back_east * on_north - back_north * on_east) + turning_back


class Trails:
    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._trails: dict[str, Trail] = {}

    def of(self, platform: str) -> Trail:
        return self._trails.get(platform) or Trail(self._seconds)

    def follow(self, observations: Iterable[Observation]) -> None:
        """Take all that is known at one moment, in order of time. A platform with no position has begun afresh."""
        known: dict[str, list[Fix]] = {}
        for observation in observations:
            if observation.kind is Kind.POSITION:
                known.setdefault(observation.subject, []).append(Fix(observation.at, Point(*observation.point)))
        self._trails = {platform: self.of(platform) for platform in known}
        for platform, fixes in known.items():
            self._trails[platform].follow(fixes)
