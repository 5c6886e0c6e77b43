"""Draws that are pushed into the tails where the variance lies, with the weights that undo the push."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ...diagram.table import Floats
from .curves import HIGHEST, LOWEST, Curves
from .interactions import Group, Interaction
from .points import HaltonPoints, normal_scores

_MOST_GROUPS = 150  # of each kind: single deviates, and those that multiply
_UNMOVED = 0.25  # the share of the draws that is not pushed, which bounds every weight
_ALONE = 0.15  # and that with one deviate pushed, if some multiply


class TailDraws:
    """Importance sampling from a mixture of normal laws, each of which shifts one group of deviates."""

    def __init__(self, curves: Curves, interactions: Sequence[Interaction], rng: np.random.Generator) -> None:
        shifts = curves.parts @ curves.nodes / curves.units**2
        alone: dict[Group, float] = {(one,): variance for one, variance in enumerate(curves.variances.tolist())}
        together = {one.members: one.variance for one in interactions}
        shares = {(): _UNMOVED, **_largest(alone, _ALONE), **_largest(together, 1 - _UNMOVED - _ALONE)}
        self._shares = np.array(list(shares.values())) / sum(shares.values())
        self._item_sensitivities = np.zeros((len(shares), len(shifts)))
        for row, group in zip(self._item_sensitivities, shares, strict=True):
            row[list(group)] = shifts[list(group)]
        self._points = HaltonPoints(len(shifts) + 1, rng)

    def take(self, count: int) -> tuple[Floats, Floats]:
        """The next scores as [draw, deviate], and their weights, whose mean is 1 in the long run."""
        points = self._points.take(count)
        chosen = self._shares.cumsum()[:-1].searchsorted(points[:, 0])
        scores = normal_scores(points[:, 1:]) + self._item_sensitivities[chosen]
        ratios = np.exp(scores @ self._item_sensitivities.T - (self._item_sensitivities**2).sum(1) / 2)
        return np.clip(scores, LOWEST, HIGHEST), 1 / (ratios @ self._shares)


def _largest(variances: Mapping[Group, float], share: float) -> dict[Group, float]:
    """Divide a share of the draws among the groups, in proportion to their variances."""
    groups = sorted(variances, key=variances.__getitem__, reverse=True)[:_MOST_GROUPS]
    total = sum(variances[group] for group in groups)
    return {group: share * variances[group] / total for group in groups if variances[group] > 0}
