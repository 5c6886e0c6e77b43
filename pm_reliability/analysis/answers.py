"""The platforms' answers to questions. Answers that share a diagram are evaluated, and kept, as one batch."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..diagram.table import Diagram, Floats, Indices, Values
from .failure_times import FailureTimes, Setting
from .questions import Question
from .scenarios import LocalScenarios

_TINY = 1e-300


class Query(NamedTuple):
    """A question, with the platform that it is put to and what is known of that platform."""

    platform: str
    question: Question
    setting: Setting

    @property
    def key(self) -> tuple[object, ...]:
        """A key that is quick to hash, and nearly always enough to tell two queries apart."""
        _, exposure, reports, hypotheses = self.setting
        return self.platform, self.question.times, exposure, reports[-1:], hypotheses


@dataclass(frozen=True, eq=False)
class Batch:
    diagram: Diagram
    times: Floats  # [item, check]
    probs: Floats  # [item, local scenario, column]
    values: list[Values] | None  # per item and local scenario, if they were kept
    table: Floats  # [item, local scenario, state of each shared component…, outcome], in units of `scale`
    likelihood: Floats  # [item, local scenario], in the same units; already in `table`
    scale: Floats  # [item]
    scenario: Indices  # the local scenario of each scenario

    @cached_property
    def by_span(self) -> Floats:
        """The table as [item, span of each shared component in the order of their names…, scenario, outcome]."""
        table = self.table.take(self.scenario, 1).transpose(0, *self._axes, 1, -1)
        for axis, spans in enumerate(self.diagram.spans.values(), 1):
            table = table.take(spans.states, axis)
        return table

    def by_state(self, weights: Floats) -> Floats:
        """Add up weights that are laid out like `by_span`, so that they are laid out like `table`."""
        for axis, (name, spans) in enumerate(self.diagram.spans.items(), 1):
            weights = _added(weights, axis, spans.states, self.diagram.shared[name].width)
        weights = _added(weights, weights.ndim - 2, self.scenario, self.table.shape[1])
        return weights.transpose(np.argsort([0, *self._axes, 1, weights.ndim - 1]))

    def sensitivities(self, items: Sequence[int], weights: Floats, only_never: bool = False) -> Floats:
        """[item, local scenario, sum, column], for weights on the table as [item, local scenario, sum, state…]."""
        scenarios = self.probs.shape[1]
        rows = [item * scenarios + scenario for item in items for scenario in range(scenarios)]
        probs = self.probs.reshape(-1, self.diagram.width).take(rows, 0)
        values = self.values and [self.values[row] for row in rows]
        sensitivities = self.diagram.sensitivities(
            probs, weights.reshape(-1, *weights.shape[2:]), values, only_never=only_never
        )
        return sensitivities.reshape(*weights.shape[:3], -1) * self.likelihood.take(items, 0)[:, :, None, None]

    @property
    def _axes(self) -> list[int]:
        names = list(self.diagram.shared)
        return [2 + names.index(name) for name in self.diagram.spans]

    @cached_property
    def bounds(self) -> dict[str, Floats]:
        """For each shared component, [item, mode or after or by, span]."""
        edges = np.empty((len(self.times), self.times.shape[1] + 2))
        edges[:, 0], edges[:, 1:-1], edges[:, -1] = -math.inf, self.times, math.inf
        found = {}
        for name, spans in self.diagram.spans.items():
            found[name] = bounds = edges[:, [spans.after, spans.after, spans.by]]
            bounds[:, 0] = spans.modes
        return found

    @cached_property
    def shares(self) -> Floats:
        """The table, given that the history is not ruled out."""
        return self.table / np.maximum(self.table.sum(-1, keepdims=True), _TINY)

    @cached_property
    def has_ruled_out(self) -> list[bool]:
        """Whether each item rules out some scenario, or some state of the shared components."""
        return list((self.table.sum(-1) == 0).reshape(len(self.table), -1).any(1))


class Answer(NamedTuple):
    """One platform's answer to one question."""

    batch: Batch
    item: int

    @property
    def diagram(self) -> Diagram:
        return self.batch.diagram

    @property
    def times(self) -> Floats:
        return self.batch.times[self.item]

    @property
    def probs(self) -> Floats:
        """[local scenario, column]"""
        return self.batch.probs[self.item]


def answered(
    diagram: Diagram, times: Sequence[Sequence[float]], failure_times: FailureTimes, local: LocalScenarios
) -> list[Answer]:
    """An answer for each item of `failure_times`, whose checks are at `times`."""
    items, scenarios = len(times), len(local.on)
    asked = np.array(times, dtype=float)
    columns = state_probs(diagram, asked, failure_times)
    table, values = diagram.outcomes(columns.reshape(items * scenarios, -1))
    table = table.reshape(items, scenarios, -1)
    likelihood = failure_times.likelihood.T
    table *= likelihood[:, :, None]
    scale = table.max((1, 2))  # many unlikely observations must not underflow when multiplied
    scale[scale == 0] = 1.0
    table /= scale[:, None, None]
    table = table.reshape(items, scenarios, *diagram.blocks[-1].roots.shape)
    batch = Batch(diagram, asked, columns, values, table, likelihood / scale[:, None], scale, local.of_scenario)
    return [Answer(batch, item) for item in range(items)]


def state_probs(diagram: Diagram, times: Floats, failure_times: FailureTimes) -> Floats:
    """[item, local scenario, column], for checks at [item, check] times."""
    if len(times) == 1:
        return diagram.state_probs(failure_times.probs[..., 0], times[0].searchsorted(failure_times.ends[:, 0]))[None]
    slots = (times.T[:, None] < failure_times.ends).sum(0)
    places = (diagram.columns.take(slots, 1) + diagram.width * np.arange(len(times))).ravel()
    columns = np.empty((len(times), len(failure_times.probs), diagram.width))
    for scenario, own in enumerate(failure_times.probs):
        columns[:, scenario] = np.bincount(places, own.ravel(), len(times) * diagram.width).reshape(len(times), -1)
    return columns


def _added(weights: Floats, axis: int, targets: Indices, count: int) -> Floats:
    """Add each place along the axis to its target."""
    if len(targets) == count and (count == 1 or (targets == np.arange(count)).all()):
        return weights
    total = np.zeros((*weights.shape[:axis], count, *weights.shape[axis + 1 :]))
    np.add.at(total.swapaxes(0, axis), targets, weights.swapaxes(0, axis))
    return total
