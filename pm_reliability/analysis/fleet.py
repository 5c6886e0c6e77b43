"""Join the platforms' separate answers.

Given the causes and the interval in which each shared component fails (a "case"), the platforms are independent.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..diagram.flatten import check_cases
from ..diagram.table import Diagram, Floats, Indices

Outcomes = tuple[Floats, Floats, Floats]  # first, second and clear, per case
_SUMS = np.array([[1.0, 0, 0], [0, 1, 0], [0, 0, 1], [0, 1, 1], [1, 1, 1]])


@dataclass(frozen=True)
class Answer:
    """One platform's answer to one question."""

    diagram: Diagram
    times: Floats
    masses: Floats  # [local scenario, column]
    values: list[Floats] | None  # per block, [local scenario, row, outcome], if they were kept
    table: Floats  # [local scenario, state of each shared component…, outcome], in units of `scale`
    likelihood: Floats  # [local scenario], in the same units; already in `table`
    scale: float
    scenario: Indices  # the local scenario of each scenario

    @cached_property
    def factors(self) -> Floats:
        """[first, second, clear, second or clear, any; row of the flattened table]"""
        return _SUMS.dot(self.table.reshape(-1, 3).T)

    @cached_property
    def shares(self) -> Floats:
        """[row of the flattened table, outcome], given that the history is not ruled out."""
        return (self.factors[:3] / np.maximum(self.factors[4], 1e-300)).T

    @cached_property
    def shared_times(self) -> dict[str, list[float]]:
        """The times at which each shared component is read."""
        return {
            name: self.times[(leaf.states[:, 1:] != leaf.states[:, :-1]).any(0)].tolist()
            for name, leaf in self.diagram.shared.items()
        }


class Axis(NamedTuple):
    """The states of a shared component that have some probability."""

    modes: Indices
    ends: Floats  # when its interval ends; infinite for "never"
    masses: Floats  # [scenario, state]
    healed: bool


class Joint:
    """The outcomes of all the platforms together: FIRST if any has it, else SECOND if any has that, else CLEAR."""

    def __init__(self, weight: Floats, axes: Mapping[str, Axis], answers: Mapping[str, Answer]) -> None:
        check_cases(axes, len(weight) * math.prod(len(axis.modes) for axis in axes.values()), len(answers))
        self.answers = answers
        self._axes = axes
        names = ["", *axes]  # "" is the scenarios' axis
        self._shapes = {name: [-1 if other == name else 1 for other in names] for name in names}
        self._own: dict[str, tuple[float, float, float]] = {}
        self._weight = weight.reshape(self._shapes[""])
        for name, axis in axes.items():
            self._weight = self._weight * axis.masses.reshape(len(weight), *self._shapes[name][1:])
        self._places = {platform: self._place(answer) for platform, answer in answers.items()}
        first, second, clear = self._join(self._nothing(), answers)
        self._posterior = first + second + clear
        self.first, self.second, self.clear = float(first.sum()), float(second.sum()), float(clear.sum())
        self.total = self.first + self.second + self.clear

    def _place(self, answer: Answer) -> Indices:
        """For each case, the row of the answer's flattened table. Axes that do not matter to it have length 1."""
        place = answer.scenario.reshape(self._shapes[""])
        for name, leaf in answer.diagram.shared.items():
            axis = self._axes[name]
            states = leaf.states[axis.modes, answer.times.searchsorted(axis.ends)].reshape(self._shapes[name])
            place = place * (leaf.width << leaf.healing) + (
                states + leaf.width if axis.healed and leaf.healing else states
            )
        return place

    def _nothing(self) -> Outcomes:
        zero = np.zeros(self._weight.shape)
        return zero, zero, self._weight

    def _join(self, outcomes: Outcomes, platforms: Iterable[str]) -> Outcomes:
        first, second, clear = outcomes
        for platform in platforms:
            own_first, own_second, own_clear, rest, total = self.answers[platform].factors.take(
                self._places[platform], 1
            )
            first = first * total + (second + clear) * own_first
            second = second * rest + clear * own_second
            clear = clear * own_clear
        return first, second, clear

    @property
    def log_scale(self) -> float:
        """The logarithm of the unit of `first`, `second`, `clear` and `total`."""
        return sum(math.log(answer.scale) for answer in self.answers.values())

    @cached_property
    def _possible(self) -> Indices:
        return np.flatnonzero(self._posterior)

    @property
    def chances(self) -> Floats:
        """Of each case that is not ruled out, given everything known."""
        return self._posterior.ravel()[self._possible] / self.total

    def rows(self, answer: Answer) -> Indices:
        """For each of those cases, the row of a flattened table. The answer need not be one of those joined."""
        return (self._place(answer) + np.zeros(self._posterior.shape, np.intp)).take(self._possible)

    def scenario_probabilities(self) -> Floats:
        return self._posterior.reshape(len(self._posterior), -1).sum(1) / self.total

    def _per_row(self, platform: str, weights: Floats) -> Floats:
        """Add up per-case weights by the row of the platform's table that each case reads."""
        place = self._places[platform]
        if place.shape != weights.shape:
            weights = weights.sum(tuple(np.flatnonzero(np.array(place.shape) < weights.shape)), keepdims=True)
        return np.asarray(np.bincount(place.ravel(), weights.ravel(), self.answers[platform].table.size // 3), float)

    def own(self, platform: str) -> tuple[float, float, float]:
        """The probabilities of one platform's own outcomes, whatever the others' are."""
        if len(self.answers) == 1:
            return self.first / self.total, self.second / self.total, self.clear / self.total
        if platform not in self._own:
            first, second, clear = self._per_row(platform, self._posterior).dot(self.answers[platform].shares).tolist()
            self._own[platform] = first / self.total, second / self.total, clear / self.total
        return self._own[platform]

    def others(self, platforms: Sequence[str]) -> Iterator[tuple[str, Outcomes]]:
        """For each of `platforms`, the joint outcomes of all the others, per case."""

        def split(names: Sequence[str], outside: Outcomes) -> Iterator[tuple[str, Outcomes]]:
            if len(names) == 1:
                yield names[0], outside
            elif names:
                left, right = names[: len(names) // 2], names[len(names) // 2 :]
                yield from split(left, self._join(outside, right))
                yield from split(right, self._join(outside, left))

        return split(platforms, self._join(self._nothing(), (name for name in self.answers if name not in platforms)))

    def shifts(self, platform: str, sums: Sequence[Outcomes]) -> Floats:
        """[sum, local scenario, column]: how each weighted sum of the platform's outcomes moves with a leaf's state."""
        answer = self.answers[platform]
        per_row = {id(weights): weights for outcomes in sums for weights in outcomes}  # most are given more than once
        per_row = {key: self._per_row(platform, weights) for key, weights in per_row.items()}
        rows = np.array([[per_row[id(weights)] for weights in outcomes] for outcomes in sums])
        weights = rows.transpose(0, 2, 1).reshape(len(sums), *answer.table.shape)
        shifts = [
            answer.diagram.shifts(
                masses, weights[:, scenario] * likelihood, answer.values and [v[scenario] for v in answer.values]
            )
            for scenario, (masses, likelihood) in enumerate(zip(answer.masses, answer.likelihood, strict=True))
        ]
        return np.array(shifts).transpose(1, 0, 2)
