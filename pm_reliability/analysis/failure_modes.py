"""The likeliest ways for each phase to fail, after Dunnett and Andrews.

A failure mode is a minimal cut set of the phase's tree, with the window in which each of its components must fail so
that no earlier phase fails first.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from ..diagram.checks import Check
from ..diagram.cut_sets import CutSets
from ..model import tree
from ..model.leg import Leg
from ..model.mission import Subject
from ..model.observation import Kind
from .breakdown import chained, joined, legs_ahead
from .failure_times import Hypothesis
from .fleet import Joint
from .flight import Flight
from .questions import Question

CUT_SET_LIMIT = 2000  # examined for one phase
_SPARE = 3  # candidates worked out exactly, for each one asked for

FailureWindows = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Failure:
    component: str
    after: float | None  # None for "at any time before, or from the start"
    by: float


@dataclass(frozen=True)
class FailureMode:
    kind: str  # transition or in_phase
    probability: float  # that these failures happen, and that the platform first fails in this phase and this way
    failures: list[Failure]


def failure_modes(flight: Flight, platform: str, count: int) -> list[list[FailureMode]]:
    """For each of the platform's legs ahead, its `count` likeliest failure modes."""
    legs = legs_ahead(flight, platform)
    if not legs:
        return []
    finder = _Finder(flight, platform)
    answers = chained(joined(flight, (questions for _, questions in legs)))
    return [
        finder.modes(leg, questions, *answer, count) for (leg, questions), answer in zip(legs, answers, strict=True)
    ]


