"""The worst source counts: from several views of the same subjects, the observations that the engine is given."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from operator import attrgetter

from ..analysis.charge_left import runs_out_at, sd_of
from ..model.mission import Model, Subject
from ..model.observation import PARKED, SUSPICIONS, Kind, Observation
from .rates import Step, Steps, highest

View = tuple[Observation, ...]  # what one node has to say of components, gates and causes
TIME_OF = attrgetter("at")

# Among observations of the same instant the bad news comes last, so that it stands.
_ORDER = (Kind.WORKING, Kind.REMAINING, Kind.RATE, Kind.STATE, Kind.PROBABILITY, Kind.FROZEN, Kind.FAILED, Kind.CAUSE)
_RANK = {kind: rank for rank, kind in enumerate(_ORDER)}
_KEPT_APART = frozenset({Kind.CAUSE, Kind.RATE})


def worst_case(model: Model, views: Iterable[View]) -> View:
    """In order of time. It is a view again, so it can be combined further."""
    subjects = model.subjects
    causes: dict[str, list[Observation]] = defaultdict(list)
    of_parts: dict[tuple[str, str], list[Observation]] = defaultdict(list)
    streams: dict[tuple[str, str], dict[str, list[Steps]]] = {}
    for view in views:
        steps: dict[str, list[Step]] = defaultdict(list)
        for observation in view:
            if observation.kind not in _KEPT_APART:
                of_parts[subjects[observation.subject].whole].append(observation)
            elif observation.kind is Kind.CAUSE:
                causes[observation.subject].append(observation)
            else:
                steps[observation.subject].append(Step(observation.at, observation.value))
        for name, stream in steps.items():
            streams.setdefault(subjects[name].whole, {}).setdefault(name, []).append(tuple(stream))
    result = [max(reports, key=lambda report: (report.value, -report.at)) for reports in causes.values()]
    for whole in streams:
        of_parts.setdefault(whole, [])
    for whole, reports in of_parts.items():
        if whole in streams:
            result += _of_one_component(model, reports, _rates(model, streams[whole]))
        elif len(reports) > 1:
            result += _of_one_component(model, reports, [])
        else:
            result += reports
    result.sort(key=lambda observation: _RANK[observation.kind])
    result.sort(key=TIME_OF)
    return tuple(result)


def _of_one_component(model: Model, reports: list[Observation], rates: list[Observation]) -> list[Observation]:
    failures = _earliest(report for report in reports if report.kind is Kind.FAILED)
    failed_at = min((failure.at for failure in failures), default=math.inf)
    charges = [report for report in reports if report.kind is Kind.REMAINING]
    suspicions = _suspicions([report for report in reports if report.kind in SUSPICIONS], bool(rates or charges))
    states = _states(model, [report for report in reports if report.kind is Kind.STATE])
    lesser = [alarm for alarm in (*rates, *states, *suspicions) if alarm.at <= failed_at]
    # "Working" from one source is not believed past another's failure or suspicion.
    barrier = min([failed_at, *(suspicion.at for suspicion in suspicions)])
    working: dict[str, Observation] = {}
    for report in sorted(report for report in reports if report.kind is Kind.WORKING):
        working[report.subject] = report._replace(at=min(report.at, barrier))
    return [*working.values(), *_least_charge(model, charges, barrier), *lesser, *failures]


def _least_charge(model: Model, reports: list[Observation], barrier: float) -> list[Observation]:
    """The one that may run out first. It also says "working", so past the barrier it is given as seen from there."""
    if not reports:
        return []
    least = min(reports, key=lambda report: running_out(model, report))
    if least.at <= barrier:
        return [least]
    drawn = 0.0 if least.label == PARKED else (least.at - barrier) / model.seconds
    return [least._replace(at=barrier, value=least.value + drawn, sd=sd_of(model, least))]


def running_out(model: Model, report: Observation) -> float:
    """What reports of one charge are ranked by, the least first."""
    return runs_out_at(model, report._replace(at=report.at / model.seconds))


def _earliest(reports: Iterable[Observation]) -> list[Observation]:
    return list({report.subject: report for report in sorted(reports, reverse=True)}.values())


def _suspicions(reports: list[Observation], degrading: bool) -> list[Observation]:
    """The highest of each subject."""
    ranked = sorted(reports, key=lambda report: (report.value, report.kind is not Kind.FROZEN, report.at))
    kept = list({report.subject: report for report in ranked}.values())
    if degrading:  # "frozen" would stop the rate, or the charge from running down
        return [report._replace(kind=Kind.PROBABILITY) for report in kept]
    return kept


def _states(model: Model, reports: list[Observation]) -> list[Observation]:
    """Not one that would take the module back from a state that was reported before."""
    kept: list[Observation] = []
    for report in sorted(reports):
        markov = model.component(model.subjects[report.subject]).markov
        if markov and not any(earlier.label in markov.reachable(report.label) for earlier in kept):
            kept.append(report)
    return kept


def _rates(model: Model, streams: dict[str, list[Steps]]) -> list[Observation]:
    """The highest of each subject. A mode has at least its share of its component's."""
    steps = {model.subjects[name]: highest(each) for name, each in streams.items()}
    found = []
    for subject in sorted(steps, key=lambda subject: subject.part):
        own = steps[subject]
        whole = steps.get(Subject(*subject.whole))
        component = model.component(subject)
        if whole and subject.part and subject.part in component.modes:
            share = component.shares("")[component.modes.index(subject.part)]
            both = highest([own, tuple(Step(step.at, step.rate * share) for step in whole)])
            # Each new rate of the component replaces those of its modes, so theirs are given again after it.
            times = sorted({step.at for step in (*own, *whole) if step.at >= own[0].at})
            own = tuple(Step(at, [step.rate for step in both if step.at <= at][-1]) for at in times)
        found += [Observation(step.at, Kind.RATE, str(subject), step.rate) for step in own]
    return found
