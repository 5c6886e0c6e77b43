"""The first time at which an alternative is no longer acceptable or on offer, if the plan in force is flown on.

The risk is not monotonic, so this is no root search. The flight is cut where the risk may jump or turn, and each
stretch, the earliest first, is either cleared by an upper bound or halved. docs/method.md gives the bound.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterable
from dataclasses import replace
from itertools import pairwise
from typing import TypeVar

from ..analysis.figures import Figures
from ..analysis.survival import reconcile_alone
from ..decision.advisory import Advisory, with_deadline
from ..model.errors import LimitError
from ..model.progress import Progress, quietly
from .way_out import Shape, WayOut, plan_end, timed

_RESOLUTION = 0.5  # seconds
_INSIDE = 1e-3  # seconds by which a stretch keeps clear of the jumps at its ends
_STRETCHES = 6  # none is longer than this part of the flight that is left
_CLOSE = 0.5  # from this share of a threshold on, the risk is looked at for a hump between a stretch's ends
_WIDENING = 1.02  # of what is taken on trust, each time that the bound is too loose; so a grazing risk ends too

_Result = TypeVar("_Result")
Steps = Generator[None, None, _Result]  # pauses after each pass over the diagrams


def with_until(result: Advisory, figures: Figures, progress: Progress = quietly) -> Advisory:
    """A later switch may need a diagram that is too large. That costs only its own deadline."""
    alternatives, warnings = [], list(result.warnings)
    for other in progress(result.alternatives, "alternatives"):
        try:
            if other.acceptable:
                other = with_deadline(other, finished(deadline(figures, other.name)))
        except LimitError as error:
            warnings.append(f"it is not known until when {other.name} is possible: {error}")
        alternatives.append(other)
    return replace(result, alternatives=alternatives, warnings=warnings)


def finished(steps: Steps[_Result]) -> _Result:
    while True:
        try:
            next(steps)
        except StopIteration as stop:
            result: _Result = stop.value
            return result


def deadline(figures: Figures, name: str, detour: float = 0.0, by: float = math.inf) -> Steps[float]:
    """Of an alternative or a set that is acceptable now; infinity if it stays so to the end, or until `by`.

    It errs only on the early side. `detour` lengthens the way out.
    """
    return _Search(figures, WayOut(figures, name, detour)).run(min(by, plan_end(figures)))


class _Search:
    def __init__(self, figures: Figures, way: WayOut) -> None:
        self._figures, self._way = figures, way
        self._others = figures  # the platforms that do not switch are taken as of then: their risk only falls
        self._loads: dict[tuple[float, tuple[float, ...]], float] = {}
        self._second = 1 / figures.flight.engine.model.seconds
        self._trusted = _RESOLUTION * self._second

    def run(self, end: float) -> Steps[float]:
        now, inside = self._figures.flight.at, _INSIDE * self._second
        if end <= now:
            return math.inf
        for start, stop in pairwise(sorted({now, end, *(time for time in self._way.turns() if now < time < end)})):
            if stop - start <= 2 * inside:
                continue
            first = self._way.shape(start + inside)
            if first is None or not (yield from self._is_acceptable(first)):
                return start
            shapes = [first]
            for corner in self._way.corners(first.at, stop - inside):
                shapes.append(corner)
                yield
            found = yield from self._first_in(shapes, (end - now) / _STRETCHES)
            if found < math.inf:
                return found
        return math.inf

    def _first_in(self, shapes: list[Shape], longest: float) -> Steps[float]:
        """In the stretch that these corners span. It is acceptable at the first of them."""
        first, last = shapes[0], shapes[-1]
        span = last.at - first.at
        if span <= longest and (yield from self._is_clear(shapes)):
            return math.inf
        if span <= self._trusted and (yield from self._are_acceptable(shapes[1:])):
            self._trusted *= _WIDENING
            return math.inf
        middle = self._way.shape(first.at + span / 2)
        if span <= _RESOLUTION * self._second or middle is None or not first.at < middle.at < last.at:
            return first.at
        found = yield from self._first_in([*(shape for shape in shapes if shape.at < middle.at), middle], longest)
        if found < math.inf:
            return found
        return (yield from self._first_in([middle, *(shape for shape in shapes if shape.at > middle.at)], longest))

    def _is_clear(self, shapes: list[Shape]) -> Steps[bool]:
        """Whether it is acceptable throughout, even if each phase always lasted as long as it does at the worst."""
        first, last = shapes[0], shapes[-1]
        worst = tuple(map(max, zip(*(shape.durations for shape in shapes), strict=True)))
        at_last = yield from self._load(last._replace(durations=worst))
        if at_last > 1:
            return False
        at_first = yield from self._load(first._replace(durations=worst))
        highest = max(at_first, at_last)
        if not _CLOSE < highest <= 1:
            return highest <= 1
        between = yield from self._load(first._replace(at=(first.at + last.at) / 2, durations=worst))
        hump = max(between - (at_first + at_last) / 2, 0.0)
        return max(highest, between) + hump <= 1

    def _are_acceptable(self, shapes: Iterable[Shape]) -> Steps[bool]:
        for shape in shapes:
            if not (yield from self._is_acceptable(shape)):
                return False
        return True

    def _is_acceptable(self, shape: Shape) -> Steps[bool]:
        """By its exact figures, if the bound does not settle it."""
        if (yield from self._load(shape)) <= 1:
            return True
        if shape.plans.keys() >= set(self._figures.flight.engine.scope):
            return False
        before, self._others = self._others, self._figures.later(shape.at)
        self._loads.clear()
        yield
        if (yield from self._load(shape)) <= 1:
            return True
        self._others = before
        self._loads.clear()
        return False

    def _load(self, shape: Shape) -> Steps[float]:
        """The greatest share that a risk takes of its threshold, or a bound on that."""
        key = (shape.at, shape.durations)
        if key not in self._loads:
            self._loads[key] = _load_of(self._switched(shape))
            yield
        return self._loads[key]

    def _switched(self, shape: Shape) -> Figures:
        plans = timed(shape.plans, shape.durations)
        figures = self._others.after_switch_at(plans, shape.at)
        if figures.joint.total > 0:
            return figures
        # The plan in force cannot have been survived that far, so what can have been is worked out anew.
        flight = self._others.flight
        cut_short = {**flight.cut_short, **reconcile_alone(replace(flight, at=shape.at), plans).cut_short}
        figures = replace(self._others, flight=replace(flight, cut_short=cut_short)).after_switch_at(plans, shape.at)
        return figures if figures.joint.total > 0 else self._figures.later(shape.at).after_switch(plans)


def _load_of(figures: Figures) -> float:
    model = figures.flight.engine.model
    load = _share(figures.unreliability, model.threshold)
    if model.platform_threshold is None:
        return load
    return max(load, _share(max(figures.platforms.values()), model.platform_threshold))


def _share(risk: float, limit: float) -> float:
    if limit > 0 and risk >= 0:
        return risk / limit
    return 0.0 if risk <= limit else math.inf
