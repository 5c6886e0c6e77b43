"""The model as plain distributions: for each setting of the causes, when and how each component fails.

Written for clarity, one component and one interval at a time, and apart from the engine's own arithmetic.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import product

from ..model.leg import Legs, first_start
from ..model.mission import Model, Subject
from ..model.observation import OF_PLATFORMS, Kind, Observation, standing
from ..model.timeline import timeline
from .laws import Distribution, Life, Stress
from .schedule import can_follow, schedule


class World:
    def __init__(
        self, model: Model, at: float = 0.0, observations: Iterable[Observation] = (), times: Iterable[float] = ()
    ) -> None:
        """Failure times are told apart at a platform's own boundaries, at the observations, and at `times`."""
        self.model, self.at, self._times = model, at, tuple(times)
        self.observations = standing(observations, at)
        events = [o for o in self.observations if o.kind in OF_PLATFORMS]
        self.has_own_schedule = can_follow(events)
        self.legs: Mapping[str, Legs] = timeline(model, events, at, {})  # which also refuses what cannot be flown
        if self.has_own_schedule:
            self.legs = schedule(model, events)
        reports = [
            (model.subjects[o.subject], o) for o in self.observations if o.kind not in (*OF_PLATFORMS, Kind.CAUSE)
        ]
        self.gates = [(subject, o) for subject, o in reports if subject.is_gate]
        self.components = [Subject(p, name) for p in ("", *model.platforms) for name in model.components(p)]
        settings = list(self._settings())
        self.causes = [on for on, _ in settings]
        self.weights = [weight for _, weight in settings]
        self.laws: dict[Subject, list[Distribution]] = {}
        for component in self.components:
            own = [(subject.part, o) for subject, o in reports if subject[:2] == component[:2]]
            self.laws[component] = self._follow(component, own)
        total = sum(self.weights)
        self.weights = [weight / total if total else 0.0 for weight in self.weights]

    def _settings(self) -> Iterator[tuple[frozenset[str], float]]:
        causes = self.model.causes
        for flags in product((False, True), repeat=len(causes)):
            on = frozenset(name for name, flag in zip(causes, flags, strict=True) if flag)
            weight = float(all((o.subject in on) == bool(o.value) for o in self.observations if o.kind is Kind.CAUSE))
            chance = {n: c.probability if not c.given or c.given in on else c.otherwise for n, c in causes.items()}
            for group in dict.fromkeys(cause.exclusive or (name,) for name, cause in causes.items()):
                members = [name for name, cause in causes.items() if (cause.exclusive or (name,)) == group]
                active = [name for name in members if name in on]
                weight *= (
                    chance[active[0]] * (len(active) == 1)
                    if active
                    else 1 - math.fsum(map(chance.__getitem__, members))
                )
            if weight > 0:
                yield on, weight

    def _stresses(self, component: Subject, on: frozenset[str]) -> tuple[Stress, ...]:
        found = []
        for cause in (cause for name, cause in self.model.causes.items() if name in on):
            windows = [cause.window]
            if cause.phase:
                windows = [
                    (leg.start, leg.end) for leg in self.legs[cause.phase[0]] if leg.phase.name == cause.phase[1]
                ]
            found += [
                (s.part, rate, *window) for s, rate in cause.rates if s[:2] == component[:2] for window in windows
            ]
        return tuple(found)

    def _follow(self, component: Subject, reports: list[tuple[str, Observation]]) -> list[Distribution]:
        """One component's distribution under each setting. Its reports move the settings' weights."""
        platforms = self.model.platforms
        users = (
            [component.platform]
            if component.platform
            else [p for p in platforms if component.name in platforms[p].shared]
        )
        start = min((first_start(self.legs[name]) for name in users), default=math.inf)
        times = {0.0, self.at, *self._times, *(o.at for o in self.observations)}
        times.update(time for name in users for leg in self.legs[name] for time in (leg.start, leg.end))
        stresses = [self._stresses(component, on) for on in self.causes]
        legs = self.legs.get(component.platform, ())
        lives = {one: Life(self.model.component(component), start, legs, one, sorted(times)) for one in set(stresses)}
        for part, observation in reports:
            chances = {one: life.apply(part, observation) for one, life in lives.items()}
            if top := max(chances.values(), default=0):
                self.weights = [w * chances[one] / top for w, one in zip(self.weights, stresses, strict=True)]
        finished = {one: life.finish() for one, life in lives.items()}
        return [finished[one] for one in stresses]