class _Finder:
    def __init__(self, flight: Flight, platform: str) -> None:
        self._flight, self._platform = flight, platform
        self._vehicle = flight.engine.model.platforms[platform]
        self._cut_sets: dict[str, CutSets] = {}
        self._events = tree.events(self._vehicle.gates, self._vehicle.tasks.values())
        known = flight.ask(flight.known)
        times = {flight.at, *(time for time, _ in flight.past(platform))}
        self._times = sorted(times.union(time for leg in flight.timeline[platform] for time in (leg.start, leg.end)))
        self._probs = {event: self._event_probs(event, known) for event in self._events}

    def _subject(self, event: str) -> Subject:
        return self._flight.engine.model.subject(event, self._platform)

    def _event_probs(self, event: str, known: Joint) -> list[tuple[float, float]]:
        """(end of interval, probability) for one event alone. These only rank the candidates."""
        flight, subject = self._flight, self._subject(event)
        exposure = flight.exposure(subject.platform) if subject.platform else flight.shared_exposure(subject.name)
        ends, probs, _ = flight.failure_times(subject.platform, self._times, exposure, only=subject.name)
        own = probs[:, flight.engine.lifetimes[subject.platform].hazards.modes[subject.name], :-1]
        named = [subject.part in ("", mode) for mode in flight.engine.model.component(subject).modes]
        chances = known.scenario_probabilities() @ own[:, named].sum(1)
        past = ends[:-1] <= flight.at
        if flight.evidence.gates and chances[past].any():  # a failed gate makes what lies under it likely
            down = flight.ask(flight.known, [Hypothesis(subject, by=flight.at)])
            chances[past] *= down.unit_in(known) * down.total / chances[past].sum() / known.total
        return list(zip(ends[:-1].tolist(), chances.tolist(), strict=True))

    def _chance(self, event: str, after: float, by: float) -> float:
        return sum(prob for end, prob in self._probs[event] if after < end <= by)

    def _failure(self, event: str, after: float, by: float) -> Failure:
        """A failure that is known to have happened is shown by when it was seen."""
        subject = self._subject(event)
        reports = self._flight.evidence.components.get(subject.platform, ())
        seen = (o.at for other, o in reports if o.kind is Kind.FAILED and other[:2] == subject.whole)
        return Failure(str(subject), after if after > -math.inf else None, min([by, *seen]))

    def modes(
        self, leg: Leg, questions: dict[str, Question], joint: Joint, transition: float, in_phase: float, count: int
    ) -> list[FailureMode]:
        failure = transition + in_phase
        if failure == 0:
            return []
        found = []
        for _, kind, events, windows in self._candidates(
            leg, questions[self._platform], transition > 0, _SPARE * count
        ):
            hypotheses = [Hypothesis(self._subject(e), *window) for e, window in zip(events, windows, strict=True)]
            part = self._flight.ask(questions, hypotheses)
            share = (part.transition_failure if kind == "transition" else part.in_phase_failure) * part.unit_in(joint)
            failures = [self._failure(event, *window) for event, window in zip(events, windows, strict=True)]
            if share > 0:
                found.append(
                    FailureMode(kind, failure * share / (joint.transition_failure + joint.in_phase_failure), failures)
                )
        return sorted(found, key=lambda mode: -float(f"{mode.probability:.10g}"))[:count]

    def _candidates(
        self, leg: Leg, asked: Question, on_entry: bool, count: int
    ) -> list[tuple[float, str, list[str], FailureWindows]]:
        top, store = self._vehicle.tasks[leg.phase.task], self._flight.engine.store(self._platform)
        if top not in self._cut_sets:
            try:
                self._cut_sets[top] = CutSets(self._vehicle.gates, top, store.order)
            except MemoryError:
                raise store.too_large((Check(top),), "too many BDD nodes for their cut sets") from None
        start = max(leg.start, self._flight.at)
        earlier = [(t, c.tree) for t, c in zip(asked.times, asked.checks, strict=True) if not c.outcome and c.trips_if]
        best: list[tuple[float, str, list[str], FailureWindows]] = []
        bounds = {event: self._chance(event, -math.inf, leg.end) for event in self._cut_sets[top].events}
        for bound, cut_set in islice(self._cut_sets[top].likeliest(bounds), CUT_SET_LIMIT):
            if len(best) == count and bound <= best[-1][0]:
                break
            events = sorted(cut_set)
            for kind, windows in _split(self._earliest(events, earlier), start, leg.end):
                chance = math.prod(self._chance(event, *window) for event, window in zip(events, windows, strict=True))
                if chance > 0 and (on_entry or kind == "in_phase"):
                    best.append((chance, kind, events, windows))
            best = sorted(best, key=lambda candidate: -candidate[0])[:count]
        return best

    def _earliest(self, events: list[str], earlier: Sequence[tuple[float, str]]) -> list[tuple[float, ...]]:
        """The widest choices of "fails after" times with which the events make no earlier tree true."""
        choices = [(-math.inf,) * len(events)]
        for time, top in reversed(earlier):
            todo, choices = choices, []
            seen: set[tuple[float, ...]] = set()
            while todo:
                after = todo.pop()
                down = [i for i in range(len(events)) if after[i] < time]
                failed = {name for i in down for name in (events[i], tree.component_of(events[i]))}
                if top not in tree.true_nodes(self._vehicle.gates, [top], failed):
                    choices.append(after)
                elif len(seen) < CUT_SET_LIMIT:
                    later = {(*after[:i], time, *after[i + 1 :]) for i in down} - seen
                    seen |= later
                    todo += sorted(later)
            choices = [a for a in choices if not any(b != a and all(map(operator.le, b, a)) for b in choices)]
        return sorted(set(choices))


def _split(choices: list[tuple[float, ...]], start: float, end: float) -> Iterator[tuple[str, FailureWindows]]:
    """Split the windows: all the events occur before the phase, or each in turn is the first listed to occur in it."""
    boxes: list[tuple[str, FailureWindows]] = []
    for after in choices:
        boxes.append(("transition", tuple((time, start) for time in after)))
        for inside in range(len(after)):
            before, rest = ((time, start) for time in after[:inside]), ((time, end) for time in after[inside + 1 :])
            boxes.append(("in_phase", (*before, (start, end), *rest)))
    boxes = [box for box in dict.fromkeys(boxes) if all(low < high for low, high in box[1])]
    for kind, windows in boxes:
        wider = (other for _, other in boxes if other != windows)
        if not any(all(a <= c and d <= b for (a, b), (c, d) in zip(other, windows, strict=True)) for other in wider):
            yield kind, windows
