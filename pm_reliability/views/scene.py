"""What the map shows of one moment, in latitudes and longitudes."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping
from enum import Enum
from typing import NamedTuple

from ..decision.inhibits import Code, Inhibit
from ..model.geography import Point, east_north
from ..model.leg import Leg, current_leg
from ..model.mission import Model, Plan
from ..model.observation import POSITION_AND_HOME, Observation
from ..model.route import Chart, Nearest
from ..model.timeline import Timeline
from ..model.track import Track
from .trails import Fix, Trail, Trails

Line = list[Point]
_MOVED = 2.0  # metres, below which two points give no heading


class Status(Enum):
    REPORTED = "reported"
    ESTIMATED = "estimated"  # no position has been reported
    UNLOCATED = "position lost"
    SILENT = "silent"
    WRITTEN_OFF = "written off"


TROUBLES = (Status.UNLOCATED, Status.SILENT, Status.WRITTEN_OFF)


class Course(NamedTuple):
    platform: str
    status: Status
    point: Point | None
    heading: float | None  # degrees from north
    flown: list[Line]
    ahead: Line
    later: Line  # in a recorded flight, where it went after this moment
    way_out: Line | None  # None if it is not told to switch; empty if it is not known where that leads


class Scene(NamedTuple):
    places: list[tuple[str, Point]]
    courses: list[Course]


def has_map(model: Model, observations: Iterable[Observation]) -> bool:
    """Whether anything has a known place."""
    stops = (stop for plan in model.plans.values() for phase in plan.phases for stop in phase.route)
    return (
        any(model.places.values())
        or any(isinstance(stop, Point) for stop in stops)
        or any(observation.kind in POSITION_AND_HOME for observation in observations)
    )


def silent_platforms(inhibits: Iterable[Inhibit]) -> set[str]:
    return {one.platform for one in inhibits if one.platform and one.code in (Code.SILENT, Code.UNHEARD)}


def scene_of(
    model: Model,
    timeline: Timeline,
    at: float,
    plans: Mapping[str, Plan],
    trails: Trails,
    platforms: Iterable[str],
    silent: Collection[str],
    unlocated: Collection[str],
) -> Scene:
    """`plans` are the recommended ones."""
    courses = []
    for platform in platforms:
        track, trail = timeline.tracks[platform], trails.of(platform)
        is_reported = any(fix.at <= at for fix in trail.fixes[:1])
        status = _status(track, is_reported, platform in silent, platform in unlocated)
        courses.append(_course(platform, status, track, trail, at, plans.get(platform)))
    return Scene(_places(model, {course.platform: timeline.tracks[course.platform] for course in courses}), courses)


def _course(platform: str, status: Status, track: Track, trail: Trail, at: float, plan: Plan | None) -> Course:
    fixes = [fix for fix in trail.fixes if fix.at <= at]
    stream = fixes if trail.is_stream else []
    point = track.point(at)
    if fixes and (point is None or (stream and status in TROUBLES)):
        point = fixes[-1].point  # where to look for it
    return Course(
        platform,
        status,
        point,
        heading=_heading(current_leg(track.all_legs, at), at, fixes),
        flown=_flown(track, at, stream, trail.stream_gap),
        ahead=_ahead(track.chart, track.all_legs, at),
        later=[fix.point for fix in trail.fixes[max(len(fixes) - 1, 0) :]] if trail.is_stream else [],
        way_out=None if plan is None else _way_out(track, plan, at),
    )


def _status(track: Track, is_reported: bool, is_silent: bool, is_unlocated: bool) -> Status:
    if track.written_off:
        return Status.WRITTEN_OFF
    if is_silent:
        return Status.SILENT
    if is_unlocated:
        return Status.UNLOCATED
    return Status.REPORTED if is_reported else Status.ESTIMATED


def _is_laid_out(leg: Leg) -> bool:
    """A route is not while the position, or a home that it leads to, is unknown."""
    return not leg.phase.route or (leg.path is not None and leg.path.is_route)


def _ahead(chart: Chart, legs: Iterable[Leg], at: float) -> Line:
    line: Line = []
    for leg in legs:
        if leg.end <= at:
            continue
        if leg.path:
            line += leg.path.ahead(at)
        if not _is_laid_out(leg):
            line += filter(None, (chart.place(stop) for stop in leg.phase.route if not isinstance(stop, Nearest)))
    return line


def _way_out(track: Track, plan: Plan, at: float) -> Line:
    """A route to a home that is not known yet must not look like a landing on the spot."""
    legs = track.if_switched(plan, at).legs
    return _ahead(track.chart, legs, at) if all(map(_is_laid_out, legs)) else []


def _flown(track: Track, at: float, stream: list[Fix], gap: float) -> list[Line]:
    """By the stream of positions; before that began, by the routes."""
    streamed_from = stream[0].at - gap if stream else math.inf
    lines, previous, routed_until = [], track.chart.home, -math.inf
    for leg in track.all_legs:
        if leg.path is None or leg.start >= min(at, streamed_from):
            continue
        end = min(leg.end, at)
        if leg.path.is_route:
            lines.append(_passed(track, leg, previous, end))
            routed_until = end
        previous = leg.path.point(end)
    streamed = [fix.point for fix in stream if fix.at >= routed_until]
    return [*lines, streamed] if streamed else lines


def _passed(track: Track, leg: Leg, previous: Point | None, at: float) -> Line:
    """A position lays a leg out again from there, and so takes the earlier waypoints off its path."""
    path = leg.path
    assert path
    start = previous or path.points[0]
    earlier = track.chart.points(leg.phase.route[: path.waypoint - 1], start) or ()
    count = path.next_waypoint(at) - path.waypoint + 1
    return [start, *earlier, *path.points[:count], path.point(at)]


def _heading(leg: Leg | None, at: float, fixes: list[Fix]) -> float | None:
    """Towards the next waypoint or, with no route, along the last two positions."""
    if leg is None:
        return None
    points = leg.path.ahead(at) if leg.path and leg.path.is_route else [fix.point for fix in fixes[-2:]]
    for point in points[1:]:
        east, north = east_north(points[0], point)
        if math.hypot(east, north) >= _MOVED:
            return math.degrees(math.atan2(east, north)) % 360
    return None


def _places(model: Model, tracks: Mapping[str, Track]) -> list[tuple[str, Point]]:
    """The model's, with each home where its vehicle says that it is."""
    homes: dict[str, dict[Point, str]] = {}
    for platform, track in tracks.items():
        if track.chart.home:
            homes.setdefault(track.chart.home_name, {}).setdefault(track.chart.home, platform)
    places = [
        (name if len(points) == 1 else f"{name} of {platform}", point)
        for name, points in homes.items()
        for point, platform in points.items()
    ]
    return places + [(name, point) for name, point in model.places.items() if point and name not in homes]
