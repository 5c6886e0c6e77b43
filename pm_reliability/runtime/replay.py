"""Drive the runtime with a recorded flight, through the same vehicles as fly in the nodes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from ..decision.situation import Situation
from ..flight.checks import checked, makes_sense
from ..flight.events import Event, Home, Position, Progress, Switch, TakeBack, WriteOff, event_of
from ..flight.ground.write_offs import WriteOffs
from ..flight.orders import order_for, switches_of, takes_over
from ..flight.participant import Identity
from ..flight.situation import is_idle, outlook, situation_of
from ..flight.tracking.life_cycle import Stage
from ..flight.vehicle.vehicle import Vehicle
from ..formats.logs.entries import Entry, Told
from ..health.rules import PlatformRules
from ..model.errors import InputError, explained
from ..model.mission import Model
from ..model.observation import POSITION_AND_HOME, Kind
from .clock import Clock
from .monitor import Concerns, Settings

_LONG_GAP = 100  # periods; a longer gap in the log is crossed in growing steps

_Result = TypeVar("_Result")


class Journalled:
    """The state of a journal's replay: the situation that the node recorded."""

    def __init__(self) -> None:
        self.recorded, self.revision = Situation(0.0, 0.0), 0

    def concerns(self, now: float) -> Concerns:
        return frozenset()

    def situation(self, now: float) -> Situation:
        return self.recorded


class Replay:
    """The state of a log's replay. Give it and its `clock` to a `Runtime`."""

    def __init__(self, model: Model, rules: Mapping[str, PlatformRules | None]) -> None:
        """`rules` has the platforms to advise on."""
        self._model, self.clock = model, Clock()
        self.vehicles = {name: Vehicle(model, name, own, Identity(run=1)) for name, own in rules.items()}
        self._write_offs = WriteOffs(model)

    def play(
        self, log: Iterable[Entry], begins: float, ends: float, step: Callable[[bool], _Result | None]
    ) -> Iterator[_Result]:
        """What `step` gives, on every change and at a steady rate. It is forced at the very end of the log."""
        clock, period = self.clock, Settings().period
        clock.time = stepped = begins

        def wait_until(time: float) -> Iterator[_Result]:
            nonlocal stepped
            heard = clock.time  # all that came at one instant is read before the advice is given
            while clock.time < time:
                if (result := step(False)) is not None:
                    stepped = clock.time
                    yield result
                due = stepped + max(period, (stepped - heard) / _LONG_GAP)
                clock.time = min(due if due > clock.time else clock.time + period, time)

        for entry in log:
            yield from wait_until(entry.time)
            self._take(entry, clock.time)
        yield from wait_until(ends)
        yield from filter(None, [step(True)])

    def _take(self, entry: Entry, now: float) -> None:
        try:
            if isinstance(entry.content, InputError):
                raise entry.content
            if isinstance(entry.content, Told):
                self._tell(entry.content, now)
                return
            for vehicle in self.vehicles.values():
                vehicle.hear(entry.content, now)
        except (AttributeError, LookupError, TypeError, ValueError) as error:
            told = entry.content.observation if isinstance(entry.content, Told) else None
            for vehicle in self.vehicles.values():  # a position that cannot be used is as good as none
                vehicle.ignored(entry.topic, explained(error), now, told is not None and told.kind in POSITION_AND_HOME)

    def _tell(self, told: Told, now: float) -> None:
        """Each vehicle is told what bears on it, as the ground station would see to."""
        observation = told.observation
        if observation is None:
            for name, vehicle in self.vehicles.items():
                if name == told.platform or vehicle.cycle.stage is Stage.READY:
                    vehicle.tick(now)
                    vehicle.move_on(vehicle.cycle.started(self._model, told.at, own=name == told.platform))
            return
        if not (observation.kind is Kind.SWITCH and observation.label and makes_sense(self._model, observation)):
            observation = checked(self._model, observation, now, told.platform or "")
        event = event_of(observation)
        if isinstance(event, Progress):
            self._move_on(event, now)
        elif isinstance(event, WriteOff) and event.is_withdrawn:
            self._write_offs.withdraw(event.platform)
        elif isinstance(event, WriteOff) and event.platform in self.vehicles:
            self._write_offs.add(self.vehicles[event.platform].cycle, event.at)
        elif not isinstance(event, WriteOff):
            for name, vehicle in self.vehicles.items():
                if self._bears_on(event, name):
                    vehicle.tell(observation, now)

    def _bears_on(self, event: Event, platform: str) -> bool:
        if isinstance(event, Position | Home):
            return event.platform == platform
        subject = self._model.subjects.get(event.observation.subject)
        return subject is None or subject.platform in ("", platform) or subject.platform not in self.vehicles

    def _move_on(self, event: Progress, now: float) -> None:
        orders: dict[str, Progress]
        if isinstance(event, TakeBack):
            orders = {name: TakeBack(event.at, own.name) for name, own in switches_of(self._model, event.name).items()}
        elif isinstance(event, Switch) and not event.platform:
            # Where the work to be handed over is not known, the vehicle's own record of the switch has it.
            switched = switches_of(self._model, event.name)
            known = [name for name in switched if self.vehicles.keys() >= {*takes_over(self._model, event.name, name)}]
            orders = {name: order_for(self._model, event, name, lambda one: self.vehicles[one].cycle) for name in known}
        else:
            orders = {event.platform: event}
        for name, order in orders.items():
            if vehicle := self.vehicles.get(name):
                vehicle.tick(now)
                with suppress(InputError):  # the rules, or another node's record, may have told of it already
                    vehicle.move_on(vehicle.cycle.after(self._model, order))

    @property
    def revision(self) -> int:
        return sum(vehicle.revision for vehicle in self.vehicles.values())

    def concerns(self, now: float) -> Concerns:
        each = ((name, vehicle.concerns(now)) for name, vehicle in self.vehicles.items())
        return frozenset([*each, *self._write_offs.standing])

    def situation(self, now: float) -> Situation:
        if len(self.vehicles) == 1:
            return next(iter(self.vehicles.values())).situation(now)
        flights = {name: self._write_offs.applied(one.cycle, heard_at=now) for name, one in self.vehicles.items()}
        cycles = outlook(self._model, flights)
        counted = {name: vehicle for name, vehicle in self.vehicles.items() if not cycles[name].is_written_off}
        warnings = [warning for vehicle in counted.values() for warning in vehicle.warnings(now)]
        situation = situation_of(self._model, cycles, [vehicle.view(now) for vehicle in self.vehicles.values()], now)
        return replace(
            situation.warning(*self._write_offs.warnings(), *warnings),
            inhibits=tuple(one._replace(platform=name) for name in counted for one in counted[name].inhibits(now)),
            idle=frozenset(name for name, cycle in cycles.items() if is_idle(self._model, cycle)),
        )
