"""A stream of rates, kept as the hazard that it adds up to."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

_STEPS = 4
_ALIKE = 0.25  # past rates that differ by less than this share are not worth a step each


class Step(NamedTuple):
    at: float
    rate: float  # from then until the next step


Steps = tuple[Step, ...]


def with_step(steps: Steps, at: float, rate: float) -> Steps:
    """The rate in force is exact. Earlier ones merge into their mean over time, which keeps their hazard."""
    if steps and rate == steps[-1].rate:
        return steps
    if steps and at <= steps[-1].at:
        return (*steps[:-1], Step(steps[-1].at, rate))
    merged = [*steps, Step(at, rate)]
    while len(merged) > 2:
        pairs = range(len(merged) - 2)
        alike = [first for first in pairs if _are_alike(merged[first], merged[first + 1])]
        if not alike and len(merged) <= _STEPS:
            break
        first = min(alike or pairs, key=lambda place: _hazard_moved(*merged[place : place + 3]))
        merged[first : first + 2] = [_mean(*merged[first : first + 3])]
    return tuple(merged)


def _are_alike(first: Step, second: Step) -> bool:
    return abs(first.rate - second.rate) <= _ALIKE * max(first.rate, second.rate)


def _mean(first: Step, second: Step, end: Step) -> Step:
    share = (second.at - first.at) / (end.at - first.at)
    return Step(first.at, share * first.rate + (1 - share) * second.rate)


def _hazard_moved(first: Step, second: Step, end: Step) -> float:
    """From one of two steps to the other, if they merge."""
    return abs(first.rate - _mean(first, second, end).rate) * (second.at - first.at)


def highest(streams: Sequence[Steps]) -> Steps:
    """At each time, the highest rate of any stream."""
    if len(streams) == 1:
        return streams[0]
    result: list[Step] = []
    for at in sorted({step.at for steps in streams for step in steps}):
        rate = max(_rate_at(steps, at) for steps in streams)
        if not result or rate != result[-1].rate:
            result.append(Step(at, rate))
    return tuple(result)


def _rate_at(steps: Iterable[Step], at: float) -> float:
    begun = [step.rate for step in steps if step.at <= at]
    return begun[-1] if begun else 0.0
