"""One component's life under one setting of the causes, stepped through time."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..model.leg import Legs, current_leg
from ..model.lifetime import Component, Law
from ..model.observation import Kind, Observation

Stress = tuple[str, float, float, float]  # part, extra rate, from, until
Distribution = dict[tuple[float, str], float]  # (end of the interval of failure, mode) -> probability
NEVER = (math.inf, "")
_HOPELESS = -1e4  # the logarithm of a chance of none


def _survival(law: Law, age: float) -> float:
    """The chance of surviving to `age`, by the parts of a law that wear."""
    alive = math.exp(-(min(age / law.weibull[1], 1e6) ** law.weibull[0])) if law.weibull else 1.0
    ages, failed = zip((0.0, 0.0), *law.cdf, strict=True)
    return alive * (1 - float(np.interp(age, ages, failed))) if law.cdf else alive


class _Charge(NamedTuple):
    since: float
    mean: float
    sd: float

    def log_left(self, start: float, end: float) -> float:
        """The logarithm of the chance that it lasts until `end`, if it has until `start`."""
        from scipy.special import log_ndtr

        if start < self.since:
            return 0.0
        before, after = (float(log_ndtr((self.since + self.mean - time) / self.sd)) for time in (start, end))
        return max(after - before, _HOPELESS) if before > -math.inf else _HOPELESS

    def turns(self) -> list[float]:
        return [self.since + self.mean + steps * self.sd / 4 for steps in range(-32, 33)]


class Life:
    def __init__(
        self, component: Component, start: float, legs: Legs, stresses: Sequence[Stress], times: list[float]
    ) -> None:
        self._component, self._start, self._legs, self._stresses = component, start, legs, stresses
        breaks = [t for stress in stresses for t in stress[2:]] + [
            start + t - w.age for w in component.laws for t, _ in w.cdf
        ]
        self._times = sorted({*times, *(t for t in breaks if 0 < t < times[-1])})
        self._now = 0.0
        self._failed: Distribution = defaultdict(float)
        self._failed.update(
            {(0.0, mode): law.probability for mode, law in zip(component.modes, component.laws, strict=True)}
        )
        self._state = component.markov.start if component.markov else ""
        self._alive = {self._state: max(1 - sum(self._failed.values()), 0.0)}
        self._set: dict[str | int, float | None] = {}  # reported rates, by mode or transition; None is frozen
        self._good: dict[str, float] = {}
        modes = zip(component.modes, component.laws, strict=True)
        self._charges = {mode: _Charge(start, *law.endurance) for mode, law in modes if law.endurance}
        self._first_failure, self._open = math.inf, list(component.modes)

    def finish(self) -> Distribution:
        self._advance(self._times[-1])
        return {key: p for key, p in {**self._failed, NEVER: sum(self._alive.values())}.items() if p > 0}

    def apply(self, part: str, observation: Observation) -> float:
        """Apply a report, and return how likely it was."""
        self._advance(observation.at)
        modes = [mode for mode in self._component.modes if part in ("", mode)]
        inside = {key: p for key, p in self._failed.items() if key[1] in modes}
        outside = {key: p for key, p in self._failed.items() if key[1] not in modes}
        if observation.kind is Kind.REMAINING:
            self._recharge(modes, observation)
            observation = observation._replace(kind=Kind.WORKING)
        if observation.kind is Kind.FROZEN:
            self._charges = {mode: charge for mode, charge in self._charges.items() if mode not in modes}
        if observation.kind in (Kind.RATE, Kind.FROZEN):
            self._set_rate(part, modes, observation.value if observation.kind is Kind.RATE else None)
        if observation.kind is Kind.RATE:
            return 1.0
        if observation.kind is Kind.STATE:
            chance, self._state = self._alive.get(observation.label, 0.0), observation.label
            self._alive, self._failed = {observation.label: 1.0}, defaultdict(float)
            self._good = dict.fromkeys(modes, observation.at)
            return chance
        share = {Kind.FAILED: 1.0, Kind.WORKING: 0.0}.get(observation.kind, observation.value)
        down, up = sum(inside.values()), sum(outside.values()) + sum(self._alive.values())
        inside = {key: p / down for key, p in inside.items()} if down else self._placed(modes)
        if up:
            outside, alive = {k: p / up for k, p in outside.items()}, {s: p / up for s, p in self._alive.items()}
        elif self._first_failure < math.inf:
            outside, alive = self._placed([mode for mode in self._component.modes if mode not in modes]), {}
        else:
            alive = {self._state: 1.0}
        self._alive = {state: p * (1 - share) for state, p in alive.items()}
        self._failed = defaultdict(float, {key: p * (1 - share) for key, p in outside.items()})
        for (time, mode), p in inside.items():
            earliest = min([t for t in self._times if t > self._good.get(mode, -1)] + [observation.at])
            self._failed[earliest if observation.kind is Kind.FROZEN else time, mode] += p * share
        if observation.kind is Kind.FAILED:
            self._first_failure = min(self._first_failure, observation.at)
            self._open = [m for m in self._open if m in modes]
        elif observation.kind is Kind.WORKING:
            self._good.update(dict.fromkeys(modes, observation.at))
            self._open = [m for m in self._open if m not in modes or self._first_failure == math.inf]
        return {Kind.FAILED: down, Kind.WORKING: up}.get(observation.kind, 1.0)

    def _recharge(self, modes: list[str], observation: Observation) -> None:
        for mode, law in zip(self._component.modes, self._component.laws, strict=True):
            if mode in modes and law.endurance:
                sd = observation.sd or observation.value * law.endurance.sd / law.endurance.mean
                self._charges[mode] = _Charge(observation.at, observation.value, sd or 1e-12 * law.endurance.sd)

    def _placed(self, modes: list[str]) -> Distribution:
        left = [mode for mode in modes if mode in self._open]
        return {(min(self._now, self._first_failure), mode): 1 / len(left) for mode in left}

    def _set_rate(self, part: str, modes: list[str], rate: float | None) -> None:
        for mode, share in zip(self._component.modes, self._component.shares(part), strict=True):
            if mode in modes:
                self._set[mode] = None if rate is None else rate * share
        for index, move in enumerate(self._component.markov.transitions if self._component.markov else ()):
            if part and move.name == part:
                self._set[index] = rate
            elif move.target in modes:
                self._set[index] = None if rate is None else 0.0

    def _rate(self, channel: str | int, own: float, extra: float, time: float) -> float:
        if channel in self._set:
            reported = self._set[channel]
            return 0.0 if reported is None else reported + extra
        return own + extra if time > self._start else 0.0

    def _advance(self, until: float) -> None:
        component = self._component
        for end in [time for time in self._times if self._now < time <= until]:
            middle = (self._now + end) / 2
            leg = current_leg(self._legs, middle)
            active = [(part, rate) for part, rate, low, high in self._stresses if low < middle < high]
            rates = {}
            for index, (mode, law) in enumerate(zip(component.modes, component.laws, strict=True)):
                extra = sum(rate * component.shares(part)[index] for part, rate in active)
                rates[mode] = self._rate(
                    mode, dict(law.rate_in).get(leg.phase.task if leg else "", law.rate), extra, middle
                )
            if component.markov:
                moves = [(state, mode, rate) for state in component.markov.working for mode, rate in rates.items()]
                for index, move in enumerate(component.markov.transitions):
                    extra = sum(rate for part, rate in active if part and part == move.name)
                    moves.append((move.source, move.target, self._rate(index, move.rate, extra, middle)))
                self._markov_step(moves, end)
            elif sum(self._alive.values()):
                self._plain_step(rates, end)
            self._now = end

    def _plain_step(self, rates: dict[str, float], end: float) -> None:
        laws, span = dict(zip(self._component.modes, self._component.laws, strict=True)), end - self._now
        ageing = [mode for mode, law in laws.items() if law.wears and mode not in self._set and end > self._start]
        worn = ageing or self._charges

        def log_left(mode: str, offset: float) -> float:
            """The logarithm of the chance that this mode alone has not occurred, `offset` into the interval."""
            total, age = -rates[mode] * offset, laws[mode].age + self._now - self._start
            if mode in ageing and (before := _survival(laws[mode], age)):
                after = _survival(laws[mode], age + offset)
                total += math.log(after / before) if after else _HOPELESS
            if mode in self._charges:
                total += self._charges[mode].log_left(self._now, self._now + offset)
            return total

        log_surviving = sum(log_left(mode, span) for mode in laws)
        surviving, failing = math.exp(log_surviving), -math.expm1(log_surviving)
        shares = dict(rates) if len(laws) > 1 else dict.fromkeys(laws, 1.0)
        if worn and len(laws) > 1:  # small steps, finest at both ends; within one, the modes fail in proportion
            points = span * np.sin(np.linspace(0, np.pi / 2, 600) ** 3 / (np.pi / 2) ** 2) ** 2
            turns = [time - self._now for charge in self._charges.values() for time in charge.turns()]
            points = np.union1d(points, [offset for offset in turns if 0 < offset < span])
            logs = np.array([[log_left(mode, offset) for offset in points] for mode in laws])
            hazards = np.maximum(-np.diff(logs), 0.0)
            failed = np.exp(logs.sum(0))[:-1] * -np.expm1(-hazards.sum(0))
            steps = failed * (hazards / np.maximum(hazards.sum(0), 1e-300))
            shares = dict(zip(laws, steps.sum(1).tolist(), strict=True))
        for mode, share in shares.items():
            self._failed[end, mode] += self._alive[""] * failing * share / (sum(shares.values()) or 1.0)
        self._alive[""] *= surviving

    def _markov_step(self, moves: list[tuple[str, str, float]], end: float) -> None:
        """Uniformisation over a short step, squared up to the whole interval."""
        states = list(dict.fromkeys(state for move in moves for state in move[:2]))
        flow = np.zeros((len(states), len(states)))
        for source, target, rate in moves:
            flow[states.index(source), states.index(target)] += rate * (end - self._now)
        fastest = flow.sum(1).max()
        halvings = max(math.ceil(math.log2(fastest)), 0) if fastest else 0
        jump = (flow + np.diag(fastest - flow.sum(1))) / 2**halvings
        step = term = np.eye(len(states))
        for count in range(1, len(states) + 25):
            term = term @ jump / count
            step = step + term
        step = np.linalg.matrix_power(step * math.exp(-fastest / 2**halvings), 2**halvings)
        after = dict(zip(states, (np.array([self._alive.get(s, 0.0) for s in states]) @ step).tolist(), strict=True))
        for mode in self._component.modes:
            self._failed[end, mode] += after.pop(mode)
        self._alive = after
