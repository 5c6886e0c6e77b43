"""A vehicle's copy of what the ground stations have passed on. There is usually one."""

from __future__ import annotations

from collections.abc import Iterable

from ...model.mission import Model
from ...model.observation import Kind, Observation
from ..checks import fits, known_part
from ..good_news import is_good_news
from ..link.reception import LINK_TIMEOUT, Link
from ..link.state import GroundState, Relayed, alarms_in, covers, without
from ..participant import Identity
from ..tracking.life_cycle import LifeCycle
from ..worst_case import View

_KEPT = 4


class StationReplicas:
    def __init__(self, model: Model, platform: str, identity: Identity) -> None:
        self._model, self._platform, self._identity = model, platform, identity
        self.states: dict[int, GroundState] = {}  # by run, on our clock
        self._links: dict[int, Link] = {}
        self._other_flight = False
        self._orphans: list[Observation] = []

    def receive(self, state: GroundState, now: float) -> GroundState | None:
        """The state on our clock, unless it is old or not for us. It replaces that station's last."""
        names = state.flight_name, self._identity.flight_name
        self._other_flight = all(names) and names[0] != names[1]
        run = state.sequence.run
        if self._other_flight or not self._link(run).accept(state.sequence, now):
            return None
        self.states[run] = self._for_us(state).shifted(self._links[run].offset)
        # A station that has fallen silent still counts, until another speaks in its place.
        for other in list(self._links):
            is_replaced = self.is_live(run, now) and self._links[other].age(now) > LINK_TIMEOUT
            if other != run and (is_replaced or len(self._links) > _KEPT):
                del self._links[other]
                replaced = self.states.pop(other, None)
                if replaced and replaced.memory != state.memory:
                    known = {
                        observation.subject
                        for view in _views(state)
                        for observation in view
                        if observation.kind is Kind.FAILED
                    }
                    failures = (observation for observation in replaced.view if observation.kind is Kind.FAILED)
                    self._orphans += [observation for observation in failures if observation.subject not in known]
        return self.states[run]

    def take_orphans(self) -> list[Observation]:
        """The failures that a station was told, and that the one in its place knows nothing of."""
        orphans, self._orphans = self._orphans, []
        return orphans

    def end_flight(self) -> None:
        """Their good news, and their mission, were of that flight. A station that lives says what still holds."""

        def bad_news(view: View) -> View:
            return tuple(observation for observation in view if not is_good_news(self._model, observation))

        for run, state in self.states.items():
            relayed = tuple(Relayed(LifeCycle(cycle.platform), bad_news(view)) for cycle, view in state.relayed)
            self.states[run] = state._replace(view=bad_news(state.view), relayed=relayed, is_running=False)

    def mission_start(self) -> float | None:
        """Of the mission that the fleet is flying."""
        return min((state.start for state in self.states.values() if state.is_running and state.start), default=None)

    def _for_us(self, state: GroundState) -> GroundState:
        """What makes sense in our model, and did not come from us."""
        relayed = [
            Relayed(cycle if fits(self._model, cycle) else LifeCycle(cycle.platform), known_part(self._model, view))
            for cycle, view in state.relayed
            if cycle.platform != self._platform and cycle.platform in self._model.platforms
        ]
        return state._replace(view=known_part(self._model, state.view), relayed=tuple(relayed))

    def _link(self, run: int) -> Link:
        return self._links.setdefault(run, Link(LINK_TIMEOUT, self._identity.simulated))

    def restore(self, states: Iterable[GroundState]) -> None:
        for state in states:
            self.states[state.sequence.run] = self._for_us(state)
            self._links[state.sequence.run] = Link(LINK_TIMEOUT, self._identity.simulated, state.sequence)

    def is_live(self, run: int, now: float) -> bool:
        return not self._links[run].is_silent(now)

    def any_live(self, now: float) -> bool:
        return any(self.is_live(run, now) for run in self.states)

    def has_written_off(self, platform: str) -> bool:
        return any(platform in state.written_off for state in self.states.values())

    def views(self) -> list[View]:
        return [view for state in self.states.values() for view in _views(state)]

    def cycles(self) -> list[LifeCycle]:
        return [relayed.cycle for state in self.states.values() for relayed in state.relayed]

    def withdraw(self, observation: Observation, now: float) -> list[GroundState]:
        """Returns the stations to ask. What a silent one has passed on is void until it says so again."""
        to_ask = []
        for run, state in self.states.items():
            if any(covers(observation, alarm) for view in _views(state) for alarm in view):
                to_ask.append(state)
                if not self.is_live(run, now):
                    relayed = tuple(Relayed(cycle, without(view, observation)) for cycle, view in state.relayed)
                    self.states[run] = state._replace(view=without(state.view, observation), relayed=relayed)
        return to_ask

    def alarms(self) -> View:
        return tuple(alarm for view in self.views() for alarm in alarms_in(view))

    def with_alarms(self) -> dict[int, GroundState]:
        """As worth remembering: the stations that have passed on alarms, with those alone."""
        return {
            run: GroundState(
                state.sequence._replace(number=0, sent=0.0),
                state.model_hash,
                state.flight_name,
                memory=state.memory,
                view=alarms_in(state.view),
                relayed=tuple(Relayed(cycle._replace(positions=()), alarms_in(view)) for cycle, view in state.relayed),
            )
            for run, state in self.states.items()
            if any(map(alarms_in, _views(state)))
        }

    def warnings(self) -> list[str]:
        if self._other_flight:
            return ["the ground station is on another flight, so what it says is ignored"]
        if any(state.model_hash != self._model.digest for state in self.states.values()):
            return ["the ground station has a different model"]
        return []


def _views(state: GroundState) -> list[View]:
    return [state.view, *(relayed.view for relayed in state.relayed)]
