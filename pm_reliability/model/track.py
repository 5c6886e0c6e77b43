"""One platform's legs, as the events are applied in order of time."""

from __future__ import annotations

import math
from copy import copy
from typing import NamedTuple

from .geography import Point
from .handover import work_left
from .leg import Departure, Leg, Legs, current_leg, laid_out, quick_sums, until
from .mission import Model, Plan
from .observation import Contradiction, Kind, Observation, phases_called
from .route import Headway, Work

OVERRUN = 0.1  # a reported phase that is past its time is taken to need this share of its planned duration yet
_FRESH = 5.0  # seconds for which a position counts for more than what a phase report implies


class Sighting(NamedTuple):
    at: float
    point: Point
    place: int | None = None  # in `legs`, of the route that it is flying; None if none, or once it has moved on
    waypoint: int = 1
    delay: float = 0.0


class _Pause(NamedTuple):
    place: int  # in `legs`
    remaining: float  # of that leg
    expected: float  # how much longer the pause is taken to last


class Track:
    def __init__(self, model: Model, platform: str, delay: float = 0.0, lost_at: float = math.inf) -> None:
        """`lost_at` is the time of the last position, if a stream of them has stopped."""
        self._model, self._platform, self._lost_at = model, platform, lost_at
        self.chart = model.charts[platform]
        self.written_off = False
        self._flown: list[Leg] = []
        self.is_reported = False  # once its phases are reported, the schedule no longer moves it on
        self._seen: Sighting | None = None
        self._pause: _Pause | None = None  # while it lasts
        self._schedule(model.plans.get(platform, Plan(())), 0, Departure(self.chart.home), delay, waits=True)

    def _schedule(self, plan: Plan, index: int, departure: Departure, base: float, waits: bool = False) -> None:
        self.plan, self.index = plan, index  # `legs` begins with that phase of the plan
        self.legs = laid_out(plan.phases[index:], self.chart, departure, base, plan.start if waits else 0.0)
        self._parked = departure.point

    def _lay_out_again(self, place: int, departure: Departure, base: float) -> None:
        """The legs from `place` on. The first keeps its start, if that is earlier."""
        start = min(self.legs[place].start, base)
        later = laid_out(self.plan.phases[self.index + place :], self.chart, departure, base)
        self.legs = [*self.legs[:place], later[0]._replace(start=start), *later[1:]]

    # What follows from the events so far.

    @property
    def all_legs(self) -> Legs:
        return (*self._flown, *(leg for leg in self.legs if leg.start < leg.end))

    @property
    def reachable(self) -> int:
        """How many of `legs` it flies without a further report."""
        return self.plan.parts(self.index) if self.is_reported and self.legs else len(self.legs)

    @property
    def sighting(self) -> Sighting | None:
        return self._seen

    @property
    def is_paused(self) -> bool:
        return self._pause is not None or (self._seen is not None and self._seen.delay > 0)

    @property
    def sighted_on(self) -> tuple[int, int] | None:
        """The place in `legs` and the waypoint at its last position, if it flew a route and has not been moved on."""
        return None if self._seen is None or self._seen.place is None else (self._seen.place, self._seen.waypoint)

    def place_at(self, at: float) -> int | None:
        """In `legs`, of the one that is being flown or waited for."""
        return next((place for place, leg in enumerate(self.legs) if leg.end > at), None)

    def position(self, at: float) -> tuple[int, float] | None:
        """The place in its plan of the phase that is being flown or waited for, and the time left of it."""
        self.hold(at)
        place = self.place_at(at)
        if place is None:
            return None
        return self.index + place, self.legs[place].end - max(self.legs[place].start, at)

    def point(self, at: float) -> Point | None:
        """Where it is, now or later."""
        if not self.legs or (self._seen and self._seen.at >= self.legs[-1].end):
            return self._parked
        place = self.place_at(at)
        path = self.legs[-1 if place is None else place].path
        return path.point(at) if path else None

    def departure(self, at: float) -> Departure:
        """For a switch. A platform whose position is lost may have flown straight away from where it was last seen."""
        if self._seen and self._seen.at >= self._lost_at:
            return Departure(self._seen.point, astray=max(at - self._seen.at, 0.0))
        return Departure(self.point(at))

    def work(self, at: float) -> Work | None:
        """None unless it is flying."""
        leg = current_leg(self.legs, at)
        return work_left(self._model, self._platform, leg, at) if leg else None

    def meant(self, event: Observation) -> int:
        """Which phase of that name: the next one to come or, for a first report, the nearest by the schedule."""
        found = phases_called(self.plan.phases, event.label)
        if not found:
            raise Contradiction([event], "the plan in force has no such phase")
        ahead = [index for index in found if index >= self.index]
        if self.is_reported or not ahead:
            return ahead[0] if ahead else found[-1]
        legs = {index: self.legs[index - self.index] for index in ahead}
        return min(ahead, key=lambda index: max(legs[index].start - event.at, event.at - legs[index].end))

    # Time passes.

    def hold(self, at: float) -> None:
        """Keep a paused phase where it is, and a reported phase going if it is past its time."""
        if self._pause:
            self._wait(self._pause._replace(expected=0.0), at)
        if not (self.is_reported and self.legs):
            return
        place = self.reachable - 1
        leg = self.legs[place]
        if leg.end <= at:
            planned = leg.end - leg.start if leg.path and leg.path.is_route else leg.phase.duration
            self._extend(place, at, OVERRUN * planned)
            self.legs[place] = self.legs[place]._replace(overdue=True)

    def _extend(self, place: int, at: float, remaining: float) -> None:
        path = self.legs[place].path
        departure = Departure(None, remaining=remaining)
        if path:
            waypoint = path.next_waypoint(at) if path.is_route else 1
            departure = Departure(path.point(at), waypoint=waypoint, remaining=remaining)
        self._lay_out_again(place, departure, at)

    def _wait(self, pause: _Pause, at: float) -> None:
        """The leg goes on at `at`, from the point at which it had `remaining` left."""
        leg = self.legs[pause.place]
        departure = Departure(self._seen.point if self._seen else leg.path and leg.path.points[0])
        if leg.path and leg.path.is_route:
            then = leg.end - pause.remaining
            departure = Departure(leg.path.point(then), waypoint=leg.path.next_waypoint(then))
        self._lay_out_again(pause.place, departure._replace(remaining=pause.remaining + pause.expected), at)

    def may_change(self, at: float) -> bool:
        """Whether `finish` has anything to do."""
        if self._pause or (self._seen and self._seen.at >= self._lost_at):
            return True
        return self.is_reported and bool(self.legs) and self.legs[self.reachable - 1].end <= at

    def finish(self, at: float) -> None:
        """Call it after the last event. A lost position shortens nothing: it stops a route, and lengthens the next."""
        seen = self._seen
        if self._pause:
            self._wait(self._pause, at)
            if seen and seen.at >= self._lost_at:
                self._lengthen_next_route(seen, at)
        elif seen is None or seen.at < self._lost_at:
            self.hold(at)
        elif seen.place is not None:
            self._lay_out_again(seen.place, Departure(seen.point, waypoint=seen.waypoint), at)
            self._delay(seen, at)
        else:
            self.hold(at)
            self._lengthen_next_route(seen, at)
            self.hold(at)

    def _lengthen_next_route(self, seen: Sighting, at: float) -> None:
        for place, leg in enumerate(self.legs):
            if leg.path and leg.path.is_route and leg.end > seen.at:
                if leg.path.points[0] == seen.point:
                    astray = max(min(at, leg.start) - seen.at, 0.0)
                    departure = Departure(seen.point, astray, waypoint=leg.path.next_waypoint(leg.start))
                    self._lay_out_again(place, departure, max(at, leg.start))
                elif seen.at < leg.path.begins < at:  # it keeps the time that it was given since
                    remaining = leg.path.ends - leg.path.begins
                    self._lay_out_again(place, Departure(leg.path.points[0], 0.0, leg.path.waypoint, remaining), at)
                return

    # The events.

    def switch(self, plan: Plan, at: float) -> None:
        if self.written_off:
            return
        self.hold(at)
        departure = self.departure(at)
        self._leave(at)
        self._schedule(plan, 0, departure, at, waits=True)

    def if_switched(self, plan: Plan, at: float) -> Track:
        """Another track. This one is taken to have been flown as it stands until `at`."""
        other, departure = copy(self), self.departure(at)
        other._leave(at)
        other.plan, other.index, other._parked = plan, 0, departure.point
        other.legs = laid_out(plan.phases, self.chart, departure, at, plan.start, quick_sums)
        return other

    def ends_if_switched(self, plan: Plan, at: float) -> list[float]:
        """Of the legs of `if_switched`, which are quicker to tell without routes."""
        if any(phase.route for phase in plan.phases):
            return [leg.end for leg in self.if_switched(plan, at).legs]
        return quick_sums(at, (plan.start, *(phase.duration for phase in plan.phases)))[2:]

    def __copy__(self) -> Track:
        other = object.__new__(Track)
        other.__dict__.update(self.__dict__)
        return other

    def _leave(self, at: float) -> None:
        self._flown = until([*self._flown, *self.legs], at, False)
        self._moved_on()

    def _moved_on(self) -> None:
        self._pause = None
        self._seen = self._seen and self._seen._replace(place=None)

    def report(self, event: Observation) -> None:
        """Anything but a switch."""
        if self.written_off:
            return
        if event.kind is Kind.PHASE:
            self._enter(event)
        elif event.kind is Kind.POSITION:
            self._locate(event)
        elif event.kind is Kind.HOME:
            self._move_home(Point(*event.point), event.at)
        elif event.kind is Kind.PAUSE:
            self._stand_still(event)
        elif event.kind is Kind.SPEED:  # a position follows, from which the routes are laid out again
            east, north = event.point
            self.chart = self.chart._replace(headways=(*self.chart.headways, Headway(east, north, event.value)))
        elif event.kind is Kind.WRITTEN_OFF:
            self.switch(Plan(()), event.at)
            self.written_off = True
        else:
            self._land(event.at)

    def _stand_still(self, event: Observation) -> None:
        """A node says which phase the platform is in, and how much of it is left, when a pause begins and ends."""
        place = next(iter(self._places_called(event.label)), None)
        if place is not None:
            self._end_legs_before(place, event.at)
            self._seen = self._seen and self._seen._replace(place=None, delay=0.0)
            self._wait(_Pause(place, event.value, 0.0), event.at)
            self._pause = _Pause(place, event.value, event.delay) if event.delay else None

    def _places_called(self, label: str) -> list[int]:
        """In `legs`, of those that it can reach without a further report."""
        places = (index - self.index for index in phases_called(self.plan.phases, label))
        return [place for place in places if 0 <= place < self.reachable]

    def _end_legs_before(self, place: int, at: float) -> None:
        before = [leg._replace(start=min(leg.start, at), end=min(leg.end, at)) for leg in self.legs[:place]]
        self.legs = [*before, *self.legs[place:]]

    def _land(self, at: float) -> None:
        self.hold(at)
        self._parked = self.point(at if self._is_fresh(at) else math.inf)
        self._flown = [*self._flown, *until(self.legs, at, True)]
        self.legs, self.index = [], len(self.plan.phases)
        self._moved_on()

    def _is_fresh(self, at: float) -> bool:
        return self._seen is not None and (at - self._seen.at) * self.chart.seconds <= _FRESH

    def _enter(self, event: Observation) -> None:
        at, index = event.at, self.meant(event)
        if self.is_reported and index == self.index and self.legs[0].start <= at:
            if event.value:
                place = self.place_at(at)
                self._extend(self.reachable - 1 if place is None else min(place, self.reachable - 1), at, event.value)
            return
        self.hold(at)
        ahead = index - self.index
        departure = self._entry(ahead, at)._replace(remaining=event.value)
        before = until(self.legs[:ahead] if ahead >= 0 else self.legs, at, True)
        if before:  # what came before lasted until now, whatever the schedule said
            before[-1] = before[-1]._replace(end=at)
        self._flown = [*self._flown, *before]
        self._schedule(self.plan, index, departure, at)
        self._moved_on()
        self.is_reported = True

    def _entry(self, place: int, at: float) -> Departure:
        """Into a reported phase. The routes before it have been flown, unless a position has just said otherwise."""
        path = self.legs[place].path if place >= 0 else None
        if self._seen and self._seen.place == place:
            return Departure(self.point(at), waypoint=self._seen.waypoint)
        if path is None or self._is_fresh(at):
            return Departure(self.point(at))
        if self._seen and path.points[0] == self._seen.point:
            return self.departure(at)
        return Departure(path.points[0])

    def _locate(self, event: Observation) -> None:
        """A node labels a position with its phase, and says that a route is flown by a waypoint past its last."""
        at, point, waypoint = event.at, Point(*event.point), int(event.value)
        place = self._labelled(event)
        if place is None:
            self.hold(at)
            place = self.place_at(at)
            waypoint = 0 if event.label else waypoint
            count = len(self.legs[place].phase.route) if place is not None else 0
            if 0 < count < waypoint:
                raise Contradiction([event], f"the route of its phase has only {count} points")
        else:
            self._pause = None  # on a route, the positions tell of a pause themselves
            self._end_legs_before(place, at)
        self._seen, self._parked = Sighting(at, point), point
        if place is not None:
            begun = at if event.label and waypoint else max(at, self.legs[place].start)
            waypoint = self._go_on_from(place, point, begun, waypoint)
            if waypoint and begun == at:
                self._seen = Sighting(at, point, place, waypoint, event.delay)
                self._delay(self._seen, at)

    def _delay(self, seen: Sighting, at: float) -> None:
        """It is spread over the rest of the route."""
        if seen.delay and seen.place is not None:
            remaining = self.legs[seen.place].end - at + seen.delay
            self._lay_out_again(seen.place, Departure(seen.point, waypoint=seen.waypoint, remaining=remaining), at)

    def _labelled(self, event: Observation) -> int | None:
        """The place in `legs` of the route that a position names."""
        places = self._places_called(event.label) if event.label and event.value else ()
        return next((place for place in places if self.legs[place].phase.route), None)

    def _go_on_from(self, place: int, point: Point, at: float, waypoint: int = 0) -> int:
        """Returns the waypoint that it flies to, or 0 if it flies no route."""
        leg = self.legs[place]
        if not waypoint:
            waypoint = leg.path.next_waypoint(at) if leg.path and leg.path.is_route else 1
        path = self.chart.path(leg.phase.route, point, waypoint)
        if path and path.is_route:
            self._lay_out_again(place, Departure(point, waypoint=waypoint), at)
            return waypoint
        end = at if 0 < len(leg.phase.route) < waypoint else leg.end
        later = laid_out(self.plan.phases[self.index + place + 1 :], self.chart, Departure(point), end)
        self.legs = [*self.legs[:place], leg._replace(start=min(leg.start, end), end=end, path=path), *later]
        return 0

    def _move_home(self, home: Point, at: float) -> None:
        self.hold(at)
        point, place = self.point(at), self.place_at(at)
        if point is not None and point == self.chart.home and self._seen is None:
            point = self._parked = home
        self.chart = self.chart._replace(home=home)
        if point is not None and place is not None:
            self._go_on_from(place, point, max(at, self.legs[place].start))
