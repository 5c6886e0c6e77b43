"""When and how each component fails, given the reports on it: the numbers that a pass over a diagram needs."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from ..diagram.table import Floats
from ..model.lifetime import Component
from ..model.mission import Model, Subject
from ..model.observation import GOOD_REPORTS, Kind
from . import endurance, markov, wear
from .endurance import Charge
from .evidence import Reports, check_consistent
from .hazards import Exposure, Hazards
from .history import History

_TINY = 1e-300


class Supposing(NamedTuple):
    """Count only the histories in which `subject` fails in (after, by], and then treat it as `then` says."""

    subject: Subject
    after: float = -math.inf
    by: float = math.inf  # infinity takes in "never" too
    then: Literal["failed", "perfect", "healed"] = "failed"  # healed: working for the last check alone


class Masses(NamedTuple):
    grid: list[float]  # where the intervals end; one more interval holds "later or never"
    masses: Floats  # [scenario, mode, interval]; a component's "later or never" is with its first mode
    likelihood: Floats  # [scenario]: of the reports, up to a common factor


class Lifetimes:
    """One platform's components, or the shared ones."""

    def __init__(self, model: Model, platform: str) -> None:
        self.hazards = hazards = Hazards(model, platform)
        self._names = list(hazards.modes)
        self._first = np.array([rows.start for rows in hazards.modes.values()], dtype=np.intp)
        self._owner = np.repeat(np.arange(len(self._names)), [r.stop - r.start for r in hazards.modes.values()])
        self._initial = np.array([law.probability for law in hazards.laws])
        self._sound = np.maximum(1 - np.bincount(self._owner, self._initial, len(self._names)), 0.0)[:, None]
        self._mixed = [
            hazards.modes[name]
            for name, component in hazards.components.items()
            if len(component.modes) > 1 and any(law.wears for law in component.laws)
        ]

    def masses(
        self, times: Iterable[float], exposure: Exposure, on: Floats, reports: Reports, supposing: Sequence[Supposing]
    ) -> Masses:
        """The masses on a grid that includes `times`, for each [scenario, cause] setting in `on`."""
        points = {0.0, *times, *(said.at for _, said in reports)}
        points.update(time for one in supposing for time in (one.after, one.by) if math.isfinite(time))
        last = max(points)
        estimates = self.hazards.estimates(exposure, reports)
        breaks = self.hazards.breaks(exposure)
        for row, found in estimates.items():
            if any(rows.start <= row < rows.stop for rows in self._mixed):
                breaks += endurance.knots(found)
        grid = sorted(points.union(time for time in breaks if time < last))
        if not self._names:
            return Masses(grid, np.zeros((len(on), 0, len(grid) + 1)), np.ones(len(on)))
        edges = np.array([grid[0], *grid])
        span = edges[1:] - edges[:-1]
        rates, ageing = self.hazards.over(grid, exposure, on, reports)
        gathered = rates * span
        charges = {row: Charge.over(grid, found) for row, found in estimates.items()}
        dying, surviving = self._steps(rates, gathered, ageing, charges, edges[:-1] - exposure.start, span)

        alive = self._sound * surviving.cumprod(2)
        masses = np.zeros((len(on), len(self._owner), len(grid) + 1))
        masses[:, :, 0] = self._initial
        masses[:, :, 1:-1] = alive[:, self._owner, :-1] * dying[:, :, 1:]
        masses[:, self._first, -1] = alive[:, :, -1]
        likelihood = np.ones(len(on))
        if reports or self.hazards.transitions:
            interval_of = {time: index for index, time in enumerate(grid)}
            chances, stepwise = self._condition(masses, reports, interval_of)
            for name in stepwise:
                index, rows = self._names.index(name), self.hazards.modes[name]
                component = self.hazards.components[name]
                if component.markov:
                    steps = markov.steps(
                        component.markov, gathered[:, self.hazards.transitions[name]], gathered[:, rows]
                    )
                else:
                    steps = np.concatenate([surviving[:, index, None], dying[:, rows]], 1).transpose(0, 2, 1)[
                        :, :, None
                    ]
                history = History(component, steps, tuple(r for r in reports if r.subject.name == name), interval_of)
                masses[:, rows, :-1], masses[:, rows, -1] = history.failed, 0.0
                masses[:, rows.start, -1], chances[:, index] = history.alive.sum(1), history.likelihood
            if len(on) > 1:
                likelihood = (chances / chances.max(0)).prod(1)
        for one in supposing:
            likelihood = likelihood * self._suppose(masses[:, self.hazards.modes[one.subject.name]], grid, one)
        return Masses(grid, masses, likelihood)

    def _steps(
        self,
        rates: Floats,
        gathered: Floats,
        ageing: Floats,
        charges: Mapping[int, Charge],
        since: Floats,
        span: Floats,
    ) -> tuple[Floats, Floats]:
        """For a component alive as an interval starts: its chance to fail in each mode, and to survive."""
        laws, hazard = self.hazards.laws, gathered[:, : len(self._owner)]
        if self.hazards.wearing:
            hazard, since = hazard.copy(), np.maximum(since, 0.0)
            for row in self.hazards.wearing:
                hazard[:, row] += ageing[row] * wear.cumulative_hazard(laws[row], laws[row].age + since, span)
            for row, charge in charges.items():
                hazard[:, row] += np.minimum(charge.gathered(span), wear.CERTAIN)
        total = np.add.reduceat(hazard, self._first, 1)
        failing = -np.expm1(-total)
        dying = hazard * (failing / np.maximum(total, _TINY))[:, self._owner]
        for rows in self._mixed:
            own = {row - rows.start: charge for row, charge in charges.items() if rows.start <= row < rows.stop}
            shares = wear.first_failure_shares(laws[rows], rates[:, rows], ageing[rows], own, since, span)
            integrated = shares * failing[:, self._owner[rows]]
            dying[:, rows] = np.where(shares.any(1, keepdims=True), integrated, dying[:, rows])
        return dying, np.exp(-total)

    def _condition(self, masses: Floats, reports: Reports, interval_of: dict[float, int]) -> tuple[Floats, set[str]]:
        """Apply all `failed` and `working` reports at once, which is most of what a flight brings.

        Returns each component's chance of its reports, and the components that need `History` instead.
        """
        modes, components = self.hazards.modes, self.hazards.components
        good_until, failed_by = [-1] * len(self._owner), [masses.shape[2]] * len(self._owner)
        stepwise, alarmed = set(self.hazards.transitions), set()
        for (_, name, part, _), said in reports:
            kind, now, rows = said.kind, interval_of[said.at], modes[name]
            if kind in GOOD_REPORTS or kind is Kind.FAILED:
                for row, mode in enumerate(components[name].modes, rows.start):
                    if kind is Kind.FAILED:
                        failed_by[row] = min(failed_by[row], now) if part in ("", mode) else -1
                    elif not part or part == mode:
                        good_until[row] = now
            elif kind is not Kind.RATE:
                stepwise.add(name)
            if kind not in GOOD_REPORTS:
                alarmed.add(name)
        for name in alarmed:
            check_consistent(components[name], (report for report in reports if report.subject.name == name))
        intervals, bounds = np.arange(masses.shape[2]), np.array([good_until, failed_by])[:, :, None]
        masses *= (intervals > bounds[0]) & (intervals <= bounds[1])
        chances = np.add.reduceat(masses.sum(2), self._first, 1)
        if chances.min() < _TINY:
            stepwise.update(self._names[index] for index in np.flatnonzero((chances < _TINY).any(0)))
        masses /= np.maximum(chances, _TINY)[:, self._owner, None]
        return chances, stepwise

    def _suppose(self, masses: Floats, grid: list[float], one: Supposing) -> Floats:
        """Change one component's masses in place, and return the probability of what is supposed."""
        ends = np.array([*grid, math.inf])
        named = [one.subject.part in ("", mode) for mode in self.hazards.components[one.subject.name].modes]
        masses *= np.outer(named, (ends > one.after) & (ends <= one.by))
        chance = masses.sum((1, 2))
        masses /= np.maximum(chance, _TINY)[:, None, None]
        never = (chance == 0) | (one.then == "perfect")
        masses[never] = 0.0
        masses[never, 0, -1] = 1.0
        return chance


def failure_probability(component: Component, mode: str, task: str, time: float) -> float:
    """Of one component alone (or of one of its modes) by `time`, if `task` is flown throughout."""
    lifetimes = Lifetimes(Model("s", {"it": component}, {}, {}, {}, 0.0), "")
    tasks = ((task, 0.0, time),) if task in lifetimes.hazards.task_rates else ()
    masses = lifetimes.masses([time], Exposure(0.0, tasks, ()), np.zeros((1, 0)), (), ()).masses
    return float(masses[0, [mode in ("", one) for one in component.modes], :-1].sum())
