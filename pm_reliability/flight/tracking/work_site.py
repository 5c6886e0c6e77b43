"""A timed phase is flown where the route before it ended. A vehicle that resumes it elsewhere must fly back first."""

from __future__ import annotations

from typing import NamedTuple

from ...model.geography import Point, distance
from ...model.mission import Model
from ..events import Pause
from .life_cycle import LifeCycle, label_of, time_since
from .waypoints import is_near, reach

_GIVES_UP = 30.0  # seconds without getting closer, after which it is taken to work where it is


class _Site(NamedTuple):
    phase: tuple[int, str | None, str]  # the flight's number, the plan in force, and the phase's label
    point: Point
    switches: int


class _WayBack(NamedTuple):
    remaining: float  # of the phase itself
    metres: float  # when it last got closer,
    at: float  # and when that was


class WorkSite:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._site: _Site | None = None
        self._way_back: _WayBack | None = None
        self._was_paused = False

    def after(self, cycle: LifeCycle, is_paused: bool) -> LifeCycle:
        """Call it after each position. On the way back to the site, the phase waits and lasts that much longer."""
        position, site = cycle.positions[-1], self._site
        self._was_paused |= is_paused
        if is_paused or position.waypoint:
            self._way_back = None
            return cycle
        track = cycle.track(self._model)
        found = track.position(time_since(self._model, cycle.start, position.at))
        if found is None or not any(phase.route for phase in track.plan.phases[: found[0]]):
            return cycle
        phase = cycle.number, cycle.alternative, label_of(track.plan, found[0])
        if site and site.phase[:2] != phase[:2] and site.phase[0] == phase[0]:
            return cycle  # the plan that was left may yet be resumed
        if site is None or site.phase != phase or not (self._was_paused or cycle.switches != site.switches):
            self._site, self._was_paused, self._way_back = _Site(phase, position.point, cycle.switches), False, None
            return cycle

        metres, within, before = distance(position.point, site.point), reach(track.chart.speed), self._way_back
        if before and before.metres - within < metres and position.at - before.at < _GIVES_UP:
            return cycle
        remaining = before.remaining if before else found[1]
        if is_near(position.point, site.point, within) or (before and before.metres - within < metres):
            self._site = self._way_back = None
            return cycle.with_pause(Pause(position.at, cycle.platform, phase[2], remaining)) if before else cycle
        self._way_back = _WayBack(remaining, metres, position.at)
        # The distance counts twice, because the next route is laid out from where the vehicle is, not from the site.
        longer = 2 * metres / track.chart.speed / self._model.seconds
        return cycle.with_pause(Pause(position.at, cycle.platform, phase[2], remaining + longer))
