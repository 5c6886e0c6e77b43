"""What a search for a set of switches is after, and what each switch costs towards that."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..analysis.figures import Figures
from ..analysis.scores import Offer, Option, Scores
from ..diagram.table import Floats

_NOISE = 1e-9  # between a platform's score and its exact figure


class Goal(NamedTuple):
    """A set meets it if its value is at most `limit`, and no platform's risk is over `platform_limit`."""

    limit: float
    platform_limit: float = math.inf
    counts_over: float | None = None  # the value is the number of platforms with a risk over this, not the risk

    def value(self, figures: Figures) -> float:
        """Infinite if a platform is over its limit."""
        if self.platform_limit < math.inf and max(figures.platforms.values()) > self.platform_limit:
            return math.inf
        if self.counts_over is None:
            return figures.unreliability
        return sum(risk > self.counts_over for risk in figures.platforms.values())


class Costs:
    """The costs of a set's platforms add up, case by case. None stands for what cannot be in a set that will do."""

    def __init__(self, scores: Scores, goal: Goal) -> None:
        self.goal, self.is_exact, self._scores = goal, scores.is_exact, scores
        self.nothing = np.zeros(len(scores.chances) if goal.counts_over is None else 1)
        self._costs = {option: self._cost(option) for option in scores.options}

    def _cost(self, option: Option) -> Floats | None:
        score, goal = self._scores.options[option], self.goal
        if goal.counts_over is not None:
            return np.array([float(score.own > goal.counts_over)])
        if score.own > goal.platform_limit * (1 + _NOISE):
            return None
        return None if score.own > goal.limit and self.value(score.hazards) > goal.limit else score.hazards

    def of(self, options: Iterable[Option]) -> Floats | None:
        total = self.nothing
        for option in options:
            cost = self._costs.get(option)
            if cost is None:
                return None
            total = total + cost
        return total

    def staying(self, platform: str) -> Floats | None:
        return self._costs.get((platform, None))

    def value(self, total: Floats) -> float:
        if self.goal.counts_over is not None:
            return float(total[0])
        return -float(self._scores.chances.dot(np.expm1(-total)))


class Found(NamedTuple):
    value: float
    offers: Sequence[Offer]


def rounded(value: float) -> float:
    """Figures that differ only by the order of their sums are equal."""
    return float(f"{value:.10e}")
