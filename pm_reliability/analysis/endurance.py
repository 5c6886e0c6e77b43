"""A charge that lasts a normally distributed time, counted from the start or from the latest report of what is left."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..diagram.table import Floats
from ..model.lifetime import Endurance
from ..model.observation import PARKED, Kind, Observation

_SHARPEST = 1e-12  # the least deviation, as a share of the model's mean; an empty pack would otherwise have none
_NOISY = 1 / 3  # of a full charge; a reserve is a share of no less, since a reading's noise does not shrink with it
_KNOTS = (-7, -3, 0, 3, 7)  # deviations from the mean; between them the density is smooth enough to integrate
_FAR_TAIL = 30.0  # deviations, past which the tail's series is good to 1e-12 and erfc is about to underflow


class Estimate(NamedTuple):
    """From `at` on. A deviation of infinity stands for a charge that does not run down."""

    at: float
    empty_at: float
    sd: float


def estimates(law: Endurance, start: float, reports: Sequence[Observation], reserve: float) -> list[Estimate]:
    """Each replaces those before it. The share `reserve` of each mean is not counted on. A reported rate is none."""
    least = _SHARPEST * law.mean
    found = [Estimate(start, start + law.mean * (1 - reserve), max(law.sd, least))] if start < math.inf else []
    for report in reports:
        if report.kind is Kind.REMAINING:
            sd = max(report.sd or law.sd * report.value / law.mean, least)
            held_back = reserve * max(report.value, _NOISY * law.mean)
            drawn_from = max(report.at, start) if report.label == PARKED else report.at
            if drawn_from == math.inf:
                continue
            estimate = Estimate(drawn_from, drawn_from + max(report.value - held_back, 0.0), sd)
        elif report.kind is Kind.FROZEN:
            estimate = Estimate(report.at, report.at, math.inf)
        else:
            continue
        found.append(estimate)
    return found


def knots(found: Sequence[Estimate]) -> list[float]:
    """Those of each estimate that fall before the next replaces it."""
    times = []
    for place, estimate in enumerate(found):
        replaced_at = found[place + 1].at if place + 1 < len(found) else math.inf
        own = (estimate.empty_at + steps * estimate.sd for steps in _KNOTS if estimate.sd < math.inf)
        times += [time for time in own if estimate.at < time < replaced_at]
    return times


class Charge(NamedTuple):
    """One mode's endurance in each interval of a grid."""

    overdrawn: Floats  # how far the interval's start is past the mean, in deviations
    pace: Floats  # deviations per unit of time; 0 where the charge does not run down

    @staticmethod
    def over(grid: Sequence[float], found: Sequence[Estimate]) -> Charge:
        starts = np.array([grid[0], *grid[:-1]])
        overdrawn, pace = np.zeros(len(grid)), np.zeros(len(grid))
        for estimate in found:
            later = slice(bisect_left(grid, estimate.at) + 1, None)
            pace[later] = 1 / estimate.sd
            overdrawn[later] = (starts[later] - estimate.empty_at) / estimate.sd
        return Charge(overdrawn, pace)

    def gathered(self, span: Floats) -> Floats:
        """The hazard over `span` from each interval's start. `span` is [interval] or [interval, point]."""
        start, pace = self._shaped(span)
        return np.maximum(_log_tail(start) - _log_tail(start + span * pace), 0.0)

    def hazard(self, offset: Floats) -> Floats:
        start, pace = self._shaped(offset)
        deviations = start + offset * pace
        return pace * np.exp(-(deviations**2) / 2 - _log_tail(deviations)) / math.sqrt(2 * math.pi)

    def _shaped(self, like: Floats) -> tuple[Floats, Floats]:
        shape = (-1, *[1] * (like.ndim - 1))
        return self.overdrawn.reshape(shape), self.pace.reshape(shape)


def _log_tail(deviations: Floats) -> Floats:
    return np.array([_log_tail_of(z) for z in deviations.ravel().tolist()]).reshape(deviations.shape)


def _log_tail_of(z: float) -> float:
    """The logarithm of the chance that a standard normal exceeds `z`. Far out, by Abramowitz and Stegun 26.2.12."""
    if z < 0:
        return math.log1p(-math.erfc(-z / math.sqrt(2)) / 2)
    if z < _FAR_TAIL:
        return math.log(math.erfc(z / math.sqrt(2)) / 2)
    small = 1 / (z * z)
    series = 1 - small * (1 - 3 * small * (1 - 5 * small * (1 - 7 * small)))
    return -z * z / 2 - math.log(z * math.sqrt(2 * math.pi) / series)
