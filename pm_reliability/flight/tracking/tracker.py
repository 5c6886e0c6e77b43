"""The owner of a platform's progress: where it is on its plan, and how fast it really moves.

What it finds is kept in the life cycle, which has only the few positions that its timing rests on.
"""

from __future__ import annotations

import math
from collections import deque
from dataclasses import replace

from ...decision.inhibits import Code, Inhibit
from ...model.errors import InputError
from ...model.geography import Point, distance
from ...model.mission import Model
from ...model.track import Track
from ..events import Home, MeasuredSpeed, Pause, Position, Switch
from .course import Target, hold_point, rejoined_elsewhere, way_home_left
from .gaps import Gaps
from .jumps import Jumps
from .life_cycle import LOST_AFTER, LifeCycle, Stage, label_of, time_since
from .pad import Pad
from .schedule import is_lost_with_a_route_ahead
from .speed import Speedometer, with_measure
from .waypoints import Move, is_near, next_waypoint, reach
from .work_site import with_way_back

_STREAM_GAP = 2.5  # seconds; positions that follow each other as closely are a stream, which can be lost
_INTERVALS, _SLOWEST_STREAM = 4, 60  # so many intervals of up to so many seconds are a slow stream
_KEPT = 4
_HOVERS = 10.0  # seconds
_PAUSE = 120.0  # seconds that a pause is taken to last yet, so that advice to return comes while that is possible
_STILL_THERE = 30.0  # seconds for which a single position shows that it is on its pad
_MUCH_SLOWER = 0.75  # of the model's speed
_NEWS_EVERY = 1.0  # seconds
_NO_FIX = Point(0.0, 0.0)
_NEAR_NO_FIX = 100e3  # metres


