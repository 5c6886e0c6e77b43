"""After a gap in its positions, a vehicle is only as far on as the next position shows.

The schedule may have moved past the end of a route meanwhile. A position that still lies on that route does not show
so, even if the way back runs along the same line. Which way it then moves settles that.
"""

from __future__ import annotations

import math
from itertools import pairwise
from typing import NamedTuple

from ...model.geography import Point, distance
from ...model.route import Path
from ...model.track import Track
from ..events import Position
from .course import Target
from .waypoints import is_near, off_line, reach

_BRIEF = 60.0  # seconds; a route that has ended in so short a gap is taken to have ended only now


class _Unsettled(NamedTuple):
    taken: Target  # of the two that fit
    point: Point  # that it flies to there
    metres: float  # from that point, after the gap
    within: float
    other: Target


class Gaps:
    def __init__(self) -> None:
        self._unsettled: _Unsettled | None = None

    def after(self, track: Track, scheduled: Target, position: Position, at: float) -> Target:
        """`at` is the position's mission time. A first one is taken as scheduled, if it fits that too."""
        seen = track.sighting
        is_first, seen_at = seen is None, seen.at if seen else 0.0
        is_brief = not (is_first or position.is_sparse) and (at - seen_at) * track.chart.seconds <= _BRIEF
        here, reckoned = position.point, track.point(at)
        passed = [place for place, leg in enumerate(track.legs[: scheduled.place]) if leg.end > max(seen_at, leg.start)]
        for place in passed:
            path, within = track.legs[place].path, reach(track.legs[place].phase.speed or track.chart.speed)
            if path is None or not path.is_route:
                continue
            is_on_time = reckoned is not None and is_near(here, reckoned, within)
            is_at_end = distance(here, path.points[-1]) <= within
            if (is_at_end and not is_brief) or (is_on_time and position.is_sparse and not is_first):
                continue
            since = seen_at
            if seen and place == passed[0] and track.legs[place].start > seen_at:  # laid out from a guess, in the gap
                path, since = track.chart.path(track.legs[place].phase.route, seen.point), -math.inf
            waypoint = _line_held(path, since, here, within)
            if not waypoint:
                continue
            taken, other = Target(place, waypoint), _route_of(track, scheduled)
            if is_first and scheduled.waypoint and _line_held(track.legs[scheduled.place].path, 0.0, here, within):
                taken, other = other, taken
            point = _point(track, taken, here)
            self._unsettled = _Unsettled(taken, point, distance(here, point), within, other)
            return taken
        if scheduled.waypoint and not (is_first or position.is_sparse):  # it may be behind on that route itself
            leg = track.legs[scheduled.place]
            waypoint = _line_held(leg.path, seen_at, here, reach(leg.phase.speed or track.chart.speed))
            return Target(scheduled.place, min(waypoint or scheduled.waypoint, scheduled.waypoint))
        return scheduled

    def settled(self, track: Track, position: Position) -> Target | None:
        """The other target, once the vehicle has moved away from the point that it was taken to fly to."""
        unsettled, self._unsettled = self._unsettled, None
        if unsettled is None or track.sighted_on != unsettled.taken:
            return None
        gain = distance(position.point, unsettled.point) - unsettled.metres
        if abs(gain) <= unsettled.within:
            self._unsettled = unsettled
        is_reachable = unsettled.taken.place != unsettled.other.place < track.reachable
        return unsettled.other if gain > unsettled.within and is_reachable else None


def _line_held(path: Path | None, since: float, position: Point, within: float) -> int:
    """The waypoint at the end of the line that the position lies on, of those left at `since`. 0 if there is none."""
    if path is None or not path.is_route:
        return 0
    lines = enumerate(pairwise(path.ahead(since)), path.next_waypoint(since))
    off, waypoint = min((off_line(position, *line, within), number) for number, line in lines)
    return waypoint if off <= 1 else 0


def _point(track: Track, target: Target, here: Point) -> Point:
    points = track.chart.points(track.legs[target.place].phase.route, here)
    return points[target.waypoint - 1] if points else here


def _route_of(track: Track, scheduled: Target) -> Target:
    """The last route that the schedule has reached."""
    if scheduled.waypoint:
        return scheduled
    place = max(place for place, leg in enumerate(track.legs[: scheduled.place]) if leg.phase.route)
    return Target(place, len(track.legs[place].phase.route))
