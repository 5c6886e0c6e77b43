"""How the ground station moves a platform on: by a request to its node or, if it has none, by itself."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress

from ...model.errors import InputError
from ...model.mission import Model
from ...model.observation import POSITION_AND_HOME, PROGRESS, Kind, Observation
from ..link.requests import Outbox, Request
from ..orders import order_for, switches_of, takes_over
from ..situation import sits_out
from ..tracking.life_cycle import LifeCycle, Stage
from ..tracking.tracker import Tracker
from .fleet import Fleet


class Dispatch:
    def __init__(self, model: Model, fleet: Fleet, outbox: Outbox) -> None:
        self._model, self._fleet, self._outbox = model, fleet, outbox
        self._trackers = {platform: Tracker(model, platform) for platform in model.platforms}

    def _pending_for(self, platform: str) -> list[Request]:
        return [request for request in self._outbox.requests if request.platform == platform]

    def expected(self, platform: str) -> LifeCycle:
        """Its life cycle once the requests that are pending have been carried out."""
        if platform in self._fleet.owned:
            return self._fleet.owned[platform]
        cycle = self._fleet.states[platform].cycle
        for request in self._pending_for(platform):
            if request.told is None:
                cycle = cycle.started(self._model, request.start, own=False)
            elif request.told.kind in PROGRESS:
                with suppress(InputError):
                    cycle = cycle.after(self._model, request.told)
        return cycle

    def ask(self, request: Request) -> None:
        """The request names what we know of the vehicle now."""
        if state := self._fleet.states.get(request.platform):
            request = request._replace(memory=state.memory, alarms_raised=state.alarms_raised)
        self._outbox.add(request)
        if request.kind not in POSITION_AND_HOME:
            self._fleet.revision += 1
        moves_it_on = request.kind in (None, Kind.SWITCH, Kind.PHASE)
        if moves_it_on and self.expected(request.platform).is_under_way(self._model):
            self._fleet.called_up.add(request.platform)  # it may hear us, even if we never hear that it did

    def answered(self, platform: str, now: float) -> None:
        """Call it when a state has come from the platform."""
        is_asked = any(not (request.is_report or request.is_of_stream) for request in self._pending_for(platform))
        if not is_asked and not self._fleet.links[platform].is_silent(now):
            self._fleet.called_up.discard(platform)

    def start(self, started: LifeCycle, at: float, now: float) -> None:
        if started.platform in self._fleet.owned:
            self._fleet.own(started)
        else:
            self.ask(Request(started.platform, now, start=at, flight_number=started.number))

    def progress(self, platform: str, observation: Observation, made: float) -> None:
        """A switch, a phase or the end. Raises `InputError` if it does not fit."""
        cycle = self.expected(platform)
        if cycle.is_written_off:
            raise InputError(f"{platform} is written off")
        after = cycle.after(self._model, observation)
        if after == cycle:
            return
        if platform in self._fleet.owned:
            self._fleet.own(after)
            return
        earlier = self._pending_for(platform)[-2:]
        if observation.kind is Kind.PHASE and [request.words for request in earlier] == [
            observation.words,
            observation.words,
        ]:
            self._outbox.remove(lambda request: request == earlier[-1])  # a stream of times remaining
        self.ask(Request(platform, made, observation, flight_number=cycle.number, switches=cycle.switches))

    def orders(self, observation: Observation, platforms: Iterable[str]) -> dict[str, Observation]:
        """What each platform is told of a switch, a phase or the end. All the work is taken before any has left it."""
        if observation.kind is not Kind.SWITCH:
            return dict.fromkeys(platforms, observation)
        return {platform: order_for(self._model, observation, platform, self.expected) for platform in platforms}

    def check_whole(self, observation: Observation, orders: Mapping[str, Observation]) -> None:
        """An instance or a set is taken whole or not at all. Raises `InputError`."""
        if observation.kind is not Kind.SWITCH or observation.subject in self._model.alternatives:
            return
        for platform in switches_of(self._model, observation):
            if self.expected(platform).is_written_off:
                raise InputError(f"{platform} is written off")
            if platform in orders:
                self.expected(platform).after(self._model, orders[platform])
            elif takes_over(self._model, observation, platform):
                raise InputError(f"{platform} has landed, and cannot take over any work")

    def locate(self, observation: Observation, now: float) -> None:
        """A position or a home."""
        platform = observation.subject
        if platform not in self._fleet.owned:
            self._outbox.remove_like(Request(platform, now, observation))
            self.ask(Request(platform, now, observation))
            return
        cycle, locator = self._fleet.owned[platform], self._trackers[platform]
        self._fleet.owned[platform] = locator.after(cycle, observation, is_parked=cycle.stage is not Stage.FLYING)
        if locator.is_news(now):
            self._fleet.revision += 1

    def write_off(self, platform: str, at: float) -> None:
        self._outbox.remove(lambda request: request.platform == platform and not request.is_report)
        self._fleet.write_off(platform, at)

    def taking_part(self, named: list[str]) -> list[str]:
        """Those that have landed sit out, unless all have."""
        flying = []
        for platform in named:
            is_starting = any(request.told is None for request in self._pending_for(platform))
            if is_starting or not sits_out(self._model, self._fleet.last_flight(platform)):
                flying.append(platform)
        return flying or named
