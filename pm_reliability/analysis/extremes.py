"""The unreliability if a component were reported failed now, and if it could not fail.

The figures are linear in each component's failure-time probabilities, so one backward pass gives both for all of a
platform's components. Where that would lose digits, or a past phase could not have been survived, it is asked anew.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ..diagram.table import Floats
from ..model.mission import Subject
from ..model.observation import Contradiction, Kind, Observation
from .answers import state_probs
from .evidence import Report, check_consistent
from .failure_times import Hypothesis
from .figures import Figures
from .what_if import with_failure

_CANCELLED = 1e-4  # a sum this much smaller than its terms is not trusted
_PAST = 0.01  # against the past it may be that much smaller again, as any figure of the engine may


class Extremes(NamedTuple):
    """A figure is None where the observations rule out its hypothesis."""

    failed: float | None
    perfect: float | None


def extremes(figures: Figures, subjects: Sequence[Subject]) -> Iterator[Extremes]:
    """The extremes of whole components, in the order given."""
    if figures.flight.cut_short:
        yield from (Extremes(_asked_failed(figures, one), _asked_perfect(figures, one)) for one in subjects)
        return
    joint = figures.joint
    total = joint.others_total()
    failing = joint.others_failing(total)
    sums = [(total, failing, failing), (total, total, total)]
    wanted = {subject.platform for subject in subjects}
    places = {platform: place for place, platform in enumerate(joint.platforms) if platform in wanted}
    sensitivities = joint.sensitivities(list(places.values()), sums)
    by_scenario = np.array(joint.by_scenario()).T
    ruled_out = (total * (joint.stack.likelihood - joint.stack.totals)).reshape(len(total), -1).sum(1)
    for platform, own in groupby(subjects, lambda subject: subject.platform):
        if platform:
            place = places[platform]
            yield from _of_platform(figures, list(own), by_scenario, sensitivities[place], float(ruled_out[place]))
        else:
            yield from (Extremes(_asked_failed(figures, one), _asked_perfect(figures, one)) for one in own)


def _of_platform(
    figures: Figures, subjects: list[Subject], by_scenario: Floats, sensitivities: Floats, ruled_out: float
) -> Iterator[Extremes]:
    """`by_scenario` is [scenario, failure or total], and `sensitivities` is [local scenario, the same, column].

    A sensitivity is a difference of the diagram's stages, so it has the rounding error of what the past `ruled_out`.
    """
    answer = figures.answers[subjects[0].platform]
    sums = np.zeros(sensitivities.shape[:2])
    np.add.at(sums, answer.batch.scenario, by_scenario)
    terms = sums + _PAST * ruled_out
    if_failed = _if_failed(figures, subjects)
    for subject in subjects:
        leaf = answer.diagram.leaves.get(subject.name)
        perfect = _risk(sums + sensitivities[..., leaf.never], terms) if leaf else figures.unreliability
        failed = None
        if subject in if_failed:
            probs, likelier = if_failed[subject]
            own = slice(leaf.column, leaf.never + 1) if leaf else slice(0)
            moved = (sensitivities[..., own] * probs[:, None, own]).sum(2)
            largest = np.abs(moved).max(1, keepdims=True)
            failed = _risk(likelier[:, None] * (sums + moved), likelier[:, None] * (terms + largest))
            failed = _asked_failed(figures, subject) if failed is None else failed
        yield Extremes(failed, _asked_perfect(figures, subject) if perfect is None else perfect)


def _risk(sums: Floats, terms: Floats) -> float | None:
    failure, total = sums.sum(0).tolist()
    is_trusted = (sums.sum(0) > _CANCELLED * terms.sum(0)).all()
    return min(failure / total, 1.0) if is_trusted else None


def _if_failed(figures: Figures, subjects: list[Subject]) -> dict[Subject, tuple[Floats, Floats]]:
    """For each subject that can fail now: [local scenario, column] probabilities, and each scenario's Bayes factor."""
    flight, platform = figures.flight, subjects[0].platform
    answer, setting = figures.answers[platform], flight.query(platform, figures.questions[platform]).setting
    settings = {}
    for subject in subjects:
        reports = [report for report in setting.reports if report.subject.name == subject.name]
        alarm = Report(subject, Observation(flight.at, Kind.FAILED, str(subject)))
        try:
            check_consistent(flight.engine.model.component(subject), [*reports, alarm])
        except Contradiction:
            continue
        settings[subject] = setting._replace(reports=(*setting.reports, alarm))
    lifetimes = flight.engine.lifetimes[platform]
    local = flight.scenarios.local(lifetimes.vehicle, lifetimes.hazards.causes)
    found = {}
    for part in lifetimes.in_parts(list(settings), local):
        times = answer.times[None].repeat(len(part) + 1, 0)
        failure_times = lifetimes.failure_times([setting, *map(settings.__getitem__, part)], times.tolist(), local)
        before, *after = failure_times.likelihood.T
        columns = state_probs(answer.diagram, times, failure_times)[1:]
        for subject, own, likelihood in zip(part, columns, after, strict=True):
            found[subject] = own, likelihood / np.where(before > 0, before, 1.0)
    return found


def _asked_failed(figures: Figures, subject: Subject) -> float | None:
    after = with_failure(figures, subject)
    return after.unreliability if after else None


def _asked_perfect(figures: Figures, subject: Subject) -> float | None:
    if figures.flight.lost:
        return None
    joint = figures.flight.ask(figures.questions, [Hypothesis(subject, then="perfect")])
    return joint.mission_failure / joint.total if joint.total > 0 else None
