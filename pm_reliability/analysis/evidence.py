"""The observations that count at one time, sorted by what they are about."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ..model.lifetime import Component
from ..model.mission import Model, Subject
from ..model.observation import GOOD_REPORTS, OF_PLATFORMS, Contradiction, Kind, Observation, standing


class Report(NamedTuple):
    subject: Subject
    observation: Observation


Reports = tuple[Report, ...]


class Evidence:
    def __init__(self, model: Model, observations: Iterable[Observation], at: float) -> None:
        self.observations = standing(observations, at)
        self.progress: list[Observation] = []
        self.starts: Mapping[str, float] = {}  # see earlier_use.py
        causes = []
        components: dict[str, list[Report]] = defaultdict(list)
        gates: dict[str, list[Report]] = defaultdict(list)
        subjects, cause, new = model.subjects, Kind.CAUSE, tuple.__new__  # a named tuple's own is much slower
        for observation in self.observations:
            kind = observation.kind
            if kind in OF_PLATFORMS:
                self.progress.append(observation)
            elif kind is cause:
                causes.append(observation)
            else:
                subject = subjects[observation.subject]
                (gates if subject.is_gate else components)[subject.platform].append(new(Report, (subject, observation)))
        self.causes = tuple(causes)
        self.components: dict[str, Reports] = {platform: tuple(found) for platform, found in components.items()}
        self.gates: dict[str, Reports] = {platform: tuple(found) for platform, found in gates.items()}

    def failed(self, platform: str) -> frozenset[str]:
        """The events and gates that are reported failed, by their names inside a platform's vehicle."""
        down = (subject for subject, observation in self.about(platform) if observation.kind is Kind.FAILED)
        return frozenset(name for subject in down for name in (subject.name, subject.local))

    def about(self, platform: str) -> Reports:
        """The reports on a platform's components and gates, and on the shared components."""
        return (*self.components.get(platform, ()), *self.gates.get(platform, ()), *self.components.get("", ()))


def check_consistent(component: Component, reports: Iterable[Report]) -> None:
    """Raise if the reports on one component, taken in order, would need a repair or two failure modes."""
    possible = set(component.modes)  # once it is known to have failed
    failures: list[Observation] = []
    state: Observation | None = None
    for subject, observation in reports:
        named = {subject.part} if subject.part else set(component.modes)
        suspect = observation.kind in (Kind.PROBABILITY, Kind.FROZEN)
        if observation.kind is Kind.STATE and component.markov:
            if failures or (state and observation.label not in component.markov.reachable(state.label)):
                raise Contradiction([*(failures or filter(None, [state])), observation])
            state = observation
            continue
        if observation.kind is Kind.FAILED or (suspect and observation.value == 1):
            possible &= named
        elif failures and observation.kind in GOOD_REPORTS:
            possible -= named
        elif failures and suspect:
            if possible <= named or (observation.value > 0 and not possible & named):
                raise Contradiction([*failures, observation])
            continue
        else:
            continue
        failures.append(observation)
        if not possible:
            raise Contradiction(failures)
