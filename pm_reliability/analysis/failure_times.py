"""Failure-time probabilities: when and how each component fails, given the reports on it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..diagram.table import Floats
from ..model.lifetime import Component
from ..model.mission import Subject
from ..model.observation import Kind
from . import endurance, markov, wear
from .conditioning import Rows, condition
from .endurance import Charge, Estimate
from .evidence import Reports
from .hazards import BatchItem, Exposure, Hazards, Stresses
from .history import History
from .scenarios import NO_CAUSES, LocalScenarios

_TINY = 1e-300
_AT_ONCE = 20_000  # items times scenarios times modes; more would not stay in the processor's cache
_WIDE = 1000  # values in one interval, from which a step for each is quicker than `cumprod`

_Item = TypeVar("_Item")


class Hypothesis(NamedTuple):
    """Count only the histories in which `subject` fails in (after, by], and then treat it as `then` says."""

    subject: Subject
    after: float = -math.inf
    by: float = math.inf  # infinity takes in "never" too
    then: Literal["failed", "perfect"] = "failed"


class Setting(NamedTuple):
    """All that one platform's failure-time probabilities depend on, except the causes."""

    platform: str
    exposure: Exposure
    reports: Reports = ()
    hypotheses: tuple[Hypothesis, ...] = ()


class FailureTimes(NamedTuple):
    """The failure-time probabilities of a batch. An item with a shorter grid is padded with intervals of no length."""

    ends: Floats  # [interval, item]; the last interval holds "later or never", and ends at infinity
    probs: Floats  # [scenario, mode, interval, item]; a component's "later or never" is with its first mode
    likelihood: Floats  # [scenario, item]: of the reports, up to a factor for each item


class _Steps(NamedTuple):
    """What happens in each interval to a component that works at its start. Each is [scenario, …, interval, item]."""

    gathered: Floats  # the constant hazard of each channel, times the interval's length
    dying: Floats  # the chance of failing in each mode
    surviving: Floats  # of each component


def _running_product(steps: Floats) -> Floats:
    """The cumulative product along the intervals of [scenario, component, interval, item]."""
    if steps.size < _WIDE * steps.shape[2]:
        return steps.cumprod(2)
    product = steps.copy()
    for interval in range(1, steps.shape[2]):
        product[:, :, interval] *= product[:, :, interval - 1]
    return product


