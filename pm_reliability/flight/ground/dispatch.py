"""How the ground station moves a platform on: by a request to its node or, if it has none, by itself."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress

from ...model.errors import InputError
from ...model.mission import Model
from ...model.observation import POSITION_AND_HOME, Kind
from ..events import Home, PhaseReport, Position, Progress, Switch, TakeBack
from ..link.requests import Outbox, Request
from ..orders import order_for, switches_of, takes_over
from ..situation import sits_out
from ..tracking.life_cycle import LifeCycle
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
            elif isinstance(event := request.event, Progress):
                with suppress(InputError):
                    cycle = cycle.after(self._model, event)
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

    def progress(self, platform: str, event: Progress, made: float) -> None:
        """Raises `InputError` if it does not fit."""
        cycle = self.expected(platform)
        if cycle.is_written_off:
            raise InputError(f"{platform} is written off")
        after = cycle.after(self._model, event)
        if after == cycle:
            return
        if platform in self._fleet.owned:
            self._fleet.own(after)
            return
        earlier = self._pending_for(platform)[-2:]
        if isinstance(event, PhaseReport) and [request.words for request in earlier] == [event.words] * 2:
            self._outbox.remove(lambda request: request == earlier[-1])  # a stream of times remaining
        self.ask(Request(platform, made, event.observation, flight_number=cycle.number, switches=cycle.switches))

    def orders(self, event: Progress, platforms: Iterable[str]) -> dict[str, Progress]:
        """What each platform is told. All the work of a switch is taken before any platform has left it."""
        if isinstance(event, Switch):
            return {platform: order_for(self._model, event, platform, self.expected) for platform in platforms}
        if isinstance(event, TakeBack):
            switches = switches_of(self._model, event.name)
            return {platform: TakeBack(event.at, switches[platform].name) for platform in platforms}
        return dict.fromkeys(platforms, event)

    def check_whole(self, event: Progress, orders: Mapping[str, Progress]) -> None:
        """An instance or a set is taken whole or not at all. Raises `InputError`."""
        if not isinstance(event, Switch) or event.name in self._model.alternatives:
            return
        for platform, switch in switches_of(self._model, event.name).items():
            if self.expected(platform).is_written_off:
                if switch.assignment:
                    raise InputError(f"{platform} is written off")
            elif platform in orders:
                self.expected(platform).after(self._model, orders[platform])
            elif takes_over(self._model, event.name, platform):
                raise InputError(f"{platform} has landed, and cannot take over any work")

    def locate(self, event: Position | Home, now: float) -> None:
        platform = event.platform
        if platform not in self._fleet.owned:
            self._outbox.remove_like(Request(platform, now, event.observation))
            self.ask(Request(platform, now, event.observation))
            return
        tracker = self._trackers[platform]
        self._fleet.owned[platform] = tracker.after(self._fleet.owned[platform], event, is_parked=None, is_paused=False)
        if tracker.is_news(now):
            self._fleet.revision += 1

    def write_off(self, platform: str, at: float, now: float) -> None:
        self._outbox.remove(lambda request: request.platform == platform and not request.is_report)
        self._fleet.write_off(platform, at, now)

    def taking_part(self, named: list[str]) -> list[str]:
        """Those that have landed sit out, unless all have."""
        flying = []
        for platform in named:
            is_starting = any(request.told is None for request in self._pending_for(platform))
            if is_starting or not sits_out(self._model, self._fleet.last_flight(platform)):
                flying.append(platform)
        return flying or named
