"""Decide how much of the flight so far can have been survived, when all of it cannot.

Survival is a list of facts: "this phase's tree was false at t". In order of time and then of platform, each is kept
if it is possible together with the observations and the facts kept before it. A phase's facts imply its earlier
ones, so what is kept of a phase is one time.
"""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ..model import tree
from ..model.observation import ALARMS, GOOD_REPORTS, Contradiction, Observation
from .earlier_use import evidence_of
from .flight import Flight, Survived
from .questions import question

Fact = tuple[float, str, int]  # time, platform, leg


def reconcile_alone(flight: Flight, platforms: Iterable[str]) -> Flight:
    """Drop the facts that are impossible for each platform alone. That is cheap, and usually all that is needed."""
    cut_short: dict[tuple[str, int], float] = {}
    for platform in platforms:
        if not _possible(flight, [platform], {}):
            cut_short.update(_keep_in_order(flight, [platform]))
    return replace(flight, cut_short=cut_short)


def reconcile(flight: Flight) -> Flight:
    """The flight with its impossible facts dropped. Raises `Contradiction` if the observations alone are impossible."""
    return replace(flight, cut_short=_keep_in_order(flight, flight.engine.scope))


def _possible(flight: Flight, platforms: Sequence[str], cut_short: Survived) -> bool:
    trial = replace(flight, cut_short=cut_short)
    return trial.ask({platform: question(trial.past(platform)) for platform in platforms}).total > 0


def _keep_in_order(flight: Flight, platforms: Sequence[str]) -> dict[tuple[str, int], float]:
    times = sorted({observation.at for observation in flight.evidence.observations})
    facts: list[Fact] = []
    ends = {}
    for platform in platforms:
        for index, leg in enumerate(flight.timeline[platform]):
            if leg.start < flight.at:
                ends[platform, index] = end = min(leg.end, flight.at)
                inside = times[bisect_right(times, leg.start) : bisect_left(times, end)]
                facts += [(time, platform, index) for time in (*inside, end)]
    facts.sort()
    kept = dict.fromkeys(ends, -math.inf)
    if not _possible(flight, platforms, kept):
        raise _contradiction(flight, platforms)

    def keeping(count: int) -> dict[tuple[str, int], float]:
        return {**kept, **{(platform, index): time for time, platform, index in facts[:count]}}

    while facts and not _possible(flight, platforms, keeping(len(facts))):
        dropped = bisect_left(range(1, len(facts)), True, key=lambda n: not _possible(flight, platforms, keeping(n)))
        kept = keeping(dropped)
        facts = [fact for fact in facts[dropped:] if fact[1:] != facts[dropped][1:]]
    return {leg: until for leg, until in keeping(len(facts)).items() if until < ends[leg]}


def _contradiction(flight: Flight, platforms: Sequence[str]) -> Contradiction:
    """The contradiction, with as few observations named as will show it."""
    model, evidence = flight.engine.model, flight.evidence
    observed = set(evidence.observations)
    subject_of = {o: subject for name in platforms for subject, o in evidence.about(name) if o in observed}

    def under_gates(observations: Sequence[Observation]) -> set[tuple[str, str]]:
        gates = [subject_of[o] for o in observations if o in subject_of and subject_of[o].is_gate]
        return {
            ("" if name in model.shared else gate.platform, name)
            for gate in gates
            for name in tree.components(model.platforms[gate.platform].gates, [gate.name])
        }

    def impossible(left_out: set[Observation]) -> bool:
        rest = [observation for observation in evidence.observations if observation not in left_out]
        trial = replace(flight, evidence=evidence_of(model, rest, flight.at, evidence.starts))
        return trial.ask({platform: question(trial.observed(platform)) for platform in platforms}).total == 0

    # An alarm on a component is never left out: without it, a gate that it explains would seem to be at fault.
    involved = under_gates(list(subject_of))
    suspects = [o for o, s in subject_of.items() if s.is_gate or (o.kind in GOOD_REPORTS and s.whole in involved)]
    left_out: set[Observation] = set()
    for observation in (*suspects, *evidence.causes):
        if impossible(left_out | {observation}):
            left_out.add(observation)
    needed = [observation for observation in (*suspects, *evidence.causes) if observation not in left_out]
    involved = under_gates(needed)
    alarms = [
        o for o, s in subject_of.items() if o.kind in ALARMS and not s.is_gate and (s[:2] in involved or not involved)
    ]
    named = sorted([*needed, *alarms], key=lambda observation: observation.at)
    if len(named) == 1:
        return Contradiction(named, "nothing in the model can explain this")
    return Contradiction(named)
