"""The unreliability of some plans in each of many draws, which pass through the compiled diagrams in batches."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import fields
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...diagram.flatten import CASE_LIMIT
from ...diagram.table import Floats
from ..answers import Answer, Query, answered
from ..failure_times import FailureTimes, Setting
from ..figures import Figures
from ..flight import Flight
from ..scenarios import DrawnScenarios, Scenarios
from .laws import Factors, UnsureLaws

_SCENARIOS_AT_ONCE = 384
_NUMBERS_AT_ONCE = 2_000_000  # in the answers of one batch
_FAINT = 1e-100  # a draw this much less likely than others of its batch may have lost digits


class _Kept(NamedTuple):
    """A cache for one batch of draws. Most platforms have the same answer in most plans; a few share failure times."""

    answers: dict[Query, Answer]
    failure_times: dict[tuple[Setting, frozenset[float]], FailureTimes]


class _DrawnFlight(Flight):
    """The same flight, with draws among its scenarios. Its answers stay out of the engine's cache."""

    def __init__(self, flight: Flight, scenarios: DrawnScenarios, kept: _Kept) -> None:
        super().__init__(*(getattr(flight, one.name) for one in fields(Flight) if one.init))
        self._drawn = scenarios
        self._answers, self._failure_times = kept

    @cached_property
    def scenarios(self) -> Scenarios:
        return self._drawn

    def work_out(self, queries: Sequence[Query]) -> list[Answer]:
        for query in queries:
            if query not in self._answers:
                self._answers[query] = self._answer(query)
        return [self._answers[query] for query in queries]

    def _answer(self, query: Query) -> Answer:
        platform, asked, setting = query
        lifetimes = self.engine.lifetimes[platform]
        local = self._drawn.local(lifetimes.vehicle, lifetimes.hazards.causes)
        diagram = self.engine.store(platform).diagram(asked.checks, asked.form)
        times = self.also.get(platform, frozenset()).union(asked.times)
        failure_times = self._failure_times.get((setting, times)) or lifetimes.failure_times([setting], [times], local)
        if platform in self.also:
            self._failure_times[setting, times] = failure_times
        with np.errstate(over="ignore"):  # of `Batch.likelihood`, unused here, if the draws can hardly have survived
            return answered(diagram, [asked.times], failure_times, local)[0]


class DrawnRisks:
    """The risks of some plans for any draws. The plans are of one moment, with the same observations."""

    def __init__(self, laws: UnsureLaws, plans: Sequence[Figures]) -> None:
        self._laws, self._plans = laws, plans
        flight = plans[0].flight
        self._causes = flight.scenarios
        self._has_past = flight.at > 0 or bool(flight.evidence.observations)
        self._at_once = self._batch_size()

    def __call__(self, factors: Factors) -> Floats:
        """[plan, draw]"""
        if self._has_past:
            factors = self._laws.possible(factors, self._plans[0].flight.at)
        parts = (slice(first, first + self._at_once) for first in range(0, len(factors.rates), self._at_once))
        return np.concatenate([self._rescaled(factors.of(part)) for part in parts], 1)

    def _batch_size(self) -> int:
        scenarios = len(self._causes.prior)
        answers = {answer for plan in self._plans for answer in plan.answers.values()}
        numbers = scenarios * sum(answer.diagram.width + 3 * answer.diagram.cases for answer in answers)
        size = min(_SCENARIOS_AT_ONCE // scenarios, _NUMBERS_AT_ONCE // max(numbers, 1))
        for plan in self._plans:
            cases = math.prod(plan.joint.cases.shape)
            size = min(size, CASE_LIMIT // (cases * max(len(plan.answers) // 4, 2)))
        return max(size, 1)

    def _rescaled(self, factors: Factors) -> Floats:
        """A batch has one scale for its likelihoods, so draws that nearly underflow are evaluated again apart."""
        risks, totals = self._batch(factors)
        faint = np.flatnonzero((totals < _FAINT).any(0))
        if len(faint) and len(factors.rates) > 1:
            for part in np.array_split(faint, 2 if len(faint) == len(factors.rates) else 1):
                risks[:, part] = self._rescaled(factors.of(part))
        return risks

    def _batch(self, factors: Factors) -> tuple[Floats, Floats]:
        """The risks, and the likelihoods of the flight so far. A draw that cannot have survived it has a risk of 1."""
        draws = len(factors.rates)
        scenarios = DrawnScenarios(self._causes, draws, self._laws.by_type(factors))
        kept = _Kept({}, {})
        risks, totals = np.ones((len(self._plans), draws)), np.ones((len(self._plans), draws))
        for row, plan in enumerate(self._plans):
            if not plan.flight.lost:
                joint = _DrawnFlight(plan.flight, scenarios, kept).ask(plan.questions)
                failing, totals[row] = (part.reshape(draws, -1).sum(1) for part in joint.by_scenario())
                np.divide(failing, totals[row], out=risks[row], where=totals[row] > 0)
        return np.minimum(risks, 1.0), totals
