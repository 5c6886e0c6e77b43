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

from ..diagram.flatten import CASE_LIMIT, too_many_cases
from ..diagram.table import Diagram, Floats, Indices

Outcomes = tuple[Floats, Floats, Floats]  # first, second and clear, per case


@dataclass(frozen=True)
class Answer:
    """One platform's answer to one question."""

    diagram: Diagram
    times: tuple[float, ...]
    masses: Floats  # [local scenario, column]
    table: Floats  # [local scenario, state of each shared component…, outcome], in units of `scale`
    likelihood: Floats  # [local scenario], in the same units; already in `table`
    scale: float
    scenario: Indices  # the local scenario of each scenario

    @cached_property
    def shared_times(self) -> dict[str, list[float]]:
        """The times at which each shared component is read."""
        return {
            name: [self.times[slot] for slot in np.flatnonzero(np.diff(leaf.states).any(0))]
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
        cases = len(weight) * math.prod(len(axis.modes) for axis in axes.values())
        if cases > CASE_LIMIT:
            raise too_many_cases(list(axes), cases)
        self.answers = answers
        self._axes = axes
        self._weight = weight.reshape(-1, *[1] * len(axes))
        for position, axis in enumerate(axes.values(), 1):
            self._weight = self._weight * axis.masses.reshape(len(weight), *self._along(position)[1:])
        self._places = {platform: self._place(answer) for platform, answer in answers.items()}
        first, second, clear = self._join(self._nothing(), answers)
        self._posterior = first + second + clear
        self.first, self.second, self.clear = float(first.sum()), float(second.sum()), float(clear.sum())
        self.total = self.first + self.second + self.clear

    def _along(self, position: int) -> list[int]:
        return [-1 if axis == position else 1 for axis in range(len(self._axes) + 1)]

    def _place(self, answer: Answer) -> Indices:
        """For each case, the row of the answer's flattened table. Axes that do not matter to it have length 1."""
        if not self._axes:
            return answer.scenario
        place = answer.scenario.reshape(self._along(0))
        for name, leaf in answer.diagram.shared.items():
            axis = self._axes[name]
            states = leaf.states[axis.modes, np.searchsorted(answer.times, axis.ends)]
            states = states + leaf.width * (axis.healed and leaf.healing)
            place = place * (leaf.width << leaf.healing) + states.reshape(self._along(list(self._axes).index(name) + 1))
        return place

    def _nothing(self) -> Outcomes:
        zero = np.zeros(self._weight.shape)
        return zero, zero, self._weight

    def _join(self, outcomes: Outcomes, platforms: Iterable[str]) -> Outcomes:
        first, second, clear = outcomes
        for platform in platforms:
            own_first, own_second, own_clear = (
                self.answers[platform].table.reshape(-1, 3).T.take(self._places[platform], 1)
            )
            rest = own_second + own_clear
            first = first * (own_first + rest) + (second + clear) * own_first
            second = second * rest + clear * own_second
            clear = clear * own_clear
        return first, second, clear

    @property
    def log_scale(self) -> float:
        """The logarithm of the unit of `first`, `second`, `clear` and `total`."""
        return sum(math.log(answer.scale) for answer in self.answers.values())

    def scenario_probabilities(self) -> Floats:
        return self._posterior.reshape(len(self._posterior), -1).sum(1) / self.total

    def _per_row(self, platform: str, weights: Floats) -> Floats:
        """Add up per-case weights by the row of the platform's table that each case reads."""
        place = self._places[platform]
        if place.shape != weights.shape:
            weights = weights.sum(tuple(np.flatnonzero(np.array(place.shape) < weights.shape)), keepdims=True)
        return np.bincount(place.ravel(), weights.ravel(), self.answers[platform].table.size // 3).astype(float)

    def own(self, platform: str) -> tuple[float, float, float]:
        """The probabilities of one platform's own outcomes, whatever the others' are."""
        if len(self.answers) == 1:
            first, second, clear, total = self.first, self.second, self.clear, self.total
        else:
            table = self.answers[platform].table.reshape(-1, 3)
            shares = table / np.maximum(table.sum(1, keepdims=True), 1e-300)
            first, second, clear = (self._per_row(platform, self._posterior) @ shares).tolist()
            total = first + second + clear
        return first / total, second / total, clear / total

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
        rows = np.array([[self._per_row(platform, weights) for weights in outcomes] for outcomes in sums])
        weights = rows.transpose(0, 2, 1).reshape(len(sums), *answer.table.shape)
        shifts = [
            answer.diagram.shifts(masses, weights[:, scenario] * likelihood)
            for scenario, (masses, likelihood) in enumerate(zip(answer.masses, answer.likelihood, strict=True))
        ]
        return np.stack(shifts, 1)
