"""One timeline, with what is known at one moment: the setting in which questions are asked."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..diagram.checks import Check
from ..diagram.table import Floats
from ..model.leg import Leg, Legs, first_start
from ..model.observation import Kind
from ..model.timeline import Timeline
from .engine import Engine
from .evidence import Evidence
from .fleet import Answer, Axis, Joint
from .hazards import Exposure, Window
from .masses import Supposing
from .questions import Question, Timed, question
from .scenarios import Scenarios

Survived = Mapping[tuple[str, int], float]  # (platform, leg) -> until when; minus infinity for not at all


def phase_windows(legs: Legs, phase: str) -> tuple[Window, ...]:
    return tuple((leg.start, leg.end) for leg in legs if leg.phase.name == phase)


@dataclass(frozen=True)
class Flight:
    engine: Engine
    evidence: Evidence
    at: float
    timeline: Timeline
    cut_short: Survived  # the flown legs that cannot have been survived in full
    also: Mapping[str, frozenset[float]]  # by platform: the times that its plan and its alternatives ask about
    head_start: float = 0.0  # how long the mission had run at time 0
    reserve: float = 0.0  # the share of each charge that is not counted on
    # While options are scored one platform at a time, these stand in for what the others' plans would settle.
    windows: Mapping[str, tuple[Window, ...]] = field(default_factory=dict)  # of causes
    shared_starts: Mapping[str, float] = field(default_factory=dict)

    @cached_property
    def scenarios(self) -> Scenarios:
        return self.engine.scenarios(self.evidence.causes)

    def observed(self, platform: str) -> list[Timed]:
        """The checks that the observations of gates make."""
        reports = sorted(self.evidence.gates.get(platform, ()), key=lambda report: report.subject)
        return [(said.at, Check(subject.name, trips_if=said.kind is Kind.WORKING)) for subject, said in reports]

    def past(self, platform: str) -> list[Timed]:
        """The checks that rule out every history but those that fit the flight so far."""
        checks, tasks = self.observed(platform), self.engine.model.platforms[platform].tasks
        for index, leg in enumerate(self.timeline[platform]):
            if leg.start >= self.at:
                break
            until = self.cut_short.get((platform, index), min(leg.end, self.at))
            if until > -math.inf:
                checks.append((until, Check(tasks[leg.phase.task])))
        return checks

    @cached_property
    def known(self) -> dict[str, Question]:
        """For each platform in scope, its past alone."""
        return {platform: question(self.past(platform)) for platform in self.engine.scope}

    @cached_property
    def broken(self) -> list[tuple[str, Leg]]:
        """The legs of the plans in force that have failed already."""
        legs = ((platform, self.timeline[platform][index]) for platform, index in sorted(self.cut_short))
        return [(platform, leg) for platform, leg in legs if leg.in_force]

    @property
    def lost(self) -> bool:
        return any(leg.phase.required for _, leg in self.broken)

    def exposure(self, platform: str) -> Exposure:
        hazards, legs = self.engine.lifetimes(platform).hazards, self.timeline[platform]
        tasks = tuple((leg.phase.task, leg.start, leg.end) for leg in legs if leg.phase.task in hazards.task_rates)
        return Exposure(first_start(legs), tasks, tuple(map(self._windows, hazards.causes)), self.reserve)

    def _windows(self, name: str) -> tuple[Window, ...]:
        if name in self.windows:
            return self.windows[name]
        cause = self.engine.model.causes[name]
        if cause.phase is None:
            start, end = cause.window
            return ((max(start - self.head_start, 0.0), max(end - self.head_start, 0.0)),)
        return phase_windows(self.timeline[cause.phase[0]], cause.phase[1])

    def answer(self, platform: str, asked: Question, supposing: Sequence[Supposing] = ()) -> Answer:
        return self.engine.answer(
            platform,
            asked,
            self.exposure(platform),
            self.evidence.components.get(platform, ()),
            self.scenarios,
            tuple(one for one in supposing if one.subject.platform == platform),
            self.also.get(platform, frozenset()),
        )

    def ask(self, questions: Mapping[str, Question], supposing: Sequence[Supposing] = ()) -> Joint:
        """Join the answers of the platforms in `questions`."""
        answers = {platform: self.answer(platform, asked, supposing) for platform, asked in questions.items()}
        return self.join(answers, self.shared_times(answers.values()), supposing)

    def shared_times(self, answers: Collection[Answer]) -> dict[str, list[float]]:
        """When any of the answers reads each shared component."""
        return {
            name: sorted({time for answer in answers for time in answer.shared_times.get(name, ())})
            for name in self.engine.model.shared
        }

    def join(
        self, answers: Mapping[str, Answer], read: Mapping[str, list[float]], supposing: Sequence[Supposing] = ()
    ) -> Joint:
        """The cases tell apart the intervals between the times in `read`."""
        engine, reports = self.engine, self.evidence.components
        weight, axes = self.scenarios.prior, {}
        for platform in reports:
            if platform and platform not in engine.scope and engine.lifetimes(platform).hazards.causes:
                weight = weight * self.masses(platform, (), self.exposure(platform), ())[2]
        for name, times in read.items():
            likelihood, axis = self._axis(name, times, [one for one in supposing if one.subject.whole == ("", name)])
            weight = weight * likelihood
            if times:
                axes[name] = axis
        return Joint(weight, axes, answers)

    def masses(
        self, platform: str, times: Sequence[float], exposure: Exposure, supposing: Sequence[Supposing], only: str = ""
    ) -> tuple[list[float], Floats, Floats]:
        """A platform's grid, masses and likelihood per scenario, from the reports on all components or `only` one."""
        lifetimes = self.engine.lifetimes(platform)
        on, scenario = self.scenarios.local(lifetimes.hazards.causes)
        reports = tuple(r for r in self.evidence.components.get(platform, ()) if only in ("", r.subject.name))
        grid, masses, likelihood = lifetimes.masses(times, exposure, on, reports, supposing)
        return grid, masses[scenario], likelihood[scenario]

    def shared_exposure(self, name: str) -> Exposure:
        platforms = self.engine.model.platforms
        starts = [first_start(legs) for platform, legs in self.timeline.items() if name in platforms[platform].shared]
        windows = tuple(map(self._windows, self.engine.lifetimes("").hazards.causes))
        return Exposure(self.shared_starts.get(name, min(starts, default=math.inf)), (), windows, self.reserve)

    def _axis(self, name: str, times: list[float], supposing: list[Supposing]) -> tuple[Floats, Axis]:
        grid, masses, likelihood = self.masses("", times, self.shared_exposure(name), supposing, only=name)
        own = masses[:, self.engine.lifetimes("").hazards.modes[name]]
        ends = np.array([*times, math.inf])
        merged = np.add.reduceat(own, [0, *np.searchsorted(grid, times, side="right")], 2)
        merged[:, 0, -1], merged[:, 1:, -1] = merged[:, :, -1].sum(1), 0.0
        modes, intervals = np.nonzero(merged.any(0))
        healed = any(one.then == "healed" for one in supposing)
        return likelihood, Axis(modes, ends[intervals], merged[:, modes, intervals], healed)
