"""Follow one component through time, applying each report to its law in turn. This defines what reports mean."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..diagram.table import Floats
from ..model.lifetime import Component
from ..model.observation import GOOD_REPORTS, Kind
from .evidence import Report, Reports


class History:
    """Per scenario: where the component's probability lies, and how likely the reports were."""

    def __init__(
        self, component: Component, initial: Floats, steps: Floats, reports: Reports, interval_of: Mapping[float, int]
    ) -> None:
        """`initial` is each mode's chance at the start. `steps` is [scenario, interval, working state, state], with
        the failure modes as the last states.
        """
        scenarios, intervals, working, _ = steps.shape
        self._component = component
        self.alive = np.zeros((scenarios, working))
        self.failed = np.zeros((scenarios, len(component.modes), intervals))
        self.likelihood = np.ones(scenarios)
        self.failed[:, :, 0] = initial
        self.alive[:, 0] = np.maximum(1 - self.failed[:, :, 0].sum(1), 0.0)
        self._state = 0  # the working state last reported
        self._possible = np.ones(len(component.modes), dtype=bool)
        self._failed_by = intervals  # the interval of the first report of failure, if any
        self._good_until = np.full(len(component.modes), -1)
        waiting = list(reversed(reports))
        for interval in range(intervals):
            moved = (self.alive[:, None] @ steps[:, interval])[:, 0]
            self.alive = moved[:, :working]
            self.failed[:, :, interval] += moved[:, working:]
            while waiting and interval_of[waiting[-1].observation.at] == interval:
                self._apply(waiting.pop(), interval)

    def _apply(self, report: Report, now: int) -> None:
        subject, observation = report
        named = np.array([subject.part in ("", mode) for mode in self._component.modes])
        if observation.kind is Kind.FAILED:
            self._possible &= named
            self._failed_by = min(self._failed_by, now)
            self._condition(self._failed_in(named, now))
        elif observation.kind in GOOD_REPORTS:
            self._good_until[named] = now
            self._possible &= ~named | (self._failed_by > now)
            self._condition(self._not_failed_in(named, now))
        elif observation.kind is Kind.STATE and self._component.markov:
            self._state = self._component.markov.working.index(observation.label)
            self._good_until[:] = now
            chance, certain = self.alive[:, self._state], self._working()
            self._condition((chance, *certain))
        elif observation.kind is not Kind.RATE:
            _, _, failed = self._failed_in(named, now)
            _, alive, other = self._not_failed_in(named, now)
            if observation.kind is Kind.FROZEN:  # constant from the start, or from the last time it was seen working
                shares, failed = failed.sum(2), np.zeros_like(failed)
                failed[:, np.arange(len(named)), np.minimum(self._good_until + 1, now)] = shares
            self.alive, self.failed = (
                (1 - observation.value) * alive,
                observation.value * failed + (1 - observation.value) * other,
            )

    def _condition(self, part: tuple[Floats, Floats, Floats]) -> None:
        chance, self.alive, self.failed = part
        weighted = self.likelihood * chance
        if weighted.any():  # otherwise no scenario explains the report, and it tells nothing about the causes
            self.likelihood = weighted / weighted.max()

    def _failed_in(self, named: np.ndarray, now: int) -> tuple[Floats, Floats, Floats]:
        return _normalised(0 * self.alive, self.failed * named[:, None], self._placed(named, now))

    def _not_failed_in(self, named: np.ndarray, now: int) -> tuple[Floats, Floats, Floats]:
        fallback = self._placed(~named, now) if self._failed_by <= now else self._working()
        return _normalised(self.alive, self.failed * ~named[:, None], fallback)

    def _placed(self, named: np.ndarray, now: int) -> tuple[Floats, Floats]:
        """A failure that the law cannot explain: at the time of the report, split evenly over the modes."""
        modes, failed = named & self._possible, np.zeros_like(self.failed)
        failed[:, :, min(now, self._failed_by)] = modes / max(modes.sum(), 1)
        return 0 * self.alive, failed

    def _working(self) -> tuple[Floats, Floats]:
        alive = np.zeros_like(self.alive)
        alive[:, self._state] = 1.0
        return alive, np.zeros_like(self.failed)


def _normalised(alive: Floats, failed: Floats, fallback: tuple[Floats, Floats]) -> tuple[Floats, Floats, Floats]:
    """The probability of a part of the law, and that part scaled to 1; where it has none, `fallback`."""
    chance = alive.sum(1) + failed.sum((1, 2))
    some = chance > 0
    scale = np.where(some, chance, 1.0)
    return (
        chance,
        np.where(some[:, None], alive / scale[:, None], fallback[0]),
        np.where(some[:, None, None], failed / scale[:, None, None], fallback[1]),
    )
