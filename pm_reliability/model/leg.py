"""Phases, placed in time and on the map."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from .geography import Point
from .mission import Phase
from .route import Chart, Path


class Leg(NamedTuple):
    phase: Phase
    start: float
    end: float
    in_force: bool = True  # it belongs to the plan since the last switch
    overdue: bool = False
    path: Path | None = None  # None if it is not known where the platform is


Legs = tuple[Leg, ...]


class Departure(NamedTuple):
    """How the first of some phases is entered."""

    point: Point | None
    astray: float = 0.0  # how long it may have flown on from there unseen, which the next route has to make good
    waypoint: int = 1
    remaining: float = 0.0  # of the first phase, if that has been reported


def current_leg(legs: Iterable[Leg], at: float) -> Leg | None:
    for leg in legs:
        if leg.start <= at < leg.end:
            return leg
    return None


def first_start(legs: Legs) -> float:
    return legs[0].start if legs else math.inf


def until(legs: Iterable[Leg], at: float, in_force: bool) -> list[Leg]:
    return [
        Leg(leg.phase, leg.start, min(leg.end, at), in_force and leg.in_force, path=leg.path)
        for leg in legs
        if leg.start < min(leg.end, at)
    ]


def quick_sums(base: float, steps: tuple[float, ...]) -> list[float]:
    return list(accumulate(steps, initial=base))


@lru_cache(maxsize=4096)
def exact_sums(base: float, steps: tuple[float, ...]) -> list[float]:
    """Made in fractions, so that 0.1 + 0.2 on one platform is the same moment as 0.3 on another."""
    return [float(total) for total in accumulate(map(_fraction, steps), initial=_fraction(base))]


@lru_cache(maxsize=4096)
def _fraction(value: float) -> Fraction:
    simple = Fraction(value).limit_denominator(10**7)
    return simple if float(simple) == value else Fraction(value)


Sums = Callable[[float, tuple[float, ...]], list[float]]


def laid_out(
    phases: Sequence[Phase], chart: Chart, departure: Departure, base: float, wait: float = 0.0, sums: Sums = exact_sums
) -> list[Leg]:
    """The phases one after another, from `wait` after `base`."""
    point, astray, waypoint, remaining = departure
    durations = [phase.duration for phase in phases]
    paths: list[Path | None] = [None] * len(phases)
    delays = [0.0] * len(phases)
    for place, phase in enumerate(phases if point else ()):
        paths[place] = path = chart.path(phase.route, point, waypoint if place == 0 else 1, phase.speed)
        if path and path.is_route:
            durations[place] = astray + chart.duration(path, phase.speed)
            point, delays[place], astray = path.points[-1], astray, 0.0
            sums = quick_sums  # a length is no round number
    if remaining and phases:
        durations[0], delays[0] = remaining, 0.0
    times = sums(base, (wait, *durations))
    return [
        Leg(phase, start, end, path=path._replace(begins=start + delay, ends=end) if path else None)
        for phase, path, delay, start, end in zip(phases, paths, delays, times[1:], times[2:], strict=False)
    ]