class Lifetimes:
    """The failure laws of the components of like platforms, or of the shared components."""

    def __init__(self, vehicle: str, components: Mapping[str, Component], stresses: Mapping[str, Stresses]) -> None:
        self.vehicle = vehicle
        self.hazards = hazards = Hazards(components, stresses)
        self._names = list(hazards.modes)
        self._places = {name: place for place, name in enumerate(self._names)}
        self._rows = Rows(hazards.modes)
        self._first, self._owner = self._rows.first, self._rows.owner
        self._initial = np.array([[law.probability for law in hazards.laws]])
        self._sound = self._not_failed(self._initial)
        self._plain = {
            name: place
            for name, place in self._places.items()
            if not components[name].markov and not any(law.wears for law in components[name].laws)
        }
        transitions = sum(rows.stop - rows.start for rows in hazards.transitions.values())
        self._channel_owner = np.append(self._owner, np.full(transitions, len(self._names)))
        self._mixed = [
            hazards.modes[name]
            for name, component in components.items()
            if len(component.modes) > 1 and any(law.wears for law in component.laws)
        ]

    def _not_failed(self, initial: Floats) -> Floats:
        failed = np.add.reduceat(initial, self._first, 1) if self._names else initial
        return np.maximum(1 - failed, 0.0)[:, :, None, None]

    def in_parts(self, items: Sequence[_Item], local: LocalScenarios) -> list[Sequence[_Item]]:
        """Split `items` into even parts, each a good size for a batch."""
        count = math.ceil(len(items) / max(_AT_ONCE // (len(local.on) * len(self._owner) + 1), 1))
        return [items[len(items) * part // count : len(items) * (part + 1) // count] for part in range(count)]

    def failure_times(
        self, settings: Sequence[Setting], times: Sequence[Iterable[float]], local: LocalScenarios
    ) -> FailureTimes:
        """The failure-time probabilities for each setting, on a grid that includes its `times`."""
        items, working, estimates = zip(*map(self._batch_item, settings, times), strict=True)
        longest = max(len(item.grid) for item in items)
        grids = [item.grid + item.grid[-1:] * (longest - len(item.grid)) for item in items]
        edges = np.array([[0.0, *grid, math.inf] for grid in grids]).T.copy()
        starts, ends = edges[:-2], edges[1:]
        probs = np.zeros((len(local.on), len(self._owner), *ends.shape))
        likelihood = np.ones((len(local.on), len(items)))
        if not self._names:
            return FailureTimes(ends, probs, likelihood)
        good_until, span = self._good_until(working), ends[:-1] - starts
        rates, ageing = self.hazards.over(items, starts, local)
        initial, sound, at_risk = self._initial, self._sound, span
        if local.probability_factors is not None:
            initial = initial * local.probability_factors
            sound = self._not_failed(initial)
        probs[:, :, 0] = initial[:, :, None]
        if good_until is not None:
            at_risk = np.maximum(ends[:-1] - np.maximum(starts, good_until[:, None]), 0.0)
            likelihood *= self._having_lasted(rates, span, at_risk)
            if self._initial.any():
                probs[:, :, 0] *= good_until[: len(self._owner)] < 0
                sound = np.where(good_until[self._first, None] < 0, sound, 1.0)
        steps = self._steps(items, estimates, rates, ageing, rates * at_risk, starts, span)
        alive = sound * _running_product(steps.surviving)
        np.multiply(alive[:, :, :-1].take(self._owner, 1), steps.dying[:, :, 1:], out=probs[:, :, 1:-1])
        probs[:, self._first, -1] = alive[:, :, -1]

        reported = [place for place, item in enumerate(items) if item.reports or self.hazards.transitions]
        if reported:
            chances, stepwise = condition(self.hazards, self._rows, probs, ends, reported, items)
            for column, name in stepwise:
                place = reported[column]
                history = self._history(name, items[place], steps, place, initial)
                own = probs[:, self.hazards.modes[name], :, place]
                own[:] = 0.0
                own[:, :, : len(items[place].grid)] = history.failed
                own[:, 0, -1], chances[:, self._places[name], column] = history.alive.sum(1), history.likelihood
            if len(local.on) > 1:
                likelihood[:, reported] *= (chances / chances.max(0)).prod(1)
        for place, setting in enumerate(settings):
            for one in setting.hypotheses:
                own = probs[:, self.hazards.modes[one.subject.name], :, place]
                likelihood[:, place] *= self._assume(own, ends[:, place], one)
        return FailureTimes(ends, probs, likelihood)

    def _batch_item(
        self, setting: Setting, times: Iterable[float]
    ) -> tuple[BatchItem, list[float] | None, dict[int, list[Estimate]]]:
        """The batch item, when each plain component was last reported working, and the estimates of the charges."""
        points, working, others = {0.0, *times}, None, []
        if setting.reports:
            working, places, works = [-math.inf] * (len(self._names) + 1), self._plain, Kind.WORKING
            for report in setting.reports:
                subject, observation = report
                if observation.kind is works and not subject.part and subject.name in places:
                    working[places[subject.name]] = observation.at
                else:
                    others.append(report)
            if named := {report.subject.name for report in others}:
                others = [report for report in setting.reports if report.subject.name in named]
                points.update([observation.at for _, observation in others])
                for name in named.intersection(places):
                    working[places[name]] = -math.inf
            points.add(max(*working, *points))
        for one in setting.hypotheses:
            points.update(filter(math.isfinite, (one.after, one.by)))
        estimates = self.hazards.estimates(setting.exposure, others)
        breaks = self.hazards.breaks(setting.exposure)
        for row, found in estimates.items():
            if any(rows.start <= row < rows.stop for rows in self._mixed):
                breaks += endurance.knots(found)
        last = max(points)
        points.update([time for time in breaks if time < last])
        return BatchItem(setting.platform, sorted(points), setting.exposure, others), working, estimates

    def _good_until(self, working: Sequence[list[float] | None]) -> Floats | None:
        """[channel, item]: a plain component that has been seen working is simply at no risk before that."""
        if not any(working):
            return None
        never_seen = [-math.inf] * (len(self._names) + 1)
        return np.array([own or never_seen for own in working]).T.take(self._channel_owner, 0)

    def _having_lasted(self, rates: Floats, span: Floats, at_risk: Floats) -> Floats | float:
        """[scenario, item]: how likely those reports were. Only what the causes act on tells scenarios apart."""
        rows = self.hazards.stressed
        if not len(rows):
            return 1.0
        hazard = (rates[:, rows] * (span - at_risk[rows])).sum((1, 2))
        return np.exp(hazard.min(0) - hazard)

    def _steps(
        self,
        items: Sequence[BatchItem],
        estimates: Sequence[Mapping[int, list[Estimate]]],
        rates: Floats,
        ageing: NDArray[np.bool_],
        gathered: Floats,
        starts: Floats,
        span: Floats,
    ) -> _Steps:
        laws, hazard = self.hazards.laws, gathered[:, : len(self._owner)]
        if not self.hazards.wearing:
            return _Steps(gathered, *self._competing(hazard)[:2])
        since = np.maximum(starts - np.array([item.exposure.start for item in items]), 0.0)
        hazard = hazard.copy()
        for row in self.hazards.wearing:
            if laws[row].weibull or laws[row].cdf:
                hazard[:, row] += ageing[row] * wear.cumulative_hazard(laws[row], laws[row].age + since, span)
        charges = [
            {row: Charge.over(item.grid, found) for row, found in own.items()}
            for item, own in zip(items, estimates, strict=True)
        ]
        for place, item in enumerate(items):
            used = slice(len(item.grid))
            for row, charge in charges[place].items():
                hazard[:, row, used, place] += np.minimum(charge.gathered(span[used, place]), wear.CERTAIN)
        dying, surviving, failing = self._competing(hazard)
        for place, item in enumerate(items if self._mixed else ()):
            own = (..., slice(len(item.grid)), place)
            for rows in self._mixed:
                drawn = {row - rows.start: one for row, one in charges[place].items() if rows.start <= row < rows.stop}
                shares = wear.first_failure_shares(
                    laws[rows], rates[:, rows][own], ageing[rows][own], drawn, since[own], span[own]
                )
                integrated = shares * failing[own][:, self._owner[rows]]
                dying[:, rows][own] = np.where(shares.any(1, keepdims=True), integrated, dying[:, rows][own])
        return _Steps(gathered, dying, surviving)

    def _competing(self, hazard: Floats) -> tuple[Floats, Floats, Floats]:
        """The chance of each mode if their hazards are in proportion; and each component's, to survive and to fail."""
        total = self._rows.by_component(hazard)
        failing = np.negative(total)
        np.negative(np.expm1(failing, out=failing), out=failing)
        per_hazard = np.maximum(total, _TINY)
        dying = np.divide(failing, per_hazard, out=per_hazard).take(self._owner, 1)
        dying *= hazard
        return dying, 1 - failing if total.max() < 1 else np.exp(-total), failing

    def _history(self, name: str, item: BatchItem, steps: _Steps, place: int, initial: Floats) -> History:
        grid = item.grid
        component, rows = self.hazards.components[name], self.hazards.modes[name]
        gathered, dying, surviving = (array[..., : len(grid), place] for array in steps)
        if component.markov:
            moves = markov.steps(component.markov, gathered[:, self.hazards.transitions[name]], gathered[:, rows])
        else:
            outcomes = np.concatenate([surviving[:, self._places[name], None], dying[:, rows]], 1)
            moves = outcomes.transpose(0, 2, 1)[:, :, None]
        reports = tuple(report for report in item.reports if report.subject.name == name)
        return History(component, initial[:, rows], moves, reports, {time: index for index, time in enumerate(grid)})

    def _assume(self, probs: Floats, ends: Floats, one: Hypothesis) -> Floats:
        """Condition one component's probabilities on a hypothesis, in place. Returns the hypothesis's probability."""
        named = [one.subject.part in ("", mode) for mode in self.hazards.components[one.subject.name].modes]
        probs *= np.outer(named, (ends > one.after) & (ends <= one.by))
        chance = probs.sum((1, 2))
        probs /= np.maximum(chance, _TINY)[:, None, None]
        never: NDArray[np.bool_] = (chance == 0) | (one.then == "perfect")
        probs[never] = 0.0
        probs[never, 0, -1] = 1.0
        return chance


def failure_probability(component: Component, mode: str, task: str, time: float) -> float:
    """The probability that a component (or one of its modes) fails by `time`, if `task` is flown throughout."""
    lifetimes = Lifetimes("", {"it": component}, {"": {}})
    tasks = ((task, 0.0, time),) if task in lifetimes.hazards.task_rates else ()
    probs = lifetimes.failure_times([Setting("", Exposure(0.0, tasks, ()))], [[time]], NO_CAUSES).probs
    return float(probs[0, [mode in ("", one) for one in component.modes], :-1].sum())
