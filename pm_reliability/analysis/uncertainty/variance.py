"""The mean and the variance of a risk, and the part of the variance that each deviate explains alone.

Plain draws will not do: with an error factor of 10, half the variance of a rate comes from 1 draw in 400, and that of
two that multiply from 1 in 30,000. So the effects and their products are integrated, and only the rest is drawn.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from ...diagram.table import Floats
from ...model.progress import Progress
from .curves import Curves, Risk, at_once, curves
from .interactions import Interaction, interactions
from .tails import TailDraws

_FEWEST_DRAWS = 200
_SIGNIFICANT = 3.0  # standard errors
_ROUNDING = 1e-12  # a deviation this small beside the mean is the arithmetic's


class Variance(NamedTuple):
    mean: float
    total: float
    alone: Floats  # [deviate]: the variance of the mean risk, given that deviate
    interactions: list[Interaction]

    def share(self, deviates: Collection[int]) -> float:
        """Sobol's first-order index of those deviates together."""
        if self.total <= (_ROUNDING * self.mean) ** 2:
            return 0.0
        explained = float(self.alone[list(deviates)].sum())
        if len(deviates) > 1:
            inside = set(deviates).issuperset
            explained += sum(one.variance for one in self.interactions if inside(one.members))
        return min(explained / self.total, 1.0)


class _Rest:
    """Weighted sums over the draws, of the risk less its known effects and interactions, whose moments are exact."""

    def __init__(self, separate: Curves, together: list[Interaction], centre: float) -> None:
        self._curves, self._together, self._centre = separate, together, centre
        self._offsets, self._variances = separate.moments_of_lines()
        self._weight = self._sum = self._added_squares = 0.0
        self._products = np.zeros(len(separate.anchor))  # with each effect
        self._squared_products = np.zeros(len(separate.anchor))

    def add(self, scores: Floats, weights: Floats, risks: Floats) -> None:
        effects = self._curves.at(scores) - self._offsets
        known, standardised = effects.sum(1), effects / self._curves.units
        for members, coefficient in self._together:
            known += coefficient * standardised[:, list(members)].prod(1)
        rest = risks - self._centre - known
        self._weight += float(weights.sum())
        self._sum += float(weights @ rest)
        self._added_squares += float(weights @ (rest * (rest + 2 * known)))
        products = effects * (weights * rest)[:, None]
        self._products += products.sum(0)
        self._squared_products += (products**2).sum(0)

    @property
    def mean(self) -> float:
        return self._centre + self._sum / self._weight

    @property
    def variance(self) -> float:
        known, standardised = float(self._variances.sum()), self._variances / self._curves.units**2
        known += sum(one.variance * float(standardised[list(one.members)].prod()) for one in self._together)
        return known + self._added_squares / self._weight - (self._sum / self._weight) ** 2

    @property
    def alone(self) -> Floats:
        """Each curve's variance. Where the rest clearly still follows a curve, the curve is first scaled to fit."""
        is_off = np.abs(self._products) > _SIGNIFICANT * np.sqrt(self._squared_products)
        is_off &= self._variances > 0
        covariances = self._variances + self._products / self._weight
        return np.where(is_off, covariances**2 / np.where(is_off, self._variances, 1.0), self._curves.variances)


def variance(risk: Risk, deviates: int, samples: int, rng: np.random.Generator, progress: Progress) -> Variance:
    samples = max(samples, _FEWEST_DRAWS)
    separate = curves(risk, deviates, samples // 5, progress)
    together = interactions(risk, separate, samples, progress)
    draws = TailDraws(separate, together, rng)
    rest = _Rest(separate, together, float(risk(separate.anchor[None])[0]))
    step = at_once(deviates)
    for first in progress(range(0, samples, step), "draws in the tails"):
        scores, weights = draws.take(min(step, samples - first))
        rest.add(scores, weights, risk(scores))
    alone = rest.alone
    return Variance(min(max(rest.mean, 0.0), 1.0), max(rest.variance, float(alone.sum())), alone, together)
