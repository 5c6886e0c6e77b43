"""The routes of all the parts of one phase, end to end. A vehicle may skip a hold, or go back before one."""

from __future__ import annotations

from typing import NamedTuple

from ...model.geography import Point
from ...model.track import Track
from .waypoints import Move, is_near, part_flown_along, reach


class Target(NamedTuple):
    """What a vehicle is flying to."""

    place: int  # in its track's `legs`
    waypoint: int = 0  # from 1; 0 if it flies no route


def hold_point(track: Track, place: int) -> Target | None:
    """Where it holds, if that leg is a hold after a route in the same phase."""
    if place >= len(track.legs) or track.legs[place].phase.route:
        return None
    for earlier in reversed(range(_parts(track, place).start, place)):
        if route := track.legs[earlier].phase.route:
            return Target(earlier, len(route))
    return None


def way_home_left(track: Track, place: int, here: Point) -> Target | None:
    """If only timed phases are left, after a route that ends at home, but the vehicle is far from there."""
    last = max((number for number, leg in enumerate(track.legs) if leg.phase.route), default=place)
    if last >= place or track.chart.home is None:
        return None
    phase = track.legs[last].phase
    points, within = track.chart.points(phase.route, here), reach(phase.speed or track.chart.speed)
    if not points or points[-1] != track.chart.home or is_near(here, points[-1], 2 * within):
        return None
    return Target(last, len(points))


def rejoined_elsewhere(track: Track, target: Target, move: Move, within: float) -> Target | None:
    """If it flies along another part of its phase than that of `target`."""
    parts = _parts(track, target.place)
    if len(parts) == 1:
        return None
    points: list[Point] = [track.chart.home or move.start]
    targets = [Target(parts.start)]
    for place in parts:
        route = track.chart.points(track.legs[place].phase.route, points[-1]) or ()
        points += route
        targets += [Target(place, waypoint) for waypoint in range(1, len(route) + 1)]
    if target not in targets:
        return None
    found = part_flown_along(points, targets.index(target) + 1, move, within)
    return targets[found - 1] if found else None


def _parts(track: Track, place: int) -> range:
    first = place
    while first and track.legs[first - 1].phase.name == track.legs[place].phase.name:
        first -= 1
    return range(first, first + track.plan.parts(track.index + first))
