"""Give a recorded flight to the same vehicles as fly in the nodes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from ..health.messages import Message
from ..health.rules import PlatformRules
from ..model.errors import InputError, explained
from ..model.mission import Model
from ..model.observation import PROGRESS, Kind, Observation
from . import doubts
from .checks import checked, makes_sense
from .life_cycle import Stage
from .participant import Identity
from .situation import Situation, is_idle, outlook, situation_of
from .vehicle import Vehicle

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

    def situations(self, log: Iterable[Entry], begins: float, ends: float) -> Iterator[Situation]:
        """On every change, and at a steady rate to the very end of the log."""
        now = advised = begins
        known: object = None

        def look(due: bool) -> Iterator[Situation]:
            nonlocal known, advised
            concerns = [vehicle.concerns(now) for vehicle in self.vehicles.values()]
            before, known = known, (concerns, [vehicle.revision for vehicle in self.vehicles.values()])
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
                vehicle.ignored(entry.topic, explained(error), now)

    def _tell(self, told: Told, now: float) -> None:
        """Each vehicle is told what bears on it, as the ground station would see to."""
        if told.observation is None:
            for name, vehicle in self.vehicles.items():
                if name == told.platform or vehicle.cycle.stage is Stage.READY:
                    vehicle.move_on(vehicle.cycle.started(self._model, told.at, own=name == told.platform))
            return
        said = told.observation
        if not (said.kind is Kind.SWITCH and makes_sense(self._model, said)):
            said = checked(self._model, said, now, told.platform or "")
        subject = self._model.subjects.get(said.subject)
        for name, vehicle in self.vehicles.items():
            if said.kind in PROGRESS:
                if name in self._about(said):
                    with suppress(InputError):  # the rules, or another node's record, may have told of it already
                        vehicle.move_on(vehicle.cycle.after(self._model, said))
            elif subject is None or subject.platform in ("", name) or subject.platform not in self.vehicles:
                vehicle.tell(said, now)

    def _about(self, said: Observation) -> Iterable[str]:
        if said.kind is not Kind.SWITCH:
            return [said.subject]
        return [said.label] if said.label else self._model.alternatives[said.subject].plans

    def _situation(self, now: float) -> Situation:
        if len(self.vehicles) == 1:
            return next(iter(self.vehicles.values())).situation(now)
        cycles = outlook(self._model, {name: vehicle.cycle for name, vehicle in self.vehicles.items()})
        found, warnings = [], []
        for name, vehicle in self.vehicles.items():
            own = [doubts.Reason.VEHICLE_DOUBTS.doubt(name, doubt.text) for doubt in vehicle.doubts(now)]
            found += doubts.about(name, own, is_idle(self._model, cycles[name]))
            warnings += vehicle.warnings(now)
        views = [vehicle.book.view() for vehicle in self.vehicles.values()]
        situation = situation_of(self._model, cycles, views, now)
        return replace(situation, doubts=tuple(found), warnings=tuple(dict.fromkeys(warnings)))
