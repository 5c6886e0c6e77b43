"""One timeline, with what is known at one moment: the setting in which questions are asked."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..diagram.checks import Check
from ..diagram.table import Floats
from ..model.leg import Leg, Legs, current_leg, first_start
from ..model.mission import Plan
from ..model.observation import Kind
from ..model.timeline import Timeline
from .answers import Answer, Query
from .cases import Axis, Cases, Read, Stack
from .engine import Also, Engine
from .evidence import Evidence
from .failure_times import Hypothesis, Setting
from .fleet import Joint
from .hazards import Exposure, Window
from .questions import Question, Timed, check_of, question
from .scenarios import Scenarios

Windows = tuple[tuple[Window, ...], ...]  # per cause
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
    also: Also = field(default_factory=dict)
    head_start: float = 0.0  # how long the mission had run at time 0
    reserve: float = 0.0  # the share of each charge that is not counted on
    # While options are scored one platform at a time, these stand in for what the others' plans would settle.
    windows: Mapping[str, tuple[Window, ...]] = field(default_factory=dict)  # of causes
    shared_starts: Mapping[str, float] = field(default_factory=dict)
    _pasts: dict[str, list[Timed]] = field(default_factory=dict, init=False, repr=False, compare=False)
    _known_windows: dict[tuple[str, ...], Windows] = field(default_factory=dict, init=False, repr=False, compare=False)

    @cached_property
    def scenarios(self) -> Scenarios:
        return self.engine.scenarios(self.evidence.causes)

    def switched(self, plans: Mapping[str, Plan], at: float) -> Flight:
        switched = self.timeline.switched(plans, at)
        settings = (self.also, self.head_start, self.reserve, self.windows, self.shared_starts)
        return Flight(self.engine, self.evidence, at, switched, self.cut_short, *settings)

    def observed(self, platform: str) -> list[Timed]:
        """The checks that the observations of gates make. Ties are put in the order that `for_gates` foresees."""
        reports = self.evidence.gates.get(platform)
        if not reports:
            return []
        failed = {subject for subject, observation in reports if observation.kind is Kind.FAILED}
        reports = tuple(sorted(reports, key=lambda report: (report.subject in failed, report.subject)))
        return [
            (observation.at, Check(subject.name, trips_if=observation.kind is Kind.WORKING))
            for subject, observation in reports
        ]

    def past(self, platform: str) -> list[Timed]:
        """The checks that rule out every history but those that fit the flight so far."""
        if platform not in self._pasts:
            self._pasts[platform] = self._past(platform)
        return self._pasts[platform].copy()

    def _past(self, platform: str) -> list[Timed]:
        checks, tasks = self.observed(platform), self.engine.model.platforms[platform].tasks
        for index, leg in enumerate(self.timeline[platform]):
            if leg.start >= self.at:
                break
            until = self.cut_short.get((platform, index), min(leg.end, self.at))
            if until > -math.inf:
                checks.append((until, check_of(tasks[leg.phase.task])))
        return checks

    @cached_property
    def known(self) -> dict[str, Question]:
        """For each platform in scope, the question about its past alone."""
        return {platform: question(self.past(platform)) for platform in self.engine.scope}

    @cached_property
    def current_legs(self) -> dict[str, Leg | None]:
        """The leg that each platform in scope is flying."""
        return {platform: current_leg(self.timeline[platform], self.at) for platform in self.engine.scope}

    @cached_property
    def broken(self) -> list[tuple[str, Leg]]:
        """The legs of the plans in force that have failed already."""
        legs = ((platform, self.timeline[platform][index]) for platform, index in sorted(self.cut_short))
        return [(platform, leg) for platform, leg in legs if leg.in_force]

    @property
    def lost(self) -> bool:
        return any(leg.phase.required for _, leg in self.broken)

    def exposure(self, platform: str) -> Exposure:
        hazards, legs = self.engine.lifetimes[platform].hazards, self.timeline[platform]
        tasks: tuple[tuple[str, float, float], ...] = ()
        if hazards.task_rates:
            tasks = tuple((leg.phase.task, leg.start, leg.end) for leg in legs if leg.phase.task in hazards.task_rates)
        return Exposure(first_start(legs), tasks, self._all_windows(hazards.causes), self.reserve)

    def _all_windows(self, causes: tuple[str, ...]) -> Windows:
        if causes not in self._known_windows:
            self._known_windows[causes] = tuple(map(self._windows, causes))
        return self._known_windows[causes]

    def _windows(self, name: str) -> tuple[Window, ...]:
        if name in self.windows:
            return self.windows[name]
        cause = self.engine.model.causes[name]
        if cause.phase is None:
            start, end = cause.window
            return ((max(start - self.head_start, 0.0), max(end - self.head_start, 0.0)),)
        return phase_windows(self.timeline[cause.phase[0]], cause.phase[1])

    def query(self, platform: str, asked: Question, hypotheses: Sequence[Hypothesis] = ()) -> Query:
        own = tuple(one for one in hypotheses if one.subject.platform == platform) if hypotheses else ()
        reports = self.evidence.components.get(platform, ())
        return Query(platform, asked, Setting(platform, self.exposure(platform), reports, own))

    def work_out(self, queries: Sequence[Query]) -> list[Answer]:
        """Answer the queries. They may come from another timeline with the same observations."""
        return self.engine.answers(queries, self.scenarios, self.also)

    def answers(self, questions: Mapping[str, Question], hypotheses: Sequence[Hypothesis] = ()) -> dict[str, Answer]:
        queries = [self.query(platform, asked, hypotheses) for platform, asked in questions.items()]
        return dict(zip(questions, self.work_out(queries), strict=True))

    def ask(self, questions: Mapping[str, Question], hypotheses: Sequence[Hypothesis] = ()) -> Joint:
        """Join the answers of the platforms in `questions`."""
        return self.join(self.answers(questions, hypotheses), hypotheses)

    def join(
        self, answers: Mapping[str, Answer], hypotheses: Sequence[Hypothesis] = (), read: Read | None = None
    ) -> Joint:
        """The cases tell apart the intervals between the times in `read`: by default, those that the answers read."""
        stack = Stack(list(answers.values()), read or ())
        weight, axes = self.axes(stack.read if read is None else read, hypotheses)
        return Joint(list(answers), stack, Cases(weight, axes, len(answers)))

    def axes(self, read: Read, hypotheses: Sequence[Hypothesis] = ()) -> tuple[Floats, dict[str, Axis]]:
        """The weight of each scenario, and the axis of each shared component that is read."""
        weight, axes = self._prior, {}
        for name in sorted(self.engine.model.shared):
            own = tuple(one for one in hypotheses if one.subject.whole == ("", name))
            likelihood, axis = self._axis(name, read.get(name, np.zeros(0)), own)
            weight = weight * likelihood
            if name in read:
                axes[name] = axis
        return weight, axes

    @cached_property
    def _prior(self) -> Floats:
        """The weights of the scenarios, given the reports on the platforms that are out of scope."""
        engine, weight = self.engine, self.scenarios.prior
        if len(engine.scope) < len(engine.model.platforms):
            for platform in self.evidence.components:
                if platform and platform not in engine.scope and engine.lifetimes[platform].hazards.causes:
                    weight = weight * self.failure_times(platform, (), self.exposure(platform))[2]
        return weight

    def failure_times(
        self,
        platform: str,
        times: Iterable[float],
        exposure: Exposure,
        hypotheses: tuple[Hypothesis, ...] = (),
        only: str = "",
    ) -> tuple[Floats, Floats, Floats]:
        """A platform's `FailureTimes` per scenario, from all its reports, or from those on the component `only`."""
        lifetimes = self.engine.lifetimes[platform]
        local = self.scenarios.local(lifetimes.vehicle, lifetimes.hazards.causes)
        reports = tuple(r for r in self.evidence.components.get(platform, ()) if only in ("", r.subject.name))
        ends, probs, likelihood = lifetimes.failure_times(
            [Setting(platform, exposure, reports, hypotheses)], [times], local
        )
        return ends[:, 0], probs[local.of_scenario, ..., 0], likelihood[local.of_scenario, 0]

    @cached_property
    def first_uses(self) -> dict[str, float]:
        """When the first platform that reads each shared component starts."""
        model = self.engine.model
        starts = dict.fromkeys(model.vehicles, math.inf)
        for platform, vehicle in model.platforms.items() if model.shared else ():
            start = first_start(self.timeline[platform])
            if start < starts[vehicle.name]:
                starts[vehicle.name] = start
        users = {name: [own for own in starts if name in model.vehicles[own].shared] for name in model.shared}
        return {name: min(map(starts.__getitem__, own), default=math.inf) for name, own in users.items()}

    def shared_exposure(self, name: str) -> Exposure:
        windows = self._all_windows(self.engine.lifetimes[""].hazards.causes)
        return Exposure(self.shared_starts.get(name, self.first_uses[name]), (), windows, self.reserve)

    def _axis(self, name: str, times: Floats, hypotheses: tuple[Hypothesis, ...]) -> tuple[Floats, Axis]:
        grid, probs, likelihood = self.failure_times(
            "", times.tolist(), self.shared_exposure(name), hypotheses, only=name
        )
        own = probs[:, self.engine.lifetimes[""].hazards.modes[name]]
        merged = np.add.reduceat(own, np.append(0, grid.searchsorted(times, "right")), 2)
        merged[:, 0, -1], merged[:, 1:, -1] = merged[:, :, -1].sum(1), 0.0
        is_kept = merged.sum(0) > 0
        is_kept[0, -1] = True
        cells = np.flatnonzero(is_kept)
        return likelihood, Axis(np.append(times, math.inf), cells, merged.reshape(len(merged), -1).T.take(cells, 0))
