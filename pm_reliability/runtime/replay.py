"""Give a recorded flight to the same vehicles as fly in the nodes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

from ..flight import doubts
from ..flight.checks import checked, makes_sense
from ..flight.ground.write_offs import WriteOffs
from ..flight.orders import order_for, switches_of, takes_over
from ..flight.participant import Identity
from ..flight.situation import Situation, is_idle, outlook, situation_of
from ..flight.tracking.life_cycle import Stage
from ..flight.vehicle.vehicle import Vehicle
from ..health.messages import Message
from ..health.rules import PlatformRules
from ..model.errors import InputError, explained
from ..model.mission import Model
from ..model.observation import POSITION_AND_HOME, PROGRESS, Kind, Observation

_PERIOD = 1.0  # seconds between advisories when nothing changes, as in a node
_LONG_GAP = 100  # periods; a longer gap in the log is crossed in growing steps


class Told(NamedTuple):
    """What a node was told: an observation or, with none, a start."""

    platform: str | None  # None for the ground station
    at: float
    observation: Observation | None = None


class Entry(NamedTuple):
    time: float
    topic: str
    content: Message | Told | InputError


class Replay:
    def __init__(self, model: Model, rules: Mapping[str, PlatformRules | None]) -> None:
        """`rules` has the platforms to advise on."""
        self._model = model
        self.vehicles = {name: Vehicle(model, name, own, Identity(run=1)) for name, own in rules.items()}
        self._write_offs = WriteOffs(model)

    def situations(self, log: Iterable[Entry], begins: float, ends: float) -> Iterator[Situation]:
        """On every change, and at a steady rate to the very end of the log."""
        now = advised = begins
        known: object = None

        def look(due: bool) -> Iterator[Situation]:
            nonlocal known, advised
            concerns = [vehicle.concerns(now) for vehicle in self.vehicles.values()]
            before, known = (
                known,
                (concerns, [vehicle.revision for vehicle in self.vehicles.values()], [*self._write_offs.standing]),
            )
            if due or known != before:
                advised = now
                yield self._situation(now)

        def wait_until(time: float) -> Iterator[Situation]:
            nonlocal now
            yield from look(due=False)  # all that came at one instant is read before the advice is given
            heard = now
            while (due := advised + max(_PERIOD, (advised - heard) / _LONG_GAP)) < time:
                now = due
                yield from look(due=True)
            now = time

        for entry in log:
            if entry.time > now:
                yield from wait_until(entry.time)
            self._take(entry, now)
        if ends > now:
            yield from wait_until(ends)
        yield from look(due=True)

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
            for vehicle in self.vehicles.values():
                vehicle.ignored(entry.topic, explained(error), now, _is_whereabouts(entry.content))

    def _tell(self, told: Told, now: float) -> None:
        """Each vehicle is told what bears on it, as the ground station would see to."""
        if told.observation is None:
            for name, vehicle in self.vehicles.items():
                if name == told.platform or vehicle.cycle.stage is Stage.READY:
                    vehicle.move_on(vehicle.cycle.started(self._model, told.at, own=name == told.platform))
            return
        observation = told.observation
        if not (observation.kind is Kind.SWITCH and observation.label and makes_sense(self._model, observation)):
            observation = checked(self._model, observation, now, told.platform or "")
        if observation.kind in PROGRESS:
            self._move_on(observation)
        elif observation.kind is Kind.WRITTEN_OFF and observation.subject in self.vehicles:
            self._write_offs.add(self.vehicles[observation.subject].cycle, observation.at)
        elif observation.kind is Kind.WRITTEN_OFF or observation.reinstates:
            self._write_offs.standing.pop(observation.subject, None)
        else:
            for name, vehicle in self.vehicles.items():
                if self._bears_on(observation, name):
                    vehicle.tell(observation, now)

    def _bears_on(self, observation: Observation, platform: str) -> bool:
        if observation.kind in POSITION_AND_HOME:
            return observation.subject == platform
        subject = self._model.subjects.get(observation.subject)
        return subject is None or subject.platform in ("", platform) or subject.platform not in self.vehicles

    def _move_on(self, observation: Observation) -> None:
        orders = {observation.label if observation.kind is Kind.SWITCH else observation.subject: observation}
        if observation.kind is Kind.SWITCH and not observation.label:
            known = [name for name in switches_of(self._model, observation) if self._knows_work(observation, name)]
            orders = {
                name: order_for(self._model, observation, name, lambda other: self.vehicles[other].cycle)
                for name in known
            }
        for name, order in orders.items():
            if name in self.vehicles:
                with suppress(InputError):  # the rules, or another node's record, may have told of it already
                    self.vehicles[name].move_on(self.vehicles[name].cycle.after(self._model, order))

    def _knows_work(self, observation: Observation, platform: str) -> bool:
        """If not, the vehicle's own record of the switch has it."""
        return all(name in self.vehicles for name in takes_over(self._model, observation, platform))

    def _situation(self, now: float) -> Situation:
        if len(self.vehicles) == 1:
            return next(iter(self.vehicles.values())).situation(now)
        cycles = outlook(
            self._model, {name: self._write_offs.applied(one.cycle) for name, one in self.vehicles.items()}
        )
        found, warnings = [], self._write_offs.warnings()
        for name, vehicle in self.vehicles.items():
            if cycles[name].is_written_off:
                continue
            own = [doubts.Reason.VEHICLE_DOUBTS.doubt(name, doubt.text) for doubt in vehicle.doubts(now)]
            found += doubts.about(name, own, is_idle(self._model, cycles[name]))
            warnings += vehicle.warnings(now)
        views = [vehicle.book.view() for vehicle in self.vehicles.values()]
        situation = situation_of(self._model, cycles, views, now)
        return situation.doubting(*found).warning(*warnings)


def _is_whereabouts(content: object) -> bool:
    """A position that cannot be used is as good as none, and that is allowed for."""
    return (
        isinstance(content, Told) and content.observation is not None and content.observation.kind in POSITION_AND_HOME
    )
