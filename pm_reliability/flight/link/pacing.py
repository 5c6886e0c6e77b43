"""When a node sends its state: steadily, and at once on news, but within what a telemetry radio can carry."""

from __future__ import annotations

import math
from typing import NamedTuple

_REPEATS = (0.25, 0.25, 0.5)  # seconds between the copies of news, in case the first is lost
_STRETCH = 2.0  # a large state is sent up to this many periods apart
_BURST = 40.0  # seconds of the budget for news that may be spent at once


class Budget(NamedTuple):
    """In bytes a second."""

    steady: float
    news: float


VEHICLE_BUDGET = Budget(steady=850.0, news=150.0)


def ground_budget(platforms: int) -> Budget:
    return Budget(steady=250.0 * platforms, news=100.0 * platforms)


class Pacer:
    """It is told two times: the node's, and real time. Where they differ, the one that runs faster counts."""

    def __init__(self, period: float, budget: Budget) -> None:
        self._period, self._budget = period, budget
        self._full = self._credit = _BURST * budget.news
        self._change_key: object = None
        self._size = 0
        self._sent_at = self._really_sent_at = -math.inf
        self._repeats: tuple[float, ...] = ()

    def _since(self, now: float, real: float) -> float:
        return max(abs(now - self._sent_at), real - self._really_sent_at)

    def _credit_at(self, now: float, real: float) -> float:
        return min(self._credit + self._budget.news * self._since(now, real), self._full)

    def _is_time(self, now: float, real: float) -> bool:
        interval = min(max(self._size / self._budget.steady, self._period), _STRETCH * self._period)
        return self._since(now, real) >= interval

    def is_due(self, change_key: object, now: float, real: float) -> bool:
        """`change_key` changes on news. News that finds the budget spent goes with the next steady message."""
        if self._is_time(now, real):
            return True
        credit = self._credit_at(now, real)
        if change_key != self._change_key:
            return credit > 0
        if self._repeats and real - self._really_sent_at >= self._repeats[0]:
            return credit > self._full / 2
        return False

    def sent(self, change_key: object, size: int, now: float, real: float) -> None:
        cost = 0 if self._is_time(now, real) else size
        self._credit = self._credit_at(now, real) - cost
        self._repeats = _REPEATS if change_key != self._change_key else self._repeats[1:]
        self._change_key, self._size = change_key, size
        self._sent_at, self._really_sent_at = now, real
