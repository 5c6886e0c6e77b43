"""How the risk follows each deviate alone: its mean, given that deviate.

A risk is a sum of products, in which each component comes once. So averaging over the other deviates is the same as
holding each at its anchor: the score at which it has its mean effect. Where a risk is not quite of that form, as in a
fleet or after observations, the draws in `variance` make up for it.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...diagram.table import Floats, Indices
from ...model.progress import Progress

LOWEST, HIGHEST = -6.0, 9.0  # scores; the variance of a heavy tail lies far out
_NUMBERS_AT_ONCE = 500_000
_POINTS_AT_ONCE = 1000
_HALVINGS = 10
_MOST_NODES = 601
_FINE_NODES = 3001

Risk = Callable[[Floats], Floats]  # [point, deviate] scores -> [point]


def at_once(width: int) -> int:
    """How many points to handle together, if each takes that many numbers."""
    return max(min(_NUMBERS_AT_ONCE // width, _POINTS_AT_ONCE), 1)


def normal_weights(nodes: Floats) -> Floats:
    """The trapezoid rule for a standard normal score, whose error falls exponentially with the step."""
    density = np.exp(-(nodes**2) / 2)
    return np.asarray(density / density.sum())


class Curves(NamedTuple):
    anchor: Floats  # [deviate]
    nodes: Floats  # scores
    effects: Floats  # [deviate, node]: the risk, less its mean over that deviate

    @property
    def parts(self) -> Floats:
        """[deviate, node]: what each node adds to the deviate's variance."""
        return self.effects**2 * normal_weights(self.nodes)

    @property
    def variances(self) -> Floats:
        return np.asarray(self.parts.sum(1))

    @property
    def units(self) -> Floats:
        """The standard deviation of each effect, or 1 if it has none."""
        return np.sqrt(np.where(self.variances > 0, self.variances, 1.0))

    def at(self, scores: Floats) -> Floats:
        """The effects at [point, deviate] scores, on straight lines between the nodes."""
        pairs = zip(scores.T, self.effects, strict=True)
        return np.array([np.interp(own, self.nodes, effect) for own, effect in pairs]).T

    def moments_of_lines(self) -> tuple[Floats, Floats]:
        """The mean and the variance of each effect as `at` gives it."""
        fine = np.linspace(LOWEST, HIGHEST, _FINE_NODES)
        weights = normal_weights(fine)
        lines = (np.interp(fine, self.nodes, effect) for effect in self.effects)
        means, squares = np.array([(line @ weights, line**2 @ weights) for line in lines]).T
        return means, np.maximum(squares - means**2, 0.0)


def curves(risk: Risk, deviates: int, effort: int, progress: Progress) -> Curves:
    """`effort` is about how many points may be spent on them, beyond the least that will do."""
    count = min(effort // deviates, _MOST_NODES)
    anchor = _anchor(risk, deviates, np.linspace(LOWEST, HIGHEST, max(count // 3, 16)), progress)
    nodes = np.linspace(LOWEST, HIGHEST, max(count, 31))
    return Curves(anchor, nodes, _centred(_along(risk, anchor, nodes, progress), nodes))


def _centred(risks: Floats, nodes: Floats) -> Floats:
    changes = risks - risks[:, :1]  # so that a deviate that does nothing has an effect of exactly 0
    return changes - (changes @ normal_weights(nodes))[:, None]


def _anchor(risk: Risk, deviates: int, nodes: Floats, progress: Progress) -> Floats:
    """Where each curve through the medians crosses its own mean, by bisection."""
    medians, each = np.zeros(deviates), np.arange(deviates)
    risks = _along(risk, medians, nodes, progress)
    means, is_above = risks @ normal_weights(nodes), _centred(risks, nodes) > 0
    crosses = is_above[:, :-1] != is_above[:, 1:]
    place = np.where(crosses, np.abs(nodes[:-1]), np.inf).argmin(1)
    low, high = nodes[place], nodes[place + 1]
    for _ in progress(range(_HALVINGS), "mean effects"):
        middle = (low + high) / 2
        is_like_low = (_moved(risk, medians, each, middle) > means) == is_above[each, place]
        low, high = np.where(is_like_low, middle, low), np.where(is_like_low, high, middle)
    ends = (low, (low + high) / 2, high)  # where a curve jumps across its mean, take the nearer side
    misses = np.abs([_moved(risk, medians, each, end) - means for end in ends])
    return np.where(crosses.any(1), np.choose(misses.argmin(0), ends), 0.0)


def _along(risk: Risk, base: Floats, nodes: Floats, progress: Progress) -> Floats:
    """[deviate, node]: the risk with one deviate at a time moved from `base`."""
    step = max(_POINTS_AT_ONCE // len(nodes), 1)
    risks = []
    for first in progress(range(0, len(base), step), "each rate's effect"):
        deviates = np.arange(first, min(first + step, len(base)))
        risks.append(_moved(risk, base, deviates.repeat(len(nodes)), np.tile(nodes, len(deviates))))
    return np.concatenate(risks).reshape(len(base), len(nodes))


def _moved(risk: Risk, base: Floats, deviates: Indices, scores: Floats) -> Floats:
    """The risk at a point for each of `deviates`: `base`, with that deviate moved to its score."""
    risks, step = [], at_once(len(base))
    for first in range(0, len(deviates), step):
        own = deviates[first : first + step]
        points = np.tile(base, (len(own), 1))
        points[np.arange(len(own)), own] = scores[first : first + step]
        risks.append(risk(points))
    return np.concatenate(risks)
