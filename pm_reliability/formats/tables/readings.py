"""Choose one rate for a row, from all that its columns could mean. In doubt it is the highest."""

from __future__ import annotations

import math
from typing import NamedTuple

_TOLERANCE = 1.02


class Reading(NamedTuple):
    column: int
    rates: tuple[float, ...]  # what it could mean, the highest first


class Choice(NamedTuple):
    rate: float
    column: int
    is_agreed: bool  # every column can mean it
    is_only: bool  # and they agree on no other


def agree(first: float, second: float) -> bool:
    return max(first, second) <= _TOLERANCE * min(first, second)


def choose(readings: list[Reading]) -> Choice:
    """Where the columns agree, the figure is that of the first."""
    options = [[_nearest(other.rates, rate) for other in readings] for rate in readings[0].rates]
    agreed = [rates for rates in options if agree(min(rates), max(rates))]
    if agreed:
        return Choice(agreed[0][0], readings[0].column, is_agreed=True, is_only=len(agreed) == 1)
    least_apart = min(_distance(min(rates), max(rates)) for rates in options)
    rates = next(rates for rates in options if _distance(min(rates), max(rates)) <= least_apart + 1e-9)
    return Choice(max(rates), readings[rates.index(max(rates))].column, is_agreed=False, is_only=True)


def _nearest(rates: tuple[float, ...], wanted: float) -> float:
    return min(rates, key=lambda rate: _distance(rate, wanted))


def _distance(first: float, second: float) -> float:
    if first == second:
        return 0.0
    return abs(math.log(first) - math.log(second)) if first and second else math.inf
