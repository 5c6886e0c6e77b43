"""Where a vehicle stands, and whether it has left. A start may come long before a take-off, or after it."""

from __future__ import annotations

import math

from ...model.geography import distance
from ...model.mission import Model
from ...model.route import planned_home
from ..events import Home, Position
from .life_cycle import SAME_START, LifeCycle, Stage

_PAD = 20.0  # metres within which it is still on its pad
_NEARBY, _WANDERS = 100.0, 30.0  # a fix that is back within so many seconds, from no farther, has only wandered
_HOVERS = 300.0  # seconds for which one that has flown off with no start is taken to be still in the air
_STEP, _LONGEST_STEP = 3.0, 30.0  # seconds between the positions that are compared
_SCATTER = 10.0  # metres
_CARRIED, _FASTEST = 2.5, 80.0  # metres a second; between these it is flying
_FLIES_FOR = 6.0  # seconds
_ELSEWHERE = 500.0  # metres from its home


class Pad:
    def __init__(self, model: Model, platform: str) -> None:
        self._model, self._chart = model, model.charts[platform]
        self._takes_home = bool(model.places) and (
            self._chart.home is None or self._chart.home_name == planned_home(platform)  # a file's is only a plan
        )
        self._earlier: Position | None = None
        self._flown_for = 0.0  # seconds on end at flying speed
        self._flew_at = self._left_at = -math.inf
        self._may_have_flown = False  # during a gap, until the next step shows that it stands
        self._is_first_sight = False  # its pad is only where it was first seen, perhaps in the air

    def is_flying_unstarted(self, cycle: LifeCycle, now: float) -> bool:
        if cycle.stage is Stage.FLYING or not cycle.has_left_pad:
            return False
        is_back = bool(cycle.positions) and self._metres_out(cycle, cycle.positions[-1]) <= _PAD
        return 0 <= now - self._flew_at <= (_STEP if is_back else _HOVERS)

    def is_climbing_out(self, cycle: LifeCycle) -> bool:
        """Its speed so near to its pad says nothing of its routes."""
        return self._left_at > -math.inf and self._metres_out(cycle, cycle.positions[-1]) <= _NEARBY

    def _metres_out(self, cycle: LifeCycle, position: Position) -> float:
        pad = cycle.pad or (cycle.home.point if cycle.home else self._chart.home)
        return distance(pad, position.point) if pad else math.inf

    def after(self, cycle: LifeCycle, position: Position, is_parked: bool | None) -> LifeCycle:
        """`is_parked` is what its rules say, or None if it has none that could tell."""
        if is_parked:
            return self._standing(cycle, position)
        if is_parked is None and cycle.stage is not Stage.FLYING:
            return self._unstarted(cycle, position)
        self._earlier, self._flown_for, self._flew_at = None, 0.0, -math.inf
        metres = self._metres_out(cycle, position)
        if metres > _PAD and not cycle.has_left_pad:
            cycle, self._left_at = cycle._replace(has_left_pad=True), position.at
        elif metres <= _PAD and position.at - self._left_at <= _WANDERS and not cycle.progress:
            cycle = cycle._replace(has_left_pad=False)
        if metres > _NEARBY and self._left_at > -math.inf:
            cycle = cycle.seen_to_leave(self._model, self._left_at) if cycle.pad else cycle
            self._left_at = -math.inf
        home, start = cycle.home, cycle.start
        if home and not home.is_reported and not cycle.own_start and start is not None and home.at > start + SAME_START:
            return cycle._replace(home=None)  # the start turns out to have come first, so it may have been in the air
        return cycle

    def _unstarted(self, cycle: LifeCycle, position: Position) -> LifeCycle:
        """It is taken to stand, until it is seen to move faster than it could be carried."""
        earlier = self._earlier or position
        seconds, metres = position.at - earlier.at, distance(earlier.point, position.point)
        is_fast = metres > _SCATTER and _CARRIED * seconds < metres < _FASTEST * seconds and seconds <= _LONGEST_STEP
        if self._earlier is None or seconds >= _STEP:
            is_after_gap = self._earlier is None or seconds > _LONGEST_STEP
            self._may_have_flown = is_after_gap and position.is_stream and cycle.pad is not None
        if self._earlier is None:
            self._earlier, self._is_first_sight = position, cycle.pad is None
        elif seconds >= _STEP:
            self._earlier, self._flown_for = position, self._flown_for + seconds if is_fast else 0.0
            self._is_first_sight &= is_fast
        if self._flown_for >= _FLIES_FOR:
            self._flew_at = position.at
            is_guess = self._is_first_sight and cycle.home is not None and not cycle.home.is_reported
            return cycle._replace(has_left_pad=True, home=None if is_guess else cycle.home)
        is_moving = is_fast or self._flown_for or self._may_have_flown
        return cycle if is_moving or cycle.has_left_pad else self._standing(cycle, position)

    def _standing(self, cycle: LifeCycle, position: Position) -> LifeCycle:
        """With no home reported or given, it is where the vehicle stood last."""
        cycle = cycle._replace(pad=position.point, has_left_pad=False)
        if self._takes_home and not (cycle.home and cycle.home.is_reported):
            return cycle._replace(home=Home(position.at, cycle.platform, position.point, is_reported=False))
        return cycle

    def warnings(self, cycle: LifeCycle) -> list[str]:
        name, is_started = cycle.platform, cycle.stage is Stage.FLYING
        if not (self._model.places and cycle.positions):
            return []
        if cycle.has_left_pad and not is_started and cycle.airborne is None:
            return [f"{name} has moved at flying speed with no start; if it was only driven elsewhere, report its home"]
        if cycle.home:
            return []
        if self._chart.home is None:
            return ["the home is not known, so the time of the way there is taken from the model"] if is_started else []
        metres = distance(cycle.positions[-1].point, self._chart.home)
        if not is_started and metres > _ELSEWHERE:
            return [f"{name} is parked {metres / 1000:.1f} km from the home that the model gives it"]
        return []
