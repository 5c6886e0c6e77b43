"""Take a platform's positions into its life cycle, which keeps only the few that its timing rests on."""

from __future__ import annotations

import math

from ...model.errors import InputError
from ...model.geography import Point, distance
from ...model.mission import Model
from ...model.observation import STREAM, Kind, Observation
from ...model.route import planned_home
from ...model.track import Track
from .course import Target, hold_point, rejoined_elsewhere
from .life_cycle import SAME_START, LifeCycle, Stage, label_of, time_since
from .speed import Headway
from .waypoints import Move, is_near, next_waypoint, reach

_STREAM_GAP = 2.5  # seconds; positions that follow each other as closely are a stream, which can be lost
_KEPT = 4
_HOVERS = 10.0  # seconds
_PAUSE = 120.0  # seconds that a pause is taken to last yet, so that advice to return comes while that is possible
_ELSEWHERE = 500.0  # metres from its home
_NEWS_EVERY = 1.0  # seconds
_NO_FIX = Point(0.0, 0.0)
_NEAR_NO_FIX = 100e3  # metres
_TAKE_OFF = "take-off"  # the source of a home that nobody has reported


class Tracker:
    def __init__(self, model: Model, platform: str) -> None:
        self._model, self._chart = model, model.charts[platform]
        self._anchor: Observation | None = None  # an earlier position, to take its direction from
        self._news_at = -math.inf
        self._headway = Headway()

    def is_news(self, now: float) -> bool:
        """Whether a position is worth an advisory of its own. One of a stream waits for the next."""
        if abs(now - self._news_at) < _NEWS_EVERY:
            return False
        self._news_at = now
        return True

    def warnings(self, cycle: LifeCycle, now: float, is_parked: bool) -> list[str]:
        found = self._headway.warnings(now)
        if not (self._model.places and cycle.positions) or cycle.home:
            return found
        if self._chart.home is None:
            unknown = "the home is not known, so the time of the way there is taken from the model"
            return [*found, unknown] if cycle.stage is Stage.FLYING else found
        metres = distance(Point(*cycle.positions[-1].point), self._chart.home)
        if is_parked and metres > _ELSEWHERE:
            found.append(f"{cycle.platform} is parked {metres / 1000:.1f} km from the home that the model gives it")
        return found

    def after(self, cycle: LifeCycle, observation: Observation, is_parked: bool, is_paused: bool = False) -> LifeCycle:
        """`said` is a position or a home. Raises `InputError` if it cannot be one."""
        home = self._chart.home
        if observation.point == _NO_FIX and not (home and distance(home, _NO_FIX) < _NEAR_NO_FIX):
            raise InputError(f"the {observation.words} is 0, 0, as from a receiver with no fix")
        if observation.kind is Kind.HOME:
            is_known = (
                cycle.home is not None and cycle.home.point == observation.point and cycle.home.source != _TAKE_OFF
            )
            return cycle if is_known else cycle._replace(home=observation._replace(source=""))
        last = cycle.positions[-1] if cycle.positions else None
        if last and observation.at < last.at:
            return cycle
        is_stream = last is not None and (last.source == STREAM or observation.at - last.at <= _STREAM_GAP)
        observation = observation._replace(
            source=STREAM if is_stream or observation.source == STREAM else "", delay=0.0
        )
        cycle = self._with_home(cycle, observation, is_parked)
        if cycle.stage is Stage.READY:
            self._anchor = None
            return cycle._replace(positions=(observation._replace(value=0.0),))
        return self._followed(cycle, observation, is_paused)

    def _with_home(self, cycle: LifeCycle, observation: Observation, is_parked: bool) -> LifeCycle:
        """With none reported or given, it is where the vehicle stood last. A mission file's is only a plan."""
        is_given = self._chart.home is not None and self._chart.home_name != planned_home(cycle.platform)
        if is_given or not self._model.places or (cycle.home and cycle.home.source != _TAKE_OFF):
            return cycle
        if is_parked:
            return cycle._replace(
                home=Observation(observation.at, Kind.HOME, cycle.platform, 0.0, "", _TAKE_OFF, observation.point)
            )
        was_in_the_air = cycle.home and cycle.start is not None and cycle.home.at > cycle.start + SAME_START
        return cycle._replace(home=None) if was_in_the_air and not cycle.own_start else cycle

    def _followed(self, cycle: LifeCycle, observation: Observation, is_paused: bool) -> LifeCycle:
        track, at = cycle.track(self._model), time_since(self._model, cycle.start, observation.at)
        target = Target(*self._flown_to(track, cycle, observation, at))
        if is_paused:
            self._anchor = None
            target = hold_point(track, target.place) or target  # an autopilot begins a hold anew
        else:
            target = self._moved_on(track, target, observation)
        place, waypoint = target
        self._headway.note(observation, self._speed(track, place) if waypoint and not is_paused else 0.0)
        label = ""
        if waypoint:
            label = label_of(track.plan, track.index + place)
            seconds = _PAUSE if is_paused else self._time_lost(track, target, Point(*observation.point))
            observation = observation._replace(delay=seconds / self._model.seconds)
        earlier = cycle.positions
        if not cycle.follows_schedule and place == 0:  # all that came before is timed by reports
            earlier = ()
        elif earlier and earlier[-1].label == label:
            is_same_leg = place >= len(track.legs) or (
                time_since(self._model, cycle.start, earlier[-1].at) >= track.legs[place].start
            )
            earlier = earlier[:-1] if is_same_leg else earlier
        return cycle._replace(positions=(*earlier, observation._replace(value=float(waypoint), label=label))[-_KEPT:])

    def _flown_to(self, track: Track, cycle: LifeCycle, observation: Observation, at: float) -> tuple[int, int]:
        """The place of its leg and its waypoint, or 0 for that if it flies no route, before this position counts."""
        last = cycle.positions[-1] if cycle.positions else None
        if (
            last
            and track.sighted_on is not None
            and (observation.source == STREAM or observation.value >= last.value > 0)
        ):
            here, reckoned = Point(*observation.point), track.point(at)
            has_flown_on = reckoned is not None and distance(here, reckoned) < distance(here, Point(*last.point))
            if observation.at - last.at <= _STREAM_GAP or not has_flown_on:
                return track.sighted_on
        place = track.place_at(at)
        if not cycle.follows_schedule and track.legs:
            place = track.reachable - 1 if place is None else min(place, track.reachable - 1)
        if place is None:
            return len(track.legs), 0
        leg = track.legs[place]
        if leg.start > at or not leg.phase.route or self._points(track, place, Point(*observation.point)) is None:
            return place, 0
        return place, leg.path.next_waypoint(at) if leg.path and leg.path.is_route else 1

    def _speed(self, track: Track, place: int) -> float:
        return track.legs[place].phase.speed or self._chart.speed

    def _points(self, track: Track, place: int, here: Point) -> tuple[Point, ...] | None:
        return track.chart.points(track.legs[place].phase.route, here)

    def _point(self, track: Track, target: Target, here: Point) -> Point | None:
        points = self._points(track, target.place, here) or ()
        return points[target.waypoint - 1] if 0 < target.waypoint <= len(points) else None

    def _time_lost(self, track: Track, target: Target, here: Point) -> float:
        """Only as far as the next point, since the wind may be behind it after that."""
        return self._headway.delay(distance(here, self._point(track, target, here) or here))

    def _moved_on(self, track: Track, target: Target, observation: Observation) -> Target:
        here, aim = Point(*observation.point), target if target.waypoint else hold_point(track, target.place)
        if aim is None:
            return target
        within = reach(self._speed(track, aim.place))
        move = self._move(observation, within)
        if target.waypoint and (found := self._waypoint(track, target, observation, move, within)) != target.waypoint:
            return Target(target.place, found)
        point = self._point(track, aim, here)
        if observation.value or point is None or is_near(here, point, within):
            return target
        is_off_it = move.leaves(point) if target.waypoint else move.is_steady
        return (rejoined_elsewhere(track, aim, move, within) if is_off_it else None) or target

    def _waypoint(self, track: Track, target: Target, observation: Observation, move: Move, within: float) -> int:
        (place, waypoint), here = target, Point(*observation.point)
        points = self._points(track, place, here) or (here,)
        told = int(observation.value)
        if 0 < told < waypoint == len(points) and is_near(here, points[-1], within):
            found = len(points) + 1  # it counts the points of the next phase already
        elif 0 < told <= len(points):
            found = told
        else:
            found = next_waypoint(points, waypoint, move, within)
        waits_for_report = track.is_reported and place == track.reachable - 1
        if waits_for_report and found > len(points):
            return told if 0 < told <= len(points) else len(points)
        return found

    def _move(self, observation: Observation, within: float) -> Move:
        here, anchor = Point(*observation.point), self._anchor
        if anchor is None or observation.source != STREAM or not 0 <= observation.at - anchor.at <= 6 * _HOVERS:
            self._anchor = observation
            return Move(here, here)
        start = Point(*anchor.point)
        if distance(start, here) < within / 2:
            return Move(start, here, is_hovering=observation.at - anchor.at >= _HOVERS)
        self._anchor = observation
        return Move(start, here, is_steady=True)
