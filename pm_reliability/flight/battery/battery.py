"""The owner of a node's batteries. A charge is no alarm, so it outlasts a withdrawal, a landing and a restart."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from ...analysis.charge_left import sd_of
from ...decision.inhibits import Inhibit
from ...health.findings import GaugeReading
from ...model.lifetime import Endurance
from ...model.mission import Model
from ...model.observation import PARKED, Kind, Observation, is_within
from ..events import ChargeReport
from .pack import Pack, PackState

_NOTICEABLE = 0.02  # of the time left
_NEWS_EVERY = 5.0  # seconds
_AS_PLANNED = 1.0  # seconds


class Load(NamedTuple):
    """What a platform does to its batteries now."""

    is_draining: bool
    launched_at: float | None  # by its plan, from which the engine would count a full pack down; None if not yet
    is_owned: bool = True  # or else another node counts that platform's flying time


class Batteries:
    def __init__(self, model: Model, platforms: Iterable[str], load_on: Callable[[str, float], Load]) -> None:
        """`load_on` is asked about a platform, or "" for the shared components, and is given the time."""
        self._model, self._load_on = model, load_on
        self.revision = 0
        self._packs: dict[str, Pack] = {}  # by subject
        self._loads: dict[str, Load] = {}
        self._noticed: dict[str, tuple[float, float]] = {}  # when each last brought an advisory, and with what charge
        self._followed_at = -math.inf
        for platform in platforms if model.has_endurance else ():
            for name, component in model.components(platform).items():
                if component.endurance(""):
                    self._fit(f"{platform}.{name}", PackState())

    def _fit(self, subject: str, state: PackState) -> Pack:
        named = self._model.subjects[subject]
        law = self._model.component(named).endurance(named.part)
        assert law
        full = Endurance(law.mean * self._model.seconds, law.sd * self._model.seconds)
        self._packs[subject] = Pack(subject, full, state)
        return self._packs[subject]

    def of(self, platform: str) -> list[Pack]:
        return [pack for subject, pack in self._packs.items() if self._model.subjects[subject].platform == platform]

    def follow(self, now: float) -> None:
        """Call it as time passes, and whenever a flight has changed."""
        for subject, pack in list(self._packs.items()):
            if not (self._follow(subject, pack, now).is_owned or pack.readings or pack.has_gauges):
                del self._packs[subject]
        self._followed_at = now

    def _follow(self, subject: str, pack: Pack, now: float) -> Load:
        self._loads[subject] = load = self._load_on(self._model.subjects[subject].platform, now)
        if load.is_draining != pack.is_draining:
            at = now
            if load.is_draining and load.launched_at is not None:  # news of a launch may come late
                is_first = load.launched_at >= pack.changed_at
                at = load.launched_at if is_first else max(self._followed_at, pack.changed_at)
            pack.set_draining(load.is_draining, at)
            self.revision += 1
        pack.forget_removed(now)
        return load

    def take(self, event: ChargeReport | GaugeReading, now: float, delayed: bool = False) -> None:
        """Most of a stream is not worth an advisory of its own, and waits for the next."""
        subject, seconds = event.subject, self._model.seconds
        pack = self._packs.get(subject) or self._fit(subject, PackState())
        self._follow(subject, pack, now)
        if isinstance(event, GaugeReading):
            pack.read(event, now)
        else:
            left = Endurance(event.left * seconds, sd_of(self._model, event.observation) * seconds)
            pack.report(event.source, event.at, left, delayed)
        left_now = pack.estimate(now).mean
        noticed_at, noticed = self._noticed.get(subject, (-math.inf, 0.0))
        if abs(now - noticed_at) >= _NEWS_EVERY or abs(left_now + pack.drained(now) - noticed) > _NOTICEABLE * left_now:
            self._noticed[subject] = now, left_now + pack.drained(now)
            self.revision += 1

    def hand_over(self, subject: str) -> None:
        """Its vehicle has been told all that was reported here."""
        self._packs.pop(subject, None)

    def rewind(self, now: float, was: float) -> None:
        self._followed_at = now
        for pack in self._packs.values():
            pack.rewind(now, was)

    def view(self, now: float) -> tuple[Observation, ...]:
        """One estimate for each, unless the engine would come to the same by itself."""
        self.follow(now)
        found, seconds = [], self._model.seconds
        for subject, pack in self._packs.items():
            launched_at = self._loads[subject].launched_at
            flown = 0.0 if launched_at is None else now - launched_at
            is_as_planned = abs(pack.drained(now) - flown) <= _AS_PLANNED
            if not pack.readings and (is_as_planned or self._is_read(subject)):
                continue
            at = now
            if pack.is_draining and launched_at is not None:  # it also says that the pack worked then
                at = min(max([launched_at, pack.changed_at, *(one.at for one in pack.readings.values())]), now)
            left, label = pack.estimate(at), "" if pack.is_draining else PARKED
            source = f"pack {pack.number}" if pack.number > 1 else ""
            report = Observation(at, Kind.REMAINING, subject, left.mean / seconds, label, source, sd=left.sd / seconds)
            found.append(report)
        return tuple(found)

    def _is_read(self, component: str) -> bool:
        """Under the name of one of its modes."""
        return any(pack.readings for subject, pack in self._packs.items() if is_within(subject, component))

    def inhibits(self, now: float) -> list[Inhibit]:
        return [inhibit for pack in self._packs.values() for inhibit in pack.inhibits(now)]

    def warnings(self, now: float) -> list[str]:
        packs = (pack for subject, pack in self._packs.items() if pack.readings or not self._is_read(subject))
        return [warning for pack in packs for warning in pack.warnings(now)]

    def concerns(self) -> list[object]:
        """All but what streams in."""
        return [(subject, *pack.change_key) for subject, pack in self._packs.items()]

    def memory(self) -> dict[str, PackState]:
        states = {subject: pack.state for subject, pack in self._packs.items()}
        return {subject: state for subject, state in states.items() if state != PackState()}

    def restore(self, states: Mapping[str, PackState]) -> None:
        for subject, state in states.items():
            named = self._model.subjects.get(subject)
            if named and not named.is_gate and self._model.component(named).endurance(named.part):
                self._fit(subject, state)
