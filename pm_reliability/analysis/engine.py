"""What lasts from one analysis of a model to the next: its diagrams, and the platforms' recent answers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np

from ..diagram.flatten import check_cases
from ..diagram.store import Store
from ..model.casting import own_alternatives
from ..model.mission import Alternative, Model
from .evidence import Reports
from .fleet import Answer
from .hazards import Exposure
from .masses import Lifetimes, Masses, Supposing
from .questions import Question
from .scenarios import Scenarios

_FEW = 16  # scenarios; the masses of more are too large to keep
_INSTANCES = 300  # answers; about as many as one search for a set of switches asks for


def _always_listed(model: Model, scope: tuple[str, ...]) -> dict[str, Alternative]:
    """The plain alternatives that name no other platform; and for one platform alone, its own instances."""
    if len(scope) == 1:
        return {own.name: own for own in own_alternatives(model, scope[0]).values()}
    plain = (other for other in model.alternatives.values() if not other.roles)
    return {other.name: other for other in plain if other.platforms.issubset(scope)}


class Engine:
    """Safe to use from several threads."""

    def __init__(self, model: Model, scope: Sequence[str] | None = None) -> None:
        """`scope` names the platforms to advise on; by default, all."""
        self.model = model
        self.scope = tuple(model.platforms if scope is None else scope)
        self.stores: Mapping[str, Store] = {name: Store(model, vehicle) for name, vehicle in model.vehicles.items()}
        self.alternatives = _always_listed(model, self.scope)
        self.templates = [other for other in model.alternatives.values() if other.roles and len(self.scope) > 1]
        self.lifetimes = lru_cache(maxsize=None)(lambda platform: Lifetimes(model, platform))
        self.scenarios = lru_cache(maxsize=8)(lambda known: Scenarios(model.causes, known))
        # Room for every platform and its alternatives, so that a change on one leaves the others' answers standing.
        room = 2 * len(self.scope) + sum(len(alternative.plans) for alternative in self.alternatives.values()) + 16
        if self.templates:
            room += _INSTANCES
        self._masses = lru_cache(maxsize=min(room, 32))(self._work_out_masses)
        self.answer = lru_cache(maxsize=room)(self._answer)

    def store(self, platform: str) -> Store:
        return self.stores[self.model.platforms[platform].name]

    def _answer(
        self,
        platform: str,
        question: Question,
        exposure: Exposure,
        reports: Reports,
        scenarios: Scenarios,
        supposing: tuple[Supposing, ...],
        also: frozenset[float],
    ) -> Answer:
        """Questions whose times are all in `also` share their masses, as a plan and its alternatives usually can."""
        diagram = self.store(platform).diagram(question.checks, question.form)
        on, scenario = scenarios.local(self.lifetimes(platform).hazards.causes)
        check_cases(diagram.shared, len(on) * diagram.cases, len(self.scope))
        work_out = self._masses if also and len(on) <= _FEW else self._work_out_masses
        grid, masses, likelihood = work_out(
            platform, also.union(question.times), exposure, reports, scenarios, supposing
        )
        times = np.array(question.times)
        columns = diagram.state_masses(masses, times.searchsorted([*grid, np.inf]))
        table, values = diagram.outcomes(columns)
        table *= likelihood.reshape(-1, *[1] * (table.ndim - 1))
        scale = float(table.max()) or 1.0  # many unlikely observations must not underflow when multiplied
        return Answer(diagram, times, columns, values, table / scale, likelihood / scale, scale, scenario)

    def _work_out_masses(
        self,
        platform: str,
        times: frozenset[float],
        exposure: Exposure,
        reports: Reports,
        scenarios: Scenarios,
        supposing: tuple[Supposing, ...],
    ) -> Masses:
        lifetimes = self.lifetimes(platform)
        return lifetimes.masses(times, exposure, scenarios.local(lifetimes.hazards.causes)[0], reports, supposing)
