"""After a gap in its positions, a vehicle is only as far on as the next position shows.

The schedule may have moved past the end of a route meanwhile. A position that still lies on that route does not show
so, even if the way back runs along the same line. Which way it then moves settles that.
"""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

from ...model.geography import Point, distance
from ...model.track import Track
from ..events import Position
from .course import Target
from .waypoints import is_near, off_line, reach


class _Unsettled(NamedTuple):
    taken: Target  # the earlier of the two that fit
    point: Point  # that it flies to there
    metres: float  # from that point, after the gap
    within: float
    scheduled: Target


class Gaps:
    def __init__(self) -> None:
        self._unsettled: _Unsettled | None = None

    def after(self, track: Track, seen_at: float, scheduled: Target, position: Position, at: float) -> Target:
        """`seen_at` and `at` are the mission times of the positions before and after the gap."""
        here, reckoned = position.point, track.point(at)
        passed = [place for place, leg in enumerate(track.legs[: scheduled.place]) if leg.end > seen_at]
        for place in passed:
            path, within = track.legs[place].path, reach(track.legs[place].phase.speed or track.chart.speed)
            if path is None or not path.is_route:
                continue
            is_on_time = reckoned is not None and is_near(here, reckoned, within)
            if distance(here, path.points[-1]) <= within or (is_on_time and not position.is_stream):
                continue
            lines = dict(enumerate(pairwise(path.ahead(seen_at)), path.next_waypoint(seen_at)))
            waypoint = min(lines, key=lambda number: off_line(here, *lines[number], within))
            if off_line(here, *lines[waypoint], within) <= 1:
                taken, point = Target(place, waypoint), lines[waypoint][1]
                self._unsettled = _Unsettled(taken, point, distance(here, point), within, _route_of(track, scheduled))
                return taken
        return scheduled

    def settled(self, track: Track, position: Position) -> Target | None:
        """The schedule's target, once the vehicle has moved away from the point that it was taken to fly to."""
        unsettled, self._unsettled = self._unsettled, None
        if unsettled is None or track.sighted_on != unsettled.taken:
            return None
        gain = distance(position.point, unsettled.point) - unsettled.metres
        if abs(gain) <= unsettled.within:
            self._unsettled = unsettled
        is_later = unsettled.taken.place < unsettled.scheduled.place < track.reachable
        return unsettled.scheduled if gain > unsettled.within and is_later else None


def _route_of(track: Track, scheduled: Target) -> Target:
    """The last route that the schedule has reached."""
    if scheduled.waypoint:
        return scheduled
    place = max(place for place, leg in enumerate(track.legs[: scheduled.place]) if leg.phase.route)
    return Target(place, len(track.legs[place].phase.route))
