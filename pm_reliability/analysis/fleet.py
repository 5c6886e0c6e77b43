"""Join the platforms' separate answers.

Given a case the platforms are independent, so the logarithms of their chances add up. A hazard here is minus the
logarithm of the chance that an outcome does not come about.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..diagram.table import Floats, Indices
from .answers import Answer, Batch
from .cases import Axis, Cases, Stack, grouped
from .span_map import SpanMap

_TINY = 1e-300
_CERTAIN = 230.0  # the hazard of what is sure to come about: finite, so that it can be taken out of a sum again
_TRUSTED = 0.1  # a risk that falls to this share of what it was can still be had as a difference


OutcomeWeights = tuple[Floats, Floats, Floats]  # of one platform's three outcomes, each laid out like `others_total`


class _Likelihood(NamedTuple):
    """The likelihood of the platforms' pasts, per case."""

    log_unit: float
    values: Floats
    but_for_one: Floats | None  # where just one platform rules the case out, that of the others


class Switched(NamedTuple):
    mission_failure: float  # the probability, for the fleet
    own: dict[str, float]  # the probability of either failure, for each platform that has another answer


def _hazard(happens: Floats, does_not: Floats) -> Floats:
    """The hazard, from the weights of both sides so that it is accurate whichever is small. It is 0 if both are."""
    if not happens.any():
        return np.zeros(happens.shape)
    return np.minimum(np.log1p(happens / np.maximum(does_not, _TINY)), _CERTAIN)


def _mission_hazard(table: Floats) -> Floats:
    return _hazard(table[..., 0], table[..., 1] + table[..., 2])


def _failure_chance(hazard: Floats) -> Floats:
    chance = np.negative(hazard)
    return np.negative(np.expm1(chance, out=chance), out=chance)


def _survival_chance(hazard: Floats) -> Floats:
    return np.where(hazard < _CERTAIN, np.exp(-hazard), 0.0)


