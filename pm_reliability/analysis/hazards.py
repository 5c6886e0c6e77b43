"""The hazards of one platform's components (or the shared ones) over a grid of times.

Interval 0 ends at the grid's first time and has no length: it holds what is failed from the start. A channel is a
way to fail or change: first every failure mode, then every Markov transition.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..diagram.table import Floats
from ..model.lifetime import Law
from ..model.mission import Model, Subject
from ..model.observation import Kind
from .endurance import Estimate, estimates
from .evidence import Reports

Window = tuple[float, float]


class Exposure(NamedTuple):
    """What a timeline does to a set of components."""

    start: float
    tasks: tuple[tuple[str, float, float], ...]  # only those with a rate of their own
    windows: tuple[tuple[Window, ...], ...]  # per cause that acts here
    reserve: float = 0.0  # the share of each charge that is not counted on


class Hazards:
    def __init__(self, model: Model, platform: str) -> None:
        self.components = components = model.components(platform)
        self.modes: dict[str, slice] = {}
        self.transitions: dict[str, slice] = {}
        laws: list[Law] = []
        moves: list[float] = []
        for name, component in components.items():
            self.modes[name] = slice(len(laws), len(laws) + len(component.laws))
            laws += component.laws
        for name, component in components.items():
            if component.markov:
                first = len(laws) + len(moves)
                moves += [transition.rate for transition in component.markov.transitions]
                self.transitions[name] = slice(first, len(laws) + len(moves))
        self.laws = laws
        self.wearing = [row for row, law in enumerate(laws) if law.wears]
        self._endurances = {
            row: (name, mode, law.endurance)
            for name, component in components.items()
            for row, (mode, law) in enumerate(zip(component.modes, component.laws, strict=True), self.modes[name].start)
            if law.endurance
        }
        self._rates = np.array([law.rate for law in laws] + moves)
        self.task_rates: Mapping[str, Floats] = {
            task: np.array([dict(law.rate_in).get(task, law.rate) for law in laws] + moves)[:, None]
            for task in {task for law in laws for task, _ in law.rate_in}
        }
        self._knots = sorted({age - law.age for law in laws for age, _ in law.cdf if age > law.age})
        stresses = {
            name: sum(rate * self._channels(subject) for subject, rate in cause.rates if subject.platform == platform)
            for name, cause in model.causes.items()
            if any(subject.platform == platform for subject, _ in cause.rates)
        }
        self.causes = tuple(stresses)
        self._stresses = np.array(list(stresses.values()))

    def _channels(self, subject: Subject) -> Floats:
        """How a rate given for `subject` divides among the channels."""
        component, shares = self.components[subject.name], np.zeros(len(self._rates))
        if component.markov and subject.part in component.transition_names:
            shares[self.transitions[subject.name]] = [t.name == subject.part for t in component.markov.transitions]
        else:
            shares[self.modes[subject.name]] = component.shares(subject.part)
        return shares

    def _replaced(self, subject: Subject) -> list[int]:
        """The channels that a new rate for `subject` takes the place of."""
        component, first = self.components[subject.name], self.modes[subject.name].start
        modes = [mode for mode in component.modes if subject.part in ("", mode)]
        rows = [first + component.modes.index(mode) for mode in modes]
        if component.markov:
            moves = enumerate(component.markov.transitions, self.transitions[subject.name].start)
            rows += [row for row, move in moves if move.target in modes or (move.name and move.name == subject.part)]
        return rows

    def breaks(self, exposure: Exposure) -> list[float]:
        """The times at which some hazard changes its form, reports aside."""
        times = [exposure.start, *(exposure.start + knot for knot in self._knots)]
        times += [time for _, start, end in exposure.tasks for time in (start, end)]
        return times + [time for windows in exposure.windows for window in windows for time in window]

    def estimates(self, exposure: Exposure, reports: Reports) -> dict[int, list[Estimate]]:
        """For each mode that has an endurance."""
        found = {}
        for row, (name, mode, law) in self._endurances.items():
            own = [said for subject, said in reports if subject.name == name and subject.part in ("", mode)]
            found[row] = estimates(law, exposure.start, own, exposure.reserve)
        return found

    def over(self, grid: list[float], exposure: Exposure, on: Floats, reports: Reports) -> tuple[Floats, Floats]:
        """The constant hazards [scenario, channel, interval], and [channel, interval], 1 where wear applies."""

        def after(time: float) -> int:
            return bisect_left(grid, time) + 1

        ageing = np.zeros((len(self._rates), len(grid)))
        ageing[:, after(exposure.start) :] = 1.0
        rates, stressed = self._rates[:, None] * ageing, ageing.copy()
        for task, start, end in exposure.tasks:
            rates[:, after(start) : after(end)] = self.task_rates[task]
        for subject, said in reports:
            if said.kind is Kind.RATE or said.kind is Kind.FROZEN:
                rows, later = self._replaced(subject), slice(after(said.at), None)
                rates[rows, later] = ageing[rows, later] = 0.0
                stressed[rows, later] = said.kind is Kind.RATE
                if said.kind is Kind.RATE:
                    rates[:, later] += said.value * self._channels(subject)[:, None]
        if not self.causes:
            return rates[None], ageing
        during = np.zeros((len(self.causes), len(grid)))
        for cause, windows in enumerate(exposure.windows):
            for start, end in windows:
                during[cause, after(start) : after(end)] = 1.0
        return rates + (on[:, None, :] * self._stresses.T) @ during * stressed, ageing
