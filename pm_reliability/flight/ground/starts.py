"""Whom a start reaches: every platform that waits. One that has flown starts again only with a new mission."""

from __future__ import annotations

from ...model.mission import Model
from ..link.requests import REQUEST_LIFE
from ..link.state import VehicleState
from ..tracking.life_cycle import SAME_START, LifeCycle, Stage
from .dispatch import Dispatch
from .fleet import Fleet


class Starts:
    def __init__(self, model: Model, fleet: Fleet, dispatch: Dispatch) -> None:
        self._model, self._fleet, self._dispatch = model, fleet, dispatch

    def is_mission_running(self, now: float) -> bool:
        cycles = [self._dispatch.expected(platform) for platform in self._model.platforms]
        if any(cycle.stage is Stage.LANDED for cycle in cycles):  # one that is silent may never report its end
            heard = [cycle for cycle in cycles if not self._fleet.links[cycle.platform].is_silent(now)]
            cycles = heard or cycles
        return any(cycle.is_under_way(self._model) for cycle in cycles)

    def offer(self, platform: str, at: float, now: float, is_new_mission: bool = False) -> bool:
        """Returns whether the start at `at` reaches the platform."""
        cycle = self._dispatch.expected(platform)
        if cycle.airborne is False or cycle.is_written_off:
            return False
        if cycle.stage is Stage.READY:
            schedule = max(self._model.duration * self._model.seconds, REQUEST_LIFE)
            if platform in self._fleet.flown or now > at + schedule:
                return False
        elif is_new_mission and now - at <= REQUEST_LIFE and self._is_free(cycle, at):
            cycle = cycle.next_flight()
        else:
            return False
        self._dispatch.start(cycle.started(self._model, at, own=False), at, now)
        return True

    def _is_free(self, cycle: LifeCycle, at: float) -> bool:
        """Whether its flight belongs to a mission before the one that starts at `at`."""
        if cycle.landed_at is not None:
            return cycle.landed_at <= at
        if cycle.is_under_way(self._model) and cycle.platform not in self._fleet.owned:
            return False
        return cycle.start is not None and cycle.start + SAME_START < at

    def pass_on(self, before: VehicleState | None, state: VehicleState, now: float) -> None:
        """If this state shows that its vehicle has started."""
        cycle = state.cycle
        if cycle.stage is not Stage.FLYING or cycle.start is None:
            return
        if before and before.cycle.stage is not Stage.READY:
            is_same_flight = (before.memory, before.cycle.number) == (state.memory, cycle.number)
            if is_same_flight or not cycle.is_under_way(self._model):
                return
        for owned in list(self._fleet.owned.values()):  # those follow the first vehicle to start
            if owned.start is not None and cycle.start + SAME_START < owned.start and not owned.progress:
                self._fleet.own(owned._replace(start=cycle.start))
        is_alone = self._fleet.start_of_others(cycle.platform) is None
        is_new_mission = before is not None and cycle.is_under_way(self._model) and is_alone
        for platform in self._model.platforms:
            if platform != cycle.platform:
                self.offer(platform, cycle.start, now, is_new_mission)