class Joint:
    """The fleet's outcome: mission failure if any platform has it, else platform-only failure if any has, else success.

    The three outcomes and their `total` are weights, in a unit of their own.
    """

    def __init__(self, platforms: Sequence[str], stack: Stack, cases: Cases) -> None:
        self.platforms, self.stack, self.cases = platforms, stack, cases
        if len(platforms) == 1 and not cases.axes:  # there is nothing to join, and one vehicle should not pay for it
            batch, item = stack.answers[0]
            outcomes = cases.scenarios.dot(batch.table[item].take(batch.scenario, 0))
            self.mission_failure, self.platform_only_failure, self.success = outcomes.tolist()
            self.total = self.mission_failure + self.platform_only_failure + self.success
            self.own = outcomes[None] / (self.total or 1.0)
        else:
            self.total = float(self._posterior.sum())
            self.mission_failure = min(float((self._posterior * self._failing).sum()), self.total)

    @cached_property
    def _span_map(self) -> SpanMap:
        return SpanMap(self.stack, self.cases)

    @cached_property
    def _likelihood(self) -> _Likelihood:
        totals = self.stack.totals
        logs = self._span_map.spread(np.log(np.where(totals > 0, totals, 1.0)))
        if totals.all():
            log_unit = float(logs.max()) if len(totals) > 1 else 0.0
            logs -= log_unit
            likelihood = np.exp(logs, out=logs)
            return _Likelihood(log_unit, likelihood, None)
        ruling_out = self._span_map.spread((totals == 0).astype(float))
        is_possible = ruling_out == 0
        log_unit = float(logs[is_possible].max()) if len(totals) > 1 and is_possible.any() else 0.0
        unruled = np.exp(np.minimum(logs - log_unit, _CERTAIN))
        return _Likelihood(log_unit, unruled * is_possible, unruled * (ruling_out == 1))

    @cached_property
    def _posterior(self) -> Floats:
        return self.cases.weight * self._likelihood.values

    @cached_property
    def _own_hazards(self) -> Floats:
        return _mission_hazard(self.stack.table)

    @cached_property
    def _hazard(self) -> Floats:
        return self._span_map.spread(self._own_hazards)

    @cached_property
    def _failing(self) -> Floats:
        return _failure_chance(self._hazard)

    @cached_property
    def _own_platform_only_hazards(self) -> Floats:
        return _hazard(self.stack.table[..., 1], self.stack.table[..., 2])

    @cached_property
    def _platform_only_hazard(self) -> Floats:
        return self._span_map.spread(self._own_platform_only_hazards)

    @cached_property
    def _mission_survived(self) -> Floats:
        return self._posterior * _survival_chance(self._hazard)

    @cached_property
    def platform_only_failure(self) -> float:
        return float((self._mission_survived * _failure_chance(self._platform_only_hazard)).sum())

    @cached_property
    def success(self) -> float:
        return float((self._mission_survived * _survival_chance(self._platform_only_hazard)).sum())

    # The two failures by their names in the answer to a question about one segment.

    @property
    def transition_failure(self) -> float:
        return self.mission_failure

    @property
    def in_phase_failure(self) -> float:
        return self.platform_only_failure

    @cached_property
    def _log_scale(self) -> float:
        scales = (batch.scale[items] for batch, (_, items) in self.stack.groups.items())
        return self._likelihood.log_unit + sum(float(np.log(own).sum()) for own in scales)

    def unit_in(self, other: Joint) -> float:
        """The unit of these weights, in the unit of another joint answer with the same reports."""
        return math.exp(self._log_scale - other._log_scale)

    @cached_property
    def _possible(self) -> Indices:
        return np.flatnonzero(self._posterior)

    @property
    def chances(self) -> Floats:
        """The probability of each case that is not ruled out, given everything known."""
        return self._posterior.ravel()[self._possible] / self.total

    def rows(self, answer: Answer) -> Indices:
        """Each possible case's row in an answer's flattened table. The answer need not be one of those joined."""
        return self.cases.rows(answer).take(self._possible)

    def by_scenario(self) -> tuple[Floats, Floats]:
        """`mission_failure` and `total`, each split by scenario."""
        axes = tuple(range(len(self.cases.axes)))
        return (self._posterior * self._failing).sum(axes), self._posterior.sum(axes)

    def scenario_probabilities(self) -> Floats:
        by_case = self._posterior.reshape(-1, self.cases.shape[-1])
        return np.ones(len(by_case)).dot(by_case) / self.total

    @cached_property
    def _span_weights(self) -> Floats:
        return self._span_map.gather(self._posterior)

    @cached_property
    def own(self) -> Floats:
        """[platform, outcome]: the probabilities of each one's own outcomes, whatever the others' are."""
        return _own(self.stack, self._span_weights)

    def if_never(self, name: str) -> tuple[float, float]:
        """`mission_failure` and `total` if a shared component could not fail."""
        place, axis = list(self.cases.axes).index(name), self.cases.axes[name]
        never = int(axis.cells.searchsorted(len(axis.ends) - 1))
        rest = Cases(self.cases.scenarios, {key: one for key, one in self.cases.axes.items() if key != name}, 1)
        posterior = rest.weight * self._likelihood.values.take(never, place)
        return float((posterior * self._failing.take(never, place)).sum()), float(posterior.sum())

    # One platform against the rest.

    def others_total(self, values: Floats | None = None) -> Floats:
        """For each platform, the weight of the others' histories within its spans: [platform, span…, scenario].

        Its own factor is the same throughout a span, so it is divided out of the fleet's sum there. `values` weighs
        the cases further.
        """
        if len(self.platforms) == 1 and values is None:
            return self._span_map.gather(self.cases.weight)
        totals, but_for_one = self.stack.totals, self._likelihood.but_for_one
        plain = self._span_weights if values is None else self._span_map.gather(self._posterior * values)
        if but_for_one is None:
            return plain / totals
        weights = self.cases.weight * but_for_one
        revived = self._span_map.gather(weights if values is None else weights * values)
        return np.where(totals > 0, plain / np.maximum(totals, _TINY), revived)

    def others_failing(self, total: Floats) -> Floats:
        """The part of `others_total` in which one of the other platforms fails the mission."""
        if len(self.platforms) == 1:
            return np.zeros(total.shape)
        own = self._own_hazards
        failing = (self.others_total(self._failing) + total * np.expm1(-own)) * np.exp(np.minimum(own, 1))
        if (own > 1).any():
            failing = np.where(own > 1, total - self.others_surviving(total), failing)
        return np.clip(failing, 0.0, total)

    def others_surviving(self, total: Floats, *, in_full: bool = False) -> Floats:
        """The part of `others_total` in which no other platform fails the mission or, with `in_full`, fails at all."""
        own, joint = self._own_hazards, self._hazard
        if in_full:
            own, joint = own + self._own_platform_only_hazards, joint + self._platform_only_hazard
        surviving = self.others_total(np.exp(-joint)) * np.exp(own)
        return np.where(surviving > math.exp(1 - _CERTAIN) * total, surviving, 0.0)

    def weighed(
        self, places: Sequence[int], sums: Sequence[OutcomeWeights]
    ) -> Iterator[tuple[Batch, list[int], list[int], Floats]]:
        """Batch by batch: places, their items, and the sums as [item, local scenario, sum, state…, outcome]."""
        weights = np.array([[one.take(places, 0) for one in outcomes] for outcomes in sums])
        weights = np.moveaxis(weights, (0, 1), (1, -1))  # [platform, sum, span…, scenario, outcome]
        for batch, (chosen, items) in grouped([self.stack.answers[place] for place in places]).items():
            own = weights.take(chosen, 0)
            own = batch.by_state(own.reshape(-1, *own.shape[2:])[(slice(None), *self.stack.used(batch))])
            own = own.reshape(len(items), len(sums), *own.shape[1:]).swapaxes(1, 2)
            yield batch, [places[one] for one in chosen], items, own

    def sensitivities(
        self, places: Sequence[int], sums: Sequence[OutcomeWeights], *, only_never: bool = False
    ) -> dict[int, Floats]:
        """For the platforms at those places, [local scenario, sum, column]: how each sum moves with a leaf's state."""
        found: dict[int, Floats] = {}
        for batch, chosen, items, weights in self.weighed(places, sums) if places else ():
            found.update(zip(chosen, batch.sensitivities(items, weights, only_never), strict=True))
        return found

    def before_and_after(self, changes: Sequence[Mapping[str, Answer]]) -> Stack:
        """Each new answer, followed by the one that it replaces."""
        answers = dict(zip(self.platforms, self.stack.answers, strict=True))
        pairs = ((answer, answers[platform]) for change in changes for platform, answer in change.items())
        return Stack([answer for pair in pairs for answer in pair], self.cases.axes)

    def switched(
        self, changes: Sequence[Mapping[str, Answer]], stack: Stack, finer: Mapping[str, Axis]
    ) -> list[Switched | None]:
        """The risks with other answers for some platforms. Those must rule out the same histories as the old ones.

        `stack` is `before_and_after`, and the axes in `finer` have its times as well as ours. The fleet's weights are
        moved to the few cases that it tells apart. None where the risk falls too far to keep its digits that way.
        """
        axes = {name: axis.coarsened(stack.read[name]) for name, axis in finer.items()}
        cases = Cases(self.cases.scenarios, axes, len(stack.answers) // 2)
        posterior, surviving = self.cases.moved([self._posterior, self._surviving], cases, finer)
        span_map, hazards = SpanMap(stack, cases), _mission_hazard(stack.table)
        hazards[1::2] *= -1
        own = iter(_own(stack, span_map.gather(posterior))[::2, :2].sum(1).tolist())
        found: list[Switched | None] = []
        first = 0
        for change in changes:
            added = span_map.spread(hazards, slice(first, first + 2 * len(change)))
            first += 2 * len(change)
            risks = {platform: next(own) for platform in change}
            chances = _failure_chance(np.maximum(added, -2 * _CERTAIN))
            failure = self.mission_failure + float(np.vdot(surviving, chances))
            is_trusted = failure > _TRUSTED * self.mission_failure and added.min() > -2 * _CERTAIN
            found.append(Switched(min(failure / self.total, 1.0), risks) if is_trusted else None)
        return found

    @cached_property
    def _surviving(self) -> Floats:
        """Each case's weight with no mission failure. It is never 0, so a platform's factor can be divided out."""
        surviving = np.negative(self._hazard)
        np.exp(surviving, out=surviving)
        surviving *= self._posterior
        return surviving


def _own(stack: Stack, weights: Floats) -> Floats:
    table = stack.table.reshape(len(weights), -1, 3)
    shares = weights.reshape(len(weights), 1, -1) / np.maximum(table.sum(2), _TINY)[:, None] @ table
    return shares[:, 0] / shares.sum(2)