class Tracker:
    def __init__(self, model: Model, platform: str) -> None:
        self._model, self._chart = model, model.charts[platform]
        self.pad, self.jumps, self._speedometer = Pad(model, platform), Jumps(model, platform), Speedometer()
        self._gaps = Gaps()
        self._flight: tuple[int, Stage] | None = None
        self._intervals: deque[float] = deque(maxlen=_INTERVALS)  # between its positions
        self._anchor: Position | None = None  # an earlier position, to take its direction from
        self._news_at = -math.inf
        self._has_arrived = False  # at the end of a route, or near it
        self._cannot_pause: LifeCycle | None = None  # so that it is not asked again at every tick

    def is_news(self, now: float) -> bool:
        """Whether a position is worth an advisory of its own. One of a stream waits for the next."""
        if abs(now - self._news_at) < _NEWS_EVERY:
            return False
        self._news_at = now
        return True

    def is_held(self, cycle: LifeCycle, now: float, has_gauge: bool) -> bool:
        """It has been started, but is still on its pad when it should have left, and nothing says that it flies.

        A timed phase may be flown over the pad. It waits only if another node gave the start, or if a route follows
        and a gauge will show when it flies.
        """
        if cycle.stage is not Stage.FLYING or cycle.has_left_pad or cycle.airborne or not cycle.follows_schedule:
            return False
        if not cycle.positions or now - cycle.positions[-1].at > _STILL_THERE or cycle.is_unlocated(now):
            return False
        has_route = any(phase.route for phase in cycle.plan(self._model).phases)
        return bool(cycle.positions[-1].waypoint) or not cycle.own_start or (has_route and has_gauge)

    def is_seen_on_plan(self, cycle: LifeCycle) -> bool:
        """Whether its positions show it flying a route of the plan in force, or having flown one."""
        since = cycle.progress[-1].at if cycle.progress else -math.inf
        on_route = [position for position in cycle.positions if position.waypoint and position.at >= since]
        if not on_route or on_route[-1] is not cycle.positions[-1]:
            return bool(on_route)
        return self._speedometer.is_closing or self._has_arrived

    def inhibits(self, cycle: LifeCycle, now: float) -> list[Inhibit]:
        if self.pad.is_flying_unstarted(cycle, now):
            return [Code.UNSTARTED.inhibit(platform=cycle.platform)]
        if cycle.stage is not Stage.FLYING or not cycle.positions:
            return []
        found = {
            Code.POSITION_LOST: is_lost_with_a_route_ahead(self._model, cycle, now),
            Code.POSITION_JUMPED: self.jumps.is_doubtful(now),
            Code.NO_PROGRESS: cycle.is_stalled,
        }
        if not any(found.values()):
            return []
        matters = bool(self._model.places) or any(phase.route for phase in cycle.plan(self._model).phases)
        return [code.inhibit(platform=cycle.platform) for code, holds in found.items() if holds and matters]

    def warnings(self, cycle: LifeCycle) -> list[str]:
        slow = [one.headway for one in cycle.speeds if one.headway.speed <= _MUCH_SLOWER * one.headway.planned]
        found = [f"it makes well under the model's {one.planned:g} m/s, so its routes will take longer" for one in slow]
        return [*(found[:1] if cycle.stage is Stage.FLYING else []), *self.pad.warnings(cycle)]

    def paused(self, cycle: LifeCycle, now: float, is_paused: bool) -> LifeCycle:
        """A pause stops the phase that it is in. On a route that positions are following, those tell of it."""
        if cycle.stage is not Stage.FLYING or is_paused == cycle.is_paused or cycle is self._cannot_pause:
            return cycle
        track, at = cycle.track(self._model), time_since(self._model, cycle.start, now)
        found = track.position(at)
        if found is None or track.sighted_on or track.legs[found[0] - track.index].start > at:
            self._cannot_pause = cycle if found is None or track.sighted_on else None
            return cycle
        delay = _PAUSE / self._model.seconds if is_paused else 0.0
        return cycle.with_pause(Pause(now, cycle.platform, label_of(track.plan, found[0]), found[1], delay))

    def after(self, cycle: LifeCycle, event: Position | Home, is_parked: bool | None, is_paused: bool) -> LifeCycle:
        """`is_parked` is as for `Pad`. Raises `InputError` if the event cannot be a position."""
        home = self._chart.home
        if event.point == _NO_FIX and not (home and distance(home, _NO_FIX) < _NEAR_NO_FIX):
            raise InputError(f"the {event.words} is 0, 0, as from a receiver with no fix")
        if isinstance(event, Home):
            is_known = cycle.home is not None and cycle.home.point == event.point and cycle.home.is_reported
            cycle = cycle if cycle.stage is Stage.FLYING else cycle._replace(has_left_pad=False)
            return cycle if is_known else cycle._replace(home=replace(event, is_reported=True))
        last = cycle.positions[-1] if cycle.positions else None
        if last and event.at < last.at:
            return cycle
        if (flight := (cycle.number, cycle.stage)) != self._flight:  # the last flight's steps and jumps do not count
            self._flight, self.jumps, self._speedometer = flight, Jumps(self._model, cycle.platform), Speedometer()
        position = self._in_stream(replace(event, phase="", delay=0.0), last)
        if cycle.stage is Stage.FLYING:
            cycle = self.jumps.before(cycle, position)
        if cycle.stage is Stage.READY or not self._is_anchored(cycle, position):
            self._anchor = None
        cycle = self.pad.after(cycle, position, is_parked)
        if cycle.stage is Stage.READY:
            return cycle._replace(positions=(replace(position, waypoint=0),))
        cycle = self._followed(cycle, position, is_paused)
        return cycle if self.jumps.is_doubtful(position.at) else with_way_back(self._model, cycle, is_paused)

    def _is_anchored(self, cycle: LifeCycle, position: Position) -> bool:
        """Its direction is not taken across a gap or a switch, nor from a position that has turned out to be wrong."""
        anchor, switch = self._anchor, cycle.last(Switch)
        if anchor is None or not cycle.positions or (switch and switch.at >= anchor.at):
            return False
        last = cycle.positions[-1]
        is_gap = position.at - last.at > LOST_AFTER and not position.interval
        return not is_gap and is_near(last.point, anchor.point, reach(self._chart.speed) / 2)

    def _in_stream(self, position: Position, last: Position | None) -> Position:
        if last is None:
            return position
        self._intervals.append(position.at - last.at)
        interval, usual = last.interval, min(self._intervals)
        if len(self._intervals) == _INTERVALS and usual <= _SLOWEST_STREAM:
            interval = 0 if usual <= _STREAM_GAP else math.ceil(usual)
        is_stream = position.is_stream or last.is_stream or bool(interval) or self._intervals[-1] <= _STREAM_GAP
        return replace(position, is_stream=is_stream, interval=interval)

    def _followed(self, cycle: LifeCycle, position: Position, is_paused: bool) -> LifeCycle:
        track, at = cycle.track(self._model), time_since(self._model, cycle.start, position.at)
        if cycle.is_paused:
            track.hold(at)
        target = self._flown_to(track, cycle, position, at)
        if is_paused:
            self._anchor = None
            target = hold_point(track, target.place) or target  # an autopilot begins a hold anew
        else:
            target = self._moved_on(track, target, position)
        place, waypoint = target
        label = label_of(track.plan, track.index + place) if waypoint else ""
        delay = _PAUSE / self._model.seconds if is_paused and waypoint else 0.0
        position = replace(position, waypoint=waypoint, phase=label, delay=delay)
        earlier = cycle.positions
        if not cycle.follows_schedule and place == 0:  # all that came before is timed by reports
            earlier = ()
        elif earlier and earlier[-1].phase == label:
            seen_at = time_since(self._model, cycle.start, earlier[-1].at)
            earlier = earlier[:-1] if place >= len(track.legs) or seen_at >= track.legs[place].start else earlier
        return self._timed(cycle._replace(positions=(*earlier, position)[-_KEPT:]), track, target)

    def _timed(self, cycle: LifeCycle, track: Track, target: Target) -> LifeCycle:
        """With what its latest position shows of its speed."""
        position = cycle.positions[-1]
        if self.jumps.is_doubtful(position.at):
            self._speedometer.stop()
            return cycle
        point = self._point(track, target, position.point) if target.waypoint and not position.delay else None
        self._has_arrived = not position.delay and (
            point is None or self._is_arriving(track, target, position.point, point)
        )
        if point is None or self._has_arrived or not cycle.has_left_pad:
            self._speedometer.stop()
            return cycle._replace(is_stalled=False)
        if not self._speedometer.note(position, point, self._speed(track, target.place)):
            return cycle
        if not self.pad.is_climbing_out(cycle) and (headway := self._speedometer.measured()):
            cycle = cycle._replace(
                speeds=with_measure(cycle.speeds, MeasuredSpeed(position.at, cycle.platform, headway))
            )
        return cycle._replace(is_stalled=self._speedometer.is_stalled(cycle.is_stalled))

    def _is_arriving(self, track: Track, target: Target, here: Point, point: Point) -> bool:
        is_last = target.waypoint == len(track.legs[target.place].phase.route)
        return is_last and is_near(here, point, reach(self._speed(track, target.place)))

    def _flown_to(self, track: Track, cycle: LifeCycle, position: Position, at: float) -> Target:
        """What it is flying to, before this position counts."""
        last = cycle.positions[-1] if cycle.positions else None
        if other := self._gaps.settled(track, position):
            return other
        is_gap = last is not None and position.at - last.at > _STREAM_GAP
        if last and track.sighted_on is not None and (position.is_stream or position.waypoint >= last.waypoint > 0):
            here, reckoned = position.point, track.point(at)
            has_flown_on = reckoned is not None and distance(here, reckoned) < distance(here, last.point)
            if not (is_gap and has_flown_on):
                return Target(*track.sighted_on)
        scheduled = self._scheduled(track, cycle, position, at)
        has_jumped = self.jumps.is_doubtful(position.at)
        if has_jumped and (way_home := way_home_left(track, scheduled.place, position.point)):
            return way_home
        if position.waypoint or (last and not is_gap):
            return scheduled
        return self._gaps.after(track, scheduled, position, at)

    def _scheduled(self, track: Track, cycle: LifeCycle, position: Position, at: float) -> Target:
        place = track.place_at(at)
        if not cycle.follows_schedule and track.legs:
            place = track.reachable - 1 if place is None else min(place, track.reachable - 1)
        if place is None:
            return Target(len(track.legs))
        leg = track.legs[place]
        if leg.start > at or not leg.phase.route or self._points(track, place, position.point) is None:
            return Target(place)
        return Target(place, leg.path.next_waypoint(at) if leg.path and leg.path.is_route else 1)

    def _speed(self, track: Track, place: int) -> float:
        return track.legs[place].phase.speed or self._chart.speed

    def _points(self, track: Track, place: int, here: Point) -> tuple[Point, ...] | None:
        return track.chart.points(track.legs[place].phase.route, here)

    def _point(self, track: Track, target: Target, here: Point) -> Point | None:
        points = self._points(track, target.place, here) or ()
        return points[target.waypoint - 1] if 0 < target.waypoint <= len(points) else None

    def _moved_on(self, track: Track, target: Target, position: Position) -> Target:
        here, aim = position.point, target if target.waypoint else hold_point(track, target.place)
        if aim is None:
            return target
        within = reach(self._speed(track, aim.place))
        move = self._move(position, within)
        if target.waypoint and (found := self._waypoint(track, target, position, move, within)) != target.waypoint:
            return Target(target.place, found)
        point = self._point(track, aim, here)
        if position.waypoint or point is None or is_near(here, point, within):
            return target
        if self._speedometer.has_turned_early(distance(here, point)) and (
            onward := self._next_route(track, target, move)
        ):
            return onward
        is_off_it = move.leaves(point) if target.waypoint else move.is_steady
        return (rejoined_elsewhere(track, aim, move, within) if is_off_it else None) or target

    def _next_route(self, track: Track, target: Target, move: Move) -> Target | None:
        """If it has left out the end of its route, and flies the route that follows at once."""
        onward = Target(target.place + 1, 1)
        if target.waypoint != len(track.legs[target.place].phase.route) or onward.place >= track.reachable:
            return None
        point = self._point(track, onward, move.end)
        return onward if point and move.is_steady and not move.leaves(point, share=-0.8) else None

    def _waypoint(self, track: Track, target: Target, position: Position, move: Move, within: float) -> int:
        (place, waypoint), here = target, position.point
        points = self._points(track, place, here) or (here,)
        told = position.waypoint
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

    def _move(self, position: Position, within: float) -> Move:
        here, anchor = position.point, self._anchor
        if anchor is None or not position.is_stream or not 0 <= position.at - anchor.at <= 6 * _HOVERS:
            self._anchor = position
            return Move(here, here)
        start = anchor.point
        if distance(start, here) < within / 2:
            return Move(start, here, is_hovering=position.at - anchor.at >= _HOVERS)
        self._anchor = position
        return Move(start, here, is_steady=True)
