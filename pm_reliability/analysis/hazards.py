"""The hazards of the components of like platforms (or of the shared ones), each over a grid of times of its own.

Interval 0 ends at the grid's first time and has no length: it holds what is failed from the start. A channel is a
way to fail or change: first every failure mode, then every Markov transition.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..diagram.table import Floats
from ..model.lifetime import Component, Law
from ..model.mission import Subject
from ..model.observation import Kind
from .endurance import Estimate, estimates
from .evidence import Report
from .scenarios import LocalScenarios

Window = tuple[float, float]
Stresses = Mapping[str, Sequence[tuple[Subject, float]]]  # by cause: the rates that it adds on one platform


class Exposure(NamedTuple):
    """What a timeline does to a set of components."""

    start: float
    tasks: tuple[tuple[str, float, float], ...]  # only those with a rate of their own
    windows: tuple[tuple[Window, ...], ...]  # per cause that acts here
    reserve: float = 0.0  # the share of each charge that is not counted on


class BatchItem(NamedTuple):
    """One platform in a batch."""

    platform: str
    grid: list[float]
    exposure: Exposure
    reports: Sequence[Report]  # without those on plain components that are only ever reported working

    def after(self, time: float) -> int:
        """The first interval that does not begin before then."""
        return bisect_left(self.grid, time) + 1


class Hazards:
    def __init__(self, components: Mapping[str, Component], stresses: Mapping[str, Stresses]) -> None:
        """`stresses` has each platform, and the same causes for all of them."""
        self.components = components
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
        self.causes = tuple(next(iter(stresses.values())))
        self._places = {platform: place for place, platform in enumerate(stresses)}
        added = np.zeros((len(self.causes), len(self._rates), len(stresses)))
        for place, own in enumerate(stresses.values()):
            for cause, rates in enumerate(own.values()):
                added[cause, :, place] = sum(rate * self._channels(subject) for subject, rate in rates)
        self.stressed = np.flatnonzero(added.any((0, 2)))
        self._stresses = added[:, self.stressed]  # [cause, stressed channel, platform]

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
        times = [exposure.start]
        for knot in self._knots:
            times.append(exposure.start + knot)
        for _, start, end in exposure.tasks:
            times += start, end
        for windows in exposure.windows:
            for window in windows:
                times += window
        return times

    def estimates(self, exposure: Exposure, reports: Sequence[Report]) -> dict[int, list[Estimate]]:
        """The estimates of the charge, for each mode that has an endurance."""
        found = {}
        for row, (name, mode, law) in self._endurances.items():
            own = [o for subject, o in reports if subject.name == name and subject.part in ("", mode)]
            found[row] = estimates(law, exposure.start, own, exposure.reserve)
        return found

    def over(
        self, items: Sequence[BatchItem], starts: Floats, local: LocalScenarios
    ) -> tuple[Floats, NDArray[np.bool_]]:
        """The constant hazards [scenario, channel, interval, item], and for each channel whether wear applies.

        `starts` is [interval, item].
        """
        begun = starts >= np.array([item.exposure.start for item in items])
        ageing = begun[None].repeat(len(self._rates), 0)
        rates = self._rates[None, :, None, None] * begun
        for place, item in enumerate(items if self.task_rates else ()):
            for task, start, end in item.exposure.tasks:
                rates[0, :, item.after(start) : item.after(end), place] = self.task_rates[task]
        if len(local.on) > 1:
            rates = rates.repeat(len(local.on), 0)
        if local.rate_factors is not None:
            rates[:, : len(self.laws)] *= local.rate_factors[:, :, None, None]
        stressed = ageing.copy()
        for place, item in enumerate(items):
            for subject, observation in item.reports:
                if observation.kind is Kind.RATE or observation.kind is Kind.FROZEN:
                    rows, later = self._replaced(subject), slice(item.after(observation.at), None)
                    own = rates[..., place]
                    own[:, rows, later] = 0.0
                    ageing[rows, later, place] = False
                    stressed[rows, later, place] = observation.kind is Kind.RATE
                    if observation.kind is Kind.RATE:
                        own[:, :, later] += observation.value * self._channels(subject)[:, None]
        if len(self.stressed):
            rates[:, self.stressed] += self._added(items, starts, local.on) * stressed[self.stressed]
        return rates, ageing

    def _added(self, items: Sequence[BatchItem], starts: Floats, on: Floats) -> Floats:
        """The rates that the causes add, as [scenario, stressed channel, interval, item]."""
        sharing: dict[tuple[tuple[Window, ...], ...], list[int]] = {}
        for place, item in enumerate(items):
            sharing.setdefault(item.exposure.windows, []).append(place)
        during = np.zeros((len(self.causes), *starts.shape), dtype=bool)
        for windows, places in sharing.items():
            own = starts[:, places]
            for cause, spans in enumerate(windows):
                for start, end in spans:
                    during[cause][:, places] |= (start <= own) & (own < end)
        stresses = self._stresses[:, :, None, [self._places[item.platform] for item in items]]
        added = stresses * during[:, None]
        return on.dot(added.reshape(len(added), -1)).reshape(len(on), *added.shape[1:])
